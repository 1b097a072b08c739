"""What a horizon that goes on from a state holds on to, and what it cannot know of earlier cycles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.given_state import recalled
from hubdsl.diagnostics import Diagnostic, warning
from hubdsl.model.analysis.hindsight import settled_in_hindsight
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Relation
from hubdsl.model.state import Recall

_ANEW = "begins anew in each cycle: what earlier cycles did is not counted"


def with_decisions_held(context: Context, hub: Hub) -> Hub:
    """A `var` by group keeps the state's value in the group that has begun."""
    held, tied = [], settled_in_hindsight(hub)
    for variable in hub.vars:
        if variable.per and variable not in tied:
            name, own, span = variable.symbol.name, Linear.of(variable.symbol), variable.span
            recall = Recall(name, own, variable.unit, "decision", variable.per)
            if (value := recalled(context, recall, span)) is not None:
                change = (own - Linear({}, value[-1])) * ((variable.per.number == 0)[None, :] * 1.0)
                held.append(Relation(change, True, variable.unit, f"state.{name}", span, per=variable.per))
    return attrs.evolve(hub, constraints=(*hub.constraints, *held))


def forgotten(hub: Hub) -> Iterator[Diagnostic]:
    """A warning at each place whose past the state does not hold."""
    if not hub.inputs.state:
        return
    hint = "to carry it on, give it `per`, as in `total(flow, per = day)` or `peak(flow, per = month)`"
    for relation in hub.relations():
        if any(_over_the_horizon(relation.linear.terms, hub)):
            yield warning(f"this is about the whole horizon, which {_ANEW}", relation.span, hint)
    for charge in hub.charges:
        if any(_over_the_horizon(_beyond_plain_sums(charge.amount, hub), hub)):
            yield warning(f"this charge is on the whole horizon, which {_ANEW}", charge.span, hint)
    for component in hub.components.values():
        if np.any(np.isfinite(component.settings.get("cycles", np.inf))) and component.storage:
            instead = "to carry it on, write `total(discharge, per = day) <= 2 * capacity`"
            yield warning(f"the count of `cycles` {_ANEW}", component.place("cycles"), instead)
    for atom in _taken_as_planned(hub):
        message = "earlier steps count with the value that was planned for this, not the one that came true"
        yield warning(message, atom.span, "it is summed or looked back on before its group has ended")
    for variable in settled_in_hindsight(hub):
        message = f"`{variable.symbol.name}` is decided anew in each cycle"
        yield warning(message, variable.span, "a relation ties it to a total or a peak of its group")


def _taken_as_planned(hub: Hub) -> Iterator[Atom]:
    """Totals and peaks by group whose past is needed before their group has ended."""
    for recall in hub.recalls:
        if not (recall.per if recall.kind == "values" else recall.over):
            inside = innermost_first(recall.linear.terms, hub.atoms, lambda a: not a.is_earlier_value)
            yield from (a for a in inside if a.per and a.spans_steps and a.symbol in hub.used_atoms)


def _is_of_all_steps(atom: Atom) -> bool:
    return atom.symbol.extent < Extent.STEP == atom.argument_extent and not atom.is_final_value


def _over_the_horizon(symbols: Iterable[Symbol], hub: Hub) -> Iterator[Atom]:
    return filter(_is_of_all_steps, innermost_first(symbols, hub.atoms))


def _beyond_plain_sums(amount: Linear, hub: Hub) -> Iterator[Symbol]:
    """A charge in proportion to a sum needs no past: what earlier cycles added is paid for."""

    def is_plain(atom: Atom) -> bool:
        return atom.is_affine and atom.symbol.extent < Extent.STEP

    def priced(linear: Linear) -> list[Symbol]:
        return [symbol for symbol, factor in linear.terms.items() if np.any(factor)]

    sums = innermost_first(priced(amount), hub.atoms, is_plain)
    for linear in (amount, *(x for atom in sums for x in atom.arguments)):
        yield from (s for s in priced(linear) if s in hub.atoms and not is_plain(hub.atoms[s]))

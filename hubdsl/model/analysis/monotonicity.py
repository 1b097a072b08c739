"""For each function of decisions, whether the goals and relations gain by lowering it or by raising it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.diagnostics import Diagnostic, Label, Span, warning
from hubdsl.model.analysis.signs import is_never_negative
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Symbol
from hubdsl.model.parts import Relation, built_symbol

DOWN, UP = 1, -1  # the model is increasing in it and gains by lowering it; or the reverse
# For each atom: the ways in which the solver gains by moving it, and a place that makes it so.
Monotonicity = dict[Symbol, dict[int, Label]]


def _uses(hub: Hub) -> Iterator[tuple[Linear, tuple[int, ...], Span, str]]:
    """Each expression that reaches the solver, and the directions in which moving it can pay."""
    both = (DOWN, UP)
    for goal in hub.goals:
        yield goal.objective.overall * goal.sign, (DOWN,), goal.span, "this objective gains by it"
    for relation in hub.relations():
        if _size_and_switch(hub, relation) is None:
            why = "this equation pushes both ways" if relation.is_equation else "this relation gains by it"
            yield relation.linear, both if relation.is_equation else (DOWN,), relation.span, why
    yield from uses_in_settings(hub)


def uses_in_settings(hub: Hub) -> Iterator[tuple[Linear, tuple[int, ...], Span, str]]:
    both = (DOWN, UP)
    for component in hub.components.values():
        parts: list[tuple[Linear | None, tuple[int, ...]]] = [(component.load, both)]
        if storage := component.storage:
            parts += [(storage.capacity, (UP,)), (storage.standby, both), (storage.initial, both)]
        for ramp in component.ramps:
            parts += [
                (ramp.quantity, both),
                (ramp.rate, (UP,)),
                (ramp.at_start, (UP,)),
                (ramp.at_stop, (UP,)),
            ]
        yield from ((linear, ways, component.span, "it is used here") for linear, ways in parts if linear)


def monotonicity(hub: Hub) -> Monotonicity:
    found: Monotonicity = {}
    pending = [(linear, way, Label(span, why)) for linear, ways, span, why in _uses(hub) for way in ways]
    while pending:
        linear, way, reason = pending.pop()
        for symbol, value in linear.terms.items():
            if not (atom := hub.atoms.get(symbol)):
                continue
            for own in (sign * way for sign in (1, -1) if np.any(sign * value > 0)):
                if own not in found.setdefault(symbol, {}):
                    found[symbol][own] = reason
                    pending += [(x, w, reason) for x in atom.arguments for w in _passed_on(hub, atom, own)]
    return found


def _passed_on(hub: Hub, atom: Atom, way: int) -> list[int]:
    """The directions in which its arguments move it in this direction."""
    signs = atom.monotonicity(lambda x: is_never_negative(x, hub.atoms))
    return sorted((sign * way for sign in signs), reverse=True)


def _size_and_switch(hub: Hub, relation: Relation) -> tuple[Symbol, float] | None:
    """For `a·size + b·built(size) <= 0` with a and b of opposite signs: the atom and the sign of a."""
    terms = relation.linear.terms
    atom = next((hub.atoms[s] for s in terms if s in hub.atoms and hub.atoms[s].is_indicator), None)
    if atom is None or len(terms) != 2 or np.any(relation.linear.constant):
        return None
    (size,) = atom.arguments[0].terms
    if size in terms and np.all(terms[size] * terms[atom.symbol] < 0):
        return atom.symbol, float(np.max(np.sign(terms[size])))
    return None


def _built_with_minimum(hub: Hub) -> set[Symbol]:
    """Each `built` whose size has a least value."""
    sizes = (s for component in hub.components.values() for s in component.sizes if s.minimum or s.module)
    with_minimum = {built_symbol(symbol) for size in sizes for symbol in (size.new, size.installed)}
    for relation in hub.relations():
        if (pair := _size_and_switch(hub, relation)) and (pair[1] < 0 or relation.is_equation):
            with_minimum.add(pair[0])
    return with_minimum


def built_without_minimum(hub: Hub, found: Monotonicity) -> Iterator[tuple[Atom, Diagnostic]]:
    """Each `built` that the solver may want at 1 with a size of 0, and what to say if it does."""
    with_minimum = _built_with_minimum(hub)
    for symbol, ways in found.items():
        atom = hub.atoms[symbol]
        if atom.is_indicator and UP in ways and symbol not in with_minimum:
            message = "the model gains by this being 1, which the tiniest size would achieve"
            hint = "give the size a least value, as in `size rating in kW { minimum = 10 kW }`"
            yield atom, warning(message, atom.span, hint).also(ways[UP].span, ways[UP].text)

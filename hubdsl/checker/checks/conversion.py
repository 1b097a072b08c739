"""Checks that a converter has no output without input, and that its efficiencies are plausible."""

from __future__ import annotations

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.diagnostics import Diagnostic, error, warning
from hubdsl.model.analysis.recession import conversion_rows, flows_of, growing, skeleton
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.parts import Component, Relation

_UNBELIEVABLE_GAIN = 30.0  # above any heat pump's, and below a percentage written without its sign


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    constraints = _constraints_by_component(hub)
    for component in hub.components.values():
        if component.kind == "converter":
            findings = [d for relation in component.relations for d in _efficiency(hub, component, relation)]
            if not any(finding.severity == "error" for finding in findings):
                relations = _in_terms_of_inputs(
                    component, (*component.relations, *constraints[component.name])
                )
                whole = attrs.evolve(component, relations=relations)
                findings += [*_untied_outputs(hub, whole), *_idle_inputs(hub, whole)]
            yield from ((component.name, finding) for finding in findings)


def _constraints_by_component(hub: Hub) -> dict[str, list[Relation]]:
    """The constraints that name one component only, and so may relate its ports."""
    found = defaultdict(list)
    for relation in hub.constraints:
        parts = (hub.variables.get(s) or hub.atoms.get(s) for s in relation.linear.terms if not s.is_signed)
        if len(owners := {part.owner if part else "" for part in parts}) == 1:
            found[owners.pop()].append(relation)
        elif not owners:  # on `var`s alone, through which any component may relate its ports
            for name in hub.components:
                found[name].append(relation)
    return found


def _in_terms_of_inputs(component: Component, relations: tuple[Relation, ...]) -> tuple[Relation, ...]:
    """A fixed operating point ties its ports too: with `gas = 10 kW`, `heat = 9 kW` is `heat = 0.9 * gas`."""
    one = component.variables["on"].symbol if component.commitment else Symbol("1", Extent.ONCE)
    flows, inputs = flows_of(component), _symbols(component, True).values()
    sides = [
        Linear(r.linear.terms) + Linear({one: r.linear.constant} if np.any(r.linear.constant) else {})
        for r in relations
    ]
    drivers: dict[Symbol, Linear] = {}
    for relation, side in zip(relations, sides, strict=True):
        if relation.is_equation and len(side.terms) == 2:
            for (flow, taken), (driver, amount) in itertools.permutations(side.terms.items()):
                if flow in inputs and driver not in flows and np.all(taken * amount < 0):
                    drivers[driver] = Linear({flow: -taken / amount})
    implied = (
        attrs.evolve(relation, linear=side.substitute(drivers))
        for relation, side in zip(relations, sides, strict=True)
        if side.terms.keys() & drivers.keys() and one not in side.substitute(drivers).terms
    )
    return (*relations, *implied)


def _symbols(component: Component, is_input: bool) -> dict[str, Symbol]:
    return {p.name: component.variables[p.name].symbol for p in component.ports if p.is_input == is_input}


def _untied_outputs(hub: Hub, component: Component) -> Iterator[Diagnostic]:
    inputs, outputs = _symbols(component, True), _symbols(component, False)
    tied: dict[Symbol, Numbers] = {s: np.bool_(s in inputs.values()) for s in flows_of(component)}
    sides = [r.linear * sign for r in component.relations for sign in ((1, -1) if r.is_equation else (1,))]
    for _ in outputs:
        for side in sides:
            _spread_ties(skeleton(hub, side, tied), side, tied)
    rows = conversion_rows(hub, component) + [(Linear.of(symbol), True) for symbol in inputs.values()]
    for name, symbol in outputs.items():
        if not np.all(tied[symbol]) and growing(hub, rows, Linear.of(symbol)):
            message = f"nothing ties the output `{name}` of `{component.name}` to an input"
            hint = f"it would come from nothing: add a relation such as `{name} = 90% * {next(iter(inputs))}`"
            yield error(message, component.variables[name].span, hint)


def _spread_ties(flows: Linear, whole: Linear, tied: dict[Symbol, Numbers]) -> None:
    """In `flows + rest <= 0`, a flow is tied in the steps where all flows that make room for it are."""
    if any(symbol.is_signed for symbol in flows.terms):  # only the linear program can tell
        return
    makes_room = {symbol: value < 0 for symbol, value in flows.terms.items()}
    rest = [value for symbol, value in whole.terms.items() if symbol not in tied] + [whole.constant]
    is_held_at_zero = functools.reduce(np.logical_and, (value >= 0 for value in rest))
    is_backed = functools.reduce(np.logical_or, makes_room.values(), is_held_at_zero)
    for symbol, room in makes_room.items():
        is_backed = is_backed & (tied[symbol] | np.logical_not(room))
    for symbol, value in flows.terms.items():
        tied[symbol] = tied[symbol] | (is_backed & (value > 0))


def _idle_inputs(hub: Hub, component: Component) -> Iterator[Diagnostic]:
    mentioned = {s for r in component.relations for s in skeleton(hub, r.linear, flows_of(component)).terms}
    for name, symbol in _symbols(component, True).items():
        if symbol not in mentioned and mentioned & set(_symbols(component, True).values()):
            message = f"the input `{name}` of `{component.name}` is in none of its relations"
            yield warning(
                message, component.variables[name].span, "it can take any amount, and none is needed"
            )


def _efficiency(hub: Hub, component: Component, relation: Relation) -> Iterator[Diagnostic]:
    terms = relation.linear.terms
    taken, made = ([s for s in _symbols(component, side).values() if s in terms] for side in (True, False))
    if not (relation.is_equation and len(terms) == 2 and taken and made) or np.any(relation.linear.constant):
        return
    with np.errstate(all="ignore"):
        gain = np.nan_to_num(np.divide(-terms[taken[0]], terms[made[0]]), posinf=0.0, neginf=0.0)
    if np.any(gain < 0):
        step = f" in {hub.horizon.label(int(np.argwhere(gain < 0)[0][1]))}" if np.ndim(gain) else ""
        yield error(f"this efficiency is negative{step}", relation.span, "flows are never below zero")
    is_alike = hub.variables[taken[0]].unit.dimension == hub.variables[made[0]].unit.dimension
    is_main = len(_symbols(component, True)) == 1
    if is_alike and is_main and np.all(gain >= _UNBELIEVABLE_GAIN):
        message = f"this makes {np.min(gain):g} units from one, an efficiency of {100 * np.min(gain):g}%"
        yield warning(message, relation.span, "is a `%` missing?")

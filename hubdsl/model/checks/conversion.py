"""A converter makes nothing from nothing, and its efficiencies are believable."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from hubdsl.diagnostics import Diagnostic, error, warning
from hubdsl.model.checks.cones import conversion_rows, flows_of, growing, skeleton
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.parts import Component, Relation

_UNBELIEVABLE_GAIN = 30.0  # above any heat pump's, and below a percentage written without its sign


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    for component in hub.components.values():
        if component.kind == "converter":
            findings = [d for relation in component.relations for d in _efficiency(hub, component, relation)]
            if not any(finding.severity == "error" for finding in findings):
                findings += [*_untied_outputs(hub, component), *_idle_inputs(hub, component)]
            yield from ((component.name, finding) for finding in findings)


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

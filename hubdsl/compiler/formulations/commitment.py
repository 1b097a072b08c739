"""On and off: starts, stops, and minimum up and down times.

The state and its age pass a rolling seam as the settled `on`, `start` and `stop` that later rows refer to.
"""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.formulations.recent import recent_sum
from hubdsl.compiler.roles import Meaning, Occurrence, Role
from hubdsl.model.analysis.recession import open_flows
from hubdsl.model.hub import INSTANT, Hub
from hubdsl.model.linear import Linear
from hubdsl.model.parts import Component
from hubdsl.model.units import HOUR
from hubdsl.solvers.problem import NO_LIMIT

_SPELT_OUT = 200  # steps; running sums hinder the repair of time windows, so only longer sums use them


def emit(builder: Builder, component: Component) -> None:
    """on_t − on_(t−1) = start_t − stop_t; Σ recent starts <= on_t; Σ recent stops <= 1 − on_t.

    These rows describe the convex hull (Rajan and Takriti, 2005), and make `start` and `stop` whole.
    """
    if not (commitment := component.commitment):
        return
    on, start, stop = (builder.lower(component[name]) for name in ("on", "start", "stop"))
    origin = Origin(component.name, component.name, component.place("commit"))
    whole = Meaning(Role.INTEGRALITY, "{owner} is either on or off", span=origin.span)
    for name in ("on", "start", "stop"):
        builder.describe(component.variables[name], meaning=whole)
    begins = builder.hub.step_starts[:-1]
    before = on.earlier(builder.steps) + float(commitment.initially_on) * (begins[None, :] == 0)
    builder.equal_zero(origin.but("switching"), on - before - start + stop)
    rules = (("min_up", commitment.min_up, start, on), ("min_down", commitment.min_down, stop, -on + 1.0))
    for name, hours, event, state in rules:
        if builder.is_literal or not hours:
            builder.at_most_zero(origin.but(name), event - state)
        if not hours:
            continue
        stated = origin.but(name, span=component.place(name), meaning=_MEANINGS[name])
        first = np.searchsorted(begins, begins - hours + INSTANT, side="right")
        first = np.minimum(first, np.arange(builder.steps))
        is_held = commitment.initially_on == (name == "min_up")
        carried = is_held & (begins[None, :] + commitment.since < hours - INSTANT)
        events = recent_sum(builder, stated, event, first, 1.0, _SPELT_OUT)
        builder.at_most_zero(stated, events + carried * 1.0 - state)


def close_open_flows(builder: Builder, hub: Hub) -> None:
    """flow <= M·on, where the relations as written in `hub` do not hold a flow at zero while off."""
    for component in (component for component in hub.components.values() if component.commitment):
        for symbol in open_flows(hub, component, builder.upper_bounds):
            unit = hub.variables[symbol].unit
            origin = Origin(f"{symbol.name}.off", component.name, component.place("commit"), unit=unit)
            limit = builder.lower(component["on"]) * (NO_LIMIT * unit.factor)
            builder.at_most_zero(origin, builder.lower(Linear.of(symbol)) - limit)


def _min_up_phrase(at: Occurrence) -> str:
    return f"once started, `{at.owner}` stays on for this long{_initial_age(at, is_on=True)}"


def _min_down_phrase(at: Occurrence) -> str:
    return f"once stopped, `{at.owner}` stays off for this long{_initial_age(at, is_on=False)}"


def _initial_age(at: Occurrence, *, is_on: bool) -> str:
    state = at.component.commitment
    assert state
    if state.initially_on != is_on or np.isinf(state.since):
        return ""
    return f"; at the start it has been so for {at.show(state.since, HOUR)}"


_MEANINGS = {
    "min_up": Meaning(Role.TIME_ON, _min_up_phrase, Role.INTEGRALITY),
    "min_down": Meaning(Role.TIME_OFF, _min_down_phrase, Role.INTEGRALITY),
}

"""On and off: starts, stops, and minimum up and down times."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.formulations.recent import recent_sum
from hubdsl.model.analysis.recession import open_flows
from hubdsl.model.hub import INSTANT, Hub
from hubdsl.model.linear import Linear
from hubdsl.model.parts import Component
from hubdsl.solvers.problem import NO_LIMIT

_SPELT_OUT = 200  # steps; as far as a row reaches in a time window, whose repairs running sums hinder


def emit(builder: Builder, component: Component) -> None:
    """on_t − on_(t−1) = start_t − stop_t; Σ recent starts <= on_t; Σ recent stops <= 1 − on_t.

    These rows describe the convex hull (Rajan and Takriti, 2005), and make `start` and `stop` whole.
    """
    if not (commitment := component.commitment):
        return
    on, start, stop = (builder.lower(component[name]) for name in ("on", "start", "stop"))
    origin = Origin(component.name, component.name, component.place("commit"))
    begins = builder.hub.step_starts[:-1]
    before = on.earlier(builder.steps) + float(commitment.initially_on) * (begins[None, :] == 0)
    builder.equal_zero(origin.but("switching"), on - before - start + stop)
    rules = (("min_up", commitment.min_up, start, on), ("min_down", commitment.min_down, stop, -on + 1.0))
    for name, hours, event, state in rules:
        if builder.is_literal or not hours:
            builder.at_most_zero(origin.but(name), event - state)
        if not hours:
            continue
        stated = origin.but(name, span=component.place(name), is_stated=True)
        first = np.searchsorted(begins, begins - hours + INSTANT, side="right")
        first = np.minimum(first, np.arange(builder.steps))
        is_held = commitment.initially_on == (name == "min_up")
        carried = is_held & (begins[None, :] + commitment.since < hours - INSTANT)
        events = recent_sum(builder, stated, event, first, 1.0, _SPELT_OUT)
        builder.at_most_zero(stated, events + carried * 1.0 - state)


def close_open_flows(builder: Builder, hub: Hub) -> None:
    """flow <= M·on, where the relations as written in `hub` do not hold a flow at zero while off."""
    for component in (component for component in hub.components.values() if component.commitment):
        for symbol in open_flows(hub, component, builder.size_upper_bounds):
            unit = hub.variables[symbol].unit
            origin = Origin(f"{symbol.name}.off", component.name, component.place("commit"), unit=unit)
            limit = builder.lower(component["on"]) * (NO_LIMIT * unit.factor)
            builder.at_most_zero(origin, builder.lower(Linear.of(symbol)) - limit)

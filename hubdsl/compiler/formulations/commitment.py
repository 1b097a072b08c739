"""On and off: starts, stops, minimum up and down times, and the longest run.

The state and its age pass a rolling seam as the settled `on`, `start` and `stop` that later rows refer to.
"""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.formulations.recent import recent_sum
from hubdsl.compiler.roles import Meaning, Occurrence, Role
from hubdsl.model.analysis.recession import flows_of, open_flows
from hubdsl.model.analysis.upper_bounds import flow_upper_bounds
from hubdsl.model.hub import INSTANT
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.parts import Commitment, Component
from hubdsl.model.units import HOUR
from hubdsl.solvers.problem import NO_LIMIT

_SPELT_OUT = 200  # steps; running sums hinder the repair of time windows, so only longer sums use them
_HUGE_LIMIT = 1e3  # times a flow's usual size; a count within tolerance of zero would let a real flow through


def emit(builder: Builder, component: Component) -> None:
    """on_t − on_(t−1) = start_t − stop_t; Σ recent starts <= on_t; Σ recent stops <= units − on_t.

    These rows describe the convex hull (Rajan and Takriti, 2005), and make `start` and `stop` whole.
    """
    if not (commitment := component.commitment):
        return
    on, start, stop = (builder.lower(component[name]) for name in ("on", "start", "stop"))
    origin = Origin(component.name, component.name, component.place("commit"))
    subject = "{owner}" if commitment.units == 1 else f"each of the {commitment.units} units of {{owner}}"
    whole = Meaning(Role.INTEGRALITY, f"{subject} is either on or off", span=origin.span)
    for name in ("on", "start", "stop"):
        builder.describe(component.variables[name], meaning=whole)
    begins = builder.hub.step_starts[:-1]
    before = on.earlier(builder.steps) + float(commitment.initially_on) * (begins[None, :] == 0)
    builder.equal_zero(origin.but("switching"), on - before - start + stop)
    rules = (
        ("min_up", commitment.min_up, start, on),
        ("min_down", commitment.min_down, stop, -on + commitment.units),
    )
    for name, hours, event, state in rules:
        if builder.is_literal or not hours:
            builder.at_most_zero(origin.but(name), event - state)
        if not hours:
            continue
        stated = origin.but(name, span=component.place(name), meaning=_MEANINGS[name])
        first = np.searchsorted(begins, begins - hours + INSTANT, side="right")
        first = np.minimum(first, np.arange(builder.steps))
        carried = _younger(commitment.initial_ages(is_on=name == "min_up"), hours - INSTANT - begins)
        events = recent_sum(builder, stated, event, first, 1.0, _SPELT_OUT)
        builder.at_most_zero(stated, events + carried - state)
    if np.isfinite(commitment.max_up):
        stated = origin.but("max_up", span=component.place("max_up"), meaning=_MEANINGS["max_up"])
        _longest_run(builder, commitment, stated, on, start)


def _younger(ages: Numbers, limits: Numbers) -> Numbers:
    """For each step, how many of the ages are below its limit."""
    return np.atleast_2d(np.searchsorted(ages[::-1], limits)) * 1.0


def _longest_run(builder: Builder, commitment: Commitment, origin: Origin, on: Affine, start: Affine) -> None:
    """on_t <= Σ starts at most max_up before the end of step t. Of like units, the oldest stops first."""
    begins, ends = builder.hub.step_starts[:-1], builder.hub.step_starts[1:]
    first = np.searchsorted(begins, ends - commitment.max_up - INSTANT)
    ages = commitment.initial_ages(is_on=True, default=commitment.run_so_far)
    starts = recent_sum(builder, origin, start, first, 1.0, _SPELT_OUT)
    builder.at_most_zero(origin, on - starts - _younger(ages, commitment.max_up + INSTANT - ends))


def close_open_flows(builder: Builder, component: Component) -> None:
    """flow <= M·on, where the relations as written in `component` do not hold a flow at zero while off."""
    if not component.commitment:
        return
    hub, on = builder.written, component.variables["on"]
    symbols = list(open_flows(hub, component, builder.upper_bounds))
    if on.units > 1:  # the solver shrinks a huge limit only where it stands on a binary
        bounds = flow_upper_bounds(hub, component, builder.upper_bounds)
        flows = (symbol for symbol in flows_of(component) if symbol not in symbols)
        symbols += [s for s in flows if np.max(bounds.get(s, 0.0)) > _HUGE_LIMIT * builder.magnitudes[s]]
    if not symbols:
        return
    is_on = builder.lower(component["on"])
    if on.units != 1:
        any_unit = Origin(f"{on.symbol.name}.any", component.name, component.place("commit"))
        count, is_on = is_on, builder.binaries(any_unit)
        builder.at_most_zero(any_unit, is_on - count)
    for symbol in symbols:
        unit = hub.variables[symbol].unit
        origin = Origin(f"{symbol.name}.off", component.name, component.place("commit"), unit=unit)
        builder.at_most_zero(origin, builder.lower(Linear.of(symbol)) - is_on * (NO_LIMIT * unit.factor))


def _min_up_phrase(at: Occurrence) -> str:
    return f"once started, `{at.owner}` stays on for this long{_initial_age(at, is_on=True)}"


def _min_down_phrase(at: Occurrence) -> str:
    return f"once stopped, `{at.owner}` stays off for this long{_initial_age(at, is_on=False)}"


def _max_up_phrase(at: Occurrence) -> str:
    return f"`{at.owner}` runs for at most this long without a stop{_initial_age(at, is_on=True)}"


def _initial_age(at: Occurrence, *, is_on: bool) -> str:
    state = at.component.commitment
    assert state
    if state.initially_on == (0 if is_on else state.units) or np.isinf(state.since):
        return ""
    return f"; at the start it has been so for {at.show(state.since, HOUR)}"


_MEANINGS = {
    "min_up": Meaning(Role.TIME_ON, _min_up_phrase, Role.INTEGRALITY),
    "min_down": Meaning(Role.TIME_OFF, _min_down_phrase, Role.INTEGRALITY),
    "max_up": Meaning(Role.LIMIT, _max_up_phrase, Role.INTEGRALITY),
}

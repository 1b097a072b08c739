"""The `time` statement, and the names that tell a step's place in time."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.scope import Binding
from hubdsl.checker.values import Value, fail
from hubdsl.data.calendar import spans
from hubdsl.data.calendar.horizon import INSTANT, Horizon, dated_horizon
from hubdsl.data.calendar.moving import moved
from hubdsl.diagnostics import Source, Span, warning
from hubdsl.model.linear import Numbers
from hubdsl.model.state import TIME
from hubdsl.model.units import HOUR, Unit
from hubdsl.syntax import tree

SHORTEST, _LONGEST = 1e-6, 1e7  # hours

BUILT_IN = {
    "hour": "The clock hour in which a step starts, 0 to 23. An undated horizon starts at midnight.",
    "minute": "The minute of the hour at which a step starts, 0 to 59.",
    "weekday": "1 on Mondays to 7 on Sundays. It needs a dated horizon.",
    "day": "The day of the month, 1 to 31. An undated horizon counts its days from 1.",
    "week": "The week of the year by ISO 8601, 1 to 53, from Monday. It needs a dated horizon.",
    "month": "1 in January to 12 in December. It needs a dated horizon.",
    "year": "The year, such as 2025. It needs a dated horizon.",
    "elapsed": "The time from the start that the model states to the step's.",
    "step_length": "The length of each step.",
    "true": "1.",
    "false": "0.",
    "pi": "3.14159…",
}


def horizon_of(context: Context, node: tree.Time) -> Horizon:
    """As the statement says, or moved to where a controller starts it."""
    (horizon, step), start, state = _as_written(context, node), context.inputs.start, context.inputs.state
    if start is None:
        return horizon if state is None else attrs.evolve(horizon, lead=0.0)
    horizon, written = moved(horizon, start, step, node.span), horizon
    if state and TIME in state:
        late = (horizon.lead or 0.0) - (moved(written, state[TIME], step, node.span).lead or 0.0)
        if abs(late) > INSTANT:
            when = f"{HOUR.show(abs(late))} {'before' if late > 0 else 'after'} the horizon starts"
            hint = "its levels, ages and running totals are taken as they are; put in what has changed"
            context.say(warning(f"the state is that of {when}", node.span, hint))
    return horizon


def _as_written(context: Context, node: tree.Time) -> tuple[Horizon, float]:
    """With the length of a step, if they are even."""
    limits = context.inputs.limits
    written = node.steps if isinstance(node, tree.UnevenTime) else node.step
    length = Evaluator(context, context.root)(written).expect(HOUR, "the length of a step")
    hours = length.data("the length of a step")
    context.require(length, hours > 0, "a step must be longer than zero")
    context.require(length, (hours > SHORTEST) & (hours < _LONGEST), "a step must be of a usual length")
    if isinstance(node, tree.UnevenTime):
        limits.check("steps", np.size(hours), "steps", node.span)
        return Horizon(np.array(hours[0], dtype=float)), 0.0
    step = length.number("the length of a step")
    if isinstance(node, tree.DatedTime):
        zone = node.zone.text if node.zone else None
        return dated_horizon(node.start.text, node.end.text, step, zone, limits, node.span), step
    limits.check("steps", node.count.value, "steps", node.count.span)
    if node.count.value < 1 or node.count.value % 1:
        fail("the number of steps must be a whole number, 1 or more", node.count.span)
    return Horizon(np.full(int(node.count.value), step)), step


def built_in_names(context: Context) -> dict[str, Binding]:
    nowhere = Span(Source("<built in>", ""), 0, 0)

    def minutes(horizon: Horizon) -> Numbers:
        return np.floor(np.round(horizon.hour() * 60, 4)) % 1440

    def elapsed(horizon: Horizon) -> Numbers:
        return np.cumsum(horizon.hours) - horizon.hours + (horizon.lead or 0.0)

    def dated(name: str) -> Value:
        place = context.references[-1][0]
        if not context.horizon.dated:
            hint = "write the horizon as `time from 2025-01-01 to 2025-01-08 step 1 h`"
            fail(f"`{name}` needs a dated horizon", place, hint)
        return series(
            context.horizon.weekday() if name == "weekday" else spans.numbers(context.horizon, name)
        )

    def series(numbers: Numbers, unit: Unit | None = None) -> Value:
        return Value.of(np.asarray(numbers, dtype=float)[None, :], nowhere, unit, context.horizon.steps)

    computes: dict[str, Callable[[], Value]] = {
        "hour": lambda: series(minutes(context.horizon) // 60),
        "minute": lambda: series(minutes(context.horizon) % 60),
        "weekday": lambda: dated("weekday"),
        "day": lambda: series(spans.numbers(context.horizon, "day")),
        "week": lambda: dated("week"),
        "month": lambda: dated("month"),
        "year": lambda: dated("year"),
        "elapsed": lambda: series(elapsed(context.horizon), HOUR),
        "step_length": lambda: series(context.horizon.hours, HOUR),
        "true": lambda: Value.of(np.float64(1), nowhere),
        "false": lambda: Value.of(np.float64(0), nowhere),
        "pi": lambda: Value.of(np.float64(np.pi), nowhere),
    }
    return {name: Binding(name, "built-in name", None, computes[name]) for name in BUILT_IN}

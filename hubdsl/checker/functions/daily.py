"""Functions of a window that opens at the clock hour `start` each day, and lasts `hours` on the clock."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hubdsl.checker.functions.call import CallSite, Function
from hubdsl.checker.functions.daily_window import DailyWindow
from hubdsl.checker.values import Value
from hubdsl.model.linear import Numbers
from hubdsl.model.units import HOUR


def _measured(
    call: CallSite,
    measure: Callable[[DailyWindow], Numbers],
    start: Value,
    hours: Value,
    days: Value | None = None,
) -> Value:
    context = call.context
    opens, lasts = (call.data(context.fitted(value), "") for value in (start, hours))
    context.require(start, (opens >= 0) & (opens <= 24), "a clock hour must lie between 0 and 24")
    context.require(hours, (lasts > 0) & (lasts <= 24), "a daily window lasts more than 0 and up to 24 hours")
    days_off = (call.data(context.fitted(days), "") == 0) * 1.0 if days else 0.0
    numbers = np.asarray(measure(DailyWindow.over(context.horizon, opens, lasts, days_off)), dtype=float)
    return Value.of(numbers, call.span, None, context.horizon.steps)


def daily_share(call: CallSite, start: Value, hours: Value, days: Value | None = None) -> Value:
    """The share of each step that lies within `hours` on the clock from the clock hour `start`.

    With `days`, the window opens only where that condition holds.
    """
    return _measured(call, DailyWindow.share, start, hours, days)


def daily_length(call: CallSite, start: Value, hours: Value, days: Value | None = None) -> Value:
    """How long that daily window truly lasts: over a clock change, more or less than `hours`."""
    return _measured(call, DailyWindow.hours, start, hours, days).given(HOUR)


def daily_starts(call: CallSite, start: Value, hours: Value, days: Value | None = None) -> Value:
    """How often that daily window opens in each step, or at its end."""
    return _measured(call, DailyWindow.openings, start, hours, days)


def daily_progress(call: CallSite, start: Value, hours: Value, days: Value | None = None) -> Value:
    """The share of the latest daily window that has passed at each step's end."""
    return _measured(call, DailyWindow.progress, start, hours, days)


FUNCTIONS = {f.__name__: Function(f) for f in (daily_share, daily_length, daily_starts, daily_progress)}

"""Windows in time for loads that must be served within them: each day on the clock, or once."""

from __future__ import annotations

import contextlib
import re

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.checker.functions.call import CallSite, Function, Unevaluated
from hubdsl.checker.functions.daily_window import DailyWindow
from hubdsl.checker.paths import maybe_text, source_of_text
from hubdsl.checker.scope import Binding
from hubdsl.checker.values import Value, fail
from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import INSTANT
from hubdsl.data.calendar.moving import instant_of
from hubdsl.data.cells import dates
from hubdsl.diagnostics import Label, Span, note, warning
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.units import HOUR, PLAIN, TIME
from hubdsl.syntax import tree

_CLOCK_TIME = re.compile(r" *([0-9]{1,2}):([0-5][0-9]) *")
_FORMS = 'write a clock hour such as 7.5, a date and time such as "2025-01-31 07:30", or a time such as 31 h'
_DIGITS = 4  # of a second; what lies beyond is rounding


def time_to_open(call: CallSite, opens: Unevaluated, closes: Unevaluated) -> Value:
    """The time from each step's start to the opening of the next window to close; negative once it is open.

    The two are clock hours of each day, or else dates and times in quotes or times from the model's start.
    """
    return _series(call, _window(call, opens, closes)[0])


def time_to_close(
    call: CallSite, opens: Unevaluated, closes: Unevaluated, cyclic: Value | None = None
) -> Value:
    """The time from each step's start to the close of that window; negative once a single window is over.

    `cyclic` says that the window which the horizon's end cuts goes on at its start.
    """
    opens_in, closes_in = _window(call, opens, closes)
    hours = call.context.horizon.hours
    rest_at_start = np.where(opens_in[:, 0] < 0, np.maximum(closes_in[:, 0], 0), 0)
    rest_at_end = np.where(
        opens_in[:, -1] < hours[-1] - INSTANT, np.maximum(closes_in[:, -1] - hours[-1], 0), 0
    )
    window = f"the window of `{call.scope.path}`" if call.scope.path else "this window"
    is_cut, is_cyclic = max(rest_at_start.max(), rest_at_end.max()) > INSTANT, call.switch(cyclic, "cyclic")
    is_in_controller = call.context.horizon.lead is not None  # whose state sees to a window that is cut
    if is_cyclic and np.any(np.abs(rest_at_start - rest_at_end) > INSTANT):
        start, end = (HOUR.show(float(rest.max())) for rest in (rest_at_start, rest_at_end))
        message = (
            f"{window} cannot be cyclic: {end} of it are left at the horizon's end, but {start} at its start"
        )
        fail(message, call.span, "let the horizon last whole days")
    if not np.all(np.any((closes_in > 0) & (closes_in <= hours + INSTANT), axis=1)):
        message = f"{window} does not close within the horizon, so what is due by then is not in the plan"
        call.context.say(warning(message, call.span), call.scope)
    elif is_cut and not is_cyclic and not is_in_controller:
        hint = "start the horizon outside the window, or join its two ends with `cyclic = true`"
        message = f"the horizon cuts {window}: a load is due in full where it closes within the horizon"
        call.context.say(note(message, call.span, hint), call.scope)
    return _series(call, closes_in)


def later(call: CallSite, x: Value, by: Value, cyclic: Value | None = None) -> Value:
    """The data `x` in the step that holds the instant `by` after each step's start, or that ends with it.

    Beyond the horizon it is that of the last step, unless the horizon is `cyclic`.
    """
    numbers = call.data(call.context.fitted(x))
    ahead, hours = call.data(call.context.fitted(by), "h"), call.context.horizon.hours
    if x.length is None:
        return x.but(span=call.span)
    ends = np.cumsum(hours, dtype=np.longdouble).astype(float)
    instants = np.atleast_2d(ends - hours + ahead - INSTANT)
    instants = instants % ends[-1] if call.switch(cyclic, "cyclic") else instants
    steps = np.minimum(np.searchsorted(ends, instants), len(hours) - 1)
    picked = np.take_along_axis(np.atleast_2d(numbers), steps, axis=1)
    return x.but(linear=Linear({}, picked), span=call.span, length=len(hours), origin=None)


def _series(call: CallSite, hours: Floats) -> Value:
    return Value.of(hours, call.span, HOUR, call.context.horizon.steps)


def _window(call: CallSite, opens: Unevaluated, closes: Unevaluated) -> tuple[Floats, Floats]:
    """Hours from each step's start, by case."""
    start, end = _moment(call, opens), _moment(call, closes)
    if end.dimension == PLAIN and start.dimension == PLAIN:
        seconds = _daily(call, start, end)
    elif end.dimension == TIME and start.dimension == TIME:
        seconds = _single(call, start, end)
    else:
        message = "a window's ends must both be clock hours, or both be single instants"
        fail(message, end.span, _FORMS, Label(start.span, "it opens here"))
    opens_in, closes_in = np.broadcast_arrays(*(np.round(each, _DIGITS) / zones.HOUR for each in seconds))
    return opens_in, closes_in


def _moment(call: CallSite, written: Unevaluated) -> Value:
    """A plain clock hour, or a time from the start that the model's text gives its horizon."""
    horizon, span = call.context.horizon, _place_written(call, written.node)
    if text := maybe_text(call.context, call.scope, written.node, unless_number=True):
        if clock := _CLOCK_TIME.fullmatch(text.text):
            return Value.of(np.float64(int(clock[1]) + int(clock[2]) / 60), span)
        if not horizon.dated:
            fail(f"`{text.text}` is no clock time, and the horizon has no dates", span, _FORMS)
        instant = instant_of(_as_iso(text.text), horizon.zone, span, "a window cannot open or close")
        hours = (instant - call.dated_edges()[0]) / zones.HOUR + (horizon.lead or 0.0)
        return Value.of(np.float64(hours), span, HOUR)
    value = written.value().but(span=span)
    value.data("the end of a window")
    if value.dimension not in (PLAIN, TIME):
        fail(f"this is {value.described}, and so no time", value.span, _FORMS)
    if value.length is not None:
        fail(
            "this must be one number", value.span, "for other hours on other days, declare one load for each"
        )
    return value


def _as_iso(text: str) -> str:
    """A spreadsheet may save a date in a local form. One whose month is in doubt stays as it is."""
    with contextlib.suppress(dates.Unreadable, dates.Ambiguous):
        parsed = dates.parse_dates([text], None)
        is_instant = parsed.end is None and not parsed.yearless and parsed.length != "month"
        if is_instant and parsed.start.offset[0] == dates.NO_OFFSET and not parsed.zone:
            return str(parsed.start.wall[0].astype("datetime64[s]"))
    return text


def _place_written(call: CallSite, node: tree.Expr) -> Span:
    """Where a value was given, which templates may have passed on under other names."""
    scope, parameter = call.scope, None
    while isinstance(found := source_of_text(call.context, scope, node, parameter), Binding):
        call.context.value_of(found)  # refuses a cycle of definitions
        if not (found.definition and found.scope):
            break
        node, scope, parameter = found.definition, found.scope, found
        if call.context.is_set(found.name):
            break
    return node.span


def _daily(call: CallSite, start: Value, end: Value) -> tuple[Numbers, Numbers]:
    opens, closes, horizon = start.linear.constant, end.linear.constant, call.context.horizon
    for value, hour in ((start, opens), (end, closes)):
        call.context.require(
            value, (hour >= 0) & (hour <= 24), "a clock hour must lie between 0 and 24", _FORMS
        )
    window = DailyWindow.over(horizon, opens, 24 - (opens - closes) % 24)
    opens_in, closes_in, next_closes_in = window.next_to_close()
    if np.any(is_passed_over := next_closes_in <= (horizon.hours + INSTANT) * zones.HOUR):
        message = (
            f"the steps are too long for a daily window: it closes twice{call.context.where(is_passed_over)}"
        )
        fail(message, end.span, "use steps of a day or less")
    return opens_in, closes_in


def _single(call: CallSite, start: Value, end: Value) -> tuple[Numbers, Numbers]:
    opens, closes, horizon = start.linear.constant, end.linear.constant, call.context.horizon
    if np.any(closes <= opens):
        fail("a window must close after it opens", end.span, None, Label(start.span, "it opens here"))
    starts = np.cumsum(np.append(horizon.lead or 0.0, horizon.hours[:-1]), dtype=np.longdouble).astype(float)
    return (opens - starts[None, :]) * zones.HOUR, (closes - starts[None, :]) * zones.HOUR


FUNCTIONS = {
    "time_to_open": Function(time_to_open, unevaluated=("opens", "closes")),
    "time_to_close": Function(time_to_close, unevaluated=("opens", "closes")),
    "later": Function(later),
}

"""`total`, `mean`, `count` and `peak` over the horizon, by group or in a moving window; and `previous`."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.checker.functions import decisions
from hubdsl.checker.functions.call import CallSite, Function
from hubdsl.checker.functions.groups import grouping_of
from hubdsl.checker.functions.history import Past, Recalled, at_least, inner, plus, whole_group_factors
from hubdsl.checker.values import Value, alike, fail
from hubdsl.data.calendar import spans
from hubdsl.data.calendar.horizon import INSTANT
from hubdsl.model.atoms.group_peak import GroupPeak
from hubdsl.model.atoms.group_sum import GroupSum
from hubdsl.model.atoms.moving_peak import MovingPeak
from hubdsl.model.atoms.moving_sum import MovingSum
from hubdsl.model.atoms.previous import Previous
from hubdsl.model.grouping import Grouping
from hubdsl.model.lags import Lag, MovingWindow
from hubdsl.model.linear import Extent, Linear, Numbers
from hubdsl.model.units import PLAIN, TIME, Unit

ARGUMENTS = {
    "per": "One number for each `day`, `week`, `month` or `year`, block of a duration, or run of a series.",
    "last": "A moving window that ends with the present step: a duration, or a number of steps or groups.",
    "cyclic": "If true, a moving window goes on from the horizon's end, and is not cut at its start.",
    "by": "How far back: a duration, or a number of steps or groups. By default one.",
    "first": "The value before the horizon. Without it the horizon is a ring.",
}
_UNEVEN = 0.1  # of a group; by so much may a duration miss a whole number of them, as months differ


def total(
    call: CallSite, x: Value, per: Value | None = None, last: Value | None = None, cyclic: Value | None = None
) -> Value:
    """The integral over the horizon, over each group of `per`, or over the `last` hours: kWh from kW."""
    if not (per or last or cyclic):
        return decisions.total(call, x)
    decisions.warn_of_weighed_events(call, x)
    return _sum(call, x, per, last, cyclic, by_time=True)


def mean(
    call: CallSite, x: Value, per: Value | None = None, last: Value | None = None, cyclic: Value | None = None
) -> Value:
    """The time-weighted mean over the horizon, over each group of `per`, or over the `last` hours."""
    if not (per or last or cyclic):
        return decisions.mean(call, x)
    amount = _sum(call, x, per, last, cyclic, by_time=True)
    one = x.but(linear=Linear({}, 1.0), dimension=PLAIN, unit=None, celsius=None, repeated=None)
    hours = _sum(call, one.but(per=None) if per else one, per, last, cyclic, by_time=True).linear.constant
    linear = Linear({}, amount.linear.constant / hours) if x.is_data else amount.linear * (1 / hours)
    return amount.but(linear=linear, dimension=x.dimension, unit=x.unit, celsius=x.celsius)


def count(
    call: CallSite, x: Value, per: Value | None = None, last: Value | None = None, cyclic: Value | None = None
) -> Value:
    """The sum over the steps, whatever their length: `count(start, per = day)` is each day's starts.

    Of a value by group, it is the sum over the groups.
    """
    x.refuse_if_repeated()
    if not (per or last or cyclic):
        return decisions.count(call, x)
    return _sum(call, x, per, last, cyclic, by_time=False)


def peak(
    call: CallSite, x: Value, per: Value | None = None, last: Value | None = None, cyclic: Value | None = None
) -> Value:
    """The greatest value over the horizon, in each group of `per`, or in the `last` hours or groups."""
    if not (per or last or cyclic):
        return decisions.peak(call, x)
    unit, result = call.unit_of(x), call.context.fitted(x)
    subject = Recalled.of(call, x)
    if per:
        groups = grouping_of(call.context, call.scope, per)
        if x.is_data:
            result = _data(call, groups.maxima(x.linear.constant), groups, x)
        else:
            result = call.atom(GroupPeak, [x.linear], Extent.STEP, unit, per=groups, over=inner(x, groups))
        subject = subject.reduced("peak", per)
        result = subject.with_peak_so_far(result.but(celsius=x.celsius), x, groups)
    window, past = _window(call, subject, result, last, cyclic)
    if window:
        if x.is_data:
            maxima = window.maxima(_slots(call, result).picked(result.linear.constant))
            result = _data(call, maxima, result.per, x)
        else:
            result = call.atom(MovingPeak, [result.linear], Extent.STEP, unit, per=result.per, window=window)
        result = at_least(call, result.but(celsius=x.celsius), past.maxima()) if past else result
    return result.but(celsius=x.celsius)


def previous(
    call: CallSite, x: Value, by: Value | None = None, first: Value | None = None, cyclic: Value | None = None
) -> Value:
    """The value a step or a group before, or `by` so much earlier.

    Before the horizon it is `first`. Without that, or with `cyclic = true`, the horizon is a ring.
    """
    if call.switch(cyclic, "cyclic"):
        first = None
    elif cyclic and first is None:
        fail("without a ring, `previous` needs the value before the horizon", cyclic.span, "give it `first`")
    slots = _slots(call, call.context.fitted(x))
    lengths, distance = _reach(call, x, by, "by") if by else (np.ones(slots.count), 1.0)
    by_time = bool(by and by.dimension == TIME and not x.per)
    past = Recalled.of(call, x).past(x, lengths, distance, by_time, is_ring=first is None)
    lag = Lag.by_time(lengths, distance, is_ring=first is None and past is None)
    given = [x, first] if first else [x]
    like = alike(given, "mix")
    if first and first.length is not None:
        fail("`first` must be one number", first.span, "it is the value before the horizon starts")
    celsius = next((value.celsius for value in given if value.celsius is not None), None)
    before = first.linear if first else None
    carried = past.earlier(before.constant if before and not before.terms else None) if past else None
    before = Linear() if past else before  # the state takes the place of `first`, and of the ring
    if all(value.is_data for value in given):
        numbers = lag.applied(slots.picked(x.linear.constant), before.constant if before else 0.0)
        return _data(call, numbers if carried is None else numbers + carried, x.per, like).but(
            celsius=celsius
        )
    unit = call.unit_of(next(value for value in given if not value.is_data))
    result = call.atom(Previous, [x.linear, *filter(None, [before])], Extent.STEP, unit, per=x.per, lag=lag)
    return (result if carried is None else plus(result, carried)).but(celsius=celsius, repeated=x.repeated)


def _slots(call: CallSite, x: Value) -> Grouping:
    return x.per or Grouping.of_steps(call.context.horizon.steps)


def _data(call: CallSite, by_slot: Floats, per: Grouping | None, like: Value) -> Value:
    numbers, steps = per.repeated(by_slot) if per else by_slot, call.context.horizon.steps
    return like.but(
        linear=Linear({}, numbers), span=call.span, length=steps, origin=None, per=per, is_total=False
    )


def _sum(
    call: CallSite, x: Value, per: Value | None, last: Value | None, cyclic: Value | None, *, by_time: bool
) -> Value:
    """With both `per` and `last`, the window moves over the sums of the groups."""
    x, unit = call.context.fitted(x), call.unit_of(x).times_hour() if by_time else call.unit_of(x)
    like = x.but(dimension=unit.dimension, unit=unit if by_time else x.unit, celsius=None)
    subject = Recalled.of(call, x)
    if per or (x.per and by_time):
        subject = subject.summed(per, by_time)
    if per:
        x, by_time = _group_sum(call, subject, like, per, unit, by_time), False
    elif x.per and by_time:
        x = x.but(linear=x.linear * whole_group_factors(call, subject.name, x.per))
    slots, hours = _slots(call, x), call.context.horizon.hours
    weights = slots.sums(hours) if by_time else np.ones((1, slots.count))
    # The state lists a group's amount, as it does not tell how long the group was.
    recalled = x.but(linear=x.linear * slots.repeated(weights)) if x.per and by_time else x
    window, past = _window(call, subject, recalled, last, cyclic)
    if not window:
        return x
    if x.is_data:
        sums = window.sums(slots.picked(x.linear.constant) * weights, in_full=not by_time)
        result = _data(call, sums, x.per, like)
    else:
        terms = float(window.sums(weights, in_full=not by_time).max())
        result = call.atom(
            MovingSum, [x.linear], Extent.STEP, unit, per=x.per, window=window, by_time=by_time, terms=terms
        )
    return plus(result, past.sums(by_time=by_time and not x.per)) if past else result


def _group_sum(call: CallSite, subject: Recalled, x: Value, per: Value, unit: Unit, by_time: bool) -> Value:
    groups, over = grouping_of(call.context, call.scope, per), None if by_time else x.per
    if over and not over.lies_within(groups):
        message = (
            f"this has a number for each `{over.name}`, and these do not each lie in one `{groups.name}`"
        )
        fail(message, x.span, f"count the steps' values with `per = {groups.name}` at once")
    if by_time and x.per:  # the state's sum lacks all of an inner group that has begun
        factors = whole_group_factors(call, subject.name, x.per)
        x = x.but(linear=x.linear * factors) if inner(x, groups) else x
    weights: Numbers = call.context.horizon.hours[None, :] if by_time else over.is_last if over else 1.0
    if x.is_data:
        sums = _data(call, groups.sums(x.linear.constant * weights), groups, x)
    else:
        terms = float(groups.sums(weights).mean())
        sums = call.atom(
            GroupSum, [x.linear], Extent.STEP, unit, per=groups, over=over, by_time=by_time, terms=terms
        )
    return subject.with_sum_so_far(sums, x.but(linear=x.linear * weights), groups)


def _window(
    call: CallSite, subject: Recalled, x: Value, last: Value | None, cyclic: Value | None
) -> tuple[MovingWindow | None, Past | None]:
    """What a state says of the time before the horizon takes the place of a cycle."""
    if last is None:
        if cyclic:
            fail("`cyclic` goes with `last`", cyclic.span, "it lets a moving window wrap round the horizon")
        return None, None
    is_cyclic = call.switch(cyclic, "cyclic")
    lengths, length = _reach(call, x, last, "last")
    call.context.require(last, length > INSTANT, "a window must be longer than zero")
    if is_cyclic and call.name != "peak" and length > lengths.sum() + INSTANT:
        fail("a cyclic window cannot be longer than the horizon", last.span)
    past = subject.past(x, lengths, length, last.dimension == TIME and not x.per, is_cyclic)
    return MovingWindow.of(lengths, length, is_cyclic and past is None), past


def _reach(call: CallSite, x: Value, reach: Value, name: str) -> tuple[Floats, float]:
    """The lengths of x's slots and a distance in the same measure: hours, or a number of slots."""
    context, slots = call.context, _slots(call, x)
    usage = f"write a duration such as `{name} = 2 h`, or a whole number of {'groups' if x.per else 'steps'}"
    if reach.length is not None or reach.dimension not in (TIME, PLAIN):
        fail(f"`{name}` must be one duration or one whole number", reach.span, usage)
    distance = reach.number(f"`{name}`")
    context.require(reach, 0 <= distance < np.inf, f"`{name}` reaches back in time, and must not be negative")
    if reach.dimension == PLAIN:
        context.require(reach, distance % 1 == 0, f"`{name}` must be a duration or a whole number", usage)
        return np.ones(slots.count), distance
    if x.per is None:
        return spans.step_lengths(context.horizon, distance), distance
    lengths = np.delete(slots.sums(context.horizon.hours)[0], slots.cut)
    groups = distance / lengths.mean() if len(lengths) else np.nan
    if not abs(groups - np.round(groups)) <= _UNEVEN * min(groups, 3):
        fail(
            f"this is not a whole number of groups of `{slots.name}`",
            reach.span,
            f"count them, as in `{name} = 2`",
        )
    return np.ones(slots.count), float(np.round(groups))


FUNCTIONS = {function.__name__: Function(function) for function in (total, mean, count, peak, previous)}

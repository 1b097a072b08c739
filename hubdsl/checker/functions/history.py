"""What a controller's state adds to earlier values, moving windows, and the group that has begun."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.checker.functions import decisions
from hubdsl.checker.functions.call import CallSite
from hubdsl.checker.given_state import name_and_unit, past_hours, recalled
from hubdsl.checker.values import Value
from hubdsl.model.grouping import Grouping
from hubdsl.model.lags import Lag, MovingWindow
from hubdsl.model.linear import Linear, Numbers
from hubdsl.model.state import Recall
from hubdsl.model.units import HOUR, Unit

_SHORTEST_DAY = 23  # hours


@attrs.frozen(eq=False)
class Past:
    """The steps or groups before the horizon, followed by the horizon's own."""

    values: Floats  # of those before
    lengths: Floats  # of all, in the measure of the reach
    reach: float
    hours: Floats  # of those before, if they are steps

    def earlier(self, first: Numbers | None) -> Floats:
        """What `previous` takes from before the horizon. Before the state: `first`, or its oldest value."""
        lag = Lag.by_time(self.lengths, self.reach, is_ring=False)
        oldest = self.values[0] if first is None else np.atleast_2d(first)[:, :1]
        return lag.applied(np.repeat(self._padded(0.0), np.size(oldest), axis=0), oldest)[
            :, len(self.values) :
        ]

    def times(self, other: Past) -> Past:
        """The lists end together. Before a shorter one, its oldest value holds."""
        factors = np.pad(other.values, (len(self.values), 0), mode="edge")[-len(self.values) :]
        return attrs.evolve(self, values=self.values * factors)

    def sums(self, *, by_time: bool) -> Floats:
        weighed = attrs.evolve(self, values=self.values * self.hours) if by_time else self
        return self._window.sums(weighed._padded(0.0), in_full=not by_time)[:, len(self.values) :]

    def maxima(self) -> Floats:
        """−∞ where the window lies within the horizon."""
        return self._window.maxima(self._padded(-np.inf))[:, len(self.values) :]

    @property
    def _window(self) -> MovingWindow:
        return MovingWindow.of(self.lengths, self.reach, is_cyclic=False)

    def _padded(self, own: float) -> Floats:
        return np.append(self.values, np.full(len(self.lengths) - len(self.values), own))[None, :]


@attrs.frozen(eq=False)
class Recalled:
    """An expression, and what the state calls it."""

    call: CallSite
    name: str
    unit: Unit

    @classmethod
    def of(cls, call: CallSite, x: Value) -> Recalled:
        return cls(call, *name_and_unit(call.context, call.scope, x))

    def reduced(self, function: str, per: Value | None, unit: Unit | None = None) -> Recalled:
        grouped = f", per = {self._name_of(per)}" if per else ""
        return Recalled(self.call, f"{function}({self.name}{grouped})", unit or self.unit)

    def _name_of(self, per: Value) -> str:
        """`month`, `6 h`, or a parameter by its full name, as two templates may use one word."""
        scope, text = self.call.scope, " ".join(per.span.text.split())
        if binding := next((at.values[text] for at in scope.outwards() if text in at.values), None):
            return binding.name
        return text if re.fullmatch(r"[\d.]+ ?\w+", text) else f"{scope.path}({text})"

    def summed(self, per: Value | None, by_time: bool) -> Recalled:
        unit = attrs.evolve(self.unit, offset=0.0)
        return self.reduced("total", per, unit.times_hour()) if by_time else self.reduced("count", per, unit)

    def past(
        self,
        x: Value,
        lengths: Floats,
        reach: float,
        by_time: bool,
        is_ring: bool,
        stated: tuple[Floats, Floats] | tuple[()] = (),
    ) -> Past | None:
        """`stated` is what the model itself says of the time before, as values and their hours."""
        context, name = self.call.context, self.name + " before" * bool(x.per)
        recall = Recall(name, x.linear, self.unit, "values", x.per, reach, by_time, is_ring, *stated)
        if (values := recalled(context, recall, self.call.span)) is None:
            return None
        hours = past_hours(context, len(values), name)
        before = hours if by_time else np.ones(len(values))
        if by_time and not (reach % 24 or np.any(lengths % 24)) and before.min() >= _SHORTEST_DAY:
            before = np.round(before / 24) * 24  # days of the calendar count as such
        return Past(values, np.append(before, lengths), reach, hours)

    def with_sum_so_far(self, sums: Value, weighed: Value, groups: Grouping) -> Value:
        recall = Recall(self.name, weighed.linear, self.unit, "sum", groups, over=inner(weighed, groups))
        so_far = recalled(self.call.context, recall, self.call.span)
        return sums if so_far is None else plus(sums, so_far[-1] * (np.arange(groups.count) == 0))

    def with_peak_so_far(self, peaks: Value, x: Value, groups: Grouping) -> Value:
        recall = Recall(self.name, x.linear, self.unit, "peak", groups, over=inner(x, groups))
        so_far = recalled(self.call.context, recall, self.call.span)
        if so_far is None:
            return peaks
        return at_least(self.call, peaks, np.where(np.arange(groups.count) == 0, so_far[-1], -np.inf))


def inner(x: Value, groups: Grouping) -> Grouping | None:
    """Its own groups, if each lies in one of these."""
    return x.per if x.per and x.per.lies_within(groups) else None


def whole_group_factors(call: CallSite, name: str, groups: Grouping) -> Numbers:
    """What a group's hours in the horizon are multiplied by to give all its hours so far."""
    hours = call.context.horizon.hours[None, :]
    recall = Recall(f"{name} hours", Linear({}, hours), HOUR, "sum", groups)
    so_far = recalled(call.context, recall, call.span)
    return (
        1.0 if so_far is None else 1 + so_far[-1] / groups.sums(hours)[0, 0] * (groups.number == 0)[None, :]
    )


def _by_step(x: Value, by_slot: Floats) -> Numbers:
    return x.per.repeated(by_slot) if x.per else np.atleast_2d(by_slot)


def plus(x: Value, by_slot: Floats) -> Value:
    return x.but(linear=x.linear + Linear({}, _by_step(x, by_slot)))


def at_least(call: CallSite, x: Value, by_slot: Floats) -> Value:
    floor = _by_step(x, by_slot)
    applies = np.isfinite(floor)
    if not applies.any():
        return x
    other = x.but(linear=x.linear * (1.0 - applies) + Linear({}, np.where(applies, floor, 0.0)))
    return x.but(linear=decisions.maximum(call, x, other).linear)

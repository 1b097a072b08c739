"""A window that opens at the same clock hour each day, laid over a horizon's steps. Times are in seconds."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Floats, Horizon
from hubdsl.data.calendar.zones import DAY, HOUR
from hubdsl.model.linear import Numbers

_DIGITS = 4  # of a second; what lies beyond is rounding
_SHORTEST_WINDOW = 1.0  # of one that the clocks skip whole, so that what is spread over it is not lost
_MARGIN_DAYS = 3  # windows that touch the horizon begin and end within it


@attrs.frozen(eq=False)
class _Clock:
    """The instants at which a zone's clocks change, and their offsets before, between and after."""

    changes: Floats
    offsets: Floats

    def reading(self, instant: Numbers) -> Numbers:
        return instant + self.offsets[np.searchsorted(self.changes, instant, side="right")]

    def reaches(self, reading: Numbers) -> Numbers:
        """The first instant at which the clock shows this time, or jumps over it."""
        era = np.searchsorted(self.changes + self.offsets[:-1], reading, side="right")
        return np.maximum(reading - self.offsets[era], np.append(-np.inf, self.changes)[era])


@functools.lru_cache(maxsize=16)
def _clock(zone: str | None, first_day: int, last_day: int) -> _Clock:
    """Its instants and readings count from the start of `first_day`."""
    if zone is None:
        return _Clock(np.empty(0), np.zeros(1))
    days = np.arange(first_day - _MARGIN_DAYS, last_day + _MARGIN_DAYS + 1) * DAY
    offsets = zones.offsets(days, zone)
    changing = np.flatnonzero(np.diff(offsets))
    before, after = days[changing], days[changing + 1]
    while np.any(after - before > 1):
        middle = (before + after) // 2
        is_early = zones.offsets(middle, zone) == offsets[changing]
        before, after = np.where(is_early, middle, before), np.where(is_early, after, middle)
    return _Clock((after - first_day * DAY).astype(float), offsets[np.append(0, changing + 1)].astype(float))


@attrs.frozen(eq=False)
class DailyWindow:
    """Each step is judged by its own `opens` and `lasts`, which are on the clock. Days are numbered."""

    clock: _Clock
    edges: Floats  # of the steps, in one row
    opens: Numbers
    lasts: Numbers
    days_off: Numbers = 0.0  # by step: a window that would open in it stays shut

    @classmethod
    def over(
        cls, horizon: Horizon, start_hour: Numbers, clock_hours: Numbers, days_off: Numbers = 0.0
    ) -> DailyWindow:
        if horizon.edges is None:
            elapsed = np.cumsum(np.append(horizon.lead or 0.0, horizon.hours), dtype=np.longdouble) * HOUR
            clock, edges = _clock(None, 0, 0), np.round(elapsed, _DIGITS).astype(float)
        else:
            first_day, last_day = (horizon.edges[[0, -1]] // DAY).tolist()
            clock, edges = _clock(horizon.zone, first_day, last_day), (horizon.edges - first_day * DAY) * 1.0
        return cls(clock, edges[None, :], start_hour * HOUR, clock_hours * HOUR, days_off)

    def openings(self) -> Numbers:
        """How often it opens in each step. On an edge, that counts in the step before."""
        first, last = self._day(self.edges[:, :-1]), self._day(self.edges[:, 1:])
        return last - first - sum(is_shut * (day > first) for day, is_shut, _ in self._shut())

    def progress(self) -> Numbers:
        """The share of the latest window that has passed at each step's end."""
        ends = self.edges[:, 1:]
        return np.maximum(self._progress(ends), self._is_shut(self._day(ends)))

    def share(self) -> Numbers:
        """Of each step, that it is open."""
        return np.clip(self._time_open() / np.round(np.diff(self.edges), _DIGITS), 0, 1)

    def hours(self) -> Numbers:
        """The true length of the window that each step touches; of several, a weighted mean."""
        starts, ends = self.edges[:, :-1], self.edges[:, 1:]
        days = self._day(ends) - self._day(starts)
        windows = days + self._progress(ends) - self._progress(starts)
        windows = windows - sum(is_shut * part for _, is_shut, part in self._shut())
        time_open, latest = self._time_open(), self._length(self._day(ends))
        is_mixed = (days > 0) & (time_open > 0)
        return np.where(is_mixed, time_open / np.where(is_mixed, windows, 1), latest) / HOUR

    def next_to_close(self) -> tuple[Numbers, Numbers, Numbers]:
        """From each step's start: to the opening and the close of the next to close, and the close after."""
        starts = self.edges[:, :-1]
        day = self._day(starts) + (self._progress(starts) >= 1)
        closing, following = (self._opening(each) + self._length(each) for each in (day, day + 1))
        return self._opening(day) - starts, closing - starts, following - starts

    def _is_shut(self, day: Numbers) -> Numbers:
        """A day before the horizon is taken to be like that a week later, or else like the first step."""
        if not np.any(self.days_off):
            return 0.0
        edges, opening, next_week = self.edges[0], self._opening(day), self._opening(day + 7)
        opening = np.where((opening < edges[0]) & (next_week < edges[-1]), next_week, opening)
        steps = np.clip(np.searchsorted(edges, opening, side="right") - 1, 0, len(edges) - 2)
        days_off, steps = np.broadcast_arrays(self.days_off, steps)
        return np.take_along_axis(days_off, steps, axis=1)

    def _shut(self) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
        """The first, second, … day of each step, whether it is off, and its window's share in the step."""
        starts, ends = self.edges[:, :-1], self.edges[:, 1:]
        first, last = self._day(starts), self._day(ends)
        for days in range(int(np.max(last - first)) + 1) if np.any(self.days_off) else ():
            day = np.minimum(first + days, last)
            before, after = (
                np.clip((t - self._opening(day)) / self._length(day), 0, 1) for t in (starts, ends)
            )
            yield day, self._is_shut(day) * (first + days <= last), after - before

    def _opening(self, day: Numbers) -> Numbers:
        return self.clock.reaches(np.round(day * DAY + self.opens, _DIGITS))

    def _length(self, day: Numbers) -> Numbers:
        closing = self.clock.reaches(np.round(day * DAY + self.opens + self.lasts, _DIGITS))
        return np.maximum(closing - self._opening(day), _SHORTEST_WINDOW)

    def _day(self, instant: Numbers) -> Numbers:
        """That of the latest opening. A clock that has gone back may show a time before it."""
        day = np.floor((self.clock.reading(instant) - self.opens) / DAY)
        return day + (self._opening(day + 1) <= instant)

    def _progress(self, instant: Numbers) -> Numbers:
        day = self._day(instant)
        return np.clip((instant - self._opening(day)) / self._length(day), 0, 1)

    def _time_open(self) -> Numbers:
        starts, ends = self.edges[:, :-1], self.edges[:, 1:]
        first, last = self._day(starts), self._day(ends)
        if len(self.clock.changes):
            later = range(int(np.max(last - first)))
            whole = sum(self._length(first + days) * (first + days < last) for days in later)
        else:
            whole = (last - first) * self._length(first)
        parts = self._progress(ends) * self._length(last) - self._progress(starts) * self._length(first)
        shut = sum(is_shut * part * self._length(day) for day, is_shut, part in self._shut())
        return np.round(whole + parts - shut, _DIGITS)

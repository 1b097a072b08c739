"""A window that opens at the same clock hour each day, laid over a horizon's steps. Times are in seconds."""

from __future__ import annotations

import functools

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

    @classmethod
    def over(cls, horizon: Horizon, start_hour: Numbers, clock_hours: Numbers) -> DailyWindow:
        if horizon.edges is None:
            elapsed = np.cumsum(np.append(horizon.lead or 0.0, horizon.hours), dtype=np.longdouble) * HOUR
            clock, edges = _clock(None, 0, 0), np.round(elapsed, _DIGITS).astype(float)
        else:
            first_day, last_day = (horizon.edges[[0, -1]] // DAY).tolist()
            clock, edges = _clock(horizon.zone, first_day, last_day), (horizon.edges - first_day * DAY) * 1.0
        return cls(clock, edges[None, :], start_hour * HOUR, clock_hours * HOUR)

    def openings(self) -> Numbers:
        """How often it opens in each step. On an edge, that counts in the step before."""
        return self._day(self.edges[:, 1:]) - self._day(self.edges[:, :-1])

    def progress(self) -> Numbers:
        """The share of the latest window that has passed at each step's end."""
        return self._progress(self.edges[:, 1:])

    def share(self) -> Numbers:
        """Of each step, that it is open."""
        return np.clip(self._time_open() / np.round(np.diff(self.edges), _DIGITS), 0, 1)

    def hours(self) -> Numbers:
        """The true length of the window that each step touches; of several, a weighted mean."""
        windows = self.openings() + self.progress() - self._progress(self.edges[:, :-1])
        time_open, latest = self._time_open(), self._length(self._day(self.edges[:, 1:]))
        is_mixed = (self.openings() > 0) & (time_open > 0)
        return np.where(is_mixed, time_open / np.where(is_mixed, windows, 1), latest) / HOUR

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
        return np.round(whole + parts, _DIGITS)

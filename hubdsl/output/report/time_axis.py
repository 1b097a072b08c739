"""The time axis of a report, and the ways in which a long series is made short enough to read."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.data.calendar.zones import DAY, HOUR
from hubdsl.output.report.style import axis

SHORT = 800  # steps that fit on an axis
_MOST_SPANS = 400
_SPANS = {"Hourly": 1, "Six-hour": 6, "Daily": 24, "Weekly": 168, "Four-week": 672}
_CURVE_POINTS = 200
_DAYS_FOR_A_MAP = (7, 4000)


@attrs.frozen(eq=False, slots=False)
class TimeAxis:
    horizon: Horizon

    @property
    def is_long(self) -> bool:
        return self.horizon.steps > SHORT

    @functools.cached_property
    def _seconds(self) -> np.ndarray:
        """The steps' edges; an undated horizon starts at midnight."""
        if self.horizon.edges is not None:
            return self.horizon.edges
        return np.round(np.concatenate(([0.0], np.cumsum(self.horizon.hours))) * HOUR, 3)

    def _wall(self, seconds: np.ndarray) -> np.ndarray:
        return zones.to_wall(seconds.astype(np.int64), self.horizon.zone) if self.horizon.dated else seconds

    @functools.cached_property
    def _scale(self) -> tuple[Floats, str]:
        """The edges on the axis, and its title. Across a change of the clocks it keeps to winter time."""
        if not self.horizon.dated:
            return (self._seconds / DAY, "time [d]") if self._in_days else (self._seconds / HOUR, "time [h]")
        wall, zone = self._wall(self._seconds), self.horizon.zone
        ahead = wall - self._seconds
        if np.all(ahead == ahead[0]) or self.horizon.hours.min() >= 23:
            return wall * 1e3, f"time [{zone}]" if zone else "time"
        return (self._seconds + ahead.min()) * 1e3, f"time [UTC{zones.offset_text(int(ahead.min()))}]"

    @property
    def _in_days(self) -> bool:
        return self.horizon.duration > 14 * 24

    @property
    def edges(self) -> Floats:
        return self._scale[0]

    def axis(self, **more: Any) -> dict[str, Any]:
        ends = [float(self.edges[0]), float(self.edges[-1])]
        if self.horizon.dated:
            kind = {"type": "date", "hoverformat": "%a %e %b %Y, %H:%M"}
        else:
            kind = {"hoverformat": ",.6~r"}
        return axis(self._scale[1], **{"range": ends, "showgrid": False, "zeroline": False, **kind, **more})

    def zoomed_axis(self) -> dict[str, Any]:
        """The first week or so, and a slider over the rest."""
        last = np.clip(np.searchsorted(self._seconds, self._seconds[0] + 7 * DAY), 24, SHORT)
        slider = {"visible": True, "thickness": 0.08}
        return self.axis(range=[float(self.edges[0]), float(self.edges[last])], rangeslider=slider)

    @functools.cached_property
    def _spans(self) -> tuple[str, np.ndarray]:
        """What the longer steps of an overview are called, and the first step of each."""
        fitting = ((n, h) for n, h in _SPANS.items() if self.horizon.duration / h <= _MOST_SPANS)
        days = int(self.horizon.duration / 24 / _MOST_SPANS) + 1
        name, hours = next(fitting, (f"{days}-day", 24 * days))
        wall = np.maximum.accumulate(self._wall(self._seconds[:-1]))
        number = (wall - wall[0] // DAY * DAY) // (hours * HOUR)
        return name, np.flatnonzero(np.diff(number, prepend=-1))

    @property
    def span_name(self) -> str:
        return self._spans[0]

    @functools.cached_property
    def span_edges(self) -> Floats:
        """The edges of the spans by the local clock, so that each day begins at its midnight."""
        picked = np.append(self._spans[1], -1)
        return self._wall(self._seconds[picked]) * 1e3 if self.horizon.dated else self.edges[picked]

    def overview_axis(self) -> dict[str, Any]:
        """The axis for the spans of a long horizon, or the steps of a short one."""
        if not (self.is_long and self.horizon.zone):
            return self.axis()
        return self.axis() | axis(f"time [{self.horizon.zone}]", range=self.span_edges[[0, -1]].tolist())

    def means(self, values: Floats) -> Floats:
        """The mean of each span, weighted by the steps' lengths."""
        hours, firsts = self.horizon.hours, self._spans[1]
        return np.add.reduceat(values * hours, firsts) / np.add.reduceat(hours, firsts)

    def extremes(self, values: Floats) -> tuple[Floats, Floats]:
        return np.minimum.reduceat(values, self._spans[1]), np.maximum.reduceat(values, self._spans[1])

    @functools.cached_property
    def durations(self) -> Floats:
        """Hours, closer together at both ends, where a duration curve is steepest."""
        return self.horizon.duration * (1 - np.cos(np.linspace(0, np.pi, _CURVE_POINTS))) / 2

    def duration_curve(self, values: Floats) -> Floats:
        """The value that is reached or exceeded for each of `durations`."""
        order = np.argsort(-values)
        reached = np.searchsorted(np.cumsum(self.horizon.hours[order]), self.durations)
        return values[order[np.minimum(reached, len(order) - 1)]]

    @property
    def has_days(self) -> bool:
        """True if there are enough days, and steps in them, to lay the days side by side."""
        fewest, most = _DAYS_FOR_A_MAP
        days = self.horizon.duration / 24
        return bool(fewest <= days <= most and self.horizon.steps >= 2 * days)

    @functools.cached_property
    def _slots(self) -> tuple[int, np.ndarray, np.ndarray, int]:
        """A slot's seconds, the edges of slots over the horizon, each one's cell, and the first day."""
        length = next((s for s in (900, 1800) if self.horizon.hours.min() * HOUR <= s), HOUR)
        start, end = self._seconds[0], self._seconds[-1]
        first = start + length - self._wall(self._seconds[:1])[0] % length
        edges = np.concatenate(([start], np.arange(first, end, length), [end]))
        cells = (self._wall(edges[:-1]) // length).astype(np.int64)
        first_day = int(cells.min()) * length // DAY
        return length, edges, cells - first_day * DAY // length, first_day

    @property
    def day_edges(self) -> Floats:
        """The hours that bound the slots of a day."""
        return np.arange(0, DAY + 1, self._slots[0]) / HOUR

    def _slot_sums(self, values: Floats) -> tuple[np.ndarray, np.ndarray]:
        """The integral of the values and the seconds, by day and slot of the local clock."""
        length, edges, cells, _ = self._slots
        # Cutting at both kinds of edge, not differencing a running sum, keeps a zero exactly zero.
        cuts = np.union1d(edges, self._seconds)
        steps, slots = (np.searchsorted(at, cuts[:-1], side="right") - 1 for at in (self._seconds, edges))
        a_day, seconds = DAY // length, np.diff(cuts)
        size = (cells.max() // a_day + 1) * a_day
        amounts = np.bincount(cells[slots], values[steps] * seconds, size)
        return amounts.reshape(-1, a_day), np.bincount(cells[slots], seconds, size).reshape(-1, a_day)

    def by_day(self, values: Floats) -> Floats:
        """One column a day. The hour that the clocks skip is empty, and the one they repeat is averaged."""
        amounts, seconds = self._slot_sums(values)
        return np.divide(amounts, seconds, out=np.full(amounts.shape, np.nan), where=seconds > 0).T

    def mean_day(self, values: Floats) -> Floats:
        amounts, seconds = self._slot_sums(values)
        return amounts.sum(axis=0) / seconds.sum(axis=0)

    def days(self, count: int) -> tuple[np.ndarray, dict[str, Any]]:
        """The columns of `by_day`, and their axis."""
        if not self.horizon.dated:
            return np.arange(1.0, count + 1), axis("day")
        return (self._slots[3] + np.arange(count)) * DAY * 1e3, axis(
            "day", type="date", hoverformat="%a %e %b %Y"
        )

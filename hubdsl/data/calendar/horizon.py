"""The steps of a model, with or without dates."""

from __future__ import annotations

import datetime as dt
import math
import re

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.diagnostics import ModelError, Span, error
from hubdsl.limits import Limits

Floats = NDArray[np.float64]
INSTANT = 1e-7  # hours; times that lie closer differ by rounding alone
_SAME_ARRAY = attrs.cmp_using(eq=np.array_equal, require_same_type=False)


def _floats(values: object) -> Floats:
    return np.asarray(values, dtype=np.float64)


@attrs.frozen(unsafe_hash=True)
class Horizon:
    """`edges` are the steps' bounds in UTC seconds since 1970; without a zone, the clock is UTC's."""

    hours: Floats = attrs.field(converter=_floats, eq=_SAME_ARRAY, hash=False)
    edges: Seconds | None = attrs.field(default=None, eq=_SAME_ARRAY, hash=False)
    zone: str | None = None
    # Hours by which a controller has moved it from the model's own start; None outside a controller.
    lead: float | None = attrs.field(default=None, eq=False)

    @property
    def steps(self) -> int:
        return len(self.hours)

    @property
    def duration(self) -> float:
        return float(self.hours.sum())

    @property
    def dated(self) -> bool:
        return self.edges is not None

    def label(self, index: int) -> str:
        """How messages name the step at `index`: counted from 1, with its date."""
        if self.edges is None:
            return f"step {index + 1}"
        return f"step {index + 1} ({zones.instant_text(self.edges[index], self.zone)})"

    def stamps(self) -> list[str] | None:
        """Each step's start in ISO 8601, with its offset if there is a zone."""
        if self.edges is None:
            return None
        ahead = zones.offsets(self.edges[:-1], self.zone)
        texts: list[str] = np.datetime_as_string((self.edges[:-1] + ahead).astype("datetime64[s]")).tolist()
        if self.zone is None:
            return texts
        suffixes = {offset: zones.offset_text(offset) for offset in set(ahead.tolist())}
        return [text + suffixes[offset] for text, offset in zip(texts, ahead.tolist(), strict=True)]

    def hour(self) -> Floats:
        """The local clock at each step's start (8.5 is 08:30); an undated horizon starts at midnight."""
        if self.edges is None:
            # Rounding each edge to a millisecond keeps 48 steps of 10 min at 8, not at 7.999….
            elapsed = np.cumsum(self.hours, dtype=np.longdouble) - self.hours + (self.lead or 0.0)
            return _floats(np.round(elapsed * HOUR, 3) % DAY) / HOUR
        return _floats(zones.to_wall(self.edges[:-1], self.zone) % DAY) / HOUR

    def weekday(self) -> Floats | None:
        """1 is Monday and 7 Sunday."""
        if self.edges is None:
            return None
        return _floats((zones.to_wall(self.edges[:-1], self.zone) // DAY + 3) % 7 + 1)

    def month(self) -> Floats | None:
        if self.edges is None:
            return None
        walls = zones.to_wall(self.edges[:-1], self.zone).astype("datetime64[s]")
        return _floats(walls.astype("datetime64[M]").astype(np.int64) % 12 + 1)

    def window(self, first: int, stop: int) -> Horizon:
        edges = None if self.edges is None else self.edges[first : stop + 1]
        return Horizon(self.hours[first:stop], edges, self.zone)

    def merged(self, first_steps: NDArray[np.integer]) -> Horizon:
        """Longer steps, which begin at the given steps of this horizon (rising from 0)."""
        edges = None if self.edges is None else np.append(self.edges[first_steps], self.edges[-1])
        return Horizon(np.add.reduceat(self.hours, first_steps), edges, self.zone, self.lead)


def dated_horizon(
    start: str, end: str, step_hours: float, zone: str | None, limits: Limits, span: Span | None
) -> Horizon:
    """Steps of whole days follow the local calendar, so one may last 23 or 25 hours."""
    if zone is not None:
        zones.check_zone(zone, span)
    step = round(step_hours * HOUR) if math.isfinite(step_hours * HOUR) else 0
    if step < 1 or not math.isclose(step, step_hours * HOUR, rel_tol=1e-9):
        raise ModelError(
            error("the step of a dated horizon must be a whole number of seconds above zero", span)
        )
    walls = [_wall(start, span), _wall(end, span)]
    instants = [_instant(wall, zone, span) for wall in walls]
    if instants[1] <= instants[0]:
        hint: str | None = "the end is excluded: one day is `from 2025-01-01 to 2025-01-02`"
        raise ModelError(
            error(f"the horizon must end after it starts, but runs from {start} to {end}", span, hint)
        )
    by_calendar = step % DAY == 0
    first, last = walls if by_calendar else instants
    limits.check("steps", (last - first) // step, "steps in the horizon", span)
    if (last - first) % step:
        whole = first + max((last - first) // step, 1) * step
        hint = None
        if whole <= last:
            hint = f"the last whole step ends at {zones.instant_text(whole, None if by_calendar else zone)}"
        if not by_calendar and (walls[1] - walls[0]) % step == 0:
            hint = "the clocks change in between; use a step that divides an hour, or whole days"
        lengths = (
            f"{zones.length_text(last - first)}, not a whole number of steps of {zones.length_text(step)}"
        )
        raise ModelError(error(f"the horizon lasts {lengths}", span, hint))
    edges = np.arange(first, last + 1, step, dtype=np.int64)
    if by_calendar:
        edges = zones.distinct(zones.to_instants(edges, zone)[0])
    return Horizon(np.diff(edges) / HOUR, edges, zone)


def _wall(text: str, span: Span | None) -> int:
    try:
        year, month, day, hour, minute = [*map(int, re.findall("[0-9]+", text)), 0, 0][:5]
        midnight = dt.datetime(year, month, day, tzinfo=dt.UTC)
    except ValueError:
        raise ModelError(error(f"{text} is not a date", span, "dates are written year-month-day")) from None
    if minute > 59 or hour * 60 + minute > 24 * 60:
        raise ModelError(error(f"{text} is not a time of day", span))
    return int(midnight.timestamp()) + hour * HOUR + minute * 60


def _instant(wall: int, zone: str | None, span: Span | None) -> int:
    first, last, exists = zones.to_instants(np.array([wall], dtype=np.int64), zone)
    # Where the clocks change at midnight, a day still begins at one plain instant.
    if wall % DAY and (not exists[0] or first[0] != last[0]):
        fault = (
            "comes twice in {}: the clocks go back"
            if exists[0]
            else "does not exist in {}: the clocks skip it"
        )
        hint = "begin or end the horizon before or after the clock change"
        raise ModelError(error(f"{zones.wall_text(wall)} {fault.format(zone)}", span, hint))
    return int(first[0])

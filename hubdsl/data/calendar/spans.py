"""The days, weeks, months and years that a horizon's steps lie in, by the local calendar."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints
from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import INSTANT, Floats, Horizon
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds

KINDS = ("month", "day", "week", "year")
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def _since(days: Seconds, period: str) -> Seconds:
    """How many days of its month (`M`) or year (`Y`) lie before each day."""
    dates = days.astype("datetime64[D]")
    return (dates - dates.astype(f"datetime64[{period}]")).astype(np.int64)


def _numbers(instants: Seconds, zone: str | None, kind: str) -> Seconds:
    days = zones.to_wall(instants, zone) // DAY
    if kind == "day":
        return _since(days, "M") + 1
    if kind == "week":  # by ISO 8601, a week belongs to the year of its Thursday
        return _since(days - (days + 3) % 7 + 3, "Y") // 7 + 1
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return months % 12 + 1 if kind == "month" else months // 12 + 1970


def numbers(horizon: Horizon, kind: str) -> Floats | None:
    """That of each step's start. Without dates there are only days, which count from 1."""
    if horizon.edges is not None:
        return _numbers(horizon.edges[:-1], horizon.zone, kind).astype(float)
    return (np.cumsum(horizon.hours) - horizon.hours + INSTANT) // 24 + 1 if kind == "day" else None


def kind_of(horizon: Horizon, series: Floats) -> str | None:
    """Which of the calendar's series this is, if any."""
    known = ((kind, numbers(horizon, kind)) for kind in KINDS)
    return next((kind for kind, own in known if own is not None and np.array_equal(series, own)), None)


def cuts(horizon: Horizon, kind: str) -> tuple[bool, bool]:
    """Whether the horizon starts, and whether it ends, in the midst of one."""
    if horizon.edges is None:
        return False, (horizon.duration + INSTANT) % 24 > 2 * INSTANT
    ends = horizon.edges[[0, -1]]
    at_start, at_end = _numbers(ends, horizon.zone, kind) == _numbers(ends - 1, horizon.zone, kind)
    return bool(at_start), bool(at_end)


def labels(horizon: Horizon, kind: str, steps: Ints) -> tuple[str, ...]:
    """The names of those that the steps start in, such as `February 2025`."""
    if horizon.edges is None:
        starts = np.cumsum(horizon.hours) - horizon.hours
        return tuple(f"day {(start + INSTANT) // 24 + 1:.0f}" for start in starts[steps])
    days = zones.to_wall(horizon.edges[steps], horizon.zone) // DAY
    dates = (days - (days + 3) % 7 if kind == "week" else days).astype("datetime64[D]").astype(str).tolist()
    if kind == "month":
        return tuple(f"{_MONTHS[int(date[5:7]) - 1]} {date[:4]}" for date in dates)
    return tuple(
        {"day": f"the day {date}", "week": f"the week from {date}", "year": date[:4]}[kind] for date in dates
    )


def stretch_labels(horizon: Horizon, steps: Ints) -> tuple[str, ...]:
    """Names for any runs that begin at these steps; none without dates."""
    if horizon.edges is None:
        return ()
    walls = zones.to_wall(horizon.edges[steps], horizon.zone).astype("datetime64[s]").astype(str).tolist()
    return tuple(f"the group from {wall.replace('T', ' ').removesuffix(':00')}" for wall in walls)


def step_lengths(horizon: Horizon, duration: float) -> Floats:
    """The hours to measure a duration by. Whole days count as such on steps of whole calendar days."""
    if horizon.edges is None or duration % 24 or horizon.hours.min() < 23:
        return horizon.hours
    on_the_clock = np.diff(zones.to_wall(horizon.edges, horizon.zone))
    return horizon.hours if np.any(on_the_clock % DAY) else on_the_clock / HOUR

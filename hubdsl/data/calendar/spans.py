"""The days, weeks, months and years that a horizon's steps lie in, by the local calendar."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints, Mask
from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import INSTANT, Floats, Horizon
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds

KINDS = ("month", "day", "week", "year")
_LONGEST_DAYS = {"day": 1, "week": 7, "month": 31, "year": 366}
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


def _undated_days(horizon: Horizon) -> Floats:
    return (np.cumsum(horizon.hours) - horizon.hours + (horizon.lead or 0.0) + INSTANT) // 24 + 1


def numbers(horizon: Horizon, kind: str) -> Floats | None:
    """That of each step's start. Without dates there are only days, which count from 1."""
    if horizon.edges is not None:
        return _numbers(horizon.edges[:-1], horizon.zone, kind).astype(float)
    return _undated_days(horizon) if kind == "day" else None


def straddles(horizon: Horizon, kind: str) -> Mask:
    """The steps that end in a later one than they start in."""
    if horizon.edges is None:
        return (np.cumsum(horizon.hours) + (horizon.lead or 0.0) - INSTANT) // 24 + 1 > _undated_days(horizon)
    return _numbers(horizon.edges[:-1], horizon.zone, kind) != _numbers(
        horizon.edges[1:] - 1, horizon.zone, kind
    )


def cuts(horizon: Horizon, kind: str) -> tuple[bool, bool]:
    """Whether the horizon starts, and whether it ends, in the midst of one."""
    if horizon.edges is None:
        lead = horizon.lead or 0.0
        return hours_to_next(lead, 24) > 0, hours_to_next(lead + horizon.duration, 24) > 0
    ends = horizon.edges[[0, -1]]
    at_start, at_end = _numbers(ends, horizon.zone, kind) == _numbers(ends - 1, horizon.zone, kind)
    return bool(at_start), bool(at_end)


def hours_to_next(hours: float, length: float) -> float:
    """Up to the next multiple of the length; 0 on one."""
    return 0.0 if (hours + INSTANT) % length <= 2 * INSTANT else -hours % length


def hours_beyond(horizon: Horizon, kind: str) -> float:
    """For how long the last one goes on after the horizon's end; with dates, rounded up to whole hours."""
    if horizon.edges is None:
        return hours_to_next((horizon.lead or 0.0) + horizon.duration, 24)
    later = horizon.edges[-1] + HOUR * np.arange(_LONGEST_DAYS[kind] * 24 + 2)
    own = _numbers(np.append(horizon.edges[-1] - 1, later), horizon.zone, kind)
    return float(np.argmax(own[1:] != own[0]))


def labels(horizon: Horizon, kind: str, steps: Ints) -> tuple[str, ...]:
    """The names of those that the steps start in, such as `February 2025`."""
    if horizon.edges is None:
        return tuple(f"day {day:.0f}" for day in _undated_days(horizon)[steps])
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


def lead(horizon: Horizon, duration: float) -> float:
    """How far a controller has moved the horizon, in the measure of `step_lengths`."""
    hours = horizon.lead or 0.0
    if horizon.edges is None or duration % 24 or horizon.hours.min() < 23:
        return hours
    return float(
        np.diff(zones.to_wall(horizon.edges[0] - np.array([round(hours * HOUR), 0]), horizon.zone))[0] / HOUR
    )

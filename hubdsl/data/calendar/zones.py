"""Time zones over arrays. An instant is UTC seconds since 1970; a wall time is what a clock shows then."""

from __future__ import annotations

import datetime as dt
import functools
import re
import zoneinfo

import numpy as np
from numpy.typing import NDArray

from hubdsl.diagnostics import ModelError, Span, did_you_mean, error

Seconds = NDArray[np.int64]
HOUR, DAY = 3600, 86400
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_FIRST, _LAST = -62135596800 + 3 * DAY, 253402300799 - 3 * DAY  # what `datetime` can hold
_FIXED = re.compile(r"(?:UTC|GMT)?\s*([+-])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?", re.IGNORECASE)


@functools.lru_cache(maxsize=64)
def _rules(zone: str) -> dt.tzinfo:
    if zone.upper() in ("UTC", "GMT", "Z"):
        return dt.UTC
    if fixed := _FIXED.fullmatch(zone):
        ahead = dt.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return dt.timezone(ahead if fixed[1] == "+" else -ahead)
    if zone in ("localtime", "posixrules"):  # these differ from machine to machine
        raise KeyError(zone)
    return zoneinfo.ZoneInfo(zone)


def is_zone(zone: str) -> bool:
    try:
        _rules(zone)
    except (KeyError, ValueError, OSError, ImportError, TypeError):
        return False
    return True


def check_zone(zone: str, span: Span | None) -> None:
    if not is_zone(zone):
        known = sorted(zoneinfo.available_timezones() - {"localtime"})
        city = "/" + zone.rpartition("/")[2].replace(" ", "_").casefold()
        same_city = [name for name in known if name.casefold().endswith(city)]
        hint = f"did you mean `{same_city[0]}`?" if same_city else did_you_mean(zone[:60], known)
        hint = hint or 'zones are written like "Europe/Berlin", "UTC" or "UTC+01:00"'
        raise ModelError(error(f"unknown time zone {zone!r}", span, hint))


def offset_text(seconds: int) -> str:
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}" + (
        f":{rest:02}" if rest else ""
    )


def distinct(values: Seconds) -> Seconds:
    """Sorted and without repeats; `np.unique` would import `numpy.ma`, which slows every start."""
    ordered = np.sort(values, kind="stable")
    new = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=new[1:])
    return ordered[new]


def commonest(values: Seconds) -> int:
    choices = distinct(values)
    return int(choices[np.argmax(np.bincount(np.searchsorted(choices, values)))])


def standard_time(zone: str, instant: int) -> str:
    """The zone without its summer time, as it was in the year from that instant."""
    return "UTC" + offset_text(int(offsets(instant + np.arange(4) * 91 * DAY, zone).min()))


def abbreviations(zone: str, instant: int) -> set[str | None]:
    """What the zone's times are called in the year from that instant, such as `CST` and `CDT`."""
    moments = (min(max(instant + n * 91 * DAY, _FIRST), _LAST) for n in range(4))
    return {(_EPOCH + dt.timedelta(seconds=moment)).astimezone(_rules(zone)).tzname() for moment in moments}


def has_summer_time(zone: str, instant: int) -> bool:
    return bool(np.ptp(offsets(instant + np.arange(4) * 91 * DAY, zone)))


@functools.lru_cache(maxsize=4096)  # a controller asks about the same days in each cycle
def _ahead(rules: dt.tzinfo, instant: int) -> int:
    moment = _EPOCH + dt.timedelta(seconds=min(max(instant, _FIRST), _LAST))
    return int((moment.astimezone(rules).utcoffset() or dt.timedelta()).total_seconds())


def offsets(instants: Seconds, zone: str | None) -> Seconds:
    """How far the zone's clocks are ahead of UTC. The rules are asked once a day, not once an instant."""
    rules = _rules(zone or "UTC")
    ahead = functools.partial(_ahead, rules)
    if isinstance(rules, dt.timezone) or not len(instants):
        return np.full(len(instants), ahead(0), dtype=np.int64)
    days = distinct(instants // DAY)
    since: list[int] = []
    values: list[int] = []
    for midnight in (distinct(np.concatenate([days, days + 1])) * DAY).tolist():
        value = ahead(midnight)
        if values and value == values[-1]:
            continue
        before, after = midnight - DAY, midnight
        while values and after - before > 1:
            middle = (before + after) // 2
            before, after = (before, middle) if ahead(middle) == value else (middle, after)
        since.append(after)
        values.append(value)
    return np.array(values[:1] + values, dtype=np.int64)[np.searchsorted(since, instants, side="right")]


def to_wall(instants: Seconds, zone: str | None) -> Seconds:
    return instants + offsets(instants, zone)


def to_instants(walls: Seconds, zone: str | None) -> tuple[Seconds, Seconds, NDArray[np.bool_]]:
    """The first and the last instant at which the clocks show each time, and whether they ever do.

    A time that the clocks skip is read on the clock from before the change.
    """
    before, after = np.split(offsets(np.concatenate([walls - DAY, walls + DAY]), zone), 2)
    first, last, exists = walls - before, walls - after, np.ones(len(walls), dtype=bool)
    near = np.flatnonzero(before != after)
    old, new = first[near], last[near]
    old_fits, new_fits = to_wall(old, zone) == walls[near], to_wall(new, zone) == walls[near]
    first[near] = np.where(new_fits & ~old_fits, new, old)
    last[near] = np.where(new_fits, new, old)
    exists[near] = old_fits | new_fits
    return first, last, exists


def wall_text(wall: int) -> str:
    return str(np.datetime64(int(wall), "s")).replace("T", " ").removesuffix(":00")


def instant_text(instant: int, zone: str | None) -> str:
    """The local time, with its offset where the clocks show that time twice."""
    wall = to_wall(np.array([instant], dtype=np.int64), zone)
    first, last, _ = to_instants(wall, zone)
    return wall_text(wall[0]) + ("" if first[0] == last[0] else offset_text(int(wall[0] - instant)))


def length_text(seconds: float) -> str:
    for size, unit in ((DAY, "d"), (HOUR, "h"), (60, "min")):
        if seconds >= size and seconds % size == 0:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:g} s"

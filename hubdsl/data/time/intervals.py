"""The stretch of time that each row of a table stands for."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.months import month_of, month_start
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds, distinct
from hubdsl.data.cells.dates import NO_OFFSET, Moments
from hubdsl.data.cells.numbers import is_number
from hubdsl.data.cells.table import Table
from hubdsl.data.time.stamps import Stamps, read_stamps
from hubdsl.diagnostics import Diagnostic, ModelError, Severity, note, warning

Rows = NDArray[np.intp]
_SHORTEST_RUN, _SHORTEST_INNER_RUN = 3, 24  # equal distances in a row that make a step, not missing rows
_SLACK = 1.25  # a logger's stamp may come this much late
_STATION_CLOCKS = ("TMY3", "EPW")  # their zone tells where the weather was measured
_FAR_APART = 2 * HOUR


@attrs.frozen(eq=False)
class Intervals:
    """By rising start. A row may come twice (a typical year) or not at all (the hour that clocks skip)."""

    rows: Rows
    starts: Seconds
    ends: Seconds
    zone: str | None  # that in which stamps without an offset were read
    skipped: Rows  # rows whose stamps do not exist in that zone
    skipped_at: Seconds
    diagnostics: tuple[Diagnostic, ...]


def row_intervals(table: Table, zone: str | None, lone_length: int) -> Intervals:
    """For a horizon in `zone`; `lone_length` is how long a row lasts that has no neighbour."""
    return table.remembered(("intervals", zone, lone_length), lambda: _intervals(table, zone, lone_length))


def _intervals(table: Table, horizon_zone: str | None, lone_length: int) -> Intervals:
    stamps = read_stamps(table)
    remarks = list(stamps.diagnostics)
    zone = _zone(table, stamps, horizon_zone, remarks)
    moments = _tidied(table, stamps, remarks)
    instants, exists = _instants(table, moments, zone, remarks)
    if stamps.marks == "end":
        # The last interval before a clock change may be said to end on the old clock or on the new.
        earlier, exists_earlier = _instants(table, Moments(moments.wall - 1, moments.offset), zone, [])
        if _fit(table, earlier, exists_earlier) > _fit(table, instants, exists):
            instants, exists = earlier + 1, exists_earlier
    rows = np.flatnonzero(exists)
    if not len(rows):
        raise ModelError(skipped_hour(table, 0, zone, "error"))
    rows = rows[np.argsort(instants[rows], kind="stable")]
    bounds = _stated_bounds(stamps, rows, instants[rows], zone)
    if bounds is None:
        bounds = _inferred_bounds(table, stamps, rows, instants[rows], zone, lone_length, remarks)
    skipped = np.flatnonzero(~exists)
    return Intervals(rows, *bounds, zone, skipped, instants[skipped], tuple(remarks))


def skipped_hour(table: Table, row: int, zone: str | None, severity: Severity) -> Diagnostic:
    stamps = read_stamps(table)
    message = (
        f"{zones.wall_text(stamps.parsed.start.wall[row])} does not exist in {zone}, as the clocks skip it"
    )
    hint = 'if the file ignores summer time, give its zone, such as `zone = "UTC"` or `zone = "UTC+01:00"`'
    return table.remark(severity, message, row, stamps.columns[0], hint)


def _fit(table: Table, instants: Seconds, exists: NDArray[np.bool_]) -> tuple[int, int, int]:
    """More is better: distinct instants, even distances, and few numbers in a row that cannot be."""
    points, columns = distinct(instants[exists]), range(min(len(table.headers), 20))
    lost = [table.cell(int(row), column) for row in np.flatnonzero(~exists)[:1] for column in columns]
    return len(points), -len(distinct(np.diff(points))), -sum(map(is_number, lost))


def _zone(table: Table, stamps: Stamps, horizon_zone: str | None, remarks: list[Diagnostic]) -> str | None:
    wall, offset = stamps.parsed.start.wall, stamps.parsed.start.offset
    carried = offset != NO_OFFSET
    if horizon_zone is None:
        ahead = np.where(carried, offset, zones.offsets(wall, table.options.zone))
        if ahead.any():
            message = f"the stamps in {table.name} are in a time zone, but the horizon has none"
            hint = (
                f'add one to `time`, such as `zone "{table.options.zone or stamps.zone or _example(ahead)}"`'
            )
            labels = table.labels(int(np.argmax(ahead != 0)), stamps.columns[0])
            raise ModelError(Diagnostic("error", message, labels, hint))
        if carried.any() or (stamps.zone and not table.options.zone):
            zone = "UTC" if carried.any() else stamps.zone
            remarks.append(
                note(f"the horizon has no zone, so it follows the clock of {table.name}, which is {zone}")
            )
        return None
    if table.options.zone or not stamps.zone or carried.all():
        return table.options.zone or horizon_zone
    local = zones.offsets(wall, horizon_zone)
    apart = np.abs(zones.offsets(wall, stamps.zone) - local)
    if table.conventions.publisher in _STATION_CLOCKS and local.any() and apart.min() >= _FAR_APART:
        message = f"{table.name} is from a station in {stamps.zone}, so its day is "
        message += f"{zones.length_text(apart.min())} or more off the horizon's in {horizon_zone}"
        hint = f'`zone = "UTC{zones.offset_text(int(local.min()))}"` moves its noon to the horizon\'s'
        remarks.append(warning(message, hint=hint))
    elif apart.any():
        publisher = table.conventions.publisher if stamps.zone == table.conventions.zone else None
        reason = f"as {publisher} files have them" if publisher else "as the file says"
        message = f"the stamps in {table.name} are read in {stamps.zone}, {reason}"
        remarks.append(note(message, hint='the option `zone = "..."` overrides this'))
    return stamps.zone


def _example(ahead: Seconds) -> str:
    return "Europe/Berlin" if np.ptp(ahead) else "UTC" + zones.offset_text(int(ahead[0]))


def _tidied(table: Table, stamps: Stamps, remarks: list[Diagnostic]) -> Moments:
    wall = stamps.parsed.start.wall
    if (
        table.conventions.whole_hours
        and not table.options.stamps
        and (wall % HOUR).all()
        and not np.ptp(wall % HOUR)
    ):
        message = f"each row of {table.name} stands for the hour in which its stamp lies"
        remarks.append(note(message, hint="`stamps = start` takes the stamps as they are"))
        wall = wall - wall % HOUR
    elif (
        (wall % 60).any() and len(apart := np.sort(np.diff(distinct(wall)))) and apart[len(apart) // 2] >= 240
    ):
        remarks.append(note(f"the stamps in {table.name} are rounded to whole minutes"))
        wall = (wall + 30) // 60 * 60
    return Moments(wall, stamps.parsed.start.offset)


def _instants(
    table: Table, moments: Moments, zone: str | None, remarks: list[Diagnostic]
) -> tuple[Seconds, NDArray[np.bool_]]:
    """A time that the clocks show twice is the earlier one when the file first comes to it."""
    wall, carried = moments.wall, moments.offset != NO_OFFSET
    first, last, exists = zones.to_instants(wall, zone)
    twice = np.flatnonzero((first != last) & ~carried)
    if len(twice):
        moves = np.diff(wall)
        rising, falling = int((moves > 0).sum()), int((moves < 0).sum())
        twice = twice[::-1] if falling > rising else twice
        by_time = twice[np.argsort(wall[twice], kind="stable")]
        again = by_time[1:][np.diff(wall[by_time]) == 0]
        first[again] = last[again]
        if len(again) and min(rising, falling) > len(again) and min(rising, falling) > len(moves) / 5:
            message = (
                "the rows are in no order, so the first row of the repeated hour is taken as the earlier"
            )
            remarks.append(
                table.remark("warning", message, int(again[0]), None, "stamps with offsets settle this")
            )
    return np.where(carried, wall - moments.offset, first), exists | carried | _is_daily(wall)


def _is_daily(wall: Seconds) -> bool:
    return not (wall % DAY).any()


def _commonest(values: Seconds) -> int:
    choices = distinct(values)
    return int(choices[np.argmax(np.bincount(np.searchsorted(choices, values)))])


def _stated_bounds(
    stamps: Stamps, rows: Rows, starts: Seconds, zone: str | None
) -> tuple[Seconds, Seconds] | None:
    if stamps.parsed.end is None:
        return None
    start_wall, wall, offset = (
        stamps.parsed.start.wall[rows],
        stamps.parsed.end.wall[rows],
        stamps.parsed.end.offset[rows],
    )
    lasting = wall - start_wall
    if (
        stamps.parsed.length
    ):  # `1 to 31 January` takes in its last day, and `1 January to 1 February` does not
        to_firsts = (lasting > 0).all() and (month_start(month_of(wall)) == wall).all()
        touching = to_firsts or (wall[:-1] == start_wall[1:]).any()
        wall = wall + DAY * (not touching)
    elif (lasting % 60 == 59).all() or ((lasting % 300 == 240).all() and (lasting > 240).all()):
        wall = wall + (1 if lasting[0] % 60 else 60)  # 00:00 to 00:59
    lasting = wall - start_wall
    first, last, _ = zones.to_instants(wall, zone)
    ends = np.where(
        (lasting > 0) & (lasting <= HOUR), starts + lasting, np.where(first > starts, first, last)
    )
    ends = np.where(offset != NO_OFFSET, wall - offset, ends)
    sound = ends > starts
    if 2 * sound.sum() <= len(sound):
        return None
    # Publishers get the end wrong where the clocks change; such a row lasts as long as the one before it.
    wrong = ~sound | (zones.offsets(starts, zone) != zones.offsets(ends, zone)) & (lasting < 3 * HOUR) & (
        offset == NO_OFFSET
    )
    before = np.maximum.accumulate(np.where(wrong, -1, np.arange(len(rows))))
    usual = np.where(before >= 0, (ends - starts)[before], _commonest((ends - starts)[sound]))
    return starts, np.where(sound, np.where(wrong, np.minimum(ends, starts + usual), ends), starts + usual)


def _inferred_bounds(
    table: Table,
    stamps: Stamps,
    rows: Rows,
    instants: Seconds,
    zone: str | None,
    lone: int,
    remarks: list[Diagnostic],
) -> tuple[Seconds, Seconds]:
    points = distinct(instants)
    which = np.searchsorted(points, instants)
    walls = zones.to_wall(points, zone)
    sign = -1 if stamps.marks == "end" else 1
    marks, step = points, lone
    if stamps.parsed.length:
        walls, step = walls // DAY * DAY, DAY
    monthly = (
        _is_daily(walls)
        and (month_start(month_of(walls)) == walls).all()
        and (len(walls) > 1 or stamps.parsed.length == "month")
    )
    # Days and other long steps follow the local clock, if the stamps do.
    by_clock = (np.diff(walls) > HOUR).all() and len(distinct(np.diff(walls))) <= len(
        distinct(np.diff(points))
    )
    if monthly:
        marks, step = month_of(walls), 1
    elif by_clock:
        marks = walls
    if stamps.parsed.length == "day" and not monthly and len(points) <= _SHORTEST_RUN:
        lengths = np.full(len(points), DAY)
    else:
        lengths = _lengths(marks[::sign] * sign, step)[::sign]
    uneven = np.flatnonzero((lengths > lengths[0] * _SLACK) | (lengths * _SLACK < lengths[0]))
    if len(uneven) and not monthly:
        change = f"from {zones.length_text(lengths[0])} to {zones.length_text(lengths[uneven[0]])}"
        message = f"the distance between rows changes {change}; each row is taken to last until the next"
        row = rows[np.searchsorted(which, uneven[0])]
        remarks.append(table.remark("warning", message, int(row), stamps.columns[0]))
    others = marks + sign * lengths
    if monthly or by_clock:
        others = zones.to_instants(month_start(others) if monthly else others, zone)[0]
    others = np.where((others - points) * sign > 0, others, points + sign * HOUR)
    starts, ends = (others, points) if sign < 0 else (points, others)
    if stamps.marks == "middle":
        starts, ends = starts - (ends - starts) // 2, ends - (ends - starts) // 2
    order = np.argsort(starts[which], kind="stable")
    rows[:] = rows[order]
    return starts[which][order], ends[which][order]


def _lengths(points: Seconds, lone: int) -> Seconds:
    """How long each row lasts: until the next, unless that is farther off than the step around it."""
    apart = np.diff(points)
    if not len(apart):
        return np.array([lone], dtype=np.int64)
    firsts = np.flatnonzero(np.diff(apart, prepend=0))
    counts = np.diff(firsts, append=len(apart))
    runs = np.flatnonzero(counts >= _SHORTEST_RUN)
    steps = np.full(len(points), apart.min())
    if len(runs):
        # A short stretch of longer steps among finer ones is rows that are missing.
        sure = (counts[runs] >= _SHORTEST_INNER_RUN) | (apart[firsts[runs]] == apart[firsts[runs]].min())
        sure[[0, -1]] |= len(points) < 2 * _SHORTEST_INNER_RUN
        starts, stops = firsts[runs[sure]], (firsts + counts)[runs[sure]]
        index = np.arange(len(points))
        before = np.maximum(np.searchsorted(starts, index, side="right") - 1, 0)
        after = np.minimum(np.searchsorted(stops, index, side="right"), len(starts) - 1)
        steps = np.minimum(apart[starts[before]], apart[starts[after]])
    lengths = np.where(apart <= steps[:-1] * _SLACK, apart, steps[:-1])
    return np.append(lengths, steps[-1] if steps[-1] <= lengths[-1] * _SLACK else lengths[-1])

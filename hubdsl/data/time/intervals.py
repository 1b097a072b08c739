"""The stretch of time that each row of a table stands for."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.months import month_of, month_start
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds, commonest, distinct
from hubdsl.data.cells.dates import NO_OFFSET, Moments, Parsed
from hubdsl.data.cells.table import Table
from hubdsl.data.options import Holds
from hubdsl.data.time.clock import read_clock
from hubdsl.data.time.instants import row_instants
from hubdsl.data.time.marks import doubt_of_starts
from hubdsl.data.time.stamps import Stamps, read_stamps
from hubdsl.data.time.summer_time import no_such_time
from hubdsl.diagnostics import Diagnostic, ModelError, error, note

Rows = NDArray[np.intp]
_SHORTEST_RUN, _SHORTEST_INNER_RUN = 3, 24  # equal distances in a row that make a step, not missing rows
_SLACK = 1.25  # a logger's stamp may come this much late
_SHORTEST_ROUNDED = 240  # seconds between rows; closer stamps keep their seconds
_SLIGHTLY_LATE = 5  # seconds, by which even a few rows show a logger that writes at fixed times


@attrs.frozen(eq=False)
class Intervals:
    """By rising start. A row may come twice (a typical year) or not at all (the hour that clocks skip)."""

    rows: Rows
    starts: Seconds  # with parts of a second for readings and changes, if their stamps have such
    ends: Seconds
    zone: str | None  # that in which stamps without an offset were read
    skipped: Rows  # rows whose stamps do not exist in that zone
    skipped_at: Seconds
    diagnostics: tuple[Diagnostic, ...]
    follows: str | None = None  # see `FileClock`
    is_uneven: bool = False  # readings and changes come when they will
    closing: Rows | None = None  # for readings: the rows at the end of the last interval


def row_intervals(table: Table, zone: str | None, edges: Seconds, holds: Holds = "rates") -> Intervals:
    """For a horizon in `zone` whose first step has these `edges`. A row with no neighbour lasts as long."""
    at, lone = int(edges[0]), int(edges[1] - edges[0])
    key = zone, at // (24 * HOUR), lone, holds  # the start only tells which of the zone's rules apply
    return table.lately_remembered("intervals", key, lambda: _intervals(table, zone, at, lone, holds))


def _intervals(table: Table, horizon_zone: str | None, at: int, lone: int, holds: Holds) -> Intervals:
    stamps = read_stamps(table)
    remarks = [*stamps.diagnostics, *(stamps.about_marks if holds != "readings" else ())]
    clock = read_clock(table, stamps, horizon_zone, at, remarks)
    parsed, zone = clock.parsed, clock.zone
    on_change = holds == "rates" and _is_logged_on_change(table, parsed)
    exact = on_change or (holds == "readings" and not _is_regular(parsed.start.wall))
    moments = parsed.start if exact else _tidied(table, parsed.start, remarks)
    closes = stamps.marks == "end" or (holds == "readings" and parsed.end is None)
    instants, exists = row_instants(table, stamps, clock, moments, closes, remarks)
    rows, skipped = np.flatnonzero(exists), np.flatnonzero(~exists)
    if not len(rows):
        raise ModelError(no_such_time(table, 0, zone, "error"))
    times: np.ndarray = (
        instants + moments.rest if exact and moments.rest is not None and not stamps.typical else instants
    )
    rows = rows[np.argsort(times[rows], kind="stable")]
    bounds = _stated_bounds(parsed, rows, instants[rows], zone)
    closing = None
    if holds == "readings":
        rows, bounds, closing = _between_readings(table, rows, bounds[1] if bounds else times[rows])
    elif stamps.numbering and stamps.numbering.lengths is not None:
        bounds = instants[rows] - stamps.numbering.lengths[rows], instants[rows]
    elif on_change:
        bounds = _between_changes(times[rows], stamps.marks, lone)
    elif bounds is None:
        bounds = _inferred_bounds(table, stamps, rows, instants[rows], zone, lone, remarks)
        remarks += _doubt_in_local_time(table, stamps, instants[rows], horizon_zone)
    is_uneven = on_change or holds == "readings"
    return Intervals(
        rows, *bounds, zone, skipped, instants[skipped], tuple(remarks), clock.follows, is_uneven, closing
    )


def _doubt_in_local_time(
    table: Table, stamps: Stamps, instants: Seconds, zone: str | None
) -> list[Diagnostic]:
    """Local days that are written in UTC run from 00:15 to 00:00 only on the horizon's clock."""
    if stamps.marks != "start" or table.options.stamps or stamps.about_marks or table.conventions.publisher:
        return []
    doubt = instants[0] % HOUR and doubt_of_starts(table, zones.to_wall(instants, zone))
    return [doubt] if doubt else []


def _is_logged_on_change(table: Table, parsed: Parsed) -> bool:
    if parsed.end is not None or table.options.stamps == "middle":
        return False
    return table.conventions.on_change or (
        table.options.gaps == "hold" and not _is_regular(parsed.start.wall)
    )


def _is_regular(wall: Seconds) -> bool:
    """Whether the stamps are whole minutes, or those of a logger that is a little off its fixed times."""
    if not (wall % 60).any():
        return True
    rounded = (wall + 30) // 60 * 60
    apart = np.diff(distinct(rounded))
    if not len(apart) or len(apart) + 1 < len(distinct(wall)):
        return False
    step = commonest(apart)
    slight = len(apart) >= _SHORTEST_INNER_RUN or np.abs(wall - rounded).max() <= _SLIGHTLY_LATE
    return bool(step >= _SHORTEST_ROUNDED and slight and not (apart % step).any())


def _tidied(table: Table, moments: Moments, remarks: list[Diagnostic]) -> Moments:
    wall = moments.wall
    past_the_hour = (wall % HOUR).all() and not np.ptp(wall % HOUR)
    if table.conventions.whole_hours and not table.options.stamps and past_the_hour:
        message = f"each row of {table.name} stands for the hour in which its stamp lies"
        remarks.append(note(message, hint="`stamps = start` takes the stamps as they are"))
        return Moments(wall - wall % HOUR, moments.offset)
    apart = np.sort(np.diff(distinct(wall))) if (wall % 60).any() else wall[:0]
    rounded = (wall + 30) // 60 * 60
    if len(apart) and apart[len(apart) // 2] >= _SHORTEST_ROUNDED and len(distinct(rounded)) > len(apart):
        remarks.append(note(f"the stamps in {table.name} are rounded to whole minutes"))
        return Moments(rounded, moments.offset)
    return moments


def _between_readings(table: Table, rows: Rows, times: Seconds) -> tuple[Rows, tuple[Seconds, Seconds], Rows]:
    """Each reading opens an interval that the next one closes."""
    order = np.argsort(times, kind="stable")
    rows, times, points = rows[order], times[order], distinct(times)
    if len(points) < 2:
        raise ModelError(error(f"{table.name} has readings of one time only, and a rise needs two"))
    opens = times < points[-1]
    return rows[opens], (times[opens], points[np.searchsorted(points, times[opens]) + 1]), rows[~opens]


def _between_changes(times: Seconds, marks: str, lone: int) -> tuple[Seconds, Seconds]:
    """Each row lasts until the next. The last is known for no longer than the shortest distance."""
    points = distinct(times)
    which, least = np.searchsorted(points, times), np.diff(points).min() if len(points) > 1 else lone
    if marks == "end":
        return np.append(points[0] - least, points)[which], times
    return times, np.append(points, points[-1] + least)[which + 1]


def _stated_bounds(
    parsed: Parsed, rows: Rows, starts: Seconds, zone: str | None
) -> tuple[Seconds, Seconds] | None:
    if parsed.end is None:
        return None
    start_wall, wall, offset = parsed.start.wall[rows], parsed.end.wall[rows], parsed.end.offset[rows]
    lasting = wall - start_wall
    if parsed.length:  # `1 to 31 January` takes in its last day, and `1 January to 1 February` does not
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
    usual = np.where(before >= 0, (ends - starts)[before], commonest((ends - starts)[sound]))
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
        not (walls % DAY).any()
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

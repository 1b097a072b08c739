"""From wall times to instants, through the hour that clocks skip and the one that they repeat."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds, distinct
from hubdsl.data.cells.dates import NO_OFFSET, Moments
from hubdsl.data.cells.table import Table
from hubdsl.data.time.clock import FileClock
from hubdsl.data.time.stamp_numbers import Numbering
from hubdsl.data.time.stamps import Stamps
from hubdsl.data.time.summer_time import numbers_in_row
from hubdsl.diagnostics import Diagnostic

Flags = NDArray[np.bool_]


def row_instants(
    table: Table, stamps: Stamps, clock: FileClock, moments: Moments, closes: bool, remarks: list[Diagnostic]
) -> tuple[Seconds, Flags]:
    """The instant of each stamp, which `closes` an interval or not, and whether there is such a time."""
    in_day = np.ones(table.rows, dtype=bool)
    if stamps.numbering:
        days = stamps.numbering.days + (clock.parsed.start.wall - stamps.parsed.start.wall)
        offset, in_day = _counted(table, attrs.evolve(stamps.numbering, days=days), clock.zone, remarks)
        moments = Moments(moments.wall, np.where(offset == NO_OFFSET, moments.offset, offset))
    said: list[Diagnostic] = []
    instants, exists = _instants(table, clock, moments, said)
    if closes:
        # The last interval before a clock change may be said to end on the old clock or on the new.
        earlier, exists_earlier = _instants(table, clock, Moments(moments.wall - 1, moments.offset), [])
        if _fit(table, earlier, exists_earlier) > _fit(table, instants, exists):
            instants, exists = earlier + 1, exists_earlier
    remarks += said
    # A row past the end of its day is told of in that day.
    return np.where(in_day, instants, instants - DAY // 2), exists & in_day


def _counted(
    table: Table, numbering: Numbering, zone: str | None, remarks: list[Diagnostic]
) -> tuple[Seconds, Flags]:
    """By row: its midnight's offset if it counts on through a clock change, and whether its day has it."""
    days = distinct(numbering.days)
    begins, ends = (zones.to_instants(midnights, zone)[0] for midnights in (days, days + DAY))
    offset, in_day = np.full(table.rows, NO_OFFSET), numbering.ends <= DAY
    changes = np.flatnonzero(ends - begins != DAY)
    filled = np.ones(table.rows, dtype=bool)
    if table.across and len(changes):
        filled = np.array([cell.strip() not in ("", "-") for cell in table.cells(len(table.headers) - 1)])
    skips_a_number, has_spring, extra_rows = False, False, []
    for day in changes:
        rows, length = numbering.days == days[day], ends[day] - begins[day]
        numbers = distinct(numbering.ends[rows & filled])
        reach = numbers.max(initial=0)
        unbroken = len(numbers) and len(numbers) * numbers[0] == reach
        if reach != DAY and (numbering.runs_on or reach > DAY or (length < DAY and unbroken)):
            offset[rows], in_day[rows] = days[day] - begins[day], numbering.ends[rows] <= length
        skips_a_number |= bool(length < DAY and reach == DAY and not unbroken)
        has_spring |= bool(length < DAY)
        extra_rows += np.flatnonzero(rows & filled & (numbering.ends > DAY))[:1].tolist() * bool(length > DAY)
    is_open = not has_spring and not table.conventions.publisher
    if (skips_a_number or is_open) and extra_rows and numbering.lengths is None:
        message = "hour 25 is read as the day's last"
        message += ", though the numbers follow the clock in spring" * skips_a_number
        hint = "if it is the repeated hour, give it that hour's number and an X, such as `2X`"
        remarks.append(table.remark("note" if is_open else "warning", message, extra_rows[0], None, hint))
    return offset, in_day


def _instants(
    table: Table, clock: FileClock, moments: Moments, remarks: list[Diagnostic]
) -> tuple[Seconds, Flags]:
    wall, carried = moments.wall, moments.offset != NO_OFFSET
    first, last, exists = zones.to_instants(wall, clock.zone)
    twice, marked = (first != last) & ~carried, clock.parsed.repeated
    if marked is not None and twice[marked].all():
        first[marked] = last[marked]
    elif twice.any():
        again = _second_comings(table, wall, np.flatnonzero(twice), remarks)
        first[again] = last[again]
    exists |= carried | (not (wall % DAY).any())
    if not exists.all():
        exists |= _on_the_old_clock(first, exists)
    return np.where(carried, wall - moments.offset, first), exists


def _second_comings(table: Table, wall: Seconds, twice: np.ndarray, remarks: list[Diagnostic]) -> np.ndarray:
    """A time that the clocks show twice is the earlier one when the file first comes to it."""
    moves = np.diff(wall)
    rising, falling = int((moves > 0).sum()), int((moves < 0).sum())
    twice = twice[::-1] if falling > rising else twice
    by_time = twice[np.argsort(wall[twice], kind="stable")]
    again = by_time[1:][np.diff(wall[by_time]) == 0]
    if len(again) and min(rising, falling) > len(again) and min(rising, falling) > len(moves) / 5:
        message = "the rows are in no order, so the first row of the repeated hour is taken as the earlier"
        remarks.append(
            table.remark("warning", message, int(again[0]), None, "stamps with offsets settle this")
        )
    elif not len(again):  # uneven stamps show the second pass by stepping back
        for night in np.split(twice, np.flatnonzero(np.abs(np.diff(wall[twice])) > HOUR) + 1):
            back = np.flatnonzero(np.diff(wall[night]) < 0)
            if len(back) == 1 and min(rising, falling) <= len(moves) / 5:
                again = np.concatenate([again, night[back[0] + 1 :]])
    return again


def _on_the_old_clock(instants: Seconds, exists: Flags) -> Flags:
    """Rows of the skipped hour that stand for the hour after it, which the file leaves out instead."""
    real = np.append(np.sort(instants[exists]), np.iinfo(np.int64).max)
    found = np.zeros(len(instants), dtype=bool)
    hours = instants // HOUR * HOUR
    for hour in distinct(hours[~exists]):
        if hour + HOUR <= real[np.searchsorted(real, hour)] < hour + 2 * HOUR:
            found |= hours == hour
    return found


def _fit(table: Table, instants: Seconds, exists: Flags) -> tuple[int, ...]:
    """More is better: distinct instants, even distances, and little in a row that cannot be."""
    points = distinct(instants[exists])
    lost = [cell for row in np.flatnonzero(~exists)[:1] for cell in numbers_in_row(table, int(row))]
    return len(points), -len(distinct(np.diff(points))), -len(lost), -sum(bool(c.strip("0.,")) for c in lost)

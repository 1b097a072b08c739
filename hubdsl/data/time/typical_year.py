"""A typical year's rows, repeated for each year of a horizon."""

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.months import calendar_days, month_of, month_start
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells.table import Table
from hubdsl.data.time.intervals import Intervals
from hubdsl.diagnostics import note


def over_years(table: Table, intervals: Intervals, first: int, last: int) -> Intervals:
    """A typical year laid by month and day over each year from the instant `first` to `last`."""
    walls = zones.to_wall(intervals.starts, intervals.zone)
    months = month_of(walls)
    month, day = months % 12 + 1, (walls - month_start(months)) // DAY + 1
    lengths = intervals.ends - intervals.starts
    # Without a 29 February, a leap year repeats the 28th.
    spare = np.flatnonzero((month == 2) & (day == 28) & ~((month == 2) & (day == 29)).any())
    index = np.concatenate([np.arange(len(walls)), spare])
    month, day = month[index], np.concatenate([day, day[spare] + 1])
    first_year, last_year = month_of(np.array([first - 2 * DAY, last + 2 * DAY])) // 12 + 1970
    chosen, starts = [], []
    for year in range(first_year, last_year + 1):
        midnight, real = calendar_days(np.full(len(index), year), month, day)
        moved = (intervals.starts - walls // DAY * DAY)[index] + midnight
        near = real & (moved < last + 32 * DAY) & (moved + lengths[index] > first - 32 * DAY)
        chosen.append(index[near])
        starts.append(moved[near])
    order = np.argsort(np.concatenate(starts), kind="stable")
    index, begins = np.concatenate(chosen)[order], np.concatenate(starts)[order]
    ends = begins + lengths[index]
    if (lengths >= 27 * DAY).all() and len(ends):  # February's row follows the length of February
        ends[:-1] = np.where(np.abs(begins[1:] - ends[:-1]) <= DAY + HOUR, begins[1:], ends[:-1])
    if intervals.follows:
        index, begins, ends = _on_wall_clock(index, begins, ends, intervals.follows)
    message = (
        f"{table.name} is a typical year: its rows are matched by month, day and time, whatever their year"
    )
    if len(spare) and _has_leap_day(first, last):
        message += ", and 29 February repeats the 28th"
    remarks = (*intervals.diagnostics, note(message))
    return attrs.evolve(intervals, rows=intervals.rows[index], starts=begins, ends=ends, diagnostics=remarks)


def _on_wall_clock(index: np.ndarray, begins: Seconds, ends: Seconds, zone: str) -> tuple[np.ndarray, ...]:
    """Wall times as instants: the skipped hour's rows are left out, and the repeated hour's serve twice."""
    first, last, exists = zones.to_instants(begins, zone)
    lengths = ends - begins
    short = lengths <= HOUR
    ends = np.where(short, first + lengths, zones.to_instants(ends, zone)[0])
    kept, twice = np.flatnonzero(exists | ~short), np.flatnonzero(short & (first != last))
    index, begins = np.append(index[kept], index[twice]), np.append(first[kept], last[twice])
    order = np.argsort(begins, kind="stable")
    return index[order], begins[order], np.append(ends[kept], (last + lengths)[twice])[order]


def _has_leap_day(first: int, last: int) -> bool:
    years = np.arange(*(month_of(np.array([first, last])) // 12 + [1970, 1971]))
    midnight, real = calendar_days(years, np.full(len(years), 2), np.full(len(years), 29))
    return bool((real & (midnight < last) & (midnight + DAY > first)).any())

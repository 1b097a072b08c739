"""The errors for rows that do not fit a dated horizon. Each hint is given only where the rows bear it out."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.data.calendar.zones import DAY, HOUR
from hubdsl.data.cells.dates import NO_OFFSET
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.time import gaps
from hubdsl.data.time.intervals import Intervals
from hubdsl.data.time.long_tables import period_column, period_hint, series_hint, series_keys
from hubdsl.data.time.stamps import read_stamps
from hubdsl.data.time.summer_time import keeps_summer_time, without_summer_time
from hubdsl.diagnostics import Diagnostic, listing

_NEEDS_ZONE = 'if the clocks change here, give the horizon its zone, such as `zone "Europe/Berlin"`'


def not_covered(table: Table, intervals: Intervals, horizon: Horizon, first: int, last: int) -> Diagnostic:
    def text(instant: int) -> str:
        return zones.instant_text(instant, horizon.zone)

    stamps = read_stamps(table)
    start, end = int(intervals.starts[0]), int(intervals.ends.max())
    year = len("2001-") * stamps.parsed.yearless  # which only stands in
    step, covered = intervals.ends[0] - start, f"{text(start)[year:]} to {text(end)[year:]}"
    if intervals.closing is None:
        covered += f" (its last row begins at {text(intervals.starts[-1])[year:]})"
    message = f"{table.name} covers {covered}, but the horizon runs from {text(first)} to {text(last)}"
    marks_are_open = stamps.marks == "start" and not (
        stamps.parsed.end or table.options.stamps or intervals.is_uneven
    )
    zone_is_open = horizon.zone and not stamps.zone and (stamps.parsed.start.offset == NO_OFFSET).all()
    hint = "shorten or move the horizon"
    if stamps.typical:
        hint = "the rows are matched by month and day, and leave out part of the year"
    elif intervals.closing is not None:
        hint += ", so that there is a reading at or before its start, and one at or after its end"
    elif marks_are_open and start - first == step and end - step >= last:
        hint = "if a stamp marks the end of its interval, say `stamps = end`"
    elif zone_is_open and max(start - first, last - end) <= 14 * HOUR and end - start >= last - first:
        hint += f'; if the stamps are not in {intervals.zone}, the option `zone = "..."` gives their zone'
    elif 365 * DAY <= end - start <= 366 * DAY:
        hint += "; `typical = true` lays one year of data over any year"
    labels = table.line_labels(table.footer_line, "the table ends here") * (end < last)
    return Diagnostic("error", message, labels, hint)


def clash(
    table: Table, column: int, horizon: Horizon, one: int, other: int, at: int, share: float
) -> Diagnostic:
    """Two rows that cover the instant `at`. `share` is the part of all rows that clash."""
    first, second = sorted((int(one), int(other)))
    places = f"{table.name}, {table.row_name(first)} and {table.row_name(second)}"
    message = f"two different rows cover {zones.instant_text(at, horizon.zone)}"
    hint = "keep one row for each time"
    if (counter := period_column(table, column)) is not None:
        hint = period_hint(table, counter)
    elif keys := series_keys(table, column):
        message += f", told apart by {listing(shown(table.headers[key]) for key in keys)}"
        hint = series_hint(table, keys)
    elif horizon.zone is None and at % DAY <= 4 * HOUR and share < 0.5:
        hint += f"; {_NEEDS_ZONE}"
    elif read_stamps(table).parsed.length:
        hint += '; if another column has the time of day, name both: `time = ["date", "hour"]`'
    return Diagnostic("error", f"{message} ({places})", table.labels(second) + table.labels(first), hint)


def mixed_series(table: Table, keys: list[int]) -> Diagnostic:
    message = f"{table.name} holds several series, told apart by `{shown(table.headers[keys[0]])}`"
    return Diagnostic("error", message, table.line_labels(table.header_line), series_hint(table, keys))


def gap(
    table: Table,
    column: int,
    intervals: Intervals,
    horizon: Horizon,
    index: int,
    is_hole: bool,
    step: str,
    count: int,
) -> Diagnostic:
    """The interval at `index` has no value, or a hole follows it. It is the first of `count`, in `step`."""
    start, end = int(intervals.starts[index]), int(intervals.ends[index])
    if not is_hole:
        fault = gaps.gap_error(table, column, int(intervals.rows[index]), step, count)
    else:
        following = min(index + 1, len(intervals.rows) - 1)
        start, end = end, int(intervals.starts[following])
        stretch = " to ".join(zones.instant_text(instant, horizon.zone) for instant in (start, end))
        message = f"{table.name} has a gap in {step}: the rows from {stretch} are missing"
        message += f", and {count:,} values in all" if count > 1 else ""
        place = int(intervals.rows[following]), read_stamps(table).columns[0]
        fault = table.remark("error", message, *place, _hole_hint(table, intervals.zone, start, end))
    if (
        horizon.zone is None
        and end - start <= HOUR
        and start % DAY <= 3 * HOUR
        and (start // DAY + 3) % 7 == 6
    ):
        return attrs.evolve(fault, hint=f"{_NEEDS_ZONE}; {fault.hint}")
    return fault


def _hole_hint(table: Table, zone: str | None, start: int, end: int) -> str:
    if end - start > 300 * DAY:
        return "if this is a typical year made of several, say `typical = true`"
    clocks_go_back = np.diff(zones.offsets(np.array([start - HOUR, end + HOUR]), zone))[0] < 0
    is_repeated_hour = clocks_go_back and end - start == HOUR
    if zone and is_repeated_hour and not keeps_summer_time(read_stamps(table).parsed.start.wall, zone):
        return f"{without_summer_time(zone, start)}; if it keeps summer time, `gaps = hold` repeats the hour"
    if table.options.only:
        return f"if these times are under another value, add it to `only`; or else, {gaps.FILL_HINT}"
    return gaps.FILL_HINT

"""The stamps of a table: one time for each row, from one column or several."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells import dates
from hubdsl.data.cells.dates import NO_OFFSET, Moments, Parsed
from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.cells.table import EXACT, JOINT, Table, shown
from hubdsl.data.time.time_columns import (
    candidates,
    column_zone,
    date_order,
    first_cells,
    header_zone,
    says_end,
    unreadable_stamp,
)
from hubdsl.diagnostics import Diagnostic, ModelError, error, listing, note, warning

_EXCEL_EPOCH = -25569 * DAY


@attrs.frozen(eq=False)
class Stamps:
    columns: tuple[int, ...]
    parsed: Parsed
    marks: str  # "start", "middle" or "end"
    zone: str | None  # the one that the file states
    typical: bool
    diagnostics: tuple[Diagnostic, ...]


def times_of_day(table: Table) -> tuple[int, Seconds] | None:
    """For a table without dates: its column of clock times or hour numbers, in seconds."""
    roles, parts = candidates(table)
    try:
        for column in roles:
            return column, dates.parse_dates(
                [f"2001-01-01 {cell}" for cell in table.cells(column)], None
            ).start.wall
        if "hour" in parts and table.headers[parts["hour"]].casefold() in ("hour", "stunde"):
            return parts["hour"], _numbers(table, parts["hour"], 1e9) * HOUR
    except (dates.Unreadable, ModelError):
        pass
    return None


def read_stamps(table: Table) -> Stamps:
    """Only for a table that `has_stamps`."""
    return table.remembered("stamps", lambda: _read(table))


def _read(table: Table) -> Stamps:
    roles, parts = candidates(table)
    remarks: list[Diagnostic] = []
    if set(roles.values()) - {"clock"}:
        columns, parsed = _from_stamps(table, roles, remarks)
    else:
        columns, parsed = _from_parts(table, parts, [*roles][:1])
    marks = table.options.stamps or table.conventions.stamps
    if parsed.length == "day" and "hour" in parts:
        columns += tuple(parts[part] for part in ("hour", "minute") if part in parts)
        parsed, numbered = _with_hours(table, parsed, parts)
        if numbered and not marks:
            marks = "end"
            remarks.append(
                note(f"{table.name} counts hours from 1 to 24, so hour 1 is read as 00:00 to 01:00")
            )
    if parsed.end is not None:
        marks = "start"
    ending = [table.headers[column] for column in columns if says_end(table.headers[column])]
    if not marks and ending and not parsed.length:
        marks = "end"
        message = (
            f"the stamps in {table.name} are read as the ends of intervals, as `{shown(ending[0])}` says"
        )
        remarks.append(note(message, hint="otherwise say `stamps = start`"))
    if not marks and parsed.has_24:
        message = (
            f"{table.name} has stamps of 24:00, which are read as the start of the next day's first interval"
        )
        remarks.append(
            warning(message, hint="say `stamps = end` if stamps mark the ends, or else `stamps = start`")
        )
    zone = next(filter(None, (header_zone(table.headers[column]) for column in columns)), parsed.zone)
    if zone is None and "local" not in table.headers[columns[0]].lower():
        zone = table.conventions.zone or column_zone(table)
    yearless = columns[0] == parts.get("month")
    typical = (
        (table.conventions.typical or yearless) if table.options.typical is None else table.options.typical
    )
    return Stamps(columns, parsed, marks or "start", zone, typical, tuple(remarks))


def _from_stamps(
    table: Table, roles: dict[int, str], remarks: list[Diagnostic]
) -> tuple[tuple[int, ...], Parsed]:
    clocks = [column for column, role in roles.items() if role == "clock"]
    dated = [column for column in roles if column not in clocks]
    ends = [column for column in dated if says_end(table.headers[column])]
    starts = [column for column in dated if column not in ends] or [ends.pop(0)]
    days = first_cells(table, starts[0])
    if ends and not clocks and roles[starts[0]] == "date" != roles[ends[0]] and len(set(days)) < len(days):
        starts, ends = ends, []  # the day of each row, and the time at which it ends
    if table.options.time and len(starts) == 2 and not ends:
        ends = [starts.pop()]
    end_clocks = [column for column in clocks if says_end(table.headers[column])]
    start_clocks = [column for column in clocks if column not in end_clocks] or end_clocks[:1]

    def merit(column: int) -> tuple[bool, bool, bool]:
        cells = first_cells(table, column)
        timed = roles[column] != "date" or bool(clocks)
        absolute = header_zone(table.headers[column]) == "UTC" or bool(
            re.search(r"(Z|:00[-+][0-9:]+)$", cells[0])
        )
        return timed, len(set(cells)) > 1 or (roles[column] == "date" and timed), absolute

    first = max(starts, key=merit)
    if len(starts) > 1 and not table.conventions.publisher:
        others = listing(shown(table.headers[column]) for column in starts[:6] if column != first)
        message = f"the rows of {table.name} are matched by `{shown(table.headers[first])}`, not by {others}"
        remarks.append(note(message, hint='`time = "..."` names the column'))
    columns = (first, *start_clocks[:1]) if _lacks_clock(table, first, roles) else (first,)
    parsed = _parse(table, columns, roles[first])
    end_clocks = [column for column in end_clocks if column not in columns]
    ends = [c for c in ends if header_zone(table.headers[c]) in (None, header_zone(table.headers[first]))]
    if parsed.end is not None or not (ends or (end_clocks and len(columns) > 1)):
        return columns, parsed
    last = ends[0] if ends else first
    end_columns = (last, *end_clocks[:1]) if _lacks_clock(table, last, roles) else (last,)
    if len(end_columns) < len(columns) and roles[last] == "date":
        return columns, parsed
    both = _parse(table, columns, roles[first], end_columns)
    starts_at, ends_at = np.split(both.start.wall, 2)
    if not ends:
        ends_at = dates.end_of_day_clock(starts_at, ends_at - starts_at // DAY * DAY)
    offsets = np.split(both.start.offset, 2)
    parsed = Parsed(
        Moments(starts_at, offsets[0]), Moments(ends_at, offsets[1]), parsed.length, zone=both.zone
    )
    return tuple(dict.fromkeys(columns + end_columns)), parsed


_MIDNIGHT = re.compile(rf"[T ]00?:00(?::00(?:\.0+)?)?(?= *(?:{JOINT}|$))")


def _lacks_clock(table: Table, column: int, roles: dict[int, str]) -> bool:
    if roles[column] != "stamp" or "clock" not in roles.values():
        return roles[column] == "date"
    return all(_MIDNIGHT.search(cell) for cell in table.cells(column))


def _texts(table: Table, columns: tuple[int, ...]) -> list[str]:
    texts = table.cells(columns[0])
    if len(columns) == 1:
        return texts
    joined, day = [], ""
    for text, clock in zip(
        _MIDNIGHT.sub("", JOINT.join(texts)).split(JOINT), table.cells(columns[1]), strict=True
    ):
        day = text.strip() or day  # a sheet may give each date only once
        clock = clock.strip()
        clock = f"{clock[:2]}:{clock[2:]}" if len(clock) == 4 and clock.isdigit() else clock
        joined.append(f"{day} {clock}" if clock else "")
    return joined


def _parse(table: Table, columns: tuple[int, ...], role: str, more: tuple[int, ...] = ()) -> Parsed:
    """The stamps in `columns` and then those in `more`, read with one order of day and month."""
    if role in ("unix", "serial"):
        walls = np.concatenate([_counted(table, column, role) for column in (columns[0], *more[:1])])
        return Parsed(Moments(walls, np.full(len(walls), 0 if role == "unix" else NO_OFFSET)))
    texts = _texts(table, columns) + (_texts(table, more) if more else [])
    try:
        return dates.parse_dates(texts, date_order(table, columns[0]))
    except dates.Unreadable as failure:
        second, row = divmod(failure.args[0], table.rows)
        raise ModelError(unreadable_stamp(table, row, more if second else columns)) from None
    except dates.Ambiguous as failure:
        row = failure.args[0] % table.rows
        orders = ["day_first", "month_first", "year_first"][: 2 + failure.args[1]]
        hint = f"say {listing((f'dates = {order}' for order in orders), 'or')}"
        message = f"`{table.cell(row, columns[0])}` is ambiguous: day or month could be first"
        raise ModelError(table.remark("error", message, row, columns[0], hint)) from None


def _counted(table: Table, column: int, role: str) -> Seconds:
    values = _numbers(table, column, 1e19, whole=False)
    if role == "serial":
        seconds = values * DAY + _EXCEL_EPOCH
    else:
        seconds = values / next((scale for scale in (1, 1e3, 1e6) if values[0] < 5e9 * scale), 1e9)
    if (np.abs(seconds) > 1e10).any():
        raise ModelError(unreadable_stamp(table, int(np.argmax(np.abs(seconds))), (column,)))
    return np.round(seconds).astype(np.int64)


def _numbers(table: Table, column: int, highest: float, whole: bool = True) -> np.ndarray:
    values = column_numbers(table, column).values[: table.rows]
    fits = (values >= 0) & (values <= highest) & ((values == np.round(values)) | (not whole))
    if not fits.all():
        row = int(np.argmin(fits))
        message = f"`{table.cell(row, column)}` makes no sense as `{shown(table.headers[column])}`"
        raise ModelError(table.remark("error", message, row, column, "`time = none` takes the rows in order"))
    return values.astype(np.int64) if whole else values


def _from_parts(table: Table, parts: dict[str, int], clocks: list[int]) -> tuple[tuple[int, ...], Parsed]:
    columns = tuple(parts[part] for part in ("year", "month", "day") if part in parts)
    month, day = _numbers(table, parts["month"], 12), _numbers(table, parts["day"], 31)
    year = np.full(table.rows, 2000 if ((month == 2) & (day == 29)).any() else 2001)
    if "year" in parts:
        year = _numbers(table, parts["year"], 9999)
    midnight, real = dates.calendar_days(year, month, day)
    if not real.all():
        raise ModelError(unreadable_stamp(table, int(np.argmin(real)), columns))
    if not clocks:
        return columns, Parsed(Moments(midnight, np.full(table.rows, NO_OFFSET)), length="day")
    days = np.datetime_as_string(midnight.astype("datetime64[s]"), unit="D").tolist()
    try:
        texts = [
            f"{date} {clock.strip() or EXACT}"
            for date, clock in zip(days, table.cells(clocks[0]), strict=True)
        ]
        return (*columns, clocks[0]), dates.parse_dates(texts, None)
    except dates.Unreadable as failure:
        raise ModelError(unreadable_stamp(table, failure.args[0], (clocks[0],))) from None


def _with_hours(table: Table, days: Parsed, parts: dict[str, int]) -> tuple[Parsed, bool]:
    """The dates with their columns of hours and minutes, and whether the hours are numbered from 1."""
    hours = _numbers(table, parts["hour"], 24)
    minutes = _numbers(table, parts["minute"], 60) if "minute" in parts else np.zeros_like(hours)
    if table.format == "EPW":  # hour 1, minute 15 is the quarter hour that ends at 00:15
        minutes = np.where(minutes == 0, 0, minutes - 60) if np.ptp(minutes) else minutes * 0
    walls = days.start.wall + hours * HOUR + minutes * 60
    numbered = bool(hours.min() >= 1 and hours.max() == 24 and not minutes.any())
    return Parsed(Moments(walls, days.start.offset), has_24=bool(hours.max() == 24)), numbered


def no_stamps(table: Table, steps: int) -> Diagnostic:
    hint = '`time = "..."` names the column with the stamps, and `time = none` takes the rows in order'
    message = (
        f"no dates were found in {table.name}, so {table.rows:,} rows cannot be matched to {steps:,} steps"
    )
    return error(message, hint=hint)

"""Stamps from columns of dates and times: a start, and perhaps an end, each in one column or two."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.data.calendar.zone_words import StatedZone, zone_in
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells import dates
from hubdsl.data.cells.dates import NO_OFFSET, Moments, Parsed
from hubdsl.data.cells.headers import name_for
from hubdsl.data.cells.table import JOINT, Table, shown
from hubdsl.data.time.marks import says_end
from hubdsl.data.time.stamp_numbers import numbers_up_to
from hubdsl.data.time.time_columns import TimeColumns, first_cells, time_columns, unreadable_stamp
from hubdsl.diagnostics import Diagnostic, ModelError, listing, note, warning

_EXCEL_EPOCH = -25569 * DAY
_MIDNIGHT = re.compile(rf"[T ]00?:00(?::00(?:\.0+)?)?(?= *(?:{JOINT}|$))")
_OF_THE_RECORD = re.compile(r"publish|creat|updated|modified|exported|issued", re.I)

Columns = tuple[int, ...]


def from_texts(table: Table, found: TimeColumns, remarks: list[Diagnostic]) -> tuple[Columns, Parsed]:
    starts, ends = _starts_and_ends(table, found)
    first = max(starts, key=lambda column: _merit(table, found, column))
    if len(starts) > 1 and not table.conventions.publisher:
        remarks.append(_about_other_stamps(table, first, [column for column in starts if column != first]))
    end_clocks = [column for column in found.clocks if says_end(table.headers[column])]
    start_clocks = [column for column in found.clocks if column not in end_clocks] or end_clocks
    columns = _with_clock(table, found, first, start_clocks)
    parsed = _parse(table, found.roles[first], columns)
    end_columns = _end_columns(table, found, columns, ends, end_clocks)
    if parsed.end is not None:
        return columns, parsed
    if not end_columns:
        return columns, parsed if table.across else _with_closing_midnights(parsed)
    return tuple(dict.fromkeys(columns + end_columns)), _with_ends(table, found, columns, end_columns)


def _about_other_stamps(table: Table, chosen: int, others: list[int]) -> Diagnostic:
    """Other stamps under the same header are those of a second table beside the first."""
    header = table.headers[chosen]
    for column in others:
        if table.headers[column] == header and table.cells(column) != table.cells(chosen):
            message = f"{table.name} seems to have tables side by side, whose stamps differ"
            message += f"; all its rows are matched by `{name_for(table, chosen)}`"
            hint = f'for the other table, declare the file again with `time = "{name_for(table, column)}"`'
            return warning(message, hint=hint)
    names = listing(shown(table.headers[column]) for column in others[:5])
    message = f"the rows of {table.name} are matched by `{shown(header)}`, not by {names}"
    return note(message, hint='`time = "..."` names the column')


def _starts_and_ends(table: Table, found: TimeColumns) -> tuple[list[int], list[int]]:
    ends = [column for column in found.dated if says_end(table.headers[column])]
    starts = [column for column in found.dated if column not in ends] or [ends.pop(0)]
    days = first_cells(table, starts[0])
    ends_are_finer = ends and not found.clocks and found.roles[starts[0]] == "date" != found.roles[ends[0]]
    if ends_are_finer and len(set(days)) < len(days):  # the day of each row, and the time at which it ends
        return ends, []
    if table.options.time and len(starts) == 2 and not ends:
        return starts[:1], starts[1:]
    return starts, [] if table.across else ends


def _merit(table: Table, found: TimeColumns, column: int) -> tuple[bool, ...]:
    """More is better: it has a time of day, varies, is not the time of publishing, and needs no zone."""
    cells, header, is_date = first_cells(table, column), table.headers[column], found.roles[column] == "date"
    timed = not is_date or bool(found.clocks)
    absolute = zone_in(header) == StatedZone("UTC") or bool(re.search(r"(Z|:00[-+][0-9:]+)$", cells[0]))
    varies = len(set(table.cells(column, 2000))) > 1 or (is_date and timed)
    of_values = not _OF_THE_RECORD.search(header)
    return of_values or not found.parts.keys() & {"hour", "period"}, timed, varies, of_values, absolute


def _with_clock(table: Table, found: TimeColumns, column: int, clocks: list[int]) -> Columns:
    """The column, and the first of `clocks` if it has no time of day itself."""
    lacks_clock = found.roles[column] == "date"
    if found.roles[column] == "serial" and clocks:
        lacks_clock = not (_counted(table, column, "serial") % DAY).any()
    if found.roles[column] == "stamp" and clocks:
        lacks_clock = all(_MIDNIGHT.search(cell) for cell in table.cells(column))
    return (column, *clocks[:1]) if lacks_clock else (column,)


def _end_columns(
    table: Table, found: TimeColumns, start: Columns, ends: list[int], clocks: list[int]
) -> Columns:
    clocks = [column for column in clocks if column not in start]
    zones = None, zone_in(table.headers[start[0]])
    ends = [column for column in ends if zone_in(table.headers[column]) in zones]
    if len(set(first_cells(table, start[0]))) > 2:  # an end that every row has is that of the download
        ends = [column for column in ends if len(set(first_cells(table, column))) > 1]
    if not ends and not (clocks and len(start) > 1):
        return ()
    columns = _with_clock(table, found, ends[0] if ends else start[0], clocks)
    return () if len(columns) < len(start) and found.roles[columns[0]] == "date" else columns


def _with_ends(table: Table, found: TimeColumns, start: Columns, end: Columns) -> Parsed:
    both = _parse(table, found.roles[start[0]], start, end)
    (starts, ends), offsets = np.split(both.start.wall, 2), np.split(both.start.offset, 2)
    if end[0] == start[0]:
        ends = dates.end_of_day_clock(starts, ends - starts // DAY * DAY)
    repeated = None if both.repeated is None else both.repeated[: table.rows]
    return attrs.evolve(
        both,
        start=Moments(starts, offsets[0]),
        end=Moments(ends, offsets[1]),
        has_24=False,
        repeated=repeated,
    )


def _with_closing_midnights(parsed: Parsed) -> Parsed:
    """`00:00` or `23:59` under the same date's `23:30` and `23:45` is 24:00, if every midnight stands so."""
    wall = parsed.start.wall
    closing = wall % DAY >= DAY - 60 if (wall % DAY).all() else wall % DAY == 0
    midnights = np.flatnonzero(closing)
    if not len(midnights) or midnights[0] < 2:
        return parsed
    moves = closing * (DAY - wall % DAY)
    step = wall[midnights - 1] - wall[midnights - 2]
    if not ((step > 0) & (step <= HOUR) & (wall[midnights - 1] + step == (wall + moves)[midnights])).all():
        return parsed
    return attrs.evolve(parsed.moved(moves), has_24=True)


def _parse(table: Table, role: str, columns: Columns, more: Columns = ()) -> Parsed:
    """The stamps in `columns` and then those in `more`, read with one order of day and month."""
    if role in ("unix", "serial") and len(columns) == 1:
        walls = np.concatenate([_counted(table, column, role) for column in (columns[0], *more[:1])])
        return Parsed(Moments(walls, np.full(len(walls), 0 if role == "unix" else NO_OFFSET)))
    texts = _texts(table, columns) + (_texts(table, more) if more else [])
    bare_days = role == "date" and dates.is_day_without_year(texts[0])
    try:
        if bare_days:
            days = dates.parse_dates(
                [f"{text.strip()} 0:00" for text in texts], _date_order(table, columns[0])
            )
            return attrs.evolve(days, length="day")
        return dates.parse_dates(texts, _date_order(table, columns[0]))
    except dates.Unreadable as failure:
        second, row = divmod(failure.args[0], table.rows)
        raise ModelError(unreadable_stamp(table, row, more if second else columns)) from None
    except dates.Ambiguous as failure:
        row = failure.args[0] % table.rows
        orders = ["day_first", "month_first", "year_first"][: 2 + failure.args[1]]
        hint = f"say {listing((f'dates = {order}' for order in orders), 'or')}"
        message = f"`{table.cell(row, columns[0])}` is ambiguous: day or month could be first"
        raise ModelError(table.remark("error", message, row, columns[0], hint)) from None


def _texts(table: Table, columns: Columns) -> list[str]:
    texts = table.cells(columns[0])
    if len(columns) == 1:
        return texts
    if time_columns(table).roles[columns[0]] == "serial":
        texts = np.datetime_as_string(_counted(table, columns[0], "serial").astype("datetime64[s]")).tolist()
    joined, day = [], ""
    for text, clock in zip(
        _MIDNIGHT.sub("", JOINT.join(texts)).split(JOINT), table.cells(columns[1]), strict=True
    ):
        day = text.strip() or day  # a sheet may give each date only once
        clock = clock.strip()
        clock = f"{clock[:2]}:{clock[2:]}" if len(clock) == 4 and clock.isdigit() else clock
        joined.append(f"{day} {clock}" if clock else "")
    return joined


def _date_order(table: Table, column: int) -> str | None:
    header = " ".join(table.names(column)).lower()
    stated = "day_first" if re.search(r"(dd|tt)\W?mm", header) and "yymm" not in header else None
    stated = "month_first" if re.search(r"(?<![yj]\W)mm\Wdd\Wyy", header) else stated
    return table.options.dates or stated or _publishers_order(table, column)


def _publishers_order(table: Table, column: int) -> str | None:
    """Unless a spreadsheet has saved the file with the dates the other way round."""
    usual = table.conventions.dates
    if usual and re.match(r"\s*\d\d?[-/.]\d", table.cell(0, column)):
        month = r"\d\d?[-/]" if usual == "day_first" else ""
        beyond = rf"(?:^|{JOINT})\s*(?:{month}(?:1[3-9]|[23]\d)[-/]" + (r"|\d\d?\.)" if not month else ")")
        return None if re.search(beyond, str(table.columns[column])) else usual
    return usual


def _counted(table: Table, column: int, role: str) -> Seconds:
    values = numbers_up_to(table, column, 1e19, whole=False)
    if role == "serial":
        seconds = values * DAY + _EXCEL_EPOCH
    else:
        seconds = values / next((scale for scale in (1, 1e3, 1e6) if values[0] < 5e9 * scale), 1e9)
    if (np.abs(seconds) > 1e10).any():
        raise ModelError(unreadable_stamp(table, int(np.argmax(np.abs(seconds))), (column,)))
    return np.round(seconds).astype(np.int64)

"""The stamps of a table as the file has them: one time for each row, what it marks, and its zone."""

from __future__ import annotations

import re

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.zone_words import StatedZone, zone_in
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds, distinct, is_zone
from hubdsl.data.cells import dates
from hubdsl.data.cells.dates import HOURS_AHEAD, Parsed
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.time.marks import marks_of, reason_for_ends
from hubdsl.data.time.stamp_numbers import Numbering, from_parts, numbers_up_to, within_days
from hubdsl.data.time.stamp_texts import from_texts
from hubdsl.data.time.time_columns import TimeColumns, time_columns
from hubdsl.diagnostics import Diagnostic, ModelError, note, warning

_ZONE_COLUMN = re.compile(r"tz|(time[ _]?zone|zeitzone)( von)?", re.I)
_REPEAT_COLUMN = re.compile(r"(dst|repeated[ _]?hour)([ _]?flag)?", re.I)


@attrs.frozen(eq=False)
class Stamps:
    columns: tuple[int, ...]
    parsed: Parsed
    numbering: Numbering | None
    marks: str  # "start", "middle" or "end"
    zone: StatedZone | None
    offsets: Seconds | None  # by row, from a column that says `EST` or `EDT`
    typical: bool
    diagnostics: tuple[Diagnostic, ...]
    about_marks: tuple[Diagnostic, ...]  # these do not concern a meter's readings


def read_stamps(table: Table) -> Stamps:
    """Only for a table that `has_stamps`."""
    return table.remembered("stamps", lambda: _read(table))


def times_of_day(table: Table) -> tuple[int, Seconds] | None:
    """For a table without dates: its column of clock times or hour numbers, in seconds."""
    found = time_columns(table)
    try:
        for column in found.clocks:
            texts = [f"2001-01-01 {cell}" for cell in table.cells(column)]
            return column, dates.parse_dates(texts, None).start.wall
        if "hour" in found.parts and table.headers[found.parts["hour"]].casefold() in ("hour", "stunde"):
            return found.parts["hour"], numbers_up_to(table, found.parts["hour"], 1e9) * HOUR
    except (dates.Unreadable, ModelError):
        pass
    return None


def _read(table: Table) -> Stamps:
    found = time_columns(table)
    remarks: list[Diagnostic] = []
    columns, parsed = from_texts(table, found, remarks) if found.dated else from_parts(table, found)
    numbering, doubts = None, []
    if table.across and table.across.next_day.any():
        parsed = parsed.moved(DAY * table.across.next_day[: table.rows])
        if not table.conventions.stamps:
            remarks.append(note(f"the columns after midnight in {table.name} are read as the next day's"))
    if counts := _counts_within_days(found, parsed):
        said_to_end = (table.options.stamps or table.conventions.stamps) == "end"
        said_to_end |= bool(reason_for_ends(table, counts))
        more, parsed, numbering = within_days(table, parsed, found.parts, said_to_end)
        columns += more
        doubts = _about_numbers(table, more[0], parsed, numbering, said_to_end)
    marks, about_marks = ("end", doubts) if numbering else marks_of(table, columns, parsed)
    if parsed.repeated is None:
        parsed = attrs.evolve(parsed, repeated=_flagged_as_repeated(table))
    labels = _zone_labels(table)
    typical = table.options.typical
    return Stamps(
        columns,
        parsed,
        numbering,
        marks,
        _stated_zone(table, columns, parsed, labels),
        _offsets(labels),
        (table.conventions.typical or parsed.yearless) if typical is None else typical,
        tuple(remarks),
        tuple(about_marks or (doubts if marks == "start" else ())),
    )


def _counts_within_days(found: TimeColumns, parsed: Parsed) -> tuple[int, ...]:
    """The columns that number the hours or periods, if the stamps so far are only days."""
    columns = tuple(found.parts[part] for part in ("hour", "count", "period") if part in found.parts)
    if not columns or parsed.end is not None or parsed.length == "month":
        return ()
    wall = parsed.start.wall  # a sheet or a frame gives each date a time of 00:00
    days_repeat = not (wall % DAY).any() and len(distinct(wall)) < len(wall)
    return (
        columns
        if days_repeat or (parsed.length and (columns[0] != found.parts.get("period") or len(wall) == 1))
        else ()
    )


def _about_numbers(
    table: Table, column: int, parsed: Parsed, numbering: Numbering | None, said_to_end: bool
) -> list[Diagnostic]:
    if numbering and numbering.lengths is not None:
        minutes = numbering.lengths.min() // 60
        return [note(f"{table.name} numbers the periods of each day, which are read as {minutes} min long")]
    if numbering and not said_to_end:
        return [note(f"{table.name} counts hours from 1 to 24, so hour 1 is read as 00:00 to 01:00")]
    clock = parsed.start.wall % DAY
    if numbering or table.options.stamps or clock.min() != HOUR or (clock % HOUR).any():
        return []
    message = f"`{shown(table.headers[column])}` in {table.name} begins at 1, which is read as 01:00 to 02:00"
    return [
        warning(message, hint="if it is the day's first hour, say `stamps = end`; or else `stamps = start`")
    ]


def _cells_under(table: Table, header: re.Pattern[str]) -> list[str]:
    columns = [column for column, name in enumerate(table.headers) if header.fullmatch(name)]
    return [cell.strip() for cell in table.cells(columns[0])] if columns else []


def _flagged_as_repeated(table: Table) -> NDArray[np.bool_] | None:
    flags = np.array(
        [cell.lower() in ("y", "yes", "true", "1") for cell in _cells_under(table, _REPEAT_COLUMN)]
    )
    return flags if flags.any() else None


def _zone_labels(table: Table) -> list[str]:
    return _cells_under(table, _ZONE_COLUMN)


def _offsets(labels: list[str]) -> Seconds | None:
    ahead = {label: HOURS_AHEAD.get(label.lower()) for label in set(labels)}
    if len(ahead) < 2 or None in ahead.values():
        return None
    return np.array([ahead[label] for label in labels], dtype=np.int64) * HOUR


def _stated_zone(
    table: Table, columns: tuple[int, ...], parsed: Parsed, labels: list[str]
) -> StatedZone | None:
    """By the stamps' headers or cells, else by the publisher, a title, or a column of zones."""
    names = [name for column in columns for name in table.names(column)]
    if stated := next(filter(None, map(zone_in, [*names, parsed.zone or ""])), None):
        return stated
    if "local" in table.headers[columns[0]].lower():
        return None
    if table.conventions.zone or table.stated_zone:
        return StatedZone(table.conventions.zone) if table.conventions.zone else table.stated_zone
    known = sorted(set(labels))
    if len(known) == 1 and is_zone(known[0]):
        return StatedZone(known[0])
    return zone_in(known[0]) if 0 < len(known) <= 2 else None

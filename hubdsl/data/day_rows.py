"""The option `across`: a table with a row a day and a column for each interval, as one series."""

from __future__ import annotations

import itertools
import re

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.zones import DAY, HOUR
from hubdsl.data.cells.dates import Parsed, Unreadable, parse_dates
from hubdsl.data.cells.day_columns import DayColumns, columns_for_a_25th_hour, day_columns
from hubdsl.data.cells.headers import folded, unit_of_header
from hubdsl.data.cells.kinds import Kind, kind
from hubdsl.data.cells.table import JOINT, Across, Table, shown
from hubdsl.data.formats.unpacking import check_cells
from hubdsl.diagnostics import ModelError, error, listing
from hubdsl.limits import Limits

_MOST_INTERVALS = 300  # of five minutes; among shorter ones, 23:59 is no way to write midnight
_USUAL_COUNT = {25: 24, 50: 48, 100: 96, 300: 288}  # by that of the day on which the clocks go back


def series_across(table: Table) -> list[DayColumns]:
    """The sets of columns that run through a day, without those of words, such as a flag for each value."""

    def has_numbers(found: DayColumns) -> bool:
        return any(kind(table.cell(0, column)) is Kind.NUMBER for column in found.columns)

    found = day_columns(table.headers)
    return list(filter(has_numbers, found)) or found if len(found) > 1 else found


def _series_named(table: Table, name: str) -> DayColumns:
    choices = series_across(table)
    if not choices:
        hint = "`across` needs headers such as `00:15`, `00:00-00:15`, `1` or `H1`"
        raise ModelError(error(f"{table.name} has no column for each interval of a day", hint=hint))
    named = [each for each in choices if folded(each.wording or "value") == folded(name)]
    if len(named or choices) > 1:
        options = (f'across = "{shown(each.wording or "value")}"' for each in choices[:8])
        message = f"{table.name} has {len(choices)} columns for each interval of a day"
        raise ModelError(error(message, hint=f"say which is meant: {listing(options, 'or')}"))
    return (named or choices)[0]


def unrolled(table: Table, name: str, limits: Limits) -> Table:
    """A row for each cell: the other columns of its row, its interval, and its value."""
    found = _with_plain_labels(_series_named(table, name))
    found = _in_order_of_time(table, found) or found
    of_intervals = {column for each in (found, *day_columns(table.headers)) for column in each.columns}
    others = sorted(set(range(len(table.headers))) - of_intervals)
    count = table.rows * len(found.columns)
    check_cells(table.name, count, 0, count * (len(others) + 2), limits)
    size = sum(len(table.columns[column]) for column in others) * len(found.columns)
    limits.check("unpacked_size", size, f"bytes needed to hold a row for each interval of {table.name}")

    labels, (next_day, ends) = found.labels, _course_of_day(found)
    cells = list(itertools.chain.from_iterable(zip(*map(table.cells, found.columns), strict=True)))
    empty = np.fromiter(map(_is_empty, cells), bool, count)
    kept = np.flatnonzero(~(empty & np.tile(_is_extra(found), table.rows)))
    rows, intervals = np.divmod(kept, len(found.columns))
    made = [
        JOINT.join(map(texts.__getitem__, at.tolist())) for texts, at in ((labels, intervals), (cells, kept))
    ]
    unit = table.units[found.columns[0]] or unit_of_header(name)
    hourly = re.match(r"h\b|he\b|hr|hour|stunde|h?ora|heure|uur", found.wording, re.I)
    label = "time of day" if not found.numbered else "hour" if hourly else "period"
    return attrs.evolve(
        table,
        headers=(*(table.headers[column] for column in others), label, name),
        aliases=(),
        units=(*(table.units[column] for column in others), None, unit),
        columns=(*(table.taken(column, rows) for column in others), *made),
        rows=len(kept),
        lines=table.lines_of(rows),
        empty_lines=(),
        across=Across(tuple(others), np.array(found.columns)[intervals], found.numbered, next_day[intervals]),
        conventions=attrs.evolve(table.conventions, stamps="end") if ends else table.conventions,
    )


def _with_plain_labels(found: DayColumns) -> DayColumns:
    """A last `23:59` is midnight. Times that run on to 25:00 count from midnight, as periods do."""
    labels = found.labels
    if len(labels) <= _MOST_INTERVALS and labels[-1] in ("23:59", "23:59:59"):
        return attrs.evolve(found, labels=(*labels[:-1], "24:00"))
    clocks = [re.fullmatch("([0-9]+):([0-9]+)(?::00)?", label) for label in labels]
    seconds = [int(clock[1]) * HOUR + int(clock[2]) * 60 for clock in clocks if clock]
    step, count = (DAY + HOUR) // len(labels), len(labels)
    runs_on = any(seconds == [(n + first) * step for n in range(count)] for first in (0, 1))
    if count in _USUAL_COUNT and runs_on and seconds[-1] > DAY:
        return _numbered(found.columns)
    return found


def _numbered(columns: tuple[int, ...]) -> DayColumns:
    return DayColumns(columns, tuple(str(n + 1) for n in range(len(columns))), True, "")


def _in_order_of_time(table: Table, found: DayColumns) -> DayColumns | None:
    """The columns as periods, if under the headers of 24 hours a row has an hour more or an hour less."""
    extra = columns_for_a_25th_hour(table.headers)
    if not extra or table.options.stamps or table.options.cumulative or not _spans_the_day(found):
        return None
    columns = (*found.columns, *(column for column in extra if column < len(table.headers)))
    filled = np.array([[not _is_empty(cell) for cell in table.cells(column)] for column in columns])
    usual, short = len(found.columns), len(found.columns) - len(extra)
    if filled[usual:].any():
        return _numbered(columns)
    has_short_day = (filled[:short].all(axis=0) & ~filled[short:].any(axis=0)).any()
    return _numbered(found.columns) if has_short_day else None


def _spans_the_day(found: DayColumns) -> bool:
    """Whether the labels rise evenly from the day's first interval, by its start or by its end."""
    count = len(found.labels)
    if found.numbered:
        return [label.lstrip("0") for label in found.labels] == [str(n + 1) for n in range(count)]
    parsed = _clocks(found)
    starts, step = np.arange(count) * (DAY // count), DAY // count
    return parsed is not None and any(
        (parsed.start.wall % DAY == (starts + late) % DAY).all() for late in (0, step * (parsed.end is None))
    )


def _clocks(found: DayColumns) -> Parsed | None:
    try:
        return parse_dates([f"1970-01-01 {label}" for label in found.labels], None)
    except Unreadable:  # told with the stamps, at its place
        return None


def _is_empty(cell: str) -> bool:
    return cell.strip() in ("", "-")


def _course_of_day(found: DayColumns) -> tuple[NDArray[np.bool_], bool]:
    """By column, whether it comes after midnight, and whether the labels are ends.

    They are ends if they count from 1, or run up to midnight. A gas day runs past it.
    """
    next_day = np.zeros(len(found.labels), dtype=bool)
    if found.numbered:
        return next_day, min(int(re.sub(r"\D", "", label)) for label in found.labels) == 1
    if (parsed := _clocks(found)) is None:
        return next_day, False
    clocks = parsed.start.wall
    falls = np.flatnonzero(np.diff(clocks) < -HOUR)
    if len(falls) == 1 and clocks[-1] < clocks[0]:
        next_day[falls[0] + 1 :] = True
    times = clocks + DAY * next_day
    return next_day, parsed.end is None and bool(times.min() > 0 and times.max() == DAY)


def _is_extra(found: DayColumns) -> list[bool]:
    """By column, whether only the day on which the clocks go back has it."""
    plain = [re.sub(r"(?<=[0-9]) ?(?:[abx*]|dst)(?!m)", "", label.lower()) for label in found.labels]
    first = {label: index for index, label in reversed(list(enumerate(plain)))}
    usual = _USUAL_COUNT.get(len(plain), len(plain)) if len(first) == len(plain) else len(plain)
    return [first[label] < index or (found.numbered and index >= usual) for index, label in enumerate(plain)]

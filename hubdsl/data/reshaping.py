"""The options `only` and `across`, which make one row a time out of long and wide tables."""

from __future__ import annotations

import itertools
import re

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.zones import DAY, HOUR
from hubdsl.data.cells.dates import Unreadable, parse_dates
from hubdsl.data.cells.day_columns import DayColumns, day_columns
from hubdsl.data.cells.headers import VALUE_NAME, find_column, folded, unit_of_cell, unit_of_header
from hubdsl.data.cells.table import EXACT, JOINT, Across, Column, Table, number_cell, shown
from hubdsl.data.formats.unpacking import check_cells
from hubdsl.diagnostics import ModelError, did_you_mean, error, listing
from hubdsl.limits import Limits

_UNIT_COLUMN = re.compile(r"units?|uom|unit[ _]of[ _]measure\w*|einheit|eenheid|unit[eé]|unidade?", re.I)
_USUAL_COUNT = {25: 24, 50: 48, 100: 96, 300: 288}  # by that of the day on which the clocks go back


def reshaped(table: Table, limits: Limits) -> Table:
    for name, values in table.options.only:
        table = _with_rows(table, _rows_with(table, name, values))
    if table.options.across:
        table = _unrolled(table, table.options.across, limits)
    return _with_units_from_cells(table)


def _rows_with(table: Table, name: str, values: tuple[str | float, ...]) -> NDArray[np.intp]:
    column = find_column(table, name)
    cells = table.cells(column)
    known = list(dict.fromkeys(cells))
    kept: set[str] = set()
    for value in values:
        text = value if isinstance(value, str) else number_cell(float(value)).removeprefix(EXACT)
        matches = [cell for cell in known if _plain(cell) == text] or [
            cell for cell in known if _is_same(_plain(cell), value)
        ]
        if not matches:
            choices = [shown(cell) for cell in known[:2000]]
            hint = did_you_mean(text[:100], choices) or f"it has {listing(choices[:12])}"
            place = f"column `{shown(table.headers[column])}` of {table.name}"
            raise ModelError(error(f"no row has `{shown(text)}` in {place}", hint=hint))
        kept.update(matches)
    return np.flatnonzero(np.fromiter(map(kept.__contains__, cells), bool, table.rows))


def _plain(cell: str) -> str:
    return cell.removeprefix(EXACT).strip()


def _is_same(cell: str, value: str | float) -> bool:
    if isinstance(value, str):
        return folded(cell) == folded(value)
    try:
        return float(cell.replace(",", ".")) == value
    except ValueError:
        return False


def _taken(table: Table, column: int, rows: NDArray[np.intp]) -> Column:
    stored = table.columns[column]
    if not isinstance(stored, str):
        return stored[rows]
    return JOINT.join(map(table.cells(column).__getitem__, rows.tolist()))


def _lines(table: Table, rows: NDArray[np.intp]) -> NDArray[np.int64]:
    return rows + 1 if table.lines is None else table.lines[rows]


def _with_rows(table: Table, rows: NDArray[np.intp]) -> Table:
    columns = tuple(_taken(table, column, rows) for column in range(len(table.columns)))
    return attrs.evolve(table, columns=columns, rows=len(rows), lines=_lines(table, rows), empty_lines=())


def _unrolled(table: Table, name: str, limits: Limits) -> Table:
    """A row for each cell: the other columns of its row, its interval, and its value."""
    found = day_columns(table.headers)
    if found is None:
        hint = "`across` needs headers such as `00:15`, `00:00-00:15`, `1` or `H1`"
        raise ModelError(error(f"{table.name} has no column for each interval of a day", hint=hint))
    others = sorted(set(range(len(table.headers))) - set(found.columns))
    count = table.rows * len(found.columns)
    check_cells(table.name, count, 0, count * (len(others) + 2), limits)
    size = sum(len(table.columns[column]) for column in others) * len(found.columns)
    limits.check("unpacked_size", size, f"bytes needed to hold a row for each interval of {table.name}")

    labels, (next_day, ends) = found.labels, _course_of_day(found)
    cells = list(itertools.chain.from_iterable(zip(*map(table.cells, found.columns), strict=True)))
    empty = np.fromiter((cell.strip() in ("", "-") for cell in cells), bool, count)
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
        columns=(*(_taken(table, column, rows) for column in others), *made),
        rows=len(kept),
        lines=_lines(table, rows),
        empty_lines=(),
        across=Across(tuple(others), np.array(found.columns)[intervals], found.numbered, next_day[intervals]),
        conventions=attrs.evolve(table.conventions, stamps="end") if ends else table.conventions,
    )


def _course_of_day(found: DayColumns) -> tuple[NDArray[np.bool_], bool]:
    """By column, whether it comes after midnight, and whether the labels are ends.

    They are ends if they count from 1, or run up to midnight. A gas day runs past it.
    """
    next_day = np.zeros(len(found.labels), dtype=bool)
    if found.numbered:
        return next_day, min(int(re.sub(r"\D", "", label)) for label in found.labels) == 1
    try:
        parsed = parse_dates([f"1970-01-01 {label}" for label in found.labels], None)
    except Unreadable:  # told with the stamps, at its place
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


def _with_units_from_cells(table: Table) -> Table:
    """A column that names one unit in all its rows gives it to the values, or else to the column before."""
    units = list(table.units)
    for column, header in enumerate(table.headers):
        if column and _UNIT_COLUMN.fullmatch(header):
            named = {cell.strip() for cell in set(table.cells(column))} - {"", "-"}
            values = [n for n, name in enumerate(table.headers) if VALUE_NAME.fullmatch(name)]
            target = -1 if table.across else values[0] if len(values) == 1 else column - 1
            units[target] = units[target] or (unit_of_cell(named.pop()) if len(named) == 1 else None)
    return table if tuple(units) == table.units else attrs.evolve(table, units=tuple(units))

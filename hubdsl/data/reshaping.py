"""One row a time out of long and wide tables: the option `only`, and then `across`."""

from __future__ import annotations

import re

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.cells.headers import VALUE_NAME, find_column, folded, unit_of_cell
from hubdsl.data.cells.table import EXACT, Table, number_cell, shown
from hubdsl.data.day_rows import unrolled
from hubdsl.diagnostics import Diagnostic, ModelError, did_you_mean, listing, warning
from hubdsl.limits import Limits

_UNIT_COLUMN = re.compile(r"units?|uom|unit[ _]of[ _]measure\w*|einheit|eenheid|unit[eé]|unidade?", re.I)


def reshaped(table: Table, limits: Limits) -> Table:
    for name, values in table.options.only:
        table = _with_values(table, name, values)
    if table.options.across:
        table = unrolled(table, table.options.across, limits)
    return _with_units_from_cells(table)


def _with_values(table: Table, name: str, values: tuple[str | float, ...]) -> Table:
    """One of several values may be absent, as a register for weekdays is from a Sunday's file."""
    column = find_column(table, name)
    cells = table.cells(column)
    known = list(dict.fromkeys(cells))
    kept: set[str] = set()
    absent: list[Diagnostic] = []
    for value in values:
        text = value if isinstance(value, str) else number_cell(float(value)).removeprefix(EXACT)
        matches = [cell for cell in known if _plain(cell) == text] or [
            cell for cell in known if _is_same(_plain(cell), value)
        ]
        if not matches:
            choices = [shown(cell) for cell in known[:2000]]
            hint = did_you_mean(text[:100], choices) or f"it has {listing(choices[:12])}"
            place = f"column `{shown(table.headers[column])}` of {table.name}"
            absent.append(warning(f"no row has `{shown(text)}` in {place}", hint=hint))
        kept.update(matches)
    if not kept:
        raise ModelError(attrs.evolve(absent[0], severity="error"))
    rows = np.flatnonzero(np.fromiter(map(kept.__contains__, cells), bool, table.rows))
    return attrs.evolve(_with_rows(table, rows), diagnostics=(*table.diagnostics, *absent))


def _plain(cell: str) -> str:
    return cell.removeprefix(EXACT).strip()


def _is_same(cell: str, value: str | float) -> bool:
    if isinstance(value, str):
        return folded(cell) == folded(value)
    try:
        return float(cell.replace(",", ".")) == value
    except ValueError:
        return False


def _with_rows(table: Table, rows: NDArray[np.intp]) -> Table:
    columns = tuple(table.taken(column, rows) for column in range(len(table.columns)))
    return attrs.evolve(table, columns=columns, rows=len(rows), lines=table.lines_of(rows), empty_lines=())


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

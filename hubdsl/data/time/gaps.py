"""Cells without a value: the error that shows them, or what fills them."""

from __future__ import annotations

import numpy as np

from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.cells.numbers import Numbers, is_number
from hubdsl.data.cells.table import Table, shown
from hubdsl.diagnostics import Diagnostic, note
from hubdsl.text import counted

FILL_HINT = "to fill gaps, give the data the option `gaps = interpolate`, `gaps = hold` or `gaps = 0`"


def gap_error(table: Table, column: int, row: int, step: str, count: int) -> Diagnostic:
    cell, name = table.cell(row, column), shown(table.headers[column])
    what = f"`{cell}`" if cell else "an empty cell"
    message = f"column `{name}` has a gap in {step}: {what}" + (
        f", the first of {count:,}" if count > 1 else ""
    )
    hint = FILL_HINT + (f"; if {cell} is a true value, say `missing = none`" if is_number(cell) else "")
    return table.remark("error", message, row, column, hint)


def unreadable_error(table: Table, column: int, numbers: Numbers, row: int) -> Diagnostic:
    cell = table.cell(row, column)
    hint = f'if it marks a gap, say `missing = "{cell}"`'
    if is_number(cell):
        unit = f"`{numbers.unit}` as their" if numbers.unit else "no"
        hint = f"the column's numbers have `{numbers.decimal or '.'}` as their decimal mark, and {unit} unit"
    message = f"`{cell}` in column `{shown(table.headers[column])}` cannot be read as a number"
    return table.remark("error", message, row, column, hint)


def filled(method: str, times: Floats, values: Floats, at: Floats) -> Floats:
    """Values for the times `at`; NaN where the method has no neighbour to go by."""
    known = ~np.isnan(values)
    times, values = times[known], values[known]
    if not len(times):
        return np.full(len(at), np.nan)
    if method == "interpolate":
        return np.interp(at, times, values, left=np.nan, right=np.nan)
    before = np.searchsorted(times, at, side="right") - 1
    return np.where(before >= 0, values[before], np.nan)


def unfillable_hint(method: str | float) -> str:
    needs = "on each side" if method == "interpolate" else "before it"
    return f"`gaps = {method}` needs a value {needs}; a number, as in `gaps = 0`, fills any gap"


def fill_note(table: Table, column: int, count: int) -> Diagnostic:
    method = table.options.gaps
    how = {"interpolate": "by interpolation", "hold": "with the value before"}.get(
        str(method)
    ) or f"with {method:g}"
    return note(
        f"filled {counted(count, 'gap')} in column `{shown(table.headers[column])}` of {table.name} {how}"
    )

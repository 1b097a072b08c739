"""The cells of a table of members, which has no time axis: each as a text, as a number, and as a place."""

from __future__ import annotations

import itertools
import math

import numpy as np

from hubdsl.data.cells.headers import folded
from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.cells.table import EXACT, Table, number_cell, shown
from hubdsl.diagnostics import Source, Span

_SHOWN_CELLS = 12  # of a row that is no line of text


def texts(table: Table, column: int) -> list[str]:
    return table.remembered(
        ("texts", column), lambda: [cell.removeprefix(EXACT).strip() for cell in table.cells(column)]
    )


def name_column(table: Table) -> int:
    """The first that holds anything: a sheet may have a margin."""
    named = (
        n for n, header in enumerate(table.headers) if header != f"column {n + 1}" or any(texts(table, n))
    )
    return next(named, 0)


def is_text(table: Table, row: int, column: int) -> bool:
    """Whether the cell is neither a number nor a gap. In a column of words, `none` is a word too."""
    numbers = column_numbers(table, column)
    is_words = table.remembered(
        ("words", column), lambda: numbers.unreadable.any() and np.isnan(numbers.values).all()
    )
    return bool(is_words or numbers.unreadable[row])


def number(table: Table, row: int, column: int) -> float | None:
    """None for a text, and for a gap that the option `gaps` does not fill."""
    value = float(column_numbers(table, column).values[row])
    if not math.isnan(value):
        return value
    fill = table.options.gaps
    return None if isinstance(fill, str) or is_text(table, row, column) else fill


def rows_with(table: Table, column: int, value: str | float, *, is_exact: bool) -> list[int]:
    def index(fold: bool) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for row, text in enumerate(texts(table, column)):
            found.setdefault(folded(text) if fold else text, []).append(row)
        return found

    text = value if isinstance(value, str) else number_cell(float(value)).removeprefix(EXACT)
    rows = table.remembered(("rows", column), lambda: index(False)).get(text, [])
    if rows or is_exact:
        return rows
    if not isinstance(value, str):
        return [row for row, own in enumerate(column_numbers(table, column).values) if own == value]
    return table.remembered(("folded rows", column), lambda: index(True)).get(folded(text), [])


def row_span(table: Table, row: int) -> Span:
    """The row's line. A sheet or a frame is shown as if it were a text, with its rows as the lines."""
    source, starts = table.remembered("as text", lambda: _as_text(table))
    line = _line(table, row)
    return Span(source, starts[line - 1], starts[line] - 1)


def _line(table: Table, row: int) -> int:
    return row + 1 if table.lines is None else int(table.lines[row])


def _as_text(table: Table) -> tuple[Source, list[int]]:
    source = table.source
    if source is None:
        lines = [""] * _line(table, table.rows - 1)
        columns = (texts(table, column) for column in range(len(table.headers))[:_SHOWN_CELLS])
        for row, cells in enumerate(zip(*columns, strict=True)):
            lines[_line(table, row) - 1] = ", ".join(map(shown, cells))
        sheet = f", sheet `{shown(table.sheet)}`" if table.sheet else ""
        source = Source(table.name + sheet, "\n".join(lines))
    return source, [0, *itertools.accumulate(len(line) + 1 for line in source.text.split("\n"))]

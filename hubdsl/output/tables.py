"""Writes tables as CSV, xlsx or Parquet. Text stays text: no spreadsheet reads it as a formula."""

from __future__ import annotations

import csv
import functools
import io
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.diagnostics import UsageError, error, listing

FORMATS = ("csv", "xlsx", "parquet")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_EXCEL_DAY_OF_1970 = 25_569
_CELLS_AT_A_TIME = 200_000


@attrs.frozen(eq=False)
class Times:
    """A column of the steps' starts on a dated horizon, so many times over."""

    horizon: Horizon
    repeats: int = 1

    def __len__(self) -> int:
        return self.horizon.steps * self.repeats

    @property
    def seconds(self) -> zones.Seconds:
        assert self.horizon.edges is not None
        return np.tile(self.horizon.edges[:-1], self.repeats)


Column = Sequence[Any] | np.ndarray | Times  # None and NaN are empty cells
Table = Mapping[str, Column]  # by heading
Writer = Callable[[Path], object]


def table_files(tables: Mapping[str, Table], format: str, workbook: str = "result") -> dict[str, Writer]:
    """What writes each file, by its name: one file a table, or one workbook with a sheet for each."""
    if format not in FORMATS:
        raise UsageError(error(f"there is no format `{format}`", None, f"use {listing(FORMATS, 'or')}"))
    if format == "xlsx":
        return {f"{workbook}.xlsx": functools.partial(_write_xlsx, tables)}
    write = _write_csv if format == "csv" else _write_parquet
    return {f"{name}.{format}": functools.partial(write, table) for name, table in tables.items()}


def check_sheet(name: str, rows: int, columns: int) -> None:
    """Raises if a table does not fit on a sheet. `rows` does not count the headings."""
    if rows >= _SHEET_ROWS or columns > _SHEET_COLUMNS:
        size = f"{rows:,} rows" if rows >= _SHEET_ROWS else f"{columns:,} columns"
        hint = f"xlsx takes {_SHEET_ROWS - 1:,} rows and {_SHEET_COLUMNS:,} columns; write CSV or Parquet"
        raise UsageError(error(f"the table `{name}` has {size}, too many for a sheet", None, hint))


def _length(table: Table) -> int:
    return len(next(iter(table.values()), ()))


def _rows(columns: Sequence[Any], text: Callable[[str], str] = str) -> Iterator[tuple[Any, ...]]:
    """Plain values, a block at a time: a year of a hundred sites would not fit as Python objects."""

    def plain(cells: Any) -> list[Any]:
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fi" and np.isfinite(cells).all():
            return list(cells.tolist())
        return [text(c) if isinstance(c, str) else c if c is not None and c == c else None for c in cells]

    block = max(1, _CELLS_AT_A_TIME // max(1, len(columns)))
    for first in range(0, len(columns[0]) if columns else 0, block):
        yield from zip(*(plain(column[first : first + block]) for column in columns), strict=True)


def _inert(text: str) -> str:
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula else text


def _write_csv(table: Table, path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        _fill_csv(csv.writer(file), table)


def csv_text(table: Table) -> str:
    """The table as CSV with line feeds, for standard output."""
    text = io.StringIO()
    _fill_csv(csv.writer(text), table)
    return text.getvalue().replace("\r\n", "\n").removesuffix("\n")


def _fill_csv(writer: Any, table: Table) -> None:
    columns = [(c.horizon.stamps() or []) * c.repeats if isinstance(c, Times) else c for c in table.values()]
    writer.writerow(map(_inert, table))
    writer.writerows(_rows(columns, _inert))


def _write_parquet(table: Table, path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def array(column: Column) -> Any:
        if isinstance(column, Times):
            return pa.array(column.seconds, pa.timestamp("s", column.horizon.zone))
        return pa.array(column, from_pandas=True)

    with path.open("wb") as file:
        pq.write_table(pa.table({heading: array(column) for heading, column in table.items()}), file)


def _write_xlsx(tables: Mapping[str, Table], path: Path) -> None:
    import xlsxwriter

    for name, table in tables.items():
        check_sheet(name, _length(table), len(table))
    options = {"constant_memory": True, "use_zip64": True, "tmpdir": path.parent}
    try:
        with xlsxwriter.Workbook(path, options) as book:
            for name, table in tables.items():
                _fill_sheet(book, book.add_worksheet(name), table)
    except xlsxwriter.exceptions.FileCreateError as failure:
        raise failure.args[0] from None  # the OSError behind it


def _fill_sheet(book: Any, sheet: Any, table: Table) -> None:
    bold, clock = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    columns: list[Any] = []
    for number, (heading, column) in enumerate(table.items()):
        if isinstance(column, Times):  # a sheet knows no zones, so it gets the local clock
            columns.append(
                zones.to_wall(column.seconds, column.horizon.zone) / zones.DAY + _EXCEL_DAY_OF_1970
            )
            sheet.set_column(number, number, 17, clock)
        else:
            columns.append(column)
            texts = [cell for cell in column[:100] if isinstance(cell, str)]
            sheet.set_column(number, number, min(50, max(10, *(len(t) + 2 for t in [heading, *texts]))))
        sheet.write_string(0, number, heading, bold)
    sheet.freeze_panes(1, 0)
    for row, cells in enumerate(_rows(columns), start=1):
        for number, cell in enumerate(cells):
            if isinstance(cell, bool | np.bool_):
                sheet.write_boolean(row, number, bool(cell))
            elif isinstance(cell, str) or (cell is not None and math.isinf(cell)):
                sheet.write_string(row, number, str(cell))
            elif cell is not None:
                sheet.write_number(row, number, cell)

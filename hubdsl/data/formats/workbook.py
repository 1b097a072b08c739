"""The rows of one sheet of an xlsx, xls or ods workbook."""

from __future__ import annotations

import collections
import datetime as dt
import decimal
import io
import re
import zipfile
from collections.abc import Iterator

import numpy as np

from hubdsl.data.cells.table import EXACT, JOINT, number_cell, shown
from hubdsl.data.formats.layout import Row
from hubdsl.data.formats.ods_extent import ods_extents
from hubdsl.data.formats.unpacking import check_cells, choose, damaged_as
from hubdsl.data.formats.xls_extent import xls_extents
from hubdsl.diagnostics import Diagnostic, ModelError, error, listing, warning
from hubdsl.limits import Limits, check_memory

_DENSE_CELL_BYTES = 48  # the reader makes room for every cell up to the farthest one
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)""")
_SHARED_USE = re.compile(rb"""\st\s*=\s*["']s["'][^<>]{0,200}>\s*<[\w:]*v>\s*([0-9]{1,9})""")
_SHARED_START = re.compile(rb"<(?:\w+:)?si[\s>/]")


def workbook_format(archive: zipfile.ZipFile) -> str | None:
    names = archive.namelist()
    if any(name.lower().endswith("workbook.xml") for name in names):
        return "xlsx"
    return "ods" if {"mimetype", "content.xml"} <= set(names) else None


def cell_text(value: object) -> str:
    """A typed cell as text that reads back in one way only."""
    if isinstance(value, str):
        return value.replace(JOINT, " ").replace(EXACT, " ")
    if isinstance(value, float | np.floating | np.bool_ | decimal.Decimal):
        return "" if value != value else number_cell(float(value))
    if isinstance(value, bool | int):
        return str(int(value))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return "" if value is None else cell_text(str(value))


def read_sheet(
    raw: bytes, archive: zipfile.ZipFile | None, name: str, wanted: str | int | None, limits: Limits
) -> tuple[str, Iterator[Row], tuple[Diagnostic, ...]]:
    """An xls workbook is no archive."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with damaged_as(name, "a workbook" if archive else "an xls workbook"):
        if archive is None:
            _check_sheets(*xls_extents(raw), name, limits)
        elif workbook_format(archive) == "ods":
            _check_sheets(*ods_extents(archive.read("content.xml")), name, limits)
        else:
            _check_extent(archive, name, limits)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [choose([sheet.name for sheet in sheets], wanted, "sheet", name)]
        filled = [sheet for sheet in map(book.get_sheet_by_name, names) if sheet.height]
        if not filled:
            raise ModelError(
                error(f"{name} is empty" if wanted is None else f"sheet `{wanted}` of {name} is empty")
            )
        sheet = next((sheet for sheet in filled if _has_numbers(sheet.to_python(nrows=200))), filled[0])
        cells = sheet.to_python(skip_empty_area=False)
    remarks = []
    if len(filled) > 1:
        hint = f'choose with `sheet = "..."` from {listing(shown(other.name) for other in filled[:12])}'
        remarks.append(
            warning(f"{name} has {len(filled)} sheets, and `{shown(sheet.name)}` is read", hint=hint)
        )
    return sheet.name, ((n, list(map(cell_text, row))) for n, row in enumerate(cells, 1)), tuple(remarks)


def _has_numbers(rows: list[list]) -> bool:
    return sum(any(isinstance(cell, float | int) for cell in row) for row in rows) > 1


def _check_sheets(extents: list[tuple[int, int]], text_bytes: int, name: str, limits: Limits) -> None:
    for rows, columns in extents:
        check_cells(name, rows, columns, rows * columns, limits)
    needed = text_bytes + sum(rows * columns for rows, columns in extents) * _DENSE_CELL_BYTES
    limits.check("unpacked_size", needed, f"bytes needed to hold the cells of {name}")
    check_memory(needed, name)


def _check_extent(archive: zipfile.ZipFile, name: str, limits: Limits) -> None:
    """A small file can hold one far cell, or use one long text a million times."""
    check_memory(2 * max(member.file_size for member in archive.infolist()), name)  # it is copied once
    shared = b"".join(archive.read(n) for n in archive.namelist() if n.lower().endswith("sharedstrings.xml"))
    starts = [found.start() for found in _SHARED_START.finditer(shared)] + [len(shared)]
    if stated := re.search(rb"""uniqueCount\s*=\s*["']([0-9]{1,30})""", shared[:2000]):
        limits.check("unpacked_size", int(stated[1]) * _DENSE_CELL_BYTES, f"bytes for the texts of {name}")
    needed = 0
    for member in archive.infolist():
        content = archive.read(member)
        if b"sheetData" not in content:
            continue
        rows, columns = _extent(content)
        check_cells(name, rows, columns, rows * columns, limits)
        uses = collections.Counter(int(found[1]) for found in _SHARED_USE.finditer(content))
        needed += sum(count * (starts[n + 1] - starts[n]) for n, count in uses.items() if n + 1 < len(starts))
        needed += rows * columns * _DENSE_CELL_BYTES
        limits.check("unpacked_size", needed, f"bytes needed to hold the cells of {name}")


def _extent(content: bytes) -> tuple[int, int]:
    """The farthest row and column that hold anything; cells that are only formatted do not count."""
    content = re.sub(rb"<(?:c|row)\s[^<>]{0,300}/>", b"", content)
    rows, letters, placed = 0, {b""}, 0
    for start in range(0, len(content), 1 << 22):
        found = _REFERENCE.findall(content, start, start + (1 << 22) + 64)
        cells = [pair for pair in found if pair[0]]
        rows = max([rows, *(int(digits[:18]) for digits in {digits for _, digits in cells or found})])
        letters |= {column for column, _ in cells}
        placed += len(cells)
    columns = max(sum((c - 64) * 26**n for n, c in enumerate(word[:12].upper()[::-1])) for word in letters)
    # A cell that does not state its place follows the one before it.
    if placed < content.count(b"</c>") + content.count(b":c>"):
        lines = re.split(rb"</(?:\w+:)?row>", content)
        return rows + len(lines), columns + max(
            len(re.findall(rb"<(?:\w+:)?c[\s>/]", line)) for line in lines
        )
    return rows, columns

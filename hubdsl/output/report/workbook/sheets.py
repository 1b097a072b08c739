"""Lays a report's sections out on sheets. Users' text is only ever written as a string."""

from __future__ import annotations

import math
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hubdsl.output.key_figures import Listing, Subheading
from hubdsl.output.numbers import WrittenNumber, as_written
from hubdsl.output.report.parts import Block, Chart, Picture, Remarks, Report, Section, Tile
from hubdsl.output.report.style import FAINT, GRID, SLATE
from hubdsl.output.report.workbook.charts import CHART_ROWS, ChartData, is_drawable
from hubdsl.solving.outline import Matrix
from hubdsl.text import printable, width

_LONGEST_NAME = 28  # of a sheet; Excel allows 31, and a number may be added
_NARROWEST, _WIDEST, _LETTERS_A_LINE = 14, 44, 120  # letters
_LINE_HEIGHT = 15  # points
_MARK = "A report made with hubdsl"


def is_a_report(path: Path) -> bool:
    """False for a workbook of data, and for a report that a spreadsheet has saved, with someone's changes."""
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as file:
            properties = file.read(100_000).decode()
    except (OSError, KeyError, ValueError, zipfile.BadZipFile):
        return False
    stamps = re.findall(r'W3CDTF">([^<]*)<', properties)  # created and modified
    return _MARK in properties and len(set(stamps)) == 1


def write_workbook(report: Report, path: Path) -> None:
    import xlsxwriter

    try:
        with xlsxwriter.Workbook(path, {"in_memory": True, "nan_inf_to_errors": True}) as book:
            book.set_properties({"title": printable(report.title), "comments": _MARK})
            sections = _sections(report)
            sheets = [_SheetWriter(book, section.title) for section in sections]
            data = ChartData(book)
            for sheet, section in zip(sheets, sections, strict=True):
                if sheet is sheets[0]:
                    sheet.paragraph(report.title, bold=True, font_size=18)
                    sheet.paragraph(report.subtitle, font_color=FAINT)
                    sheet.blocks(report.tiles, data)
                sheet.paragraph(section.title, bold=True, font_size=14)
                sheet.paragraph(section.note, font_color=FAINT)
                sheet.blocks(section.blocks, data)
                sheet.finish()
    except xlsxwriter.exceptions.FileCreateError as failure:
        raise failure.args[0] from None


def _sections(report: Report) -> list[Section]:
    """Those with something that a sheet can hold."""

    def fits(block: Block) -> bool:
        return is_drawable(block) if isinstance(block, Chart) else not isinstance(block, Picture)

    found = [Section(s.title or "Summary", list(filter(fits, s.blocks)), s.note) for s in report.sections]
    return [section for number, section in enumerate(found) if section.blocks or not number]


def _listed(matrix: Matrix) -> Listing:
    rows = [[name, *map(as_written, cells)] for name, cells in zip(matrix.rows, matrix.cells, strict=True)]
    return Listing(matrix.title, matrix.columns, rows, note=matrix.note)


def number_format(cell: WrittenNumber) -> str:
    """Shows the value as the page does."""
    digits = cell.split()[0].removesuffix("%")
    if "e" in digits:
        pattern = "0.0E+00"
    else:
        decimals = len(digits.partition(".")[2])
        pattern = "#,##0" + "." * bool(decimals) + "0" * decimals
    unit = re.sub(r'["\\;]', "", printable(cell.unit))
    return pattern + "%" if cell.is_share else f'{pattern}" {unit}"' if unit else pattern


class _SheetWriter:
    def __init__(self, book: Any, title: str) -> None:
        name = stem = re.sub(r"[][:*?/\\']", " ", printable(title))[:_LONGEST_NAME].strip() or "Sheet"
        while name.casefold() in {sheet.name.casefold() for sheet in book.worksheets()}:
            name = f"{stem} {len(book.worksheets())}"
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self.widths: dict[int, int] = {}
        self.paragraphs: list[tuple[int, str, dict[str, Any]]] = []
        self.formats: dict[str, Any] = {}

    def blocks(self, blocks: Sequence[Block], data: ChartData) -> None:
        for block in (_listed(block) if isinstance(block, Matrix) else block for block in blocks):
            match block:
                case Tile():
                    unit = " ".join(filter(None, (block.unit, f"({block.note})" * bool(block.note))))
                    self.cells(
                        [block.label, block.value],
                        1,
                        bold=True,
                        font_color="#b45309" if block.is_warning else "#000000",
                    )
                    self.sheet.write_string(self.row - 1, 2, printable(unit), self.format(indent=1))
                    continue
                case Listing():
                    self.row += 1
                    self.cells([block.title, *block.headings], block.labels, bold=True, bg_color=GRID)
                    for cells in block.rows:
                        self.cells(cells, block.labels, bold=isinstance(cells[0], Subheading))
                    if block.total:
                        self.cells(block.total, block.labels, bold=True, top=1, top_color=SLATE)
                    self.paragraph(block.note, font_color=FAINT)
                case Remarks():
                    self.row += 1
                    self.paragraph(block.title, bold=True)
                    for line in block.lines:
                        self.paragraph(line)
                case Chart():
                    for drawn in data.charts(block):
                        self.sheet.insert_chart(self.row, 0, drawn, {"object_position": 2})
                        self.row += CHART_ROWS
            self.row += 1
        self.row += 1

    def format(self, **look: Any) -> Any:
        if (key := repr(look)) not in self.formats:
            self.formats[key] = self.book.add_format(look)
        return self.formats[key]

    def cells(self, cells: Sequence[str], labels: int, **look: Any) -> None:
        for column, cell in enumerate(cells):
            look |= {"align": "left" if column < labels else "right", "valign": "top"}
            if isinstance(cell, WrittenNumber):
                self.sheet.write_number(
                    self.row, column, cell.value, self.format(num_format=number_format(cell), **look)
                )
            else:
                self.sheet.write_string(
                    self.row, column, printable(cell), self.format(text_wrap=True, **look)
                )
            self.widths[column] = max(self.widths.get(column, _NARROWEST), min(_WIDEST, width(cell) + 3))
        if (lines := math.ceil((max(map(width, cells)) + 3) / _WIDEST)) > 1:
            self.sheet.set_row(self.row, _LINE_HEIGHT * lines)
        self.row += 1

    def paragraph(self, words: str, **look: Any) -> None:
        """Written at the end, when the widths of the columns that it spans are known."""
        if words:
            self.paragraphs.append((self.row, printable(words), look))
            self.row += 1

    def finish(self) -> None:
        while sum(self.widths.values()) < _LETTERS_A_LINE - _NARROWEST or len(self.widths) < 2:
            self.widths[len(self.widths)] = _NARROWEST
        for column, letters in self.widths.items():
            self.sheet.set_column(column, column, letters)
        for row, words, look in self.paragraphs:
            wrapped, size = self.format(text_wrap=True, valign="top", **look), look.get("font_size", 11) / 11
            self.sheet.merge_range(row, 0, row, len(self.widths) - 1, "", wrapped)
            self.sheet.write_string(row, 0, words, wrapped)
            lines = math.ceil(size * width(words) / sum(self.widths.values()))
            self.sheet.set_row(row, _LINE_HEIGHT * size * lines)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(9)  # A4
        self.sheet.fit_to_pages(1, 0)

"""A table that has been cut into cells, and the way back from a cell to its place in the file."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.calendar.zone_words import StatedZone
from hubdsl.data.options import Options
from hubdsl.diagnostics import Diagnostic, Label, Severity, Source, Span

# A column of text is one string with JOINT between its cells: a tenth of the memory of a list.
JOINT = "\0"
# Stands before a number that was stored as a number, so that its point cannot be a thousands mark.
EXACT = "\x01"
Column = str | Floats
_LATELY = 8  # one model may read a table on a few horizons: by steps, by days, and finer for the sun
_Result = TypeVar("_Result")


def number_cell(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e19 else EXACT + repr(value)


def shown(text: str, longest: int = 60) -> str:
    """A text from a file, safe to put in a message."""
    text = "".join(c if c.isprintable() else " " for c in text.replace(EXACT, "").strip()[: longest + 1])
    return text if len(text) <= longest else text[:longest] + "…"


@attrs.frozen
class Conventions:
    """What a file's publisher fixes, and its cells do not say."""

    publisher: str | None = None
    zone: str | None = None
    station: bool = False  # the zone tells where the weather was measured
    offset_before: tuple[int, int] | None = None  # before this year, stamps are so many seconds ahead of UTC
    stamps: str | None = None
    stamps_vary: bool = False  # `stamps` holds only if the first or the last row bears it out
    dates: str | None = None
    typical: bool = False
    whole_hours: bool = False  # a stamp names the hour in which it lies
    minutes_within_hour: bool = False  # hour 1, minute 15 is 00:15
    on_change: bool = False  # there is a row for each change, which lasts until the next
    markers: tuple[str, ...] = ()  # texts that mark a gap
    gap_thresholds: tuple[float, ...] = ()  # by column, the value from which a number marks a gap


@attrs.frozen(eq=False)
class Across:
    """Where a table's cells were before `across`. Its last two columns are the interval and the series."""

    kept: tuple[int, ...]  # by column before those two: its column in the file
    origins: NDArray[np.intp]  # by row: the column of its value in the file
    numbered: bool  # the intervals have numbers, not times of day
    next_day: NDArray[np.bool_]  # by row: its time of day comes after the midnight that ends its date


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Table:
    name: str
    headers: tuple[str, ...]
    units: tuple[str | None, ...]
    columns: tuple[Column, ...]
    rows: int
    options: Options
    format: str
    aliases: tuple[tuple[str, ...], ...] = ()  # by column: its other names, from a header of several lines
    across: Across | None = None
    conventions: Conventions = Conventions()
    stated_zone: StatedZone | None = None  # by a line above or below the table
    zone_mention: tuple[str, StatedZone | None] | None = None  # such a line that leaves it open, and its zone
    states_ends: bool = False  # such a line says that stamps mark ends
    diagnostics: tuple[Diagnostic, ...] = ()

    source: Source | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    lines: NDArray[np.int64] | None = None  # by row: its line in the file, or its row in the sheet
    header_line: int | None = None
    titles: tuple[tuple[int, tuple[str, ...]], ...] = ()  # the lines above the header
    footer: tuple[tuple[int, tuple[str, ...]], ...] = ()
    empty_lines: tuple[tuple[int, int], ...] = ()  # those between rows, each as (next row, line)
    _memory: dict[Hashable, Any] = attrs.field(factory=dict, init=False)

    def __repr__(self) -> str:
        return f"Table({self.name!r}, {self.rows} rows, {len(self.headers)} columns)"

    @property
    def footer_line(self) -> int | None:
        return self.footer[0][0] if self.footer else None

    def names(self, column: int) -> tuple[str, ...]:
        return self.headers[column], *(self.aliases[column] if column < len(self.aliases) else ())

    def file_column(self, row: int, column: int) -> int:
        if self.across is None:
            return column
        return self.across.kept[column] if column < len(self.across.kept) else int(self.across.origins[row])

    def remembered(self, key: Hashable, work: Callable[[], _Result]) -> _Result:
        if key not in self._memory:
            self._memory[key] = work()
        return self._memory[key]

    def lately_remembered(self, kind: str, key: Hashable, work: Callable[[], _Result]) -> _Result:
        """Keeps only the latest few of this kind, as a controller asks for another horizon in each cycle."""
        latest: dict[Hashable, _Result] = self.remembered(kind, dict)
        if key not in latest:
            latest[key] = work()
        for old in list(latest)[:-_LATELY]:
            latest.pop(old, None)
        return latest[key]

    def cells(self, column: int, count: int | None = None) -> list[str]:
        count = self.rows if count is None else min(count, self.rows)
        stored = self.columns[column]
        if isinstance(stored, str):
            return stored.split(JOINT, count)[:count]
        return ["" if value != value else number_cell(value) for value in stored[:count].tolist()]

    def taken(self, column: int, rows: NDArray[np.intp]) -> Column:
        stored = self.columns[column]
        if not isinstance(stored, str):
            return stored[rows]
        return JOINT.join(map(self.cells(column).__getitem__, rows.tolist()))

    def lines_of(self, rows: NDArray[np.intp]) -> NDArray[np.int64]:
        return rows + 1 if self.lines is None else self.lines[rows]

    def cell(self, row: int, column: int) -> str:
        return shown(self.cells(column, row + 1)[row])

    def line_name(self, line: int) -> str:
        return f"line {line}" if self.source else f"row {line}"

    def row_name(self, row: int) -> str:
        return self.line_name(row + 1 if self.lines is None else int(self.lines[row]))

    def place(self, row: int, column: int | None = None) -> str:
        """`prices.csv, line 7`, or `prices.xlsx, sheet `2025`, cell C7`."""
        if self.sheet is None or self.lines is None:
            return f"{self.name}, {self.row_name(row)}"
        cell = self.row_name(row)
        if column is not None:
            cell = f"cell {_letters(self.file_column(row, column))}{self.lines[row]}"
        return f"{self.name}, sheet `{shown(self.sheet)}`, {cell}"

    def labels(self, row: int, column: int | None = None, text: str = "") -> tuple[Label, ...]:
        if self.source is None or self.lines is None:
            return ()
        column = None if column is None else self.file_column(row, column)
        return (Label(cell_span(self.source, int(self.lines[row]), self.separator or "", column), text),)

    def line_labels(self, line: int | None, text: str = "") -> tuple[Label, ...]:
        return (Label(cell_span(self.source, line), text),) if self.source and line else ()

    def remark(
        self, severity: Severity, message: str, row: int, column: int | None = None, hint: str | None = None
    ) -> Diagnostic:
        """A message about one cell or row, which ends with its place."""
        return Diagnostic(severity, f"{message} ({self.place(row, column)})", self.labels(row, column), hint)


def cell_span(source: Source, line: int, separator: str = "", column: int | None = None) -> Span:
    text, start = source.text, 0
    for _ in range(line - 1):
        start = text.find("\n", start) + 1
    end = text.find("\n", start)
    end = len(text) if end < 0 else end
    if column is None or separator in ("", " "):
        return Span(source, start, end)
    cell = re.compile(rf' *"[^"]*"[^{re.escape(separator)}]*|[^{re.escape(separator)}]*')
    for index in range(column + 1):
        found = cell.match(text, start, end)
        stop = found.end() if found else end
        if index < column:
            start = min(stop + 1, end)
    return Span(source, stop - len(text[start:stop].lstrip(" ")), stop)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)

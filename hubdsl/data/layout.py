"""Finds the table among the lines of a file or sheet: titles, header, units, body and footer.

Nothing between the header and the last row is dropped or shifted without a word. A footer can be
left out freely, since a model that needed those rows then finds its data too short.
"""

from __future__ import annotations

import collections
import enum
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from hubdsl.data.dates import ZEROED, could_be_stamp
from hubdsl.data.grid import EXACT, JOINT, shown
from hubdsl.data.headers import unit_of_cell, unit_of_header
from hubdsl.data.numbers import GAP_TEXTS, SHEET_ERRORS, is_number
from hubdsl.data.options import Options

Row = tuple[int, list[str]]  # a line's number and its cells
_SAMPLE_ROWS, _SAMPLE_RUN = 2000, 40
_CELLS_AT_ONCE = 50_000
_TOTAL = re.compile(r"\s*((grand |sub)?totals?|sum|summe|gesamt\w*|average|mean|mittel(wert)?)\s*:?\s*", re.I)
_BESIDE_UNITS = re.compile(r"[-\s]*|\s*[\[(].*|.*(yy|jj|hh|utc|unit|einheit).*", re.I)
_RULER = re.compile(r"[-=_+:\s]*")


class Kind(enum.Enum):
    BLANK, GAP, NUMBER, STAMP, TEXT = range(5)


VALUES = (Kind.NUMBER, Kind.STAMP)


class Malformed(Exception):
    """A line (or None), what is wrong, and a hint."""


def kind(cell: str) -> Kind:
    return _kind_of_shape(cell.translate(_SHAPE)) if len(cell) < 400 else Kind.TEXT


_SHAPE = dict.fromkeys([*ZEROED, ord("0")], "1")


@functools.lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    word = shape.strip().casefold()
    if word in GAP_TEXTS or word == "#div/1!":
        return Kind.GAP if word else Kind.BLANK
    return Kind.NUMBER if is_number(shape) else Kind.STAMP if could_be_stamp(shape) else Kind.TEXT


def is_comment(cells: list[str]) -> bool:
    first = cells[0].strip() if cells else ""
    # A spreadsheet writes `#N/A` for an error, and `####` for a number that is too wide.
    overflow = len(first) > 2 and not first.strip("#")
    return first.startswith(("#", "//")) and first.casefold() not in SHEET_ERRORS and not overflow


def _is_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()


@attrs.frozen
class _Line:
    number: int
    cells: list[str]
    kinds: list[Kind]

    @property
    def bearing(self) -> bool:
        return any(k in VALUES for k in self.kinds) or Kind.TEXT not in self.kinds

    @property
    def indent(self) -> int:
        return next(column for column, k in enumerate(self.kinds) if k is not Kind.BLANK)

    def kind_at(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.kinds) else Kind.BLANK


@attrs.define
class _Block:
    """A run of lines with values, and the lines above it: perhaps the table."""

    above: list[_Line]
    body: list[_Line]
    roles: dict[int, Kind] = attrs.field(factory=dict)  # the columns that hold numbers or stamps
    key: int = 0  # the first column that holds anything
    header: _Line | None = None
    units: _Line | None = None

    def find_roles(self) -> None:
        lines = self.body[len(self.body) // 3 :]
        self.key = min((line.indent for line in lines), default=0)
        for column in range(max((len(line.kinds) for line in lines), default=0)):
            count = collections.Counter(line.kind_at(column) for line in lines)
            values = count[Kind.NUMBER] + count[Kind.STAMP] + count[Kind.GAP]
            if values and values >= count[Kind.TEXT]:
                self.roles[column] = Kind.STAMP if count[Kind.STAMP] > count[Kind.NUMBER] else Kind.NUMBER

    def find_header(self) -> None:
        self.find_roles()
        while len(self.body) > 1 and not self._is_data(self.body[0]):
            self.above.append(self.body.pop(0))
        covering = [line for line in self.above if self._covers(line)]
        if len(covering) > 1 and self.is_units(covering[-1]):
            self.units = covering.pop()
        self.header = covering[-1] if covering else None

    def _is_data(self, line: _Line) -> bool:
        stamps = [line.kind_at(column) for column, role in self.roles.items() if role is Kind.STAMP]
        if Kind.STAMP in stamps or not self.roles:
            return True
        if self.above and self.is_units(line):
            return False
        if self.above and Kind.NUMBER in line.kinds and self._covers(self.above[-1]):
            numbers = [cell for cell, k in zip(line.cells, line.kinds, strict=True) if k is Kind.NUMBER]
            if not all(cell.strip().isdigit() for cell in numbers):  # unlike `hour,2024,2025`
                return True
        first = line.kind_at(min(self.roles))
        return first is not Kind.TEXT and (first is not Kind.BLANK or bool(self.above))

    def _covers(self, line: _Line) -> bool:
        """Whether the line names enough columns; the first may well have no name."""
        columns = [column for column in self.roles if column != self.key] or [self.key]
        named = sum(line.kind_at(column) is not Kind.BLANK for column in columns)
        return 2 * named >= len(columns) and not _RULER.fullmatch("".join(line.cells))

    def is_units(self, line: _Line) -> bool:
        units = [unit_of_cell(cell) for cell in line.cells]
        others = [cell for cell, unit in zip(line.cells, units, strict=True) if not unit]
        return any(units) and all(_BESIDE_UNITS.fullmatch(cell[:100]) for cell in others)

    def weight(self) -> tuple[bool, float]:
        """Lines such as `Latitude;45.7` weigh little against rows that begin with a value."""
        rows = sum(
            1 if line.kind_at(self.key) in VALUES or Kind.STAMP in line.kinds else 0.01 for line in self.body
        )
        return self.header is not None or rows >= _SAMPLE_RUN / 2, rows

    def continues(self, earlier: _Block) -> bool:
        """Whether only a stray line or a repeated header parts the two."""
        if earlier.header is None or not earlier.roles:
            return False
        if self.header is None or self.header.cells == earlier.header.cells:
            return True
        return list(self.roles) == [self.key] and self.header.kinds.count(Kind.TEXT) == 1


def _sample(rows: Iterator[Row], options: Options) -> tuple[list[Row], list[_Line]]:
    markers = {marker.strip().casefold() for marker in options.missing or () if isinstance(marker, str)}
    taken: list[Row] = []
    lines: list[_Line] = []
    run = 0
    for number, cells in rows:
        taken.append((number, cells))
        if not _is_blank(cells) and (number == options.header or not is_comment(cells)):
            kinds = [
                Kind.GAP if markers and cell.strip().casefold() in markers else kind(cell) for cell in cells
            ]
            lines.append(_Line(number, cells, kinds))
            run = run + 1 if lines[-1].bearing and number > (options.header or 0) else 0
        if run >= _SAMPLE_RUN or len(taken) >= _SAMPLE_ROWS + (options.header or 0):
            break
    return taken, lines


def _find_block(lines: list[_Line]) -> _Block:
    blocks: list[_Block] = []
    above: list[_Line] = []
    for bearing, run in itertools.groupby(lines, lambda line: line.bearing):
        if bearing:
            blocks.append(_Block(above, list(run)))
            blocks[-1].find_header()
        else:
            above = list(run)
    if not blocks:
        hint = "name the separator with `separator`, or the header's line with `header`, if it has some"
        raise Malformed(None, "no rows of numbers were found", hint)
    best = max(range(len(blocks)), key=lambda index: (blocks[index].weight(), index))
    while best and blocks[best].continues(blocks[best - 1]):
        best -= 1
    return blocks[best]


def _given_block(lines: list[_Line], header: int) -> _Block:
    block = _Block([], [line for line in lines if line.number > header])
    block.header = next((line for line in lines if line.number == header), None)
    if header and not (block.header and block.body):
        raise Malformed(None, f"line {header} is not a header with rows under it", "lines are counted from 1")
    if len(block.body) > 1 and block.is_units(block.body[0]):
        block.units = block.body.pop(0)
    block.find_roles()
    return block


def _header_in_comment(taken: list[Row], block: _Block) -> _Line | None:
    """`# time,price`, as numpy and gnuplot write it, or a first column called `#`."""
    comments = [row for row in taken if row[0] < block.body[0].number and is_comment(row[1])]
    if not comments:
        return None
    number, (first, *rest) = comments[-1]
    width = len(block.body[0].cells)
    cells = rest if len(rest) == width and first.strip() == "#" else [first.lstrip("#/ ") or "#", *rest]
    return _Line(number, cells, []) if len(cells) == width else None


@attrs.define
class _Body:
    """Takes the rows under the header, and keeps them by column."""

    block: _Block
    names: list[str]
    separator: str | None
    width: int  # the usual number of cells
    pieces: list[list[str]]
    lines: list[int] = attrs.field(factory=list)
    empty_lines: list[tuple[int, int]] = attrs.field(factory=list)
    footer: list[Row] = attrs.field(factory=list)

    def read(self, rows: Iterator[Row]) -> None:
        kept, count = self._kept(rows), len(self.pieces)
        while chunk := list(itertools.islice(kept, 1 + _CELLS_AT_ONCE // count)):
            columns = itertools.chain(zip(*chunk, strict=True), itertools.repeat([""] * len(chunk)))
            for pieces, cells in zip(self.pieces, columns, strict=False):
                pieces.append(JOINT.join(cells))

    def _kept(self, rows: Iterator[Row]) -> Iterator[list[str]]:
        width, count, header = self.width, len(self.pieces), self.block.header
        plain_starts = frozenset("0123456789" + EXACT if width <= count else "")
        padding = [""] * (count - width)
        repeated = [line.cells for line in (header, self.block.units) if line]
        first_name = header.cells[0] if header else None
        after_empty = False
        for number, cells in rows:
            plain = len(cells) == width and cells[0][:1] in plain_starts and cells[0] != first_name
            if not plain:
                if _is_blank(cells) and not (count == 1 and cells == [""] and self.separator is not None):
                    self.empty_lines.append((len(self.lines), number))
                    after_empty = True
                    continue
                if cells in repeated or is_comment(cells):
                    continue
                if self._is_foreign(cells):
                    self.footer.append((number, cells))
                    if after_empty and count > 1 and not any(kind(cell) in VALUES for cell in cells):
                        self.footer += itertools.islice(rows, 200)
                        return
                    continue
            for stray in self.footer:
                self.lines.append(stray[0])
                yield self._fitted(*stray)
            self.footer.clear()
            after_empty = False
            self.lines.append(number)
            yield (cells + padding if padding else cells) if plain else self._fitted(number, cells)

    def _label(self, cells: list[str]) -> str:
        return "".join(cells[: self.block.key + 1])

    def _is_foreign(self, cells: list[str]) -> bool:
        """Whether the line is a footer, if no row follows it."""
        key, label = self.block.key, self._label(cells)
        first = kind(label)
        if first in VALUES:
            return False
        if first is Kind.TEXT and (key in self.block.roles or _TOTAL.fullmatch(label)):
            return True
        if first is Kind.BLANK and self.block.roles.get(key) is Kind.STAMP:
            return not any(kind(cell) is Kind.STAMP for cell in cells)
        return first is Kind.TEXT and not any(kind(cell) in (*VALUES, Kind.GAP) for cell in cells)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        count, needed = len(self.pieces), max(self.block.roles, default=0) + 1
        if _TOTAL.fullmatch(self._label(cells)) and self.block.key in self.block.roles:
            raise Malformed(number, "a total stands among the rows", "remove it, or put `#` before it")
        spilt = not _is_blank(cells[count:])
        if len(cells) > self.width:
            named = max(column for column, name in enumerate(["-", *self.names]) if name)
            spilt |= self.block.header is not None and not _is_blank(cells[max(named, needed) :])
            spilt |= self.separator == "," and any(kind(cell) is Kind.NUMBER for cell in cells[needed:])
        short = len(cells) < min(needed, self.width) and any(kind(cell) is Kind.NUMBER for cell in cells)
        if spilt or short:
            hint = "an empty cell keeps its separator, so that no value slips into another column"
            if spilt:
                hint = "every column needs a name in the header, and a cell that holds the separator needs quotes"
            expected = min(self.width, count)
            raise Malformed(
                number, f"a row has {len(cells)} cell{'s' * (len(cells) > 1)}, not {expected}", hint
            )
        return cells[:count] + [""] * (count - len(cells))


def lay_out(
    rows: Iterable[Row],
    options: Options,
    separator: str | None,
    warn: Callable[[int, str], None],
    names: list[str] | None = None,
) -> tuple[dict[str, Any], list[Row]]:
    """The fields of a `Table` that its rows settle, and the footer. `names` stand in for the header's."""
    rows = iter(rows)
    taken, lines = _sample(rows, options)
    block = _find_block(lines) if options.header is None else _given_block(lines, options.header)
    if not block.body:
        raise Malformed(None, "no rows were found", None)
    if block.header is None and options.header is None:
        block.header = _header_in_comment(taken, block)
    header, first = block.header, block.body[0].number
    for line in block.above if header else ():
        ruler = len(line.cells) > 1 and _RULER.fullmatch("".join(line.cells))
        if header and line.number > header.number and line is not block.units and not ruler:
            warn(line.number, f"`{shown(' '.join(line.cells))}` under the header is not read as a row")

    widths = collections.Counter(len(line.cells) for line in block.body)
    named_width = len(header.cells) if header else 0
    width = max(widths, key=lambda n: (widths[n] * (1 + (n == named_width)), -n))
    names = (
        names[:width]
        if names
        else [" ".join(c.replace(EXACT, "").split()) for c in header.cells]
        if header
        else []
    )
    body = _Body(block, names, separator, width, [[] for _ in range(len(names) or width)])
    last_title = max((line.number for line in (header, block.units, *block.above) if line), default=first - 1)
    body.read(itertools.chain((row for row in taken if row[0] > last_title), rows))
    if not body.lines:
        raise Malformed(first, "no rows of numbers were found", None)
    left_out = [
        row
        for row in body.footer
        if len(row[1]) == width > 1 and kind("".join(row[1][: block.key + 1])) in VALUES
    ]
    if left_out:
        warn(body.footer[0][0], "the table ends here, and the rows further down are not read")

    headers = [name or f"column {n}" for n, name in enumerate(names or [""] * width, 1)]
    unit_cells = itertools.chain(block.units.cells if block.units else (), itertools.repeat(""))
    fields = {
        "headers": tuple(headers),
        "units": tuple(
            unit_of_cell(c) or unit_of_header(h) for h, c in zip(headers, unit_cells, strict=False)
        ),
        "columns": tuple(JOINT.join(pieces) for pieces in body.pieces),
        "rows": len(body.lines),
        "lines": np.array(body.lines, dtype=np.int64),
        "header_line": header.number if header else None,
        "footer_line": body.footer[0][0] if body.footer else None,
        "titles": tuple(
            (n, tuple(cells)) for n, cells in taken if n < (header.number if header else first) and cells
        ),
        "empty_lines": tuple(empty for empty in body.empty_lines if empty[0] < len(body.lines)),
    }
    return fields, body.footer

"""Finds where the table begins among the lines of a file or sheet: its titles, header and units."""

from __future__ import annotations

import collections
import itertools
import re
from collections.abc import Iterator

import attrs

from hubdsl.data.cells.day_columns import is_row_a_day
from hubdsl.data.cells.headers import is_unit, unit_of_cell
from hubdsl.data.cells.kinds import VALUES, Kind, kind
from hubdsl.data.cells.numbers import SHEET_ERRORS
from hubdsl.data.cells.table import shown
from hubdsl.data.options import Options

Row = tuple[int, list[str]]  # a line's number and its cells
_SAMPLE_ROWS, _SAMPLE_RUN = 2000, 40
_BESIDE_UNITS = re.compile(r"[-\s]*|\s*[\[(].*|.*(yy|jj|hh|utc|unit|einheit).*", re.I)
# A line under the header may give the type of each column, or how a logger sampled it.
_TYPE_WORD = re.compile(r"string|number|integer|float|double|he|ts|rn|avg|smp", re.I)
_BESIDE_TYPES = re.compile(r"date|time|text|min|max|tot|std|", re.I)
# Market reports begin each line with a letter: comment, header (two spellings), data or trailer.
_RECORD_TAGS, _DATA_TAG = {"C", "H", "I", "D", "T"}, "D"
_MOST_UPPER_LINES = 3
_MANY_NUMBERS = 12  # more than a line of facts about a table has
_YEAR = re.compile(r"\b(?:19|20)[0-9]{2}\b")
RULER = re.compile(r"[-=_+:*\s]*")


class Malformed(Exception):
    """A line (or None), what is wrong, and a hint."""


def is_comment(cells: list[str]) -> bool:
    first = cells[0].strip() if cells else ""
    # A spreadsheet writes `#N/A` for an error, and `####` for a number that is too wide.
    overflow = len(first) > 2 and not first.strip("#")
    return first.startswith(("#", "//")) and first.casefold() not in SHEET_ERRORS and not overflow


def is_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()


def units_in(cells: list[str]) -> list[str | None]:
    """Those of a row of units. With its first cell empty, it may spell them out: `,Power (MW)`."""
    spelt = bool(cells) and not cells[0].strip()
    return [unit_of_cell(cell) or (_spelt_unit(cell) if spelt else None) for cell in cells]


def _spelt_unit(cell: str) -> str | None:
    inside = cell.strip().removesuffix(")").partition("(")[2]  # may list several: `(EUR/MWh, EUR/t)`
    return shown(inside) if is_unit(inside.split(",")[0]) else None


@attrs.frozen
class _FileLine:
    number: int
    cells: list[str]
    kinds: list[Kind]
    is_title: bool = False  # by its tag, whatever it holds

    @property
    def bearing(self) -> bool:
        return not self.is_title and (any(k in VALUES for k in self.kinds) or Kind.TEXT not in self.kinds)

    @property
    def indent(self) -> int:
        return next(column for column, k in enumerate(self.kinds) if k is not Kind.BLANK)

    def kind_at(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.kinds) else Kind.BLANK


@attrs.define
class TableCandidate:
    """A run of lines with values, and the lines above it: perhaps the table."""

    above: list[_FileLine]
    body: list[_FileLine]
    roles: dict[int, Kind] = attrs.field(factory=dict)  # the columns that hold numbers or stamps
    key: int = 0  # the first column that holds anything
    needed: int = 0  # the cells up to the last column that is mostly filled
    header: _FileLine | None = None
    units: _FileLine | None = None
    upper: list[_FileLine] = attrs.field(factory=list)  # more lines of the header, above it
    lower: list[_FileLine] = attrs.field(factory=list)  # and below it
    strays: list[_FileLine] = attrs.field(factory=list)

    @property
    def stamp_columns(self) -> list[int]:
        return [column for column, role in self.roles.items() if role is Kind.STAMP]

    def find_roles(self) -> None:
        last = next((n for n, line in enumerate(self.body[::-1]) if line.kind_at(0) is not Kind.TEXT), 0)
        rows = self.body[: len(self.body) - last]  # without a total, or the titles of what follows
        rows = rows if rows and rows[-1].kind_at(0) is Kind.STAMP else self.body
        has_clocks_above = len(rows) == 2 and is_row_a_day(rows[0].cells)
        lines = rows[len(rows) // 3 + has_clocks_above :]
        self.key = min((line.indent for line in lines), default=0)
        for column in range(max((len(line.kinds) for line in lines), default=0)):
            count = collections.Counter(line.kind_at(column) for line in lines)
            values = count[Kind.NUMBER] + count[Kind.STAMP] + count[Kind.GAP]
            if values and values >= count[Kind.TEXT]:
                self.roles[column] = Kind.STAMP if count[Kind.STAMP] > count[Kind.NUMBER] else Kind.NUMBER
                self.needed = column + 1 if 2 * values > len(lines) else self.needed

    def find_header(self) -> None:
        self.find_roles()
        while len(self.body) > 1 and not self._is_data(self.body[0]):
            self.above.append(self.body.pop(0))
        covering = [index for index, line in enumerate(self.above) if self._covers(line)]
        while len(covering) > 1 and _gives_types(*(self.above[index] for index in covering[-2:])):
            covering.pop()
        if len(covering) > 1 and self._is_units_under(*(self.above[index] for index in covering[-2:])):
            covering.pop()
        if covering:
            self.header = self.above[covering[-1]]
            self.find_upper(self.above[: covering[-1]])
            self.sort_out(self.above[covering[-1] + 1 :])

    def find_upper(self, lines: list[_FileLine]) -> None:
        """The lines of words straight above the header that have a cell for each column."""
        below = self.header
        for line in reversed(lines[-_MOST_UPPER_LINES:]):
            named = any(k is Kind.TEXT for k in line.kinds[self.key + 1 :]) and not line.bearing
            if not (
                below and named and line.number + 1 == below.number and len(line.cells) >= self.needed - 1
            ):
                return
            self.upper.insert(0, below := line)

    def sort_out(self, lines: list[_FileLine]) -> None:
        """The lines between the header and the first values: units, rows that are all gaps, or neither."""
        for index, line in enumerate(lines):
            if self.units is None and self.is_units(line):
                self.units = line
            elif self.header and _gives_types(self.header, line):
                self.lower.append(line)
                self.units = self.units or (line if any(map(unit_of_cell, line.cells)) else None)
            elif self._is_gaps(line):
                self.body[:0] = lines[index:]
                return
            elif len(line.cells) == 1 or not RULER.fullmatch("".join(line.cells)):
                names = self.stamp_columns and not line.bearing and len(line.cells) >= max(self.needed, 2)
                (self.lower if names else self.strays).append(line)

    def _is_gaps(self, line: _FileLine) -> bool:
        if Kind.STAMP in self.roles.values() or len(line.cells) < self.needed:
            return False
        return all(line.kind_at(column) in (Kind.BLANK, Kind.GAP) for column in self.roles)

    def _is_data(self, line: _FileLine) -> bool:
        stamps = [line.kind_at(column) for column, role in self.roles.items() if role is Kind.STAMP]
        if Kind.STAMP in stamps or not self.roles:
            return True
        if stamps and ((self.above and Kind.NUMBER not in line.kinds) or is_row_a_day(line.cells)):
            return False
        if self.above and Kind.NUMBER in line.kinds and self._covers(self.above[-1]):
            numbers = [cell for cell, k in zip(line.cells, line.kinds, strict=True) if k is Kind.NUMBER]
            if not all(cell.strip().isdigit() for cell in numbers):  # unlike `hour,2024,2025`
                return True
        first = line.kind_at(min(self.roles))
        return first is not Kind.TEXT and (first is not Kind.BLANK or bool(self.above))

    def _covers(self, line: _FileLine) -> bool:
        """Whether the line names enough columns; the first may well have no name."""
        columns = [column for column in self.roles if column != self.key] or [self.key]
        named = sum(line.kind_at(column) not in (Kind.BLANK, Kind.GAP) for column in columns)
        return 2 * named >= len(columns) and not RULER.fullmatch("".join(line.cells))

    def is_units(self, line: _FileLine) -> bool:
        units = units_in(line.cells)
        others = [cell for cell, unit in zip(line.cells, units, strict=True) if not unit]
        measured = any(unit for column, unit in enumerate(units) if column in self.roles)
        return measured and all(_BESIDE_UNITS.fullmatch(cell[:100]) for cell in others)

    def _is_units_under(self, header: _FileLine, line: _FileLine) -> bool:
        """Not if the line above is a title such as `Meter;4711`, and this one the header `;Load (kW)`."""
        return self.is_units(line) and (any(map(unit_of_cell, line.cells)) or not header.bearing)

    def is_second_header(self, line: _FileLine) -> bool:
        words = [line.kind_at(column) is Kind.TEXT for column in self.roles]
        return (not line.bearing and self.is_units(line)) or (len(words) > 1 and all(words))

    def weight(self) -> tuple[bool, float]:
        """Lines such as `Latitude;45.7` weigh little against rows that begin with a value."""
        rows = sum(1 if self._is_row(line) else 0.01 for line in self.body)
        return self.header is not None or rows >= _SAMPLE_RUN / 2, rows

    def _is_row(self, line: _FileLine) -> bool:
        many = line.kinds.count(Kind.NUMBER) >= _MANY_NUMBERS
        return line.kind_at(self.key) in VALUES or Kind.STAMP in line.kinds or many

    def is_rival_of(self, later: TableCandidate) -> bool:
        """Whether this is a series too, and not a few facts about the one that follows."""
        rows = [line for line in self.body if Kind.NUMBER in line.kinds]
        alike = self.body[0].kind_at(self.key) is later.body[0].kind_at(later.key)
        if (
            len(rows) < 2
            or not alike
            or (self.header is None and (later.header or self.roles != later.roles))
        ):
            return False
        if not later.stamp_columns:
            return self.key in self.roles
        if self._has_row_a_year() and not later._has_row_a_year():  # such as a station's history
            return False
        return any(len({tuple(line.cells[n : n + 1]) for line in rows}) > 1 for n in self.stamp_columns)

    def _has_row_a_year(self) -> bool:
        stamps = ["".join(line.cells[n : n + 1]) for n in self.stamp_columns[:1] for line in self.body]
        return len({found[0] for found in map(_YEAR.search, stamps) if found}) == len(self.body)

    def continues(self, earlier: TableCandidate) -> bool:
        """Whether only a stray line or a repeated header parts the two."""
        if earlier.header is None or not earlier.roles:
            return False
        if self.header is None or self.header.cells == earlier.header.cells:
            return True
        return list(self.roles) == [self.key] and self.header.kinds.count(Kind.TEXT) == 1


def _gives_types(header: _FileLine, line: _FileLine) -> bool:
    cells = [cell.strip() for cell in line.cells]
    same = [cell.strip() for cell in header.cells] + [""] * len(cells)
    return (
        not header.bearing
        and len(header.cells) >= len(cells)
        and any(map(_TYPE_WORD.fullmatch, cells))
        and all(
            _TYPE_WORD.fullmatch(cell) or _BESIDE_TYPES.fullmatch(cell) or cell == above or unit_of_cell(cell)
            for cell, above in zip(cells, same, strict=False)
        )
    )


def _sample(rows: Iterator[Row], options: Options) -> tuple[list[Row], list[_FileLine]]:
    markers = {marker.strip().casefold() for marker in options.missing or () if isinstance(marker, str)}
    taken: list[Row] = []
    lines: list[_FileLine] = []
    run = 0
    for number, cells in rows:
        taken.append((number, cells))
        if not is_blank(cells) and (number == options.header or not is_comment(cells)):
            kinds = [
                Kind.GAP if markers and cell.strip().casefold() in markers else kind(cell) for cell in cells
            ]
            lines.append(_FileLine(number, cells, kinds))
            run = run + 1 if lines[-1].bearing and number > (options.header or 0) else 0
        if run >= _SAMPLE_RUN or len(taken) >= _SAMPLE_ROWS + (options.header or 0):
            break
    return taken, _with_titles_known(lines)


def _with_titles_known(lines: list[_FileLine]) -> list[_FileLine]:
    """Lines that hold values and are no rows: by a report's tags, or a day's intervals above their units."""
    tags = [line.cells[0].strip() for line in lines]
    is_tagged = _DATA_TAG in tags and set(tags) <= _RECORD_TAGS and tags[0] != _DATA_TAG
    if is_tagged and any(Kind.STAMP in line.kinds for line in lines):
        return [attrs.evolve(line, is_title=tag != _DATA_TAG) for line, tag in zip(lines, tags, strict=True)]
    for index, (line, below) in enumerate(itertools.pairwise(lines)):
        has_units = not below.bearing and 2 * sum(map(bool, units_in(below.cells))) > len(line.cells)
        if has_units and is_row_a_day(line.cells):
            lines[index] = attrs.evolve(line, is_title=True)
    return lines


def _find_block(lines: list[_FileLine]) -> TableCandidate:
    blocks: list[TableCandidate] = []
    above: list[_FileLine] = []
    for bearing, run in itertools.groupby(lines, lambda line: line.bearing):
        if bearing:
            blocks.append(TableCandidate(above, list(run)))
            blocks[-1].find_header()
        else:
            above = list(run)
    if not blocks:
        hint = "name the separator with `separator`, or the header's line with `header`, if it has some"
        raise Malformed(None, "no rows of numbers were found", hint)
    best = max(range(len(blocks)), key=lambda index: (blocks[index].weight(), index))
    best = next((index for index in range(best) if blocks[index].is_rival_of(blocks[best])), best)
    while best and blocks[best].continues(blocks[best - 1]):
        best -= 1
    return blocks[best]


def _given_block(lines: list[_FileLine], header: int) -> TableCandidate:
    block = TableCandidate([], [line for line in lines if line.number > header])
    block.header = next((line for line in lines if line.number == header), None)
    if header and not (block.header and block.body):
        raise Malformed(None, f"line {header} is not a header with rows under it", "lines are counted from 1")
    # Only the lines up to the next table tell what the columns hold.
    first = next((n for n, line in enumerate(block.body) if line.bearing), 0)
    stop = next((n for n, line in enumerate(block.body) if n > first and not line.bearing), None)
    block.body = block.body[:stop]
    block.find_roles()
    block.find_upper([line for line in lines if line.number < header])
    while header and len(block.body) > 1 and block.is_second_header(block.body[0]):
        block.above.append(block.body.pop(0))
    block.sort_out(block.above)
    return block


def _header_in_comment(taken: list[Row], block: TableCandidate) -> _FileLine | None:
    """`# time,price`, as numpy and gnuplot write it, or a first column called `#`."""
    comments = [row for row in taken if row[0] < block.body[0].number and is_comment(row[1])]
    if not comments:
        return None
    number, (first, *rest) = comments[-1]
    width = len(block.body[0].cells)
    cells = rest if len(rest) == width and first.strip() == "#" else [first.lstrip("#/ ") or "#", *rest]
    return _FileLine(number, cells, []) if len(cells) == width else None


def find_table(rows: Iterator[Row], options: Options) -> tuple[TableCandidate, list[Row]]:
    """The start of the table, and the rows that were taken from `rows` to find it."""
    taken, lines = _sample(rows, options)
    block = _find_block(lines) if options.header is None else _given_block(lines, options.header)
    if not block.body:
        raise Malformed(None, "no rows were found", None)
    if block.header is None and options.header is None:
        block.header = _header_in_comment(taken, block)
    return block, taken

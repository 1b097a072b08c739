"""Reads the rows under a header into columns, as far as the footer.

Nothing between the header and the last row is dropped or shifted without a word. A footer can be
left out freely, since a model that needed those rows then finds its data too short. Where the header
comes again, the table goes on; the rows under another header are left out with a warning.
"""

from __future__ import annotations

import collections
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from hubdsl.data.cells.day_columns import columns_for_a_25th_hour, is_row_a_day
from hubdsl.data.cells.headers import unit_of_cell, unit_of_header
from hubdsl.data.cells.kinds import VALUES, Kind, kind
from hubdsl.data.cells.table import EXACT, JOINT, shown
from hubdsl.data.formats.layout import (
    Malformed,
    Row,
    TableCandidate,
    find_table,
    is_blank,
    is_comment,
    units_in,
)
from hubdsl.data.formats.names import column_names
from hubdsl.data.options import Options

Warn = Callable[[int, str, str | None], None]  # takes a line, a message and a hint
_FOOTER_LINES = 200  # enough for any legend
_ROWS_AT_ONCE = 256  # few enough lists alive that the garbage collector stays idle
_TOTAL = re.compile(r"\s*((grand |sub)?totals?|sum|summe|gesamt\w*|average|mean|mittel(wert)?)\s*:?\s*", re.I)


@attrs.define
class _Body:
    """Takes the rows under the header, and keeps them by column."""

    block: TableCandidate
    names: list[str]
    separator: str | None
    warn: Warn
    width: int  # the usual number of cells
    pieces: list[list[str]]
    titles: list[list[str]]
    may_be_short: bool  # a day's row, which has fewer values when the clocks go forward
    tag: str | None  # the word with which every row begins, unlike a closing record
    lines: list[int] = attrs.field(factory=list)
    empty_lines: list[tuple[int, int]] = attrs.field(factory=list)
    footer: list[Row] = attrs.field(factory=list)
    other_header: Row | None = None  # the likeliest among the lines passed over since the last row
    told: list[list[str]] = attrs.field(factory=list)  # the other headers that were warned of

    def read(self, rows: Iterator[Row]) -> None:
        kept = self._kept(rows)
        while chunk := list(itertools.islice(kept, _ROWS_AT_ONCE)):
            columns = itertools.chain(zip(*chunk, strict=True), itertools.repeat([""] * len(chunk)))
            for pieces, cells in zip(self.pieces, columns, strict=False):
                pieces.append(JOINT.join(cells))

    def _kept(self, rows: Iterator[Row]) -> Iterator[list[str]]:
        width, count, header = self.width, len(self.pieces), self.block.header
        plain_starts = frozenset("0123456789" + EXACT if width <= count else "")
        padding = [""] * (count - width)
        repeated = [line.cells for line in (self.block.units, *self.block.lower) if line]
        openings = [_trimmed(header.cells)] if header else self.titles
        first_cells = {cells[0] for cells in openings if cells}
        after_empty = has_ended = False
        for number, cells in rows:
            plain = len(cells) == width and cells[0][:1] in plain_starts and cells[0] not in first_cells
            if has_ended or not plain:
                if cells and cells[0].strip() in first_cells and _trimmed(cells) in openings:
                    has_ended, after_empty, self.other_header = False, False, None
                    if count > 1:  # in a single column, a word may be a value that is misspelt
                        self.footer.clear()
                    continue
                if has_ended:
                    self._pass_over(number, cells)
                    continue
                if is_blank(cells) and not (count == 1 and cells == [""] and self.separator is not None):
                    if self.lines or cells or count == 1:  # a bare line under the header is only spacing
                        self.empty_lines.append((len(self.lines), number))
                    after_empty = True
                    continue
                if cells in repeated or self._is_comment(number, cells):
                    continue
                if self._is_foreign(cells):
                    is_words = after_empty and not any(kind(cell) in VALUES for cell in cells)
                    has_ended = count > 1 and (is_words or self._is_header(cells))
                    self.footer.append((number, cells))
                    self.other_header = (number, cells)
                    continue
            if self.footer:  # it was none
                self.lines += [line for line, _ in self.footer]
                yield from itertools.starmap(self._fitted, self.footer)
                self.footer.clear()
            after_empty = False
            self.lines.append(number)
            yield (cells + padding if padding else cells) if plain else self._fitted(number, cells)

    def _is_header(self, cells: list[str]) -> bool:
        """Whether the line has words where the rows have values."""
        kinds = [kind(cell) for cell in cells]
        values = sum(kinds[column] in VALUES for column in self.block.roles if column < len(kinds))
        words = kinds.count(Kind.TEXT) > 1 and Kind.STAMP not in kinds and 2 * values < len(self.block.roles)
        return words or is_row_a_day(cells)

    def _pass_over(self, number: int, cells: list[str]) -> None:
        """A line after the table's end: more of the footer, or a part of another table."""
        if len(self.footer) < _FOOTER_LINES and not is_blank(cells):
            self.footer.append((number, cells))
        if is_blank(cells) or is_comment(cells) or (self.other_header is None and cells[0][:1].isdigit()):
            return
        values = sum(kind(cell) in VALUES for cell in cells)
        leads = kind(self._label(cells)) in VALUES or any(kind(cell) is Kind.STAMP for cell in cells)
        if self._is_header(cells) or not values:
            known = self.other_header[1] if self.other_header else []
            if _words(cells) >= _words(known):
                self.other_header = number, cells
        elif self.other_header and (
            values > 1 if leads else values > 2 or self.block.key not in self.block.roles
        ):
            (line, header), self.other_header = self.other_header, None
            if _trimmed(header) not in self.titles and header not in self.told:
                self.told = [*self.told[-20:], header]
                hint = (
                    f"for that table, declare the file again with `header = {line}`"
                    if _words(header) > 1
                    else None
                )
                self.warn(line, "a second table begins here, and its rows further down are not read", hint)

    def _is_comment(self, number: int, cells: list[str]) -> bool:
        if not is_comment(cells):
            return False
        if (
            len(cells) == self.width > 1
            and cells[0][1:].isdigit()
            and Kind.STAMP not in self.block.roles.values()
        ):
            self.warn(number, f"the line that begins with `{shown(cells[0])}` is a comment, not a row", None)
        return True

    def _label(self, cells: list[str]) -> str:
        return "".join(cells[: self.block.key + 1])

    def _is_foreign(self, cells: list[str]) -> bool:
        """Whether the line is a footer, if no row follows it."""
        key, label = self.block.key, self._label(cells)
        first = kind(label)
        if stamps := self.block.stamp_columns:
            if any(kind(cells[column]) is Kind.STAMP for column in stamps if column < len(cells)):
                return first is Kind.TEXT and (key in self.block.roles or bool(_TOTAL.fullmatch(label)))
            has_own_tag = key not in self.block.roles and label != self._label(self.block.body[0].cells)
            if has_own_tag or len(_trimmed(cells)) < self.block.needed:
                return True  # such as a closing record
        elif self.tag not in (None, label) and len(_trimmed(cells)) < self.block.needed:
            return True
        if first in VALUES:
            return False
        if first is Kind.TEXT and (key in self.block.roles or _TOTAL.fullmatch(label)):
            return True
        if first is Kind.BLANK and self.block.roles.get(key) is Kind.STAMP:
            return not any(kind(cell) is Kind.STAMP for cell in cells)
        return first is Kind.TEXT and not any(kind(cell) in (*VALUES, Kind.GAP) for cell in cells)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        count, needed = len(self.pieces), self.block.needed
        if _TOTAL.fullmatch(self._label(cells)) and self.block.key in self.block.roles:
            raise Malformed(number, "a total stands among the rows", "remove it, or put `#` before it")
        spilt = not is_blank(cells[count:])
        if len(cells) > self.width and not self.may_be_short:
            named = max(column for column, name in enumerate(["-", *self.names]) if name)
            spilt |= self.block.header is not None and not is_blank(cells[max(named, needed) :])
            spilt |= self.separator == "," and any(kind(cell) is Kind.NUMBER for cell in cells[needed:])
        short = len(cells) < min(needed, self.width) and any(kind(cell) is Kind.NUMBER for cell in cells)
        if spilt or (short and not self.may_be_short):
            hint = "an empty cell keeps its separator, so that no value slips into another column"
            if spilt:
                hint = "each column needs a name, and a cell that holds the separator needs quotes"
            expected = min(self.width, count)
            raise Malformed(
                number, f"a row has {len(cells)} cell{'s' * (len(cells) > 1)}, not {expected}", hint
            )
        return cells[:count] + [""] * (count - len(cells))


def _trimmed(cells: list[str]) -> list[str]:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def _words(cells: list[str]) -> int:
    return sum(kind(cell) not in (Kind.BLANK, Kind.GAP) and not unit_of_cell(cell) for cell in cells)


def _usual_width(block: TableCandidate) -> int:
    widths = collections.Counter(len(line.cells) for line in block.body)
    named = len(block.header.cells) if block.header else 0
    return max(widths, key=lambda width: (widths[width] * (1 + (width == named)), -width))


def _tag(block: TableCandidate) -> str | None:
    firsts = [line.cells[0] for line in block.body[:-1]]
    return firsts[0] if len(firsts) > 1 and len(set(firsts)) == 1 and kind(firsts[0]) is Kind.TEXT else None


def _check_header(block: TableCandidate, names: list[str], separator: str | None, warn: Warn) -> None:
    for line in block.strays:
        warn(line.number, f"`{shown(' '.join(line.cells))}` under the header is not read as a row", None)
    widest = max(len(line.cells) for line in block.body)
    # ENTSO-E ends its header with the bidding zone, as in `BZN|DE-LU`.
    if block.header and not is_row_a_day(names) and any(name and "|" not in name for name in names[widest:]):
        message = f"the header has {len(names)} names, but the rows have {widest} cells"
        if separator == " ":
            raise Malformed(block.header.number, message, "put quotes round a name that has spaces")
        warn(block.header.number, f"{message}, so the last names are taken to have no values", None)
    if block.header is None and separator == "" and re.search("[0-9][, ][0-9]", block.body[0].cells[0]):
        warn(block.body[0].number, "with no header to go by, each line is read as one number, not two", None)


def lay_out(
    rows: Iterable[Row], options: Options, separator: str | None, warn: Warn, names: list[str] | None = None
) -> dict[str, Any]:
    """The fields of a `Table` that its rows settle. `names` stand in for the header's."""
    rows = iter(rows)
    block, taken = find_table(rows, options)
    header, first, width = block.header, block.body[0].number, _usual_width(block)
    names, aliases = (names[:width], []) if names else column_names(block)
    _check_header(block, names, separator, warn)

    titles = [(n, cells) for n, cells in taken if cells and n < (header.number if header else first)]
    count = len(names) or width
    by_day = is_row_a_day(names, () if options.across else (line.cells for line in block.body))
    pieces: list[list[str]] = [[] for _ in range(max(count, by_day * columns_for_a_25th_hour(names).stop))]
    known_titles = [_trimmed(cells) for _, cells in titles if not is_blank(cells)]
    body = _Body(block, names, separator, warn, width, pieces, known_titles, by_day, _tag(block))
    above = [line.number for line in (header, *block.above) if line and line.number < first]
    body.read(itertools.chain((row for row in taken if row[0] > max(above, default=first - 1)), rows))
    if not body.lines:
        raise Malformed(first, "no rows of numbers were found", None)

    if not any(piece.strip(JOINT + " ") for column in pieces[count:] for piece in column):
        del pieces[count:]
    headers = [name or f"column {n}" for n, name in enumerate(names + [""] * (len(pieces) - len(names)), 1)]
    aliases = aliases and aliases + [()] * (len(pieces) - len(aliases))
    units = itertools.chain(units_in(block.units.cells if block.units else []), itertools.repeat(None))
    return {
        "headers": tuple(headers),
        "aliases": tuple(aliases),
        "units": tuple(
            unit or unit_of_header(name) or (unit_of_header(others[0]) if others else None)
            for name, unit, others in zip(headers, units, aliases or [()] * len(headers), strict=False)
        ),
        "columns": tuple(JOINT.join(pieces) for pieces in body.pieces),
        "rows": len(body.lines),
        "lines": np.array(body.lines, dtype=np.int64),
        "header_line": header.number if header else None,
        "titles": tuple((n, tuple(cells)) for n, cells in titles),
        "footer": tuple((n, tuple(cells)) for n, cells in body.footer[:_FOOTER_LINES]),
        "empty_lines": tuple(empty for empty in body.empty_lines if empty[0] < len(body.lines)),
    }

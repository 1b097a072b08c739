"""Lays out a table of members, such as houses or plants: a header, and a row for each.

A series is found by its numbers, and may lose a footer unnoticed. Here a row may hold only words, and
each one counts: none is left out without a warning.
"""

from __future__ import annotations

import collections
import itertools
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from hubdsl.data.cells.headers import unit_of_cell, unit_of_header
from hubdsl.data.cells.numbers import is_number, read_number
from hubdsl.data.cells.table import EXACT, JOINT, shown
from hubdsl.data.formats.body import Warn
from hubdsl.data.formats.delimited import lines_of
from hubdsl.data.formats.layout import RULER, Malformed, Row, is_blank, is_comment
from hubdsl.data.options import Options

_SAMPLE = 200  # lines; enough to outweigh any title
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt\w*|insgesamt) ?:?", re.I)
_BESIDE_UNITS = re.compile(r"[-–\[\]() ]*|units?|einheit", re.I)


def find_member_separator(text: str) -> str:
    """The mark that most lines have. Names hold spaces, so a space is one only if the model says so."""
    if declared := re.match(r'"?sep=([^"\n])', text, re.I):
        return declared[1]
    filled = (line for line in lines_of(text) if line.strip() and not line.lstrip().startswith(("#", "//")))
    lines = [re.sub('"[^"]*"', "", line) for line in itertools.islice(filled, _SAMPLE)]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > 1 and 3 * counts[best] > len(lines) else ""


def lay_out_members(rows: Iterable[Row], options: Options, warn: Warn) -> dict[str, Any]:
    """The fields of a `Table` that its rows settle."""
    filled = [(number, [cell.strip() for cell in cells]) for number, cells in rows if not is_blank(cells)]
    header = _header(filled, options.header)
    below = [row for row in filled if row[0] > (header[0] if header else 0)]
    body = [row for row in below if not _is_remark(row, header, warn)]
    width = max(_filled(header[1])) + 1 if header else max((len(cells) for _, cells in body), default=0)
    names = [name.removeprefix(EXACT) for name in _fitted(header[1] if header else [], width)]
    units = _fitted(body.pop(0)[1] if header and body and _is_units(body[0][1]) else [], width)
    body = _without_footer(body, warn) if width > 1 else body
    if not body:
        raise Malformed(header[0] if header else None, "the table has no rows", None)
    for number, cells in body:
        if not is_blank(cells[width:]):
            hint = "each column needs a name, and a cell that holds the separator needs quotes"
            raise Malformed(number, f"a row has {max(_filled(cells)) + 1} cells, not {width}", hint)
    headers = tuple(" ".join(name.split()) or f"column {n}" for n, name in enumerate(names, 1))
    columns = zip(*(_fitted(cells, width) for _, cells in body), strict=True)
    return {
        "headers": headers,
        "units": tuple(unit_of_cell(u) or unit_of_header(h) for h, u in zip(headers, units, strict=True)),
        "columns": tuple(map(JOINT.join, columns)),
        "rows": len(body),
        "lines": np.array([number for number, _ in body], dtype=np.int64),
        "header_line": header[0] if header else None,
        "titles": tuple((n, tuple(cells)) for n, cells in filled if header and n < header[0]),
    }


def _filled(cells: list[str]) -> set[int]:
    return {column for column, cell in enumerate(cells) if cell}


def _fitted(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _header(rows: list[Row], given: int | None) -> Row | None:
    """The first line that fills the columns that most lines fill. A title fills fewer."""
    if given is not None:
        header = next((row for row in rows if row[0] == given), None)
        if given and header is None:
            raise Malformed(None, f"line {given} is not a header", "lines are counted from 1")
        return header
    lines = [row for row in rows if not is_comment(row[1])][:_SAMPLE]
    if not lines:
        return None
    counts = collections.Counter(column for _, cells in lines for column in _filled(cells))
    usual = sorted(column for column, count in counts.items() if 2 * count >= len(lines))
    needed = set(usual[1:] or usual)  # the names may stand under no header
    header = next((row for row in lines if needed <= _filled(row[1])), lines[0])
    above = [row for row in rows if row[0] < header[0]]
    if above and any(map(is_number, header[1])):  # a row: the header has a gap, or stands in a comment
        for number, cells in reversed(above):
            if len(_filled(cells)) > 1 and not any(map(is_number, cells)):
                return number, [cells[0].lstrip("#/ "), *cells[1:]]
    return header


def _is_remark(row: Row, header: Row | None, warn: Warn) -> bool:
    """A comment, a ruler, or the header once more."""
    number, cells = row
    if not is_comment(cells):
        return bool(header and cells == header[1]) or all(len(c) > 2 and RULER.fullmatch(c) for c in cells)
    if re.match(r"#\d", cells[0]):
        hint = "to make it a row, remove the `#`"
        warn(number, f"the line that begins with `{shown(cells[0])}` is a comment, not a row", hint)
    return True


def _is_units(cells: list[str]) -> bool:
    others = (cell for cell in cells[1:] if not unit_of_cell(cell))
    return any(map(unit_of_cell, cells[1:])) and all(map(_BESIDE_UNITS.fullmatch, (cells[0], *others)))


def _without_footer(body: list[Row], warn: Warn) -> list[Row]:
    """Leaves out notes of one cell after an empty line at the end, and then a row of totals."""
    last_full = max((n for n, (_, cells) in enumerate(body) if len(_filled(cells)) > 1), default=len(body))
    ends = (n for n in range(last_full + 1, len(body)) if body[n][0] > body[n - 1][0] + 1)
    if end := next(ends, None):
        hint = "put `#` before a note; a row has no empty line above it"
        warn(body[end][0], f"`{shown(''.join(body[end][1]))}` and what follows are not read as rows", hint)
        body = body[:end]
    if len(body) > 1 and _TOTAL.fullmatch(name := next(filter(None, body[-1][1]))):
        if len(body) > 2 and _adds_up([cells for _, cells in body]):
            warn(body[-1][0], f"`{name}` is the total of the rows above, and is left out", None)
            return body[:-1]
        warn(body[-1][0], f"`{name}` is read as a row like the others", "if it is a total, remove it")
    return body


def _adds_up(rows: list[list[str]]) -> bool:
    for column, mark in itertools.product(range(len(rows[-1])), ".,"):
        *parts, total = (read_number("".join(cells[column : column + 1]), mark)[0] or 0.0 for cells in rows)
        if total and math.isclose(sum(parts), total, rel_tol=1e-3):  # it may be rounded
            return True
    return False

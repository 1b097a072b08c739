"""Cells to numbers: decimal marks, thousands marks, and the ways of writing "no value"."""

from __future__ import annotations

import collections
import functools
import itertools
import math
import re
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.cells.headers import is_unit
from hubdsl.data.cells.table import EXACT, JOINT, Table, shown
from hubdsl.diagnostics import Diagnostic, ModelError

SHEET_ERRORS = frozenset(
    {
        "#n/a",
        "#na",
        "#nv",
        "#n/d",
        "#value!",
        "#wert!",
        "#div/0!",
        "#ref!",
        "#bezug!",
        "#num!",
        "#name?",
        "#null!",
    }
)
GAP_TEXTS = SHEET_ERRORS | {
    "",
    "-",
    "--",
    "–",
    "—",
    "−",
    ".",
    "..",
    "?",
    "n/a",
    "n/e",
    "n.a.",
    "n.v.",
    "k.a.",
}
GAP_TEXTS |= {"na", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "missing"}
GAP_NUMBERS = (-999.0, -999.9, -999.99, -9900.0, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)
_TRUTHS = {"true": 1.0, "false": 0.0}
_MARK_NAMES = {".": "point", ",": "comma"}
_TIDY = str.maketrans("−–\u2011\xa0\u202f\u2009’", "---   '", "\u200b\u200e\u200f\ufeff")
_PLAIN_CHARACTERS = str.maketrans("", "", "0123456789+-eE. " + JOINT)
_DRESSED = re.compile(
    r"([-+(]?) ?([€$£¥]?) ?([-+]?[0-9.,][0-9., ']*(?:[eE][-+]?[0-9]+)?)(-?) ?([^0-9()][^()]*)?(\)?)"
)
_VOTES = 40


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{thousands} '])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    lakh = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}" if decimal == "." else "(?!)"
    whole = rf"(?:[0-9]+|{grouped}|{lakh})"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


@attrs.frozen(eq=False)
class Numbers:
    values: Floats  # NaN where there is a gap or an unreadable cell
    unreadable: NDArray[np.bool_]
    decimal: str | None = None
    unit: str | None = None  # written in the cells, as in `12.50 €`
    diagnostics: tuple[Diagnostic, ...] = ()


def _undress(cell: str) -> tuple[str, str]:
    """The signed digits of a cell and the unit beside them: `(€1.50)` gives `-1.50` and `€`."""
    found = _DRESSED.fullmatch(cell.translate(_TIDY).strip()) if len(cell) < 400 else None
    if not found:
        return "", ""
    before, money, digits, minus, unit, after = found.groups("")
    if (before == "(") != (after == ")") or (unit and (money or not is_unit(unit))):
        return "", ""
    return before.replace("(", "-") + minus + digits.strip(), money or unit


def read_number(cell: str, decimal: str) -> tuple[float | None, str]:
    if cell.startswith(EXACT):
        try:
            return float(cell[1:]), ""
        except ValueError:
            return None, ""
    digits, unit = (cell, "") if _NUMBER[decimal].fullmatch(cell) else _undress(cell)
    return (
        (float(digits.translate(_TO_PYTHON[decimal])), unit)
        if _NUMBER[decimal].fullmatch(digits)
        else (None, "")
    )


@functools.lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    return cell.strip().casefold() in _TRUTHS or any(read_number(cell, mark)[0] is not None for mark in ".,")


def column_numbers(table: Table, column: int) -> Numbers:
    return table.remembered(
        ("numbers", column), lambda: _without_markers(table, column, _convert(table, column))
    )


def _convert(table: Table, column: int) -> Numbers:
    stored = table.columns[column]
    if not isinstance(stored, str):
        return Numbers(stored, np.zeros(table.rows, dtype=bool))
    decimal, remarks = _decimal_mark(table, column, stored)
    markers = {marker.strip().casefold() for marker in table.options.missing or () if isinstance(marker, str)}
    markers.update(table.conventions.markers)
    values = None if any(map(is_number, markers)) else _all_plain(table, stored, decimal or ".")
    if values is not None:
        return Numbers(values, np.zeros(table.rows, dtype=bool), decimal, None, remarks)

    cells = table.cells(column)
    read = {cell: _read_cell(cell, decimal or ".", markers) for cell in dict.fromkeys(cells)}
    # One unit for the column: `2 MW` among plain numbers is not taken as 2.
    units = collections.Counter(
        unit for value, unit in map(read.__getitem__, cells) if value and value == value
    )
    unit = units.most_common(1)[0][0] if units else ""
    numbers = {
        cell: math.inf if value is None or (own != unit and abs(value) > 0) else value
        for cell, (value, own) in read.items()
    }
    values = np.fromiter(map(numbers.__getitem__, cells), np.float64, table.rows)
    if unit == "%":
        message = (
            f"column `{shown(table.headers[column])}` of {table.name} holds percentages: `5%` is read as 5"
        )
        remarks += (Diagnostic("warning", message, (), "declare the parameter `in %`"),)
    return Numbers(values, np.zeros(table.rows, dtype=bool), decimal, unit or None, remarks)


def _all_plain(table: Table, stored: str, decimal: str) -> Floats | None:
    """The quick way, for a column in which every cell is a bare number."""
    if decimal == ",":
        if "." in stored:
            return None
        stored = stored.replace(",", ".")
    stored = stored.replace(EXACT, "")
    if stored.translate(_PLAIN_CHARACTERS):
        return None
    try:
        return np.fromiter(map(float, stored.split(JOINT)), np.float64, table.rows)
    except ValueError:
        return None


def _read_cell(cell: str, decimal: str, markers: set[str]) -> tuple[float | None, str]:
    word = cell.strip().casefold()
    if word in GAP_TEXTS or word.removeprefix(EXACT) in markers:
        return math.nan, ""
    return (_TRUTHS[word], "") if word in _TRUTHS else read_number(cell, decimal)


def _without_markers(table: Table, column: int, numbers: Numbers) -> Numbers:
    values, missing = numbers.values, table.options.missing
    unreadable = np.isinf(values)
    gaps = unreadable.copy()
    if missing != ():
        for marker in (*GAP_NUMBERS, *(marker for marker in missing or () if not isinstance(marker, str))):
            gaps |= values == marker
        if column < len(table.conventions.gap_thresholds):
            gaps |= values >= table.conventions.gap_thresholds[column]
    return attrs.evolve(numbers, values=np.where(gaps, np.nan, values), unreadable=unreadable)


def _marked(stored: str) -> Iterator[tuple[int, str]]:
    """For each number with a point or comma, where it starts and the decimal marks that could explain it."""
    position = 0
    while found := re.compile("[.,]").search(stored, position):
        start = stored.rfind(JOINT, 0, found.start()) + 1
        position = stored.find(JOINT, found.end())
        position = len(stored) if position < 0 else position
        cell = stored[start:position]
        if not cell.startswith(EXACT):
            yield start, "".join(mark for mark in ".," if read_number(cell, mark)[0] is not None)


def _vote(stored: str) -> str | None:
    if stored.count(".") == stored.count(EXACT) and "," not in stored:
        return None
    decisive = itertools.islice((marks for _, marks in _marked(stored) if len(marks) == 1), _VOTES)
    votes = collections.Counter(decisive)
    return votes.most_common(1)[0][0] if votes else None


def _table_vote(table: Table) -> str | None:
    numeric = (
        stored
        for column, stored in enumerate(table.columns)
        if isinstance(stored, str) and any(map(is_number, table.cells(column, 200)))
    )
    votes = {vote for stored in numeric if (vote := _vote(stored))}
    return votes.pop() if len(votes) == 1 else None


def _mixed_marks(table: Table, column: int, stored: str, decimal: str) -> tuple[Diagnostic, ...]:
    """`1,234` among `1.5` and `2.5` may be a slip, unless some number has both marks."""
    other = "," if decimal == "." else "."
    if other not in stored or re.search(rf"[{other}][0-9]{{3}}[{decimal}]", stored):
        return ()
    start = next(
        (
            start
            for start, marks in _marked(stored)
            if len(marks) == 2 and other in stored[start : start + 40].split(JOINT)[0]
        ),
        None,
    )
    if start is None:
        return ()
    row = stored.count(JOINT, 0, start)
    message = f"`{table.cell(row, column)}` is read with a thousands mark, as the column has a decimal"
    return (table.remark("note", f"{message} {_MARK_NAMES[decimal]}", row, column),)


def _decimal_mark(table: Table, column: int, stored: str) -> tuple[str | None, tuple[Diagnostic, ...]]:
    """The option settles it, else the column, else the other columns; `1,234` alone does not."""
    if table.options.decimal:
        return table.options.decimal, ()
    if decimal := _vote(stored):
        return decimal, _mixed_marks(table, column, stored, decimal)
    start = next((start for start, marks in _marked(stored) if marks), None)
    if start is None:
        return None, ()
    row = stored.count(JOINT, 0, start)
    cell = table.cell(row, column)
    if table.separator == "," and "," not in stored:
        return ".", ()
    as_point, as_comma = (read_number(cell, mark)[0] for mark in ".,")
    hint = (
        f'say `decimal = "."` for {as_point:g} or `decimal = ","` for {as_comma:g}'
        if as_point and as_comma
        else None
    )
    if decimal := table.remembered("decimal", lambda: _table_vote(table)):
        role = "decimal" if decimal in cell else "thousands"
        message = (
            f"`{cell}` is read with a {role} mark, as other columns have a decimal {_MARK_NAMES[decimal]}"
        )
        return decimal, (table.remark("note", message, row, column, hint),)
    if "," not in stored and table.separator != ";":
        message = f"`{cell}` is read with a decimal point, though it could be a thousands mark"
        return ".", (table.remark("warning", message, row, column, hint),)
    message = f"`{cell}` is ambiguous: nothing in the file tells a decimal mark from a thousands mark"
    raise ModelError(table.remark("error", message, row, column, hint))

"""Whether a table's stamps mark the starts or the ends of their intervals."""

from __future__ import annotations

import re

import numpy as np

from hubdsl.data.calendar.zones import DAY, HOUR, Seconds, distinct, wall_text
from hubdsl.data.cells.dates import Parsed
from hubdsl.data.cells.headers import END_PHRASE
from hubdsl.data.cells.table import Table, shown
from hubdsl.diagnostics import Diagnostic, note, warning

_END_WORD = re.compile(
    r"(?<![a-z])(end|ends|ending|ende|bis|to(?! (?!date|time)[a-z])|until|fin|fim|fine"
    r"|hasta|stop|tot|he|slutt?)(?![a-z])|ende?(zeit|dat|time)|eind(tijd|datum)"
)
_MOST_COLUMNS = 20  # in whose first row `End of Period` is looked for
_SAY_WHICH = "say `stamps = end` if stamps mark the ends, or else `stamps = start`"


def says_end(header: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()
    return bool(_END_WORD.search(spaced) or END_PHRASE.search(spaced))


def reason_for_ends(table: Table, columns: tuple[int, ...]) -> str | None:
    """What in the file says that the stamps in these columns are ends."""
    for column in columns:
        header, *others = table.names(column)
        for name in [header] if says_end(header) else filter(END_PHRASE.search, others):
            return f"`{shown(name)}` says"
    firsts = (table.cell(0, column) for column in range(min(len(table.headers), _MOST_COLUMNS)))
    return "the file says" if table.states_ends or any(map(END_PHRASE.fullmatch, firsts)) else None


def marks_of(table: Table, columns: tuple[int, ...], parsed: Parsed) -> tuple[str, list[Diagnostic]]:
    """By the option, else by the file's words, else by its publisher. Otherwise they are starts."""
    if parsed.end is not None:
        return "start", []
    if table.options.stamps or parsed.length:
        return table.options.stamps or "start", []
    conventions, wall = table.conventions, parsed.start.wall
    reason = reason_for_ends(table, columns)
    says_start = any(
        re.search(r"start|begin|\bvon\b|d[eé]but", table.headers[column], re.I) for column in columns
    )
    expected = conventions.stamps == "end" and not says_start and bool((wall % DAY).any())
    if not reason and expected and (not conventions.stamps_vary or _fits_ends(wall)):
        if conventions.typical or table.across:  # the format leaves no choice
            return "end", []
        reason = f"{conventions.publisher} files have them"
    if reason:
        message = f"the stamps in {table.name} are read as the ends of intervals, as {reason}"
        return "end", [note(message, hint="otherwise say `stamps = start`")]
    if says_start and not parsed.has_24:
        return "start", []
    doubt = doubt_of_starts(table, wall)
    if not doubt and parsed.has_24:
        message = (
            f"{table.name} has stamps of 24:00, which are read as the start of the next day's first interval"
        )
        doubt = warning(message, hint=_SAY_WHICH)
    ending = (
        next(filter(END_PHRASE.search, table.headers), None) if len(columns) < len(table.headers) else None
    )
    if not doubt and ((expected and wall.min() % DAY) or ending):
        why = (
            f"it has a column `{shown(ending)}`"
            if ending
            else f"{conventions.publisher} files often mark ends"
        )
        doubt = warning(f"the stamps in {table.name} are read as starts, though {why}", hint=_SAY_WHICH)
    return "start", [doubt] if doubt else []


def _first_step(wall: Seconds) -> int:
    """The distance between the first two stamps, if the first comes that long after midnight."""
    first = wall.min()
    step = int(wall[wall > first].min(initial=first + DAY) - first)
    return step if first % DAY == step else 0


def _fits_ends(wall: Seconds) -> bool:
    return bool(_first_step(wall) or (wall.min() % DAY and not wall.max() % DAY))


def doubt_of_starts(table: Table, wall: Seconds) -> Diagnostic | None:
    """Whole days that run from 00:15 to 00:00 are the sign of stamps that mark ends."""
    if wall.max() % DAY or not 0 < wall.min() % DAY <= 3 * HOUR:
        return None
    points = distinct(wall)
    if (
        len(points) < 3
        or np.diff(points).min() > points[0] % DAY
        or not (np.diff(points) == points[0] % DAY).any()
    ):
        return None
    span = f"from {wall_text(points[0])[11:]} to 00:00"
    message = (
        f"the rows of {table.name} run {span}, as if their stamps marked ends, but they are read as starts"
    )
    return warning(message, hint=_SAY_WHICH)

"""The names of a table's columns, from a header of one line or several."""

from __future__ import annotations

import collections
import itertools

from hubdsl.data.cells.table import EXACT
from hubdsl.data.formats.layout import TableCandidate


def column_names(block: TableCandidate) -> tuple[list[str], list[tuple[str, ...]]]:
    """Each column's name, and its aliases: its lines joined from the top, and each line alone.

    The joined lines are the name where the main line is empty, or the same for two columns.
    """
    if block.header is None:
        return [], []
    width = len(block.header.cells)
    own = _tidied(block.header.cells, width)
    lines = [_tidied(line.cells, width) for line in (*block.upper, block.header, *block.lower)]
    units = _tidied(block.units.cells if block.units else [], width)
    if len(lines) == 1 and not block.units:
        return own, []
    # A name over several columns stands only in the first of them.
    spread = [list(itertools.accumulate(line, _or_before)) for line in lines[:-1]]
    joined = [
        " ".join(
            filter(None, dict.fromkeys(line[n] for line in (*(spread if lines[-1][n] else lines), lines[-1])))
        )
        for n in range(width)
    ]
    counts = collections.Counter(own)
    names = [name if name and counts[name] == 1 else whole for name, whole in zip(own, joined, strict=True)]
    aliases = [
        tuple(filter(None, dict.fromkeys([whole, f"{whole} {unit}".strip(), *cells])))
        for whole, unit, *cells in zip(joined, units, *lines, strict=True)
    ]
    return names, aliases


def _or_before(before: str, cell: str) -> str:
    return cell or before


def _tidied(cells: list[str], width: int) -> list[str]:
    return [" ".join(cell.replace(EXACT, "").split()) for cell in cells[:width]] + [""] * (width - len(cells))

"""How much an ods workbook takes once it is opened: a row, a cell or a space may say that it repeats."""

from __future__ import annotations

import re

_TAG = re.compile(rb"<(/?)(?:table:(table|table-row|(?:covered-)?table-cell)|text:s)(?=[\s/>])([^<]*)")
_REPEATS = re.compile(rb"""(?:-repeated|text:c)\s*=\s*["']([^"']*)""")


def ods_extents(content: bytes) -> tuple[list[tuple[int, int]], int]:
    """The rows and columns of each sheet up to its last value, and the bytes of the texts in all cells."""
    extents: list[tuple[int, int]] = [(0, 0)]
    row = column = size = cell_start = 0
    row_repeats = cell_repeats = 1
    for tag in _TAG.finditer(content):
        closes, name, rest = tag.groups()
        stated = _REPEATS.search(rest)
        repeats = int(stated[1]) if stated else 1
        if repeats < 0:
            raise ValueError("something repeats fewer than no times")
        if closes:
            size += (tag.start() - cell_start) * row_repeats * cell_repeats * (name or b"").endswith(b"cell")
        elif name == b"table":
            extents.append((0, 0))
            row = 0
        elif name == b"table-row":
            row, column, row_repeats = row + repeats, 0, repeats
        elif name is None:
            size += repeats * row_repeats * cell_repeats
        else:
            column, cell_repeats = column + repeats, repeats
            cell_start = tag.end()
            if b"value" in rest or b"formula" in rest:
                extents[-1] = row, max(extents[-1][1], column)
                size += len(rest) * row_repeats * repeats * (b"string-value" in rest)
    return extents, size

"""Refuses a program that cannot fit into memory, before it is built."""

from __future__ import annotations

import math
from collections.abc import Container

from hubdsl.limits import check_memory
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Symbol

# Its bounds, step and size, and one entry in a row, each held twice while the blocks are joined, and its
# index. A solver takes several times as much, so nothing that would fit is refused.
BYTES_A_COLUMN = 100


def check_footprint(hub: Hub, without_columns: Container[Symbol]) -> None:
    counts = {
        symbol: math.prod(hub.shape(symbol.extent))
        for symbol in hub.variables
        if symbol not in without_columns
    }
    if counts:
        columns, largest = sum(counts.values()), hub.variables[max(counts, key=counts.__getitem__)]
        what = f"{columns:,} variables, of which {max(counts.values()):,} come from here"
        hint = "use fewer steps, scenarios or periods, or `keep` in `sample`"
        check_memory(BYTES_A_COLUMN * columns, what, largest.span, hint)

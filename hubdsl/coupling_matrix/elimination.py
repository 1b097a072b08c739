"""(I − G)⁻¹ for a sparse G whose entries may be formulas, or arrays with a number for each step."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import networkx as nx

Row = dict[str, Any]


def add_to(row: Row, key: str, value: Any) -> None:
    row[key] = row[key] + value if key in row else value


def _add_multiple(row: Row, factor: Any, other: Row) -> None:
    for key, value in other.items():
        add_to(row, key, factor * value)


def throughputs(
    gains: dict[str, Row], entries: Iterable[str], one: Any, recycled: Callable[[Any], Any]
) -> dict[str, Row]:
    """For each carrier, what passes through it for one unit fed into each entry that reaches it.

    `gains[made][taken]` is G, with a row for every carrier. `recycled(g)` is 1 / (1 − g). Only the
    strongly connected parts need eliminating; between them the flows are passed downstream.
    """
    graph = nx.DiGraph()
    graph.add_nodes_from(gains)
    graph.add_edges_from((taken, made) for made, row in gains.items() for taken in row)
    parts, position = nx.condensation(graph), {carrier: number for number, carrier in enumerate(gains)}
    found: dict[str, Row] = {carrier: {} for carrier in gains} | {entry: {entry: one} for entry in entries}
    for part in nx.topological_sort(parts):
        members = parts.nodes[part]["members"]
        loop: dict[str, Row] = {carrier: {} for carrier in sorted(members, key=position.__getitem__)}
        for made, row in loop.items():
            for taken, gain in gains[made].items():
                if taken in members:
                    row[taken] = gain
                else:
                    _add_multiple(found[made], gain, found[taken])
        if any(found[carrier] for carrier in loop):
            _eliminate(loop, found, recycled)
    return found


def _eliminate(loop: dict[str, Row], found: dict[str, Row], recycled: Callable[[Any], Any]) -> None:
    """Gaussian elimination, the carrier with the fewest suppliers first, which keeps rows short."""
    done = []
    while loop:
        carrier = min(reversed(loop), key=lambda name: len(loop[name]))
        row = loop.pop(carrier)
        if carrier in row:
            factor = recycled(row.pop(carrier))
            for scaled in (row, found[carrier]):
                scaled.update({key: factor * value for key, value in scaled.items()})
        for other, other_row in loop.items():
            if carrier in other_row:
                gain = other_row.pop(carrier)
                _add_multiple(other_row, gain, row)
                _add_multiple(found[other], gain, found[carrier])
        done.append((carrier, row))
    for carrier, row in reversed(done):
        for supplier, gain in row.items():
            _add_multiple(found[carrier], gain, found[supplier])

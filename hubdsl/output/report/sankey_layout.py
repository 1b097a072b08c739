"""Puts a Sankey's nodes into columns, in an order in which little crosses.

plotly draws a long band straight under whatever lies in its way, which then seems to be fed by it.
So a band gets a waypoint, and with it a lane of its own, in each column that it passes.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx

_SWEEPS = 6
_MOST_SIFTED = 14  # nodes in a column; sifting takes time by the fourth power of this


class Waypoint(NamedTuple):
    tail: Hashable
    head: Hashable
    column: int


def in_columns(graph: nx.DiGraph) -> tuple[nx.DiGraph, list[list[Any]]]:
    """The graph with waypoints, whose edges keep their `ends`, and its columns from top to bottom."""
    column = {
        node: number for number, nodes in enumerate(nx.topological_generations(graph)) for node in nodes
    }
    for node in graph:
        if not graph.pred[node]:  # a source stands next to what it feeds
            column[node] = min(column[head] for head in graph.succ[node]) - 1
    routed = nx.DiGraph()
    for tail, head, band in graph.edges(data=True):
        stops = [Waypoint(tail, head, number) for number in range(column[tail] + 1, column[head])]
        column |= {stop: stop.column for stop in stops}
        nx.add_path(routed, [tail, *stops, head], ends=(tail, head), **band)
    columns = [
        [node for node in routed if column[node] == number] for number in range(max(column.values()) + 1)
    ]
    return routed, _ordered(routed, columns)


def _ordered(graph: nx.DiGraph, columns: list[list[Any]]) -> list[list[Any]]:
    """Sweeps move each node to the middle of its neighbours; then each tries every place in its column."""
    tried = []
    for sweep in range(_SWEEPS):
        order, neighbours = (columns[::-1], graph.succ) if sweep % 2 else (columns, graph.pred)
        for fixed, free in itertools.pairwise(order):
            _follow(free, fixed, neighbours)
        tried.append([list(column) for column in columns])
    best = min(tried, key=lambda found: sum(_crossing(graph, *pair) for pair in itertools.pairwise(found)))
    for _ in range(2 if max(map(len, best)) <= _MOST_SIFTED else 0):
        for before, column, after in zip([[], *best], best, [*best[1:], []], strict=False):
            _sift(graph, before, column, after)
    return best


def _follow(free: list[Any], fixed: list[Any], neighbours: Any) -> None:
    """A node with no neighbour on the fixed side keeps its place."""
    place = {node: number for number, node in enumerate(fixed)}

    def middle(node: Any) -> float:
        bands = neighbours[node].items()
        return sum(place[other] * band["amount"] for other, band in bands) / sum(
            b["amount"] for _, b in bands
        )

    moved = iter(sorted((node for node in free if neighbours[node]), key=middle))
    free[:] = [next(moved) if neighbours[node] else node for node in free]


def _sift(graph: nx.DiGraph, before: list[Any], column: list[Any], after: list[Any]) -> None:
    for node in list(column):
        rest = [other for other in column if other != node]
        orders = [column, *([*rest[:place], node, *rest[place:]] for place in range(len(column)))]
        column[:] = min(
            orders, key=lambda order: _crossing(graph, before, order) + _crossing(graph, order, after)
        )


def _crossing(graph: nx.DiGraph, left: list[Any], right: list[Any]) -> float:
    """Thin bands count too, but thick ones more."""
    place = {node: number for number, node in enumerate(right)}
    bands = [
        (row, place[head], band["amount"] ** 0.5)
        for row, tail in enumerate(left)
        for head, band in graph.succ[tail].items()
    ]
    return sum(a[2] * b[2] for a, b in itertools.combinations(bands, 2) if a[0] < b[0] and a[1] > b[1])

"""Puts a Sankey's nodes into columns, in an order in which little crosses.

plotly draws a long band straight under whatever lies in its way, which then seems to be fed by it.
So a band gets a waypoint of its own in each column that it passes.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx

from hubdsl.output.layered import Hop, add_waypoints, ordered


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
    columns: dict[int, list[Any]] = {number: [] for number in range(max(column.values()) + 1)}
    for tail, head, band in graph.edges(data=True):
        for end in (tail, head):
            if end not in routed:
                columns[column[end]].append(end)
        stops = add_waypoints(columns, column[tail], column[head], partial(Waypoint, tail, head))
        nx.add_path(routed, [tail, *stops, head], ends=(tail, head), **band)
    return routed, ordered(columns.values(), (Hop(*edge) for edge in routed.edges(data="amount")))

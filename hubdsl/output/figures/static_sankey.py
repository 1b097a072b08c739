"""Draws a Sankey trace whose bands each join two neighbouring columns, with matplotlib."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import networkx as nx
import numpy as np

from hubdsl.output.report.plain_text import colour, plain

_NODE_WIDTH = 0.07  # of the pitch of the columns


def draw_sankey(axes: Any, trace: dict[str, Any], height: float) -> None:
    nodes, links = trace["node"], trace["link"]
    tails, heads, values = (np.array(links[key]) for key in ("source", "target", "value"))
    count = len(nodes["label"])
    sizes = np.maximum(np.bincount(tails, values, count), np.bincount(heads, values, count))
    column = _columns(nx.DiGraph(zip(tails.tolist(), heads.tolist(), strict=True)))
    members = [[node for node in sorted(column) if column[node] == c] for c in sorted(set(column.values()))]
    pad = min(nodes["pad"], 0.7 * height / max(map(len, members)))
    scale = min((height - pad * len(part)) / sizes[part].sum() for part in members)
    top: dict[int, float] = {}
    for part in members:
        gap = (height - scale * sizes[part].sum()) / len(part)
        top |= dict(
            zip(part, np.cumsum(scale * sizes[part] + gap) - scale * sizes[part] - gap / 2, strict=True)
        )
    starts, ends = _stacked(tails, heads, scale * values, top), _stacked(heads, tails, scale * values, top)
    along = np.linspace(0, 1, 24)
    for band, tail in enumerate(tails):
        y = starts[band] + (ends[band] - starts[band]) * along**2 * (3 - 2 * along)
        x = column[tail] + _NODE_WIDTH + along * (1 - _NODE_WIDTH)
        axes.fill_between(x, y, y + scale * values[band], color=colour(links["color"][band]), linewidth=0)
    for node, left in column.items():
        size = scale * sizes[node]
        axes.bar(
            left, size, _NODE_WIDTH, top[node], align="edge", color=colour(nodes["color"][node]), linewidth=0
        )
        axes.text(
            left + 1.4 * _NODE_WIDTH, top[node] + size / 2, plain(nodes["label"][node]), va="center", size=7
        )
    axes.set(ylim=(height, 0), xlim=(0, len(members) - 0.8))
    axes.set_axis_off()


def _columns(graph: nx.DiGraph) -> dict[int, int]:
    columns: dict[int, int] = {}
    for part in nx.weakly_connected_components(graph):
        found = {min(part): 0}
        for near, far in nx.bfs_edges(graph.to_undirected(as_view=True), min(part)):
            found[far] = found[near] + (1 if graph.has_edge(near, far) else -1)
        first = min(found.values())
        columns |= {node: place - first for node, place in found.items()}
    return columns


def _stacked(
    near: np.ndarray, far: np.ndarray, widths: np.ndarray, top: dict[int, float]
) -> dict[int, float]:
    """Where each band meets its near node: in the order of the far ones, so that they do not cross there."""
    taken, places = defaultdict[int, float](float), {}
    for band in sorted(range(len(near)), key=lambda band: top[far[band]]):
        places[band] = top[near[band]] + taken[near[band]]
        taken[near[band]] += widths[band]
    return places

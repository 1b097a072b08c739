"""The layered (Sugiyama) layout of the diagram and the Sankey: waypoints, and an order with few crossings."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeVar

Node = TypeVar("Node", bound=Hashable)

_SWEEPS = 8  # the order seldom changes after a few
_SIFTINGS = 2
_MOST_SIFTED = 40  # nodes in a column; sifting takes time by the square of their edges
_COMPARED_EDGES = 30  # enough neighbours to compare orders, and keeps a column of thousands quick


class Hop(NamedTuple):
    """An edge between neighbouring columns. A port is where it meets its node, from 0 (top) to 1."""

    left: Hashable
    right: Hashable
    weight: float = 1.0
    left_port: float = 0.5
    right_port: float = 0.5

    def mirrored(self) -> Hop:
        return Hop(self.right, self.left, self.weight, self.right_port, self.left_port)


_Side = dict[Hashable, list[Hop]]  # each node's hops to one side, turned so that the node is their `left`


def add_waypoints(
    columns: dict[int, list[Node]], first: int, last: int, waypoint: Callable[[int], Node]
) -> list[Node]:
    """Keep room for an edge in each column between these two, and return its waypoints from the left."""
    added = {number: waypoint(number) for number in columns if first < number < last}
    for number, node in added.items():
        columns[number].append(node)
    return list(added.values())


def ordered(columns: Iterable[list[Node]], hops: Iterable[Hop]) -> list[list[Node]]:
    """Each column from top to bottom: the best of some barycentre sweeps, improved by sifting."""
    leftward: _Side = defaultdict(list)
    rightward: _Side = defaultdict(list)
    for hop in hops:
        rightward[hop.left].append(hop)
        leftward[hop.right].append(hop.mirrored())
    current, tried = [list(column) for column in columns], []
    for sweep in range(_SWEEPS):
        order, side = (current[::-1], rightward) if sweep % 2 else (current, leftward)
        for fixed, free in itertools.pairwise(order):
            _sort_by_barycentre(free, _places(fixed), side)
        tried.append([list(column) for column in current])
    best = min(tried, key=lambda found: _crossings(found, rightward))
    for _ in range(_SIFTINGS if max(map(len, best)) <= _MOST_SIFTED else 0):
        for column in best:
            _sift(column, _places(itertools.chain(*best)), (leftward, rightward))
    return best


def _places(nodes: Iterable[Hashable]) -> dict[Hashable, int]:
    return {node: number for number, node in enumerate(nodes)}


def _far_end(hop: Hop, place: dict[Hashable, int]) -> float:
    return place[hop.right] + hop.right_port


def _crossing_cost(one: Hop, other: Hop) -> float:
    """Thin edges count too, but thick ones more."""
    return float((one.weight * other.weight) ** 0.5)


def _sort_by_barycentre(free: list[Node], place: dict[Hashable, int], side: _Side) -> None:
    """A node with no neighbour on the fixed side keeps its place."""

    def barycentre(node: Node) -> float:
        hops = side[node]
        return sum(_far_end(hop, place) * hop.weight for hop in hops) / sum(hop.weight for hop in hops)

    moved = iter(sorted((node for node in free if side[node]), key=barycentre))
    free[:] = [next(moved) if side[node] else node for node in free]


def _crossings(columns: list[list[Node]], rightward: _Side) -> float:
    place, total = _places(itertools.chain(*columns)), 0.0
    for column in columns:
        ends = [
            (place[node] + hop.left_port, _far_end(hop, place), hop)
            for node in column
            for hop in rightward[node]
        ]
        ends.sort(key=lambda end: end[:2])
        for index, (_, far, hop) in enumerate(ends):
            below = ends[index + 1 : index + _COMPARED_EDGES]
            total += sum(_crossing_cost(hop, other) for _, other_far, other in below if far > other_far)
    return total


def _sift(column: list[Node], place: dict[Hashable, int], sides: tuple[_Side, _Side]) -> None:
    """Move each node in turn to the place in its column where its edges cross least."""

    def cost(upper: Node, lower: Node) -> float:
        pairs = (pair for side in sides for pair in itertools.product(side[upper], side[lower]))
        return sum(_crossing_cost(a, b) for a, b in pairs if _far_end(a, place) > _far_end(b, place))

    for node in list(column):
        before = column.index(node)
        column.remove(node)
        costs = list(
            itertools.accumulate((cost(other, node) - cost(node, other) for other in column), initial=0.0)
        )
        column.insert(min((before, *range(len(costs))), key=costs.__getitem__), node)

"""Coordinates for a layered layout: boxes in columns, moved to keep their wires level."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import attrs
import networkx as nx

from hubdsl.output.layered import Hop, add_waypoints, ordered

Point = tuple[float, float]
_LEVELLING_SWEEPS = 48  # a move spreads by one column in each


@attrs.define(eq=False)
class Box:
    column: int
    width: float = 0.0
    height: float = 0.0
    headroom: float = 0.0  # kept free above, for a label
    x: float = 0.0
    y: float = 0.0

    @property
    def middle(self) -> float:
        return self.y + self.height / 2


@attrs.define(eq=False)
class End:
    """Where a wire meets a box, measured from the box's top. The layout chooses unless it is fixed."""

    box: Box
    offset: float = 0.0
    is_fixed: bool = False

    @property
    def y(self) -> float:
        return self.box.y + self.offset


@attrs.define(eq=False)
class Wire:
    """Its ends lie in different columns. `points` run from left to right, once it is arranged."""

    start: End
    end: End
    points: list[Point] = attrs.field(factory=list)

    @property
    def runs_right(self) -> bool:
        return self.start.box.column < self.end.box.column


Joints = dict[Box, list[tuple[End, End]]]  # a box's own end, and the far one


def ranks(nodes: Iterable[str], edges: Iterable[tuple[str, str]], fed: Iterable[str] = ()) -> dict[str, int]:
    """Layers such that few edges point back. A loop is opened where it is entered."""
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((tail, head) for tail, head in edges if tail != head)
    entries, parts, position = set(fed), nx.condensation(graph), {n: i for i, n in enumerate(graph)}
    rank: dict[str, int] = {}
    for part in nx.topological_sort(parts):
        members = sorted(parts.nodes[part]["members"], key=position.__getitem__)
        first = max(members, key=lambda n: (n in entries, any(p in rank for p in graph.pred[n])))
        for node in nx.bfs_tree(graph.subgraph(members), first) if len(members) > 1 else members:
            rank[node] = 1 + max((rank[n] for n in nx.all_neighbors(graph, node) if n in rank), default=-1)
    return rank


def arrange(boxes: Sequence[Box], wires: Sequence[Wire], across: float, down: float) -> Point:
    """Place everything, with these gaps between boxes, and return the width and height."""
    if not boxes:
        return 0.0, 0.0
    columns: dict[int, list[Box]] = {number: [] for number in sorted({box.column for box in boxes})}
    for box in boxes:
        columns[box.column].append(box)
    routes = [_route(wire, columns) for wire in wires]
    leftward: Joints = defaultdict(list)
    rightward: Joints = defaultdict(list)
    for left, right in itertools.chain.from_iterable(routes):
        rightward[left.box].append((left, right))
        leftward[right.box].append((right, left))
    hops = (Hop(a.box, b.box, 1.0, _port(a), _port(b)) for a, b in itertools.chain.from_iterable(routes))
    stacks = ordered(columns.values(), hops)
    _level(stacks, leftward, rightward, down)
    _straighten(stacks, routes, down)
    top = min(stack[0].y - stack[0].headroom for stack in stacks)
    for box in itertools.chain.from_iterable(stacks):
        box.y -= top
    width = _space(stacks, rightward, across)
    for wire, route in zip(wires, routes, strict=True):
        wire.points = [point for left, right in route for point in _hop(left, right, columns)]
    return width, max(box.y + box.height for stack in stacks for box in stack)


def _route(wire: Wire, columns: dict[int, list[Box]]) -> list[tuple[End, End]]:
    """Hops between neighbouring columns: an empty box is its waypoint in each column that is passed."""
    left, right = (wire.start, wire.end) if wire.runs_right else (wire.end, wire.start)
    waypoints = add_waypoints(columns, left.box.column, right.box.column, Box)
    ends = [left, *(End(box) for box in waypoints for _ in ("in", "out")), right]
    return list(zip(ends[::2], ends[1::2], strict=True))


def _hop(left: End, right: End, columns: dict[int, list[Box]]) -> list[Point]:
    """Level inside both columns, so that it bends only in the gap between them."""
    leaving, entering = (max(columns[end.box.column], key=lambda box: box.width) for end in (left, right))
    return [
        (left.box.x + left.box.width, left.y),
        (leaving.x + leaving.width, left.y),
        (entering.x, right.y),
        (right.box.x, right.y),
    ]


def _port(end: End) -> float:
    return end.offset / end.box.height if end.is_fixed and end.box.height else 0.5


def _level(stacks: list[list[Box]], leftward: Joints, rightward: Joints, gap: float) -> None:
    """Move each box towards the mean height of its wires' far ends, from columns centred on one line."""
    for stack in stacks:
        _settle(stack, [-box.height / 2 for box in stack], gap)
    for sweep in range(_LEVELLING_SWEEPS):
        for stack in reversed(stacks) if sweep % 2 else stacks:
            _spread(stack, leftward, rightward)
            _settle(stack, [_wish(box, leftward[box] + rightward[box]) for box in stack], gap)


def _straighten(stacks: list[list[Box]], routes: list[list[tuple[End, End]]], gap: float) -> None:
    """Averaging leaves ripples. Give the waypoints of a wire one height, as far as their neighbours allow."""
    places = {box: (stack, index) for stack in stacks for index, box in enumerate(stack)}
    for route in routes:
        waypoints: list[Box] = []
        low, high = -math.inf, math.inf
        for _, entry in route[:-1]:
            stack, index = places[entry.box]
            above = max((box.y + box.height + gap for box in stack[:index][-1:]), default=-math.inf)
            below = min((box.y - box.headroom - gap for box in stack[index + 1 :][:1]), default=math.inf)
            if max(low, above) > min(high, below) + 1e-6:
                waypoints, low, high = [], -math.inf, math.inf
            waypoints.append(entry.box)
            low, high = max(low, above), min(high, below)
            ends = (route[0][0].y, route[-1][1].y)
            level = min((min(max(y, low), high) for y in ends), key=lambda y: min(abs(y - e) for e in ends))
            for waypoint in waypoints:
                waypoint.y = level
    for left, right in itertools.chain.from_iterable(routes):
        loose = max(
            (end for end in (left, right) if not end.is_fixed), key=lambda end: end.box.height, default=None
        )
        if loose and loose.box.height and abs(left.y - right.y) < 5:
            loose.offset += (right if loose is left else left).y - loose.y


def _wish(box: Box, joints: list[tuple[End, End]]) -> float:
    return sum(other.y - own.offset for own, other in joints) / len(joints) if joints else box.y


def _spread(stack: list[Box], *sides: Joints) -> None:
    """Each wire meets its box as level as it can, and apart from the others on that side."""
    for box, side in itertools.product(stack, sides):
        joints = sorted((joint for joint in side[box] if not joint[0].is_fixed), key=lambda joint: joint[1].y)
        if not joints:
            continue
        pitch = min(box.height / len(joints), 32.0)
        wishes = [other.y - box.y - pitch * index for index, (_, other) in enumerate(joints)]
        lowest = box.height - pitch * (len(joints) - 0.5)
        for index, ((own, _), wish) in enumerate(zip(joints, _rising(wishes), strict=True)):
            own.offset = min(max(wish, pitch / 2), lowest) + pitch * index


def _settle(stack: list[Box], wishes: list[float], gap: float) -> None:
    """The places nearest to the wishes that keep the order and the gaps."""
    needs = (above.height + gap + below.headroom for above, below in itertools.pairwise(stack))
    packed = list(itertools.accumulate(needs, initial=0.0))
    shifts = _rising([wish - place for wish, place in zip(wishes, packed, strict=True)])
    for box, place, shift in zip(stack, packed, shifts, strict=True):
        box.y = place + shift


def _rising(values: list[float]) -> list[float]:
    """The nearest sequence that never falls, by pooling neighbours that do."""
    pools: list[tuple[float, int]] = []
    for total in values:
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier = pools.pop()
            total, count = total + earlier[0], count + earlier[1]
        pools.append((total, count))
    return [total / count for total, count in pools for _ in range(count)]


def _space(stacks: list[list[Box]], rightward: Joints, gap: float) -> float:
    """Steep wires get a wider gap."""
    x = 0.0
    for stack in stacks:
        width = max(box.width for box in stack)
        for box in stack:
            box.x = x + (width - box.width) / 2
        rise = max((abs(own.y - other.y) for box in stack for own, other in rightward[box]), default=0.0)
        x += width + (gap + min(rise / 4, 3 * gap)) * (stack is not stacks[-1])
    return x

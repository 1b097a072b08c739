"""What a diagram shows and where: a panel for each site, with its carriers as upright bars."""

from __future__ import annotations

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping

import attrs

from hubdsl.model.hub import Hub
from hubdsl.model.parts import Component
from hubdsl.output.diagram.layout import Box, End, Point, Wire, arrange, ranks

MOST_JOINED = 6  # with more panels, wires between them give way to tags that name the far end
_PADDING, _TITLE, _ROW, _GAP = 16.0, 22.0, 36.0, 14.0
_LEFT_EDGE, _RIGHT_EDGE = -(10**6), 10**6  # columns beyond all others


@attrs.frozen(eq=False)
class Shape:
    kind: str  # a component's, `carrier`, `tag` or `gate`
    name: str
    label: str
    carrier: str  # that gives it its colour
    box: Box


@attrs.frozen(eq=False)
class Arrow:
    carrier: str
    wire: Wire
    head_at_start: bool
    head_at_end: bool


@attrs.frozen(eq=False)
class Panel:
    """The places of its shapes and arrows count from `origin`."""

    site: str
    box: Box
    shapes: list[Shape] = attrs.field(factory=list)
    arrows: list[Arrow] = attrs.field(factory=list)

    @property
    def origin(self) -> Point:
        return self.box.x + _PADDING, self.box.y + _PADDING + _TITLE * bool(self.site)

    def add(self, kind: str, name: str, label: str, carrier: str, box: Box) -> Box:
        self.shapes.append(Shape(kind, name, label, carrier, box))
        return box


@attrs.frozen(eq=False)
class Plan:
    panels: list[Panel]
    arrows: list[Arrow]  # between panels
    size: Point


@attrs.frozen
class _Wiring:
    component: str
    carrier: str
    is_input: bool
    is_two_way: bool


def text_width(text: str) -> float:
    """A generous guess for 13 px of a sans-serif font."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw" for letter in text)
    return 7.2 * len(text) + 5.5 * wide + 2.0 * sum(letter.isupper() for letter in text)


def plan(hub: Hub, labels: Mapping[str, str] | None = None) -> Plan:
    """`labels` take the place of the names of components and carriers."""
    homes = {name: _home(hub, component) for name, component in hub.components.items()}
    connections = [c for component in hub.components.values() for c in _connections(component)]
    crossing = [c for c in connections if homes[c.component] != hub.carriers[c.carrier].site]
    ways = [(homes[c.component], hub.carriers[c.carrier].site)[:: -1 if c.is_input else 1] for c in crossing]
    order = ranks((carrier.site for carrier in hub.carriers.values()), ((a, b) for a, b in ways))
    sites = dict.fromkeys(carrier.site for carrier in hub.carriers.values())
    panels = {site: Panel(site, Box(order[site])) for site in sites}
    bars, boxes = _add_shapes(hub, panels, homes, labels or {})
    is_joined, bridges = len(panels) <= MOST_JOINED, []
    for connection in connections:
        near, far = panels[homes[connection.component]], panels[hub.carriers[connection.carrier].site]
        box, bar = boxes[connection.component], bars[connection.carrier]
        if near is far:
            near.arrows.append(_arrow(connection, End(box), End(bar)))
            continue
        goes_right = near.box.column < far.box.column if is_joined else not connection.is_input
        gate = _gate(near, connection, connection.carrier, goes_right, is_joined)
        far_gate = _gate(far, connection, connection.component, not goes_right, is_joined)
        near.arrows.append(_arrow(connection, End(box), End(gate), at_carrier=not is_joined))
        far.arrows.append(_arrow(connection, End(far_gate), End(bar), at_component=not is_joined))
        bridges.append((connection, (near, gate), (far, far_gate)))
    for panel in panels.values():
        _arrange_panel(panel)
    listed = list(panels.values())
    if not is_joined:
        return Plan(listed, [], _shelve([panel.box for panel in listed]))
    arrows = [
        _arrow(connection, _outside(*near), _outside(*far), at_component=False, at_carrier=False)
        for connection, near, far in bridges
    ]
    return Plan(listed, arrows, arrange([p.box for p in listed], [a.wire for a in arrows], 36, 24))


def _home(hub: Hub, component: Component) -> str:
    """The site in whose panel it is drawn: its own, if it touches a carrier there."""
    sites = [hub.carriers[port.carrier].site for port in component.ports]
    return component.site if component.site in sites else sites[0]


def _connections(component: Component) -> list[_Wiring]:
    """A store, and a two-way link at each end, get one wire with two heads."""
    directions: dict[str, list[bool]] = {}
    for port in component.ports:
        directions.setdefault(port.carrier, []).append(port.is_input)
    return [_Wiring(component.name, c, ways[0], len(set(ways)) > 1) for c, ways in directions.items()]


def _add_shapes(
    hub: Hub, panels: dict[str, Panel], homes: dict[str, str], labels: Mapping[str, str]
) -> tuple[dict[str, Box], dict[str, Box]]:
    inside = {
        name: [c for c in _connections(component) if hub.carriers[c.carrier].site == homes[name]]
        for name, component in hub.components.items()
    }
    steps = (
        (taken.carrier, made.carrier)
        for own in inside.values()
        for taken in own
        for made in own
        if taken.is_input and not made.is_input
    )
    fed = (c.ports[0].carrier for c in hub.components.values() if c.kind == "source")
    rank = ranks(hub.carriers, steps, fed)
    bars, boxes = {}, {}
    for name, carrier in hub.carriers.items():
        bar = Box(2 * rank[name], width=8, headroom=32)
        bars[name] = panels[carrier.site].add(
            "carrier", name, _local(labels.get(name, name), carrier.site), name, bar
        )
    for name, component in hub.components.items():
        label, own = _local(labels.get(name, name), homes[name]), inside[name]
        height = max(_ROW, 14.0 * (len(component.ports) - 1)) if component.kind == "converter" else _ROW
        box = Box(_column(own, rank), max(64.0, text_width(label) + 30), height)
        boxes[name] = panels[homes[name]].add(component.kind, name, label, own[0].carrier, box)
    return bars, boxes


def _column(connections: list[_Wiring], rank: dict[str, int]) -> int:
    """Right of its inputs and left of its outputs; a converter that closes a loop stands between them."""
    taken, made = ([rank[c.carrier] for c in connections if c.is_input == side] for side in (True, False))
    if not taken:
        return 2 * min(made) - 1
    return 2 * max(taken) + (-1 if made and max(made) < max(taken) else 1)


def _local(name: str, site: str) -> str:
    label = name.removeprefix(f"{site}.") if site else name
    return label if len(label) <= 40 else f"{label[:20]}…{label[-19:]}"


def _gate(panel: Panel, connection: _Wiring, far_end: str, is_right: bool, is_joined: bool) -> Box:
    column, label = _RIGHT_EDGE if is_right else _LEFT_EDGE, _local(far_end, "")
    box = Box(column) if is_joined else Box(column, text_width(label) + 12, 20)
    return panel.add("gate" if is_joined else "tag", far_end, label, connection.carrier, box)


def _arrow(
    connection: _Wiring, component: End, carrier: End, at_component: bool = True, at_carrier: bool = True
) -> Arrow:
    is_taken, is_given = (connection.is_two_way or connection.is_input == side for side in (True, False))
    return Arrow(
        connection.carrier, Wire(component, carrier), at_component and is_taken, at_carrier and is_given
    )


def _arrange_panel(panel: Panel) -> None:
    wires = [arrow.wire for arrow in panel.arrows]
    meeting = Counter((wire.end.box, wire.runs_right) for wire in wires)
    bars = [shape for shape in panel.shapes if shape.kind == "carrier"]
    for bar in bars:
        bar.box.height = max(1, meeting[bar.box, True], meeting[bar.box, False]) * (_ROW + _GAP) - _GAP
    label = max((text_width(bar.label) for bar in bars), default=0.0)
    width, _ = arrange([shape.box for shape in panel.shapes], wires, max(38.0, label / 2 + 4), _GAP)
    _trim(bars, wires)
    heights = [y for wire in wires for _, y in wire.points]
    heights += [y for s in panel.shapes for y in (s.box.y - s.box.headroom, s.box.y + s.box.height)]
    top, height = min(heights), max(heights) - min(heights)
    # The name of a bar in an outer column sticks out.
    left = max([0.0, *(text_width(bar.label) / 2 - bar.box.x for bar in bars)])
    width = max([width, text_width(panel.site), *(bar.box.x + text_width(bar.label) / 2 for bar in bars)])
    for shape in panel.shapes:
        shape.box.x, shape.box.y = shape.box.x + left, shape.box.y - top
    gates = {shape.box for shape in panel.shapes if shape.kind == "gate"}
    for wire in wires:
        wire.points = [(x + left, y - top) for x, y in wire.points]
        for gate in gates & {wire.start.box, wire.end.box}:
            is_right = gate.column == _RIGHT_EDGE
            wire.points[-is_right] = (left + width + _PADDING if is_right else -_PADDING, gate.y)
    panel.box.width = left + width + 2 * _PADDING
    panel.box.height = height + 2 * _PADDING + _TITLE * bool(panel.site)


def _trim(bars: list[Shape], wires: list[Wire]) -> None:
    """A bar needs to reach no farther than its wires."""
    ends = defaultdict(list)
    for wire in wires:
        ends[wire.end.box].append(wire.end)
    for box in (bar.box for bar in bars if bar.box in ends):
        offsets = [end.offset for end in ends[box]]
        top, bottom = max(0.0, min(offsets) - 18), min(box.height, max(offsets) + 18)
        box.y, box.height = box.y + top, bottom - top
        for end in ends[box]:
            end.offset -= top


def _outside(panel: Panel, gate: Box) -> End:
    return End(panel.box, gate.y + panel.origin[1] - panel.box.y, is_fixed=True)


def _shelve(boxes: list[Box]) -> Point:
    """Columns of panels, as many as make a page."""
    area = sum((box.width + 24) * (box.height + 24) for box in boxes)
    limit = max(math.sqrt(area), *(box.height for box in boxes))
    x = y = right = bottom = 0.0
    for box in boxes:
        if y and y + box.height > limit:
            x, y = right + 24, 0.0
        box.x, box.y = x, y
        y, right, bottom = y + box.height + 24, max(right, x + box.width), max(bottom, y + box.height)
    return right, bottom

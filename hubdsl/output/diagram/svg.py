"""The hub as an SVG picture. It has no ids, style sheets or scripts, so any page can hold several."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping

import attrs

from hubdsl.model.hub import Hub
from hubdsl.output.colours import carrier_colours
from hubdsl.output.diagram.folding import folded
from hubdsl.output.diagram.layout import Box, Point
from hubdsl.output.diagram.plan import Arrow, Panel, Shape, plan, text_width
from hubdsl.output.markup import escaped

_INK, _FAINT = "#1f2933", "#66727f"
_KINDS = ("source", "converter", "link", "storage", "demand", "sink")
_MARGIN, _KEY_HEIGHT, _KEY_PITCH = 8, 30, 104


@attrs.frozen
class _Subject:
    """Hubs are equal here if all that is drawn of them is, as at the points of a study."""

    drawn: tuple[object, ...]
    looks: tuple[tuple[str, tuple[str, str]], ...]
    hub: list[Hub] = attrs.field(eq=False)  # emptied after use, so that the cache keeps no hub alive


def diagram_svg(hub: Hub, looks: Mapping[str, tuple[str, str]] | None = None) -> str:
    """`looks` gives components and carriers a label and a colour, in place of the usual."""
    hub, looks = folded(hub, looks or {})
    carriers = tuple((name, carrier.site, carrier.unit.text) for name, carrier in hub.carriers.items())
    components = tuple(
        (name, c.kind, c.site, tuple((port.carrier, port.is_input) for port in c.ports))
        for name, c in hub.components.items()
    )
    return _drawing(_Subject((hub.name, carriers, components), tuple(looks.items()), [hub]))


@functools.lru_cache(maxsize=1)
def _drawing(subject: _Subject) -> str:
    hub = subject.hub.pop()
    layout = plan(hub, {name: label for name, (label, _) in subject.looks})
    colours = {name: colour for name, (_, colour) in subject.looks} | carrier_colours(hub.carriers)
    kinds = [kind for kind in _KINDS if any(c.kind == kind for c in hub.components.values())]
    width = round(max(layout.size[0], _KEY_PITCH * len(kinds) + 16) + 2 * _MARGIN)
    height = round(layout.size[1] + _KEY_HEIGHT + 2 * _MARGIN)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img" '
        f'viewBox="{-_MARGIN} {-_MARGIN} {width} {height}" font-family="Helvetica, Arial, sans-serif" '
        f'font-size="13" text-anchor="middle" fill="{_INK}">',
        f"<title>{escaped(hub.name)}</title>",
        f'<rect x="{-_MARGIN}" y="{-_MARGIN}" width="{width}" height="{height}" fill="#fff"/>',
        *(line for panel in layout.panels for line in _panel(hub, panel, colours)),
        *(_arrow(arrow, colours[arrow.carrier]) for arrow in layout.arrows),
        *_key(kinds, layout.size[1] + 10),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}"{style and " "}{style}>{escaped(text)}</text>'


def _rectangle(box: Box, radius: float, style: str) -> str:
    place = f'x="{box.x:.1f}" y="{box.y:.1f}" width="{box.width:.1f}" height="{box.height:.1f}"'
    return f'<rect {place} rx="{radius:g}" {style}/>'


def _polygon(points: Iterable[Point], style: str) -> str:
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polygon points="{corners}" {style}/>'


def _panel(hub: Hub, panel: Panel, colours: dict[str, str]) -> Iterator[str]:
    if panel.site:
        yield _rectangle(panel.box, 10, 'fill="#f6f8fa" stroke="#cbd2d9"')
        yield _text(panel.box.x + 14, panel.box.y + 22, panel.site, 'text-anchor="start" font-weight="bold"')
    yield '<g transform="translate({:.1f} {:.1f})">'.format(*panel.origin)
    yield from (_arrow(arrow, colours[arrow.carrier]) for arrow in panel.arrows)
    for shape in panel.shapes:
        if shape.kind != "gate":
            title = shape.name if shape.kind == "tag" else f"{shape.kind} {shape.name}"
            colour = colours.get(shape.name, _INK if shape.kind == "converter" else colours[shape.carrier])
            yield f"<g><title>{escaped(title)}</title>{_shape(hub, shape, colour)}</g>"
    yield "</g>"


def _shape(hub: Hub, shape: Shape, colour: str) -> str:
    box, centre = shape.box, shape.box.x + shape.box.width / 2
    if shape.kind == "carrier":
        unit = hub.carriers[shape.name].unit.text
        return (
            _rectangle(box, 3, f'fill="{colour}"')
            + _text(centre, box.y - 18, shape.label, 'font-weight="bold"')
            + _text(centre, box.y - 5, unit, f'font-size="11" fill="{_FAINT}"')
        )
    if shape.kind == "tag":
        return _text(centre, box.middle + 4, shape.label, f'font-style="italic" fill="{_FAINT}"')
    drop = 8 if shape.kind == "storage" else 4.5
    return _outline(shape.kind, box, colour) + _text(centre, box.middle + drop, shape.label)


def _outline(kind: str, box: Box, colour: str) -> str:
    left, top, right, bottom, tip = box.x, box.y, box.x + box.width, box.y + box.height, box.height / 3
    style = f'fill="{colour}" fill-opacity="0.14" stroke="{colour}" stroke-width="1.5"'
    match kind:
        case "source":
            corners = [(left, top), (right - tip, top), (right, box.middle), (right - tip, bottom)]
            return _polygon([*corners, (left, bottom)], style)
        case "demand":
            return _rectangle(box, box.height / 2, style)
        case "sink":
            return _rectangle(box, box.height / 2, f'fill="#fff" stroke="{colour}" stroke-dasharray="5 3"')
        case "storage":
            lid = box.height / 7
            arc = f"A{box.width / 2:.1f} {lid:.1f} 0 0"
            rim = f"M{left:.1f} {top + lid:.1f}{arc} 0 {right:.1f} {top + lid:.1f}"
            body = f"M{left:.1f} {top + lid:.1f}{arc} 1 {right:.1f} {top + lid:.1f}V{bottom - lid:.1f}"
            return (
                f'<path d="{body}{arc} 1 {left:.1f} {bottom - lid:.1f}Z" {style}/>'
                f'<path d="{rim}" fill="none" stroke="{colour}"/>'
            )
        case "link":
            upper = [(left, box.middle), (left + tip, top), (right - tip, top)]
            lower = [(right, box.middle), (right - tip, bottom), (left + tip, bottom)]
            return _polygon(upper + lower, f'fill="#fff" stroke="{colour}" stroke-width="1.5"')
    return _rectangle(box, 3, style)


def _arrow(arrow: Arrow, colour: str) -> str:
    points, heads = list(arrow.wire.points), ""
    at_left, at_right = (arrow.head_at_start, arrow.head_at_end)[:: 1 if arrow.wire.runs_right else -1]
    for is_drawn, tip, next_to, back in ((at_left, 0, 1, 9), (at_right, -1, -2, -9)):
        if is_drawn:
            x, y = points[tip]
            heads += _polygon([(x, y), (x + back, y - 4.5), (x + back, y + 4.5)], f'fill="{colour}"')
            points[tip] = x + back, y
            points[next_to] = (max if back > 0 else min)(points[next_to][0], x + back), y
    path = "M{:.1f} {:.1f}".format(*points[0])
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        bend = (x0 + x1) / 2
        curve = f"C{bend:.1f} {y0:.1f} {bend:.1f} {y1:.1f} {x1:.1f} {y1:.1f}"
        path += f"H{x1:.1f}" if abs(y0 - y1) < 0.01 else curve
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2"/>{heads}'


def _key(kinds: list[str], top: float) -> Iterator[str]:
    x = 16.0
    for kind in kinds:
        yield _outline(kind, Box(0, 24, 14, x=x, y=top), _FAINT)
        yield _text(x + 30, top + 11, kind, f'text-anchor="start" font-size="11" fill="{_FAINT}"')
        x += text_width(kind) + 38

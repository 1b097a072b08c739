"""The parts of a report that only the model can give: its diagram and its coupling matrix."""

from __future__ import annotations

from collections import defaultdict

import attrs

from hubdsl.output.colours import component_colours
from hubdsl.output.flows import overview_names, without_site
from hubdsl.output.labels import labels_of
from hubdsl.solving.outline import Outline
from hubdsl.solving.result import Result, outline


def colours_of_components(shape: Outline) -> dict[str, str]:
    """By overview name and by full name. They follow from the wiring alone, so variants share them."""
    carriers, components = overview_names(shape)
    ends: dict[str, list[str]] = defaultdict(list)
    for port in shape.connections:
        ends[components[port.component]].append(carriers[port.carrier])
    for port in shape.connections:
        ends[port.component].append(port.carrier)
    demands = [name for name, plant in shape.components.items() if plant.kind == "demand"]
    return component_colours(ends, [*demands, *(components[name] for name in demands)])


def _looks(shape: Outline) -> dict[str, tuple[str, str]]:
    """A site's panel has its name, so the labels within it do not."""
    label, colours = labels_of(shape), colours_of_components(shape)
    sites = {name: bus.site for name, bus in shape.carriers.items()}
    sites |= {name: plant.site for name, plant in shape.components.items()}
    return {
        name: (label(name if name in label.given else without_site(name, site)), colours.get(name, ""))
        for name, site in sites.items()
    }


def pictured_outline(result: Result) -> Outline:
    shape, schedule = outline(result), result._schedule
    if shape.diagram or schedule is None:
        return shape
    from hubdsl.output.diagram import diagram_svg
    from hubdsl.output.matrix.means import matrices_to_show

    return attrs.evolve(
        shape, diagram=diagram_svg(schedule.hub, _looks(shape)), matrices=matrices_to_show(schedule)
    )

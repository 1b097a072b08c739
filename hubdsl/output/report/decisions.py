"""Charts of the decisions that a model declares with `var`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.output.flows import MANY_SITES, overview_names, site_count
from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.views import ChartLine


def decisions(scene: Scene) -> Iterator[Chart]:
    if not scene.shape.vars:
        return
    for name, (owner, members) in _groups(scene).items():
        colour = scene.component_colours.get(owner, style.ACCENT)
        unit = scene.result.units["series"][members[0]]
        canvas = attrs.evolve(scene.canvas(scene.label(name), unit, colour), is_from_zero=False)
        values = np.mean([scene.source.series[member] for member in members], axis=0)
        views = canvas.views([ChartLine(scene.label(name), values, colour)])
        note = f"mean of {len(members)}" * (len(members) > 1)
        yield Chart(f"decision {name}", scene.label(name), views, colour, note, scene.lens)


def _groups(scene: Scene) -> dict[str, tuple[str, list[str]]]:
    """The component, if any, and the series behind each name in view. Many sites' namesakes go together."""
    shape, groups, overview = scene.shape, defaultdict(list), overview_names(scene.shape)[1]
    has_many_sites = site_count(shape) >= MANY_SITES
    for name in shape.vars:
        owner, _, own = name.rpartition(".")
        site = shape.components[owner].site if owner in shape.components else owner
        if scene.is_summed:
            owner = overview.get(owner, "" if has_many_sites else owner)
        if scene.lens.site in (None, site):
            groups[owner, own, scene.result.units["series"][name]].append(name)
    named: dict[str, tuple[str, list[str]]] = {}
    for (owner, own, unit), members in groups.items():
        name = f"{owner}.{own}" if owner else own
        named[f"{name} in {unit}" if name in named else name] = owner, members
    return named

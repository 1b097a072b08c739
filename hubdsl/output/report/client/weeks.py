"""How the loads are served in a winter and a summer week."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from hubdsl.output.flows import by_carrier
from hubdsl.output.key_figures import Label
from hubdsl.output.numbers import NOISE
from hubdsl.output.report.client.seasons import Excerpt, excerpts
from hubdsl.output.report.operation import layers
from hubdsl.output.report.parts import Block, Chart, Figure, Section
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.style import SLATE
from hubdsl.output.report.time_axis import TimeAxis
from hubdsl.output.report.views import Canvas, ChartLine

_MOST_CARRIERS = 4
_MILLISECONDS_A_DAY = 86_400_000


def weeks_section(scenes: Mapping[str, Scene], label: Label = str) -> Section:
    """Each chart has a view for each of the scenes, the first of which is shown first."""
    lead = next(iter(scenes.values()))
    shown = excerpts(lead.clock.horizon, lead.shape.latitude)
    alike = {name: scene for name, scene in scenes.items() if scene.clock.horizon == lead.clock.horizon}
    served = [flow.carrier for flow in lead.flows if flow.kind == "demand" and flow.total >= NOISE]
    carriers = list(dict.fromkeys(served or [carrier for carrier, used in by_carrier(lead.flows) if used]))
    charts: list[Block] = [
        chart for carrier in carriers[:_MOST_CARRIERS] for chart in _charts(alike, carrier, shown, label)
    ]
    keys = {excerpt.key for excerpt in shown}
    title = "Winter and summer" if keys == {"winter week", "summer week"} else "Operation"
    note = "Supply is above the axis and use below."
    note += " Flows are means over the scenarios and periods." * bool(lead.result.cases)
    note += f" The first {_MOST_CARRIERS} carriers are drawn." * (len(carriers) > _MOST_CARRIERS)
    return Section(title, charts, note)


def _charts(scenes: Mapping[str, Scene], carrier: str, shown: list[Excerpt], label: Label) -> Iterator[Chart]:
    lead, views = next(iter(scenes.values())), {excerpt: dict[str, Figure]() for excerpt in shown}
    for name, scene in scenes.items():
        if flows := dict(by_carrier(scene.flows)).get(carrier):
            lines = layers(scene, flows)
            figures = [_figure(scene, lines, flows[0].bus.unit, excerpt) for excerpt in shown]
            _share_the_scale(figures)
            for excerpt, figure in zip(shown, figures, strict=True):
                views[excerpt] |= {name: figure} if figure["data"] else {}
    for excerpt, by_name in views.items():
        if by_name:
            title = f"{lead.label(carrier)}: {excerpt.title[0].lower()}{excerpt.title[1:]}"
            yield Chart(
                f"{excerpt.key} {carrier}",
                title,
                by_name,
                note=excerpt.dates,
                is_wide=len(shown) == 1,
                label=label,
            )


def _figure(scene: Scene, lines: list[ChartLine], unit: str, excerpt: Excerpt) -> Figure:
    clock = TimeAxis(scene.clock.horizon.window(excerpt.first, excerpt.stop))
    cut = (attrs.evolve(line, values=line.values[excerpt.first : excerpt.stop]) for line in lines)
    canvas = Canvas(clock, "flow", unit, SLATE)
    figure = canvas.overview([line for line in cut if line.values.max() >= NOISE])
    figure["layout"]["showlegend"] = True
    if clock.horizon.dated and excerpt.key != "horizon":
        figure["layout"]["xaxis"] |= {
            "tickformat": "%a",
            "dtick": _MILLISECONDS_A_DAY,
            "ticklabelmode": "period",
            "showgrid": True,
        }
    return figure


def _share_the_scale(figures: list[Figure]) -> None:
    """Weeks that stand side by side are compared by eye."""
    supplies = ([trace["y"] for trace in figure["data"] if trace["stackgroup"] == "1"] for figure in figures)
    reach = 1.05 * max(float(np.sum(supply, axis=0).max()) for supply in supplies)
    for figure in figures:
        figure["layout"]["yaxis"]["range"] = [-reach, reach]

"""Charts of how the scenarios differ."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.output.numbers import NOISE, with_unit
from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart, Figure
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.style import axis, figure, hover, text
from hubdsl.output.report.views import ChartLine

_MOST_BANDS = 100
_BANDS = (("5%", "95%", 0.16), ("25%", "75%", 0.3))
_MEDIAN = "50%"


def bands(scene: Scene) -> Iterator[Chart]:
    """Charts of the spread of the flows and levels that differ between scenarios."""
    result, owners = scene.result, {}
    if not {_MEDIAN, *(level for band in _BANDS for level in band[:2])} <= result.quantiles.keys():
        return
    for port in sorted(
        scene.shape.connections, key=lambda p: scene.shape.components[p.component].kind != "source"
    ):
        owners[port.series] = owners[f"{port.component}.level"] = port.component
    low, high = (result.quantiles[level]["series"] for level in _BANDS[0][:2])
    names = [name for name in owners if name in low and np.max(high[name] - low[name]) >= NOISE]
    views = {name: _band(scene, name, owners[name]) for name in names[:_MOST_BANDS]}
    notes = [f"{scene.clock.span_name.lower()} means of each step's quantiles"] * scene.clock.is_long
    notes += [f"the first {_MOST_BANDS} of {len(names)} series"] * (len(names) > _MOST_BANDS)
    if views:
        yield Chart(
            "bands",
            "Spread over the scenarios",
            views,
            note="; ".join(notes),
            is_wide=True,
            label=scene.label,
        )


def _band(scene: Scene, name: str, component: str) -> Figure:
    result, clock = scene.result, scene.clock
    canvas = scene.canvas(scene.label(name), result.units["series"][name], scene.colour_of(component))
    edges = clock.span_edges if clock.is_long else clock.edges

    def shown(level: str | None) -> Floats:
        values = result.quantiles[level]["series"][name] if level else result.series[name]
        return clock.means(values) if clock.is_long else values

    traces = [
        trace
        for low, high, opacity in _BANDS
        for trace in canvas.band(f"{low} to {high}", edges, shown(low), shown(high), opacity)
    ]
    lines = (
        ChartLine("median", shown(_MEDIAN), canvas.colour),
        ChartLine("expected", shown(None), style.INK, dash="dot"),
    )
    return canvas.plot(
        [*traces, *(canvas.stair(line, edges, line.values) for line in lines)], clock.overview_axis()
    )


def distributions(scene: Scene) -> Iterator[Chart]:
    """With periods, a case is only a part of its scenario, so each period has a curve of its own."""
    result = scene.result
    if not (result.quantiles and result.effects):
        return
    views = {}
    for effect, unit in result.units["effects"].items():
        traces = []
        for period in result.periods or [None]:
            cases = sorted((c for c in result.cases if c.period == period), key=lambda c: c.effects[effect])
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines+markers",
                    "name": text(period or effect),
                    "x": [case.effects[effect] for case in cases],
                    "y": (100 * np.cumsum([case.probability for case in cases])).tolist(),
                    "customdata": [text(case.scenario or "") for case in cases],
                    "line": {"shape": "hv"},
                    "hovertemplate": f"%{{customdata}}: {hover(unit, 'x')}<extra></extra>",
                }
            )
        y = axis("probability of at most this [%]", range=[0, 105])
        views[effect] = figure(traces, axis(with_unit(scene.label(effect), unit)), y)
    note = "over one horizon, not discounted" if result.periods else ""
    yield Chart("distribution", "Distribution", views, note=note, label=scene.label)

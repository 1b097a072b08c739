"""Charts of how the hub runs: balances, stores, flexible loads, on and off, and prices."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.output.flows import Flow, by_carrier, overview_names
from hubdsl.output.numbers import NOISE, quantity
from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart, Figure
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.style import axis, figure, text
from hubdsl.output.report.views import HEAT_MAP, ChartLine

_MOST_LAYERS = 10  # on each side of a balance
_MOST_UNITS = 40
_FROM_THE_AXIS = ("demand", "converter", "source", "sink", "link", "storage")


def balances(scene: Scene) -> Iterator[Chart]:
    for carrier, flows in by_carrier(scene.flows):
        if lines := layers(scene, flows):
            views = scene.canvas("flow", flows[0].bus.unit, scene.colours[carrier]).views(lines)
            yield Chart(f"balance {carrier}", scene.label(carrier), views, lens=scene.lens, is_wide=True)


def layers(scene: Scene, flows: list[Flow]) -> list[ChartLine]:
    """The flows of one carrier, with supply above the axis and use below."""
    lines, used, patterns = [], Counter[str](), dict[str, str]()
    both_ways = {name for name, count in Counter(flow.component for flow in flows).items() if count > 1}
    for sign, word in ((1, "From"), (-1, "To")):
        side = [flow for flow in flows if flow.is_input == (sign < 0) and scene.values(flow).max() >= NOISE]
        side.sort(key=lambda flow: -scene.total(flow))
        kept = len(side) if len(side) <= _MOST_LAYERS else _MOST_LAYERS - 1
        for flow in sorted(side[:kept], key=lambda flow: _FROM_THE_AXIS.index(flow.kind)):
            colour, words = scene.colour_of(flow.component), scene.label.inside(flow.component)
            if flow.component not in patterns:
                patterns[flow.component] = style.hatching(used[colour])
                used[colour] += 1
            name = f"{word} {words}" if flow.component in both_ways else scene.label(flow.component)
            name = f"Lost in {words}" if flow.is_loss else name
            lines.append(ChartLine(name, scene.values(flow), colour, sign, patterns[flow.component]))
        if rest := side[kept:]:
            values = np.sum([scene.values(flow) for flow in rest], axis=0)
            lines.append(
                ChartLine(f"{word} {len(rest)} others", values, style.shade(style.SLATE, 0.6), sign, "x")
            )
    return lines


def _unit(scene: Scene, component: str, variable: str) -> str:
    return str(scene.result.units["series"].get(f"{component}.{variable}", ""))


def levels(scene: Scene) -> Iterator[Chart]:
    for name, _, stores in scene.groups("storage"):
        canvas = scene.canvas("level", _unit(scene, stores[0], "level"), scene.colour_of(name))
        level = scene.summed(stores, "level")
        views = canvas.views([ChartLine("level", level, canvas.colour, start=level[-1] - scene.rise(stores))])
        if scene.clock.is_long and HEAT_MAP in views and _is_daily(scene, level):
            views = {HEAT_MAP: views[HEAT_MAP], **views}
        capacities = [scene.shape.components[store].capacity for store in stores]
        note = ""
        if None not in capacities:
            capacity = sum(filter(None, capacities))
            note = f"{'largest ' * bool(scene.result.periods)}capacity {quantity(capacity, canvas.unit)}"
            if capacity < NOISE:
                continue
            if capacity <= 10 * level.max():  # or the level could not be read
                for view in (view for label, view in views.items() if label != HEAT_MAP):
                    _mark_capacity(view, capacity)
        yield Chart(
            f"level {name}", scene.label(name), views, canvas.colour, note, scene.lens, scene.clock.is_long
        )


def _is_daily(scene: Scene, level: Floats) -> bool:
    """True for a store that fills and empties so often that its means say little."""
    lowest, highest = scene.clock.extremes(level)
    return bool(np.mean(highest - lowest) > 0.25 * level.max())


def _mark_capacity(view: Figure, capacity: float) -> None:
    line = {"color": style.FAINT, "width": 1, "dash": "dash"}
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": capacity, "y1": capacity}
    view["layout"]["shapes"] = [{"type": "line", "line": line, **across}]
    view["layout"]["yaxis"]["range"] = [0, 1.05 * capacity]


def flexible_loads(scene: Scene) -> Iterator[Chart]:
    hours = scene.clock.horizon.hours
    for name, _, demands in scene.groups("demand"):
        changes = {
            word: float(scene.summed(demands, variable) @ hours)
            for variable, word in (("down", "shifted"), ("unmet", "not served"))
            if any(f"{demand}.{variable}" in scene.result.series for demand in demands)
        }
        if max(changes.values(), default=0.0) < NOISE:
            continue
        bus = scene.ports[name][0].bus
        canvas = scene.canvas("load", _unit(scene, demands[0], "flow"), scene.colour_of(name))
        views = canvas.views(
            [
                ChartLine("after (served)", scene.summed(demands, "flow"), canvas.colour),
                ChartLine("before (asked for)", scene.summed(demands, "load"), style.INK, dash="dot"),
            ]
        )
        if scene.clock.is_long and "Mean day" in views and "shifted" in changes:  # daily means would hide it
            views = {"Mean day": views["Mean day"], **views}
        note = ", ".join(f"{quantity(amount, bus.amount_unit)} {word}" for word, amount in changes.items())
        yield Chart(f"load {name}", scene.label(name), views, canvas.colour, note, scene.lens)


def commitment(scene: Scene) -> Iterator[Chart]:
    clock, series = scene.clock, scene.source.series
    names = [
        name
        for name, plant in scene.shape.components.items()
        if plant.is_committed and scene.lens.site in (None, plant.site) and f"{name}.on" in series
    ]
    if not any(series[f"{name}.on"].any() for name in names):
        return
    shown = names[:_MOST_UNITS]
    rows = [clock.means(series[f"{name}.on"]) if clock.is_long else series[f"{name}.on"] for name in shown]
    labels = [text(scene.label(name)) for name in shown]
    traces = [
        {
            "type": "heatmap",
            "x": clock.span_edges if clock.is_long else clock.edges,
            "y": [place - 0.4, place + 0.4],
            "z": 100 * np.array([row], dtype=np.float32),
            "zmin": 0,
            "zmax": 100 * max(1.0, float(row.max())),
            "colorscale": [[0, style.GRID], [1, scene.colour_of(name)]],
            "showscale": False,
            "hovertemplate": f"{labels[place]}: on %{{z:.0f}}%"
            + (" of one unit<extra></extra>" if row.max() > 1 else "<extra></extra>"),
        }
        for place, (name, row) in enumerate(zip(shown, rows, strict=True))
    ]
    ticks = {"tickvals": [*range(len(shown))], "ticktext": labels, "range": [len(shown) - 0.5, -0.5]}
    units = axis("", showgrid=False, zeroline=False, **ticks)
    view = figure(traces, clock.overview_axis(), units, height=max(170, 70 + 26 * len(shown)))
    note = "coloured while on" if np.isin(rows, (0, 1)).all() else "the stronger the colour, the more is on"
    note += f"; the first {len(shown)} of {len(names)}" if shown != names else ""
    yield Chart("on and off", "Hours of operation", {"Over time": view}, note=note, lens=scene.lens)


def prices(scene: Scene) -> Iterator[Chart]:
    names, groups = overview_names(scene.shape)[0] if scene.is_summed else {}, defaultdict(list)
    for carrier in scene.source.prices:
        if scene.lens.site is None or scene.shape.carriers[carrier].site == scene.lens.site:
            groups[names.get(carrier, carrier)].append(carrier)
    for name, carriers in groups.items():
        values = np.mean([scene.source.prices[carrier] for carrier in carriers], axis=0)
        if np.ptp(values) > 1e-9 * np.abs(values).max():  # the table says all about a constant price
            canvas = scene.canvas("price", scene.result.units["prices"][carriers[0]], scene.colours[name])
            note = f"mean of {len(carriers)} sites" if len(carriers) > 1 else ""
            views = canvas.views([ChartLine("price", values, canvas.colour)])
            yield Chart(f"price {name}", scene.label(name), views, canvas.colour, note, scene.lens)

"""The views of series over time: as they are, averaged, as a mean day, as duration curves and heat maps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.output.numbers import with_unit
from hubdsl.output.report import style
from hubdsl.output.report.parts import Figure
from hubdsl.output.report.style import axis, figure, hover, text
from hubdsl.output.report.time_axis import TimeAxis

HEAT_MAP = "Heat map"
_MOST_STEPS_DRAWN = 40_000
_HOURS_OF_A_DAY = {"range": [0, 24], "dtick": 6, "showgrid": False}


@attrs.frozen(eq=False)
class ChartLine:
    name: str
    values: Floats
    colour: str
    stack: int = 0  # 1 above the axis, −1 below it, and 0 for a plain line
    pattern: str = ""
    dash: str = "solid"
    start: float | None = None  # of a level, whose values hold at the steps' ends and not throughout


@attrs.frozen(eq=False)
class Canvas:
    """Draws lines of one quantity. Without `is_detailed`, a long horizon gets only the small views."""

    clock: TimeAxis
    quantity: str
    unit: str
    colour: str
    is_detailed: bool = True
    is_from_zero: bool = True  # False for a quantity such as a temperature, whose zero means nothing

    def views(self, lines: Sequence[ChartLine]) -> dict[str, Figure]:
        clock = self.clock
        views = {f"{clock.span_name} means" if clock.is_long else "Over time": self.overview(lines)}
        if clock.is_long and self.is_detailed and clock.horizon.steps <= _MOST_STEPS_DRAWN:
            views["Every step"] = self._every_step(lines, clock.zoomed_axis())
            views["Every step"]["layout"] |= {"height": 380, "margin": {"b": 24}}
        if clock.has_days:
            hours = axis("hour of the day [h]", **_HOURS_OF_A_DAY)
            views["Mean day"] = self._stairs(lines, clock.day_edges, clock.mean_day, hours)
        if clock.has_days or clock.is_long:
            views["Duration"] = self._durations(lines)
        if clock.has_days and self.is_detailed:
            for line in lines:
                views[f"{HEAT_MAP}: {line.name}" if len(lines) > 1 else HEAT_MAP] = self._heat_map(line)
        return views

    def overview(self, lines: Sequence[ChartLine]) -> Figure:
        """Every step, or the means of a long horizon."""
        return self._means(lines) if self.clock.is_long else self._every_step(lines, self.clock.axis())

    def plot(self, traces: list[dict[str, Any]], x: dict[str, Any]) -> Figure:
        quantity = "supply (+) and use (−)" if any("stackgroup" in t for t in traces) else self.quantity
        y = axis(with_unit(quantity, self.unit), rangemode="tozero" if self.is_from_zero else "normal")
        has_legend = sum(trace.get("showlegend", True) for trace in traces) > 1
        return figure(traces, x, y, hovermode="x unified", showlegend=has_legend)

    def stair(self, line: ChartLine, edges: Floats, values: Floats) -> dict[str, Any]:
        """Each value holds from its edge to the next."""
        trace = self._trace(line, edges, np.append(values, values[-1]) * (line.stack or 1))
        trace["line"]["shape"] = "hv"
        if line.stack:
            trace["line"]["width"] = 0
            trace |= {"stackgroup": str(line.stack), "fillcolor": line.colour}
        if line.pattern:
            trace["fillpattern"] = {
                "shape": line.pattern,
                "bgcolor": line.colour,
                "fgcolor": "#fff",
                "size": 6,
            }
        return trace

    def band(
        self, name: str, edges: Floats, low: Floats, high: Floats, opacity: float
    ) -> list[dict[str, Any]]:
        bounds = [self.stair(ChartLine(name, v, self.colour), edges, v) for v in (low, high)]
        for trace, side in zip(bounds, ("from", "to"), strict=True):
            trace["line"]["width"] = 0
            trace |= {"legendgroup": text(name), "hovertemplate": f"{side} {hover(self.unit)}"}
        bounds[0]["showlegend"] = False
        bounds[1] |= {"fill": "tonexty", "fillcolor": style.faded(self.colour, opacity)}
        return bounds

    def _trace(self, line: ChartLine, x: Floats, y: Floats) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": text(line.name),
            "x": x,
            "y": y.astype(np.float32),
            "line": {"color": line.colour, "width": 1.8, "dash": line.dash},
            "hovertemplate": hover(self.unit),
        }

    def _stairs(
        self, lines: Sequence[ChartLine], edges: Floats, reduce: Callable[[Floats], Floats], x: dict[str, Any]
    ) -> Figure:
        return self.plot([self.stair(line, edges, reduce(line.values)) for line in lines], x)

    def _every_step(self, lines: Sequence[ChartLine], x: dict[str, Any]) -> Figure:
        edges = self.clock.edges
        traces = [
            self.stair(line, edges, line.values) if line.start is None else self._level(line, line.start)
            for line in lines
        ]
        return self.plot(traces, x)

    def _level(self, line: ChartLine, start: float) -> dict[str, Any]:
        trace = self._trace(line, self.clock.edges, np.append(start, line.values))
        mode = "lines+markers" if len(line.values) <= 48 else "lines"
        return trace | {"fill": "tozeroy", "fillcolor": style.faded(line.colour, 0.18), "mode": mode}

    def _means(self, lines: Sequence[ChartLine]) -> Figure:
        clock = self.clock
        traces = [self.stair(line, clock.span_edges, clock.means(line.values)) for line in lines]
        if len(lines) == 1 and not lines[0].stack:
            traces[:0] = self.band("range", clock.span_edges, *clock.extremes(lines[0].values), 0.22)
        return self.plot(traces, clock.overview_axis())

    def _durations(self, lines: Sequence[ChartLine]) -> Figure:
        traces = [
            self._trace(
                attrs.evolve(line, dash="dot") if line.stack < 0 else line,
                self.clock.durations,
                self.clock.duration_curve(line.values),
            )
            for line in lines
        ]
        return self.plot(traces, axis("time at or above [h]", hoverformat=",.0f", showgrid=False))

    def _heat_map(self, line: ChartLine) -> Figure:
        cells, hours = self.clock.by_day(line.values), self.clock.day_edges
        days, x = self.clock.days(cells.shape[1])
        trace = {
            "type": "heatmap",
            "x": days,
            "y": hours,
            "z": cells.astype(np.float32),
            "colorscale": style.scale(line.colour),
            "colorbar": {
                "title": {"text": text(with_unit(line.name, self.unit)), "side": "right"},
                "thickness": 12,
                "outlinewidth": 0,
                "exponentformat": "none",
                "separatethousands": True,
            },
            "hoverongaps": False,
            "hovertemplate": f"%{{x}}, %{{y}} h<br>{hover(self.unit, 'z')}<extra></extra>",
        }
        return figure([trace], x | {"showgrid": False}, axis("hour of the day [h]", **_HOURS_OF_A_DAY))

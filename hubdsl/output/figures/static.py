"""Draws a plotly description with matplotlib, for the kinds of trace that the report uses."""

from __future__ import annotations

import io
import warnings
from collections import defaultdict
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import dates, ticker
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure as Drawing
from matplotlib.rcsetup import cycler

from hubdsl.diagnostics import UsageError, error
from hubdsl.output.figures.static_sankey import draw_sankey
from hubdsl.output.numbers import rounded
from hubdsl.output.report import style
from hubdsl.output.report.parts import Figure
from hubdsl.output.report.plain_text import colour, plain, title_in

Trace = dict[str, Any]
_PIXELS_AN_INCH, _WIDTH, _HEIGHT = 96, 760, 340
_MILLISECONDS_A_DAY = 86_400_000
_MOST_VECTOR_POINTS = 3000  # a longer series is a bitmap within the picture, which keeps the file small
_LEGEND_LETTERS = 110  # that fit on a line of the usual width
_DASHES = {"dot": ":", "dash": "--", "dashdot": "-."}
_SYMBOLS = {"star": "*", "star-open": "*", "diamond": "D"}
_SETTINGS: Any = {
    "svg.fonttype": "none",  # text stays text, to be edited and searched
    "svg.hashsalt": "hubdsl",  # the same figure gives the same file
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": style.SLATE,
    "axes.axisbelow": True,
    "grid.color": style.GRID,
    "hatch.color": "#ffffff",
    "axes.prop_cycle": cycler(color=style.COLOURWAY),
}


def picture(figure: Figure, kind: str) -> bytes:
    """The figure as `svg`, `pdf` or `png`."""
    layout, file = figure["layout"], io.BytesIO()
    size = layout.get("width", _WIDTH) / _PIXELS_AN_INCH, layout.get("height", _HEIGHT) / _PIXELS_AN_INCH
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        if kind == "svg":  # the viewer's fonts set the text
            warnings.filterwarnings("ignore", "Glyph .* missing")
        drawing = Drawing(size, layout="constrained")
        _draw(drawing, figure["data"], layout)
        undated: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        drawing.savefig(file, format=kind, dpi=200, metadata=undated)
    return file.getvalue()


def _draw(drawing: Drawing, traces: list[Trace], layout: dict[str, Any]) -> None:
    traces = [trace for trace in traces if trace.get("visible", True) is True]
    kinds = {trace["type"] for trace in traces}
    if unknown := kinds - {"scatter", "bar", "heatmap", "sankey", "scatter3d"}:
        hint = "plotly's own `write_image` draws it, with the package kaleido and a browser"
        raise UsageError(error(f"cannot save a trace of the type `{min(unknown)}`", None, hint))
    axes = drawing.add_subplot(projection="3d" if "scatter3d" in kinds else None)
    axes.set_title(title_in(layout), loc="left", fontsize=10)
    if "sankey" in kinds:
        draw_sankey(axes, traces[0], drawing.get_figheight() * _PIXELS_AN_INCH)
    elif "scatter3d" in kinds:
        for trace in traces:
            _markers(axes, trace, [trace[side] for side in "xyz"])
        axes.set(**{f"{side}label": title_in(layout["scene"][f"{side}axis"]) for side in "xyz"})
    else:
        _Plane(axes, traces, layout).draw()


class _Plane:
    """Traces on two axes."""

    def __init__(self, axes: Any, traces: list[Trace], layout: dict[str, Any]) -> None:
        self.axes, self.traces, self.layout = axes, traces, layout
        self.categories: dict[str, dict[str, int]] = {"x": {}, "y": {}}
        self.stacks: dict[object, Any] = defaultdict(float)
        self.previous: Any = 0.0

    def draw(self) -> None:
        legend = []
        for trace in self.traces:
            shown = {"scatter": self._scatter, "bar": self._bars, "heatmap": self._cells}[trace["type"]](
                trace
            )
            if trace.get("name") and trace.get("showlegend", True):
                legend.append((shown, plain(trace["name"])))
        for side in "xy":
            self._axis(side)
        low, high = self.axes.get_ylim()
        if low < 0 < high and not self.categories["y"] and self.layout.get("yaxis", {}).get("zeroline", True):
            self.axes.axhline(0, color=style.SLATE, linewidth=0.6, zorder=0.6)
        for shape in self.layout.get("shapes", ()):
            self.axes.axhline(shape["y0"], **_line(shape))
        if legend and self.layout.get("showlegend", len(legend) > 1):
            letters = _LEGEND_LETTERS * self.layout.get("width", _WIDTH) // _WIDTH
            columns = max(1, letters // (7 + max(len(name) for _, name in legend)))
            self.axes.figure.legend(
                *zip(*legend, strict=True), loc="outside lower center", ncols=columns, frameon=False
            )

    def _places(self, side: str, values: Any) -> np.ndarray:
        kind, known = self.layout.get(f"{side}axis", {}).get("type"), self.categories[side]
        if kind == "category" or isinstance(next(iter(values), None), str):
            return np.array([known.setdefault(value, len(known)) for value in values], dtype=float)
        return np.array(values, dtype=float) / (_MILLISECONDS_A_DAY if kind == "date" else 1)

    def _scatter(self, trace: Trace) -> Any:
        x, y = self._places("x", trace["x"]), self._places("y", trace["y"])
        is_stair, mode = trace.get("line", {}).get("shape") == "hv", trace.get("mode", "lines")
        floor = self.previous if trace.get("fill") == "tonexty" else 0.0
        if group := trace.get("stackgroup"):
            floor = self.stacks[group]
            y = self.stacks[group] = floor + y
        self.previous, shown, is_dense = y, None, len(x) > _MOST_VECTOR_POINTS
        if group or trace.get("fill"):
            look = {"facecolor": colour(trace["fillcolor"]), "hatch": _hatch(trace.get("fillpattern", {}))}
            shown = self.axes.fill_between(
                x, floor, y, step="post" if is_stair else None, linewidth=0, rasterized=is_dense, **look
            )
        if "lines" in mode and trace.get("line", {}).get("width") != 0:
            marker = "o" if "markers" in mode else None
            look = {"drawstyle": "steps-post" if is_stair else "default", "marker": marker, **_line(trace)}
            (shown,) = self.axes.plot(
                x, y, markersize=0.6 * trace.get("marker", {}).get("size", 6), rasterized=is_dense, **look
            )
        elif "markers" in mode:
            shown = _markers(self.axes, trace, [x, y])
        return shown

    def _bars(self, trace: Trace) -> Any:
        is_level = trace.get("orientation") == "h"
        places = self._places("y", trace["y"]) if is_level else self._places("x", trace["x"])
        lengths, width, floor = np.array(trace["x" if is_level else "y"], dtype=float), 0.8, 0.0
        if self.layout.get("barmode") in ("stack", "relative"):
            floor = np.where(lengths < 0, self.stacks["below"], self.stacks["above"])
            self.stacks["below"] += np.fmin(lengths, 0)
            self.stacks["above"] += np.fmax(lengths, 0)
        else:
            width /= sum(other["type"] == "bar" for other in self.traces)
            places = places - 0.4 + width * (self.stacks["beside"] + 0.5)
            self.stacks["beside"] += 1
        marker = trace.get("marker", {})
        look = {"color": marker.get("color"), "hatch": _hatch(marker.get("pattern", {})), "linewidth": 0}
        return (self.axes.barh if is_level else self.axes.bar)(places, lengths, width, floor, **look)

    def _cells(self, trace: Trace) -> Any:
        z = np.array(trace["z"], dtype=float)
        x, y = (
            _edges(self._places(side, trace.get(side, range(count))), count)
            for side, count in zip("xy", z.shape[::-1], strict=True)
        )
        scale = {"cmap": _scale(trace), "vmin": trace.get("zmin"), "vmax": trace.get("zmax")}
        mesh = self.axes.pcolormesh(x, y, z, rasterized=z.size > 400, **scale)
        for (row, column), words in np.ndenumerate(
            np.array(trace.get("text", np.empty((0, 0))), dtype=object)
        ):
            self.axes.text(column, row, plain(words), ha="center", va="center")
        if trace.get("showscale", True):
            self.axes.figure.colorbar(mesh, label=title_in(trace.get("colorbar", {})), format=_numbers())
        self.axes.set_facecolor(self.layout.get("plot_bgcolor", "#fff"))
        return mesh

    def _axis(self, side: str) -> None:
        asked, drawn = self.layout.get(f"{side}axis", {}), getattr(self.axes, f"{side}axis")
        drawn.set_label_text(title_in(asked))
        if asked.get("type") == "log":
            self.axes.set(**{f"{side}scale": "log"})
        if "tickvals" in asked:
            drawn.set_ticks(
                asked["tickvals"], [plain(words) for words in asked.get("ticktext", asked["tickvals"])]
            )
        elif known := self.categories[side]:
            drawn.set_ticks(range(len(known)), [plain(words) for words in known])
        elif asked.get("type") == "date":
            drawn.set_major_locator(locator := dates.AutoDateLocator(tz="UTC"))
            drawn.set_major_formatter(dates.ConciseDateFormatter(locator, tz="UTC"))
        else:
            drawn.set_major_formatter(_numbers())
            if "dtick" in asked:
                drawn.set_major_locator(ticker.MultipleLocator(asked["dtick"]))
        drawn.grid(asked.get("showgrid", not self.categories[side]))
        if "range" in asked:
            ends = np.array(asked["range"], dtype=float)
            ends = 10**ends if asked.get("type") == "log" else ends
            self.axes.set(
                **{f"{side}lim": ends / (_MILLISECONDS_A_DAY if asked.get("type") == "date" else 1)}
            )
        elif asked.get("rangemode") == "tozero":
            low, high = getattr(self.axes, f"get_{side}lim")()
            self.axes.set(**{f"{side}lim": (min(low, 0), max(high, 0))})
        drawn.set_inverted(drawn.get_inverted() or asked.get("autorange") == "reversed")


def _numbers() -> ticker.Formatter:
    return ticker.FuncFormatter(lambda value, _: rounded(value, 9))


def _edges(places: np.ndarray, count: int) -> np.ndarray:
    """A heat map gives its cells' edges, or their evenly spaced middles."""
    if len(places) > count:
        return places
    pitch = places[1] - places[0] if count > 1 else 1.0
    return np.append(places, places[-1] + pitch) - pitch / 2


def _line(holder: dict[str, Any]) -> dict[str, Any]:
    line = holder.get("line", {})
    look = {"linewidth": 0.75 * line.get("width", 2), "linestyle": _DASHES.get(line.get("dash"), "-")}
    return look | ({"color": colour(line["color"])} if "color" in line else {})


def _hatch(pattern: dict[str, str]) -> str | None:
    return pattern.get("shape", "") * 3 or None


def _scale(holder: dict[str, Any]) -> Any:
    stops = holder.get("colorscale", "Viridis")
    if isinstance(stops, str):
        return stops.lower()
    return LinearSegmentedColormap.from_list("scale", [(place, colour(stop)) for place, stop in stops])


def _markers(axes: Any, trace: Trace, places: list[Any]) -> Any:
    marker = trace.get("marker", {})
    symbol, fill = (
        marker.get("symbol", ""),
        marker.get("color", trace.get("line", {}).get("color", style.ACCENT)),
    )
    look = {"s": (0.7 * marker.get("size", 6)) ** 2, "marker": _SYMBOLS.get(symbol, "o"), "zorder": 3}
    if isinstance(fill, str):
        return axes.scatter(
            *places, edgecolors=fill, facecolors="none" if symbol.endswith("open") else fill, **look
        )
    points = axes.scatter(*places, c=fill, cmap=_scale(marker), **look)
    axes.figure.colorbar(points, label=title_in(marker.get("colorbar", {})), format=_numbers(), pad=0.08)
    return points

"""A report's charts as a spreadsheet's own, drawn from cells on a sheet of their numbers."""

from __future__ import annotations

import math
from typing import Any

from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart, Figure
from hubdsl.output.report.plain_text import plain, title_in
from hubdsl.text import printable

Trace = dict[str, Any]
CHART_ROWS = 18
_SIZE = {"width": 780, "height": 20 * CHART_ROWS}
_MILLISECONDS_A_DAY, _DAYS_BEFORE_1970 = 86_400_000, 25_569  # a spreadsheet counts from the end of 1899
_MOST_TICKS = 12


def _traces(figure: Figure) -> list[Trace]:
    """Bars and lines, without the bounds of shaded bands."""
    drawn = [trace for trace in figure["data"] if trace["type"] in ("bar", "scatter")]
    return [trace for trace in drawn if "legendgroup" not in trace]


def _views(chart: Chart) -> list[tuple[str, Figure]]:
    views = [(name, view) for name, view in chart.views.items() if _traces(view)]
    return views if chart.is_by_variant else views[:1]


def is_drawable(chart: Chart) -> bool:
    is_whole = chart.lens is None or (chart.lens.site is None and chart.lens.case is None)
    return is_whole and bool(_views(chart))


class ChartData:
    """The last sheet, on which each chart has a block of columns."""

    def __init__(self, book: Any) -> None:
        self.book, self.sheet, self.column = book, book.add_worksheet("Chart data"), 0
        self.bold = book.add_format({"bold": True, "text_wrap": True})
        self.number, self.date = (
            book.add_format({"num_format": f}) for f in ("#,##0.00", "yyyy-mm-dd hh:mm")
        )

    def charts(self, chart: Chart) -> list[Any]:
        return [self._chart(chart, name, figure) for name, figure in _views(chart)]

    def _chart(self, chart: Chart, name: str, figure: Figure) -> Any:
        layout, traces = figure["layout"], _traces(figure)
        title = printable(chart.title_of(name))
        self.sheet.write_string(0, self.column, title)
        title_cell = [self.sheet.name, 0, self.column]
        is_level = traces[0].get("orientation") == "h"
        along, up = ("y", "x") if is_level else ("x", "y")
        has_bars = any(_is_bar(trace) for trace in traces)
        is_stacked = "barmode" in layout or "stackgroup" in traces[0]
        kind = {"type": "bar" if is_level else "column", **({"subtype": "stacked"} if is_stacked else {})}
        has_names = isinstance(traces[0][along][0], str)
        drawn = self.book.add_chart(kind if has_bars else {"type": "line" if has_names else "scatter"})
        lines = self.book.add_chart({"type": "line"}) if has_bars else drawn
        places, cells, axes = None, [], {side: layout[f"{side}axis"] for side in "xy"}
        heading_cells = {}
        for trace in traces:
            count = len(trace[up]) - ("stackgroup" in trace)  # a stair repeats its last value
            if places != (own := list(trace[along])[:count]):
                places, cells = (
                    own,
                    self._write(title_in(axes[along]), own, axes[along].get("type") == "date"),
                )
                heading_cells[along] = [self.sheet.name, 2, cells[2]]
            values = self._write(plain(trace.get("name", "")) or title_in(axes[up]), list(trace[up])[:count])
            series = {"name": [self.sheet.name, 2, values[2]], "categories": cells, "values": values}
            (drawn if _is_bar(trace) else lines).add_series(series | _look(trace))
        if has_bars and lines.series:
            drawn.combine(lines)
        self.sheet.write_string(1, title_cell[2], title_in(axes[up]))
        heading_cells[up] = [self.sheet.name, 1, title_cell[2]]
        self.column += 1
        drawn.set_title({"name": title_cell, "name_font": {"size": 12}, "overlay": False})
        drawn.set_legend({"position": "bottom"} if len(traces) > 1 else {"none": True})
        drawn.set_size(_SIZE)
        for side, set_axis in (("x", drawn.set_x_axis), ("y", drawn.set_y_axis)):
            look = _axis(axes[side], len(places or ()) if side == along else 0, has_bars)
            set_axis(look | ({"name": heading_cells[side]} if title_in(axes[side]) else {}))
        return drawn

    def _write(self, heading: str, values: list[Any], is_date: bool = False) -> list[Any]:
        """Writes a column, and returns its range."""
        self.sheet.write_string(2, self.column, heading, self.bold)
        self.sheet.set_column(self.column, self.column, 17)
        for row, value in enumerate(values, 3):
            if isinstance(value, str):
                self.sheet.write_string(row, self.column, plain(value))
            elif is_date:
                self.sheet.write_number(
                    row, self.column, value / _MILLISECONDS_A_DAY + _DAYS_BEFORE_1970, self.date
                )
            elif value is not None and math.isfinite(value):
                self.sheet.write_number(
                    row, self.column, float(str(value)), self.number
                )  # float32 stays short
        self.column += 1
        return [self.sheet.name, 3, self.column - 1, 2 + len(values), self.column - 1]


def _is_bar(trace: Trace) -> bool:
    return trace["type"] == "bar" or "stackgroup" in trace


def _look(trace: Trace) -> dict[str, Any]:
    marker, line = trace.get("marker", {}), trace.get("line", {})
    colour = trace.get("fillcolor") if "stackgroup" in trace else line.get("color", marker.get("color"))
    if isinstance(colour, list) and _is_bar(trace):
        return {
            "points": [{"fill": {"color": own}} for own in colour],
            "gap": 40,
            "invert_if_negative": False,
        }
    colour = colour if isinstance(colour, str) and colour.startswith("#") else style.ACCENT
    if _is_bar(trace):
        fill: dict[str, Any] = {"fill": {"color": colour}}
        if marker.get("pattern", {}).get("shape") or "fillpattern" in trace:
            fill = {"fill": {"color": style.shade(colour, 0.45)}}
        return fill | {"gap": 0 if "stackgroup" in trace else 40}
    mode, dot = trace.get("mode", "lines"), {"color": colour}
    dash = {"dash_type": "dash"} if line.get("dash", "solid") != "solid" else {}
    return {
        "line": {"color": colour, "width": 1.75, **dash} if "lines" in mode else {"none": True},
        "marker": {"type": "circle", "size": 6, "fill": dot, "border": dot}
        if "markers" in mode
        else {"type": "none"},
    }


def _axis(asked: dict[str, Any], places: int, has_bars: bool) -> dict[str, Any]:
    """`places` is 0 for the axis of the values."""
    look: dict[str, Any] = {
        "label_position": "low",
        "name_font": {"bold": False},
        "major_gridlines": {"visible": not places, "line": {"color": style.GRID}},
        "reverse": asked.get("autorange") == "reversed",
        "num_format": "General" if places else "[>=100]#,##0;[<=-100]-#,##0;General",
    }
    if asked.get("type") == "date":
        days = (asked["range"][1] - asked["range"][0]) / _MILLISECONDS_A_DAY
        look |= {"num_format": "hh:mm" if days <= 2 else "d mmm", "text_axis": has_bars}
        ticks = 7 if 6 < days < 8 else _MOST_TICKS
        if has_bars:
            look |= dict.fromkeys(("interval_unit", "interval_tick"), max(1, round(places / ticks)))
        else:
            look["min"], look["max"] = (
                end / _MILLISECONDS_A_DAY + _DAYS_BEFORE_1970 for end in asked["range"]
            )
    elif "range" in asked and not (places and has_bars):
        look |= _round_scale(*asked["range"])
    return look


def _round_scale(low: float, high: float) -> dict[str, float]:
    """Charts that share a range keep sharing it. A spreadsheet counts its ticks from the lower end."""
    if high <= low:
        return {}
    power = 10.0 ** math.floor(math.log10((high - low) / _MOST_TICKS))
    tick = next(step * power for step in (1, 2, 5, 10, 20) if high - low <= step * power * _MOST_TICKS)
    return {"min": math.floor(low / tick) * tick, "max": math.ceil(high / tick) * tick, "major_unit": tick}

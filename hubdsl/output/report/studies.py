"""The reports of a Pareto front, a sweep, and the ranges of sizes."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from hubdsl.output.key_figures import Listing
from hubdsl.output.labels import Labels, labels_of, title_of
from hubdsl.output.numbers import distinguished, horizon_words, percent, rounded, with_unit
from hubdsl.output.pictures import pictured_outline
from hubdsl.output.report import style
from hubdsl.output.report.contents import doubt_tiles, result_report
from hubdsl.output.report.parts import Chart, Figure, Picture, Report, Section, Tile
from hubdsl.output.report.style import axis, figure, hover, text
from hubdsl.solving.outline import Outline
from hubdsl.solving.result import Result, outline
from hubdsl.studies.records import Front, Ranges, StudyColumn, Sweep
from hubdsl.text import counted

_COMPROMISES = {"fuzzy": "by the max-min fuzzy grade", "ideal": "as the nearest to the ideal point"}
_MOST_FIGURES = 40  # of a sweep, each with a chart
_MOST_LINES = 12
_UNSOLVED = "#f3dfb8"
_UNFINISHED = Tile("Study", "unfinished", note="points are missing, or not proven", is_warning=True)
_UNFINISHED_TITLE = " (unfinished)"


def _labels(result: Result | None) -> Labels:
    return labels_of(outline(result)) if result else Labels()


def _labelled(columns: Sequence[StudyColumn], label: Labels) -> list[StudyColumn]:
    return [attrs.evolve(column, name=label(column.name)) for column in columns]


def points_listing(title: str, columns: Sequence[StudyColumn]) -> Listing:
    """One row a point, counted from 1."""

    def cells(values: list[Any]) -> list[str]:
        if all(value is None or isinstance(value, float) for value in values):
            return distinguished(values)
        return ["" if v is None or v is False else "★" if v is True else _label(v) for v in values]

    shown = [column for column in columns if any(value not in (None, "") for value in column.values)]
    rows = zip(*(cells(column.values) for column in shown), strict=True)
    headings = [with_unit(column.name, column.unit) for column in shown]
    return Listing(title, headings, [[rounded(number), *row] for number, row in enumerate(rows, start=1)])


def _label(value: Any) -> str:
    return rounded(value, 6) if isinstance(value, int | float) else str(value)


def front_report(front: Front) -> Report:
    chosen, label = result_report(front.results[front.chosen]), _labels(front.results[front.chosen])
    how = _COMPROMISES.get(front.compromise, "")
    tiles = [
        Tile(
            label(name),
            rounded(front.front[front.chosen][k], 5),
            unit,
            f"from {_span(front, k)} on the front",
        )
        for k, (name, unit) in enumerate(zip(front.objectives, front.units, strict=True))
    ]
    tiles += [
        Tile("Chosen point", str(front.chosen + 1), f"of {len(front.front)}", how),
        *doubt_tiles(front.results[front.chosen]),
    ]
    sections = [
        Section(
            "Pareto front", [front_chart(front), points_listing("Points", _labelled(front._columns(), label))]
        ),
        Section("Chosen point", [], f"All that follows is the schedule of point {front.chosen + 1}."),
    ]
    goals = ", ".join(
        f"{sense} {label.inside(name)}" for sense, name in zip(front.senses, front.objectives, strict=True)
    )
    return attrs.evolve(
        chosen,
        subtitle=f"Pareto front: {goals}. {chosen.subtitle}",
        tiles=tiles + [_UNFINISHED] * (not front.complete),
        sections=sections + chosen.sections,
        is_plotted_whole=False,
    )


def front_chart(front: Front) -> Chart:
    label = _labels(front.results[front.chosen])
    shown = attrs.evolve(front, objectives=[label(name) for name in front.objectives])
    title = "Trade-offs" + _UNFINISHED_TITLE * (not front.complete)
    return Chart("front", title, dict(_front_views(shown)), note="the chosen point is red", is_wide=True)


def _span(front: Front, objective: int) -> str:
    values = [point[objective] for point in front.front]
    return f"{rounded(min(values), 5)} to {rounded(max(values), 5)}"


def _front_views(front: Front) -> Iterator[tuple[str, Figure]]:
    names, count = front.objectives, len(front.objectives)
    for x, y in itertools.combinations(range(count), 2):
        third = next((k for k in range(count) if k not in (x, y)), None)
        yield f"{names[x]} and {names[y]}", _plane(front, x, y, third)
    if count >= 3:
        yield "In space", _space(front)
        yield "All objectives", _grades(front)


def _title(front: Front, objective: int) -> str:
    return with_unit(front.objectives[objective], front.units[objective])


def _points(front: Front, kind: str, **axes: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The traces of all points, and of the chosen one."""

    def trace(name: str, numbers: Sequence[int]) -> dict[str, Any]:
        places = {side: [front.front[n][k] for n in numbers] for side, k in axes.items()}
        about = {"hovertext": [_about(front, n) for n in numbers], "hoverinfo": "text"}
        return {"type": kind, "mode": "markers", "name": name, **places, **about}

    return trace("points", range(len(front.front))), trace("chosen", [front.chosen])


def _about(front: Front, point: int) -> str:
    values = zip(front.objectives, front.front[point], front.units, strict=True)
    return "<br>".join(
        [f"point {point + 1}", *(text(f"{name} {rounded(v, 6)} {unit}") for name, v, unit in values)]
    )


def _coloured(front: Front, objective: int, size: int) -> dict[str, Any]:
    bar = {
        "title": {"text": text(_title(front, objective)), "side": "right"},
        "thickness": 12,
        "outlinewidth": 0,
    }
    values = [point[objective] for point in front.front]
    return {
        "size": size,
        "color": values,
        "colorscale": "Viridis",
        "colorbar": bar | {"exponentformat": "none"},
    }


def _plane(front: Front, x: int, y: int, third: int | None) -> Figure:
    points, chosen = _points(front, "scatter", x=x, y=y)
    chosen["marker"] = {"symbol": "star", "size": 20, "color": style.CHOSEN}
    if third is None:
        line = {"color": style.SLATE, "width": 1, "dash": "dot"}
        points |= {"mode": "lines+markers", "line": line, "marker": {"size": 9, "color": style.ACCENT}}
    else:
        points["marker"] = _coloured(front, third, 10)
        chosen["marker"] |= {"symbol": "star-open", "size": 26, "line": {"width": 2}}
    return figure(
        [points, chosen], axis(_title(front, x)), axis(_title(front, y)), height=440, showlegend=False
    )


def _space(front: Front) -> Figure:
    points, chosen = _points(front, "scatter3d", x=0, y=1, z=2)
    points["marker"] = _coloured(front, min(3, len(front.objectives) - 1), 5)
    chosen["marker"] = {"symbol": "diamond", "size": 9, "color": style.CHOSEN}
    scene: dict[str, Any] = {f"{side}axis": axis(_title(front, k)) for k, side in enumerate("xyz")}
    scene |= {"aspectmode": "cube", "camera": {"eye": {"x": 1.55, "y": 1.55, "z": 0.8}}}
    return {"data": [points, chosen], "layout": {"scene": scene, "height": 540, "showlegend": False}}


def _grades(front: Front) -> Figure:
    """One line a point, from each objective's worst value on the front to its best."""
    grades = []
    for values, sense in zip(zip(*front.front, strict=True), front.senses, strict=True):
        worst, best = (max(values), min(values)) if sense == "minimize" else (min(values), max(values))
        grades.append(
            [100 * (value - worst) / (best - worst) if best != worst else 100.0 for value in values]
        )
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "x": [f"{text(_title(front, k))}<br>{_span(front, k)}" for k in range(len(grades))],
            "y": [column[point] for column in grades],
            "line": {"color": style.CHOSEN, "width": 3}
            if point == front.chosen
            else {"color": style.faded(style.ACCENT, 0.35), "width": 1},
            "hovertext": _about(front, point),
            "hoverinfo": "text",
        }
        for point in sorted(range(len(front.front)), key=lambda point: point == front.chosen)
    ]
    y = axis("from worst to best [%]")
    return figure(traces, axis("", type="category"), y, height=440, showlegend=False)


def _sweep_figures(sweep: Sweep) -> list[StudyColumn]:
    return sweep._columns()[len(sweep.parameters) + 1 : -2]  # between `status`, and `gap` and `message`


def sweep_charts(sweep: Sweep) -> list[Chart]:
    label = _labels(next(filter(None, sweep.results), None))
    parameters, figures = _labelled(sweep._columns()[: len(sweep.parameters)], label), _sweep_figures(sweep)
    return [
        Chart(
            f"sweep {column.name}",
            shown.name + _UNFINISHED_TITLE * (not sweep.complete),
            _sweep_views(parameters, shown),
        )
        for column, shown in zip(figures[:_MOST_FIGURES], _labelled(figures, label), strict=False)
    ]


def sweep_report(sweep: Sweep) -> Report:
    solved = [result for result in sweep.results if result is not None]
    label = _labels(solved[0] if solved else None)
    columns, figures = _labelled(sweep._columns(), label), _labelled(_sweep_figures(sweep), label)
    shape = pictured_outline(solved[0]) if solved else Outline()
    missing = len(sweep.results) - len(solved)
    tiles = [
        Tile("Points solved", str(len(solved)), f"of {len(sweep.results)}", is_warning=missing > 0),
        *(Tile(column.name, _extent(column), column.unit) for column in figures[:3]),
    ]
    notes = ["A point without a solution leaves a gap, which is yellow in a map; the table says why."] * bool(
        missing
    )
    notes += [f"The first {_MOST_FIGURES} figures are drawn."] * (len(figures) > _MOST_FIGURES)
    sections = [
        Section("Sweep", [*sweep_charts(sweep), points_listing("Points", columns)], " ".join(notes)),
        Section("The system", [Picture("Diagram", shape.diagram)] if shape.diagram else []),
    ]
    scope = f". {horizon_words(solved[0]._horizon)}" if solved else ""
    varied = ", ".join(map(label.inside, sweep.parameters))
    return Report(
        title_of(shape),
        f"Sweep over {varied}: {counted(len(sweep.results), 'point')}{scope}",
        tiles + [_UNFINISHED] * (not sweep.complete),
        [section for section in sections if section.blocks],
    )


def _extent(column: StudyColumn) -> str:
    values = [value for value in column.values if value is not None]
    return " to ".join(dict.fromkeys((rounded(min(values)), rounded(max(values)))))


def _sweep_views(parameters: list[StudyColumn], result: StudyColumn) -> dict[str, Figure]:
    """Along each parameter, the one with most values first."""
    ranked = sorted(parameters, key=lambda parameter: -len(set(parameter.values)))
    views = {
        f"By {along.name}": _lines(along, [other for other in parameters if other is not along], result)
        for along in ranked
    }
    if len(parameters) == 2:
        views["Map"] = _map(ranked[0], ranked[1], result)
    return views


def _lines(along: StudyColumn, others: list[StudyColumn], result: StudyColumn) -> Figure:
    is_numeric = all(isinstance(value, int | float) for value in along.values)
    groups = defaultdict(list)
    for point in range(len(along.values)):
        settings = (f"{other.name} = {_label(other.values[point])} {other.unit}".strip() for other in others)
        groups[", ".join(settings)].append(point)
    traces, hover_text = [], f"%{{x}} {text(along.unit)}: {hover(result.unit)}"
    for number, (name, points) in enumerate(groups.items()):
        if is_numeric:
            points.sort(key=along.values.__getitem__)
        lightness = 0.65 - 1.1 * number / (len(groups) - 1) if len(groups) > 1 else 0.0
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers" if is_numeric else "markers",
                "name": text(name),
                "x": [along.values[p] if is_numeric else text(_label(along.values[p])) for p in points],
                "y": [result.values[point] for point in points],
                "line": {"color": style.shade(style.ACCENT, lightness)},
                "marker": {"size": 7},
                "hovertemplate": f"{hover_text}<extra>{text(name)}</extra>",
            }
        )
    x = axis(with_unit(along.name, along.unit), type="linear" if is_numeric else "category")
    y = axis(with_unit(result.name, result.unit))
    return figure(traces, x, y, showlegend=1 < len(groups) <= _MOST_LINES)


def _map(across: StudyColumn, up: StudyColumn, result: StudyColumn) -> Figure:
    xs, ys = (list(dict.fromkeys(parameter.values)) for parameter in (across, up))
    cells = dict(zip(zip(across.values, up.values, strict=True), result.values, strict=True))
    title = {"text": text(with_unit(result.name, result.unit)), "side": "right"}
    trace = {
        "type": "heatmap",
        "z": [[cells.get((x, y)) for x in xs] for y in ys],
        "colorscale": style.scale(style.ACCENT),
        "colorbar": {"title": title, "thickness": 12, "outlinewidth": 0, "exponentformat": "none"},
        "hoverongaps": False,
        "hovertemplate": f"{hover(result.unit, 'z')}<extra></extra>",
    }

    def side(parameter: StudyColumn, values: list[Any]) -> dict[str, Any]:
        places = list(range(0, len(values), math.ceil(len(values) / 12)))
        ticks = {"tickvals": places, "ticktext": [text(_label(values[place])) for place in places]}
        return axis(with_unit(parameter.name, parameter.unit), showgrid=False, zeroline=False, **ticks)

    return figure([trace], side(across, xs), side(up, ys), plot_bgcolor=_UNSOLVED)


def ranges_report(ranges: Ranges) -> Report:
    optimum = result_report(ranges.result)
    label, (names, *columns) = _labels(ranges.result), ranges._columns()
    columns = _labelled([attrs.evolve(names, values=[label(name) for name in names.values]), *columns], label)
    goal = label.inside(ranges.objective)
    note = f"How far each size can move with {goal} within {percent(ranges.within)} of its best."
    sections = [Section("Ranges", [points_listing("Sizes", columns)], note), Section("The optimum", [])]
    tiles = optimum.tiles + [_UNFINISHED] * (not ranges.complete)
    return attrs.evolve(optimum, tiles=tiles, sections=sections + optimum.sections)

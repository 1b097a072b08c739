"""Charts of totals: effects by component, and by investment period with the sizes."""

from __future__ import annotations

from collections.abc import Iterator

from hubdsl.output.flows import overview_sizes
from hubdsl.output.key_figures import effect_parts
from hubdsl.output.numbers import aligned, with_unit
from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart, Figure
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.style import axis, figure, hover, text

_MOST_BARS = 15


def effects(scene: Scene) -> Iterator[Chart]:
    views = {
        name: _bars(scene, parts, name)
        for name, parts in effect_parts(scene.result, scene.shape).items()
        if parts
    }
    if views:
        yield Chart("effects", "By component", views, label=scene.label)


def _bars(scene: Scene, parts: dict[str, float], effect: str) -> Figure:
    ranked = sorted(parts.items(), key=lambda part: -abs(part[1]))
    if len(ranked) > _MOST_BARS:
        rest = ranked[_MOST_BARS - 1 :]
        ranked[_MOST_BARS - 1 :] = [(f"{len(rest)} others", sum(amount for _, amount in rest))]
    unit = scene.result.units["effects"][effect]
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": _distinct([text(scene.label(name)) for name, _ in ranked]),
        "x": [amount for _, amount in ranked],
        "marker": {"color": [scene.colour_of(name) for name, _ in ranked]},
        "hovertemplate": f"{hover(unit, 'x')}<extra></extra>",
    }
    # The amounts stand by the names, for which plotly makes room. At a bar's end it would cut them off.
    amounts = aligned((amount for _, amount in ranked), 4)
    labels = [f"{text(scene.label(name))}  <b>{n}</b> " for (name, _), n in zip(ranked, amounts, strict=True)]
    names = axis("", type="category", autorange="reversed", tickvals=[*range(len(ranked))], ticktext=labels)
    return figure(
        [trace], axis(with_unit(scene.label(effect), unit)), names, height=max(170, 70 + 30 * len(ranked))
    )


def _distinct(names: list[str]) -> list[str]:
    """plotly would put the bars of namesakes on one line."""
    return [name + " " * names[:place].count(name) for place, name in enumerate(names)]


def periods(scene: Scene) -> Iterator[Chart]:
    result = scene.result
    if not result.periods:
        return
    labels = [f"{text(name)}<br>{p['from']:g} to {p['to']:g}" for name, p in result.periods.items()]
    x = axis("period", type="category")

    def bars(name: str, values: list[float], unit: str, colour: str, pattern: str = "") -> dict[str, object]:
        marker = {"color": colour, "pattern": {"shape": pattern}}
        trace = {"type": "bar", "name": text(name), "x": labels, "y": values, "marker": marker}
        return trace | {"hovertemplate": hover(unit)}

    sizes = {}
    for name, (unit, owner, members) in overview_sizes(result, scene.shape).items():
        whole, new = (
            [sum(period[key][size] for size in members) for period in result.periods.values()]
            for key in ("sizes", "new")
        )
        colour, older = scene.colour_of(owner), [max(0.0, a - b) for a, b in zip(whole, new, strict=True)]
        traces = [bars("from before", older, unit, style.shade(colour, 0.55)), bars("new", new, unit, colour)]
        sizes[name] = figure(
            traces, x, axis(with_unit(scene.label(name), unit)), barmode="stack", hovermode="x unified"
        )
    if sizes:
        yield Chart("period sizes", "Installed sizes", sizes, label=scene.label)
    shares = {
        name: figure(
            [bars(name, [period["effects"][name] for period in result.periods.values()], unit, style.ACCENT)],
            x,
            axis(with_unit(scene.label(name), unit)),
        )
        for name, unit in result.units["effects"].items()
    }
    if shares:
        yield Chart(
            "period effects",
            "Each period's part of the total",
            shares,
            note="money is discounted",
            label=scene.label,
        )

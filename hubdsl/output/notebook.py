"""How hubs and results show in a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.model.hub import Hub
from hubdsl.output import key_figures
from hubdsl.output.diagram import diagram_svg
from hubdsl.output.markup import escaped, listing_html, picture_html
from hubdsl.output.numbers import horizon_text
from hubdsl.output.report import style
from hubdsl.output.report.contents import result_report
from hubdsl.output.report.parts import Chart, Figure
from hubdsl.solving.result import Result, outline
from hubdsl.text import counted

if TYPE_CHECKING:
    import plotly.graph_objects as go

_MOST_ROWS = 30
_OPENING = '<div class="tex2jax_ignore mathjax_ignore">'  # or two `$` in units would enclose a formula


def hub_html(hub: Hub) -> str:
    facts = [counted(len(hub.carriers), "carrier"), counted(len(hub.components), "component")]
    facts += [horizon_text(hub.horizon)]
    facts += [counted(len(hub.cases.scenarios), "scenario")] * (len(hub.cases.scenarios) > 1)
    facts += [counted(len(hub.cases.periods), "period")] * bool(hub.cases.periods)
    remarks = (f"<pre>{escaped(f'{d.severity}: {d.message}')}</pre>" for d in hub.diagnostics[:_MOST_ROWS])
    return (
        f"{_OPENING}<p><b>{escaped(hub.name)}</b>: {escaped(', '.join(facts))}</p>"
        f'<div style="max-height:700px;overflow:auto">{picture_html(diagram_svg(hub), "Diagram")}</div>'
        f"{''.join(remarks)}</div>"
    )


def result_html(result: Result) -> str:
    shape = outline(result)
    lines = filter(
        None, (key_figures.proof(result), key_figures.scope(result, shape), key_figures.meaning(result))
    )
    tables = (
        f"<div>{listing_html(table, _MOST_ROWS)}</div>"
        for table in key_figures.listings(result, shape).values()
    )
    return (
        f"{_OPENING}<p><b>{escaped(f'{result.status}: {key_figures.headline(result)}')}</b>"
        f"{''.join(f'<br>{escaped(line)}' for line in lines)}</p>"
        f'<div style="display:flex;flex-wrap:wrap;gap:8px 32px">{"".join(tables)}</div></div>'
    )


class Figures(Mapping[str, "go.Figure"]):
    """The report's charts by name, each made into a plotly figure when it is asked for.

    `balance heat` is a chart's first view, and `balance heat: duration` another.
    """

    def __init__(self, result: Result) -> None:
        self._views: dict[str, Figure] = {}
        self._main: list[str] = []
        for section in result_report(result, outline(result)).sections:
            for chart in section.blocks:
                if isinstance(chart, Chart) and (chart.lens is None or chart.lens.case is None):
                    self._add(chart)

    def _add(self, chart: Chart) -> None:
        name, site = chart.name, chart.lens and chart.lens.site
        if site is None:
            self._main.append(name)
        elif name in self._views:
            name = f"{name} {site or 'outside the sites'}"
        self._views[name] = next(iter(chart.views.values()))
        if len(chart.views) > 1:
            self._views |= {f"{name}: {_lower(label)}": view for label, view in chart.views.items()}

    def __getitem__(self, name: str) -> go.Figure:
        import plotly.graph_objects as go

        figure = go.Figure(self._views[name], skip_invalid=True)  # an older plotly cannot sort a Sankey
        title = {"text": style.text(name), "x": 0, "xref": "paper", "y": 0.97, "yref": "container"}
        return figure.update_layout(template=style.TEMPLATE, title=title, margin={"t": 80})

    def named(self, name: str) -> go.Figure:
        if name not in self._views:
            hint = did_you_mean(str(name), self._views) or f"there are {listing(self._main)}"
            raise UsageError(error(f"this result has no figure `{name}`", None, hint))
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._views)

    def __len__(self) -> int:
        return len(self._views)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self._main)}>"

    def _ipython_display_(self) -> None:
        for name in self._main:
            self[name].show()


def _lower(label: str) -> str:
    """A label of ours with a small first letter. Users' names keep their case."""
    is_ours = " " in label or label in ("Duration", "Energy")
    return label[0].lower() + label[1:] if is_ours else label

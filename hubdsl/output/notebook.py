"""How hubs, results, studies and coupling matrices show in a notebook, with no script or network."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from hubdsl.coupling_matrix.input_output import Coupling
from hubdsl.model.hub import Hub
from hubdsl.output import key_figures
from hubdsl.output.diagram import diagram_svg
from hubdsl.output.figures.named import Figures
from hubdsl.output.key_figures import Listing
from hubdsl.output.markup import escaped, listing_html, matrix_html, picture_html
from hubdsl.output.matrix.shown import coupling_tables
from hubdsl.output.numbers import horizon_text
from hubdsl.output.report import Subject, report_of, style
from hubdsl.output.report.contents import result_report
from hubdsl.output.report.parts import Block, Chart, Remarks, Tile
from hubdsl.output.report.style import axis, figure, text
from hubdsl.solving.result import Result, outline
from hubdsl.text import counted

_MOST_CHARTS = 3  # that a study shows unasked
_MOST_ROWS = 40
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


def shown_html(subject: Subject | Coupling) -> str:
    """A matrix, or the top of a study's report."""
    if isinstance(subject, Coupling):
        return _coupling_html(subject)
    report = report_of(subject)
    blocks = [block for section in report.sections[: report.opening] for block in section.blocks]
    figures = Figures(charts := [block for block in blocks if isinstance(block, Chart)][:_MOST_CHARTS])
    parts = [f"<p><b>{escaped(report.title)}</b><br>{escaped(report.subtitle)}</p>"]
    parts += [f"<p>{'<br>'.join(map(_tile_html, report.tiles))}</p>"]
    parts += [f"<div>{picture_html(figures[chart.name].svg(), chart.title)}</div>" for chart in charts]
    return f"{_OPENING}{''.join([*parts, *_words_html(blocks)])}</div>"


def _tile_html(tile: Tile) -> str:
    words = escaped(f"{tile.label}: {tile.value} {tile.unit}".strip() + f" ({tile.note})" * bool(tile.note))
    return f'<b style="color:#b45309">{words}</b>' if tile.is_warning else words


def _words_html(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Listing):
            yield listing_html(block, _MOST_ROWS)
        elif isinstance(block, Remarks):
            yield f"<ul>{''.join(f'<li>{escaped(line)}</li>' for line in block.lines)}</ul>"


def _coupling_html(coupling: Coupling) -> str:
    tables = "".join(matrix_html(matrix) for matrix, _ in coupling_tables(coupling))
    legend = Listing("Symbol", [""], [list(entry) for entry in coupling.legend.items()], labels=2)
    tables += listing_html(legend, _MOST_ROWS) * bool(legend.rows)
    return f"{_OPENING}<p><b>L = C·P − S·Ė</b></p>{tables}</div>"


def plotted(subject: Subject | Coupling, name: str | None) -> Any:
    """All figures by name, or one of them."""
    if isinstance(subject, Coupling):
        figures = Figures(_coupling_charts(subject))
    else:
        report = (
            result_report(subject, outline(subject)) if isinstance(subject, Result) else report_of(subject)
        )
        sections = report.sections if report.is_plotted_whole else report.sections[: report.opening]
        figures = Figures(block for part in sections for block in part.blocks if isinstance(block, Chart))
    return figures if name is None else figures.named(name)


def _coupling_charts(coupling: Coupling) -> Iterator[Chart]:
    for matrix, strengths in coupling_tables(coupling):
        trace = {
            "type": "heatmap",
            "x": [text(name) for name in matrix.columns],
            "y": [text(name) for name in matrix.rows],
            "z": strengths,
            "zmin": 0,
            "text": [[text(cell) for cell in row] for row in matrix.cells],
            "texttemplate": "%{text}",
            "colorscale": [[0, "#ffffff"], [1, style.shade(style.ACCENT, 0.5)]],
            "showscale": False,
            "hoverinfo": "x+y+text",
        }
        x, y = axis("", type="category"), axis("", type="category", autorange="reversed")
        view = figure([trace], x, y, height=150 + 40 * len(matrix.rows))
        yield Chart(matrix.title, ", ".join(filter(None, (matrix.title, matrix.note))), {matrix.title: view})

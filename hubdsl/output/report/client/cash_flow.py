"""What each variant gains on the baseline, year by year."""

from __future__ import annotations

import itertools
import textwrap
from typing import Any

from hubdsl.output.key_figures import Listing
from hubdsl.output.numbers import NOISE, evened, rounded, with_unit
from hubdsl.output.report import style
from hubdsl.output.report.client.lineup import Lineup
from hubdsl.output.report.parts import Block, Chart, Section
from hubdsl.output.report.style import axis, figure, hover, text
from hubdsl.studies.comparison import Variant

# Darker than the components' colours, and with dashes for a printer without colour.
_COLOURS = ("#1b7f79", "#b3541e", "#5b4b9e", "#8a7a12", "#a8326e", "#52606d")
_DASHES = ("dash", "dot", "dashdot")
_MOST_YEAR_TICKS = 12
_LEGEND_LETTERS = 36  # that fit on a phone
_FEW_PARTS = 3  # that fit into half a page's width


def _with_cash_flow(lineup: Lineup) -> dict[str, Variant]:
    return {name: variant for name, variant in lineup.challengers.items() if variant.cash_flow}


def cash_flow_section(lineup: Lineup) -> Section:
    variants, money = _with_cash_flow(lineup), lineup.comparison.unit
    if not variants:
        return Section("Cash flow", [])
    looks = zip(itertools.cycle(_COLOURS), itertools.cycle(_DASHES))
    traces: list[dict[str, Any]] = []
    for name, variant in variants.items():
        line: dict[str, Any] = {"color": style.INK, "width": 3}
        if name != lineup.favourite:
            line = dict(zip(("color", "dash"), next(looks), strict=True)) | {"width": 2}
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": "<br>".join(map(text, textwrap.wrap(lineup.title(name), _LEGEND_LETTERS))),
                "x": list(range(len(variant.cash_flow))),
                "y": list(itertools.accumulate(variant.cash_flow)),
                "line": line,
                "hovertemplate": hover(money),
            }
        )
    years = max(len(variant.cash_flow) for variant in variants.values()) - 1
    tick = next((step for step in (1, 2, 5) if years <= step * _MOST_YEAR_TICKS), 10)
    x = axis("years after the investment", range=[0, years], dtick=tick, showgrid=False, zeroline=False)
    view = figure(
        traces,
        x,
        axis(with_unit("gain so far", money), nticks=10),
        height=360,
        hovermode="x unified",
        showlegend=True,
    )
    chart = Chart(
        "cash flow", "Cumulative cash flow", {"Cumulative": view}, note="not discounted", is_wide=True
    )
    return Section("Cash flow", [chart], "A variant has paid for itself where its line rises through zero.")


def years_section(lineup: Lineup) -> Section:
    tables: list[Block] = [_years(lineup, name, v) for name, v in _with_cash_flow(lineup).items()]
    baseline = lineup.title(lineup.comparison.baseline)
    note = f"In {lineup.comparison.unit}, against “{baseline}”, and not discounted."
    return Section("Cash flow by year", tables, note)


def _years(lineup: Lineup, name: str, variant: Variant) -> Listing:
    parts = {
        lineup.label(part): amounts
        for part, amounts in variant.cash_flow_parts.items()
        if max(map(abs, amounts)) >= NOISE
    }
    flow = variant.cash_flow
    columns = [[amount or None for amount in (*amounts, sum(amounts))] for amounts in parts.values()]
    columns += [[*flow, sum(flow)], [*itertools.accumulate(flow), sum(flow)]]
    cells, count = evened(itertools.chain(*zip(*columns, strict=True))), len(columns)
    years = [*(rounded(year) for year in range(len(variant.cash_flow))), "Total"]
    *rows, total = ([year, *cells[n * count : (n + 1) * count]] for n, year in enumerate(years))
    return Listing(
        f"{lineup.title(name)}: year",
        [*parts, "Net", "Cumulative"],
        rows,
        total=total,
        is_wide=len(parts) > _FEW_PARTS,
    )

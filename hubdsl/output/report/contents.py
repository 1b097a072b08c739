"""The report of one result: what it holds, in which order."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from hubdsl.output import key_figures
from hubdsl.output.numbers import percent, rounded
from hubdsl.output.pictures import pictured_outline
from hubdsl.output.report import operation, totals, uncertainty
from hubdsl.output.report.parts import Block, Chart, Picture, Remarks, Report, Section, Tile
from hubdsl.output.report.sankey import sankey
from hubdsl.output.report.scene import Scene, scenes_of
from hubdsl.solving.outline import Outline
from hubdsl.solving.result import Result

_MOST_FIGURE_TILES, _MOST_SIZE_TILES = 7, 6


def result_report(result: Result, shape: Outline | None = None) -> Report:
    shape = shape or pictured_outline(result)
    scenes, listings = scenes_of(result, shape), key_figures.listings(result, shape)
    whole = scenes[0]

    def tables(*names: str) -> list[Block]:
        return [listings[name] for name in names if name in listings]

    def charts(make: Callable[[Scene], Iterator[Chart]]) -> list[Block]:
        return [chart for scene in scenes for chart in make(scene)]

    remarks = [Remarks("About the model", shape.remarks)] if shape.remarks else []
    size_tiles = _size_tiles(result)
    key_tables = ["sizes"] * (not size_tiles) + ["unserved", "details"]
    basis = key_figures.price_basis(result)
    sections = [
        Section("", [*size_tiles, *tables(*key_tables), *remarks], key_figures.meaning(result)),
        Section("Hub", [*[Picture("Diagram", shape.diagram)] * bool(shape.diagram), *tables("flows")]),
        Section("Sankey", charts(sankey)),
        Section("Balances", charts(operation.balances), _balance_note(scenes)),
        Section("Stores", charts(operation.levels)),
        Section("Flexible loads", charts(operation.flexible_loads)),
        Section("On and off", [*charts(operation.commitment), *tables("starts")]),
        Section(
            "Prices",
            [*charts(operation.prices), *tables("prices")],
            f"What one more unit of demand would add to the objective{basis and ', '}{basis}.",
        ),
        Section("Effects", [*totals.effects(whole), *tables("effects", "objectives")]),
        Section(
            "Scenarios",
            [*uncertainty.bands(whole), *uncertainty.distributions(whole), *tables("quantiles", "scenarios")],
        ),
        Section("Periods", [*totals.periods(whole), *tables("periods")]),
        Section("Coupling matrix", list(shape.matrices)),
    ]
    sites = dict.fromkeys(scene.lens.site for scene in scenes)
    cases = result.cases if scenes[-1].lens.case is not None else ()
    return Report(
        shape.name or "Energy hub",
        "; ".join(filter(None, (", then ".join(shape.goals), key_figures.scope(result, shape)))),
        [*_figure_tiles(result), _status_tile(result)],
        [section for section in sections if section.blocks or (section.note and not section.title)],
        [site for site in sites if site is not None],
        [", ".join(filter(None, (case.period, case.scenario))) for case in cases],
    )


def _figure_tiles(result: Result) -> list[Tile]:
    units = result.units["effects"] | result.units["objectives"]
    note = ", ".join(["expected"] * bool(result.quantiles) + ["whole plan"] * bool(result.periods))
    figures = list((result.objectives | result.effects).items())[:_MOST_FIGURE_TILES]
    return [Tile(name, rounded(value, 6), units[name], note) for name, value in figures]


def _size_tiles(result: Result) -> list[Tile]:
    """A few sizes are key figures; more get a table."""
    if result.periods or len(result.sizes) > _MOST_SIZE_TILES:
        return []
    return [Tile(name, rounded(size), result.units["sizes"][name]) for name, size in result.sizes.items()]


def _status_tile(result: Result) -> Tile:
    note = key_figures.proof(result) or "proven, and audited"
    if result.status == "optimal" and result.bound is not None and result.gap and key_figures.proof(result):
        note = f"within {percent(result.gap, 2)} of the bound {rounded(result.bound, 6)}"
    return Tile("status", result.status, note=note, is_warning=result.status != "optimal")


def _balance_note(scenes: list[Scene]) -> str:
    note = (
        "Supply is above the axis and use below. A converter has the colour of the carrier on its other side."
    )
    clock = scenes[0].clock
    if (clock.is_long or clock.has_days) and not all(scene.is_detailed for scene in scenes):
        note += " To keep this file small, some charts lack heat maps and single steps; `--out` has them all."
    return note

"""The report of one result: what it holds, in which order."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from hubdsl.output import key_figures
from hubdsl.output.flows import overview_sizes
from hubdsl.output.key_figures import Listing
from hubdsl.output.labels import labels_of, title_of
from hubdsl.output.numbers import duration_text, horizon_words, is_a_year, percent, rounded
from hubdsl.output.pictures import pictured_outline
from hubdsl.output.report import operation, totals, uncertainty
from hubdsl.output.report.client.bills import result_bill_section
from hubdsl.output.report.client.weeks import weeks_section
from hubdsl.output.report.decisions import decisions
from hubdsl.output.report.parts import Block, Chart, Picture, Remarks, Report, Section, Tile
from hubdsl.output.report.sankey import sankey
from hubdsl.output.report.scene import Scene, scenes_of
from hubdsl.solving.outline import Outline
from hubdsl.solving.result import Result

_MOST_FIGURE_TILES, _MOST_SIZE_TILES = 7, 6
_NOTICEABLE_GAP = 1e-3  # shows in the four digits of a tile


def result_report(result: Result, shape: Outline | None = None) -> Report:
    shape = shape or pictured_outline(result)
    scenes, listings = (
        scenes_of(result, shape),
        key_figures.listings(result, shape, labels_of(shape), digits=4),
    )
    whole = scenes[0]

    def tables(*names: str) -> list[Block]:
        return [listings[name] for name in names if name in listings]

    def charts(make: Callable[[Scene], Iterator[Chart]]) -> list[Block]:
        return [chart for scene in scenes for chart in make(scene)]

    def remarks(are_notes: bool) -> list[Block]:
        """Overrides and warnings bear on the figures; notes are for the modeller."""
        lines = [line for line in shape.remarks if line.startswith("note: ") == are_notes]
        lines = [
            line if line.startswith(("note: ", "warning: ")) else whole.label.in_prose(line) for line in lines
        ]
        return [Remarks("About the model", lines)] if lines else []

    size_tiles = _size_tiles(result, shape)
    key_tables = ["sizes"] * (not size_tiles) + ["unserved"] + ["figures"]
    basis = key_figures.price_basis(result)
    sections = [
        Section("", [*size_tiles, *tables(*key_tables), *remarks(False)], key_figures.meaning(result)),
        Section("Totals", [*totals.effects(whole), *tables("effects", "objectives")], _effects_note(result)),
        result_bill_section(whole),
        Section("The system", system_blocks(result, shape)),
        Section("Energy flows", charts(sankey)),
        *([weeks_section({"": whole})] if whole.clock.is_long else []),
        Section("Balances", charts(operation.balances), _balance_note(scenes)),
        Section("Stores", charts(operation.levels)),
        Section("Flexible loads", charts(operation.flexible_loads)),
        Section("Decisions", charts(decisions)),
        Section("On and off", [*charts(operation.commitment), *tables("starts")]),
        Section(
            "Scenarios",
            [*uncertainty.bands(whole), *uncertainty.distributions(whole), *tables("quantiles", "scenarios")],
        ),
        Section("Periods", [*totals.periods(whole), *tables("periods")]),
        Section("Each size", tables("sizes") * (0 < len(size_tiles) < len(result.sizes))),
        Section(
            "Prices",
            [*charts(operation.prices), *tables("prices")],
            f"What a unit of demand costs at the margin{basis and ', '}{basis}. Where a little more would "
            "cost more than a little less would save, it is some value between the two.",
            is_technical=True,
        ),
        Section(
            "Solver", [_solver_listing(result, shape), *tables("details"), *remarks(True)], is_technical=True
        ),
        Section("Coupling matrix", list(shape.matrices), is_technical=True),
    ]
    sites = dict.fromkeys(scene.lens.site for scene in scenes)
    cases = result.cases if scenes[-1].lens.case is not None else ()
    return Report(
        title_of(shape),
        horizon_words(result._horizon),
        [*_figure_tiles(result, shape), *doubt_tiles(result)],
        [section for section in sections if section.blocks or (section.note and not section.title)],
        [site for site in sites if site is not None],
        [", ".join(filter(None, (case.period, case.scenario))) for case in cases],
    )


def system_blocks(result: Result, shape: Outline) -> list[Block]:
    flows = key_figures.flows_listing(result, shape, labels_of(shape))
    return [*[Picture("Diagram", shape.diagram)] * bool(shape.diagram), *[flows] * bool(flows.rows)]


def _figure_tiles(result: Result, shape: Outline) -> list[Tile]:
    units = result.units["effects"] | result.units["objectives"]
    note = ", ".join(["expected"] * bool(result.quantiles) + ["whole plan"] * bool(result.periods))
    figures = list((result.objectives | result.effects).items())[:_MOST_FIGURE_TILES]
    yearly = result.effects if _is_yearly(result) else ()
    return [
        Tile(labels_of(shape)(name), rounded(value), units[name] + " a year" * (name in yearly), note)
        for name, value in figures
    ]


def _is_yearly(result: Result) -> bool:
    return is_a_year(result._horizon) and not result.periods


def _effects_note(result: Result) -> str:
    if result.periods:
        return "Totals of the plan."
    return "Amounts a year." if _is_yearly(result) else f"Totals over {duration_text(result._horizon)}."


def _size_tiles(result: Result, shape: Outline) -> list[Tile]:
    """A few sizes, or sums over many sites or members, are key figures."""
    groups, label = overview_sizes(result, shape), labels_of(shape)
    if result.periods or len(groups) > _MOST_SIZE_TILES:
        return []
    return [
        Tile(
            label(name),
            rounded(sum(result.sizes[size] for size in members), 3),
            unit,
            f"the sum of {len(members):,}" * (len(members) > 1),
        )
        for name, (unit, _, members) in groups.items()
    ]


def doubt_tiles(result: Result) -> list[Tile]:
    """A solution that may be noticeably short of the best says so at the top."""
    if result.status != "optimal":
        return [Tile("Solution", "not proven best", note=key_figures.proof(result), is_warning=True)]
    if result.gap and result.gap > _NOTICEABLE_GAP:
        return [Tile("Solution", f"within {percent(result.gap, 2)}", "of the best")]
    return []


def _solver_listing(result: Result, shape: Outline) -> Listing:
    facts = {
        "Model": shape.name,
        "Goal": ", then ".join(shape.goals),
        "Extent": key_figures.extent(result, shape),
        "Method": key_figures.solved_by(result),
        "Result": f"{result.status}: {key_figures.headline(result)}",
        "Proof": key_figures.proof(result) or "proven, and audited",
    }
    return Listing("Solve", [""], [[name, fact] for name, fact in facts.items() if fact], labels=2)


def _balance_note(scenes: list[Scene]) -> str:
    note = "Supply is above the axis and use below."
    clock = scenes[0].clock
    if (clock.is_long or clock.has_days) and not all(scene.is_detailed for scene in scenes):
        note += " To keep this file small, some charts lack heat maps and single steps; `--out` has them all."
    return note

"""The report of a comparison of variants: the business case first, and the modeller's detail last."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from hubdsl.output import key_figures
from hubdsl.output.key_figures import Listing
from hubdsl.output.labels import title_of
from hubdsl.output.numbers import horizon_words
from hubdsl.output.pictures import pictured_outline
from hubdsl.output.report.client.assumptions import assumptions_section
from hubdsl.output.report.client.before_and_after import bills_section
from hubdsl.output.report.client.cash_flow import cash_flow_section, years_section
from hubdsl.output.report.client.lineup import Lineup, lineup_of
from hubdsl.output.report.client.side_by_side import comparison_section
from hubdsl.output.report.client.verdict import saving_doubt, verdict_tiles
from hubdsl.output.report.client.weeks import weeks_section
from hubdsl.output.report.contents import system_blocks
from hubdsl.output.report.parts import Block, Remarks, Report, Section
from hubdsl.output.report.sankey import sankey
from hubdsl.solving.outline import Outline
from hubdsl.solving.remarks import APPROXIMATE_PRICES, saved_diagnostics
from hubdsl.solving.result import outline
from hubdsl.studies.comparison import Comparison
from hubdsl.text import counted


def comparison_report(comparison: Comparison) -> Report:
    lineup = lineup_of(comparison)
    lead = next(iter(lineup.scenes.values()), None)
    shape = pictured_outline(lead.result) if lead else Outline()
    shown = f"“{lineup.title(lineup.favourite)}”" if lineup.favourite else ""
    opening = [part for part in (comparison_section(lineup), cash_flow_section(lineup)) if part.blocks]
    sections = [
        *opening,
        bills_section(lineup),
        *([weeks_section(lineup.scenes, lineup.title)] if lead else []),
        assumptions_section(lineup),
        Section("The system", system_blocks(lead.result, shape) if lead else [], f"For {shown}."),
        Section("Energy flows", list(_sankeys(lineup))),
        years_section(lineup),
        Section("Solver", [_solver_listing(lineup), *_remarks(lineup)], is_technical=True),
        Section("Coupling matrix", list(shape.matrices), f"For {shown}.", is_technical=True),
    ]
    extent = [counted(len(comparison.variants), "variant")]
    extent += [horizon_words(lead.result._horizon)] if lead else []
    return Report(
        comparison.title or title_of(shape),
        ". ".join(extent),
        verdict_tiles(lineup),
        [section for section in sections if section.blocks],
        opening=len(opening),
    )


def _sankeys(lineup: Lineup) -> Iterator[Block]:
    """One chart for each unit, with a view for each variant."""
    charts = {name: chart for name, scene in lineup.scenes.items() for chart in sankey(scene)}
    kinds = dict.fromkeys(kind for chart in charts.values() for kind in chart.views)
    for number, kind in enumerate(kinds):
        views = {name: chart.views[kind] for name, chart in charts.items() if kind in chart.views}
        first = charts[next(iter(views))]
        name = f"{first.name} {kind.removeprefix('In ')}" if number else first.name
        yield attrs.evolve(first, name=name, views=views, lens=None, label=lineup.title, is_by_variant=True)


def _solver_listing(lineup: Lineup) -> Listing:
    rows = []
    for name, variant in lineup.variants.items():
        facts = ["", "", ""]
        if result := variant.result:
            doubt = saving_doubt(variant) * (name in lineup.challengers)
            proof = [key_figures.proof(result) or "proven, and audited", f"saving {doubt}" * bool(doubt)]
            facts = [
                key_figures.headline(result),
                "; ".join(filter(None, proof)),
                key_figures.solved_by(result),
            ]
        rows.append([lineup.title(name), variant.status, *facts])
    note = "; ".join(
        ", ".join(filter(None, (outline(result).name, key_figures.extent(result, outline(result)))))
        for result in lineup.results[:1]
    )
    return Listing("Variant", ["Status", "Goal", "Proof", "Method"], rows, labels=5, note=note, is_wide=True)


def _remarks(lineup: Lineup) -> Iterator[Remarks]:
    """What holds for all variants is said once. The report shows no marginal prices."""
    said = {
        name: [
            f"{found.severity}: {found.message}"
            for found in saved_diagnostics(scene.shape.remarks)
            if found.message != APPROXIMATE_PRICES.message
        ]
        for name, scene in lineup.scenes.items()
    }
    lines = {
        line if all(line in own for own in said.values()) else f"{lineup.title(name)}: {line}": None
        for name, remarks in said.items()
        for line in remarks
    }
    if lines:
        yield Remarks("About the model", list(lines))

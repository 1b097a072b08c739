"""The variants' bills beside the baseline's, and their investments."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from hubdsl.output.key_figures import Listing
from hubdsl.output.numbers import evened, with_unit
from hubdsl.output.report.client.bills import MOST_LISTED, bill_figures, charge_names, summed_by_name
from hubdsl.output.report.client.lineup import Lineup
from hubdsl.output.report.client.side_by_side import MISSING, by_variant
from hubdsl.output.report.parts import Block, Chart, Section


def bills_section(lineup: Lineup) -> Section:
    if lineup.favourite is None:
        return Section("The bill", [])
    money, variants = lineup.comparison.unit, lineup.variants.values()
    running = [variant.running_costs if variant.running_cost is not None else None for variant in variants]
    invested = [variant.investments if variant.investment is not None else None for variant in variants]
    blocks: list[Block] = [
        *_charts(lineup),
        *_by_charge(lineup, with_unit("Running cost", f"{money} a year"), running),
        *_by_charge(lineup, with_unit("Investment", money), invested),
    ]
    return Section("The bill", blocks, "Income counts as a negative cost.")


def _charts(lineup: Lineup) -> Iterator[Chart]:
    baseline, lead = lineup.comparison.baseline, next(iter(lineup.scenes.values()))
    bills = {name: lineup.variants[name].bill for name in lineup.scenes if lineup.variants[name].bill}
    views = bill_figures(lead, bills, "running cost", lineup.comparison.unit)
    if before := views.pop(baseline, None):
        yield Chart(
            "bill before", "Monthly bill, before", {baseline: before}, label=lineup.title, is_by_variant=True
        )
    if views:
        yield Chart("bill after", "Monthly bill, after", views, label=lineup.title, is_by_variant=True)


def _by_charge(lineup: Lineup, title: str, tables: list[dict[str, float] | None]) -> Iterator[Listing]:
    lead = next(iter(lineup.scenes.values()))
    names = charge_names(lead, filter(None, tables), MOST_LISTED)
    labels = [*map(lineup.label, dict.fromkeys(names.values())), "Total"]

    def column(table: Mapping[str, float] | None) -> list[float | None]:
        if table is None:
            return [None] * len(labels)
        return [*summed_by_name(table, names).values(), sum(table.values())]

    cells = evened(amount for table in tables for amount in column(table))
    *rows, total = (
        [label, *(c or MISSING for c in cells[n :: len(labels)])] for n, label in enumerate(labels)
    )
    return by_variant(title, lineup, rows, total)

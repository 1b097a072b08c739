"""The table of the variants, and why a cell of it has no number."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

import attrs

from hubdsl.output.flows import overview_names, overview_sizes
from hubdsl.output.key_figures import Listing, Subheading, span_words, unserved_loads
from hubdsl.output.numbers import evened, percent, with_unit, years_text
from hubdsl.output.report.client.lineup import Lineup
from hubdsl.output.report.client.verdict import is_in_doubt
from hubdsl.output.report.parts import Block, Remarks, Section
from hubdsl.solving.result import Result, outline
from hubdsl.studies.comparison import Variant

Row = list[str]
Amounts = Mapping[tuple[str, str], float | None]  # by name and unit
MISSING = "–"
_MOST_ABREAST = 8  # variants in one table, which then still fits on paper
_NOTICEABLE = 1e-3  # of a saving
_MEASURES = {
    "investment": "Investment",
    "running_cost": "Running cost",
    "saving": "Saving",
    "payback": "Payback",
    "npv": "Net present value",
    "irr": "Internal rate of return",
}
_OWN_MEASURES = ("investment", "grant", "running_cost")  # the others are against the baseline
_STATUSES = {
    "optimal": "found",
    "feasible": "not proven best",
    "infeasible": "not possible",
    "unbounded": "unbounded",
}


def comparison_section(lineup: Lineup) -> Section:
    groups = {
        "": list(_status_rows(lineup)),
        "Money": list(_money_rows(lineup)),
        "Plant": list(_size_rows(lineup)),
        "Other effects": list(_effect_rows(lineup)),
        "Load not served": list(_unserved_rows(lineup)),
        "Key figures": list(_figure_rows(lineup)),
    }
    rows: list[Row] = []
    for heading, group in groups.items():
        if group and heading:
            rows.append([Subheading(heading), *[""] * len(lineup.variants)])
        rows += group
    blocks: list[Block] = [attrs.evolve(table, is_wide=True) for table in by_variant("Variant", lineup, rows)]
    if reasons := list(_reasons(lineup)):
        blocks.append(Remarks("Where a number is missing", reasons))
    if lineup.comparison.notes:
        blocks.append(Remarks("Bear in mind", list(map(lineup.label.in_prose, lineup.comparison.notes))))
    return Section("Comparison", blocks, f"Savings are against “{lineup.title(lineup.comparison.baseline)}”.")


def by_variant(title: str, lineup: Lineup, rows: list[Row], total: Row | None = None) -> Iterator[Listing]:
    """Tables with a column for each variant. Many variants take several, of about equal width."""
    titles = [lineup.title(name) for name in lineup.variants]
    abreast = math.ceil(len(titles) / math.ceil(len(titles) / _MOST_ABREAST))
    for first in range(0, len(titles) if rows else 0, abreast):
        part = slice(first, first + abreast)
        cut = [[row[0], *row[1:][part]] for row in rows]
        yield Listing(title, titles[part], cut, total=total and [total[0], *total[1:][part]])


def _row(heading: str, cells: Iterable[str]) -> Iterator[Row]:
    """Nothing, if no variant has a number."""
    if any(listed := list(cells)):
        yield [heading, *(cell or MISSING for cell in listed)]


def _status_rows(lineup: Lineup) -> Iterator[Row]:
    statuses = [variant.status for variant in lineup.variants.values()]
    if set(statuses) != {"optimal"}:
        yield ["Solution", *(_STATUSES.get(status, status) for status in statuses)]


def _against_baseline(lineup: Lineup, value_of: Callable[[Variant], float | None]) -> list[float | None]:
    return [value_of(v) if name in lineup.challengers else None for name, v in lineup.variants.items()]


def _money_rows(lineup: Lineup) -> Iterator[Row]:
    money, yearly = lineup.comparison.unit, f"{lineup.comparison.unit} a year"

    def values(measure: str) -> list[float | None]:
        if measure in _OWN_MEASURES:
            return [getattr(variant, measure) for variant in lineup.variants.values()]
        return _against_baseline(lineup, lambda variant: getattr(variant, measure))

    yield from _row(with_unit(_MEASURES["investment"], money), evened(values("investment")))
    if any(values("grant")):
        yield from _row(with_unit("Grants", money), evened(values("grant")))
    if any(v.extra_investment not in (None, v.investment) for v in lineup.challengers.values()):
        yield from _row(with_unit("Extra investment", money), evened(values("extra_investment")))
    for measure in ("running_cost", "saving"):
        yield from _row(with_unit(_MEASURES[measure], yearly), evened(values(measure)))
    if any(is_in_doubt(variant, _NOTICEABLE) for variant in lineup.challengers.values()):
        ranges = [_saving_range(v) if n in lineup.challengers else None for n, v in lineup.variants.items()]
        for end, words in enumerate(("Saving, at least", "Saving, at most")):
            yield from _row(with_unit(words, yearly), evened(ends[end] if ends else None for ends in ranges))
    paybacks = ("" if years is None else years_text(years) for years in values("payback"))
    yield from _row(with_unit(_MEASURES["payback"], "years"), paybacks)
    yield from _row(with_unit(_MEASURES["npv"], money), evened(values("npv")))
    yield from _row(_MEASURES["irr"], ("" if rate is None else percent(rate) for rate in values("irr")))


def _saving_range(variant: Variant) -> list[float] | None:
    if variant.saving is None or "saving_range" in variant.reasons:
        return None
    return variant.saving_range or [variant.saving] * 2


def _rows_of(
    lineup: Lineup, amounts_of: Callable[[Result], Amounts], words: str = "", absent: float | None = None
) -> Iterator[Row]:
    """A row for each name that some variant has."""
    tables = [amounts_of(result) if result else None for result in lineup.comparison.results]
    for name, unit in dict.fromkeys(key for table in tables for key in table or ()):
        amounts = (None if table is None else table.get((name, unit), absent) for table in tables)
        yield from _row(with_unit(lineup.label(name) + words, unit), evened(amounts, 3))


def _size_rows(lineup: Lineup) -> Iterator[Row]:
    def sizes(result: Result) -> Amounts:
        return {
            (name, unit): sum(result.sizes[size] for size in members)
            for name, (unit, _, members) in overview_sizes(result, outline(result)).items()
        }

    return _rows_of(lineup, sizes, ", in the last period" * any(result.periods for result in lineup.results))


def _effect_rows(lineup: Lineup) -> Iterator[Row]:
    if not lineup.results:
        return
    lead, label, money = lineup.results[0], lineup.label, lineup.comparison.unit
    is_appraised = any(variant.running_cost is not None for variant in lineup.variants.values())
    goal = next((name for name, unit in lead.units["objectives"].items() if unit == money), None)
    for name, unit in (lead.units["objectives"] | lead.units["effects"]).items():
        if is_appraised and name == goal:
            continue
        span = f" {span_words(lead)}" * (name in lead.effects)
        totals = ((r.objectives | r.effects).get(name) if r else None for r in lineup.comparison.results)
        yield from _row(with_unit(label(name), unit + span), evened(totals, 3))
        saved = [
            v.effects_saved.get(name) if n in lineup.challengers else None for n, v in lineup.variants.items()
        ]
        yield from _row(with_unit(f"{label(name)} saved", f"{unit} a year"), evened(saved, 3))
        costs = (variant.abatement_cost.get(name) for variant in lineup.variants.values())
        yield from _row(with_unit(f"Cost of the {label.inside(name)} saved", f"{money}/t"), evened(costs, 3))


def _unserved_rows(lineup: Lineup) -> Iterator[Row]:
    def totals(result: Result) -> Amounts:
        shape, span = outline(result), span_words(result) if not result.periods else "in a mean horizon"
        names, sums = overview_names(shape)[1], defaultdict[tuple[str, str], float](float)
        for name, (total, _, bus) in unserved_loads(result, shape).items():
            sums[names[name], f"{bus.amount_unit} {span}"] += total
        return sums

    return _rows_of(lineup, totals, absent=0.0)


def _figure_rows(lineup: Lineup) -> Iterator[Row]:
    def figures(result: Result) -> Amounts:
        return {(name, result.units["figures"][name]): value for name, value in result.figures.items()}

    return _rows_of(lineup, figures)


def _reasons(lineup: Lineup) -> Iterator[str]:
    """Each reason once, with the measures and the variants that it holds for."""
    holders: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, variant in lineup.variants.items():
        if variant.result is None:
            said = [
                diagnostic.message for diagnostic in variant.diagnostics if diagnostic.severity == "error"
            ]
            holders["", "; ".join(said[:3]) or variant.reasons.get("investment", variant.status)].append(name)
            continue
        lacking = defaultdict(list)
        for measure, reason in variant.reasons.items():
            if name in lineup.challengers or measure in _OWN_MEASURES:
                lacking[reason].append(_MEASURES.get(measure, "").lower() or lineup.label.inside(measure))
        for figure, reason in variant.result.figure_reasons.items():
            lacking[reason].append(lineup.label.inside(figure))
        for reason, measures in lacking.items():
            holders[", ".join(measures), reason].append(name)
    for (what, reason), names in holders.items():
        who = ", ".join(f"“{lineup.title(name)}”" for name in names)
        yield f"{who}{f', {what}' * bool(what)}: {lineup.label.in_prose(reason)}."

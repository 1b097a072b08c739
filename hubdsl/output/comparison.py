"""A comparison of variants as the command line prints it."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Iterator

from hubdsl.output.key_figures import Listing
from hubdsl.output.numbers import NOISE, aligned, percent, quantity, rounded, with_unit
from hubdsl.output.study_documents import units_of
from hubdsl.output.summary import listing_text
from hubdsl.studies.comparison import Comparison, Variant
from hubdsl.text import printable

_MOST_ROWS = 20  # of sizes, of figures and of charges in a terminal
_WIDTH = 100
_NONE = "-"
_NAMES = {"running_cost": "running cost", "npv": "NPV", "irr": "IRR", "saving_range": "range of the saving"}
Row = list[str]


def comparison_text(comparison: Comparison) -> str:
    variants = list(comparison.variants.values())
    rows = [
        ["status", *(variant.status for variant in variants)],
        *_of_results(comparison, "sizes"),
        *_money(comparison),
        *_effects(comparison),
        *_of_results(comparison, "figures"),
    ]
    tables = [listing_text(Listing("Variant", list(comparison.variants), rows))]
    charges = list(dict.fromkeys(name for variant in variants for name in variant.running_costs))
    if len(charges) > 1:
        columns = [[variant.running_costs.get(name) for name in charges] for variant in variants]
        cells = _amounts([amount for row in zip(*columns, strict=True) for amount in row])
        rows = [[name, *cells[n * len(variants) : (n + 1) * len(variants)]] for n, name in enumerate(charges)]
        title = with_unit("Running cost", f"{comparison.unit}/a")
        tables.append(listing_text(Listing(title, list(comparison.variants), rows), _MOST_ROWS))
    remarks = (
        textwrap.fill(printable(line), _WIDTH, subsequent_indent="  ") for line in _remarks(comparison)
    )
    return "\n\n".join(filter(None, [printable(comparison.title), *tables, "\n".join(remarks)]))


def _amounts(values: Iterable[float | None]) -> Row:
    return [cell or _NONE for cell in aligned(values, 4)]


def _of_results(comparison: Comparison, kind: str) -> Iterator[Row]:
    units = list(units_of(comparison.results)[kind].items())
    for name, unit in units[:_MOST_ROWS]:
        values = (getattr(result, kind).get(name) if result else None for result in comparison.results)
        yield [with_unit(name, unit), *_amounts(values)]
    if len(units) > _MOST_ROWS:
        yield [f"... and {len(units) - _MOST_ROWS:,} more {kind}", *[""] * len(comparison.variants)]


def _money(comparison: Comparison) -> Iterator[Row]:
    variants, unit = comparison.variants.values(), comparison.unit
    units = {"investment": unit, "grant": unit, "running_cost": f"{unit}/a", "saving": f"{unit}/a"}
    if not any(variant.grant for variant in variants):
        del units["grant"]
    writers: dict[str, Callable[[float], str]] = {"payback": lambda years: rounded(years, 3), "irr": percent}
    for name, shown in (units | {"payback": "a", "npv": unit, "irr": ""}).items():
        values, write = [getattr(variant, name) for variant in variants], writers.get(name)
        cells = [_NONE if value is None else write(value) for value in values] if write else _amounts(values)
        yield [with_unit(_NAMES.get(name, name), shown), *cells]


def _effects(comparison: Comparison) -> Iterator[Row]:
    variants, units = comparison.variants.values(), units_of(comparison.results)["effects"]
    for name, unit in units.items():
        saved = [variant.effects_saved.get(name) for variant in variants]
        if any(amount is not None for amount in saved):
            yield [with_unit(f"{name} saved", f"{unit}/a"), *_amounts(saved)]
        costs = [variant.abatement_cost.get(name) for variant in variants]
        if any(cost is not None for cost in costs):
            yield [with_unit(f"{name} abatement cost", f"{comparison.unit}/t"), *_amounts(costs)]


def _remarks(comparison: Comparison) -> Iterator[str]:
    terms = "; ".join(f"{name} {value}" for name, value in comparison.terms.items())
    yield f"The baseline is {comparison.baseline}." + f" Appraisal: {terms}." * bool(terms)
    for name, variant in comparison.variants.items():
        yield from (f"{name}: {remark}" for remark in _on_variant(name, variant, comparison.unit))
    told = {said.message for said in comparison.diagnostics}  # as warnings, with their places
    yield from (note for note in comparison.notes if not any(message in note for message in told))
    if not comparison.complete:
        yield "The run was cut short: variants are missing, or not proven within the gap."


def _on_variant(name: str, variant: Variant, unit: str) -> Iterator[str]:
    if variant.result is None:
        yield variant.diagnostics[0].message + "." if variant.diagnostics else "it was stopped."
        if variant.status in ("infeasible", "unbounded"):
            yield f"for the cause, run `hubdsl solve` with `--variant {name}`."
        return
    lacking: dict[str, list[str]] = {}
    for measure, reason in (variant.reasons | variant.result.figure_reasons).items():
        if reason != "it is the baseline":
            lacking.setdefault(reason, []).append(_NAMES.get(measure, measure))
    yield from (f"no {', '.join(measures)}: {reason}." for reason, measures in lacking.items())
    if variant.saving_range and variant.saving_range[1] - variant.saving_range[0] > NOISE:
        low, high = (quantity(end, "") for end in variant.saving_range)
        if low != high:
            yield f"open gaps leave the saving between {low} and {high} {unit}/a, at these investments."

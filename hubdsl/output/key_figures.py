"""A result's key figures as small tables of text, which the summary, the report and notebooks all show."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from hubdsl.output.flows import (
    MANY_SITES,
    by_carrier,
    by_case,
    flows_of,
    large_plurals,
    overview_names,
    site_count,
)
from hubdsl.output.numbers import (
    NOISE,
    aligned,
    duration_text,
    horizon_text,
    in_unit,
    is_a_year,
    percent,
    quantity,
    rounded,
    with_unit,
)
from hubdsl.solving.outline import Bus, Outline
from hubdsl.solving.result import Result, outline
from hubdsl.text import counted

SOLVERS = {"cbc": "CBC", "highs": "HiGHS"}
Label = Callable[[str], str]  # from a name in the model to what a reader sees


@attrs.frozen
class Listing:
    """The first `labels` columns hold names and the others numbers. `title` heads the first column."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    labels: int = 1
    total: list[str] | None = None
    note: str = ""
    is_wide: bool | None = None  # takes a page's whole width; by default, if it has many columns


class Subheading(str):
    """The first cell of a row that heads those below it."""


def span_words(result: Result) -> str:
    """What an effect's total is for."""
    if result.periods:
        return "over the plan"
    return "a year" if is_a_year(result._horizon) else f"over {duration_text(result._horizon)}"


def headline(result: Result) -> str:
    """`cost = 12.5 EUR`, for the first goal."""
    name = next(iter(result.objectives))
    return f"{name} = {quantity(result.objective, result.units['objective'], 6)}"


def proof(result: Result) -> str:
    """How far from the optimum the objective may be; nothing where it is the optimum."""
    if result.bound is None or result.gap is None:
        return "no bound on the optimum is known"
    if result.gap < NOISE and result.status == "optimal":
        return ""
    figures = f"bound {quantity(result.bound, result.units['objective'], 6)}, gap {percent(result.gap, 2)}"
    if result.status == "optimal" or len(outline(result).goals) < 2:
        return figures
    return f"{figures} for {next(iter(result.objectives))} alone; not every goal is proven"


def scope(result: Result, shape: Outline) -> str:
    return "; ".join(filter(None, (extent(result, shape), solved_by(result))))


def extent(result: Result, shape: Outline) -> str:
    scenarios = len({case.scenario for case in result.cases} - {None})
    counts = {"site": site_count(shape), "scenario": scenarios, "period": len(result.periods)}
    return ", ".join([horizon_text(result._horizon), *(counted(n, noun) for noun, n in counts.items() if n)])


def solved_by(result: Result) -> str:
    solver = SOLVERS.get(result.solver, result.solver)
    method = {"whole": "", "windows": " in time windows"}.get(result.method, f" ({result.method})")
    return f"solved by {solver}{method}" if solver else ""


def meaning(result: Result) -> str:
    """What the figures are where there are several cases."""
    parts = []
    if result.quantiles:
        parts.append("Figures are expected values; peaks and ranges span all scenarios.")
    if result.periods:
        parts.append(
            "Effects are totals of the plan, with money discounted; flows are for one horizon of a mean year."
        )
    return " ".join(parts)


def price_basis(result: Result) -> str:
    return "with the on/off and other discrete decisions fixed" * (result.prices_basis == "decisions fixed")


def listings(result: Result, shape: Outline, label: Label = str, digits: int = 6) -> dict[str, Listing]:
    """The tables that are not empty, in the order of reading."""
    found = {
        "objectives": _objectives(result, label),
        "figures": _figures(result, label),
        "effects": _effects(result, shape, label, digits),
        "charges": _charges(result, label, digits),
        "sizes": _sizes(result, label),
        "periods": _periods(result, label, digits),
        "flows": flows_listing(result, shape, label),
        "unserved": _unserved(result, shape, label),
        "starts": _starts(result, shape, label),
        "prices": _prices(result, shape, label),
        "scenarios": _scenarios(result, label, digits),
        "quantiles": _quantiles(result, label),
        "details": _details(result),
    }
    return {name: listing for name, listing in found.items() if listing.rows}


def _summed(shape: Outline) -> str:
    sites = site_count(shape)
    notes = [f"parts of the same name are added up over the {sites} sites"] * (sites >= MANY_SITES)
    return "; ".join(notes + ["the many members from a table are added up"] * bool(large_plurals(shape)))


def _objectives(result: Result, label: Label) -> Listing:
    units, others = result.units["objectives"], list(result.objectives.items())[1:]
    rows = [
        [label(name), quantity(value, units[name], 6)] for name, value in others if name not in result.effects
    ]
    return Listing("Objectives", [""], rows)


def _figures(result: Result, label: Label) -> Listing:
    rows = [
        [label(name), "none" if value is None else quantity(value, result.units["figures"][name])]
        for name, value in result.figures.items()
    ]
    notes = ["over one horizon of a mean year"] * bool(result.periods)
    notes += [f"{label(name)}: {reason}" for name, reason in result.figure_reasons.items()]
    return Listing("Figures", [""], rows, note="; ".join(notes))


def _charges(result: Result, label: Label, digits: int) -> Listing:
    """Of the effects that have named charges."""
    named = {
        effect: parts
        for effect, parts in result.effects_by_charge.items()
        if parts.keys() != result.effects_by_component[effect].keys()
    }
    names = list(dict.fromkeys(n for parts in named.values() for n in parts if abs(parts[n]) >= NOISE))
    columns = [aligned(map(parts.get, names), digits) for parts in named.values()]
    headings = [with_unit(label(effect), result.units["effects"][effect]) for effect in named]
    return Listing("Charges", headings, [list(row) for row in zip(map(label, names), *columns, strict=True)])


def effect_parts(result: Result, shape: Outline) -> dict[str, dict[str, float]]:
    """Totals by effect and component, with many sites added up."""
    names = overview_names(shape)[1]
    parts: dict[str, dict[str, float]] = {effect: defaultdict(float) for effect in result.effects}
    for effect, amounts in result.effects_by_component.items():
        for owner, amount in amounts.items():
            if abs(amount) >= NOISE:
                parts[effect][names.get(owner, owner)] += amount
    return parts


def _effects(result: Result, shape: Outline, label: Label, digits: int) -> Listing:
    parts = effect_parts(result, shape)
    first = next(iter(parts.values()), {})
    owners = list(dict.fromkeys(owner for amounts in parts.values() for owner in amounts))
    owners.sort(key=lambda owner: -abs(first.get(owner, 0.0)))
    columns = [
        aligned([*map(parts[name].get, owners), total], digits) for name, total in result.effects.items()
    ]
    rows = [list(row) for row in zip([*map(label, owners), label("total")], *columns, strict=True)]
    headings = [with_unit(label(name), result.units["effects"][name]) for name in result.effects]
    if not owners:
        return Listing("Effects", headings, rows if headings else [])
    return Listing("Effects", headings, rows[:-1], total=rows[-1])


def _sizes(result: Result, label: Label) -> Listing:
    units = result.units["sizes"]
    if not result.periods:
        return Listing(
            "Sizes", [""], [[label(name), quantity(v, units[name])] for name, v in result.sizes.items()]
        )

    def cell(period: Mapping[str, Any], name: str) -> str:
        added = f" (+{rounded(period['new'][name])})" if period["new"][name] >= NOISE else ""
        return quantity(period["sizes"][name], units[name]) + added

    rows = [
        [label(name), *(cell(period, name) for period in result.periods.values())] for name in result.sizes
    ]
    return Listing("Sizes (+ newly built)", list(result.periods), rows)


def _periods(result: Result, label: Label, digits: int) -> Listing:
    periods = result.periods.values()
    years = [f"{period['from']:g} to {period['to']:g}" for period in periods]
    columns = [aligned((period["effects"][name] for period in periods), digits) for name in result.effects]
    headings = [with_unit(label(name), result.units["effects"][name]) for name in result.effects]
    rows = [list(row) for row in zip(result.periods, years, *columns, strict=True)]
    return Listing("Periods", ["", *headings], rows, labels=2)


def flows_listing(result: Result, shape: Outline, label: Label) -> Listing:
    rows = []
    for carrier, used in by_carrier(flows_of(result, shape, overview=True)):
        totals = aligned((flow.total for flow in used), 4)
        peaks = aligned((float(flow.by_case.max()) for flow in used), 4)
        for number, (flow, total, peak) in enumerate(zip(used, totals, peaks, strict=True)):
            way = (
                f"{'lost in' if flow.is_loss else 'to' if flow.is_input else 'from'} {label(flow.component)}"
            )
            amounts = in_unit(total, flow.bus.amount_unit), in_unit(peak, flow.bus.unit)
            rows.append(["" if number else label(carrier), way, *amounts])
    return Listing("Flows", ["", "total", "peak"], rows, labels=2, note=_summed(shape))


def unserved_loads(result: Result, shape: Outline) -> dict[str, tuple[float, float, Bus]]:
    """The total and the peak of each demand that is not fully served."""
    found = {}
    for port in shape.connections:
        name = f"{port.component}.unmet"
        is_shed = shape.components[port.component].kind == "demand" and name in result.series
        if is_shed and (peak := float(by_case(result, name).max())) >= NOISE:
            total = float(result.series[name] @ result._horizon.hours)
            found[port.component] = total, peak, shape.carriers[port.carrier]
    return found


def _unserved(result: Result, shape: Outline, label: Label) -> Listing:
    rows = [
        [label(name), quantity(total, bus.amount_unit), quantity(peak, bus.unit)]
        for name, (total, peak, bus) in unserved_loads(result, shape).items()
    ]
    return Listing("Unserved load", ["total", "peak"], rows)


def _starts(result: Result, shape: Outline, label: Label) -> Listing:
    rows = [
        [
            label(name),
            rounded(float(result.series[f"{name}.start"].sum())),
            rounded(float(result.series[f"{name}.on"] @ result._horizon.hours)),
        ]
        for name, plant in shape.components.items()
        if plant.is_committed and {f"{name}.start", f"{name}.on"} <= result.series.keys()
    ]
    return Listing("On and off", ["starts", "hours on"], rows)


def _prices(result: Result, shape: Outline, label: Label) -> Listing:
    names, horizon, groups = overview_names(shape)[0], result._horizon, defaultdict(list)
    for carrier in result.prices:
        groups[names.get(carrier, carrier)].append(carrier)
    rows = []
    for name, carriers in groups.items():
        prices = np.array([by_case(result, carrier, "prices") for carrier in carriers])
        mean = np.mean([result.prices[carrier] @ horizon.hours for carrier in carriers]) / horizon.duration
        heading = with_unit(label(name), result.units["prices"][carriers[0]])
        rows.append([heading, *(rounded(float(value)) for value in (prices.min(), mean, prices.max()))])
    return Listing("Marginal prices", ["lowest", "mean", "highest"], rows, note=price_basis(result))


def _scenarios(result: Result, label: Label, digits: int) -> Listing:
    cases = [case for case in result.cases if case.scenario]
    names = [", ".join(filter(None, (case.period, case.scenario))) for case in cases]
    columns = [aligned((case.effects[name] for case in cases), digits) for name in result.effects]
    headings = [with_unit(label(name), result.units["effects"][name]) for name in result.effects]
    rows = [list(row) for row in zip(names, (percent(c.probability) for c in cases), *columns, strict=True)]
    note = "over one horizon, not discounted" if result.periods else ""
    return Listing("Scenarios", ["probability", *headings], rows, note=note)


def _quantiles(result: Result, label: Label) -> Listing:
    levels = result.quantiles.values()
    rows = [
        [
            with_unit(label(name), result.units["effects"][name]),
            *aligned(level["effects"][name] for level in levels),
        ]
        for name in (result.effects if levels else ())
    ]
    return Listing("Quantiles", list(result.quantiles), rows)


def _details(result: Result) -> Listing:
    """The table of a result's `details`. If they all stand under one key, that is its title."""
    title, details = "method", result.details
    if len(details) == 1 and isinstance(next(iter(details.values())), Mapping):
        ((title, details),) = details.items()
    units = dict.fromkeys(("merged_objective", "full_objective", "difference"), result.units["objective"])
    units |= result.units["sizes"] | (result.units["objectives"] if title == "caps" else {})

    def rows(entries: Mapping[str, Any], path: str) -> Iterator[list[str]]:
        for key, value in entries.items():
            label = path + (key if "." in key else key.replace("_", " "))
            if isinstance(value, Mapping):
                yield from rows(value, f"{label}: ")
            elif value is not None:
                yield [label, f"{_detail(value)} {units.get(key, '')}".strip()]

    return Listing(title.capitalize(), [""], list(rows(details, "")), labels=2)


def _detail(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return rounded(value, 6)
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(_detail, value)) if len(value) <= 6 else counted(len(value), "value")
    return str(value)

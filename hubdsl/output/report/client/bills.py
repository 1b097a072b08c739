"""Effects by charge and month: the bill of one result, and the bills before and after."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from hubdsl.output.flows import overview_names
from hubdsl.output.key_figures import Listing, span_words
from hubdsl.output.numbers import MONTHS, NOISE, evened, with_unit
from hubdsl.output.report import style
from hubdsl.output.report.parts import Block, Chart, Figure, Section
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.style import axis, figure, hover, text

Bill = Mapping[str, Mapping[str, float]]  # by charge and month
MOST_DRAWN, MOST_LISTED = 10, 24  # charges; the smallest beyond these are shown as one
_SHADES = (0.0, 0.55, -0.45, 0.8)  # of a component's colour, for its several charges


def charge_names(scene: Scene, tables: Iterable[Mapping[str, float]], most: int) -> dict[str, str]:
    """What each charge that is not zero throughout is shown under, with the largest first."""
    overview, weights, names = overview_names(scene.shape)[1], defaultdict[str, float](float), {}
    for table in tables:
        for charge, amount in table.items():
            if abs(amount) >= NOISE:
                names[charge] = overview.get(charge, charge)
                weights[names[charge]] += abs(amount)
    ranks = {name: rank for rank, name in enumerate(sorted(weights, key=lambda name: -weights[name]))}
    kept = len(ranks) if len(ranks) <= most else most - 1
    return {
        charge: name if ranks[name] < kept else f"{len(ranks) - kept} others"
        for charge, name in sorted(names.items(), key=lambda item: ranks[item[1]])
    }


def summed_by_name(amounts: Mapping[str, float], names: Mapping[str, str]) -> dict[str, float]:
    sums = dict.fromkeys(names.values(), 0.0)
    for charge in amounts.keys() & names.keys():
        sums[names[charge]] += amounts[charge]
    return sums


def bill_figures(scene: Scene, bills: Mapping[str, Bill], quantity: str, unit: str) -> dict[str, Figure]:
    """Stacked months, with one scale and one legend. A bill of a single month needs no chart."""
    months = sorted({month for bill in bills.values() for amounts in bill.values() for month in amounts})
    weights = ({c: sum(map(abs, amounts.values())) for c, amounts in bill.items()} for bill in bills.values())
    names = charge_names(scene, weights, MOST_DRAWN)
    if len(months) < 2 or not names:
        return {}
    looks, places = _looks(scene, names), _month_names(months)
    figures, low, high = {}, 0.0, 0.0
    for key, bill in bills.items():
        sums = [summed_by_name({c: a.get(month, 0.0) for c, a in bill.items()}, names) for month in months]
        amounts = np.array([[by_name[name] for by_name in sums] for name in looks])
        low, high = (
            min(low, np.fmin(amounts, 0).sum(axis=0).min()),
            max(high, np.fmax(amounts, 0).sum(axis=0).max()),
        )
        common = {"x": places, "hovertemplate": hover(unit)}
        traces = [
            {"type": "bar", "name": text(scene.label(name)), "y": row.tolist(), "marker": look, **common}
            for (name, look), row in zip(looks.items(), amounts, strict=True)
        ]
        dots = {"type": "scatter", "mode": "markers", "marker": {"color": style.INK, "size": 6}}
        traces.append({**dots, "name": "Total", "y": amounts.sum(axis=0).tolist(), **common})
        x, y = axis("", type="category"), axis(with_unit(quantity, unit))
        figures[key] = figure(traces, x, y, barmode="relative", hovermode="x unified", showlegend=True)
    for view in figures.values():
        room = 0.05 * (high - low)
        view["layout"]["yaxis"]["range"] = [float(low - room) if low else 0.0, float(high + room)]
    return figures


def _month_names(months: list[str]) -> list[str]:
    """From `2025-01`; with the year only where there are several."""
    has_one_year = len({month[:-3] for month in months}) == 1
    return [MONTHS[int(month[-2:]) - 1] + f" {text(month[:-3])}" * (not has_one_year) for month in months]


def _looks(scene: Scene, names: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """A charge has the colour of its component, and a grey if it has none or several."""
    overview, owners = overview_names(scene.shape)[1], defaultdict[str, set[str]](set)
    for charge, name in names.items():
        owners[name] |= {overview.get(o, o) for o in scene.shape.charge_owners.get(charge, [charge])}
    kin = defaultdict(list)
    for name, own in owners.items():
        kin[scene.colour_of(*own) if len(own) == 1 else style.SLATE].append(name)
    return {
        name: {
            "color": style.shade(
                colour, _SHADES[number % len(_SHADES)] * (-0.7 if style.is_light(colour) else 1)
            ),
            "pattern": {"shape": style.hatching(number // len(_SHADES))},
        }
        for colour, charges in kin.items()
        for number, name in enumerate(charges)
    }


def result_bill_section(scene: Scene) -> Section:
    result = scene.result
    views = {
        effect: view
        for effect, bill in result.effects_by_month.items()
        for view in bill_figures(
            scene, {"": bill}, scene.label(effect), result.units["effects"][effect]
        ).values()
    }
    blocks: list[Block] = [Chart("bill", "By month", views, label=scene.label)] if views else []
    blocks += _charges_listing(scene)
    note = "An investment counts with its annuity, which is spread over the months." * bool(
        views and result.sizes
    )
    return Section(
        "The bill", blocks, "Each month is added up over the plan." if result.periods and views else note
    )


def _charges_listing(scene: Scene) -> Iterator[Listing]:
    """Where no charge is named, the table by component says it all."""
    result = scene.result
    if all(
        parts.keys() <= result.effects_by_component[e].keys() for e, parts in result.effects_by_charge.items()
    ):
        return
    names = charge_names(scene, result.effects_by_charge.values(), MOST_LISTED)
    columns = [
        evened(
            [*(amount or None for amount in summed_by_name(parts, names).values()), result.effects[effect]]
        )
        for effect, parts in result.effects_by_charge.items()
    ]
    labels = [*map(scene.label, dict.fromkeys(names.values())), "Total"]
    *rows, total = map(list, zip(labels, *columns, strict=True))
    headings = [
        with_unit(scene.label(effect), f"{result.units['effects'][effect]} {span_words(result)}")
        for effect in result.effects_by_charge
    ]
    yield Listing("Charge", headings, rows, total=total)

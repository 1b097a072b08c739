"""The measures of each variant against the baseline."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.checker.figures import FigureValues
from hubdsl.diagnostics import ModelError
from hubdsl.model.business_case import AppraisalTerms, Provision, ResultExpression
from hubdsl.model.hub import Hub
from hubdsl.model.parts import Charge
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import PLAIN, parse_unit
from hubdsl.solving.bills import heading_of
from hubdsl.solving.result import Result
from hubdsl.studies.appraisal.annuities import NotAppraisable
from hubdsl.studies.appraisal.cash_flows import (
    cash_flow_parts,
    net_present_value,
    rates_of_return,
    with_grants,
)
from hubdsl.studies.appraisal.costs import Costs, costs_of
from hubdsl.studies.appraisal.yearly import horizons_a_year, yearly_effects

_DIGITS = 10  # beyond them is the noise of telling annuities from the rest
_SAME = 1e-9  # of two amounts that differ by a solver's noise


@attrs.frozen(eq=False)
class Appraised:
    """All that the appraisal needs of one solved variant."""

    hub: Hub
    result: Result
    goal: int | None
    effects: dict[str, float | None]  # a year
    costs: Costs | None = None
    reason: str = ""  # why there are no costs


def money_goal(hub: Hub) -> int | None:
    """The first goal that is an amount of money."""
    powers = (goal.objective.unit.dimension for goal in hub.goals)
    return next((n for n, d in enumerate(powers) if d.is_money and [p for _, p in d.powers] == [1]), None)


def appraised(schedule: Schedule, result: Result) -> Appraised:
    hub = schedule.hub
    books = Appraised(hub, result, money_goal(hub), yearly_effects(schedule))
    if books.goal is None:
        return attrs.evolve(books, reason="no goal is an amount of money")
    unit, values = hub.goals[books.goal].objective.unit, functools.cache(lambda: FigureValues(schedule))

    def amount_of(grant: Provision) -> float:
        assert isinstance(grant.value, ResultExpression)
        if grant.value.unit.dimension != unit.dimension:
            raise NotAppraisable(f"the grant at {grant.span} is not in the currency of the goal")
        try:
            return values().mean_of(grant.value) / unit.factor
        except ModelError as failure:
            raise NotAppraisable(f"the grant at {grant.span}: {failure.diagnostics[0].message}") from None

    try:
        costs = costs_of(schedule, books.goal)
        purchases = with_grants(costs.purchases, hub.business_case.terms.grant, amount_of)
    except NotAppraisable as failure:
        return attrs.evolve(books, reason=failure.args[0])
    return attrs.evolve(books, costs=attrs.evolve(costs, purchases=purchases))


def own_measures(books: Appraised) -> dict[str, Any]:
    """The fields of a `Variant` that need no baseline."""
    if (costs := books.costs) is None:
        return {}
    bill: dict[str, dict[str, float]] = {}
    for charge, amounts in costs.bill:
        months = bill.setdefault(heading_of(charge), {})
        months |= {month: months.get(month, 0.0) + amount for month, amount in amounts.items()}
    return {
        "investment": _tidy(costs.investment),
        "grant": _tidy(_grant(costs)),
        "running_cost": _tidy(_running_cost(books.hub, costs)),
        "investments": _by_heading((purchase.charge, purchase.amount) for purchase in costs.purchases),
        "running_costs": _by_heading((cost.charge, _mean(books.hub, cost.yearly)) for cost in costs.running),
        "bill": {name: {month: _tidy(x) for month, x in months.items()} for name, months in bill.items()},
    }


def measures_against(
    books: Appraised, base: Appraised, terms: AppraisalTerms
) -> tuple[dict[str, Any], dict[str, str]]:
    """The other fields, and why some are lacking. `terms` are those that all variants share."""
    found: dict[str, Any] = {}
    reasons: dict[str, str] = {}
    _add_effects(found, reasons, books, base)
    if books.costs is None or base.costs is None:
        return found, reasons
    saving = _difference(_running_cost(base.hub, base.costs), _running_cost(books.hub, books.costs))
    extra = _difference(*(costs.investment - _grant(costs) for costs in (books.costs, base.costs)))
    found |= {"saving": _tidy(saving), "extra_investment": _tidy(extra)}
    if books is base:
        reasons |= dict.fromkeys(("payback", "irr"), "it is the baseline")
    elif extra <= 0:
        reasons |= dict.fromkeys(("payback", "irr"), "it needs no extra investment")
    elif saving <= 0:
        reasons["payback"] = "it saves nothing"
    else:
        found["payback"] = _tidy(extra / saving)
    below, above = _slack(base), _slack(books)
    if books is not base and (below is None or above is None):
        reasons["saving_range"] = "no bound on the optimum is known"
    elif books is not base and (below or above):
        found["saving_range"] = [_tidy(saving - (below or 0.0)), _tidy(saving + (above or 0.0))]
    _add_cash_flow(found, reasons, books, base, terms)
    return found, reasons


def _add_cash_flow(
    found: dict[str, Any], reasons: dict[str, str], books: Appraised, base: Appraised, terms: AppraisalTerms
) -> None:
    if terms.years is None:
        reasons["npv"] = "`appraisal` does not give the `years`"
        reasons.setdefault("irr", reasons["npv"])
        return
    own, others = (_cash_flow(each, terms.years) for each in (books, base))
    parts = {name: np.array(list(map(_difference, own[name], others[name]))) for name in own}
    flows = np.sum(list(parts.values()), axis=0)
    found["cash_flow"] = list(map(_tidy, flows))
    found["cash_flow_parts"] = {name: list(map(_tidy, part)) for name, part in parts.items() if part.any()}
    if terms.discount is None:
        reasons["npv"] = "`appraisal` does not give the `discount`"
    else:
        found["npv"] = _tidy(net_present_value(flows, terms.discount))
    if "irr" in reasons:
        return
    rates = rates_of_return(flows)
    if len(rates) == 1:
        found["irr"] = _tidy(round(rates[0], 12))
    elif rates:
        reasons["irr"] = f"several rates make the NPV zero: {', '.join(f'{100 * r:.3g}%' for r in rates)}"
    else:
        reasons["irr"] = "no rate makes the NPV zero" if found["saving"] > 0 else "it saves nothing"


def _cash_flow(books: Appraised, years: int) -> dict[str, Floats]:
    assert books.costs
    periods, starts = books.hub.cases.periods, np.arange(years)[:, None]
    edges = np.array([0.0, *(period.end - periods[0].start for period in periods)] if periods else [0, years])
    in_periods = np.diff(np.clip(edges - starts, 0.0, 1.0), axis=1)
    terms = books.hub.business_case.terms
    return cash_flow_parts(books.costs.purchases, books.costs.running, in_periods, terms)


def _add_effects(found: dict[str, Any], reasons: dict[str, str], books: Appraised, base: Appraised) -> None:
    saved, by_tonne, tonne = dict[str, float](), dict[str, float | None](), parse_unit("t")
    for name, amount in books.effects.items():
        if amount is None or (before := base.effects.get(name)) is None:
            reasons[f"{name} saved"] = "it has charges that do not grow with time, and the horizon is no year"
            continue
        unit, saved[name] = books.hub.effects[name].unit, _tidy(_difference(before, amount))
        if unit.dimension == tonne.dimension and books.costs and base.costs:
            by_tonne[name] = None
            if saved[name] > 0:
                dearer = _difference(_yearly_total(books), _yearly_total(base))
                by_tonne[name] = _tidy(dearer / (saved[name] * unit.factor / tonne.factor))
            else:
                reasons[f"{name} abatement cost"] = "it is the baseline" if books is base else "none is saved"
    found |= {"effects_saved": saved, "abatement_cost": by_tonne}


def _per_year(hub: Hub, goal: int, amount: float) -> float:
    """An amount of the goal, as an equal amount in each year."""
    dimension = hub.goals[goal].objective.unit.dimension if hub.cases.periods else PLAIN
    return amount * horizons_a_year(hub) / float(hub.case_weights(dimension).sum())


def _yearly_total(books: Appraised) -> float:
    """The running cost and the annuities of a year."""
    assert books.costs and books.goal is not None
    hub, goal = books.hub, books.hub.goals[books.goal]
    if hub.cases.periods:
        return _per_year(hub, books.goal, goal.sign * books.result.objectives[goal.objective.name])
    return _running_cost(hub, books.costs) + sum(purchase.annuity for purchase in books.costs.purchases)


def _slack(books: Appraised) -> float | None:
    """By how much a year the best schedule may be cheaper than the one that was found."""
    result = books.result
    if books.goal or result.bound is None:
        return 0.0 if result.status == "optimal" and not result.gap else None
    return _per_year(books.hub, 0, abs(_difference(result.objective, result.bound)))


def _mean(hub: Hub, by_period: Floats) -> float:
    return float(hub.cases.share.reshape(hub.cases.period_count, -1).sum(axis=1) @ by_period)


def _running_cost(hub: Hub, costs: Costs) -> float:
    return sum(_mean(hub, cost.yearly) for cost in costs.running)


def _grant(costs: Costs) -> float:
    return sum(purchase.amount * purchase.granted for purchase in costs.purchases)


def _by_heading(amounts: Iterable[tuple[Charge, float]]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for charge, amount in amounts:
        sums[heading_of(charge)] = sums.get(heading_of(charge), 0.0) + amount
    return {heading: _tidy(amount) for heading, amount in sums.items()}


def _difference(left: float, right: float) -> float:
    return 0.0 if abs(left - right) <= _SAME * abs(left) else left - right


def _tidy(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}") + 0.0

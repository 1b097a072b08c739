"""The terms that all variants share, and what a reader must know of how the figures came about."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import attrs

from hubdsl.checker.declarations.appraisal_block import MOST_YEARS
from hubdsl.diagnostics import ModelError, error, listing
from hubdsl.model.business_case import AppraisalTerms
from hubdsl.model.hub import Hub
from hubdsl.solving.bills import heading_of
from hubdsl.studies.appraisal.cash_flows import Purchase, provision_for, residual_value
from hubdsl.studies.appraisal.costs import Costs
from hubdsl.studies.appraisal.measures import money_goal
from hubdsl.studies.appraisal.yearly import horizons_a_year, is_scaled


def check_terms(hubs: dict[str, Hub]) -> None:
    """Refuses, before any solve, variants that cannot be set against each other."""
    first, *others = hubs.values()
    terms, periods = first.business_case.terms, first.cases.periods
    for name, hub in zip(list(hubs)[1:], others, strict=True):
        own = hub.business_case.terms
        differences = {
            "the length of the horizon": not math.isclose(hub.horizon.duration, first.horizon.duration),
            "the periods of the plan": hub.cases.periods != periods,
            "the `years` of the appraisal": own.years != terms.years,
            "the `discount` of the appraisal": own.discount != terms.discount,
        }
        for what in (what for what, differs in differences.items() if differs):
            message = f"the variant `{name}` changes {what}, which must be the same in all"
            raise ModelError(error(message, hub.business_case.variants[name].span))
    if periods and terms.years and terms.years > math.ceil(length := periods[-1].end - periods[0].start):
        message = f"the appraisal covers {terms.years} years, but the plan only {length:g}"
        raise ModelError(error(message, None, "leave `years` out, or add a period"))


def shared_terms(hub: Hub, purchases: Sequence[Purchase]) -> AppraisalTerms:
    """What `appraisal` leaves out comes from the plan, or else from the annuities."""
    terms, periods = hub.business_case.terms, hub.cases.periods
    years, discount, written = terms.years, terms.discount, dict(terms.written)
    if periods:
        length, interests, source = periods[-1].end - periods[0].start, {hub.cases.discount}, "the plan"
    else:
        length = max((purchase.lifetime for purchase in purchases), default=0.0)
        interests, source = {purchase.interest for purchase in purchases}, "the annuities"
    if years is None and length:
        years = min(math.ceil(length - 1e-9), MOST_YEARS)
        written["years"] = f"{years}, as in the plan" if periods else f"{years}, the longest lifetime"
    if discount is None and len(interests) == 1:
        (discount,) = interests
        written["discount"] = f"{100 * discount:.6g}%, as in {source}"
    return attrs.evolve(terms, years=years, discount=discount, written=written)


def notes_on(hub: Hub, terms: AppraisalTerms, purchases: Sequence[Purchase]) -> Iterator[str]:
    if goal := money_goal(hub):
        yield f"The first goal is not money, so the costs are those of `{hub.goals[goal].objective.name}`."
    if is_scaled(hub) and not hub.cases.periods:
        yield (
            f"The horizon of {hub.horizon.duration:,.6g} h is scaled to a year, "
            f"by {horizons_a_year(hub):.4g}. The yearly figures hold only if it is typical of the year."
        )
    if len(hub.cases.scenarios) > 1:
        yield "Amounts are expected values over the scenarios. Payback, NPV and IRR are of those amounts."
    if hub.cases.periods:
        yield (
            "The investment is all that is paid for additions in the plan, not discounted. "
            "The running cost and the saving are those of a mean year."
        )
        if hub.business_case.annuities:
            yield "In a plan, a charge with an `annuity` counts as a running cost."
    if terms.years and not terms.residual:
        first = (purchase for purchase in purchases if purchase.year == 0)
        if names := list(
            dict.fromkeys(heading_of(p.charge) for p in first if residual_value(p, terms.years))
        ):
            shown = listing(names[:4]) + " and others" * (len(names) > 4)
            yield f"The life that {shown} will have left after {terms.years} years is not credited."
    if terms.grant or terms.tax or terms.escalation or terms.plant_escalation:
        yield "The sizes are the best at the first year's prices, without grants and tax."


def idle_settings(terms: AppraisalTerms, costs: Sequence[Costs]) -> Iterator[str]:
    """A grant for a running cost, say, would else stand among the assumptions and change nothing."""
    bought = [purchase.charge for own in costs for purchase in own.purchases]
    running = [cost.charge for own in costs for cost in own.running]
    for provisions, charges, what in (
        (terms.grant, bought, "investment"),
        (terms.plant_escalation, bought, "investment"),
        (terms.escalation, running, "running cost"),
    ):
        used = {found.span for charge in charges if (found := provision_for(charge, provisions))}
        for span in dict.fromkeys(p.span for p in provisions if (p.charge or p.owner) and p.span not in used):
            yield f"`{' '.join(span.text.split())}` changes nothing: no solved variant has such {what}s."

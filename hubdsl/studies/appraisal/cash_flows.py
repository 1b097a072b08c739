"""Yearly cash flows and their measures. Year 0 is the start, and year y ends y years later."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.model.business_case import AppraisalTerms, Provision
from hubdsl.model.parts import Charge

PARTS = ("investment", "grants", "saving", "replacements", "residual", "tax")
_INSTANT = 1e-9  # years
_REAL = 1e-7  # a root's imaginary part that is rounding, as a share of its size


@attrs.frozen(eq=False)
class Purchase:
    charge: Charge
    amount: float
    lifetime: float  # years
    interest: float  # of its annuity
    year: float = 0.0
    is_renewed: bool = False  # as its lifetime ends; a plan decides that itself
    granted: float = 0.0  # the share of it that others pay

    @property
    def annuity(self) -> float:
        return self.amount / annuity_value(self.interest, self.lifetime)


@attrs.frozen(eq=False)
class RunningCost:
    charge: Charge
    yearly: Floats  # by period


def annuity_value(interest: float, years: float) -> float:
    """The present value of 1 at the end of each of so many years."""
    return years if interest == 0 else -math.expm1(-years * math.log1p(interest)) / interest


def provision_for(charge: Charge, provisions: Iterable[Provision]) -> Provision | None:
    """That of its name, else of its component, else of the innermost site, else the general one."""
    fitting = [
        provision
        for provision in provisions
        if (provision.charge == charge.name if provision.charge else not provision.owner)
        or (provision.owner and f"{charge.owner}.".startswith(f"{provision.owner}."))
    ]
    return max(fitting, key=lambda provision: (bool(provision.charge), len(provision.owner)), default=None)


def with_grants(
    purchases: Sequence[Purchase], grants: Sequence[Provision], amount_of: Callable[[Provision], float]
) -> list[Purchase]:
    """An amount is shared among the investments that it is for, and never exceeds them."""
    own = [provision_for(purchase.charge, grants) if purchase.amount > 0 else None for purchase in purchases]
    shares: dict[Provision | None, float] = {None: 0.0}
    for grant in filter(None, dict.fromkeys(own)):
        covered = sum(purchase.amount for purchase, its in zip(purchases, own, strict=True) if its is grant)
        share = grant.value if isinstance(grant.value, float) else amount_of(grant) / covered
        shares[grant] = min(max(share, 0.0), 1.0)
    return [attrs.evolve(purchase, granted=shares[its]) for purchase, its in zip(purchases, own, strict=True)]


def cash_flow_parts(
    purchases: Iterable[Purchase], running: Iterable[RunningCost], in_periods: Floats, terms: AppraisalTerms
) -> dict[str, Floats]:
    """What one variant takes in and pays, by year. `in_periods` is each year's share in each period."""
    years = len(in_periods)
    parts = {name: np.zeros(years + 1) for name in PARTS}
    written_off = np.zeros(years + 1)
    for cost in running:
        rise = (1 + _rate(cost.charge, terms.escalation)) ** np.arange(years)
        parts["saving"][1:] -= in_periods @ cost.yearly * rise
    for purchase in (purchase for purchase in purchases if purchase.year < years - _INSTANT):
        paid, rate = np.zeros(years + 1), _rate(purchase.charge, terms.plant_escalation)
        is_first = purchase.year == 0
        share = 1.0 if is_first else _share_within(purchase, purchase.year, years)
        paid[_year_of(purchase.year)] = purchase.amount * share * (1 + rate) ** purchase.year
        renewals = _renewals(purchase, rate, years)
        parts["investment"] -= paid
        parts["grants"] += paid * purchase.granted
        parts["replacements"] -= renewals
        if is_first and terms.residual:
            parts["residual"][-1] += residual_value(purchase, years)
        life = terms.depreciation or purchase.lifetime
        written_off += _depreciation(paid * (1 - purchase.granted) + renewals, life)
    parts["tax"] = -terms.tax * (parts["saving"] + parts["residual"] - written_off)
    return parts


def residual_value(purchase: Purchase, years: int) -> float:
    """Of a purchase in year 0: the annuities that fall after the last year, as they are worth then."""
    return purchase.amount * (1 - _share_within(purchase, 0.0, years)) * (1 + purchase.interest) ** years


def _rate(charge: Charge, provisions: Iterable[Provision]) -> float:
    provision = provision_for(charge, provisions)
    return provision.value if provision and isinstance(provision.value, float) else 0.0


def _year_of(time: float) -> int:
    return math.ceil(time - _INSTANT)


def _share_within(purchase: Purchase, time: float, years: int) -> float:
    """Of the annuity of what is bought at that time. Nothing is credited without a lifetime."""
    if math.isinf(purchase.lifetime) or time + purchase.lifetime <= years:
        return 1.0
    return annuity_value(purchase.interest, years - time) / annuity_value(
        purchase.interest, purchase.lifetime
    )


def _renewals(purchase: Purchase, rate: float, years: int) -> Floats:
    """Each falls in the year in which the lifetime ends, at that year's prices."""
    count = math.ceil(years / purchase.lifetime - _INSTANT) - 1 if purchase.is_renewed else 0
    if count < 1:
        return np.zeros(years + 1)
    ends = np.arange(years + 1)
    bought = np.diff(np.minimum(np.floor(ends / purchase.lifetime + _INSTANT), count), prepend=0.0)
    last = count * purchase.lifetime
    bought[np.flatnonzero(bought)[-1]] -= 1 - _share_within(purchase, last, years)
    return purchase.amount * bought * (1 + rate) ** ends


def _depreciation(paid: Floats, life: float) -> Floats:
    """In equal parts from the year after each payment. What is left in the last year is written off then."""
    years = np.arange(len(paid))
    done = np.clip((years[:, None] - years[None, :]) / life, 0.0, 1.0)
    done[-1] = 1.0
    return np.diff(done @ paid, prepend=0.0)


def net_present_value(flows: Floats, rate: float) -> float:
    return float(flows @ (1 + rate) ** -np.arange(len(flows), dtype=float))


def rates_of_return(flows: Floats) -> list[float]:
    """Every rate above −100% at which the net present value is zero."""
    roots = np.roots(flows / np.abs(flows).max()) if flows.any() else np.empty(0)  # each is 1 + a rate
    real = np.sort(roots.real[(np.abs(roots.imag) <= _REAL * np.abs(roots)) & (roots.real > 0)])
    return (real[np.diff(real, prepend=0.0) > _REAL * real] - 1).tolist()

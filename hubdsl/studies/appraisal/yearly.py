"""From amounts for the horizon to amounts a year."""

from __future__ import annotations

import math

import numpy as np

from hubdsl.diagnostics import Diagnostic, warning
from hubdsl.model.analysis.outlays import present
from hubdsl.model.atoms.atom import Weighing
from hubdsl.model.cases import HOURS_A_YEAR
from hubdsl.model.grouping import Grouping
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear
from hubdsl.model.parts import Charge, Goal, Objective
from hubdsl.model.schedule import Schedule
from hubdsl.studies.appraisal.ledger import ledger_of

_LEAP_YEAR = HOURS_A_YEAR + 24
_GROUPS_A_YEAR = {"day": 365, "week": 365 / 7, "month": 12, "year": 1}


def horizons_a_year(hub: Hub) -> float:
    """A leap year is one year, except in a plan, which repeats its horizon by the hour."""
    is_leap_year = math.isclose(hub.horizon.duration, _LEAP_YEAR) and not hub.cases.periods
    return 1.0 if is_leap_year else HOURS_A_YEAR / hub.horizon.duration


def is_scaled(hub: Hub) -> bool:
    return not math.isclose(horizons_a_year(hub), 1)


def repeats_a_year(hub: Hub, charge: Charge) -> float:
    """How often its amount for the horizon falls due in a year. A monthly charge does in twelve months."""
    groups = _groups_of(hub, charge)
    if groups and groups.name in _GROUPS_A_YEAR and is_scaled(hub) and not hub.cases.periods:
        return _GROUPS_A_YEAR[groups.name] / groups.count
    return horizons_a_year(hub)


def _groups_of(hub: Hub, charge: Charge) -> Grouping | None:
    """Those in which it counts once, also by way of `count`."""
    if charge.per or charge.is_rate:
        return charge.per
    atoms = [hub.atoms.get(symbol) for symbol in present(charge.rest)]
    found = {atom.over if atom and atom.is_amount else None for atom in atoms}
    return found.pop() if len(found) == 1 else None


def grows_with_time(hub: Hub, charge: Charge, amount: Linear) -> bool:
    """Whether twice the horizon would plainly cost twice as much."""
    if charge.is_rate or charge.per:
        return True
    atoms = [hub.atoms.get(symbol) for symbol in present(amount)]
    if not atoms:
        return charge.is_total or not np.any(amount.constant)
    return all(atom and (atom.is_amount or atom.weighing is Weighing.WHOLE_PLAN) for atom in atoms)


def doubt_about(hub: Hub, charge: Charge, amount: Linear, *, is_investment: bool) -> Diagnostic | None:
    """A warning if the charge's yearly amount may not be what its author means."""
    if (groups := _groups_of(hub, charge)) and groups.cut and is_scaled(hub):
        message = (
            f"the yearly figures count this charge {repeats_a_year(hub, charge) * groups.count:.4g} times, "
            f"each as it comes out on a horizon that holds only a part of a `{groups.name}`"
        )
        hint = "the solver weighed it in full against the costs of that part; take a horizon of whole ones"
        return warning(message, charge.span, hint)
    if hub.cases.periods or grows_with_time(hub, charge, amount):  # a plan has warnings of its own
        return None
    scale, symbols = horizons_a_year(hub), present(amount)
    if not is_investment and symbols and all(symbol.extent == Extent.PERIOD for symbol in symbols):
        times = f"{scale:.4g} times a year" if is_scaled(hub) else "in every year"
        hint = "an investment needs the factor `annuity(interest, lifetime)`, and upkeep a unit with `/a`"
        return warning(f"this charge on a size counts as a running cost, {times}", charge.span, hint)
    if is_scaled(hub):
        message = f"this charge falls due once a horizon, so the yearly figures count it {scale:.4g} times"
        hint = "if it is due once a year, give it a unit with `/a`, as in `100 EUR/kW/a * peak(flow)`"
        return warning(message, charge.span, hint)
    return None


def yearly_effects(schedule: Schedule) -> dict[str, float | None]:
    """Those that are not money, in their units. None where a horizon's amount does not tell a year's."""
    effects = schedule.hub.effects.items()
    return {name: _yearly(schedule, effect) for name, effect in effects if not effect.unit.dimension.is_money}


def _yearly(schedule: Schedule, effect: Objective) -> float | None:
    hub, cases = schedule.hub, schedule.cases
    years, total = sum(period.end - period.start for period in cases.periods), 0.0
    for line in ledger_of(hub, Goal(effect, 1.0, effect.span, rest=effect.by_case)):
        if is_scaled(hub) and not grows_with_time(hub, line.charge, line.amount):
            return None
        total += float(schedule.by_case(line.amount) @ cases.share[:, 0]) * repeats_a_year(hub, line.charge)
        total += sum(
            float(schedule.by_case(o.amount) @ cases.probability[:, 0]) / years for o in line.outlays
        )
    return total

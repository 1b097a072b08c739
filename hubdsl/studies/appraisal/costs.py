"""A schedule's investments and yearly running costs, as expected values in the unit of its goal."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.data.calendar.billing_months import Months
from hubdsl.diagnostics import Diagnostic
from hubdsl.model.business_case import Annuity
from hubdsl.model.cases import HOURS_A_YEAR
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers
from hubdsl.model.parts import Charge
from hubdsl.model.schedule import Schedule
from hubdsl.solving.bills import MonthlyAmounts
from hubdsl.studies.appraisal.annuities import NotAppraisable, annuity_parts
from hubdsl.studies.appraisal.cash_flows import Purchase, RunningCost, annuity_value
from hubdsl.studies.appraisal.ledger import LedgerLine, ledger_of
from hubdsl.studies.appraisal.yearly import doubt_about, repeats_a_year

_ROUNDING = 1e-8  # of the amounts that make up a sum


@attrs.frozen(eq=False)
class Costs:
    purchases: list[Purchase]
    running: list[RunningCost]
    bill: list[tuple[Charge, dict[str, float]]]  # the running costs of the horizon, by month
    doubts: list[Diagnostic]

    @property
    def investment(self) -> float:
        return sum(purchase.amount for purchase in self.purchases)


def costs_of(schedule: Schedule, goal: int) -> Costs:
    """`goal` is the number of a goal that is an amount of money."""
    hub, cases = schedule.hub, schedule.cases
    lines, costs = ledger_of(hub, hub.goals[goal]), Costs([], [], [], [])
    parts = {} if cases.periods else annuity_parts(schedule, goal)
    months = Months.of(hub.horizon)
    monthly = months and MonthlyAmounts(schedule, months)
    for number, line in enumerate(lines):
        own = {annuity: part[number] for annuity, part in parts.items() if part[number].any()}
        amount, annuities = schedule.by_case(line.amount), sum(own.values(), np.zeros(cases.count))
        running = np.where(np.abs(amount - annuities) > _ROUNDING * np.abs(amount), amount - annuities, 0.0)
        for annuity, part in own.items():
            costs.purchases.extend(_financed(hub, line.charge, annuity, part))
        costs.purchases.extend(_outlays(schedule, line))
        if amount.any() and (doubt := doubt_about(hub, line.charge, line.amount, is_investment=bool(own))):
            costs.doubts.append(doubt)
        if not running.any():
            continue
        by_period = (running * cases.probability[:, 0]).reshape(cases.period_count, -1).sum(axis=1)
        costs.running.append(RunningCost(line.charge, by_period * repeats_a_year(hub, line.charge)))
        if monthly:
            by_month = (
                monthly.of(line.amount, line.fixed_by_month) - annuities[:, None] * monthly.months.shares
            )
            by_name = zip(monthly.months.names, (cases.share[:, 0] @ by_month).tolist(), strict=True)
            costs.bill.append((line.charge, dict(by_name)))
    _check_sum(schedule, goal, lines)
    return costs


def _financed(hub: Hub, charge: Charge, annuity: Annuity, part: Floats) -> Iterator[Purchase]:
    yearly = part * hub.cases.probability[:, 0] * HOURS_A_YEAR / hub.horizon.duration
    amounts = [yearly.sum()] if len(annuity.years) == 1 else yearly
    for amount, interest, years in zip(amounts, annuity.interest, annuity.years, strict=True):
        yield Purchase(
            charge, float(amount * annuity_value(interest, years)), years, interest, is_renewed=True
        )


def _outlays(schedule: Schedule, line: LedgerLine) -> Iterator[Purchase]:
    cases = schedule.cases
    for outlay in line.outlays:
        paid = (schedule.by_case(outlay.amount) * cases.probability[:, 0]).reshape(cases.period_count, -1)
        for period, amount, years in zip(
            cases.periods, paid.sum(axis=1).tolist(), outlay.lifetime, strict=True
        ):
            if amount:
                yield Purchase(
                    line.charge, amount, years, cases.discount, period.start - cases.periods[0].start
                )


def _check_sum(schedule: Schedule, number: int, lines: list[LedgerLine]) -> None:
    """The lines, each weighed as a charge of its kind is, must come to the goal as it was solved."""
    hub, goal = schedule.hub, schedule.hub.goals[number]
    unit, cases = goal.objective.unit, hub.cases
    parts: list[Numbers] = []
    for line in lines:
        parts.append(schedule.by_case(line.amount) @ hub.case_weights(unit.dimension))
        shares = ((o, cases.probability * cases.outlay_share(o.lifetime)) for o in line.outlays)
        parts += [schedule.by_case(outlay.amount) @ share for outlay, share in shares]
    whole = goal.sign * schedule.number(goal.objective.overall) / unit.factor
    if abs(np.sum(parts) - whole) > _ROUNDING * np.abs(parts).sum():
        raise NotAppraisable(
            f"`{goal.objective.name}` cannot be told year by year; make it an effect, or a sum of effects"
        )

"""Each effect by charge and by month."""

from __future__ import annotations

import numpy as np

from hubdsl.data.calendar.billing_months import Months
from hubdsl.model.atoms.atom import Atom, StepSum
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Charge
from hubdsl.model.schedule import Schedule

TOP_LEVEL = "(top level)"  # stands for the charges outside any component


def heading_of(charge: Charge) -> str:
    return charge.name or charge.owner or TOP_LEVEL


class MonthlyAmounts:
    """Amounts by case and month. What arises in a step falls in its month, and the rest is spread by time."""

    def __init__(self, schedule: Schedule, months: Months) -> None:
        self.months, self._schedule = months, schedule
        self._timed: dict[Symbol, Numbers] = {}  # the part of each atom that arises in steps
        self._fixed: dict[str, Numbers] = {}  # that of each account's rates on data
        for charge in schedule.hub.charges:
            for account in charge.accounts if charge.fixed_by_month else ():
                self._fixed[account] = self._fixed.get(account, 0.0) + np.hstack(charge.fixed_by_month)

    def of(self, amount: Linear, fixed_by_month: tuple[Numbers, ...] = ()) -> Numbers:
        for atom in innermost_first(amount.terms, self._schedule.hub.atoms, self._is_due):
            self._timed[atom.symbol] = self._timed_atom(atom)
        timed = self._timed_part(amount) + (np.hstack(fixed_by_month) if fixed_by_month else 0.0)
        rest = self._schedule.by_case(amount) - timed.sum(axis=1)
        return timed + rest[:, None] * self.months.shares

    def _is_due(self, atom: Atom) -> bool:
        return (atom.is_transparent or isinstance(atom, StepSum)) and atom.symbol not in self._timed

    def _timed_atom(self, atom: Atom) -> Numbers:
        schedule, x = self._schedule, atom.arguments[0]
        if isinstance(atom, StepSum):
            by_step = schedule.by_step(x) * atom.step_weights(schedule.horizon)
            return self.months.sums(by_step, is_by_group=atom.over is not None)
        return self._timed_part(x) + self._fixed.get(atom.symbol.name, 0.0)

    def _timed_part(self, linear: Linear) -> Numbers:
        nothing = np.zeros((self._schedule.cases.count, len(self.months.names)))
        return sum((value * self._timed[s] for s, value in linear.terms.items() if s in self._timed), nothing)


def by_charge_and_month(schedule: Schedule, months: Months) -> dict[str, dict[str, Numbers]]:
    """By effect and heading, in the effect's unit and weighed as it is."""
    hub, monthly = schedule.hub, MonthlyAmounts(schedule, months)
    found: dict[str, dict[str, Numbers]] = {name: {} for name in hub.effects}
    for charge in hub.charges:
        unit, heading, parts = hub.effects[charge.effect].unit, heading_of(charge), found[charge.effect]
        amounts = hub.case_weights(unit.dimension)[:, 0] @ monthly.of(charge.amount, charge.fixed_by_month)
        parts[heading] = parts.get(heading, 0.0) + amounts / unit.factor
    return found

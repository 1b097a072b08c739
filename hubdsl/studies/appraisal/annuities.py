"""Which part of each charge is an annuity, and of what investment.

The factor may reach a charge through any parameter, template, sum or function. So it is not traced: the
model is checked again with one `annuity` a little larger, and what changes on the same schedule is its part.
"""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from hubdsl.checker.check import analyse
from hubdsl.model.business_case import Annuity
from hubdsl.model.linear import Numbers
from hubdsl.model.schedule import Schedule
from hubdsl.studies.appraisal.ledger import ledger_of

_NUDGE = (
    2.0**-10
)  # too small to upset a condition on the data, and large enough to show a power or a quotient
_ROUNDING = 1e-8  # of a charge; dividing by the nudge magnifies that of the arithmetic
_CANCELLED = 1e-11  # of all charges, for one whose terms cancel


class NotAppraisable(Exception):
    """Its argument is the reason, for a reader."""


def annuity_parts(schedule: Schedule, goal: int) -> dict[Annuity, Numbers]:
    """By line of the goal's ledger and by case, what each annuity costs over the horizon."""
    annuities = schedule.hub.business_case.annuities
    if not annuities:
        return {}
    amounts = _amounts(schedule, goal)

    def change(factors: Mapping[Annuity, float]) -> Numbers:
        hub = analyse(attrs.evolve(schedule.hub.inputs, annuity_factors=factors)).hub
        changed = hub and _amounts(Schedule(hub, schedule.values), goal)
        if changed is None or changed.shape != amounts.shape:
            raise NotAppraisable("the model depends on an `annuity` otherwise than by its costs")
        return (changed - amounts) / _NUDGE

    parts = {annuity: change({annuity: 1 + _NUDGE}) for annuity in annuities}
    noise = _ROUNDING * (np.abs(amounts) + sum(map(np.abs, parts.values())))
    noise += _CANCELLED * np.abs(amounts).sum(axis=0)
    misfit = np.abs(change(dict.fromkeys(annuities, 1 - _NUDGE)) + sum(parts.values())) > noise
    if misfit.any():
        line = ledger_of(schedule.hub, schedule.hub.goals[goal])[int(np.argmax(misfit.any(axis=1)))]
        raise NotAppraisable(f"`annuity` is no plain factor of the charge at {line.charge.span}")
    parts = {annuity: np.where(np.abs(part) > noise, part, 0.0) for annuity, part in parts.items()}
    if any(part.any() and not annuity.years for annuity, part in parts.items()):
        raise NotAppraisable("the interest or lifetime of an `annuity` changes from step to step")
    return {annuity: part for annuity, part in parts.items() if part.any()}


def _amounts(schedule: Schedule, goal: int) -> Numbers:
    lines = ledger_of(schedule.hub, schedule.hub.goals[goal])
    return np.array([schedule.by_case(line.amount) for line in lines]).reshape(-1, schedule.cases.count)

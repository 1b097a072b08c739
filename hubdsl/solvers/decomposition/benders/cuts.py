"""Cuts, and how they are carried from one solve to the next."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.benders.partition import Week
from hubdsl.solvers.decomposition.benders.subproblem import Evaluation

_IN_SPAN = 1e-11  # the relative residual up to which a vector counts as a sum of others


@attrs.define(eq=False)
class Cut:
    """weights·(the week's variables, then its cost) >= constant, for every schedule of the week."""

    week: int
    weights: Floats
    constant: float
    duals: Floats  # by `Week.rows`: the multipliers that prove it
    idle: int = 0  # rounds since it was last binding

    @classmethod
    def touching(cls, week: int, values: Floats, found: Evaluation) -> Cut:
        return cls(week, np.append(-found.slope, 1.0), found.value - float(found.slope @ values), found.duals)


def cuts_from_bounds(weeks: Sequence[Week]) -> list[Cut]:
    """What the columns' own bounds say of each week's cost. They give a bound from the first round on."""
    cuts = []
    for number, week in enumerate(weeks):
        program = week.program
        ends = np.where(program.cost > 0, program.col_lower, np.where(program.cost < 0, program.col_upper, 0))
        if np.isfinite(least := float(program.cost @ ends)):
            weights = np.append(np.zeros(len(week.variables)), 1.0)
            cuts.append(Cut(number, weights, least, np.zeros(len(week.rows))))
    return cuts


def restated(cuts: Sequence[Cut], old: Week, new: Week) -> list[Cut]:
    """The cuts of a week in terms of its new cost and budgets, where their old ones are sums of those.

    A cut on cost + 0.3·co2 serves an objective of cost under a cap on co2, and the other way round.
    """
    if not cuts:
        return []
    before, after = old.aggregates(), new.aggregates()
    shared = len(old.variables) - len(old.constraints)
    wanted = np.array([cut.weights[shared:] for cut in cuts]) @ before
    norms = np.linalg.norm(after, axis=1)
    norms[norms == 0] = 1.0
    weights = np.linalg.lstsq(after.T / norms, wanted.T, rcond=1e-9)[0].T / norms
    fits = np.abs(weights @ after - wanted).max(axis=1) <= _IN_SPAN * np.abs(wanted).max(axis=1)
    return [
        Cut(cut.week, np.append(cut.weights[:shared], row), cut.constant, cut.duals)
        for cut, row, is_sum in zip(cuts, weights, fits, strict=True)
        if is_sum
    ]

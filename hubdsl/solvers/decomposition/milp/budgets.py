"""Linking constraints in a MILP, such as an emission cap.

Windows see only their price, which may need correcting.
"""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.milp.linking_constraints import LinkingConstraints
from hubdsl.solvers.decomposition.milp.window_search import WindowSearch
from hubdsl.solvers.decomposition.timeline import Timeline


class Budgets:
    def __init__(self, timeline: Timeline, prices: Floats) -> None:
        self.long = LinkingConstraints(timeline)
        self._step, self._leftover = self.long.first_steps(prices), np.zeros(len(prices))

    def better_prices(self, prices: Floats, schedule: Floats) -> Floats:
        """A secant step on the linking constraints' prices: up where violated, down where slack."""
        leftover = np.round(self.long.leftover(prices, schedule), 6)
        heading, change = np.sign(leftover), np.abs(leftover) - np.sign(leftover) * self._leftover
        secant = np.clip(np.abs(leftover) / np.maximum(np.abs(change), 1e-9), 0.1, 2.0)
        self._step *= np.where(leftover * self._leftover != 0, secant, 1.0)
        self._leftover = leftover
        return np.clip(prices + heading * self._step, self.long.domain.col_lower, self.long.domain.col_upper)

    def blend(self, solution: Floats, search: WindowSearch) -> Floats:
        """The solution, with as many stretches of the search's schedule as the linking constraints allow."""
        rows, schedule = self.long.rows, search.schedule
        assert schedule is not None
        changes = [
            cols for repairer in search.repairers for cols in repairer.sound_changes(solution, schedule)
        ]
        owner = np.full(rows.columns, len(changes))
        for index, cols in enumerate(changes):
            owner[cols] = index
        difference = schedule - solution
        uses = np.zeros((len(changes) + 1, rows.rows))
        np.add.at(
            uses, (owner[rows.entry_col], rows.entry_row()), rows.entry_value * difference[rows.entry_col]
        )
        extra, priced = (
            np.bincount(owner, cost * difference) for cost in (rows.cost, search.lagrangian.cost)
        )
        # First the stretches that ease the linking constraints, then those that save most for their use.
        merit = np.where(extra >= priced, np.inf, extra / np.minimum(extra - priced, -1e-12))
        blended, activity = solution.copy(), rows.activity(solution)
        for index in np.argsort(-merit[: len(changes)], kind="stable"):
            after = activity + uses[index]
            allowed = (after >= rows.row_lower - 1e-7).all() and (after <= rows.row_upper + 1e-7).all()
            if allowed and min(extra[index], priced[index]) < 0:
                blended[changes[index]], activity = schedule[changes[index]], after
        return blended

"""Long rows in a MILP, such as an emission cap: windows see only their price, which may need correcting."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.problem import Floats
from hubdsl.solve.windows.linear import price_scale
from hubdsl.solve.windows.search import Search
from hubdsl.solve.windows.timeline import Timeline, part


class Budgets:
    def __init__(self, timeline: Timeline, prices: Floats) -> None:
        problem = timeline.problem
        self._timeline = timeline
        self._rows = part(problem, timeline.long_rows, np.arange(problem.columns), problem.cost)
        self._step = np.where(prices != 0, 0.1 * np.abs(prices), 0.02 * price_scale(self._rows))
        self._heading = np.zeros(len(prices))

    def better_prices(self, prices: Floats, schedule: Floats) -> Floats:
        """Dearer where the schedule overspends, cheaper where it leaves some over: a search by bisection."""
        rows, activity = self._rows, self._rows.activity(schedule)
        nearest = np.clip(activity, rows.row_lower, rows.row_upper)
        limit = np.where(prices > 0, rows.row_lower, np.where(prices < 0, rows.row_upper, nearest))
        heading = np.sign(np.round(limit - activity, 6))
        self._step *= np.choose((heading * self._heading).astype(int) + 1, [0.4, 1.0, 1.6])
        self._heading = heading
        lowest = np.where(np.isfinite(rows.row_upper), -np.inf, 0.0)
        return np.clip(prices + heading * self._step, lowest, np.where(np.isfinite(rows.row_lower), np.inf, 0.0))

    def blend(self, solution: Floats, search: Search) -> Floats:
        """The solution, with as many stretches of the search's schedule as the long rows allow."""
        rows, schedule = self._rows, search.schedule
        assert schedule is not None
        changes = [cols for mender in search.menders for cols in mender.sound_changes(solution, schedule)]
        owner = np.full(rows.columns, len(changes))
        for index, cols in enumerate(changes):
            owner[cols] = index
        difference = schedule - solution
        uses = np.zeros((len(changes) + 1, rows.rows))
        np.add.at(uses, (owner[rows.entry_col], rows.entry_row()), rows.entry_value * difference[rows.entry_col])
        extra, priced = (np.bincount(owner, cost * difference) for cost in (rows.cost, search.lagrangian.cost))
        # First the stretches that save on the long rows, then those that save the most for what they use.
        merit = np.where(extra >= priced, np.inf, extra / np.minimum(extra - priced, -1e-12))
        blended, activity = solution.copy(), rows.activity(solution)
        for index in np.argsort(-merit[: len(changes)], kind="stable"):
            after = activity + uses[index]
            allowed = (after >= rows.row_lower - 1e-7).all() and (after <= rows.row_upper + 1e-7).all()
            if allowed and min(extra[index], priced[index]) < 0:
                blended[changes[index]], activity = schedule[changes[index]], after
        return blended

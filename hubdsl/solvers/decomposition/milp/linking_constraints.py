"""Rows that span much of the horizon, such as an emission cap, and what it means to put a price on them."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import part


class LinkingConstraints:
    """A price has the sign of a dual: below zero on an upper limit."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        problem = self._problem = timeline.problem
        self.indices = timeline.linking_rows
        self.rows = part(
            problem, self.indices, np.arange(problem.columns if len(self.indices) else 0), problem.cost
        )
        self.domain = attrs.evolve(  # of the prices
            part(
                problem, self.indices[:0], np.zeros(len(self.indices), np.int64), np.zeros(len(self.indices))
            ),
            integer=np.zeros(len(self.indices), dtype=bool),
            col_lower=np.where(np.isfinite(self.rows.row_upper), -np.inf, 0.0),
            col_upper=np.where(np.isfinite(self.rows.row_lower), np.inf, 0.0),
        )

    def __len__(self) -> int:
        return len(self.indices)

    def priced(self, prices: Floats) -> Problem:
        """The program with a price in place of each of these rows, but for a constant."""
        problem, by_row = self._problem, np.zeros(self._problem.rows)
        by_row[self.indices] = prices
        cost = problem.cost - self._timeline.charges(by_row)
        lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
        lower[self.indices], upper[self.indices] = -np.inf, np.inf
        return attrs.evolve(problem, cost=cost, row_lower=lower, row_upper=upper)

    def leftover(self, prices: Floats, x: Floats) -> Floats:
        """The limit less what x uses: the direction in which the prices should move."""
        activity = self.rows.activity(x)
        return self._limits(prices, np.clip(activity, self.rows.row_lower, self.rows.row_upper)) - activity

    def _limits(self, prices: Floats, unpriced: Floats) -> Floats:
        return np.where(prices > 0, self.rows.row_lower, np.where(prices < 0, self.rows.row_upper, unpriced))

    def first_steps(self, prices: Floats) -> Floats:
        """A share of each price, or else of the price at which its row would rival the cost."""
        typical = self._problem.col_typical
        weight = attrs.evolve(self.rows, entry_value=np.abs(self.rows.entry_value)).activity(typical)
        return np.where(
            prices != 0, 0.15 * np.abs(prices), 0.02 * (np.abs(self._problem.cost) @ typical or 1) / weight
        )

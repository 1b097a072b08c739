"""The best schedule and the best bound so far."""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.repair import TOLERANCE, fractional
from hubdsl.solvers.edit import broken_rows
from hubdsl.solvers.outcome import Control, Outcome, Progress, Status
from hubdsl.solvers.problem import Problem


@attrs.define(eq=False)
class Incumbent:
    problem: Problem
    control: Control
    x: Floats | None = None
    objective: float = math.inf
    duals: Floats | None = None  # of x, with its decisions fixed
    bound: float = -math.inf
    elsewhere: float = math.inf  # a bound on the designs other than the one being searched

    def offer(self, x: Floats, duals: Floats | None = None) -> bool:
        """Keep x if it is a solution and no dearer. Returns whether it is a solution."""
        problem = self.problem
        outside = np.maximum(problem.col_lower - x, x - problem.col_upper) > TOLERANCE * (1 + np.abs(x))
        if outside.any() or fractional(problem, x).any() or broken_rows(problem, x, TOLERANCE).any():
            return False
        objective = float(problem.cost @ x + problem.offset)
        if objective < self.objective + (0 if duals is None else self._rounding):
            self.x, self.objective, self.duals = x.copy(), objective, duals
        return True

    def show(self, bound: float) -> None:
        """Take in a bound on the design being searched, and report."""
        self.bound = min(max(self.bound, min(bound, self.elsewhere)), self.objective)
        self.report(self.objective, self.bound)

    def report(self, objective: float, bound: float) -> None:
        best, proven = (
            value if math.isfinite(value) else None for value in (objective, min(objective, bound))
        )
        self.control.report(Progress("solving", best, proven))

    @property
    def _rounding(self) -> float:
        return 1e-9 * (1 + (0.0 if self.x is None else float(np.abs(self.problem.cost) @ np.abs(self.x))))

    @property
    def allowed(self) -> float:
        """The absolute gap to reach. The bound stands in for the cost while that is far off."""
        size = min(abs(self.objective), abs(self.bound))
        return max(self.control.gap * size if math.isfinite(size) else 0.0, self._rounding)

    @property
    def cutoff(self) -> float:
        """A bound from here up proves the best schedule good enough."""
        if self.x is None:
            return math.inf
        return self.objective - max(self.control.gap * abs(self.objective), self._rounding)

    def met(self, bound: float = -math.inf) -> bool:
        return max(bound, self.bound) >= self.cutoff

    def outcome(self) -> Outcome:
        if self.x is None:
            return Outcome("infeasible") if self.bound == math.inf else Outcome("stopped", bound=self.bound)
        status: Status = "optimal" if self.met() else "feasible"
        bound = min(self.bound, self.objective)
        return Outcome(
            status, self.x, self.objective, bound, self.duals, decisions_fixed=self.duals is not None
        )

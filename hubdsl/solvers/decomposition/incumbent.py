"""The best schedule and the best bound so far."""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.repair import TOLERANCE, fractional
from hubdsl.solvers.edit import NO_PAIRS, broken_rows
from hubdsl.solvers.outcome import DEFAULT_GAP, Control, Outcome, Progress, Status
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations import exclusive

_RELAXATION_SHARE = 0.05  # of the gap; the rest is left to the discrete decisions


@attrs.define(eq=False)
class Incumbent:
    problem: Problem
    control: Control
    unenforced: Ints = NO_PAIRS  # exclusive pairs: a solution that breaks one is not yet a schedule
    x: Floats | None = None
    objective: float = math.inf
    priced: Outcome | None = None  # the LP that gave x, with its decisions fixed
    bound: float = -math.inf
    elsewhere: float = math.inf  # a bound on the designs other than the one being searched

    def offer(self, x: Floats, priced: Outcome | None = None) -> bool:
        """Keep x if it is a solution and no dearer. Returns whether it is a solution."""
        problem = self.problem
        outside = np.maximum(problem.col_lower - x, x - problem.col_upper) > TOLERANCE * (1 + np.abs(x))
        if outside.any() or fractional(problem, x).any() or broken_rows(problem, x, TOLERANCE).any():
            return False
        objective = float(problem.cost @ x + problem.offset)
        priced = priced if priced and priced.duals is not None else None
        if objective < self.objective + (self._rounding if priced else 0):
            self.x, self.objective, self.priced = x.copy(), objective, priced
        return True

    def watch(self, x: Floats | None, bound: float) -> None:
        """Take in the news of a relaxation."""
        if x is not None:
            self.offer(x)
        self.show(bound)

    @property
    def relaxation_gap(self) -> float:
        """To which the LPs of a MILP are solved."""
        return self.control.gap * _RELAXATION_SHARE * (self.control.gap > DEFAULT_GAP)

    def show(self, bound: float) -> None:
        """Take in a bound on the design being searched, and report."""
        self.bound = min(max(self.bound, min(bound, self.elsewhere)), self.objective)
        self.report(self.objective, self.bound)

    def report(self, objective: float, bound: float) -> None:
        is_schedule = not len(self.unenforced) or (
            objective == self.objective
            and self.x is not None
            and not exclusive.broken(self.unenforced, self.x).any()
        )
        figures = objective if is_schedule else math.inf, min(objective, bound)
        best, proven = (value if math.isfinite(value) else None for value in figures)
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
        return attrs.evolve(
            self.priced or Outcome(status),
            status=status,
            x=self.x,
            objective=self.objective,
            bound=bound,
            decisions_fixed=self.priced is not None,
        )

"""The solves that an explanation is built from. Each may come back without an answer."""

from __future__ import annotations

import time

import attrs
import numpy as np

from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, NoLimitError, Outcome
from hubdsl.solvers.problem import Problem

# An LP always ends. A search over integers need not, so these limit one of them and all of them together.
_SECONDS_A_SEARCH = 10.0
_SECONDS_OF_SEARCHING = 40.0  # of the processor, so that a busy machine finds as much


def is_discrete(problem: Problem) -> bool:
    return bool(problem.integer.any() or len(problem.exclusive))


@attrs.define
class Trials:
    """Always on HiGHS, so that the story does not depend on the solver that met the trouble."""

    control: Control
    searching_left: float = _SECONDS_OF_SEARCHING

    @property
    def is_over(self) -> bool:
        return not self.control.seconds_left()

    def solve(self, problem: Problem, *, duals: bool = False, gap: float = 1e-6) -> Outcome:
        began, searches = time.process_time(), is_discrete(problem)
        if self.is_over or (searches and self.searching_left <= 0):
            return Outcome("stopped")
        patience = min(_SECONDS_A_SEARCH, self.searching_left) if searches else np.inf
        control = Control(
            solver="highs",
            gap=gap,
            windows=False,
            deadline=min(self.control.deadline, time.monotonic() + patience),
            interrupt=self.control.interrupt,
        )
        try:
            return Engine(problem, control).solve(problem.cost, duals=duals)
        except (NoLimitError, MemoryError, RuntimeError):
            return Outcome("stopped")
        finally:
            self.searching_left -= searches * (time.process_time() - began)

    def refutes(self, problem: Problem) -> bool:
        """True only on proof that there is no solution."""
        return self.solve(attrs.evolve(problem, cost=np.zeros(problem.columns))).status == "infeasible"

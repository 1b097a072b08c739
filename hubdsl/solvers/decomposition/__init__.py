"""From a long problem to a solution and a proven bound, in windows of time. See docs/long-horizons.md."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem

_LP_STEPS, _LP_COLUMNS = 700, 4000
_MILP_STEPS = 200


def worthwhile(problem: Problem) -> bool:
    steps = len(problem.hours)
    if problem.integer[problem.col_step != WHOLE_HORIZON].any() or len(problem.exclusive):
        return steps >= _MILP_STEPS
    return steps >= _LP_STEPS and problem.columns >= _LP_COLUMNS


def solve_in_windows(
    problem: Problem, control: Control, start: Floats | None = None, window: int | None = None
) -> Outcome | None:
    """The answer, or None where the program is better solved whole. `window` forces a length in steps."""
    if window is None and not worthwhile(problem):
        return None
    pairs = problem.exclusive
    steps = problem.col_step[pairs]
    if (steps[:, 0] != steps[:, 1]).any() or (steps == WHOLE_HORIZON).any() or not len(problem.entry_col):
        return None
    from hubdsl.solvers.decomposition.method import solve

    problem = attrs.evolve(
        problem, exclusive=np.asfortranarray(pairs[np.argsort(pairs[:, 0], kind="stable")])
    )
    found = solve(problem, control, start, window)
    return found and attrs.evolve(found, solver="highs", method="windows")

"""From a long problem to a solution and a proven bound, in windows of time. See docs/long-horizons.md."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations.switches import are_safe

LP_STEPS, _LP_COLUMNS = 700, 4000
_MILP_STEPS = 200


def worthwhile(problem: Problem) -> bool:
    steps = len(problem.hours)
    if (
        problem.integer[problem.col_step != WHOLE_HORIZON].any()
        or are_safe(problem.col_upper[problem.exclusive]).any()
    ):
        return steps >= _MILP_STEPS
    return steps >= LP_STEPS and problem.columns >= _LP_COLUMNS


def keeps_cuts(problem: Problem) -> bool:
    """Whether one solve is likely to leave the next a head start: a long program with sizes or peaks."""
    return worthwhile(problem) and bool(
        (problem.col_lower < problem.col_upper)[problem.col_step == WHOLE_HORIZON].any()
    )


def solve_in_windows(
    problem: Problem, control: Control, start: Floats | None = None, window: int | None = None
) -> Outcome | None:
    """The answer, or None where the program is better solved whole. `window` forces a length in steps.

    Exclusive pairs without safe limits are left to the caller.
    """
    if window is None and not worthwhile(problem):
        return None
    pairs = problem.exclusive
    steps = problem.col_step[pairs]
    if (steps[:, 0] != steps[:, 1]).any() or (steps == WHOLE_HORIZON).any() or not len(problem.entry_col):
        return None
    from hubdsl.solvers.decomposition.incumbent import Incumbent
    from hubdsl.solvers.decomposition.method import solve

    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    is_limited = are_safe(problem.col_upper[pairs])
    problem = attrs.evolve(problem, exclusive=np.asfortranarray(pairs[is_limited]))
    found = solve(Incumbent(problem, control, unenforced=pairs[~is_limited]), start, window)
    return found and attrs.evolve(found, solver="highs", method="windows")

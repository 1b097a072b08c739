"""The fall-back: the whole program, started from the best schedule."""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.arrays import Mask
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.incumbent import Incumbent
from hubdsl.solvers.outcome import Progress
from hubdsl.solvers.reformulations import exclusive


def finish_whole(incumbent: Incumbent, guarded: Mask) -> None:
    """Of the exclusive pairs, the `guarded` get a binary at once, and all others if that is not enough."""
    problem, pairs = incumbent.problem, incumbent.problem.exclusive

    def report(progress: Progress) -> None:
        objective = math.inf if progress.objective is None or not guarded.all() else progress.objective
        bound = -math.inf if progress.bound is None else progress.bound
        incumbent.report(min(incumbent.objective, objective), max(incumbent.bound, bound))

    control = attrs.evolve(incumbent.control, progress=report)
    while control.seconds_left() and not incumbent.met():
        program = exclusive.with_switches(problem, pairs[guarded])
        start = (
            None
            if incumbent.x is None
            else np.append(incumbent.x, exclusive.switch_positions(pairs[guarded], incumbent.x))
        )
        solver = highs.load(program)
        # HiGHS does not know the bound of the windows, which may be better than its own.
        solver.setOptionValue("objective_target", incumbent.bound + 0.999 * incumbent.allowed)
        found = highs.run(solver, control, integer=bool(program.integer.any()), start=start)
        if found.x is not None:
            x = found.x[: problem.columns]
            x[problem.integer] = np.round(x[problem.integer])
            x[exclusive.smaller_columns(pairs[guarded], x)] = 0.0
            incumbent.offer(x)
        incumbent.show(math.inf if found.status == "infeasible" and incumbent.x is None else found.bound)
        if found.x is None or not exclusive.broken(pairs, x).any():
            break
        guarded = np.ones(len(pairs), dtype=bool)

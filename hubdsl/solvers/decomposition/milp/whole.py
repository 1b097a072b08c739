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
from hubdsl.solvers.reformulations.lazy_binaries import LazyBinaries

_INSIDE_THE_GAP = 0.999  # so that rounding cannot leave the target just outside it


def finish_whole(incumbent: Incumbent, guarded: Mask) -> None:
    """Of the exclusive pairs, the `guarded` get a binary at once, and all others if that is not enough."""
    problem, pairs = incumbent.problem, incumbent.problem.exclusive
    binaries = LazyBinaries(pairs, guarded)

    def report(progress: Progress) -> None:
        objective = (
            math.inf if progress.objective is None or not binaries.enforced.all() else progress.objective
        )
        bound = -math.inf if progress.bound is None else progress.bound
        incumbent.report(min(incumbent.objective, objective), max(incumbent.bound, bound))

    control = attrs.evolve(incumbent.control, progress=report)
    while control.seconds_left() and not incumbent.met():
        program, start = binaries.added_to(problem, incumbent.x)
        solver = highs.load(program)
        # HiGHS does not know the bound of the windows, which may be better than its own.
        solver.setOptionValue("objective_target", incumbent.bound + _INSIDE_THE_GAP * incumbent.allowed)
        found = highs.run(solver, control, integer=bool(program.integer.any()), start=start)
        if found.x is not None:
            x = found.x[: problem.columns]
            x[problem.integer] = np.round(x[problem.integer])
            x[exclusive.smaller_columns(pairs[binaries.enforced], x)] = 0.0
            incumbent.offer(x)
        incumbent.show(math.inf if found.status == "infeasible" and incumbent.x is None else found.bound)
        if found.x is None or not binaries.enforce_broken(x).any():
            break
        binaries.enforce()

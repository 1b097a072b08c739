"""The stages of the method, in order."""

from __future__ import annotations

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.incumbent import Incumbent
from hubdsl.solvers.decomposition.lp.relaxation import Relaxation
from hubdsl.solvers.decomposition.milp.designs import try_designs
from hubdsl.solvers.decomposition.milp.discrete import close_gap
from hubdsl.solvers.decomposition.milp.whole import finish_whole
from hubdsl.solvers.decomposition.repair import fractional
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations import exclusive


def solve(problem: Problem, control: Control, start: Floats | None, window: int | None) -> Outcome | None:
    incumbent = Incumbent(problem, control)
    if start is not None:
        incumbent.offer(start)
    is_discrete = problem.integer[problem.col_step != WHOLE_HORIZON].any()
    with SolverThreads(control) as workers:
        relaxation = Relaxation(problem, workers, window)
        root = relaxation.solve_anyhow() if is_discrete else relaxation.solve(start=incumbent.x)
        if root and root.status == "infeasible":
            return root if incumbent.x is None else None
        if root is None or (root.status != "optimal" and not workers.stopped):
            return None
        if root.status == "optimal" and root.x is not None and not fractional(problem, root.x).any():
            return root
        if root.x is not None:
            incumbent.offer(root.x)
        incumbent.show(root.bound)
        if root.status != "optimal" or root.x is None or incumbent.met():
            return incumbent.outcome()
        sizing = relaxation.sizing
        if (problem.integer & (problem.col_lower < problem.col_upper))[
            relaxation.timeline.linking_cols
        ].any():
            if sizing:
                try_designs(problem, sizing, incumbent, window)
        elif len(problem.hours) > 2:
            del relaxation, sizing  # and the memory of their solver
            close_gap(problem, root, incumbent, workers, window)
    finish_whole(incumbent, exclusive.broken(problem.exclusive, root.x))
    return (
        incumbent.outcome()
        if incumbent.x is not None or incumbent.met() or not control.seconds_left()
        else None
    )

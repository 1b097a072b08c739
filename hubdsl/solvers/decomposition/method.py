"""The stages of the method, in order."""

from __future__ import annotations

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.incumbent import Record
from hubdsl.solvers.decomposition.lp.relaxation import Relaxation
from hubdsl.solvers.decomposition.milp.designs import try_designs
from hubdsl.solvers.decomposition.milp.discrete import close_gap
from hubdsl.solvers.decomposition.milp.whole import finish_whole
from hubdsl.solvers.decomposition.repair import fractional
from hubdsl.solvers.decomposition.threads import Workers
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations import exclusive


def solve(problem: Problem, control: Control, start: Floats | None, window: int | None) -> Outcome | None:
    record = Record(problem, control)
    if start is not None:
        record.offer(start)
    is_discrete = problem.integer[problem.col_step != WHOLE_HORIZON].any()
    with Workers(control) as workers:
        relaxation = Relaxation(problem, workers, window)
        root = relaxation.solve_anyhow() if is_discrete else relaxation.solve(start=record.x)
        if root and root.status == "infeasible":
            return root if record.x is None else None
        if root is None or (root.status != "optimal" and not workers.stopped):
            return None
        if root.status == "optimal" and root.x is not None and not fractional(problem, root.x).any():
            return root
        if root.x is not None:
            record.offer(root.x)
        record.show(root.bound)
        if root.status != "optimal" or root.x is None or record.met():
            return record.outcome()
        sizing = relaxation.sizing
        if (problem.integer & (problem.col_lower < problem.col_upper))[relaxation.timeline.wide_cols].any():
            if sizing:
                try_designs(problem, sizing, record, window)
        elif len(problem.hours) > 2:
            del relaxation, sizing  # and the memory of their solver
            close_gap(problem, root, record, workers, window)
    finish_whole(record, exclusive.broken(problem.exclusive, root.x))
    return record.outcome() if record.x is not None or record.met() or not control.seconds_left() else None

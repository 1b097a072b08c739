"""The stages of the method, in order."""

from __future__ import annotations

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.incumbent import Incumbent
from hubdsl.solvers.decomposition.milp.designs import try_designs
from hubdsl.solvers.decomposition.milp.discrete import close_gap
from hubdsl.solvers.decomposition.milp.whole import finish_whole
from hubdsl.solvers.decomposition.relaxation import Relaxation
from hubdsl.solvers.decomposition.repair import fractional
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.outcome import DEFAULT_GAP, Outcome
from hubdsl.solvers.reformulations import exclusive


def solve(incumbent: Incumbent, start: Floats | None, window: int | None) -> Outcome | None:
    problem, control = incumbent.problem, incumbent.control
    if start is not None:
        incumbent.offer(start)
    with (
        SolverThreads(control) as threads,
        Relaxation(problem, threads, window, control.memory) as relaxation,
    ):
        if not (relaxation.is_decomposed or problem.integer.any() or len(problem.exclusive)):
            return None
        root = _root(relaxation, incumbent)
        if root.status == "infeasible":
            return root if incumbent.x is None else None
        if root.status != "optimal" and not threads.stopped:
            return None
        if root.status == "optimal" and root.x is not None and not fractional(problem, root.x).any():
            return root
        incumbent.watch(root.x, root.bound)
        if root.status != "optimal" or root.x is None or incumbent.met():
            return incumbent.outcome()
        if (problem.integer & (problem.col_lower < problem.col_upper))[
            relaxation.timeline.linking_cols
        ].any():
            try_designs(relaxation, incumbent)
        elif len(problem.hours) > 2:
            relaxation.close()
            close_gap(problem, root, incumbent, threads, window)
    finish_whole(incumbent, exclusive.broken(problem.exclusive, root.x))
    has_answer = incumbent.x is not None or incumbent.met() or not control.seconds_left()
    return incumbent.outcome() if has_answer else None


def _root(relaxation: Relaxation, incumbent: Incumbent) -> Outcome:
    """The relaxation may use the whole gap, unless it turns out to break a discrete rule."""
    problem, gap, start = incumbent.problem, incumbent.control.gap, incumbent.x
    if gap > DEFAULT_GAP and not problem.integer.any():
        root = relaxation.solve_anyhow(gap, start, incumbent.watch)
        if root.x is None or not (root.approximate_duals and fractional(problem, root.x).any()):
            return root
        start = root.x
    return relaxation.solve_anyhow(incumbent.relaxation_gap, start, incumbent.watch)

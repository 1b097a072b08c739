"""Two LPs over the whole horizon: one rounds the relaxation, one fixes a draft's decisions and re-solves."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.milp.lagrange import Lagrangian
from hubdsl.solvers.decomposition.milp.linking_constraints import LinkingConstraints
from hubdsl.solvers.decomposition.relaxation import Relaxation
from hubdsl.solvers.decomposition.repair import fractional
from hubdsl.solvers.decomposition.threads import TOLERANCE, SolverThreads
from hubdsl.solvers.edit import relaxed, with_fixed
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations import exclusive


def rounded(lagrangian: Lagrangian, workers: SolverThreads, window: int | None) -> Floats | None:
    """The relaxation once more, drawn to whole numbers by a steep cost, which leaves few faults to repair."""
    timeline, x = lagrangian.timeline, lagrangian.relaxed
    problem = LinkingConstraints(timeline).priced(lagrangian.prices[timeline.linking_rows])
    problem = with_fixed(problem, timeline.linking_cols, x[timeline.linking_cols])
    drawn = _drawn(problem, x, np.round(x), workers, window)
    if drawn is None or fractional(problem, drawn).sum() <= timeline.steps // 20:
        return drawn
    # What would not go one way may go the other.
    target = np.where(drawn > np.round(x), np.ceil(drawn - TOLERANCE), np.floor(drawn + TOLERANCE))
    return _drawn(problem, drawn, target, workers, window)


def _drawn(
    problem: Problem, x: Floats, target: Floats, workers: SolverThreads, window: int | None
) -> Floats | None:
    target = np.where(problem.integer, np.clip(target, problem.col_lower, problem.col_upper), 0.0)
    rising = problem.integer & ((target > x + TOLERANCE) | (target == problem.col_upper))
    falling = problem.integer & ~rising
    falling[exclusive.smaller_columns(problem.exclusive, x)] = True
    pull = 10 * np.abs(problem.cost * problem.col_typical)[problem.col_step >= 0].max(initial=1.0)
    program = attrs.evolve(
        relaxed(problem),
        cost=problem.cost + pull * falling - pull * rising,
        col_lower=np.where(falling, np.maximum(target, problem.col_lower), problem.col_lower),
        col_upper=np.where(rising, target, problem.col_upper),
    )
    return Relaxation(program, workers, window).solve().x


def fixed_and_resolved(
    lagrangian: Lagrangian, draft: Floats, workers: SolverThreads, window: int | None, gap: float
) -> Outcome:
    """The best schedule and sizes with the draft's decisions. It meets the linking constraints."""
    problem = lagrangian.timeline.problem
    integers, pairs = np.flatnonzero(problem.integer), problem.exclusive
    program = with_fixed(relaxed(problem), integers, np.round(draft[integers]))
    # A pair that the draft leaves idle may go either way, unless that has been seen to break it.
    held = (draft[pairs].max(axis=1) > exclusive.ZERO) | exclusive.broken(pairs, lagrangian.relaxed)
    for last in (False, False, True):
        with Relaxation(
            exclusive.with_sides_fixed(program, pairs[held | last], draft), workers, window, near=draft
        ) as lp:
            found = lp.solve_anyhow(gap, draft)
        if found.x is None or not exclusive.broken(pairs, found.x).any():
            break
        held |= exclusive.broken(pairs, found.x)
    return found

"""Turn a schedule that still needs some slack into a solution."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.solvers.decomposition.benders.partition import Partition
from hubdsl.solvers.decomposition.threads import SolverThreads, Verdict
from hubdsl.solvers.edit import broken_rows, only_rows, relaxed
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.subproblem import part

_MARGIN = 12  # steps on each side of a fault, in which the stores may make up for it
_MOST_FREED = 0.03  # the share of all steps beyond which the margin shrinks; this LP has dense columns


def completed(
    partition: Partition, problem: Problem, x: Floats, tolerance: float, threads: SolverThreads
) -> Floats | None:
    """The sizes and the steps around each broken row are solved again, with all else held.

    `problem` is the partition's, with any bounds on its sizes.
    """
    timeline, steps = partition.timeline, partition.timeline.steps
    is_broken = broken_rows(problem, x, tolerance)
    in_broken = (is_broken & timeline.is_local)[timeline.entry_row]
    is_timed = problem.col_step != WHOLE_HORIZON
    place = partition.col_block * steps + problem.col_step
    faults = np.zeros((partition.col_block.max() + 1, steps), dtype=bool)
    faulty = problem.entry_col[in_broken]
    faults.flat[place[faulty[is_timed[faulty]]]] = True
    freed = faults
    for margin in range(_MARGIN):
        wider = freed | np.roll(freed, 1, axis=1) | np.roll(freed, -1, axis=1)
        if margin and wider.sum() > max(_MOST_FREED * faults.size, 8 * _MARGIN):
            break
        freed = wider
    is_free = ~is_timed | freed.flat[place]
    cols = np.flatnonzero(is_free)
    rows = np.flatnonzero(np.bincount(timeline.entry_row[is_free[problem.entry_col]]))
    if not len(rows):
        return None
    program = _with_bounds(
        relaxed(part(problem, rows, cols, problem.cost[cols], x)), x[cols], ~is_broken[rows]
    )
    options = {"primal_feasibility_tolerance": tolerance / 2, "simplex_iteration_limit": 1000 + 3 * len(cols)}
    solver = threads.call(lambda: threads.run(program, lambda solver: None, **options))
    if solver.getModelStatus() != Verdict.kOptimal:
        return None
    whole = x.copy()
    whole[cols] = solver.getSolution().col_value
    return whole


def _with_bounds(program: Problem, x: Floats, is_kept: Mask) -> Problem:
    """Nearly all rows hold one size alone. Those that x keeps become bounds, which x is then within."""
    is_bound = is_kept & (np.diff(program.row_start) == 1)
    entries = program.row_start[:-1][is_bound]
    cols, values = program.entry_col[entries], program.entry_value[entries]
    ends = program.row_lower[is_bound] / values, program.row_upper[is_bound] / values
    lower, upper = program.col_lower.copy(), program.col_upper.copy()
    np.maximum.at(lower, cols, np.minimum(np.minimum(*ends), x[cols]))
    np.minimum.at(upper, cols, np.maximum(np.maximum(*ends), x[cols]))
    return attrs.evolve(only_rows(program, ~is_bound), col_lower=lower, col_upper=upper)

"""A first estimate of the sizes, from a few days of the horizon."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.threads import SolverThreads, Verdict
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.problem import WHOLE_HORIZON
from hubdsl.solvers.subproblem import entries_of, part, totals

_SHARE = 1 / 30  # of the steps: twelve days of a year
_DAY = 24  # steps, whatever their length
_MOST_COLUMNS = 8000  # the time of this LP grows with their square


def sampled_sizes(timeline: Timeline, threads: SolverThreads) -> Floats:
    """By column: zero for one of a step, and the typical value where the sample has no optimum."""
    problem, steps = timeline.problem, timeline.steps
    length = -(-_DAY // timeline.reach) * timeline.reach  # whole periods of any rows that repeat
    count = max(round(min(_SHARE, _MOST_COLUMNS / problem.columns) * steps / length), 4)
    begins = ((np.arange(count) + 0.5) * steps / count // length).astype(np.int64) * length
    spread = np.unique((begins[:, None] + np.arange(length)) % steps)
    # Each step of the spread stands for several. Columns without a step take the last place.
    stands_for = np.zeros(steps + 1)
    stands_for[_around_peak_load(timeline, length)] = stands_for[-1] = 1.0
    stands_for[spread] = steps / len(spread)

    cols = np.flatnonzero(stands_for[problem.col_step])
    weight = stands_for[problem.col_step[cols]]
    local = np.flatnonzero(timeline.is_local & (stands_for[timeline.row_step] > 0))
    entries, row = entries_of(problem, timeline.linking_rows)
    step = problem.col_step[problem.entry_col[entries]]
    seen, total = (
        totals(row, np.where(step >= 0, w, 0.0), len(timeline.linking_rows)) for w in (stands_for[step], 1.0)
    )
    linking = timeline.linking_rows[np.abs(seen - total) < 0.2 * total]  # those that the sample represents
    # Stores begin each stretch empty: a free filling would make them look too good.
    resting = np.clip(0.0, problem.col_lower, problem.col_upper)
    rows = np.concatenate([linking, local, timeline.design_rows])
    sample = relaxed(part(problem, rows, cols, problem.cost[cols] * weight, resting))
    in_linking = slice(0, sample.row_start[len(linking)])
    sample.entry_value[in_linking] *= weight[sample.entry_col[in_linking]]

    limit = 1000 + 3 * sample.rows
    solver = threads.call(lambda: threads.run(sample, lambda solver: None, simplex_iteration_limit=limit))
    guess = problem.col_typical.copy()
    if solver.getModelStatus() == Verdict.kOptimal:
        guess[cols] = solver.getSolution().col_value
    return np.where(problem.col_step == WHOLE_HORIZON, guess, 0.0)


def _around_peak_load(timeline: Timeline, length: int) -> Ints:
    """The steps that lead up to the greatest constants of the equations, such as the coldest night."""
    problem = timeline.problem
    is_load = timeline.is_local & (problem.row_lower == problem.row_upper)
    loads = totals(timeline.row_step[is_load], problem.row_lower[is_load] ** 2, timeline.steps)
    day = int(loads.argmax()) // length * length
    return np.arange(day - length, day + length) % timeline.steps

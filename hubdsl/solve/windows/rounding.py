"""Two LPs over the whole horizon that give schedules: one rounds the relaxation, one settles a draft."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats
from hubdsl.solve import exclusive
from hubdsl.solve.edit import relaxed, with_fixed
from hubdsl.solve.outcome import Outcome
from hubdsl.solve.windows.lagrange import Lagrangian
from hubdsl.solve.windows.linear import priced
from hubdsl.solve.windows.relaxation import Relaxation
from hubdsl.solve.windows.sample import Guess
from hubdsl.solve.windows.workers import Workers


def rounded(lagrangian: Lagrangian, workers: Workers, window: int | None, thr) -> Floats | None:
    """The relaxation once more, drawn to whole numbers by a steep cost, so that few faults are left to mend."""
    timeline, x = lagrangian.timeline, lagrangian.relaxed
    problem = priced(timeline, timeline.problem, lagrangian.prices[timeline.long_rows])
    problem = with_fixed(problem, timeline.wide_cols, x[timeline.wide_cols])
    target = np.clip(np.floor(x + thr), problem.col_lower, problem.col_upper)
    rising = problem.integer & ((target > x + 1e-9) | (target == problem.col_upper))
    falling = problem.integer & ~rising
    pull = 10 * np.abs(problem.cost * problem.col_typical)[problem.col_step >= 0].max(initial=1.0)
    drawn = attrs.evolve(
        relaxed(problem),
        cost=problem.cost + pull * falling - pull * rising,
        col_lower=np.where(falling, target, problem.col_lower),
        col_upper=np.where(rising, target, problem.col_upper),
    )
    found = Relaxation(drawn, workers, window).solve()
    return found.x if found else None


def settled(lagrangian: Lagrangian, draft: Floats, workers: Workers, window: int | None) -> Outcome | None:
    """The best schedule with the draft's decisions: it meets the long rows, and has the best sizes for them."""
    problem = lagrangian.timeline.problem
    integers, pairs = np.flatnonzero(problem.integer), problem.exclusive
    program = with_fixed(relaxed(problem), integers, np.round(draft[integers]))
    # A pair that the draft leaves idle may go either way, unless that has been seen to break it.
    held = (draft[pairs].max(axis=1) > exclusive.ZERO) | exclusive.broken(pairs, lagrangian.relaxed)
    for last in (False, False, True):
        relaxation = Relaxation(
            exclusive.with_sides_fixed(program, pairs[held | last], draft), workers, window
        )
        timeline = relaxation.timeline
        found = relaxation.solve(Guess(draft[timeline.wide_cols], lagrangian.prices[timeline.long_rows]))
        if found is None or found.x is None or not exclusive.broken(pairs, found.x).any():
            break
        held |= exclusive.broken(pairs, found.x)
    return found

"""A long LP with wide columns: sizes, peaks and the like.

A wide column in the basis makes every pivot touch the whole horizon. So the sizes are held, and moved by cutting
planes until they are nearly right. Only then are they freed, and a few pivots give the exact optimum.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.compiler.problem import WHOLE_HORIZON, Floats, Ints, Problem
from hubdsl.solve.edit import relaxed, row_maxima, with_fixed
from hubdsl.solve.outcome import Outcome, Progress
from hubdsl.solve.windows.linear import WarmProgram, hold_long_rows, priced
from hubdsl.solve.windows.planes import Planes
from hubdsl.solve.windows.sample import Guess, estimate
from hubdsl.solve.windows.timeline import Timeline, part, totals
from hubdsl.solve.windows.workers import Workers

_NEARLY = 1e-5  # the share of the cost that may be left to the last pivots
_EXTREMES = 3
_FIRST_STEP, _LAST_STEP = 0.05, 0.02  # as shares of a size


class Sizing:
    """The relaxation of a program, for one range of its wide columns after another."""

    def __init__(self, timeline: Timeline, workers: Workers, window: int | None, guess: Guess) -> None:
        self.timeline, self.problem, self.workers = timeline, relaxed(timeline.problem), workers
        self.wide = timeline.wide_cols
        self.design = part(timeline.problem, timeline.design_rows, self.wide, self.problem.cost[self.wide])
        self.planes = Planes(self.design)
        held = with_fixed(self.problem, self.wide, guess.sizes)
        self._program = WarmProgram(timeline, priced(timeline, held, guess.prices), workers, window)
        self._overrun_rows, signs, self._fines = _overruns(timeline)
        self._overruns = self.problem.columns + np.arange(len(signs))
        self._program.add_slacks(self._overrun_rows, signs, self._fines)
        self._best = Outcome("stopped")
        self._relax()
        if len(guess.prices):
            hold_long_rows(self._program, timeline, self.problem, guess.prices)

    def with_extremes(self, sizes: Floats) -> Floats:
        """A better estimate: a sample misses the coldest night, so add the steps at which its sizes fall short."""
        critical: list[int] = []
        for _ in range(_EXTREMES):
            self._program.bound_cols(self.wide, sizes, sizes)
            x = self._program.run().x
            if x is None:
                break
            step = self.timeline.row_step[self._overrun_rows]
            fines = totals(step[step >= 0], (x[self._overruns] * self._fines)[step >= 0], self.timeline.steps)
            if fines.sum() <= 0.01 * np.abs(self.design.cost * sizes).sum():
                break
            critical.append(int(np.convolve(fines, np.ones(5), "same").argmax()))
            guess = estimate(self.timeline, self.workers.control, critical)
            if guess is None:
                break
            sizes = guess.sizes
        return sizes

    def solve(self, sizes: Floats, box: Problem, cutoff: float = math.inf) -> Outcome | None:
        """The optimum within the bounds of `box`, searched from `sizes`; None if the search loses its way.

        It stops with a mere bound once that reaches the cutoff.
        """

        def bound() -> float:
            lowest = self.planes.lowest(box.col_lower, box.col_upper)
            return lowest.value if lowest else -math.inf

        def cost_at(at: Floats) -> tuple[float, Floats] | None:
            return None if cutoff < math.inf and bound() >= cutoff else self._cost_at(at)

        self._best = Outcome("stopped")
        self._relax()
        scale = np.maximum(np.abs(sizes), 0.1 * box.col_typical)
        near = self.planes.descend(cost_at, sizes, _FIRST_STEP * scale, box, _NEARLY)
        found = None if near is None else self._set_free(near, box)
        if found and found.status in ("optimal", "infeasible"):
            return found
        return attrs.evolve(self._best, bound=bound()) if self.workers.stopped or bound() >= cutoff else None

    def _relax(self) -> None:
        """Allow overruns, and leave the design rows to the planes."""
        free, none = np.full(self.design.rows, np.inf), np.zeros(len(self._overruns))
        self._program.bound_rows(self.timeline.design_rows, -free, free)
        self._program.bound_cols(self._overruns, none, none + np.inf)

    def _slopes(self, duals: Floats) -> Floats:
        return self.design.cost - self.timeline.charges(duals)[self.wide]

    def _cost_at(self, sizes: Floats) -> tuple[float, Floats] | None:
        self._program.bound_cols(self.wide, sizes, sizes)
        found = self._program.run()
        if found.x is None or found.duals is None:
            return None
        if found.objective < self._best.objective and not (found.x[self._overruns] > 1e-9).any():
            self._best = Outcome("feasible", found.x[: self.problem.columns], found.objective)
            if not self.timeline.problem.integer.any():
                self.workers.control.report(Progress("sizing", found.objective))
        return found.objective, self._slopes(found.duals)

    def _set_free(self, sizes: Floats, design: Problem) -> Outcome | None:
        """Free the sizes within a box, and move each side that holds one back, until none does."""
        program = self._program
        program.bound_rows(self.timeline.design_rows, design.row_lower, design.row_upper)
        radius = _LAST_STEP * np.maximum(np.abs(sizes), 0.1 * design.col_typical)
        lower, upper = sizes - radius, sizes + radius
        for _ in range(25):
            program.bound_cols(
                self.wide, np.maximum(lower, design.col_lower), np.minimum(upper, design.col_upper)
            )
            found = program.run()
            if found.x is None or found.duals is None:
                return None
            slopes = self._slopes(found.duals)
            falling = (slopes > 1e-7) & (lower > design.col_lower) & (found.x[self.wide] <= lower + 1e-9)
            rising = (slopes < -1e-7) & (upper < design.col_upper) & (found.x[self.wide] >= upper - 1e-9)
            if not (falling | rising).any():
                break
            radius = np.where(falling | rising, 2 * radius, radius)
            lower, upper = lower - falling * radius, upper + rising * radius
        none = np.zeros(len(self._overruns))
        program.bound_cols(self._overruns, none, none)
        program.bound_cols(self.wide, design.col_lower, design.col_upper)
        found = program.run()
        if found.x is None or found.duals is None:
            return found
        self.planes.add(
            found.x[self.wide], found.objective, self._slopes(found.duals * (self.timeline.row_span > 0))
        )
        return attrs.evolve(found, x=found.x[: self.problem.columns])


def _overruns(timeline: Timeline) -> tuple[Ints, Floats, Floats]:
    """The rows, signs and costs of slacks that let a size be overrun, at more than it would cost to build.

    With them any sizes can be tried.
    """
    problem = timeline.problem
    on_wide = problem.col_step[problem.entry_col] == WHOLE_HORIZON
    dearest = np.abs(problem.cost * problem.col_typical).max() or 1.0
    worth = np.maximum(np.abs(problem.cost), 0.05 * dearest / problem.col_typical)[problem.entry_col]
    greatest = row_maxima(problem, np.where(on_wide, np.abs(problem.entry_value), 0.0))
    fine = 3 * totals(timeline.entry_row[on_wide], worth[on_wide], problem.rows)
    holds_size = (greatest > 0) & (timeline.row_span > 0)
    above = np.flatnonzero(holds_size & np.isfinite(problem.row_upper))
    below = np.flatnonzero(holds_size & np.isfinite(problem.row_lower))
    rows = np.concatenate([above, below])
    signs = np.repeat([-1.0, 1.0], [len(above), len(below)])
    return rows, signs, fine[rows] / np.maximum(greatest[rows], 1e-3 * greatest.max(initial=0.0))

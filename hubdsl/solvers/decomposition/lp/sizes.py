"""A long LP with wide columns: sizes, peaks and the like.

A wide column in the basis makes every pivot touch the whole horizon. So the sizes are held, and moved by
cutting planes until they are nearly right. Only then are they freed, and a few pivots give the exact optimum.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.linking_constraints import LinkingConstraints
from hubdsl.solvers.decomposition.lp.cuts import Cuts, Iterate
from hubdsl.solvers.decomposition.lp.sample import Guess, Sample
from hubdsl.solvers.decomposition.lp.warm_start import MOST_SEARCHED, WarmProgram, hold_linking_rows
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import relaxed, row_maxima, with_fixed
from hubdsl.solvers.outcome import Outcome, Progress
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.subproblem import part, totals

_NEARLY = 1e-5  # the share of the cost that may be left to the last pivots
_ROUGHLY = 5e-4  # the same while prices are still moving
_REFINEMENTS = 7
_FIRST_STEP, _LAST_STEP = 0.05, 0.02  # as shares of a size


class Sizing:
    """The relaxation of a program, for one range of its wide columns after another."""

    def __init__(self, timeline: Timeline, workers: SolverThreads, window: int | None, guess: Guess) -> None:
        self.timeline, self.problem, self.workers = timeline, timeline.problem, workers
        self.wide, self._long, self._prices = (
            timeline.linking_cols,
            LinkingConstraints(timeline),
            guess.prices,
        )
        self.design = part(self.problem, timeline.design_rows, self.wide, self.problem.cost[self.wide])
        self.planes = Cuts(self.design)  # below the true cost of any sizes
        held = with_fixed(relaxed(self._long.priced(guess.prices)), self.wide, guess.sizes)
        self.program = WarmProgram(timeline, held, workers, window)
        self._overrun_rows, signs, self._fines = _overruns(timeline)
        self._overruns = self.problem.columns + np.arange(len(signs))
        self.program.add_slacks(self._overrun_rows, signs, self._fines)
        self._best = Outcome("stopped")
        self._price_planes: Cuts | None = None
        self._relax(guess.prices)

    def refine(self, sizes: Floats, sample: Sample) -> Floats:
        """Try the sample's sizes on the whole horizon, and let it learn from the outcome."""
        for _ in range(_REFINEMENTS):
            self.program.bound_cols(self.wide, sizes, sizes)
            x = self.program.run().x
            if x is None:
                break
            step = self.timeline.row_step[self._overrun_rows]
            fines = totals(step[step >= 0], (x[self._overruns] * self._fines)[step >= 0], self.timeline.steps)
            activity = self._long.rows.activity(x)
            if fines.sum() > 0.01 * np.abs(self.design.cost * sizes).sum():
                sample.include(int(fines.argmax()))
            elif (np.abs(self._long.leftover(self._prices, x)) > 0.005 * np.abs(activity)).any():
                sample.calibrate(activity)
            else:
                break
            guess = sample.guess()
            if guess is None:
                break
            sizes = guess.sizes
            self._relax(guess.prices)
        return sizes

    def solve(self, sizes: Floats, box: Problem, cutoff: float = math.inf) -> Outcome | None:
        """The optimum within the bounds of `box`, searched from `sizes`; None if the search loses its way.

        It stops with a mere bound once that reaches the cutoff.
        """
        self._best = Outcome("stopped")
        if 0 < len(self._long) <= MOST_SEARCHED:
            sizes = self._find_prices(sizes, box, cutoff)
        near = self._descend(sizes, box, cutoff, _NEARLY)
        found = None if near is None else self.set_free(near.at, box)
        if found and found.status in ("optimal", "infeasible"):
            return found
        bound = self._bound(box)
        return attrs.evolve(self._best, bound=bound) if self.workers.stopped or bound >= cutoff else None

    def _bound(self, box: Problem) -> float:
        lowest = self.planes.lowest(box.col_lower, box.col_upper)
        return lowest.value if lowest else -math.inf

    def _descend(self, sizes: Floats, box: Problem, cutoff: float, tolerance: float) -> Iterate | None:
        """The best sizes under the present prices of the long rows."""

        def unless_beaten(at: Floats) -> tuple[float, Floats] | None:
            return None if cutoff < math.inf and self._bound(box) >= cutoff else self.cost_at(at)

        self._relax(self._prices)
        planes = Cuts(self.design) if len(self._long) else self.planes
        return planes.descend(unless_beaten, sizes, _FIRST_STEP * _scale(sizes, box), box, tolerance)

    def _find_prices(self, sizes: Floats, box: Problem, cutoff: float) -> Floats:
        """Search the prices of the long rows, with roughly the best sizes for each. Returns the last."""
        long, planes = self._long, Cuts(self._long.domain)
        self._price_planes = planes

        def negated_dual(prices: Floats) -> tuple[float, None] | None:
            nonlocal sizes
            self._prices = prices
            near = self._descend(sizes, box, cutoff, _ROUGHLY)
            if near is None:
                return None
            sizes = near.at
            return -near.value, None

        best = planes.descend(
            negated_dual, self._prices, long.first_steps(self._prices), long.domain, _ROUGHLY
        )
        if best is not None:
            steps = long.first_steps(best.at)
            box_ = (
                np.maximum(best.at - steps, long.domain.col_lower),
                np.minimum(best.at + steps, long.domain.col_upper),
            )
            self._prices = (planes.lowest(*box_) or best).at
        return sizes

    def _relax(self, prices: Floats) -> None:
        """Allow overruns, price the long rows, and leave the design rows to the planes."""
        self._prices = prices
        rows = self.timeline.design_rows
        if len(self._long) > MOST_SEARCHED:
            self._prices = np.zeros(len(prices))
            hold_linking_rows(self.program, self._long, self._prices)
        elif len(self._long):
            rows = np.concatenate([rows, self._long.indices])
            self.program.set_costs(self._long.cost_at(prices))
        self.program.bound_rows(rows, np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        none = np.zeros(len(self._overruns))
        self.program.bound_cols(self._overruns, none, none + np.inf)

    def _slopes(self, duals: Floats) -> Floats:
        return self.design.cost - self.timeline.charges(duals)[self.wide]

    def cost_at(self, sizes: Floats) -> tuple[float, Floats] | None:
        """The least cost with these sizes, and its slope in each."""
        self.program.bound_cols(self.wide, sizes, sizes)
        found, long = self.program.run(), self._long
        if found.x is None or found.duals is None:
            return None
        found.duals[long.indices] += self._prices
        value, slopes = found.objective + long.offset_at(self._prices), self._slopes(found.duals)
        self.planes.add(sizes, value, slopes)
        if self._price_planes:
            self._price_planes.add(self._prices, -value, -long.leftover(self._prices, found.x))
        self._keep(found.x)
        return value, slopes

    def _keep(self, x: Floats) -> None:
        """Remember the best schedule, in case time runs out."""
        overrun, x = (x[self._overruns] > 1e-9).any(), x[: self.problem.columns]
        objective = float(self.problem.cost @ x + self.problem.offset)
        if (
            objective < self._best.objective
            and not overrun
            and not self._long.leftover(0 * self._prices, x).any()
        ):
            self._best = Outcome("feasible", x, objective)
            if not self.problem.integer.any() and not len(self.problem.exclusive):
                self.workers.control.report(Progress("sizing", objective))

    def set_free(self, sizes: Floats, box: Problem) -> Outcome | None:
        """Free the sizes within a small range, and move each end that holds one back, until none does."""
        program, radius = self.program, _LAST_STEP * _scale(sizes, box)
        program.bound_rows(self.timeline.design_rows, box.row_lower, box.row_upper)
        lower, upper = sizes - radius, sizes + radius
        for round_ in range(25):
            program.bound_cols(self.wide, np.maximum(lower, box.col_lower), np.minimum(upper, box.col_upper))
            if not round_:
                hold_linking_rows(program, self._long, self._prices)
            found = program.run()
            if found.x is None or found.duals is None:
                break
            slopes = self._slopes(found.duals)
            falling = (slopes > 1e-7) & (lower > box.col_lower) & (found.x[self.wide] <= lower + 1e-9)
            rising = (slopes < -1e-7) & (upper < box.col_upper) & (found.x[self.wide] >= upper - 1e-9)
            if not (falling | rising).any():
                break
            radius = np.where(falling | rising, 2 * radius, radius)
            lower, upper = lower - falling * radius, upper + rising * radius
        none = np.zeros(len(self._overruns))
        program.bound_cols(self._overruns, none, none)
        program.bound_cols(self.wide, box.col_lower, box.col_upper)
        found = program.run()
        if found.x is None or found.duals is None:
            return found if found.x is None else None
        in_time = found.duals * (self.timeline.row_span > 0)
        self.planes.add(found.x[self.wide], found.objective, self._slopes(in_time))
        return attrs.evolve(found, x=found.x[: self.problem.columns])


def _scale(sizes: Floats, box: Problem) -> Floats:
    return np.maximum(np.abs(sizes), 0.1 * box.col_typical)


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

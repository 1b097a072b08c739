"""Solve a long program without its discrete rules, by the method that suits its shape."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.problem import Problem
from hubdsl.solve import highs
from hubdsl.solve.edit import relaxed
from hubdsl.solve.outcome import Outcome
from hubdsl.solve.windows.linear import MOST_SEARCHED, solve_fixed
from hubdsl.solve.windows.sample import Guess, estimate
from hubdsl.solve.windows.sizes import Sizing
from hubdsl.solve.windows.timeline import Timeline, part
from hubdsl.solve.windows.workers import Workers

_REACH = 200  # a week's period of hours still fits a window


class Relaxation:
    def __init__(self, problem: Problem, workers: Workers, window: int | None) -> None:
        self.timeline = Timeline(problem, window or _REACH)
        self.workers, self.window = workers, window
        self.sizing: Sizing | None = None

    def solve(self, guess: Guess | None = None) -> Outcome | None:
        """None where windows are of no help, or cannot tell unbounded from infeasible."""
        timeline, problem, wide = self.timeline, self.timeline.problem, self.timeline.wide_cols
        free = int((problem.col_lower[wide] < problem.col_upper[wide]).sum())
        if free > MOST_SEARCHED:
            return None
        sampled = guess is None
        guess = guess or self._guess(free > 0)
        if guess is None:
            return None
        if free:
            self.sizing = Sizing(timeline, self.workers, self.window, guess)
            sizes = self.sizing.with_extremes(guess.sizes) if sampled else guess.sizes
            found = self.sizing.solve(sizes, self.sizing.design)
        else:
            found = solve_fixed(timeline, relaxed(problem), self.workers, self.window, guess.prices)
        if found and (found.status in ("optimal", "infeasible") or self.workers.stopped):
            return found
        return None

    def _guess(self, sized: bool) -> Guess | None:
        timeline, problem, wide = self.timeline, self.timeline.problem, self.timeline.wide_cols
        no_prices = np.zeros(len(timeline.long_rows))
        if sized or 0 < len(no_prices) <= MOST_SEARCHED:
            sampled = estimate(timeline, self.workers.control)
            if sampled:
                return sampled
        if not sized:
            return Guess(problem.col_lower[wide], no_prices)
        design = relaxed(part(problem, timeline.design_rows, wide, np.zeros(len(wide))))
        sizes = highs.run(highs.load(design), self.workers.control, integer=False).x
        return None if sizes is None else Guess(sizes, no_prices)

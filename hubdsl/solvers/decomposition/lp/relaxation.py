"""Solve a long program without its discrete rules, by the method that suits its shape."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.linking_constraints import LinkingConstraints
from hubdsl.solvers.decomposition.lp.sample import Guess, Sample
from hubdsl.solvers.decomposition.lp.sizes import Sizing
from hubdsl.solvers.decomposition.lp.warm_start import MOST_SEARCHED, WarmProgram, solve_priced
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import part

_REACH = 200  # a week's period of hours still fits a window


class Relaxation:
    def __init__(self, problem: Problem, workers: SolverThreads, window: int | None) -> None:
        self.problem, self.workers, self.window = problem, workers, window
        self.timeline = Timeline(problem, window or _REACH)
        wide = self.timeline.linking_cols
        self._free = wide[problem.col_lower[wide] < problem.col_upper[wide]]
        self.sizing: Sizing | None = None
        self._program: WarmProgram | None = None

    def solve(self, guess: Guess | None = None, start: Floats | None = None) -> Outcome | None:
        """None where windows are of no help, or cannot tell unbounded from infeasible."""
        if not self._suits():
            return None
        found = None if start is None else self._after_earlier_objective(start)
        found = found or self._afresh(guess)
        if found and (found.status in ("optimal", "infeasible") or self.workers.stopped):
            return found
        self.sizing = None
        return None

    def solve_anyhow(self, guess: Guess | None = None) -> Outcome:
        control = attrs.evolve(self.workers.control, progress=None)
        return self.solve(guess) or highs.run(highs.load(relaxed(self.problem)), control, integer=False)

    def _suits(self) -> bool:
        """Holding the wide columns gains nothing if they are many, or if one merely stands for a long row."""
        problem, timeline = self.problem, self.timeline
        if not len(self._free):
            return True
        in_local = np.isin(self._free, problem.entry_col[timeline.is_local[timeline.entry_row]])
        in_long = np.isin(self._free, problem.entry_col[np.isin(timeline.entry_row, timeline.linking_rows)])
        in_design = np.isin(self._free, problem.entry_col[timeline.row_span[timeline.entry_row] == 0])
        return len(self._free) <= MOST_SEARCHED and not (in_long & ~in_local & ~in_design).any()

    def _afresh(self, guess: Guess | None) -> Outcome | None:
        sample = None if guess else Sample(self.timeline, self.workers.control)
        guess = self._guess(sample) if sample else guess
        if guess is None:
            return None
        self._prepare(guess)
        assert self._program
        if not self.sizing:
            return solve_priced(self._program, LinkingConstraints(self.timeline), guess.prices)
        sizes = self.sizing.refine(guess.sizes, sample) if sample else guess.sizes
        return self.sizing.solve(sizes, self.sizing.design)

    def _prepare(self, guess: Guess) -> None:
        if len(self._free):
            self.sizing = Sizing(self.timeline, self.workers, self.window, guess)
            self._program = self.sizing.program
        else:
            program = relaxed(LinkingConstraints(self.timeline).priced(guess.prices))
            self._program = WarmProgram(self.timeline, program, self.workers, self.window)

    def _guess(self, sample: Sample) -> Guess | None:
        timeline, problem, wide = self.timeline, self.problem, self.timeline.linking_cols
        control = attrs.evolve(self.workers.control, progress=None)
        no_prices = np.zeros(len(timeline.linking_rows))
        if len(self._free) or 0 < len(no_prices) <= MOST_SEARCHED:
            sampled = sample.guess()
            if sampled:
                return sampled
        if not len(self._free):
            return Guess(problem.col_lower[wide], no_prices)
        design = relaxed(part(problem, timeline.design_rows, wide, np.zeros(len(wide))))
        sizes = highs.run(highs.load(design), control, integer=False).x
        return None if sizes is None else Guess(sizes, no_prices)

    def _after_earlier_objective(self, start: Floats) -> Outcome | None:
        """The answer, if the last long row holds an earlier objective at its optimum, as `start` suggests.

        Such a row has no finite price to search for. But from that objective's basis few pivots are left.
        """
        problem, row = self.problem, self.timeline.linking_rows[-1:]
        if not len(row) or problem.row_lower[row[0]] > -np.inf:
            return None
        objective = self.timeline.charges(1.0 * (np.arange(problem.rows) == row))
        least = problem.row_upper[row[0]] - 1e-6 * np.abs(objective) @ np.abs(start)
        if objective @ start < least:
            return None
        lifted = np.where(np.arange(problem.rows) == row, np.inf, problem.row_upper)
        earlier = Relaxation(
            attrs.evolve(problem, cost=objective, offset=0.0, row_upper=lifted), self.workers, self.window
        )
        found = earlier._after_earlier_objective(start) or earlier._near(start, least)
        if found is None or found.status != "optimal" or found.objective < least or not earlier._program:
            return None
        self._program = earlier._program
        self._program.bound_rows(row, problem.row_lower[row], problem.row_upper[row])
        return self._program.run_for(problem)

    def _near(self, start: Floats, least: float) -> Outcome | None:
        """The optimum, unless it turns out to be below `least`, which is about the cost of `start`."""
        if not len(self._free) or len(self.timeline.linking_rows):
            return self._afresh(None)
        sizes = start[self.timeline.linking_cols]
        self._prepare(Guess(sizes, np.zeros(0)))
        assert self.sizing
        held = self.sizing.cost_at(sizes)
        return self.sizing.set_free(sizes, self.sizing.design) if held and held[0] >= least else None

"""Solve a long program without its discrete rules, by the method that suits its shape."""

from __future__ import annotations

import functools
import math

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.benders.partition import Partition
from hubdsl.solvers.decomposition.benders.sample import sampled_sizes
from hubdsl.solvers.decomposition.benders.search import DesignSearch, Watcher
from hubdsl.solvers.decomposition.benders.weeks import Weeks
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline, week_length
from hubdsl.solvers.decomposition.warm_start import solve_from_windows
from hubdsl.solvers.edit import relaxed, without_cost
from hubdsl.solvers.outcome import Memory, Outcome
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem

_REACH = 200  # a week's period of hours still fits a window
# With fewer entries in free linking columns, the simplex method on the whole program is as quick.
_LEAST_SIZE_ENTRIES = 6000
# With fewer in linking constraints, it is quicker from a joined basis. That is some five years of hours.
_LEAST_CAP_ENTRIES = 100_000
_MOST_LINKING = 0.03  # the share of the columns beyond which the master would be the harder problem
_SURELY_SLACK = 1e-6  # scaled


def _unwatched(x: Floats | None, bound: float) -> None:
    pass


class Relaxation:
    """Benders decomposition where sizes, peaks or long caps tie the horizon together, else a joined basis."""

    def __init__(
        self,
        problem: Problem,
        threads: SolverThreads,
        window: int | None,
        memory: Memory | None = None,
        near: Floats | None = None,
    ) -> None:
        """`near` is a point close to the optimum, and need not be a solution."""
        self.problem, self.threads, self.window, self._memory = problem, threads, window, memory
        self.timeline = timeline = Timeline(problem, window or _REACH)
        is_free = (problem.col_lower < problem.col_upper) & (problem.col_step == WHOLE_HORIZON)
        self._has_free_sizes = bool(is_free.any())
        self.weeks: Weeks | None = None
        if self._has_free_sizes:
            ties = is_free[problem.entry_col].sum()
            is_worth = ties >= _LEAST_SIZE_ENTRIES or problem.integer[is_free].any()
        else:
            is_worth = np.diff(problem.row_start)[timeline.linking_rows].sum() >= _LEAST_CAP_ENTRIES
        if is_worth or (window and (self._has_free_sizes or len(timeline.linking_rows))):
            partition = Partition(timeline, window or week_length(timeline))
            seams = len(partition.linking) - len(timeline.linking_cols) + len(partition.linking_rows)
            is_loose = window or seams <= _MOST_LINKING * problem.columns
            if is_loose and len(partition.linking) < problem.columns:
                self.weeks = Weeks(partition, threads, memory.lessons if memory else None)
                self.weeks.latest = self.weeks.latest if near is None else near[partition.linking]

    @property
    def is_decomposed(self) -> bool:
        return self.weeks is not None or not self._has_free_sizes

    def __enter__(self) -> Relaxation:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Unload the weeks, and leave what they have learnt in the memory."""
        if self.weeks and self._memory:
            self._memory.lessons = self.weeks.lessons()
        if self.weeks:
            self.weeks.close()
        self.weeks = None

    def solve(
        self,
        gap: float = 0.0,
        start: Floats | None = None,
        watch: Watcher = _unwatched,
        box: Problem | None = None,
        cutoff: float = math.inf,
    ) -> Outcome:
        """`start` counts if it is a solution. `box` narrows the linking columns.

        It is `feasible` or `stopped` where the bound reaches the cutoff, and where windows are of no help.
        """
        if not self.weeks:
            return (
                solve_from_windows(self.timeline, self.threads, self.window)
                if self.is_decomposed
                else Outcome("stopped")
            )
        search = DesignSearch(self.weeks, box or self.weeks.master.own, gap, cutoff, watch)
        search.offer(start)
        guess = self.weeks.latest
        if guess is None:
            guess = sampled_sizes(self.timeline, self.threads)[self.weeks.partition.linking]
        return search.run(guess, functools.partial(self._any_solution, search.box))

    def solve_anyhow(
        self, gap: float = 0.0, start: Floats | None = None, watch: Watcher = _unwatched
    ) -> Outcome:
        found = self.solve(gap, start, watch)
        if found.status in ("optimal", "infeasible") or self.threads.stopped:
            return found
        return highs.run(
            highs.load(relaxed(self.problem)),
            attrs.evolve(self.threads.control, progress=None),
            integer=False,
        )

    def _any_solution(self, box: Problem, guess: Floats) -> Outcome:
        """With no cost but that of slack, a bound above zero proves that there is none."""
        with Relaxation(without_cost(self.problem), self.threads, self.window) as costless:
            assert costless.weeks
            found = DesignSearch(costless.weeks, without_cost(box), 0.0, _SURELY_SLACK, _unwatched).run(guess)
        return (
            Outcome("infeasible", bound=math.inf)
            if found.x is None and found.bound >= _SURELY_SLACK
            else found
        )

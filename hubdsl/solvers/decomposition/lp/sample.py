"""A first estimate of the sizes, and of the prices of long rows, from a sample of the horizon."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.timeline import Stretch, Timeline
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.outcome import Control
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import part

_STRETCHES = 10
_SHARE = 0.06


@attrs.frozen(eq=False)
class Guess:
    sizes: Floats  # by wide column
    prices: Floats  # by long row


class Sample:
    """Short stretches spread over the horizon, as one small LP. It can be told what it has got wrong."""

    def __init__(self, timeline: Timeline, control: Control) -> None:
        self._timeline, self._control = timeline, attrs.evolve(control, progress=None)
        steps, unit = timeline.steps, timeline.reach  # whole periods of any rows that repeat
        self._length = max(round(_SHARE * steps / _STRETCHES / unit), 1) * unit
        begins = ((np.arange(_STRETCHES) + 0.5) * steps / _STRETCHES // unit).astype(int) * unit
        self._stretches = [Stretch(begin, begin + self._length) for begin in begins.tolist()]
        # Each sampled step stands for several, in the cost and in the long rows. Wide columns come last.
        sampled = np.unique((begins[:, None] + np.arange(self._length)) % steps)
        self._stands_for = np.ones(steps + 1)
        self._stands_for[sampled] = steps / len(sampled)
        self._activity = self._bias = np.zeros(len(timeline.linking_rows))

    def include(self, step: int) -> None:
        """Add the time around a step that the sizes must cope with, such as the coldest night."""
        unit, length = self._timeline.reach, self._length
        self._stretches.append(
            Stretch((step - length) // unit * unit, (step + length // 4) // unit * unit + unit)
        )

    def calibrate(self, activity: Floats) -> None:
        """Take in what the long rows came to over the whole horizon, under the last guess."""
        self._bias = activity - self._activity

    def guess(self) -> Guess | None:
        """None if the sample has no optimum."""
        timeline, count = self._timeline, len(self._timeline.linking_rows)
        cols = np.unique(np.concatenate([timeline.linking_cols, *map(timeline.cols, self._stretches)]))
        program = self._program(cols)
        solver = highs.load(program)
        solver.setOptionValue("simplex_iteration_limit", 1000 + 3 * program.rows)
        found = highs.run(solver, self._control, integer=False)
        if found.x is None or found.duals is None:
            return None
        self._activity = program.activity(found.x)[:count]
        return Guess(found.x[np.searchsorted(cols, timeline.linking_cols)], found.duals[:count])

    def _program(self, cols: Ints) -> Problem:
        timeline, problem, long = self._timeline, self._timeline.problem, self._timeline.linking_rows
        local = np.unique(np.concatenate([timeline.rows(stretch) for stretch in self._stretches]))
        weight = self._stands_for[problem.col_step[cols]]
        # Stores begin each stretch empty: a free filling would make them look too good.
        resting = np.clip(0.0, problem.col_lower, problem.col_upper)
        rows = np.concatenate([long, local, timeline.design_rows])
        sample = part(problem, rows, cols, problem.cost[cols] * weight, resting)
        in_long = slice(0, sample.row_start[len(long)])
        sample.entry_value[in_long] *= weight[sample.entry_col[in_long]]
        absent = np.diff(sample.row_start)[: len(long)] == 0
        sample.row_lower[: len(long)] = np.where(absent, -np.inf, problem.row_lower[long] - self._bias)
        sample.row_upper[: len(long)] = np.where(absent, np.inf, problem.row_upper[long] - self._bias)
        return relaxed(sample)

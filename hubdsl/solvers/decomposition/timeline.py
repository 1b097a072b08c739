"""Where each row and column lies in time.

Time is a ring, so that the row which closes a cyclic store is as short as any other.
"""

from __future__ import annotations

import copy

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.subproblem import totals

_WEEK_HOURS = 168
_FEWEST_STEPS, _MOST_STEPS = (
    168,
    400,
)  # shorter weeks add seams; the time of longer ones grows with the square


@attrs.frozen(order=True)
class Stretch:
    """Steps `begin` to `end`, the end excluded. Either may lie past an end of the horizon, and wraps."""

    begin: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.begin


class _ByStep:
    """Indices sorted by step, to look up those of a stretch in time proportional to their number."""

    def __init__(self, step: Ints, steps: int) -> None:
        self._steps = steps
        self._order = np.argsort(step, kind="stable")
        self._start = np.searchsorted(step[self._order], np.arange(steps + 1))

    def within(self, stretch: Stretch) -> Ints:
        begin = stretch.begin % self._steps
        end = begin + min(stretch.length, self._steps)
        found = self._order[self._start[begin] : self._start[min(end, self._steps)]]
        if end > self._steps:
            found = np.concatenate([found, self._order[self._start[0] : self._start[end - self._steps]]])
        return np.sort(found)


class Timeline:
    """A program indexed by time.

    A *local* row spans at most `reach` steps and belongs to the last of them. A *linking* row spans more.
    *Linking* variables have no step, and *design* rows hold nothing but linking variables.
    """

    def __init__(self, problem: Problem, reach: int, also_linking: Mask | bool = False) -> None:
        self.problem = problem
        self.steps = len(problem.hours)
        self.entry_row = problem.entry_row()
        self.row_first, self.row_span = _spans(problem, self.steps)
        self.linking_cols = np.flatnonzero(problem.col_step == WHOLE_HORIZON)
        self.design_rows = np.flatnonzero(self.row_span == 0)
        limited = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
        self.linking_rows = np.flatnonzero(((self.row_span > reach) | also_linking) & limited)
        self.is_local = (self.row_span > 0) & (self.row_span <= reach) & np.logical_not(also_linking)
        self.row_step = np.where(self.is_local, (self.row_first + self.row_span - 1) % self.steps, -1)
        self.reach = int(self.row_span[self.is_local].max(initial=1))
        self.col_step = problem.col_step
        self._cols = _ByStep(self.col_step, self.steps)
        self._rows = _ByStep(self.row_step, self.steps)

    def only(self, rows: Mask, cols: Mask) -> Timeline:
        """A view in which all other rows and columns have no step."""
        view = copy.copy(self)
        view.is_local = self.is_local & rows
        view.row_step, view.col_step = np.where(rows, self.row_step, -1), np.where(cols, self.col_step, -1)
        view._rows, view._cols = _ByStep(view.row_step, self.steps), _ByStep(view.col_step, self.steps)
        return view

    def cols(self, stretch: Stretch) -> Ints:
        return self._cols.within(stretch)

    def rows(self, stretch: Stretch) -> Ints:
        """The local rows that end in the stretch."""
        return self._rows.within(stretch)

    def rows_inside(self, stretch: Stretch) -> Ints:
        rows = self.rows(stretch)
        if stretch.length >= self.steps:
            return rows
        return rows[
            (self.row_first[rows] - stretch.begin) % self.steps + self.row_span[rows] <= stretch.length
        ]

    def rows_touching(self, stretch: Stretch) -> Ints:
        rows = self.rows(Stretch(stretch.begin, stretch.end + self.reach - 1))
        first = (self.row_first[rows] - stretch.begin) % self.steps
        return rows[(first < stretch.length) | (first + self.row_span[rows] > self.steps)]

    def crossings(self) -> Ints:
        """For each step, the number of local rows that a seam just before it would cut."""
        first, span = self.row_first[self.is_local], self.row_span[self.is_local]
        size = 2 * self.steps + 1
        change = np.bincount(first + 1, minlength=size) - np.bincount(first + span, minlength=size)
        cut = np.cumsum(change)
        return cut[: self.steps] + cut[self.steps : 2 * self.steps]

    def charges(self, row_prices: Floats) -> Floats:
        """What each column is worth to the rows at these prices."""
        weights = self.problem.entry_value * row_prices[self.entry_row]
        return totals(self.problem.entry_col, weights, self.problem.columns)


def week_length(timeline: Timeline) -> int:
    """Whole days, so that one week's basis suits the next, or else whole periods of any rows that repeat."""
    step = float(np.median(timeline.problem.hours))
    steps = int(np.clip(round(_WEEK_HOURS / step), _FEWEST_STEPS, _MOST_STEPS))
    day, reach, crossings = max(round(24 / step), 1), timeline.reach, timeline.crossings()
    lengths = [steps // day * day or steps, -(-steps // reach) * reach]
    return min(lengths, key=lambda length: round(float(crossings[::length].mean())))


def _spans(problem: Problem, steps: int) -> tuple[Ints, Ints]:
    """The first step of each row and the number it spans, measured the shorter of two ways round."""
    first = np.zeros(problem.rows, dtype=np.int64)
    span = np.zeros(problem.rows, dtype=np.int64)
    filled = np.flatnonzero(np.diff(problem.row_start))
    if not len(filled):
        return first, span
    step = problem.col_step[problem.entry_col]
    timed = step != WHOLE_HORIZON
    for turn in (0, steps // 2):
        turned = (step + turn) % steps
        low = np.minimum.reduceat(np.where(timed, turned, steps), problem.row_start[filled])
        high = np.maximum.reduceat(np.where(timed, turned, -1), problem.row_start[filled])
        length = np.maximum(high - low + 1, 0)
        shorter = (length < span[filled]) | (turn == 0)
        first[filled[shorter]] = (low[shorter] - turn) % steps
        span[filled[shorter]] = length[shorter]
    return first, span

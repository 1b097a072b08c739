"""Cuts one window out of a program, given what the windows before it kept."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.assembler import entries
from hubdsl.compiler.program import Block, Program
from hubdsl.compiler.roles import Seam
from hubdsl.diagnostics import ModelError, Span, error
from hubdsl.model.linear import Extent
from hubdsl.solvers.edit import only_rows
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem

_ROUNDING = 1e-7  # of a row's settled part, by which a row that lies wholly in the past may be missed


@attrs.frozen(eq=False)
class RollingWindow:
    first: int
    problem: Problem
    columns: Ints  # their numbers in the whole program
    rows: Ints
    cycle_ends: Ints  # its own columns of the `Seam.CYCLE` blocks in its last step


@attrs.define(eq=False)
class Roller:
    """The whole horizon's program, and the values that the windows so far have settled."""

    program: Program
    x: Floats  # what is settled, and zero elsewhere
    # A row is in each window that reaches its `opens` step and does not start after its `closes` step.
    opens: Ints
    closes: Ints
    cycle_ends: Ints  # the `Seam.CYCLE` columns of the last step; those of earlier steps precede each
    zero_at_end: Ints
    peaks: Ints  # the `Seam.RUNNING_MAXIMUM` columns

    @classmethod
    def of(cls, program: Program) -> Roller:
        _refuse_columns_of_the_horizon(program)
        problem = program.problem
        cyclic, peaks = _columns(program, Seam.CYCLE), _columns(program, Seam.RUNNING_MAXIMUM)
        cycle_ends = cyclic[problem.col_step[cyclic] == len(problem.hours) - 1]
        opens, closes = _row_steps(program, cycle_ends, peaks)
        zero_at_end = _columns(program, Seam.ZERO_AT_END)
        return cls(program, np.zeros(problem.columns), opens, closes, cycle_ends, zero_at_end, peaks)

    def window(self, first: int, end: int) -> RollingWindow:
        """The steps from `first` to before `end`."""
        whole = self.program.problem
        is_free = ((whole.col_step >= first) & (whole.col_step < end)) | (whole.col_step == WHOLE_HORIZON)
        columns, is_in = np.flatnonzero(is_free), (self.opens < end) & (self.closes >= first)
        local = np.where(is_free, np.cumsum(is_free) - 1, -1)  # each column's place in the window
        cycle_ends = local[self.cycle_ends - (len(whole.hours) - end)]
        lower, upper = self._bounds(first, end, columns, local, cycle_ends)
        if first == 0:  # the first window is run as a cycle: its last step stands for the horizon's
            local[self.cycle_ends] = cycle_ends
        problem = attrs.evolve(
            _in_window_columns(only_rows(whole, is_in), local, np.where(is_free, 0.0, self.x)),
            cost=whole.cost[columns],
            offset=0.0,
            col_lower=lower,
            col_upper=upper,
            integer=whole.integer[columns],
            col_step=np.maximum(whole.col_step[columns] - first, WHOLE_HORIZON),
            col_typical=whole.col_typical[columns],
            hours=whole.hours[first:end],
            exclusive=local[whole.exclusive[is_free[whole.exclusive].all(axis=1)]],
            squares=local[whole.squares[is_free[whole.squares].all(axis=1)]],
        )
        return RollingWindow(first, problem, columns, np.flatnonzero(is_in), cycle_ends)

    def _bounds(
        self, first: int, end: int, columns: Ints, local: Ints, cycle_ends: Ints
    ) -> tuple[Floats, Floats]:
        """The bounds of a window's columns, with each block's rule at the seams."""
        whole = self.program.problem
        lower, upper = whole.col_lower[columns], whole.col_upper[columns]
        if first:
            lower[local[self.peaks]] = self.x[self.peaks]
        closing = local[self.zero_at_end[whole.col_step[self.zero_at_end] == end - 1]]
        lower[closing] = upper[closing] = 0.0
        if first == 0:
            np.maximum.at(lower, cycle_ends, whole.col_lower[self.cycle_ends])
            np.minimum.at(upper, cycle_ends, whole.col_upper[self.cycle_ends])
        elif end == len(whole.hours):
            lower[cycle_ends] = upper[cycle_ends] = self.x[self.cycle_ends]
        return lower, upper

    def keep(self, window: RollingWindow, x: Floats, kept: int) -> None:
        """Settle the window's steps before `kept`."""
        whole = self.program.problem
        step = whole.col_step[window.columns]
        is_kept = (step < kept) & (step != WHOLE_HORIZON)
        self.x[window.columns[is_kept]] = x[is_kept]
        if window.first == 0:
            self.x[self.cycle_ends] = x[window.cycle_ends]
        if len(self.peaks):
            self._raise_peaks(window.first, kept)

    def _raise_peaks(self, first: int, kept: int) -> None:
        """Raise each peak to what the kept steps need, which may be less than the window foresaw."""
        whole = self.program.problem
        if first == 0:
            self.x[self.peaks] = np.maximum(whole.col_lower[self.peaks], -1e30)
        part = only_rows(whole, (self.opens >= first) & (self.closes < kept))
        is_peak = np.zeros(whole.columns, dtype=bool)
        is_peak[self.peaks] = True
        excess = part.activity(np.where(is_peak, 0.0, self.x)) - part.row_upper
        holds = is_peak[part.entry_col] & (part.entry_value < 0)
        np.maximum.at(
            self.x, part.entry_col[holds], excess[part.entry_row()[holds]] / -part.entry_value[holds]
        )

    def budgets_left(self, first: int) -> Iterator[tuple[Block, float]]:
        """Each limit on a total that the steps before `first` count in, and what is left of it."""
        problem = self.program.problem
        left = problem.row_upper - problem.activity(self.x)
        for block in self.program.row_blocks:
            rows = block.index[block.index >= 0]
            is_named = block.is_stated or block.meaning is not None
            if block.extent != Extent.STEP and is_named and np.any(self.opens[rows] < first):
                yield block, max(0.0, float(left[rows].min()))


def _refuse(message: str, span: Span, hint: str) -> ModelError:
    return ModelError(error(f"rolling operation cannot {message}", span, hint))


def _in_window_columns(part: Problem, local: Ints, settled_x: Floats) -> Problem:
    """The rows with their columns renumbered by `local`, and what is settled moved into their bounds."""
    settled = part.activity(settled_x)
    row_of = np.where(local[part.entry_col] >= 0, part.entry_row(), -1)[None, :]
    terms = ((np.maximum(local[part.entry_col], 0)[None, :], part.entry_value[None, :]),)
    rows, entry_col, entry_value = entries(Affine(terms), row_of)
    lengths = np.bincount(rows, minlength=part.rows)
    slack = np.where(lengths == 0, _ROUNDING * np.abs(settled), 0.0)
    return attrs.evolve(
        part,
        row_lower=part.row_lower - settled - slack,
        row_upper=part.row_upper - settled + slack,
        row_start=np.concatenate(([0], np.cumsum(lengths))),
        entry_col=entry_col,
        entry_value=entry_value,
    )


def _columns(program: Program, seam: Seam) -> Ints:
    found = [block.index.ravel() for block in program.column_blocks if block.seam is seam]
    return np.concatenate([np.empty(0, np.int64), *found])


def _refuse_columns_of_the_horizon(program: Program) -> None:
    """No window can decide one, except a running maximum."""
    for block in program.column_blocks:
        if block.extent == Extent.PERIOD:
            hint = "solve without `--roll`, and put the size in as a number"
            raise _refuse("choose a size", block.span, hint)
        if block.extent != Extent.STEP and block.seam is not Seam.RUNNING_MAXIMUM:
            raise _refuse("know this before the horizon ends", block.span, "solve without `--roll`")


def _row_steps(program: Program, cycle_ends: Ints, peaks: Ints) -> tuple[Ints, Ints]:
    """The first and the last step at which each row matters. Refuses rows that cannot be carried."""
    problem, hub = program.problem, program.hub
    steps, entry_row = hub.horizon.steps, problem.entry_row()
    step = problem.col_step.copy()
    step[cycle_ends] = WHOLE_HORIZON
    is_timed = step[problem.entry_col] != WHOLE_HORIZON
    earliest, latest = np.full(problem.rows, steps), np.full(problem.rows, -1)
    np.minimum.at(earliest, entry_row[is_timed], step[problem.entry_col[is_timed]])
    np.maximum.at(latest, entry_row[is_timed], step[problem.entry_col[is_timed]])
    can_rise = np.bincount(entry_row, is_timed & (problem.entry_value > 0), problem.rows) > 0
    bounds_a_peak = np.isin(problem.entry_col, peaks) & (problem.entry_value > 0)
    is_above_a_peak = np.bincount(entry_row, bounds_a_peak, problem.rows) > 0
    opens, closes = np.where(latest < 0, 0, earliest), np.full(problem.rows, steps - 1)
    for block in program.row_blocks:
        rows, own_steps = block.index[block.index >= 0], np.nonzero(block.index >= 0)[1]
        if block.extent == Extent.STEP:
            if is_above_a_peak[rows].any():
                raise _refuse("use a peak in each step", block.span, "solve without `--roll`")
            closes[rows] = own_steps
            opens_early = block.seam is Seam.IN_EVERY_WINDOW
            opens[rows] = np.minimum(earliest[rows], own_steps) if opens_early else own_steps
            continue
        is_cap = can_rise[rows] & np.isinf(problem.row_lower[rows]) & (problem.row_upper[rows] >= 0)
        if np.any((earliest[rows] < latest[rows]) & ~is_cap):
            hint = "only an upper limit on a total can be carried, as what is left of it"
            raise _refuse("keep to this relation over the whole horizon", block.span, hint)
    return opens, closes

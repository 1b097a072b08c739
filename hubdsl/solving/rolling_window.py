"""Cuts one window out of a program, given what the windows before it kept."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.assembler import entries
from hubdsl.compiler.program import Block, Program
from hubdsl.diagnostics import ModelError, Span, error
from hubdsl.model.linear import Extent
from hubdsl.solvers.edit import only_rows
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem


@attrs.frozen(eq=False)
class RollingWindow:
    first: int
    problem: Problem
    columns: Ints  # their numbers in the whole program
    rows: Ints
    stand_ins: Ints  # the columns that are the cyclic stores' last levels, in the first window


@attrs.define(eq=False)
class Roller:
    program: Program
    x: Floats  # what is settled, and zero elsewhere
    # A row is in each window that reaches its `opens` step and does not start after its `closes` step.
    opens: Ints
    closes: Ints
    last_levels: Ints  # of the cyclic stores; the columns of one case and store are consecutive in time
    owed: Ints  # columns of shifted energy that is still to be made up
    peaks: Ints

    @classmethod
    def of(cls, program: Program) -> Roller:
        problem, hub = program.problem, program.hub
        cyclic = [c for c in hub.components.values() if c.storage and c.storage.initial is None]
        levels = [program.expressions[c.variables["level"].symbol].terms[0][0][:, -1] for c in cyclic]
        owing = {f"{c.name}.delay.owed" for c in hub.components.values() if c.shift}
        owed = [block.index.ravel() for block in program.column_blocks if block.name in owing]
        last_levels = np.concatenate([np.empty(0, np.int64), *levels])
        peaks, owed_columns = _peaks(program), np.concatenate([np.empty(0, np.int64), *owed])
        opens, closes = _lives(program, last_levels, peaks)
        return cls(program, np.zeros(problem.columns), opens, closes, last_levels, owed_columns, peaks)

    def window(self, first: int, end: int) -> RollingWindow:
        whole, steps = self.program.problem, len(self.program.problem.hours)
        is_free = ((whole.col_step >= first) & (whole.col_step < end)) | (whole.col_step == WHOLE_HORIZON)
        columns, is_in = np.flatnonzero(is_free), (self.opens < end) & (self.closes >= first)
        local = np.where(is_free, np.cumsum(is_free) - 1, -1)
        lower, upper = whole.col_lower[columns], whole.col_upper[columns]
        lower[local[self.peaks]] = self.x[self.peaks] if first else lower[local[self.peaks]]
        closing = local[self.owed[whole.col_step[self.owed] == end - 1]]
        lower[closing] = upper[closing] = 0.0
        stand_ins = self.last_levels - (steps - end)
        if first == 0:  # a cyclic store takes its level from the first window, run as a cycle
            local[self.last_levels] = local[stand_ins]
            np.maximum.at(lower, local[stand_ins], whole.col_lower[self.last_levels])
            np.minimum.at(upper, local[stand_ins], whole.col_upper[self.last_levels])
        elif end == steps:
            lower[local[stand_ins]] = upper[local[stand_ins]] = self.x[stand_ins]
        part = only_rows(whole, is_in)
        settled = part.activity(np.where(is_free, 0.0, self.x))
        # Columns that are settled or beyond the window count in no row of it.
        row_of = np.where(local[part.entry_col] >= 0, part.entry_row(), -1)[None, :]
        terms = ((np.maximum(local[part.entry_col], 0)[None, :], part.entry_value[None, :]),)
        rows, entry_col, entry_value = entries(Affine(terms), row_of)
        lengths = np.bincount(rows, minlength=part.rows)
        slack = np.where(lengths == 0, 1e-7 * np.abs(settled), 0.0)  # what is wholly past has been accepted
        problem = Problem(
            whole.cost[columns],
            0.0,
            lower,
            upper,
            whole.integer[columns],
            np.maximum(whole.col_step[columns] - first, WHOLE_HORIZON),
            whole.col_typical[columns],
            part.row_lower - settled - slack,
            part.row_upper - settled + slack,
            np.concatenate(([0], np.cumsum(lengths))),
            entry_col,
            entry_value,
            whole.hours[first:end],
            *(local[pairs[is_free[pairs].all(axis=1)]] for pairs in (whole.exclusive, whole.squares)),
        )
        return RollingWindow(first, problem, columns, np.flatnonzero(is_in), local[stand_ins])

    def keep(self, window: RollingWindow, x: Floats, kept: int) -> None:
        """Settle the window's steps before `kept`."""
        whole = self.program.problem
        step = whole.col_step[window.columns]
        is_kept = (step < kept) & (step != WHOLE_HORIZON)
        self.x[window.columns[is_kept]] = x[is_kept]
        if window.first == 0:
            self.x[self.last_levels] = x[window.stand_ins]
        if len(self.peaks):
            self._raise_peaks(window.first, kept)

    def _raise_peaks(self, first: int, kept: int) -> None:
        """To what the kept steps need, which may be less than the window foresaw."""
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
        problem = self.program.problem
        left = problem.row_upper - problem.activity(self.x)
        for block in self.program.row_blocks:
            rows = block.index[block.index >= 0]
            if block.extent != Extent.STEP and block.is_stated and np.any(self.opens[rows] < first):
                yield block, max(0.0, float(left[rows].min()))


def _refuse(message: str, span: Span, hint: str) -> ModelError:
    return ModelError(error(f"rolling operation cannot {message}", span, hint))


def _peaks(program: Program) -> Ints:
    """The only columns for the whole horizon that can be carried: a peak never falls."""
    hub, found = program.hub, [np.empty(0, np.int64)]
    peaks = {atom.span for atom in hub.atoms.values() if atom.kind == "peak"}
    for block in program.column_blocks:
        if block.extent == Extent.STEP:
            continue
        if block.extent == Extent.PERIOD:
            raise _refuse(
                "choose a size", block.span, "solve without `--roll`, and put the size in as a number"
            )
        if block.span not in peaks:
            raise _refuse("know this before the horizon ends", block.span, "solve without `--roll`")
        found.append(block.index.ravel())
    return np.concatenate(found)


def _lives(program: Program, last_levels: Ints, peaks: Ints) -> tuple[Ints, Ints]:
    """The first and the last step at which each row matters."""
    problem, hub = program.problem, program.hub
    steps, entry_row = hub.horizon.steps, problem.entry_row()
    step = problem.col_step.copy()
    step[last_levels] = WHOLE_HORIZON
    is_timed = step[problem.entry_col] != WHOLE_HORIZON
    earliest, latest = np.full(problem.rows, steps), np.full(problem.rows, -1)
    np.minimum.at(earliest, entry_row[is_timed], step[problem.entry_col[is_timed]])
    np.maximum.at(latest, entry_row[is_timed], step[problem.entry_col[is_timed]])
    can_rise = np.bincount(entry_row, is_timed & (problem.entry_value > 0), problem.rows) > 0
    bounds_a_peak = np.isin(problem.entry_col, peaks) & (problem.entry_value > 0)
    is_above_a_peak = np.bincount(entry_row, bounds_a_peak, problem.rows) > 0
    opens, closes = np.where(latest < 0, 0, earliest), np.full(problem.rows, steps - 1)
    periods = {f"{c.name}.period" for c in hub.components.values() if c.shift}
    for block in program.row_blocks:
        rows, own_steps = block.index[block.index >= 0], np.nonzero(block.index >= 0)[1]
        if block.extent == Extent.STEP:
            if is_above_a_peak[rows].any():
                raise _refuse("use a peak in each step", block.span, "solve without `--roll`")
            closes[rows] = own_steps
            opens[rows] = np.minimum(earliest[rows], own_steps) if block.name in periods else own_steps
            continue
        is_cap = can_rise[rows] & np.isinf(problem.row_lower[rows]) & (problem.row_upper[rows] >= 0)
        if np.any((earliest[rows] < latest[rows]) & ~is_cap):
            hint = "only an upper limit on a total can be carried, as what is left of it"
            raise _refuse("keep to this relation over the whole horizon", block.span, hint)
    return opens, closes

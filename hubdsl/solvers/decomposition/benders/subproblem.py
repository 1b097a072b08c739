"""A week's LP, kept loaded in HiGHS and solved again for each choice of the master variables.

Rows that a choice could make infeasible have a slack at a penalty, so every choice gives a cut. The duals are
feasible for the week without slacks too, so the cut is valid whatever the penalty.
"""

from __future__ import annotations

from collections.abc import Callable

import attrs
import highspy
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.basis import BASIC, DEVEX, LOWER, Basis, basis_of
from hubdsl.solvers.decomposition.benders.partition import Week
from hubdsl.solvers.decomposition.threads import Verdict
from hubdsl.solvers.subproblem import totals

INSIDE, AT_SEAM, FIRST_BUDGET = range(3)  # the kinds of slack; each budget is a kind of its own
_OPTIONS = {
    "presolve": "off",
    "threads": 1,
    "simplex_scale_strategy": 0,  # the program is scaled already
    "primal_feasibility_tolerance": 1e-9,  # a hundredth of what the whole program is checked to
    **DEVEX,
}

Runner = Callable[[highspy.Highs], object]


@attrs.frozen(eq=False)
class Evaluation:
    """The week's optimum, and the plane  cost >= value + slope·(v − at)  that touches its cost there."""

    x: Floats
    value: float  # with the penalties
    slope: Floats  # by variable of the week
    duals: Floats  # by `Week.rows`
    slack: Floats  # by kind
    budgets: Floats  # what x really takes of each


class WeekSolver:
    def __init__(self, week: Week) -> None:
        self.week, program = week, week.program
        self._entry_row = program.entry_row()
        row = week.coupling[0]
        self._coupled = np.unique(row[row < program.rows]).astype(np.int32)
        self._bounded = np.unique(week.bounds[0]).astype(np.int32)

        # With these slacks, every column can rest at zero or at its lower bound.
        resting = np.where(
            np.isfinite(program.col_lower), program.col_lower, np.minimum(program.col_upper, 0)
        )
        at_rest, is_coupled = program.activity(resting), np.isin(np.arange(program.rows), self._coupled)
        short = np.flatnonzero(np.isfinite(program.row_lower) & (is_coupled | (at_rest < program.row_lower)))
        over = np.flatnonzero(np.isfinite(program.row_upper) & (is_coupled | (at_rest > program.row_upper)))
        self._slack_rows = rows = np.append(short, over)
        self._kinds = np.where(
            rows < week.kept, AT_SEAM * week.at_seam[rows], FIRST_BUDGET + rows - week.kept
        )
        self._slacks = (program.columns + np.arange(len(rows))).astype(np.int32)
        self._penalties = np.empty(0)

        self._highs = highs.load(program)
        highs.set_options(self._highs, _OPTIONS)
        count, zeros, signs = len(rows), np.zeros(len(rows)), np.repeat([1.0, -1.0], [len(short), len(over)])
        starts = np.arange(count, dtype=np.int32)
        self._highs.addCols(count, zeros, zeros, zeros + np.inf, count, starts, rows.astype(np.int32), signs)

    def basis(self) -> Basis | None:
        """Without the slacks and budgets, so that it fits any week of this shape."""
        if self._highs.getModelStatus() != Verdict.kOptimal:
            return None
        found, columns = basis_of(self._highs, self.week.program), self.week.program.columns
        basic = self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        found.rows[self._slack_rows[basic[basic >= columns] - columns]] = BASIC
        return Basis(found.cols, found.rows[: self.week.kept])

    def start_from(self, basis: Basis | None) -> None:
        week = self.week
        if basis is None or (len(basis.cols), len(basis.rows)) != (week.program.columns, week.kept):
            return
        cols = np.append(basis.cols, np.full(len(self._slacks), LOWER))
        rows = np.append(basis.rows, np.full(len(week.constraints), BASIC))
        start = Basis(cols, rows).for_highs()
        start.alien = bool(
            (cols == BASIC).sum() != (rows != BASIC).sum()
        )  # as after a budget that was binding
        self._highs.setBasis(start)

    def evaluate(self, values: Floats, penalties: Floats, run: Runner) -> Evaluation | None:
        """None if the week is unbounded, or if the solver was stopped or failed."""
        week, program, solver = self.week, self.week.program, self._highs
        (row, variable, value), (column, factor, limit) = week.coupling, week.bounds
        shift = totals(row, value * values[variable], program.rows + len(column))
        limits, upper = (limit - shift[program.rows :]) / factor, program.col_upper.copy()
        np.minimum.at(upper, column, limits)
        cols, rows = self._bounded, self._coupled
        lower = program.col_lower[cols]
        solver.changeColsBounds(len(cols), cols, lower, np.maximum(upper[cols], lower))
        highs.bound_rows(
            solver, rows, program.row_lower[rows] - shift[rows], program.row_upper[rows] - shift[rows]
        )
        if not np.array_equal(penalties, self._penalties):
            self._penalties = penalties
            solver.changeColsCost(len(self._slacks), self._slacks, penalties[self._kinds])

        run(solver)
        if solver.getModelStatus() not in (Verdict.kOptimal, Verdict.kTimeLimit):
            solver.clearSolver()  # a warm start sometimes ends in numerical trouble
            solver.setOptionValue("threads", 0)  # and a worker's thread may have been given another number
            run(solver)
        if solver.getModelStatus() != Verdict.kOptimal:
            return None

        solution = solver.getSolution()
        x, slack = np.split(np.array(solution.col_value), [program.columns])
        duals = np.array(solution.row_dual)
        duals = np.append(duals, self._bound_duals(duals, np.flatnonzero(limits <= upper[column])))
        tail = slice(program.row_start[week.kept], None)
        taken = program.entry_value[tail] * x[program.entry_col[tail]]
        return Evaluation(
            x=x,
            value=solver.getObjectiveValue(),
            slope=-totals(variable, value * duals[row], len(values)),
            duals=np.delete(duals, np.arange(week.kept, program.rows)),
            slack=totals(self._kinds, np.maximum(slack, 0.0), len(penalties)),
            budgets=totals(self._entry_row[tail] - week.kept, taken, len(week.constraints)),
        )

    def _bound_duals(self, duals: Floats, tightest: Ints) -> Floats:
        """A column that wants to grow passes its reduced cost to one of the rows that set its bound."""
        program, (column, factor, _) = self.week.program, self.week.bounds
        charges = totals(program.entry_col, program.entry_value * duals[self._entry_row], program.columns)
        holder = np.full(program.columns, -1)
        holder[column[tightest]] = tightest
        holder = holder[holder >= 0]
        found = np.zeros(len(column))
        found[holder] = np.minimum(program.cost - charges, 0.0)[column[holder]] / factor[holder]
        return found

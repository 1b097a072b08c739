"""Cut a program into weeks, and a master problem that holds what they share.

The *master variables* are the linking columns (sizes, peaks, and each column that a row of another week
holds), followed by the *budgets*: for each linking constraint, such as a cap, the share of each week.
"""

from __future__ import annotations

import hashlib

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.decomposition.independent_blocks import block_numbers
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations.bounds import greatest_terms
from hubdsl.solvers.subproblem import entries_of, part, positions, totals

_MOST_WEEKS = 400  # of all scenarios and periods together; beyond, several share a subproblem


@attrs.frozen(eq=False)
class Week:
    """A subproblem. For given master variables v its rows read  lower <= A·x + B·v <= upper.

    A row that only limits one column from above, as `flow <= sun * rating` does, is a bound of that column.
    That leaves a third of the rows, and the dual simplex method passes many bounds in one pivot.
    """

    cols: Ints  # of the whole program
    rows: Ints  # of the whole program: first those that stay rows, then those that become bounds
    variables: Ints  # the master variables that it depends on; its budgets come last
    constraints: Ints  # for each of its budgets, the number of the linking constraint
    program: Problem  # A: the rows that stay, and then one for each budget
    at_seam: Mask  # by row of `program`
    coupling: tuple[Ints, Ints, Floats]  # B by row, variable and value; the bounds count on from the rows
    bounds: tuple[Ints, Floats, Floats]  # by bound: the column, its coefficient, and the row's limit

    @property
    def kept(self) -> int:
        """The number of rows of the whole program that stay rows."""
        return self.program.rows - len(self.constraints)

    def aggregates(self) -> Floats:
        """By column, the coefficients of each budget, and last the cost."""
        program, matrix = self.program, np.zeros((len(self.constraints) + 1, self.program.columns))
        entries, row = entries_of(program, np.arange(self.kept, program.rows))
        matrix[row, program.entry_col[entries]] = program.entry_value[entries]
        matrix[-1] = program.cost
        return matrix

    def fingerprint(self, linking: Ints) -> bytes:
        """The same for two weeks that allow the same schedules, whatever their costs and budgets."""
        program, (row, variable, value) = self.program, self.coupling
        end, own = program.row_start[self.kept], variable < len(self.variables) - len(self.constraints)
        digest = hashlib.blake2b()
        for array in (
            *(self.cols, program.col_lower, program.col_upper, *self.bounds),
            *(program.row_lower[: self.kept], program.row_upper[: self.kept], program.row_start[: self.kept]),
            *(program.entry_col[:end], program.entry_value[:end]),
            *(row[own] - len(self.constraints) * (row[own] >= self.kept), value[own]),
            linking[self.variables[variable[own]]],
        ):
            digest.update(array.tobytes())
        return digest.digest()


class Partition:
    def __init__(self, timeline: Timeline, length: int) -> None:
        problem, entry_row = timeline.problem, timeline.entry_row
        self.timeline, self.problem = timeline, problem
        per_block = max(timeline.steps // length, 1)
        self.col_block, row_block = block_numbers(
            timeline, problem.col_step != WHOLE_HORIZON, max(_MOST_WEEKS // per_block, 1)
        )

        def week_of(step: Ints, block: Ints) -> Ints:
            return np.where(step < 0, -1, block * per_block + np.minimum(step // length, per_block - 1))

        col_week, row_week = week_of(problem.col_step, self.col_block), week_of(timeline.row_step, row_block)
        foreign = (col_week[problem.entry_col] != row_week[entry_row]) & (col_week[problem.entry_col] >= 0)
        row_week[_cheaper_as_budgets(entry_row[foreign], row_week)] = -1
        foreign &= row_week[entry_row] >= 0
        col_week[problem.entry_col[foreign]] = -1
        has_own = np.bincount(entry_row[col_week[problem.entry_col] >= 0], minlength=problem.rows) > 0
        is_limited = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)

        self.linking = np.flatnonzero(col_week < 0)
        # By linking column: -1 for a size, else the number of its variable, whose columns are in a row.
        steps = problem.col_step[self.linking]
        self.states = np.where(steps < 0, -1, np.unique(self.linking - steps, return_inverse=True)[1])
        self.master_rows = _not_implied(problem, np.flatnonzero(~has_own))
        self.linking_rows = np.flatnonzero(has_own & is_limited & (row_week < 0))
        self._col_week, self._row_week = col_week, np.where(has_own, row_week, -1)

    def weeks(self) -> list[Week]:
        problem, count = self.problem, int(self._col_week.max()) + 1
        entries, constraint = entries_of(problem, self.linking_rows)
        shares = _grouped(self._col_week[problem.entry_col[entries]], count)
        weeks, first = [], len(self.linking)
        for cols, rows, share in zip(
            _grouped(self._col_week, count), _grouped(self._row_week, count), shares, strict=True
        ):
            if len(cols):
                weeks.append(self._week(cols, rows, np.unique(constraint[share]), first))
                first += len(weeks[-1].constraints)
        return weeks

    def _week(self, cols: Ints, rows: Ints, constraints: Ints, first_budget: int) -> Week:
        problem, budgets = self.problem, np.arange(len(constraints))
        own = part(problem, rows, cols, problem.cost[cols])
        entries, row = entries_of(problem, rows)
        is_linking = self._col_week[problem.entry_col[entries]] < 0
        entries, row = entries[is_linking], row[is_linking]
        col, value = problem.entry_col[entries], problem.entry_value[entries]

        # A bound must never fall below the column's lower one, whatever the master variables.
        column, factor = own.entry_col[own.row_start[:-1]], own.entry_value[own.row_start[:-1]]
        may_fall = np.bincount(row[(value > 0) | (problem.col_lower[col] < 0)], minlength=len(rows)) > 0
        is_bound = (np.diff(own.row_start) == 1) & (factor > 0) & np.isinf(own.row_lower) & ~may_fall
        is_bound &= np.isfinite(own.row_upper) & (own.row_upper >= factor * own.col_lower[column])

        kept = len(rows) - int(is_bound.sum())
        program = relaxed(
            part(problem, np.append(rows[~is_bound], self.linking_rows[constraints]), cols, own.cost)
        )
        for limits in (program.row_lower[kept:], program.row_upper[kept:]):
            limits[np.isfinite(limits)] = 0.0
        place = np.where(is_bound, program.rows + np.cumsum(is_bound), np.cumsum(~is_bound)) - 1
        shared, variable = np.unique(col, return_inverse=True)
        at_seam = np.zeros(program.rows + len(rows), dtype=bool)
        at_seam[place[row[problem.col_step[col] != WHOLE_HORIZON]]] = True
        return Week(
            cols=cols,
            rows=np.append(rows[~is_bound], rows[is_bound]),
            variables=np.append(positions(self.linking, shared), first_budget + budgets),
            constraints=constraints,
            program=program,
            at_seam=at_seam[: program.rows],
            coupling=(
                np.append(place[row], kept + budgets),
                np.append(variable, len(shared) + budgets),
                np.append(value, -np.ones(len(budgets))),
            ),
            bounds=(column[is_bound], factor[is_bound], own.row_upper[is_bound]),
        )


def _cheaper_as_budgets(foreign_rows: Ints, row_week: Ints) -> Mask:
    """The rows that reach further over a seam than there are rows to share the columns, as a period's sum."""
    foreign = np.bincount(foreign_rows, minlength=len(row_week))
    crossing = np.bincount(row_week[foreign > 0] + 1, minlength=row_week.max() + 2)
    return np.asarray(foreign > np.maximum(crossing[row_week + 1], 2))


def _not_implied(problem: Problem, rows: Ints) -> Ints:
    """Those of the rows that the columns' bounds alone do not keep."""
    entries, row = entries_of(problem, rows)
    cols, values = problem.entry_col[entries], problem.entry_value[entries]
    lower, upper = problem.col_lower[cols], problem.col_upper[cols]
    most, least = (s * totals(row, greatest_terms(s * values, lower, upper), len(rows)) for s in (1, -1))
    return rows[(most > problem.row_upper[rows]) | (least < problem.row_lower[rows])]


def _grouped(group: Ints, count: int) -> list[Ints]:
    """The indices of each group from 0, in their order."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.searchsorted(group[order], np.arange(count)))[1:]

"""Spells out the totals that have columns of their own, so that each limit on one is a sum over steps."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.assembler import entries
from hubdsl.compiler.program import Program
from hubdsl.compiler.roles import Seam
from hubdsl.solvers.problem import Problem
from hubdsl.solving.rolling.reach import column_places, row_places, wraps


@attrs.frozen(eq=False)
class SpeltOut:
    """The program's rows, and after them one for each bound on a total."""

    problem: Problem
    origins: Ints  # for each row its own number, or that of the row that defines its total
    estimates: Ints  # for each row, the total that it defines if steps use that; else −1


def with_entries(problem: Problem, rows: Ints, columns: Ints, values: Floats, **bounds: Floats) -> Problem:
    """The problem with other rows, given as entries in any order, a `row_lower` and a `row_upper`."""
    if len(rows):
        rows, columns, values = entries(Affine(((columns[None, :], values[None, :]),)), rows[None, :])
    lower, upper = bounds["row_lower"], bounds["row_upper"]
    starts = np.concatenate(([0], np.cumsum(np.bincount(rows, minlength=len(lower)))))
    return attrs.evolve(
        problem, row_start=starts, entry_col=columns, entry_value=values, row_lower=lower, row_upper=upper
    )


def spell_out_totals(program: Program) -> SpeltOut:
    problem, defining = program.problem, _defining_rows(program)
    if not np.any(defining >= 0):
        return SpeltOut(problem, np.arange(problem.rows), np.full(problem.rows, -1))
    problem, origins = _with_bounds_as_rows(problem, defining)
    (own, is_sum), begins = row_places(program), column_places(program).first
    while True:  # once for each level of totals inside totals
        row, column = problem.entry_row(), problem.entry_col
        is_use = (defining[column] >= 0) & (defining[column] != row)
        is_due = is_use & is_sum[origins[row]] & ~wraps(own.last[origins[row]], begins[column])
        if not is_due.any():
            break
        problem = _substituted(problem, np.flatnonzero(is_due), defining)
    estimates = np.full(problem.rows, -1)
    estimates[defining[column[is_use]]] = column[is_use]
    return SpeltOut(problem, origins, estimates)


def _defining_rows(program: Program) -> Ints:
    """For each column the row that defines it as a total, or −1."""
    defining = np.full(program.problem.columns, -1)
    totals = {each.name: each.index for each in program.column_blocks if each.seam is Seam.TOTAL}
    for rows in (each for each in program.row_blocks if each.seam is Seam.TOTAL):
        defining[totals[rows.name][rows.index >= 0]] = rows.index[rows.index >= 0]
    return defining


def _with_bounds_as_rows(problem: Problem, defining: Ints) -> tuple[Problem, Ints]:
    lower, upper, is_total = problem.col_lower, problem.col_upper, defining >= 0
    floors = np.flatnonzero(is_total & np.isfinite(lower))
    caps = np.flatnonzero(is_total & np.isfinite(upper) & (lower < upper))
    columns, is_equation = np.concatenate((floors, caps)), lower[floors] == upper[floors]
    longer = with_entries(
        problem,
        np.concatenate((problem.entry_row(), problem.rows + np.arange(len(columns)))),
        np.concatenate((problem.entry_col, columns)),
        np.concatenate((problem.entry_value, np.ones(len(columns)))),
        row_lower=np.concatenate((problem.row_lower, lower[floors], np.full(len(caps), -np.inf))),
        row_upper=np.concatenate(
            (problem.row_upper, np.where(is_equation, upper[floors], np.inf), upper[caps])
        ),
    )
    free = attrs.evolve(
        longer, col_lower=np.where(is_total, -np.inf, lower), col_upper=np.where(is_total, np.inf, upper)
    )
    return free, np.concatenate((np.arange(problem.rows), defining[columns]))


def _substituted(problem: Problem, uses: Ints, defining: Ints) -> Problem:
    """From the row of each of these entries, as much of its total's definition is taken as cancels it."""
    row, column, value = problem.entry_row(), problem.entry_col, problem.entry_value
    slopes, is_own = np.ones(problem.columns), defining[column] == row
    slopes[column[is_own]] = value[is_own]
    factors, definitions = value[uses] / slopes[column[uses]], defining[column[uses]]
    lengths = np.diff(problem.row_start)[definitions]
    copied = np.arange(lengths.sum()) + np.repeat(
        problem.row_start[definitions + 1] - np.cumsum(lengths), lengths
    )
    moved = np.bincount(row[uses], factors * problem.row_upper[definitions], problem.rows)
    return with_entries(
        problem,
        np.concatenate((row, np.repeat(row[uses], lengths))),
        np.concatenate((column, column[copied])),
        np.concatenate((value, -np.repeat(factors, lengths) * value[copied])),
        row_lower=problem.row_lower - moved,
        row_upper=problem.row_upper - moved,
    )

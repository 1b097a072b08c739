"""Changed copies of a Problem, and questions about its matrix."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem

NO_PAIRS = np.empty((0, 2), dtype=np.int64)


def _extended(values: NDArray, more: ArrayLike, count: int) -> NDArray:
    return np.concatenate([values, np.broadcast_to(np.asarray(more, dtype=values.dtype), count)])


def with_binaries(problem: Problem, steps: Ints) -> Problem:
    count = len(steps)
    return attrs.evolve(
        problem,
        cost=_extended(problem.cost, 0, count),
        col_lower=_extended(problem.col_lower, 0, count),
        col_upper=_extended(problem.col_upper, 1, count),
        integer=_extended(problem.integer, True, count),
        col_step=_extended(problem.col_step, steps, count),
        col_typical=_extended(problem.col_typical, 1, count),
    )


def with_offset_as_column(problem: Problem) -> Problem:
    """One more column, fixed at 1, carries the objective's constant."""
    longer = with_fixed(with_binaries(problem, np.array([WHOLE_HORIZON])), np.array([problem.columns]), 1)
    integer, cost = np.append(problem.integer, False), np.append(problem.cost, problem.offset)
    return attrs.evolve(longer, integer=integer, cost=cost, offset=0.0)


def with_rows(problem: Problem, columns: Ints, values: Floats, upper: ArrayLike) -> Problem:
    """Append the rows Σ values[i, k]·x[columns[i, k]] <= upper[i]."""
    count, present = len(columns), values != 0
    ends = problem.row_start[-1] + np.cumsum(present.sum(axis=1))
    return attrs.evolve(
        problem,
        row_lower=_extended(problem.row_lower, -np.inf, count),
        row_upper=_extended(problem.row_upper, upper, count),
        row_start=np.concatenate([problem.row_start, ends]),
        entry_col=np.concatenate([problem.entry_col, columns[present]]),
        entry_value=np.concatenate([problem.entry_value, values[present]]),
    )


def only_entries(problem: Problem, kept: Mask) -> Problem:
    if kept.all():
        return problem
    return attrs.evolve(
        problem,
        row_start=np.concatenate([[0], np.cumsum(kept)])[problem.row_start],
        entry_col=problem.entry_col[kept],
        entry_value=problem.entry_value[kept],
    )


def only_rows(problem: Problem, kept: Mask) -> Problem:
    if kept.all():
        return problem
    lengths = np.diff(problem.row_start)
    entries = np.repeat(kept, lengths)
    return attrs.evolve(
        problem,
        row_lower=problem.row_lower[kept],
        row_upper=problem.row_upper[kept],
        row_start=np.concatenate([[0], np.cumsum(lengths[kept])]),
        entry_col=problem.entry_col[entries],
        entry_value=problem.entry_value[entries],
    )


def with_fixed(problem: Problem, columns: Ints, values: ArrayLike) -> Problem:
    lower, upper = problem.col_lower.copy(), problem.col_upper.copy()
    lower[columns] = upper[columns] = values
    return attrs.evolve(problem, col_lower=lower, col_upper=upper)


def relaxed(problem: Problem) -> Problem:
    return attrs.evolve(problem, integer=np.zeros(problem.columns, dtype=bool), exclusive=NO_PAIRS)


def without_cost(problem: Problem) -> Problem:
    return attrs.evolve(problem, cost=np.zeros(problem.columns), offset=0.0)


def row_maxima(problem: Problem, values: Floats) -> Floats:
    """The greatest of each row's non-negative `values`, which are given by entry."""
    maxima = np.zeros(problem.rows)
    filled = np.diff(problem.row_start) > 0
    if filled.any():
        maxima[filled] = np.maximum.reduceat(values, problem.row_start[:-1][filled])
    return maxima


def binaries(problem: Problem) -> Mask:
    return problem.integer & (problem.col_lower >= 0) & (problem.col_upper <= 1)


def row_sums(problem: Problem, values: Floats) -> Floats:
    """The sum of each row's `values`, which are given by entry."""
    return np.bincount(problem.entry_row(), values, minlength=problem.rows).astype(np.float64)


def broken_rows(problem: Problem, x: Floats, tolerance: float) -> Mask:
    """The rows of a scaled problem that x misses, relative to the size of their terms."""
    terms = problem.entry_value * x[problem.entry_col]
    # A big M and the bound that it cancels must not swallow the other terms.
    whole = problem.integer[problem.entry_col]
    fixed, rest = row_sums(problem, terms * whole), np.where(whole, 0.0, terms)
    activity = row_sums(problem, rest)
    excess = np.maximum(problem.row_lower - fixed - activity, activity - (problem.row_upper - fixed))
    return np.asarray(excess > tolerance * np.maximum(row_sums(problem, np.abs(rest)), 1.0))


def satisfies(problem: Problem, x: Floats, tolerance: float) -> bool:
    """Whether x keeps to the bounds and rows of a scaled problem."""
    excess = np.maximum(problem.col_lower - x, x - problem.col_upper)
    within = (excess <= tolerance * np.maximum(np.abs(x), 1)).all()
    return bool(within and not broken_rows(problem, x, tolerance).any())

"""Cut a subproblem out of a Problem, in time proportional to the subproblem's size."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.edit import NO_PAIRS
from hubdsl.solvers.problem import Problem


def totals(group: Ints, values: Floats, groups: int) -> Floats:
    """The sum of the values in each group."""
    return np.bincount(group, values, minlength=groups).astype(np.float64, copy=False)


def entries_of(problem: Problem, rows: Ints) -> tuple[Ints, Ints]:
    """The entries of these rows, and for each the position of its row in `rows`."""
    return _ranges(problem.row_start[rows], problem.row_start[rows + 1])


def _ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """All numbers of these ranges, and for each the position of its range."""
    counts = stops - starts
    position = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(position)) + (stops - np.cumsum(counts))[position], position


def positions(ordered: Ints, wanted: Ints) -> Ints:
    """Where each wanted index stands in the sorted array, or -1."""
    if not len(ordered):
        return np.full(wanted.shape, -1)
    found = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.where(ordered[found] == wanted, found, -1)


def part(problem: Problem, rows: Ints, cols: Ints, cost: Floats, others: Floats | None = None) -> Problem:
    """These rows over these (sorted) columns, with all other columns held at their values in `others`.

    The offset and the squares are left out.
    """
    entries, position = entries_of(problem, rows)
    col, value = problem.entry_col[entries], problem.entry_value[entries]
    place = positions(cols, col)
    kept = place >= 0
    held = np.zeros(len(rows))
    if others is not None:
        held = totals(position[~kept], value[~kept] * others[col[~kept]], len(rows))
    counts = np.bincount(position[kept], minlength=len(rows))
    return Problem(
        cost=cost,
        offset=0.0,
        col_lower=problem.col_lower[cols],
        col_upper=problem.col_upper[cols],
        integer=problem.integer[cols],
        col_step=problem.col_step[cols],
        col_typical=problem.col_typical[cols],
        row_lower=problem.row_lower[rows] - held,
        row_upper=problem.row_upper[rows] - held,
        row_start=np.concatenate([[0], np.cumsum(counts)]),
        entry_col=place[kept],
        entry_value=value[kept],
        hours=problem.hours,
        exclusive=_pairs_among(problem.exclusive, cols),
    )


def _pairs_among(pairs: Ints, cols: Ints) -> Ints:
    """The pairs within `cols`, renumbered. `pairs` is sorted by its first column."""
    found = np.searchsorted(pairs[:, 0], cols), np.searchsorted(pairs[:, 0], cols, side="right")
    places = positions(cols, pairs[_ranges(*found)[0]])
    return places[(places >= 0).all(axis=1)]


def masked_part(problem: Problem, has_row: Mask, has_column: Mask) -> Problem:
    """The `part` of these rows and columns, with their own costs, and their pairs and squares in order."""
    columns = np.flatnonzero(has_column)
    unpaired = attrs.evolve(problem, exclusive=NO_PAIRS)  # its pairs need not be sorted
    exclusive, squares = (
        positions(columns, pairs[has_column[pairs].all(axis=1)])
        for pairs in (problem.exclusive, problem.squares)
    )
    subproblem = part(unpaired, np.flatnonzero(has_row), columns, problem.cost[columns])
    return attrs.evolve(subproblem, exclusive=exclusive, squares=squares)

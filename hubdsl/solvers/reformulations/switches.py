"""Rows that a binary switches off with a big M.

Each is read as  rest <= closed + Σ M·open,  where `open` is the binary or its complement.
"""

from __future__ import annotations

import functools

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.edit import binaries, only_entries, row_maxima
from hubdsl.solvers.problem import NO_LIMIT, WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations.bounds import (
    greatest_terms,
    propagated,
    with_margin,
    with_partners_at_zero,
)
from hubdsl.solvers.reformulations.scaling import row_references

# Both are ratios of M to the other entries of its scaled row.
LARGE = 32.0  # worth tightening
UNSAFE = 1e4  # a binary within the solver's tolerance of zero would let a real flow through


@attrs.frozen(eq=False)
class Switches:
    """The arrays have one element for each big M of `problem`."""

    problem: Problem
    entries: Ints
    rows: Ints
    sign: Floats  # 1 in a row with an upper bound, −1 in one with a lower
    closed: Floats
    reference: Floats  # the size of the row's other entries

    def __len__(self) -> int:
        return len(self.entries)

    @property
    def columns(self) -> Ints:
        return self.problem.entry_col[self.entries]

    @property
    def sizes(self) -> Floats:
        return np.abs(self.problem.entry_value[self.entries])

    @property
    def opens_at(self) -> Mask:
        """The value of the binary that switches the row off."""
        return np.asarray(self.sign * self.problem.entry_value[self.entries] < 0)

    def resized(self, sizes: Floats) -> Problem:
        values = self.problem.entry_value.copy()
        values[self.entries] = np.copysign(sizes, values[self.entries])
        return attrs.evolve(self._bounded(sizes * ~self.opens_at), entry_value=values)

    def removed(self) -> Problem:
        """The problem with no M: exact where the binary is fixed, and a relaxation where it is not."""
        lower, upper = self.problem.col_lower[self.columns], self.problem.col_upper[self.columns]
        may_open = np.where(self.opens_at, upper > 0, lower < 1)
        allowances = np.where(self.sizes < NO_LIMIT, self.sizes, np.inf)
        return only_entries(self._bounded(np.where(may_open, allowances, 0.0)), self._others())

    def closed_for_good(self) -> Problem:
        """The problem with every row switched on."""
        return only_entries(self._bounded(np.zeros(len(self))), self._others())

    def tightened(self, bounds: Problem) -> Problem:
        """The problem with each M no greater than the columns' `bounds` make necessary."""
        entries, signs = self._rest()
        columns, values = self.problem.entry_col[entries], signs * self.problem.entry_value[entries]
        terms = greatest_terms(values, bounds.col_lower[columns], bounds.col_upper[columns])
        needed = with_margin((self._sum(entries, terms) - self.closed) / self.reference) * self.reference
        return self.resized(np.minimum(self.sizes, needed))

    def used(self, x: Floats) -> Floats:
        """How much of each M the solution needs."""
        entries, signs = self._rest()
        terms = signs * self.problem.entry_value[entries] * x[self.problem.entry_col[entries]]
        return self._sum(entries, terms) - self.closed

    def unlimited_columns(self, bounds: Problem) -> tuple[Ints, Floats]:
        """The columns whose `bounds` keep the Ms unsafe, sizes first, and the direction in which they do."""
        entries, signs = self._rest()
        columns, values = self.problem.entry_col[entries], signs * self.problem.entry_value[entries]
        reach = np.where(values > 0, bounds.col_upper[columns], -bounds.col_lower[columns])
        blamed = reach >= min(UNSAFE / 4, reach.max(initial=0))
        found = np.unique(np.column_stack([columns, np.sign(values).astype(np.int64)])[blamed], axis=0)
        found = found[np.argsort(self.problem.col_step[found[:, 0]] != WHOLE_HORIZON, kind="stable")]
        return found[:, 0], found[:, 1].astype(np.float64)

    def _others(self) -> Mask:
        others = np.ones(len(self.problem.entry_col), dtype=bool)
        others[self.entries] = False
        return others

    def _rest(self) -> tuple[Ints, Floats]:
        signs = np.zeros(self.problem.rows)
        signs[self.rows] = self.sign
        signs = signs[self.problem.entry_row()] * self._others()
        return np.flatnonzero(signs), signs[signs != 0]

    def _sum(self, entries: Ints, terms: Floats) -> Floats:
        totals = np.bincount(self.problem.entry_row()[entries], terms, self.problem.rows)
        return totals[self.rows].astype(np.float64)

    def _bounded(self, allowances: Floats) -> Problem:
        limits = self.closed + self._sum(self.entries, allowances)
        lower, upper = self.problem.row_lower.copy(), self.problem.row_upper.copy()
        upper[self.rows[self.sign > 0]] = limits[self.sign > 0]
        lower[self.rows[self.sign < 0]] = -limits[self.sign < 0]
        return attrs.evolve(self.problem, row_lower=lower, row_upper=upper)


def find_switches(problem: Problem, ratio: float) -> Switches:
    """The Ms of a scaled problem that are more than `ratio` times the rest of their rows."""
    sizes = np.abs(problem.entry_value)
    entries = np.flatnonzero(binaries(problem)[problem.entry_col] & (sizes > ratio / 2))
    if not len(entries):
        return Switches(problem, entries, entries, np.empty(0), np.empty(0), np.empty(0))
    references, rows = row_references(problem, sizes), problem.entry_row()[entries]
    one_sided = np.isinf(problem.row_lower) != np.isinf(problem.row_upper)
    big = one_sided[rows] & (sizes[entries] > ratio * references[rows])
    entries, rows = entries[big], rows[big]
    sign = np.where(np.isinf(problem.row_lower[rows]), 1.0, -1.0)
    limits = np.where(sign > 0, problem.row_upper[rows], -problem.row_lower[rows])
    closed = (
        limits - np.bincount(rows, np.maximum(sign * problem.entry_value[entries], 0), problem.rows)[rows]
    )
    # A budget or a minimum load has large entries too, but stays large with its binaries closed.
    greatest = row_maxima(problem, sizes)[rows]
    real = (np.abs(closed) < greatest / 2) | (greatest >= NO_LIMIT)
    return Switches(problem, entries[real], rows[real], sign[real], closed[real], references[rows[real]])


def are_safe(pair_limits: Floats) -> Mask:
    """The exclusive pairs whose limits can serve as big Ms."""
    return np.asarray((pair_limits < UNSAFE / 10).all(axis=1))


class ImpliedBounds:
    """What the rows of a scaled problem imply for its Ms. That takes long, so it waits until it is needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @functools.cached_property
    def _bounds(self) -> Problem:
        problem = self._problem
        is_wide = (problem.col_upper[problem.exclusive] > LARGE).any(axis=1)
        return (
            with_partners_at_zero(problem, problem.exclusive[is_wide])
            if is_wide.any()
            else propagated(problem)
        )

    def tightened(self) -> Problem:
        """The problem with its Ms as small as its rows allow."""
        switches = find_switches(self._problem, LARGE)
        return switches.tightened(self._bounds) if len(switches) else self._problem

    @functools.cached_property
    def pair_limits(self) -> Floats:
        """The Ms that the exclusive pairs need: on each column, while its partner is zero."""
        pairs = self._problem.exclusive
        limits = self._problem.col_upper[pairs]
        return (
            np.minimum(limits, with_margin(self._bounds.col_upper[pairs]))
            if (limits > LARGE).any()
            else limits
        )

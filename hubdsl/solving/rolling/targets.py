"""What a window aims for on behalf of the steps beyond it, and how near it can come."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.edit import row_maxima, row_sums
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations.bounds import greatest_terms
from hubdsl.solving.rolling.reach import rows_with
from hubdsl.solving.rolling.totals import with_entries


@attrs.frozen(eq=False)
class Leeway:
    """By row: how much less and how much more the later steps could add than the window counts on."""

    less: Floats
    more: Floats

    @property
    def rows(self) -> Ints:
        return np.flatnonzero((self.less > 0) | (self.more > 0))


def left_to_later_steps(
    part: Problem, settled: Floats, is_open: Mask, is_later: Mask, bounds: Problem
) -> tuple[Floats, Leeway]:
    """What the window counts on the later steps to add to each row.

    Of an upper limit that is nothing. What is still owed is shared in proportion to what the steps can give.
    Neither goes beyond what the `bounds` of their columns allow. The masks pick the entries of the steps.
    """
    row, value = part.entry_row(), part.entry_value
    lower, upper = bounds.col_lower[part.entry_col], bounds.col_upper[part.entry_col]
    most = row_sums(part, np.where(is_later, greatest_terms(value, lower, upper), 0.0))
    least = -row_sums(part, np.where(is_later, greatest_terms(-value, lower, upper), 0.0))
    need = np.clip(0.0, part.row_lower, part.row_upper)
    helping = np.where(need[row] < 0, -value, value)
    can_give = np.maximum(greatest_terms(helping, lower, upper), 0.0)
    can_give = np.where(np.isfinite(can_give), can_give, np.abs(value) * bounds.col_typical[part.entry_col])
    now, later = row_sums(part, can_give * is_open), row_sums(part, can_give * is_later)
    owed = np.sign(need) * np.maximum(np.sign(need) * (need - settled), 0.0)
    counted_on = owed * later / np.where(later > 0, now + later, 1.0)
    is_count = ~rows_with(part, ~part.integer[part.entry_col] | (value % 1 != 0))
    counted_on = np.clip(np.where(is_count, np.round(counted_on), counted_on), least, most)
    return counted_on, Leeway(counted_on - least, most - counted_on)


def with_misses(problem: Problem, leeway: Leeway) -> Problem:
    """The problem of missing the targets by least. Its last columns are the misses, down and then up."""
    rows, count = np.tile(leeway.rows, 2), 2 * len(leeway.rows)
    sizes = row_maxima(problem, np.abs(problem.entry_value) * problem.col_typical[problem.entry_col])[rows]
    sizes = np.where(sizes > 0, sizes, 1.0)
    wider = attrs.evolve(
        problem,
        cost=np.concatenate((np.zeros(problem.columns), 1 / sizes)),
        col_lower=np.concatenate((problem.col_lower, np.zeros(count))),
        col_upper=np.concatenate((problem.col_upper, leeway.less[leeway.rows], leeway.more[leeway.rows])),
        integer=np.concatenate((problem.integer, np.zeros(count, dtype=bool))),
        col_step=np.concatenate((problem.col_step, np.full(count, len(problem.hours) - 1))),
        col_typical=np.concatenate((problem.col_typical, sizes)),
    )
    return with_entries(
        wider,
        np.concatenate((problem.entry_row(), rows)),
        np.concatenate((problem.entry_col, problem.columns + np.arange(count))),
        np.concatenate((problem.entry_value, np.repeat([-1.0, 1.0], count // 2))),
        row_lower=problem.row_lower,
        row_upper=problem.row_upper,
    )


def within_reach(problem: Problem, leeway: Leeway, x: Floats) -> Problem:
    """The problem with its targets moved as far as a solution of `with_misses` has missed them."""
    rows, reached = leeway.rows, problem.activity(x[: problem.columns])
    lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
    lower[rows], upper[rows] = np.minimum(lower, reached)[rows], np.maximum(upper, reached)[rows]
    return attrs.evolve(problem, row_lower=lower, row_upper=upper)

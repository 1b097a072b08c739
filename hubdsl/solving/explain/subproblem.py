"""Relaxations of a hub's program that remember where their rows come from."""

from __future__ import annotations

from collections.abc import Collection

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.connected import connected_columns
from hubdsl.solvers.edit import NO_PAIRS
from hubdsl.solvers.problem import NO_LIMIT, Problem
from hubdsl.solvers.subproblem import masked_part

NO_RULE = -1


@attrs.frozen(eq=False)
class Subproblem:
    """A relaxation of the hub's program: if it is infeasible, so is the hub."""

    problem: Problem  # its cost is 1 on the columns that move energy in time without loss, else 0
    rows: Ints  # their numbers in the whole program
    row_rule: Ints
    is_balance: Mask
    pair_rule: Ints
    integer_rule: Ints  # by column: the rule that makes it whole

    @property
    def size(self) -> int:
        return len(self.problem.entry_col)

    def rules(self) -> list[int]:
        numbers = np.concatenate([self.row_rule, self.pair_rule, self.integer_rule[self.problem.integer]])
        return np.unique(numbers[numbers != NO_RULE]).tolist()

    def only(self, kept: Mask) -> Subproblem:
        """These rows, and the columns that they hold."""
        problem = self.problem
        used = np.zeros(problem.columns, dtype=bool)
        used[problem.entry_col[np.repeat(kept, np.diff(problem.row_start))]] = True
        smaller = attrs.evolve(masked_part(problem, kept, used), offset=problem.offset)
        paired = used[problem.exclusive].all(axis=1)
        by_row = self.rows[kept], self.row_rule[kept], self.is_balance[kept]
        return Subproblem(smaller, *by_row, self.pair_rule[paired], self.integer_rule[used])

    def without(self, rules: Collection[int]) -> Subproblem:
        """Without these rules. A dropped balance keeps its lower side: it may spill, but not create."""
        if not rules:
            return self
        dropped, paired = np.isin(self.row_rule, list(rules)), ~np.isin(self.pair_rule, list(rules))
        problem = attrs.evolve(
            self.problem,
            row_upper=np.where(dropped, np.inf, self.problem.row_upper),
            exclusive=self.problem.exclusive[paired],
            integer=self.problem.integer & ~np.isin(self.integer_rule, list(rules)),
        )
        row_rule = np.where(dropped, NO_RULE, self.row_rule)
        subproblem = attrs.evolve(self, problem=problem, row_rule=row_rule, pair_rule=self.pair_rule[paired])
        return subproblem.only((~dropped | self.is_balance) & ~opened_rows(problem))

    def continuous(self) -> Subproblem:
        """The LP relaxation. If there are no integers, the columns keep their places."""
        integer = np.zeros_like(self.problem.integer)
        problem = attrs.evolve(self.problem, integer=integer, exclusive=NO_PAIRS)
        subproblem = attrs.evolve(self, problem=problem, pair_rule=self.pair_rule[:0])
        return subproblem.only(~opened_rows(problem)) if self.problem.integer.any() else subproblem

    def within(self, steps: Mask) -> Mask:
        """The rows that hold no column of any other step."""
        problem = self.problem
        is_outside = ~np.append(steps, True)[problem.col_step]  # WHOLE_HORIZON picks the last
        outside = np.concatenate([[0], np.cumsum(is_outside[problem.entry_col])])
        return np.asarray(np.diff(outside[problem.row_start]) == 0)

    def loosened(self, misses: Floats) -> Subproblem:
        """`misses` says for each row of the whole program how far it may go above its bound, or below."""
        own, problem = misses[self.rows], self.problem
        lower, upper = problem.row_lower + np.minimum(own, 0), problem.row_upper + np.maximum(own, 0)
        return attrs.evolve(self, problem=attrs.evolve(problem, row_lower=lower, row_upper=upper))

    def around(self, row: int) -> Subproblem:
        """The rows that are connected with this row of the whole program."""
        problem, is_seed = self.problem, self.rows == row
        filled = np.diff(problem.row_start) > 0
        labels = connected_columns(problem, np.zeros(problem.columns, dtype=bool), problem.squares)
        of_row = np.full(problem.rows, -1)
        of_row[filled] = labels[problem.entry_col[problem.row_start[:-1][filled]]]
        return self.only(is_seed | (filled & np.isin(of_row, of_row[is_seed])))


def opened_rows(problem: Problem) -> Mask:
    """The big-M rows with an unlimited M and a relaxed binary, which constrain nothing."""
    is_open = (np.abs(problem.entry_value) > NO_LIMIT / 10) & ~problem.integer[problem.entry_col]
    opened = np.zeros(problem.rows, dtype=bool)
    opened[np.searchsorted(problem.row_start, np.flatnonzero(is_open), side="right") - 1] = True
    return opened

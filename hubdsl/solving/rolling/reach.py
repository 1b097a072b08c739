"""The steps over which each row and column of a program matters."""

from __future__ import annotations

from collections.abc import Iterable

import attrs
import numpy as np

from hubdsl.arrays import Ints, Mask
from hubdsl.compiler.program import Block, Program
from hubdsl.compiler.roles import Seam
from hubdsl.model.linear import Extent
from hubdsl.solvers.problem import Problem

_UNPLACED = -1


@attrs.frozen(eq=False)
class StepRange:
    """The first and the last step of each row, or of each column."""

    first: Ints
    last: Ints

    @classmethod
    def of(cls, blocks: Iterable[Block], count: int) -> StepRange:
        """That of its step or its group. One of the whole horizon is left unplaced."""
        first, last = np.full(count, _UNPLACED), np.full(count, _UNPLACED)
        for block in (block for block in blocks if block.extent == Extent.STEP):
            numbers, steps = block.index[block.index >= 0], np.nonzero(block.index >= 0)[1]
            first[numbers] = block.per.firsts[block.per.number[steps]] if block.per else steps
            last[numbers] = block.per.lasts[block.per.number[steps]] if block.per else steps
        return cls(first, last)


@attrs.frozen(eq=False)
class Reach:
    """A window holds the columns that it has seen and that are not settled, and the rows that have begun."""

    columns: StepRange
    rows: StepRange
    seen_from: Ints  # a column's first step, or in a ring that of the first row that refers to it
    settled_after: Ints  # once this step is kept, a column keeps its value
    is_revisable: Mask  # columns of many steps, and running maxima: they stay open while a row needs them
    is_sum: Mask  # rows of many steps, which a window's end may cut
    needed_until: Ints  # the last step at which a row has a column that is not settled


def numbers_with(blocks: Iterable[Block], seam: Seam, count: int) -> Mask:
    """Which of so many rows or columns have this rule."""
    found = np.zeros(count, dtype=bool)
    for block in (block for block in blocks if block.seam is seam):
        found[block.index[block.index >= 0]] = True
    return found


def rows_with(problem: Problem, entries: Mask) -> Mask:
    """The rows that have one of these entries."""
    return np.bincount(problem.entry_row()[entries], minlength=problem.rows) > 0


def _of_many_steps(blocks: Iterable[Block], count: int) -> Mask:
    found = np.zeros(count, dtype=bool)
    for block in (block for block in blocks if block.per or block.extent != Extent.STEP):
        found[block.index[block.index >= 0]] = True
    return found


def row_places(program: Program) -> tuple[StepRange, Mask]:
    """Each row's own step or group, and whether it is a row of many steps."""
    blocks, count = program.row_blocks, program.problem.rows
    is_gathered = numbers_with(blocks, Seam.IN_EVERY_WINDOW, count)
    return StepRange.of(blocks, count), is_gathered | _of_many_steps(blocks, count)


def column_places(program: Program) -> StepRange:
    own, last = StepRange.of(program.column_blocks, program.problem.columns), len(program.problem.hours) - 1
    return StepRange(np.maximum(own.first, 0), np.where(own.last == _UNPLACED, last, own.last))


def wraps(row_last: Ints, column_first: Ints) -> Mask:
    """For each entry, whether its row reaches round the horizon's start to a column at its end."""
    return (row_last != _UNPLACED) & (column_first > row_last)


def reach_of(program: Program, problem: Problem, origins: Ints) -> Reach:
    """`problem` has the program's columns, and each of its rows stands where the row in `origins` does."""
    steps, row, column = len(problem.hours), problem.entry_row(), problem.entry_col
    columns, (own, is_sum) = column_places(program), row_places(program)
    first, last, is_sum = own.first[origins], own.last[origins], is_sum[origins]
    seen_from, is_wrapped = columns.first.copy(), wraps(last[row], columns.first[column])
    np.minimum.at(seen_from, column[is_wrapped], first[row[is_wrapped]])
    earliest, latest = np.full(problem.rows, steps - 1), np.zeros(problem.rows, dtype=np.int64)
    np.minimum.at(earliest, row, seen_from[column])
    np.maximum.at(latest, row, columns.last[column])
    is_gathered = numbers_with(program.row_blocks, Seam.IN_EVERY_WINDOW, program.problem.rows)[origins]
    first = np.where(first == _UNPLACED, earliest, np.where(is_gathered, np.minimum(first, earliest), first))
    last = np.where(last == _UNPLACED, np.maximum(latest, first), last)
    is_maximum = numbers_with(program.column_blocks, Seam.RUNNING_MAXIMUM, problem.columns)
    is_revisable = is_maximum | _of_many_steps(program.column_blocks, problem.columns)
    is_revisable &= ~numbers_with(program.column_blocks, Seam.DECIDED_AHEAD, problem.columns)
    last_use = columns.last.copy()
    np.maximum.at(last_use, column, last[row])
    for pairs in (problem.squares, problem.exclusive):
        np.maximum.at(last_use, pairs, last_use[pairs[:, ::-1]])
    settled_after, needed_until = np.where(is_revisable, last_use, seen_from), last.copy()
    np.maximum.at(needed_until, row, settled_after[column])
    return Reach(
        columns, StepRange(first, last), seen_from, settled_after, is_revisable, is_sum, needed_until
    )

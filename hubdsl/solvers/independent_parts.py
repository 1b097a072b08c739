"""Solve the independent parts of a MILP apart, such as scenarios that share no decision.

One branch-and-bound tree for all parts is the product of their own trees.
"""

from __future__ import annotations

import time
from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.connected import connected_columns
from hubdsl.solvers.edit import NO_PAIRS
from hubdsl.solvers.gap_sharing import MOST_PASSES, SumOfParts, better_pass, rough_gap
from hubdsl.solvers.outcome import Control, Outcome, Progress
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import masked_part

Solver = Callable[[Problem, Control, Floats | None], Outcome]

_LEAST_INTEGERS = 16  # smaller parts are solved several at a time


def independent_parts(problem: Problem) -> list[Ints]:
    """The columns of each block; none if the problem is connected. No row may be empty."""
    if problem.integer.sum() < 2 * _LEAST_INTEGERS:
        return []
    labels = connected_columns(problem, np.zeros(problem.columns, dtype=bool), NO_PAIRS)
    integers = np.bincount(labels, problem.integer).astype(np.int64)
    before = np.minimum(np.cumsum(integers) - integers, integers.sum() - _LEAST_INTEGERS)
    block = np.where(integers > 0, before // _LEAST_INTEGERS, 0)[labels]
    order = np.argsort(block, kind="stable")
    blocks = np.split(order, np.flatnonzero(np.diff(block[order])) + 1)
    return blocks if len(blocks) > 1 else []


def solve_apart(
    problem: Problem, blocks: list[Ints], solve: Solver, control: Control, start: Floats | None
) -> Outcome:
    """Solve each block by itself, until their sum is within the gap."""
    parts, quiet = [_part(problem, columns) for columns in blocks], attrs.evolve(control, progress=None)
    found, gap = [], rough_gap(control.gap)
    for part, columns in zip(parts, blocks, strict=True):
        rough = attrs.evolve(quiet, gap=gap)
        found.append(solve(part, rough, None if start is None else start[columns]))
        if found[-1].status in ("infeasible", "stopped"):
            return Outcome(found[-1].status)
    if any(outcome.x is None for outcome in found):
        return Outcome("unbounded")

    def total() -> SumOfParts:
        return SumOfParts.of([[outcome] for outcome in found], [problem.offset])

    for _ in range(MOST_PASSES - 1):
        if total().is_within(control.gap):
            break
        gap, unfinished = total().next_pass(control.gap, gap)
        for done, index in enumerate(unfinished):
            control.report(Progress("solving", *total().first_goal()))
            deadline = time.monotonic() + control.seconds_left() / (len(unfinished) - done)
            new = solve(parts[index], attrs.evolve(quiet, gap=gap, deadline=deadline), found[index].x)
            [found[index]] = better_pass([found[index]], [new])
    x = np.empty(problem.columns)
    for columns, outcome in zip(blocks, found, strict=True):
        x[columns] = outcome.x
    return Outcome("optimal" if total().is_within(control.gap) else "feasible", x, *total().first_goal())


def _part(problem: Problem, columns: Ints) -> Problem:
    has_column = np.zeros(problem.columns, dtype=bool)
    has_column[columns] = True
    has_row = has_column[problem.entry_col[problem.row_start[:-1]]]
    return masked_part(attrs.evolve(problem, exclusive=NO_PAIRS), has_row, has_column)

"""Solve the independent parts of a MILP apart, such as scenarios that share no decision.

In one tree their choices multiply; apart they only add up.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.edit import NO_PAIRS, connected_columns, independent_part
from hubdsl.solvers.outcome import Control, Outcome, Progress
from hubdsl.solvers.problem import Problem

Solver = Callable[[Problem, Control, Floats | None], Outcome]

_LEAST_INTEGERS = 16  # smaller parts are solved several at a time
_FIRST_GAP = 0.02
_MOST_PASSES = 6


def independent_parts(problem: Problem) -> list[Ints]:
    """The columns of each block; none if the problem is all of a piece. No row may be empty."""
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
    """A rough pass first, so that a stopped search has a solution for every block."""
    parts, quiet = [_part(problem, columns) for columns in blocks], attrs.evolve(control, progress=None)
    found = []
    for part, columns in zip(parts, blocks, strict=True):
        rough = attrs.evolve(quiet, gap=max(control.gap, _FIRST_GAP))
        found.append(solve(part, rough, None if start is None else start[columns]))
        if found[-1].status in ("infeasible", "stopped"):
            return Outcome(found[-1].status)
    if any(outcome.x is None for outcome in found):
        return Outcome("unbounded")

    def totals() -> tuple[float, float]:
        return problem.offset + sum(f.objective for f in found), problem.offset + sum(f.bound for f in found)

    for _ in range(_MOST_PASSES):
        objective, bound = totals()
        allowed = max(control.gap * abs(objective), 1e-9 * len(parts))
        if objective - bound <= allowed:
            break
        share = 0.95 * allowed / len(parts)
        unfinished = [index for index, f in enumerate(found) if f.objective - f.bound > share]
        for done, index in enumerate(unfinished):
            control.report(Progress("solving", *totals()))
            old, deadline = found[index], time.monotonic() + control.seconds_left() / (len(unfinished) - done)
            gap = share / max(abs(old.objective), abs(old.bound), 1e-9) if math.isfinite(old.bound) else 0
            new = solve(parts[index], attrs.evolve(quiet, gap=gap, deadline=deadline), old.x)
            better = new if new.objective <= old.objective else old
            found[index] = attrs.evolve(better, bound=min(better.objective, max(old.bound, new.bound)))
    x = np.empty(problem.columns)
    for columns, outcome in zip(blocks, found, strict=True):
        x[columns] = outcome.x
    objective, bound = totals()
    optimal = objective - bound <= max(control.gap * abs(objective), 1e-9 * len(parts))
    return Outcome("optimal" if optimal else "feasible", x, objective, bound)


def _part(problem: Problem, columns: Ints) -> Problem:
    has_column = np.zeros(problem.columns, dtype=bool)
    has_column[columns] = True
    has_row = has_column[problem.entry_col[problem.row_start[:-1]]]
    return independent_part(attrs.evolve(problem, exclusive=NO_PAIRS), has_column, has_row)

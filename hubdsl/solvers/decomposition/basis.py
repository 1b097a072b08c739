"""A starting basis for a long LP, joined from those of its windows.

Each window is solved without the rows that cross its ends. With the slacks of those rows in the basis, the
windows' bases make a dual feasible basis of the whole: only the seams are left to repair.
"""

from __future__ import annotations

import math
from itertools import pairwise

import attrs
import highspy
import numpy as np
from numpy.typing import NDArray

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.threads import SolverThreads, Verdict
from hubdsl.solvers.decomposition.timeline import Stretch, Timeline, week_length
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import part

DEVEX = {"simplex_dual_edge_weight_strategy": 1}  # steepest edge would first compute a weight for every row
_CHAIN = 9  # windows in a row, each started from the basis of the one before
_FEW_CHAINS = 3

Codes = NDArray[np.int8]
LOWER, BASIC, UPPER, ZERO = range(4)
_STATUS = np.array([highspy.HighsBasisStatus(code) for code in range(4)], dtype=object)


@attrs.define(eq=False)
class Basis:
    cols: Codes
    rows: Codes
    infeasible: bool = False  # a window has no solution, and so the whole has none

    def for_highs(
        self, rows: Ints | slice = slice(None), cols: Ints | slice = slice(None)
    ) -> highspy.HighsBasis:
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = (
            _STATUS[self.cols[cols]].tolist(),
            _STATUS[self.rows[rows]].tolist(),
        )
        basis.alien = False
        return basis


def joined_basis(timeline: Timeline, problem: Problem, workers: SolverThreads, window: int | None) -> Basis:
    """`problem` is the timeline's, with any costs and bounds. Its linking variables are fixed."""
    resting = np.clip(0.0, problem.col_lower, problem.col_upper)
    slack = np.full(problem.rows, BASIC, np.int8)
    basis = Basis(_nearest_bound(resting, problem.col_lower, problem.col_upper), slack)

    def solve(stretch: Stretch, earlier: dict[tuple[int, int], highspy.HighsBasis] | None) -> None:
        """Start from an earlier window of the same shape, or with None from the windows within."""
        rows, cols = timeline.rows_inside(stretch), timeline.cols(stretch)
        subproblem = part(problem, rows, cols, problem.cost[cols], resting)
        if workers.stopped or not len(subproblem.entry_col):
            return
        shape = (subproblem.rows, subproblem.columns)
        solver = _solved(
            subproblem, workers, basis.for_highs(rows, cols) if earlier is None else earlier.get(shape)
        )
        verdict, found = solver.getModelStatus(), solver.getBasis()
        if verdict == Verdict.kInfeasible:
            basis.infeasible = True
        # A window that is unbounded when cut loose keeps its slack basis.
        if verdict in (Verdict.kOptimal, Verdict.kInfeasible) and found.valid:
            codes = basis_of(solver, subproblem)
            basis.cols[cols], basis.rows[rows] = codes.cols, codes.rows
            if earlier is not None:
                earlier[shape] = found

    def solve_chain(seams: list[int]) -> None:
        earlier: dict[tuple[int, int], highspy.HighsBasis] = {}
        for ends in pairwise(seams):
            solve(Stretch(*ends), earlier)
        # A pivot costs more the longer the program, so many seams are best repaired a few at a time.
        if len(chains) > _FEW_CHAINS and not basis.infeasible:
            solve(Stretch(seams[0], seams[-1]), None)

    seams = [*range(0, timeline.steps, window or week_length(timeline)), timeline.steps]
    links = max(_CHAIN, math.isqrt(len(seams)))
    chains = [seams[first : first + links + 1] for first in range(0, len(seams) - 1, links)]
    workers.map(solve_chain, chains)
    return basis


def _solved(subproblem: Problem, workers: SolverThreads, basis: highspy.HighsBasis | None) -> highspy.Highs:
    solver = workers.run(subproblem, lambda solver: basis and solver.setBasis(basis), presolve="off", **DEVEX)
    if basis is not None and solver.getModelStatus() != Verdict.kOptimal:
        return _solved(subproblem, workers, None)
    return solver


def basis_of(solver: highspy.Highs, subproblem: Problem) -> Basis:
    """The basis, read from the solution: highspy gives the statuses only as a list of Python objects."""
    x = np.array(solver.getSolution().col_value[: subproblem.columns])
    cols = _nearest_bound(x, subproblem.col_lower, subproblem.col_upper)
    rows = _nearest_bound(subproblem.activity(x), subproblem.row_lower, subproblem.row_upper)
    basic = solver.getBasicVariables()[1]  # type: ignore[attr-defined]
    cols[basic[(basic >= 0) & (basic < len(cols))]] = BASIC
    rows[-1 - basic[basic < 0]] = BASIC
    return Basis(cols, rows)


def _nearest_bound(values: Floats, lower: Floats, upper: Floats) -> Codes:
    codes = np.where(upper - values < values - lower, UPPER, LOWER).astype(np.int8)
    codes[np.isinf(lower) & np.isinf(upper)] = ZERO
    return codes

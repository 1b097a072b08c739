"""HiGHS, through highspy."""

from __future__ import annotations

import math

import highspy
import numpy as np

from hubdsl.compiler.problem import Floats, Problem
from hubdsl.solve.outcome import Control, Outcome


def load(problem: Problem) -> highspy.Highs:
    """A silent solver that holds the columns and rows of `problem` (not its pairs or squares)."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.passModel(
        problem.columns,
        problem.rows,
        len(problem.entry_col),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        problem.offset,
        problem.cost,
        problem.col_lower,
        problem.col_upper,
        problem.row_lower,
        problem.row_upper,
        problem.row_start.astype(np.int32),
        problem.entry_col.astype(np.int32),
        problem.entry_value,
        problem.integer.astype(np.int32),
    )
    return highs


def run(highs: highspy.Highs, control: Control, *, integer: bool, start: Floats | None = None) -> Outcome:
    if not control.seconds_left():
        return Outcome("stopped", solver="highs")
    highs.setOptionValue("mip_rel_gap", control.gap)
    highs.setOptionValue("time_limit", control.seconds_left() + (0 if integer else highs.getRunTime()))
    highs.run()
    status, info, S = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status in (S.kInfeasible, S.kUnboundedOrInfeasible):
        return Outcome("infeasible", solver="highs")
    if status == S.kUnbounded:
        return Outcome("unbounded", solver="highs")
    if info.primal_solution_status != 2:
        return Outcome("stopped", solver="highs")
    solution, value = highs.getSolution(), info.objective_function_value
    bound = info.mip_dual_bound if integer else value if status == S.kOptimal else -math.inf
    return Outcome(
        "optimal" if status == S.kOptimal else "feasible",
        np.array(solution.col_value),
        value,
        bound,
        np.array(solution.row_dual) if solution.dual_valid else None,
        solver="highs",
    )

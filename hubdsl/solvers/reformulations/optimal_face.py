"""The optima of an LP, as bounds on its columns and rows.

A cap at the optimum says the same in one row. But that row spans the horizon and leaves no interior.
"""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.problem import Problem

_LEAST_PRICE = 1e-7  # the solvers' tolerance


def optimal_face(problem: Problem, x: Floats, duals: Floats) -> Problem:
    """By complementary slackness, whatever has a price stays where the optimum x has it."""
    charges = np.bincount(
        problem.entry_col, problem.entry_value * duals[problem.entry_row()], problem.columns
    )
    prices, values = np.append(problem.cost - charges, duals), np.append(x, problem.activity(x))
    lower = np.append(problem.col_lower, problem.row_lower)
    upper = np.append(problem.col_upper, problem.row_upper)
    ends = np.where(prices > 0, lower, upper)
    is_limited = np.isfinite(ends)
    # A price below the duality gap may be an error of the duals.
    duality_gap = float(np.abs(prices * (values - np.where(is_limited, ends, values))).sum())
    is_held = is_limited & (np.abs(prices) > max(_LEAST_PRICE, duality_gap)) & (lower < upper)
    (col_lower, row_lower), (col_upper, row_upper) = (
        np.split(np.where(is_held, values, limits), [problem.columns]) for limits in (lower, upper)
    )
    return attrs.evolve(
        problem, col_lower=col_lower, col_upper=col_upper, row_lower=row_lower, row_upper=row_upper
    )

"""The arrays of a Problem as variables and constraints of python-mip, for CBC's solves and for `to_mip`."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence

import mip
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.backends.headroom import require_headroom
from hubdsl.solvers.backends.names import numbered
from hubdsl.solvers.problem import Problem

_BYTES_AN_ELEMENT = 300  # a column, row or entry, in Python and in CBC, which aborts if it gets no memory

Row = tuple[mip.Constr, ...]  # python-mip has no ranges, so a row has a constraint for each of its `sides`


def add_to_mip(
    problem: Problem, model: mip.Model, col_names: Sequence[str] = (), row_names: Sequence[str] = ()
) -> tuple[list[mip.Var], list[Row]]:
    """Add the columns with their costs, and the rows. Those beyond the given names are numbered."""
    require_headroom(_BYTES_AN_ELEMENT * (problem.columns + problem.rows + len(problem.entry_col)))
    names = numbered(col_names, problem.columns, f"auxiliary{model.num_cols}")
    kinds = np.where(problem.integer, mip.INTEGER, mip.CONTINUOUS).tolist()
    lower, upper, costs = problem.col_lower.tolist(), problem.col_upper.tolist(), problem.cost.tolist()
    variables = list(map(model.add_var, names, lower, upper, costs, kinds))
    return variables, add_rows(problem, model, variables, row_names)


def add_rows(
    problem: Problem, model: mip.Model, variables: Sequence[mip.Var], row_names: Sequence[str] = ()
) -> list[Row]:
    terms = [variables[column] for column in problem.entry_col.tolist()]
    values, starts = problem.entry_value.tolist(), problem.row_start.tolist()
    names = numbered(row_names, problem.rows, f"auxiliary_row{model.num_rows}")
    rows = zip(
        names, starts, starts[1:], problem.row_lower.tolist(), problem.row_upper.tolist(), strict=False
    )
    return [
        add_row(model, dict(zip(terms[begin:end], values[begin:end], strict=True)), lower, upper, name)
        for name, begin, end, lower, upper in rows
    ]


def add_row(model: mip.Model, terms: dict[mip.Var, float], lower: float, upper: float, name: str) -> Row:
    row: Row = ()
    for sense, side in sides(lower, upper):
        relation = mip.LinExpr(const=-side, sense=sense, expr=terms)
        row += (model.add_constr(relation, f"{name}.lower" if row else name),)
    return row


def sides(lower: float, upper: float) -> tuple[tuple[str, float], ...]:
    """The senses and right-hand sides that hold a row between its bounds."""
    if lower == upper:
        return ((mip.EQUAL, upper),)
    if lower == -math.inf:
        return ((mip.LESS_OR_EQUAL, min(upper, sys.float_info.max)),)
    if upper == math.inf:
        return ((mip.GREATER_OR_EQUAL, lower),)
    return (mip.LESS_OR_EQUAL, upper), (mip.GREATER_OR_EQUAL, lower)


def values_of(variables: Sequence[mip.Var]) -> Floats:
    return np.array([variable.x for variable in variables], dtype=np.float64)


def duals_of(rows: Sequence[Row]) -> Floats:
    return np.array([row[0].pi + row[1].pi if row[1:] else row[0].pi for row in rows], dtype=np.float64)

"""A program for other people's solvers: in its declared units where they serve, and rescaled where not.

The objective keeps its unit. So does each named column: one that is rescaled is called `NAME.scaled`, and
`NAME` is a further column that a row ties to it, which any presolve takes out again.
Without such ties, the name says how the column was rescaled: `NAME.over_1024` or `NAME.times_1024`.
"""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends.names import numbered
from hubdsl.solvers.edit import row_maxima, with_binaries, with_rows
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations.scaling import cost_unit, in_units, power_of_two, scale

SCALED = ".scaled"
# Solvers' tolerances on values and on prices are absolute, about 1e-7. Within these, four digits are left.
_LEAST_SIZE = 2.0**-7
_LEAST_PRICE = 2.0**-10
_GREATEST_COLUMN = 2.0**14  # as an M, more would let a flow through a binary that is nearly zero
_GREATEST_ROW = 2.0**20  # beyond it, the rounding of a sum comes near the tolerance
_MOST_STRETCH = 2.0**7  # as much as `_LEAST_SIZE` allows
_LEAST_TIED_COST = 0.25  # ties make CBC's own scaling shrink prices, towards its tolerance
_FAINT_COST = 1e-2  # a search skips gains below 1e-6 to 1e-5, which would be a thousandth of a usual cost


@attrs.frozen(eq=False)
class Portable:
    """The given columns and rows keep their indices. A value here times its unit is the declared one."""

    problem: Problem
    col_unit: Floats
    row_unit: Floats
    col_names: list[str]
    row_names: list[str]
    cost_unit: float  # the usual cost of a column's usual value

    @property
    def has_ties(self) -> bool:
        return self.problem.columns > len(self.col_unit)

    @property
    def has_faint_costs(self) -> bool:
        return self.cost_unit < _FAINT_COST


def portable(
    problem: Problem, col_names: Sequence[str], row_names: Sequence[str], *, sets_tolerances: bool
) -> Portable:
    """Takes an `explicit` problem. Columns and rows beyond the given names are numbered.

    `sets_tolerances` says that the caller adapts the solver to small costs, which a file cannot.
    """
    scaled = scale(problem)
    usual_cost = cost_unit(scaled.problem.cost)
    sizes, row_sizes = scaled.col_unit, scaled.row_unit
    # Where all prices are faint in the objective's unit, larger units share the loss with the values.
    stretch = float(
        np.clip(power_of_two(_LEAST_PRICE / usual_cost), 1, 1 if sets_tolerances else _MOST_STRETCH)
    )
    greatest = min(_GREATEST_COLUMN, usual_cost / _LEAST_PRICE)
    serves = problem.integer | (sizes >= _LEAST_SIZE) & (sizes <= greatest)
    col_unit = np.where(serves, 1.0, sizes * stretch)
    serves = (row_sizes >= _LEAST_SIZE) & (row_sizes <= _GREATEST_ROW * min(1, usual_cost))
    if problem.integer.any():  # a search is more delicate, and has no duals whose unit would matter
        serves &= row_maxima(problem, (col_unit != 1)[problem.entry_col].astype(np.float64)) == 0
    row_unit = np.where(serves, 1.0, row_sizes * stretch)

    columns = numbered(col_names, problem.columns, "auxiliary")
    rescaled = np.flatnonzero(col_unit[: len(col_names)] != 1)
    declared = [columns[column] for column in rescaled.tolist()]
    is_tied = sets_tolerances or usual_cost >= _LEAST_TIED_COST
    for column, name in zip(rescaled.tolist(), declared, strict=True):
        columns[column] = name + (SCALED if is_tied else _factor(col_unit[column]))
    if not is_tied:
        rescaled, declared = rescaled[:0], []
    return Portable(
        _with_multiples(in_units(problem, col_unit, row_unit), rescaled, col_unit[rescaled]),
        col_unit,
        row_unit,
        columns + declared,
        numbered(row_names, problem.rows, "auxiliary_row") + [f"{name}.unit" for name in declared],
        usual_cost,
    )


def _factor(unit: float) -> str:
    return f".over_{unit:.0f}" if unit > 1 else f".times_{1 / unit:.0f}"


def _with_multiples(problem: Problem, columns: Ints, factors: Floats) -> Problem:
    """Append a free column for each of `columns`, and a row that makes it `factors` times that one."""
    count, roots = len(columns), power_of_two(np.sqrt(factors))  # no entry is so small that a reader drops it
    pairs = np.column_stack([problem.columns + np.arange(count), columns])
    wider = with_binaries(problem, problem.col_step[columns])
    return attrs.evolve(
        with_rows(wider, pairs, np.column_stack([1 / roots, -factors / roots]), 0.0),
        integer=np.append(problem.integer, np.zeros(count, dtype=bool)),
        col_lower=np.append(problem.col_lower, np.full(count, -np.inf)),
        col_upper=np.append(problem.col_upper, np.full(count, np.inf)),
        row_lower=np.append(problem.row_lower, np.zeros(count)),
    )

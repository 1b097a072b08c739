"""Bring every number near 1, so that the solvers' absolute tolerances mean the same in any units.

All factors are powers of two, so scaling and unscaling are exact.
"""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike

from hubdsl.arrays import Floats
from hubdsl.solvers.edit import binaries, row_maxima
from hubdsl.solvers.problem import NO_LIMIT, Problem

GREATEST_COST = 1e9  # scaled; beside more, usual costs are lost in rounding
_NOISE = 1e-14  # beside a row's greatest entry, what is smaller says nothing of the row's scale


def power_of_two(values: ArrayLike) -> Floats:
    sizes = np.asarray(values, dtype=np.float64)
    return np.exp2(np.round(np.log2(np.where(np.isfinite(sizes) & (sizes > 0), sizes, 1.0))))


@attrs.frozen(eq=False)
class Scaled:
    """A column's true value is its scaled one times its unit, and so is a row's."""

    problem: Problem
    col_unit: Floats
    row_unit: Floats


def scale(problem: Problem) -> Scaled:
    col_unit = np.where(problem.integer, 1.0, power_of_two(problem.col_typical))
    col_unit[problem.squares[:, 0]] = col_unit[problem.squares[:, 1]] ** 2
    values = problem.entry_value * col_unit[problem.entry_col]
    row_unit = _row_units(problem, np.abs(values))

    def by_row(numbers: Floats, units: Floats) -> Floats:
        return np.where(np.abs(numbers) == NO_LIMIT, numbers, numbers / units)

    scaled = attrs.evolve(
        problem,
        cost=problem.cost * col_unit,
        col_lower=np.where(problem.integer, np.ceil(problem.col_lower - 1e-9), problem.col_lower / col_unit),
        col_upper=np.where(problem.integer, np.floor(problem.col_upper + 1e-9), problem.col_upper / col_unit),
        col_typical=np.ones(problem.columns),
        row_lower=by_row(problem.row_lower, row_unit),
        row_upper=by_row(problem.row_upper, row_unit),
        entry_value=by_row(values, np.repeat(row_unit, np.diff(problem.row_start))),
    )
    return Scaled(scaled, col_unit, row_unit)


def in_units(problem: Problem, col_unit: Floats, row_unit: Floats) -> Problem:
    """The problem with each column and row divided by its unit. It must have no `NO_LIMIT` and no squares."""
    return attrs.evolve(
        problem,
        cost=problem.cost * col_unit,
        col_lower=problem.col_lower / col_unit + 0.0,
        col_upper=problem.col_upper / col_unit,
        col_typical=problem.col_typical / col_unit,
        row_lower=problem.row_lower / row_unit,
        row_upper=problem.row_upper / row_unit,
        entry_value=problem.entry_value * col_unit[problem.entry_col] / row_unit[problem.entry_row()],
    )


def row_references(problem: Problem, sizes: Floats) -> Floats:
    """Each row's greatest entry that cannot be a big M: of a row of binaries alone, its least."""
    binary = binaries(problem)[problem.entry_col]
    greatest = row_maxima(problem, np.where(binary, 0.0, sizes))
    if greatest.all():
        return greatest
    inverse = row_maxima(problem, 1 / sizes)
    return np.where(greatest > 0, greatest, 1 / np.where(inverse > 0, inverse, 1.0))


def _row_units(problem: Problem, sizes: Floats) -> Floats:
    """The greatest entry, unless that would push the least towards the tolerance, as a penalty does."""
    lengths = np.diff(problem.row_start)
    greatest = row_references(problem, sizes)
    relative = sizes / np.repeat(greatest, lengths)
    least = greatest / np.maximum(1.0, row_maxima(problem, (relative > _NOISE) / relative))
    sides = np.minimum(np.abs(problem.row_lower), np.abs(problem.row_upper))
    floor = np.maximum(greatest * np.where((lengths <= 3) & (sides == 0), 1e-3, 1e-9), sides * 1e-4)
    return power_of_two(np.minimum(greatest, np.maximum(100 * least, floor)))


def cost_unit(cost: Floats) -> float:
    """The objective's scale: the middle cost, or less if small costs would fall below the tolerance."""
    sizes = np.sort(np.abs(cost[cost != 0]))
    if not len(sizes):
        return 1.0
    sizes = sizes[np.searchsorted(sizes, sizes[-1] * _NOISE) :]
    unit = min(sizes[(len(sizes) - 1) // 2], 100 * sizes[len(sizes) // 100])
    return float(power_of_two(max(unit, 2 * sizes[-1] / GREATEST_COST)))


def cap_unit(vector: Floats, limit: float) -> float:
    """The scale of a cap's row, which keeps its limit above the solvers' tolerance beside a penalty."""
    sizes = np.sort(np.abs(vector[vector != 0]))
    if not len(sizes):
        return 1.0
    return min(cost_unit(vector), float(power_of_two(max(abs(limit), sizes[len(sizes) // 10]))))


def finer_cost_unit(cost: Floats, unit: float, x: Floats) -> float | None:
    """A smaller scale, if the costs that x incurs are tiny beside a penalty that it avoids."""
    sizes = np.abs(cost)
    faint = (sizes > 0) & (sizes < 1e-4 * unit)
    if sizes[faint] @ np.maximum(np.abs(x[faint]), 1) <= 1e-7 * (sizes @ np.abs(x)):
        return None
    finer = cost_unit(np.where(faint | (x != 0), cost, 0.0))
    return finer if finer < unit else None

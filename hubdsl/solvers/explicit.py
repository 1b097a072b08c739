"""A plain MILP for other people's solvers, which cannot add binaries or tangents as they go."""

from __future__ import annotations

from functools import cache

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.solvers.edit import NO_PAIRS
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, NoLimitError
from hubdsl.solvers.problem import NO_LIMIT, Problem
from hubdsl.solvers.reformulations.bounds import propagated
from hubdsl.solvers.reformulations.exclusive import netting_ratios, with_switches
from hubdsl.solvers.reformulations.scaling import in_units, scale
from hubdsl.solvers.reformulations.switches import UNSAFE, ImpliedBounds, find_switches
from hubdsl.solvers.reformulations.tangents import Tangents

_GRID = np.linspace(0, 1, 17)
_FAN = np.concatenate([[0], *(sign * 2.0 ** np.arange(-12, 3) for sign in (-1, 1))])
_ROOMY = 100.0  # an M this many times its use in a solution leaves room for other solutions


def explicit(problem: Problem) -> Problem:
    """The same optimum in the same units, with no pairs or squares; the columns and rows keep their indices.

    Ms follow from the rows where they can, and then hold under any further constraint. The others, and
    the tangents, are set around the optimum, for which the problem is solved.
    Squares and added rows stay scaled.
    """
    scaled = scale(problem)

    @cache
    def optimum() -> Floats | None:
        gap = 1e-4 if len(problem.hours) > 168 else 1e-6
        x = Engine(problem, Control(gap=gap)).solve(problem.cost, problem.offset).x
        return None if x is None else x / scaled.col_unit

    implied = ImpliedBounds(scaled.problem)
    program, limits = implied.tightened(), implied.pair_limits
    needed = _unnettable(program)
    program = with_switches(program, program.exclusive[needed], np.minimum(limits[needed], NO_LIMIT))
    if len(find_switches(program, UNSAFE)):
        program = _with_safe_ms(program, optimum())
    if len(problem.squares):
        program = _tangents(scaled.problem, optimum()).added_to(program)

    col_unit = np.append(scaled.col_unit, np.ones(program.columns - problem.columns))
    col_unit[problem.squares[:, 0]] = 1.0
    row_unit = np.append(scaled.row_unit, np.ones(program.rows - problem.rows))
    return attrs.evolve(in_units(program, 1 / col_unit, 1 / row_unit), exclusive=NO_PAIRS)


def explicit_shape(problem: Problem) -> Problem:
    """The columns and rows of `explicit` without a solve, to be counted. Ms and tangents are not in place."""
    program = scale(problem).problem
    pairs = program.exclusive[_unnettable(program)]
    switched = with_switches(program, pairs, np.ones(pairs.shape))
    return (
        _tangents(program, np.ones(program.columns)).added_to(switched) if len(problem.squares) else switched
    )


def _unnettable(program: Problem) -> Mask:
    """The caller may change the objective, so netting must not rely on its direction."""
    return np.asarray(
        netting_ratios(program) * netting_ratios(attrs.evolve(program, cost=-program.cost)) == 0
    )


def _with_safe_ms(program: Problem, x: Floats | None) -> Problem:
    switches = find_switches(program, UNSAFE)
    if x is None:
        if (switches.sizes >= NO_LIMIT).any():
            raise NoLimitError(int(switches.unlimited_columns(propagated(program))[0][0]))
        return program
    use = max(1.0, (switches.used(np.pad(x, (0, program.columns - len(x)))) / switches.reference).max())
    return switches.resized(np.minimum(switches.sizes, _ROOMY * use * switches.reference))


def _tangents(problem: Problem, x: Floats | None) -> Tangents:
    columns, owners = problem.squares[:, 1, None], np.arange(len(problem.squares))
    centres = np.zeros(columns.shape) if x is None else x[columns]
    reach = np.maximum(np.abs(centres), 1)
    lower = np.maximum(problem.col_lower[columns], centres - 4 * reach)
    upper = np.minimum(problem.col_upper[columns], centres + 4 * reach)
    points = np.hstack(
        [centres + np.maximum(np.abs(centres), 1 / 32) * _FAN, lower + (upper - lower) * _GRID]
    )
    return Tangents.first(problem).adding(problem, owners, points)

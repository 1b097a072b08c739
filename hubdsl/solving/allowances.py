"""A controller that cannot meet its targets for the groups that its horizon cuts misses them by least."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Ints
from hubdsl.compiler.program import Program
from hubdsl.compiler.roles import Seam
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control
from hubdsl.solving.run import asking_for_limits, failure


def allowances(program: Program) -> Ints:
    found = (block.index.ravel() for block in program.column_blocks if block.seam is Seam.ALLOWANCE)
    return np.concatenate([np.empty(0, np.int64), *found])


def with_least_allowances(program: Program, control: Control) -> Program:
    problem, columns = program.problem, allowances(program)
    upper, cost = problem.col_upper.copy(), np.zeros(problem.columns)
    upper[columns], cost[columns] = np.inf, 1 / problem.col_typical[columns]
    with asking_for_limits(program):
        quiet = attrs.evolve(control, progress=None)
        nearest = Engine(attrs.evolve(problem, col_upper=upper.copy(), cost=cost), quiet).solve(cost)
    if nearest.x is None:
        raise failure(program, nearest, control, explain=True)
    upper[columns] = np.maximum(nearest.x[columns], 0.0)
    return attrs.evolve(program, problem=attrs.evolve(problem, col_upper=upper))

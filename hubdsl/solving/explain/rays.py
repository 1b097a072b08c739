"""Directions in which a program's objective falls for ever."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.compiler.program import Program
from hubdsl.compiler.roles import Role
from hubdsl.solvers.connected import connected_columns
from hubdsl.solvers.edit import NO_PAIRS, only_entries, only_rows, with_rows
from hubdsl.solvers.problem import Problem
from hubdsl.solving.explain.subproblem import opened_rows
from hubdsl.solving.explain.trials import Trials

_MOST_NODES = 24
_DUST = 1e-9  # of the greatest move


@attrs.frozen(eq=False)
class RecessionCone:
    """The moves that any solution could make without limit, at no loss to the earlier goals."""

    problem: Problem
    pairs: Ints  # of which only one column may move

    @classmethod
    def of(cls, program: Program, goal: int) -> RecessionCone:
        problem = attrs.evolve(program.problem, integer=np.zeros(program.problem.columns, dtype=bool))
        problem = only_rows(problem, ~opened_rows(problem))
        for cost, _ in program.goals[:goal]:
            columns = np.flatnonzero(cost)
            problem = with_rows(problem, columns[None], cost[None, columns], 0.0)
        bounds = {
            name: np.where(np.isfinite(getattr(problem, name)), 0.0, getattr(problem, name))
            for name in ("col_lower", "col_upper", "row_lower", "row_upper")
        }
        problem = attrs.evolve(
            problem, cost=program.goals[goal][0], offset=0.0, exclusive=NO_PAIRS, squares=NO_PAIRS, **bounds
        )
        # A square outgrows any gain. One that no row and no cost holds does not count.
        squares = program.problem.squares
        counts = (np.bincount(problem.entry_col, minlength=problem.columns) > 0) | (problem.cost != 0)
        cone = cls(
            problem, np.unique(np.vstack([program.problem.exclusive, *_opposite_flows(program)]), axis=0)
        )
        return cone.holding(squares[counts[squares[:, 0]], 1])

    def holding(self, columns: Ints | Mask) -> RecessionCone:
        lower, upper = self.problem.col_lower.copy(), self.problem.col_upper.copy()
        lower[columns] = upper[columns] = 0
        return attrs.evolve(self, problem=attrs.evolve(self.problem, col_lower=lower, col_upper=upper))

    def every_gain(self, trials: Trials) -> Floats | None:
        """One move that gains wherever there is a gain, with no part that gains nothing by itself."""
        waiting = [self]
        for _ in range(_MOST_NODES):
            if not waiting:
                break
            cone = waiting.pop()
            if (move := cone._boxed(trials)) is None:
                continue
            broken = self.pairs[(move[self.pairs] > 0).all(axis=1)]
            if not len(broken):
                return move
            by_size = np.take_along_axis(broken, np.argsort(-move[broken], axis=1, kind="stable"), axis=1)
            waiting += [cone.holding(side) for side in by_size.T]
        return None

    def simplest(self, move: Floats, trials: Trials) -> Floats:
        """The part of the move that gains most for its size. It is an edge of the cone: one trade."""
        problem, columns = self.holding(move == 0).problem, np.flatnonzero(move)
        problem = only_entries(problem, (move != 0)[problem.entry_col])
        weights = np.sign(move[columns]) / problem.col_typical[columns]
        one_signed = attrs.evolve(
            problem,
            col_lower=np.where(move > 0, 0.0, problem.col_lower),
            col_upper=np.where(move < 0, 0.0, problem.col_upper),
        )
        budget = float(len(problem.hours))
        found = trials.solve(with_rows(one_signed, columns[None], weights[None], budget))
        edge = None if found.x is None else self._gaining(found.x)
        return move if edge is None else edge

    def _boxed(self, trials: Trials) -> Floats | None:
        problem = self.problem
        reach = problem.col_typical * len(problem.hours)
        lower, upper = np.maximum(problem.col_lower, -reach), np.minimum(problem.col_upper, reach)
        found = trials.solve(attrs.evolve(problem, col_lower=lower, col_upper=upper))
        return None if found.x is None else self._gaining(found.x)

    def _gaining(self, x: Floats) -> Floats | None:
        problem, sizes = self.problem, np.abs(x) / self.problem.col_typical
        move = np.where(sizes > _DUST * max(sizes.max(initial=0), 1.0), x, 0.0)
        parts, terms = connected_columns(problem, move == 0, NO_PAIRS), problem.cost * move
        gains = np.bincount(parts, terms) < -_DUST * np.bincount(parts, np.abs(terms))
        return move * gains[parts] if gains.any() else None


def _opposite_flows(program: Program) -> list[Ints]:
    """Pairs of columns of which one is zero, also where binaries keep them apart."""
    by_owner: dict[str, list[Ints]] = {}
    for block in program.column_blocks:
        if block.meaning and block.meaning.role is Role.DIRECTION:
            by_owner.setdefault(block.owner, []).append(block.index.ravel())
    return [np.column_stack(flows) for flows in by_owner.values()]

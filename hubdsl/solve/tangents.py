"""y >= x² as a growing set of tangents y >= 2·a·x − a², which never overestimate the square."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats, Ints, Problem
from hubdsl.solve.edit import NO_PAIRS, Mask, with_rows

_FIRST_POINTS = np.array([-2, -1, -0.5, 0, 0.5, 1, 2])
_FARTHEST = 1e6
_FINEST = 1e-6  # closer tangents differ by less than a solver can see


@attrs.frozen(eq=False)
class Tangents:
    """Tangent i touches square `owners[i]` of a scaled problem at x = `points[i]`."""

    squares: Ints
    owners: Ints
    points: Floats

    @classmethod
    def first(cls, problem: Problem) -> Tangents:
        none = cls(problem.squares, np.empty(0, dtype=np.int64), np.empty(0))
        return none.adding(problem, np.arange(len(problem.squares)), _FIRST_POINTS[None])

    def __len__(self) -> int:
        return len(self.points)

    def adding(self, problem: Problem, owners: Ints, points: Floats) -> Tangents:
        """With a row of `points` more for each of `owners`, but for those that it has already."""
        columns = self.squares[owners, 1, None]
        points = np.clip(points, problem.col_lower[columns], problem.col_upper[columns])
        owners = np.concatenate([self.owners, np.repeat(owners, points.shape[1])])
        points = np.concatenate([self.points, points.ravel()])
        return Tangents(self.squares, owners, points)._first_of_each(np.round(points / _FINEST))

    def refined(self, problem: Problem, x: Floats, chosen: Mask) -> Tangents:
        """x lies √(x² − y) from the nearest tangent: three more cut that distance to a quarter."""
        owners = np.flatnonzero(chosen)
        distances = np.sqrt(shortfalls(self.squares, x)[owners, None])
        return self.adding(problem, owners, x[self.squares[owners, 1], None] + distances * [0, -0.5, 0.5])

    def widened(self, problem: Problem) -> Tangents:
        """With steeper tangents, for a relaxation that is unbounded."""
        reach = min(16 * max(np.abs(self.points).max(initial=0), 1), _FARTHEST)
        return self.adding(problem, np.arange(len(self.squares)), np.array([[-reach, reach]]))

    def thinned(self, x: Floats, finest: float) -> Tangents:
        """Those nearest to x on each side, and ever fewer further off than `finest`."""
        offsets = self.points - x[self.squares[self.owners, 1]]
        rings = np.sign(offsets) * (1 + np.floor(np.log2(np.maximum(np.abs(offsets) / finest, 1)) / 1.5))
        order = np.argsort(np.abs(offsets), kind="stable")
        return Tangents(self.squares, self.owners[order], self.points[order])._first_of_each(rings[order])

    def joined(self, other: Tangents) -> Tangents:
        owners, points = np.append(self.owners, other.owners), np.append(self.points, other.points)
        return Tangents(self.squares, owners, points)._first_of_each(np.round(points / _FINEST))

    def added_to(self, problem: Problem) -> Problem:
        if not len(self.squares):
            return problem
        weights = 1 / np.clip(np.abs(self.points), 1 / 64, None)
        values = np.column_stack([-weights, 2 * self.points * weights])
        linear = with_rows(problem, self.squares[self.owners], values, self.points**2 * weights)
        return attrs.evolve(linear, squares=NO_PAIRS)

    def _first_of_each(self, keys: Floats) -> Tangents:
        order = np.lexsort((keys, self.owners))
        first = np.ones(len(order), dtype=bool)
        first[1:] = (np.diff(self.owners[order]) != 0) | (np.diff(keys[order]) != 0)
        kept = np.sort(order[first])
        return Tangents(self.squares, self.owners[kept], self.points[kept])


def shortfalls(squares: Ints, x: Floats) -> Floats:
    return np.maximum(x[squares[:, 1]] ** 2 - x[squares[:, 0]], 0.0)


def with_true_squares(squares: Ints, x: Floats) -> Floats:
    true = x.copy()
    true[squares[:, 0]] = x[squares[:, 1]] ** 2
    return true

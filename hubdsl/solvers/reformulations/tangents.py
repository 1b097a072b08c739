"""y >= x² as a growing set of tangents y >= 2·a·x − a², which never overestimate the square.

Where a binary `on` holds x at zero, the tangent is y >= 2·a·x − a²·on. That is the same at 0 and 1, and
much tighter between: a relaxation gains nothing by running many units at a fraction of their load.
"""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.edit import NO_PAIRS, with_rows
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations.bounds import governing_binaries

_FIRST_POINTS = np.array([-2, -1, -0.5, 0, 0.5, 1, 2])
_FARTHEST = 1e6  # a steeper tangent's constant, x², would swamp the solvers' tolerance
_FINEST = 1e-6  # closer tangents differ by less than a solver can see


@attrs.frozen(eq=False)
class Tangents:
    """Tangent i touches square `owners[i]` of a scaled problem at x = `points[i]`."""

    squares: Ints
    on: Ints  # for each square the binary that holds x at zero, or −1
    owners: Ints
    points: Floats

    @classmethod
    def first(cls, problem: Problem) -> Tangents:
        squares, nothing = problem.squares, np.empty(0, dtype=np.int64)
        on = governing_binaries(problem)[squares[:, 1]] if len(squares) else nothing
        empty = cls(squares, on, nothing, np.empty(0))
        return empty.adding(problem, np.arange(len(squares)), _FIRST_POINTS[None])

    def __len__(self) -> int:
        return len(self.points)

    def shortfalls(self, x: Floats) -> Floats:
        """How far each y lies below what every tangent together would make it."""
        return np.maximum(self._centres(x) * x[self.squares[:, 1]] - x[self.squares[:, 0]], 0.0)

    def adding(self, problem: Problem, owners: Ints, points: Floats) -> Tangents:
        """With a row of `points` more for each of `owners`, but for those that it has already."""
        columns = self.squares[owners, 1, None]
        points = np.clip(points, problem.col_lower[columns], problem.col_upper[columns])
        return self.joined(
            attrs.evolve(self, owners=np.repeat(owners, points.shape[1]), points=points.ravel())
        )

    def joined(self, other: Tangents) -> Tangents:
        owners, points = np.append(self.owners, other.owners), np.append(self.points, other.points)
        return attrs.evolve(self, owners=owners, points=points)._first_of_each(np.round(points / _FINEST))

    def refined(self, problem: Problem, x: Floats, chosen: Mask) -> Tangents:
        """x lies √(x² − y) from the nearest tangent: three more cut that distance to a quarter."""
        owners = np.flatnonzero(chosen)
        distances = np.sqrt(self.shortfalls(x) / self._shares(x))[owners, None]
        return self.adding(problem, owners, self._centres(x)[owners, None] + distances * [0, -0.5, 0.5])

    def fanned(self, problem: Problem, x: Floats, spacing: float) -> Tangents:
        """With tangents around every square's x: an LP that is barred from the gaps of a few squares
        moves on to those of the next few, one round at a time."""
        points = self._centres(x)[:, None] + spacing * np.array([-2, -1, 1, 2])
        return self.adding(problem, np.arange(len(self.squares)), points)

    def widened(self, problem: Problem) -> Tangents:
        """With steeper tangents, for a relaxation that is unbounded."""
        reach = min(16 * max(np.abs(self.points).max(initial=0), 1), _FARTHEST)
        return self.adding(problem, np.arange(len(self.squares)), np.array([[-reach, reach]]))

    def thinned(self, x: Floats, finest: float) -> Tangents:
        """Those nearest to x on each side, and ever fewer further off than `finest`."""
        offsets = self.points - self._centres(x)[self.owners]
        rings = np.sign(offsets) * (1 + np.floor(np.log2(np.maximum(np.abs(offsets) / finest, 1)) / 1.5))
        # A unit that is off says nothing of where it would run: it keeps an even spread.
        off = (self.on >= 0) & (x[self.on] <= 0)
        rings = np.where(off[self.owners], np.floor(4 * np.log2(np.maximum(np.abs(self.points), 0.1))), rings)
        order = np.argsort(np.abs(offsets) * ~off[self.owners], kind="stable")
        return attrs.evolve(self, owners=self.owners[order], points=self.points[order])._first_of_each(
            rings[order]
        )

    def added_to(self, problem: Problem) -> Problem:
        if not len(self.squares):
            return problem
        weights, on = 1 / np.maximum(np.abs(self.points), 1 / 64), self.on[self.owners]
        constants = self.points**2 * weights
        values = np.column_stack([-weights, 2 * self.points * weights, -constants * (on >= 0)])
        columns = np.column_stack([self.squares[self.owners], on])
        return attrs.evolve(with_rows(problem, columns, values, constants * (on < 0)), squares=NO_PAIRS)

    def _shares(self, x: Floats) -> Floats:
        return np.where((self.on >= 0) & (x[self.on] > 1e-3), x[self.on], 1.0)

    def _centres(self, x: Floats) -> Floats:
        return x[self.squares[:, 1]] / self._shares(x)

    def _first_of_each(self, keys: Floats) -> Tangents:
        order = np.lexsort((keys, self.owners))
        first = np.ones(len(order), dtype=bool)
        first[1:] = (np.diff(self.owners[order]) != 0) | (np.diff(keys[order]) != 0)
        kept = np.sort(order[first])
        return attrs.evolve(self, owners=self.owners[kept], points=self.points[kept])


def with_true_squares(squares: Ints, x: Floats) -> Floats:
    true = x.copy()
    true[squares[:, 0]] = x[squares[:, 1]] ** 2
    return true

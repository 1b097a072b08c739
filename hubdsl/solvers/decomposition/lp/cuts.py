"""Minimise a convex function of a few variables, known only by its values and slopes."""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.backends import highs
from hubdsl.solvers.outcome import Control
from hubdsl.solvers.problem import Problem

# The value and a subgradient at a point, or None to give up. No subgradient if it adds its own planes.
Oracle = Callable[[Floats], tuple[float, Floats | None] | None]


@attrs.frozen(eq=False)
class Iterate:
    at: Floats
    value: float


class Cuts:
    """The greatest of the tangent planes seen so far: a lower bound on the function over `domain`."""

    def __init__(self, domain: Problem) -> None:
        self.domain = domain
        self._solver = highs.load(attrs.evolve(domain, cost=np.zeros(domain.columns), offset=0.0))
        self._solver.setOptionValue("presolve", "off")
        self._solver.addCol(1.0, -math.inf, math.inf, 0, np.empty(0, np.int32), np.empty(0))
        self._all = np.arange(domain.columns + 1, dtype=np.int32)

    def add(self, at: Floats, value: float, slope: Floats) -> None:
        intercept = float(value - slope @ at)
        self._solver.addRow(intercept, math.inf, len(self._all), self._all, np.append(-slope, 1.0))

    def lowest(self, lower: Floats, upper: Floats, integer: bool = False) -> Iterate | None:
        """The lowest point in a box: None if it holds no point, and of value −inf if that is not known."""
        self._solver.changeColsBounds(self.domain.columns, self._all[:-1], lower, upper)
        kinds = (self.domain.integer & integer).astype(np.uint8)
        self._solver.changeColsIntegrality(self.domain.columns, self._all[:-1], kinds)
        found = highs.run(self._solver, Control(gap=1e-9), integer=bool(kinds.any()))
        if found.status == "infeasible":
            return None
        if found.x is None or found.status != "optimal":
            return Iterate(np.clip(0.0, lower, upper), -math.inf)
        return Iterate(np.clip(found.x[:-1], lower, upper), found.bound)

    def descend(
        self, oracle: Oracle, start: Floats, radius: Floats, box: Problem, tolerance: float
    ) -> Iterate | None:
        """Near the minimum within the bounds of `box`, by steps inside a trust region.

        Short steps keep each evaluation cheap. Every variable has its own radius, which needs no sense of
        scale: it doubles while the variable keeps going one way, and shrinks when it turns.
        """
        best, at, heading = Iterate(start, math.inf), start, np.zeros(len(start))
        for _ in range(15 + 8 * len(start)):
            answer = oracle(at)
            if answer is None:
                return None
            if answer[1] is not None:
                self.add(at, answer[0], answer[1])
            step = at - best.at
            if answer[0] < best.value:
                onward = (np.abs(step) > 0.99 * radius) & (step * heading >= 0)
                radius = radius * np.where(onward, 2.0, np.where(step * heading < 0, 0.6, 1.0))
                best, heading = Iterate(at, answer[0]), step
            else:
                radius = np.where(np.abs(step) > 0.5 * radius, 0.7 * radius, radius)
            lower = np.maximum(box.col_lower, best.at - radius)
            lowest = self.lowest(lower, np.minimum(box.col_upper, best.at + radius))
            if lowest is None or not tolerance * abs(best.value) < best.value - lowest.value < math.inf:
                break
            at = lowest.at
        return best

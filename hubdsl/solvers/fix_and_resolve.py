"""Turn a solution of a relaxation into a true one: fix its choices, and solve the LP that is left."""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.solvers.big_m import without_unsafe_ms
from hubdsl.solvers.driver import Driver
from hubdsl.solvers.edit import broken_rows, relaxed, row_sums, satisfies, with_fixed
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations import exclusive
from hubdsl.solvers.reformulations.tangents import Tangents, with_true_squares

ROW_TOLERANCE = 1e-7  # the solvers' own feasibility tolerance
_MOST_ROUNDS = 60  # a guard: each round quarters the distance to the nearest tangent
_MANY_SQUARES = 100  # from here, refining only the violated ones just moves the error to others
_STALLED = 0.7  # a round that leaves this share of the tangents' error has stalled
# In `accuracy`s, each an eighth of the gap: nearly all of the gap, or the half that a master leaves.
_SLACK, _SLACK_IF_FIXED = 7.5, 4


def is_solution(problem: Problem, x: Floats, tolerance: float) -> bool:
    x = with_true_squares(problem.squares, x)
    whole = (x[problem.integer] % 1 == 0).all()
    return bool(
        whole and not exclusive.broken(problem.exclusive, x).any() and satisfies(problem, x, tolerance)
    )


def rounding(problem: Problem, x: Floats) -> float:
    """The rounding error of the objective at x: a smaller difference counts as none."""
    return 1e-9 * float(np.abs(problem.cost) @ np.abs(x)) + 1e-15 * abs(problem.offset) + 1e-9


@attrs.frozen(eq=False)
class Resolved:
    outcome: Outcome  # its x holds the tangents' values for the squares
    tangents: Tangents


@attrs.frozen(eq=False)
class FixAndResolve:
    """`accuracy` is that of the objective; the error in x and in the duals is about its square root."""

    problem: Problem
    driver: Driver
    ratios: Floats  # with which each exclusive pair is netted
    accuracy: float

    def cleaned(self, x: Floats) -> Floats:
        problem = self.problem
        x = np.clip(np.where(problem.integer, x.round(), x), problem.col_lower, problem.col_upper)
        return exclusive.netted(problem.exclusive, self.ratios, x)

    def coarse(self, tangents: Tangents, x: Floats, tolerance: float = ROW_TOLERANCE * 0.9) -> Mask:
        """The squares whose tangents hide too much of the objective, or a broken row."""
        problem, squares = self.problem, self.problem.squares
        if not len(squares):
            return np.zeros(0, dtype=bool)
        true, errors = x.copy(), tangents.shortfalls(x)
        true[squares[:, 0]] += errors
        hidden = errors * problem.cost[squares[:, 0]]
        allowed = max(
            self.accuracy * abs(float(problem.cost @ true) + problem.offset), rounding(problem, x) / 10
        )
        costly = (hidden > allowed / len(squares)) & (hidden.sum() > allowed)
        violating = true > problem.col_upper + tolerance * np.maximum(true, 1)
        violating[problem.entry_col[broken_rows(problem, true, tolerance)[problem.entry_row()]]] = True
        return np.asarray(costly | (violating[squares[:, 0]] & (errors > tolerance / 100)))

    def resolve(
        self, x: Floats, sides: Mask, tangents: Tangents, control: Control, start: Floats | None
    ) -> Resolved:
        """Keep the integers of x, and its sides of the pairs in `sides` and of any that break on the way."""
        problem, pairs = self.problem, self.problem.exclusive
        integers = np.flatnonzero(problem.integer)
        lp = relaxed(without_unsafe_ms(with_fixed(self._with_room(start), integers, x[integers])))
        if not len(problem.squares):
            sides = sides | exclusive.broken(pairs, x)
        lp, fixed = exclusive.with_sides_fixed(lp, pairs[sides], x), bool(len(integers) or sides.any())
        bound, errors, fanned = -math.inf, np.array([math.inf]), math.inf
        for _ in range(_MOST_ROUNDS):
            found = self.driver.solve(tangents.added_to(lp), control)
            if found.x is None:
                return Resolved(Outcome("stopped", bound=bound), tangents)
            bound, x = bound if fixed else found.bound, self.cleaned(found.x)
            finer, broken = tangents.refined(problem, x, self.coarse(tangents, x)), exclusive.broken(pairs, x)
            if broken.any():
                lp, fixed = exclusive.with_sides_fixed(lp, pairs[broken], x), True
            elif len(finer) == len(tangents):
                break
            elif (
                start is not None
                and (point := self._towards(start, x, found, _SLACK_IF_FIXED if fixed else _SLACK))
                is not None
            ):
                x = point
                break
            else:
                last, errors = errors, tangents.shortfalls(x)
                spacing = math.sqrt(errors.max()) / 2
                if (
                    len(errors) > _MANY_SQUARES
                    and errors.sum() > _STALLED * last.sum()
                    and spacing < fanned / 2
                ):
                    finer, fanned = finer.fanned(problem, x, spacing), spacing
            tangents = finer
        return Resolved(attrs.evolve(found, x=x, bound=bound, decisions_fixed=fixed), tangents)

    def relax(self, tangents: Tangents, control: Control) -> Resolved:
        """Tangents near the optimum of the relaxation are cheap, and spare a MILP most of its rounds."""
        lp, found = relaxed(without_unsafe_ms(self.problem)), Outcome("stopped")
        for _ in range(_MOST_ROUNDS):
            last, found = found, self.driver.solve(tangents.added_to(lp), control)
            if found.status == "stopped":
                return Resolved(last, tangents)
            if found.x is None:
                break
            finer = tangents.refined(self.problem, found.x, self.coarse(tangents, found.x, self.accuracy))
            if len(finer) == len(tangents):
                break
            tangents = finer
        return Resolved(found, tangents)

    def _towards(self, start: Floats, x: Floats, found: Outcome, accuracies: float) -> Floats | None:
        """A solution between x and `start` that is within so many `accuracies` of the LP's objective.

        Tangents approach a cap on many squares slowly, but the chord from a solution runs inside it.
        """
        problem, allowed = self.problem, accuracies * self.accuracy * abs(found.objective)
        if (start != x)[problem.integer].any():
            return None
        gain = float(problem.cost @ start) + problem.offset - found.objective
        share = 1.0 if gain <= allowed else 0.99 * allowed / gain
        point = with_true_squares(problem.squares, self.cleaned(x + share * (start - x)))
        near = problem.cost @ point + problem.offset - found.objective <= allowed
        return point if near and is_solution(problem, point, ROW_TOLERANCE * 0.9) else None

    def _with_room(self, start: Floats | None) -> Problem:
        """A cap on squares that `start` meets exactly may leave a single point, which tangents only ever
        approach. With half of the tolerance as room, they get there."""
        problem = self.problem
        if start is None or not len(problem.squares):
            return problem
        curved = row_sums(problem, np.isin(problem.entry_col, problem.squares[:, 0]).astype(np.float64)) > 0
        room = ROW_TOLERANCE / 2 * row_sums(problem, np.abs(problem.entry_value * start[problem.entry_col]))
        tight = curved & (problem.activity(start) >= problem.row_upper - room)
        return attrs.evolve(problem, row_upper=problem.row_upper + np.where(tight, room, 0.0))

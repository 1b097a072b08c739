"""Solve one Problem for one objective after another."""

from __future__ import annotations

import math
from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends.backend import Precision
from hubdsl.solvers.driver import Driver, choose_solver
from hubdsl.solvers.edit import with_fixed, with_rows
from hubdsl.solvers.fix_and_resolve import ROW_TOLERANCE, is_solution
from hubdsl.solvers.outcome import Control, Memory, NoLimitError, Outcome, Progress
from hubdsl.solvers.outer_approximation import SMALL, Learnt, OuterApproximation
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations.lazy_binaries import LazyBinaries
from hubdsl.solvers.reformulations.optimal_face import optimal_face
from hubdsl.solvers.reformulations.scaling import GREATEST_COST, cap_unit, cost_unit, finer_cost_unit, scale
from hubdsl.solvers.reformulations.switches import ImpliedBounds
from hubdsl.solvers.reformulations.tangents import Tangents, with_true_squares

__all__ = ["Engine", "NoLimitError"]

Caps = Sequence[tuple[Floats, float]]

# Relative room on caps. One that sits on an optimum leaves no interior, and a solver may lose its way there.
_CAP_ROOM = (1e-12, 1e-9, 1e-7)
_TELLING = 1e-5  # the share of an objective from which a square settles its flow
_NEEDLESS_ROOM = 1e-10  # scaled: the solvers' tolerance covers it, and it would only blur round answers


@attrs.frozen(eq=False)
class _Optimum:
    """Of a long LP, in scaled terms. A cap on its objective at this value leaves only its optimal face."""

    caps: Caps  # those that it was found under, and then that one
    program: Problem
    found: Outcome

    def face_for(self, caps: Caps) -> Problem | None:
        assert self.found.x is not None and self.found.duals is not None
        is_same = len(caps) == len(self.caps) and all(
            np.array_equal(vector, own)
            and math.isclose(limit, value, rel_tol=_CAP_ROOM[0], abs_tol=_NEEDLESS_ROOM)
            for (vector, limit), (own, value) in zip(caps, self.caps, strict=False)
        )
        return (
            optimal_face(self.program, self.found.x, self.found.duals[: self.program.rows])
            if is_same
            else None
        )


class Engine:
    """Keeps the scaled arrays, the solver's basis, and the tangents and binaries found necessary."""

    def __init__(self, problem: Problem, control: Control, patience: float = math.inf) -> None:
        """`patience` is the most seconds that one solve may take."""
        self.problem, self._patience = problem, patience
        self.control = attrs.evolve(control, memory=control.memory or Memory())
        self._scaled = scale(problem)
        implied = ImpliedBounds(self._scaled.problem)
        self._program = implied.tightened()
        binaries = LazyBinaries(problem.exclusive, np.zeros(len(problem.exclusive), dtype=bool))
        self._learnt = Learnt(implied, binaries, Tangents.first(self._program))
        precision = Precision(feasibility=1e-9) if len(problem.squares) else Precision()
        self._driver = Driver(choose_solver(problem, control), precision)
        self._optimum: _Optimum | None = None

    def solve(
        self,
        cost: Floats,
        offset: float = 0,
        *,
        caps: Caps = (),
        start: Floats | None = None,
        duals: bool = False,
        pinned: Ints | None = None,
    ) -> Outcome:
        """Minimise cost·x + offset with vector·x <= limit for each cap.

        If `start` is a solution that meets the caps, the answer is no worse, and keeps its `pinned` columns.
        """
        col_unit = self._scaled.col_unit
        cost = cost * col_unit
        caps = [(vector * col_unit, limit) for vector, limit in caps if limit != np.inf]
        if not all(
            np.isfinite(numbers).all() for numbers in (cost, offset, *(n for cap in caps for n in cap))
        ):
            raise ValueError("an objective or a cap is not finite")
        if start is not None:
            start = self._if_solution(with_true_squares(self.problem.squares, start / col_unit), caps)
        control = self.control.within(self._patience)
        if face := (self._optimum.face_for(caps) if self._optimum and not duals else None):
            found = self._minimise(face, cost, offset, caps, start, duals, control)
            if found.x is not None and self._if_solution(found.x / col_unit, caps) is not None:
                return attrs.evolve(found, solver=self._driver.backend.name)
        for room in _CAP_ROOM if caps else _CAP_ROOM[:1]:
            program = self._capped(caps, start, room)
            if pinned is not None and start is not None and room == _CAP_ROOM[0]:
                program = with_fixed(program, pinned, start[pinned])
            found = self._minimise(program, cost, offset, caps, start, duals, control)
            if found.status != "feasible" or not control.seconds_left():
                break
        return attrs.evolve(found, solver=self._driver.backend.name)

    def same_in_every_optimum(self, cost: Floats, x: Floats) -> Ints:
        """The columns of the squares that `cost` charges for, if the program is convex and x is precise.

        A cap at the optimum would hold them only to the square root of the solvers' tolerance.
        """
        problem = self.problem
        if problem.integer.any() or len(problem.exclusive) or problem.columns > SMALL:
            return np.empty(0, dtype=np.int64)
        squares = problem.squares[:, 0]
        is_charged = cost[squares] * self._scaled.col_unit[squares] > _TELLING * np.abs(cost) @ np.abs(x)
        return problem.squares[is_charged].ravel()

    def _if_solution(self, x: Floats, caps: Caps) -> Floats | None:
        within_caps = all(
            vector @ x - limit
            <= ROW_TOLERANCE * max(float(np.abs(vector) @ np.abs(x)), cap_unit(vector, limit))
            for vector, limit in caps
        )
        return x if within_caps and is_solution(self._program, x, 20 * ROW_TOLERANCE) else None

    def _capped(self, caps: Caps, start: Floats | None, room: float) -> Problem:
        program = self._program
        for vector, limit in caps:
            size = abs(limit)
            if start is not None:
                limit, size = max(limit, float(vector @ start)), float(np.abs(vector) @ np.abs(start))
            unit, columns = cap_unit(vector, limit), np.flatnonzero(vector)
            extra = room * size if room * size > _NEEDLESS_ROOM * unit else 0.0
            program = with_rows(program, columns[None], vector[None, columns] / unit, (limit + extra) / unit)
        return program

    def _minimise(
        self,
        program: Problem,
        cost: Floats,
        offset: float,
        caps: Caps,
        start: Floats | None,
        duals: bool,
        control: Control,
    ) -> Outcome:
        def search(cost: Floats, unit: float, start: Floats | None) -> Outcome:
            scaled = attrs.evolve(program, cost=cost / unit, offset=offset / unit)
            return OuterApproximation(
                scaled, self._learnt, self._driver, _reporting_in(unit, control), duals
            ).run(start)

        unit = cost_unit(cost)
        found = search(cost, unit, start)
        finer = None if found.x is None else finer_cost_unit(cost, unit, found.x)
        self._optimum = None
        is_exact = found.duals is not None and not (found.decisions_fixed or found.approximate_duals)
        if (
            is_exact
            and found.x is not None
            and found.method == "windows"
            and finer is None
            and not len(program.squares)
        ):
            solved = attrs.evolve(program, cost=cost / unit)
            self._optimum = _Optimum([*caps, (cost, float(cost @ found.x))], solved, found)
        if finer is not None:
            # Lowering the penalties relaxes the problem, and changes nothing if they are still avoided.
            lowered = np.where(program.col_lower >= 0, np.minimum(cost, GREATEST_COST * finer), cost)
            second = search(lowered, finer, found.x)
            if second.x is not None and not second.x[lowered != cost].any():
                found, unit = second, finer
        return self._unscaled(found, unit, duals)

    def _unscaled(self, found: Outcome, unit: float, duals: bool) -> Outcome:
        prices = None
        if duals and found.duals is not None:
            prices = found.duals[: self.problem.rows] * unit / self._scaled.row_unit + 0.0
        return attrs.evolve(
            found,
            x=None if found.x is None else found.x * self._scaled.col_unit,
            objective=found.objective * unit,
            bound=found.bound * unit,
            duals=prices,
            decisions_fixed=found.decisions_fixed and prices is not None,
        )


def _reporting_in(unit: float, control: Control) -> Control:
    def report(progress: Progress) -> None:
        objective, bound = (v if v is None else v * unit for v in (progress.objective, progress.bound))
        control.report(attrs.evolve(progress, objective=objective, bound=bound))

    return attrs.evolve(control, progress=control.progress and report)

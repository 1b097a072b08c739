"""Solve one linear program, with or without integers: choose the method, and verify its answer."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers import decomposition
from hubdsl.solvers.backends.backend import Backend, Precision
from hubdsl.solvers.backends.cbc_loading import cbc_failure, require_cbc
from hubdsl.solvers.edit import broken_rows, only_rows, relaxed, row_sums, satisfies, without_cost
from hubdsl.solvers.independent_parts import independent_parts, solve_apart
from hubdsl.solvers.outcome import Control, Outcome, Progress
from hubdsl.solvers.problem import Problem

_CBC_STEPS = 168  # a week of hours; HiGHS is quicker on longer horizons
_CBC_COLUMNS = 500  # python-mip takes them one at a time: beyond this, that costs more than CBC can save
_CBC_INTEGERS = 48
_FAR = 1e6  # a scaled bound beyond this is left out until it turns out to matter
_CAREFUL = Precision(feasibility=1e-9, integrality=1e-9, presolve=False)


def choose_solver(problem: Problem, control: Control) -> str:
    if control.solver != "auto":
        return control.solver
    discrete = problem.integer.sum()
    if not discrete:
        return "highs"  # loading CBC takes ten times as long as solving a day's LP
    if len(problem.squares):
        return "highs"  # CBC's branching is slow and inexact among nearly parallel tangents
    small = problem.columns <= _CBC_COLUMNS and discrete <= _CBC_INTEGERS
    return "cbc" if small and len(problem.hours) <= _CBC_STEPS and not cbc_failure() else "highs"


def _backend(solver: str) -> Backend:
    if solver == "cbc":
        require_cbc()
        from hubdsl.solvers.backends.cbc import CbcBackend

        return CbcBackend()
    from hubdsl.solvers.backends.highs import HighsBackend

    return HighsBackend()


class Driver:
    """Takes scaled problems with safe Ms. Squares are ignored; pairs are enforced only in windows."""

    def __init__(self, solver: str, precision: Precision) -> None:
        self.backend = _backend(solver)
        self.precision = precision
        self.careful = False  # set once an answer has failed a check

    def solve(self, problem: Problem, control: Control, start: Floats | None = None) -> Outcome:
        empty = np.diff(problem.row_start) == 0
        crossed = (problem.col_lower > problem.col_upper + 1e-9).any()
        if crossed or (empty & ((problem.row_lower > 1e-9) | (problem.row_upper < -1e-9))).any():
            return Outcome("infeasible")
        if not problem.columns:
            return Outcome("optimal", np.empty(0), problem.offset, problem.offset, np.zeros(problem.rows))
        if not control.seconds_left():
            return Outcome("stopped")
        near = _without_far_bounds(problem)
        found = self._solve_binding_rows(near, control, start)
        if near is not problem and (found.status == "unbounded" or _too_far(problem, near, found.x)):
            return self._solve_binding_rows(problem, control, start)
        return found

    def decomposes(self, problem: Problem, control: Control) -> bool:
        is_allowed = control.windows and self.backend.name == "highs" and not self.careful
        return is_allowed and decomposition.worthwhile(problem)

    def _solve_binding_rows(self, problem: Problem, control: Control, start: Floats | None) -> Outcome:
        bounded = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
        binding = bounded & (np.diff(problem.row_start) > 0)
        program = only_rows(problem, binding)
        found = None
        if self.decomposes(program, control):
            found = decomposition.solve_in_windows(program, control, start)
        if found is None and len(program.exclusive):
            control = _with_bounds_only(control)
        if found is None and (blocks := independent_parts(program)):
            found = solve_apart(program, blocks, self._whole, control, start)
        if found is None:
            found = self._whole(program, control, start)
        if found.duals is None:
            return found
        duals = np.zeros(problem.rows)
        duals[binding] = found.duals[: program.rows]
        return attrs.evolve(found, duals=duals)

    def _whole(self, problem: Problem, control: Control, start: Floats | None) -> Outcome:
        precision = _CAREFUL if self.careful else self.precision
        if not problem.integer.any():
            return self._lp(problem, control, precision)
        if np.abs(problem.entry_value[problem.integer[problem.entry_col]]).max(initial=0) > 100:
            precision = attrs.evolve(precision, integrality=min(precision.integrality, 1e-8))
        found = self.backend.solve_milp(problem, control, precision, start)
        if found.x is not None or not control.seconds_left():
            return found
        # Both solvers may call a MILP with an unbounded relaxation infeasible.
        root = self._lp(relaxed(problem), control, precision)
        if root.status == "unbounded":
            anything = self._whole(without_cost(problem), attrs.evolve(control, progress=None), start)
            return root if anything.x is not None else Outcome(anything.status)
        if root.status == "optimal" and (found.status != "infeasible" or start is not None):
            found = self.backend.solve_milp(problem, control, _CAREFUL, start)
            return found if found.status != "unbounded" else Outcome("stopped", bound=root.bound)
        return found if root.status == "optimal" else Outcome(root.status)

    def _lp(self, problem: Problem, control: Control, precision: Precision) -> Outcome:
        found = self.backend.solve_lp(problem, control, precision)
        if not control.seconds_left() or _is_optimum(problem, found):
            return found
        # With no cost nothing is unbounded, so this tells the two apart.
        if found.status != "infeasible":
            self.backend.forget()
        anything = self.backend.solve_lp(without_cost(problem), control, precision)
        if anything.x is None:
            return Outcome("stopped" if anything.status == "stopped" else "infeasible")
        again = self.backend.solve_lp(problem, control, attrs.evolve(precision, presolve=False))
        if again.x is not None and not _is_optimum(problem, again):
            return attrs.evolve(again, status="feasible", bound=-np.inf, duals=None)
        return Outcome("stopped") if again.status == "infeasible" else again


def _is_optimum(problem: Problem, found: Outcome) -> bool:
    """Whether the solution is feasible, and its duals leave no column a gain without limit."""
    if found.x is None or found.duals is None or not satisfies(problem, found.x, 1e-6):
        return False
    terms = problem.entry_value * found.duals[problem.entry_row()]
    priced, size = (np.bincount(problem.entry_col, t, problem.columns) for t in (terms, np.abs(terms)))
    gains = (priced - problem.cost) / (1 + size)
    return not (
        (gains > 1e-5) & np.isinf(problem.col_upper) | (gains < -1e-5) & np.isinf(problem.col_lower)
    ).any()


def _without_far_bounds(problem: Problem) -> Problem:
    """Without very large bounds: a solver may put a column on one, and lose the digits that matter."""
    changes: dict[str, Any] = {}
    for name, sign in (("col_lower", -1), ("col_upper", 1), ("row_lower", -1), ("row_upper", 1)):
        bounds = getattr(problem, name)
        far = np.isfinite(bounds) & (sign * bounds > _FAR)
        if far.any() and name.startswith("row"):
            far &= sign * bounds > _FAR * row_sums(problem, np.abs(problem.entry_value))
        if far.any():
            changes[name] = np.where(far, sign * np.inf, bounds)
    return attrs.evolve(problem, **changes) if changes else problem


def _too_far(problem: Problem, near: Problem, x: Floats | None) -> bool:
    """Whether x breaks a bound that `near` leaves out."""
    if x is None:
        return False
    rows = broken_rows(problem, x, 0) & ~broken_rows(near, x, 0)
    above, below = (
        (x > problem.col_upper) & (x <= near.col_upper),
        (x < problem.col_lower) & (x >= near.col_lower),
    )
    return bool(rows.any() or above.any() or below.any())


def _with_bounds_only(control: Control) -> Control:
    """Progress reports without the objective, since a relaxation's is not that of any schedule."""

    def report(progress: Progress) -> None:
        control.report(attrs.evolve(progress, objective=None))

    return attrs.evolve(control, progress=report)

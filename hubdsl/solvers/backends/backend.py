"""What the two solvers have in common: an LP stays loaded, and only its differences are passed on."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.edit import only_rows
from hubdsl.solvers.outcome import Control, Outcome, Progress
from hubdsl.solvers.problem import Problem


@attrs.frozen
class Precision:
    feasibility: float = 1e-7
    integrality: float = 1e-6
    presolve: bool = True


@attrs.define
class SearchState:
    """What a solver's callbacks have told of a running search."""

    objective: float = math.inf
    bound: float = -math.inf
    x: Floats | None = None
    stop: bool = False

    def progress(self) -> Progress:
        objective, bound = (v if math.isfinite(v) else None for v in (self.objective, self.bound))
        return Progress("solving", objective, bound)

    def outcome(self, solver: str) -> Outcome:
        if self.x is None:
            return Outcome("stopped", bound=self.bound, solver=solver)
        return Outcome("feasible", self.x, self.objective, self.bound, solver=solver)


class Backend(ABC):
    """A solver of columns and rows, without pairs or squares. Its `unbounded` may also mean infeasible."""

    name: ClassVar[str]

    def __init__(self) -> None:
        self._held: Problem | None = None
        self._positions: Ints = np.empty(0, dtype=np.int64)  # of the held rows in the solver

    def solve_lp(self, problem: Problem, control: Control, precision: Precision) -> Outcome:
        held, self._held = self._held, None
        if held is None or held.columns != problem.columns or not self._update(held, problem):
            self._load(problem)
            self._positions = np.arange(problem.rows)
        found = self._run(problem, control, precision)
        if found.status in ("optimal", "infeasible"):
            self._held = problem
        return found if found.duals is None else attrs.evolve(found, duals=found.duals[self._positions])

    def forget(self) -> None:
        self._held = None

    def _update(self, held: Problem, problem: Problem) -> bool:
        _, old, new = np.intersect1d(_row_keys(held), _row_keys(problem), True, return_indices=True)
        if 2 * len(old) < held.rows:
            return False
        staying = np.zeros(held.rows, dtype=bool)
        staying[self._positions[old]] = True
        positions = np.full(problem.rows, -1)
        positions[new] = (np.cumsum(staying) - 1)[self._positions[old]]
        added = positions < 0
        positions[added] = len(old) + np.arange(added.sum())
        self._replace_rows(np.flatnonzero(~staying), only_rows(problem, added))

        lower, upper = problem.row_lower, problem.row_upper
        rows = new[(lower[new] != held.row_lower[old]) | (upper[new] != held.row_upper[old])]
        self._bound_rows(positions[rows], lower[rows], upper[rows])
        moved = (problem.col_lower != held.col_lower) | (problem.col_upper != held.col_upper)
        self._change_columns(np.flatnonzero(moved | (problem.cost != held.cost)), problem)
        self._positions = positions
        return True

    @abstractmethod
    def solve_milp(
        self, problem: Problem, control: Control, precision: Precision, start: Floats | None
    ) -> Outcome: ...

    @abstractmethod
    def _load(self, problem: Problem) -> None: ...

    @abstractmethod
    def _replace_rows(self, deleted: Ints, added: Problem) -> None: ...

    @abstractmethod
    def _bound_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _change_columns(self, columns: Ints, problem: Problem) -> None: ...

    @abstractmethod
    def _run(self, problem: Problem, control: Control, precision: Precision) -> Outcome: ...


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for odd in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(odd)
    return bits ^ (bits >> np.uint64(31))


def _row_keys(problem: Problem) -> NDArray[np.uint64]:
    """A 64-bit hash of each row's entries; rows with the same entries are numbered through."""
    values = np.ascontiguousarray(problem.entry_value, dtype=np.float64).view(np.uint64)
    entries = _mixed(_mixed(problem.entry_col.astype(np.uint64) + np.uint64(1)) ^ values)
    keys = np.diff(np.concatenate([np.zeros(1, np.uint64), np.cumsum(entries)])[problem.row_start])
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    keys[order] += (np.arange(len(keys)) - np.searchsorted(ordered, ordered)).astype(np.uint64)
    return keys

"""Threads that solve small programs side by side. HiGHS releases the interpreter lock while it runs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

import attrs
import highspy
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.solvers.backends import highs
from hubdsl.solvers.backends.headroom import THREAD_BYTES, prepare_thread, require_headroom
from hubdsl.solvers.outcome import Control, cores
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations import exclusive
from hubdsl.solvers.reformulations.lazy_binaries import LazyBinaries

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Verdict = highspy.HighsModelStatus
TOLERANCE = 1e-6  # that of HiGHS for a MILP

# On a few hundred columns these cost more time than they save.
_SMALL_MILP = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_rel_gap": 0.0,
}
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)


@attrs.frozen
class Effort:
    """When a small MILP may stop. Nodes, not seconds, so that the answer is the same on any machine."""

    gap: float  # absolute
    nodes: int


@attrs.frozen(eq=False)
class Attempt:
    x: Floats | None = None
    bound: float = -math.inf
    infeasible: bool = False
    work: int = 0  # simplex iterations


class SolverThreads:
    def __init__(self, control: Control) -> None:
        self.control = control
        threads = control.threads or cores()
        require_headroom(threads * THREAD_BYTES)
        self._pool = ThreadPoolExecutor(threads, "hubdsl-window", initializer=prepare_thread)
        self._closed = False
        self._running: set[highspy.Highs] = set()

    def __enter__(self) -> SolverThreads:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed = True
        self._halt()
        self._pool.shutdown(cancel_futures=True)

    @property
    def stopped(self) -> bool:
        return self._closed or not self.control.seconds_left()

    def map(self, task: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        futures = [self._pool.submit(task, item) for item in items]
        while wait(futures, timeout=0.05).not_done:
            if self.stopped:
                self._halt()
        return [future.result() for future in futures]

    def _halt(self) -> None:
        for solver in self._running.copy():
            solver.setOptionValue("time_limit", 0.0)

    def run(
        self, subproblem: Problem, prepare: Callable[[highspy.Highs], object], **options: Any
    ) -> highspy.Highs:
        """Solve inside a task, until done or stopped."""
        solver = highs.load(subproblem)
        for name, value in {"threads": 1, **options}.items():
            solver.setOptionValue(name, value)
        prepare(solver)
        self.resume(solver)
        return solver

    def resume(self, solver: highspy.Highs) -> None:
        """Run a loaded solver inside a task, until done or stopped."""
        # The limit is on a clock that adds up over re-solves.
        solver.setOptionValue("time_limit", solver.getRunTime() + self.control.seconds_left())
        self._running.add(solver)
        highs.run_in_memory(solver)
        self._running.discard(solver)

    def call(self, task: Callable[[], Answer]) -> Answer:
        """Run one task, and meanwhile listen for Ctrl-C."""
        return self.map(lambda _: task(), [None])[0]

    def solve(
        self, subproblem: Problem, effort: Effort, suspects: Mask, start: Floats | None = None
    ) -> Attempt:
        """Solve a small MILP, enforcing some of its discrete rules only once a solution breaks them.

        Those are the exclusive pairs other than the `suspects`, and the integers that share no row with a
        continuous column: starts and stops come out whole by themselves, and branching on them is wasted.
        """
        pairs, bound, work = subproblem.exclusive, -math.inf, 0
        binaries, integer = LazyBinaries(pairs, suspects), _beside_continuous(subproblem)
        for retry in itertools.count():
            program, first = binaries.added_to(attrs.evolve(subproblem, integer=integer), start)
            attempt = self._branch(program, effort, first)
            bound, work = max(bound, attempt.bound), work + attempt.work
            if attempt.x is None:
                return attrs.evolve(attempt, bound=bound, work=work)
            x = attempt.x[: subproblem.columns]
            broken = binaries.enforce_broken(x)
            if (subproblem.integer & ~integer & (np.abs(x - np.round(x)) > TOLERANCE)).any():
                integer = subproblem.integer
            elif not broken.any():
                break
            if retry and broken.any():  # the fault moves from pair to pair
                binaries.enforce()
        x[subproblem.integer] = np.round(x[subproblem.integer])
        x[exclusive.smaller_columns(pairs, x)] = 0.0
        return Attempt(x, bound, work=work)

    def _branch(self, subproblem: Problem, effort: Effort, start: Floats | None) -> Attempt:
        def prepare(solver: highspy.Highs) -> None:
            if start is not None:
                solver.setSolution(subproblem.columns, np.arange(subproblem.columns, dtype=np.int32), start)

        limits = {"mip_abs_gap": effort.gap, "mip_max_nodes": min(effort.nodes, 2**30)}
        # Infeasibility counts as a proof, so it is confirmed without presolve.
        for presolve in ("choose", "off"):
            if self.stopped:
                return Attempt()
            solver = self.run(subproblem, prepare, presolve=presolve, **limits, **_SMALL_MILP)
            if solver.getModelStatus() != Verdict.kInfeasible:
                return _attempt(solver, bool(subproblem.integer.any()))
        return Attempt(infeasible=True)


def _beside_continuous(subproblem: Problem) -> Mask:
    rows = subproblem.entry_row()
    mixed = np.isin(rows, rows[~subproblem.integer[subproblem.entry_col]])
    return subproblem.integer & (np.bincount(subproblem.entry_col[mixed], minlength=subproblem.columns) > 0)


def _attempt(solver: highspy.Highs, integer: bool) -> Attempt:
    verdict, info = solver.getModelStatus(), solver.getInfo()
    if verdict not in (Verdict.kOptimal, Verdict.kSolutionLimit, Verdict.kTimeLimit, Verdict.kInterrupt):
        return Attempt()
    bound = info.mip_dual_bound if integer else -math.inf
    if not integer and verdict == Verdict.kOptimal:
        bound = info.objective_function_value
    x = np.array(solver.getSolution().col_value) if info.primal_solution_status == _FEASIBLE else None
    return Attempt(x, bound if math.isfinite(bound) else -math.inf, work=max(info.simplex_iteration_count, 0))

"""HiGHS, through highspy."""

from __future__ import annotations

import math
from typing import Any

import attrs
import highspy
import numpy as np
from numpy.typing import NDArray

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends.backend import Backend, Precision, SearchState
from hubdsl.solvers.backends.headroom import THREAD_BYTES, prepare_thread, require_headroom
from hubdsl.solvers.interrupt import supervise
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import Problem

_Status = highspy.HighsModelStatus
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "small_matrix_value": 1e-12,  # the least that HiGHS allows
    "large_matrix_value": math.inf,
    "infinite_cost": math.inf,
    "mip_abs_gap": 1e-9,
}
# On small programs these cost more time than they save.
_SMALL_MILP_OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_restart": False,
}
_SMALL_MILP_INTEGERS = 200  # up to here, the options above save time


def set_options(highs: highspy.Highs, options: dict[str, Any]) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)


def load(problem: Problem) -> highspy.Highs:
    """A silent solver that holds the columns and rows of `problem` (not its pairs or squares)."""
    highs = highspy.Highs()
    set_options(highs, _OPTIONS)
    highs.passModel(
        problem.columns,
        problem.rows,
        len(problem.entry_col),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        problem.offset,
        problem.cost,
        problem.col_lower,
        problem.col_upper,
        problem.row_lower,
        problem.row_upper,
        problem.row_start.astype(np.int32),
        problem.entry_col.astype(np.int32),
        problem.entry_value,
        problem.integer.astype(np.int32),
    )
    return highs


def bound_rows(highs: highspy.Highs, rows: NDArray[np.integer], lower: Floats, upper: Floats) -> None:
    if len(rows):
        highs.changeRowsBounds(len(rows), rows.astype(np.int32, copy=False), lower, upper)  # type: ignore[attr-defined]


def run(highs: highspy.Highs, control: Control, *, integer: bool, start: Floats | None = None) -> Outcome:
    """Solve what is loaded, within the gap and the time. `unbounded` may also mean infeasible.

    Once the time is up the solver may still be running, and must not be used again.
    """
    if not control.seconds_left():
        return Outcome("stopped", solver="highs")
    # An LP's limit is on a clock that adds up over re-solves.
    seconds = control.seconds_left() + (0 if integer else highs.getRunTime())
    set_options(highs, {"mip_rel_gap": control.gap, "time_limit": seconds, "threads": 1})
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    state = SearchState()
    if integer:
        _follow(highs, state)

    def stop() -> bool:
        # Unlike a callback in every simplex iteration, this costs nothing until it is needed.
        highs.setOptionValue("time_limit", 0.0)
        return False  # the callbacks have passed on every solution

    def work() -> None:
        prepare_thread()
        run_in_memory(highs)

    require_headroom(THREAD_BYTES)
    if not supervise(work, control, stop, lambda: control.report(state.progress())):
        return state.outcome("highs")
    highs.clearCallbacks()
    return _outcome(highs, integer)


def run_in_memory(highs: highspy.Highs) -> None:
    """Run the solver, and raise MemoryError where a lack of memory ended it."""
    highs.run()
    if highs.getModelStatus() == _Status.kMemoryLimit:
        raise MemoryError


def _follow(highs: highspy.Highs, state: SearchState) -> None:
    def on_solution(event: Any) -> None:
        state.x = np.array(event.data_out.mip_solution)
        state.objective = event.data_out.objective_function_value

    def on_pause(event: Any) -> None:
        state.bound = event.data_out.mip_dual_bound

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)


def _outcome(highs: highspy.Highs, integer: bool) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return Outcome("infeasible", solver="highs")
    if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
        return Outcome("unbounded", solver="highs")
    optimal, value = status == _Status.kOptimal, info.objective_function_value
    bound = value if optimal else -math.inf
    if integer and (optimal or status == _Status.kTimeLimit):
        bound = info.mip_dual_bound
    if not optimal and info.primal_solution_status != int(highspy.kSolutionStatusFeasible):
        return Outcome("stopped", bound=bound, solver="highs")
    solution = highs.getSolution()
    duals = np.array(solution.row_dual) if optimal and not integer else None
    x = np.array(solution.col_value)
    return Outcome("optimal" if optimal else "feasible", x, value, bound, duals, solver="highs")


def _set_precision(highs: highspy.Highs, precision: Precision) -> None:
    highs.setOptionValue("primal_feasibility_tolerance", precision.feasibility)
    highs.setOptionValue("mip_feasibility_tolerance", precision.integrality)
    highs.setOptionValue("presolve", "choose" if precision.presolve else "off")


class HighsBackend(Backend):
    name = "highs"

    def solve_milp(
        self, problem: Problem, control: Control, precision: Precision, start: Floats | None
    ) -> Outcome:
        highs = load(problem)
        _set_precision(highs, precision)
        if problem.integer.sum() <= _SMALL_MILP_INTEGERS:
            set_options(highs, _SMALL_MILP_OPTIONS)
        return run(highs, control, integer=True, start=start)

    def _load(self, problem: Problem) -> None:
        self._lp = load(attrs.evolve(problem, integer=np.zeros_like(problem.integer)))

    def _replace_rows(self, deleted: Ints, added: Problem) -> None:
        if len(deleted):
            self._lp.deleteRows(len(deleted), deleted.astype(np.int32))
        if added.rows:
            starts, columns = added.row_start[:-1].astype(np.int32), added.entry_col.astype(np.int32)
            self._lp.addRows(
                added.rows, added.row_lower, added.row_upper, len(columns), starts, columns, added.entry_value
            )

    def _bound_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        bound_rows(self._lp, rows, lower, upper)

    def _change_columns(self, columns: Ints, problem: Problem) -> None:
        count, indices = len(columns), columns.astype(np.int32)
        self._lp.changeColsCost(count, indices, problem.cost[columns])
        self._lp.changeColsBounds(count, indices, problem.col_lower[columns], problem.col_upper[columns])

    def _run(self, problem: Problem, control: Control, precision: Precision) -> Outcome:
        self._lp.changeObjectiveOffset(problem.offset)
        _set_precision(self._lp, precision)
        return run(self._lp, control, integer=False)

"""CBC, through python-mip."""

from __future__ import annotations

import math
import threading

import attrs
import mip
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends.backend import Backend, Precision, SearchState
from hubdsl.solvers.backends.cbc_model import CbcModel, heed_gains_from
from hubdsl.solvers.backends.mip_emitter import Row, add_row, add_rows, add_to_mip, duals_of, sides, values_of
from hubdsl.solvers.backends.silence import silenced_stdout
from hubdsl.solvers.edit import relaxed, with_offset_as_column
from hubdsl.solvers.interrupt import reclaim_ctrl_c, supervise
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import Problem

_Status = mip.OptimizationStatus
_RAN_AWAY = 1e10  # CBC may follow a ray out to 1e20 and call that optimal
_DUAL_TOLERANCE = 1e-7  # as in HiGHS
_LEAST_GAIN = 1e-8  # of the scaled objective
_ONE_AT_A_TIME = threading.Lock()  # CBC keeps global state


def _greatest_bound(problem: Problem) -> float:
    bounds = np.abs(
        np.concatenate([problem.col_lower, problem.col_upper, problem.row_lower, problem.row_upper])
    )
    return float(bounds[np.isfinite(bounds)].max(initial=1))


def _emitted(problem: Problem) -> tuple[CbcModel, list[mip.Var], list[Row]]:
    model = CbcModel()
    variables, rows = add_to_mip(problem, model)
    model.opt_tol = _DUAL_TOLERANCE
    return model, variables, rows


def _optimize(
    model: mip.Model, control: Control, state: SearchState, relax: bool
) -> mip.OptimizationStatus | None:
    """None if CBC was not done in time."""
    statuses = []

    def work() -> None:
        with _ONE_AT_A_TIME:
            if seconds := control.seconds_left():
                statuses.append(model.optimize(max_seconds=min(seconds, 1e9), relax=relax))

    def stop() -> bool:
        state.stop = True
        return math.isfinite(state.objective)

    def tick() -> None:
        reclaim_ctrl_c()
        control.report(state.progress())

    supervise(work, control, stop, tick)
    return statuses[0] if statuses else None


def _follow(model: CbcModel, state: SearchState) -> None:
    def listen(objective: float | None, bound: float | None) -> bool:
        if objective is not None:
            state.objective = objective
        if bound is not None:
            state.bound = bound
        return state.stop

    model.follow(listen)


class CbcBackend(Backend):
    name = "cbc"

    def solve_milp(
        self, problem: Problem, control: Control, precision: Precision, start: Floats | None
    ) -> Outcome:
        model, variables, _ = _emitted(with_offset_as_column(problem))  # CBC's gap would leave a constant out
        if start is not None:
            model.start = [(variables[c], float(start[c])) for c in np.flatnonzero(problem.integer).tolist()]
        model.max_mip_gap = control.gap / (
            1 + control.gap
        )  # CBC divides by the larger of objective and bound
        heed_gains_from(model, _LEAST_GAIN)
        model.integer_tol, model.infeas_tol = precision.integrality, precision.feasibility
        if precision.feasibility < 1e-7 and control.gap < 1e-5:  # or the bound is too low for such a gap
            model.hold_search_to(precision.feasibility)
        # CBC's preprocessing does not keep to a finer tolerance.
        model.preprocess = -1 if precision.presolve and precision.feasibility >= 1e-7 else 0
        state = SearchState()
        _follow(model, state)
        status = _optimize(model, control, state, relax=False)
        if status in (_Status.INFEASIBLE, _Status.UNBOUNDED) and control.seconds_left():
            return Outcome("infeasible" if status == _Status.INFEASIBLE else "unbounded", solver="cbc")
        if status not in (_Status.OPTIMAL, _Status.FEASIBLE):
            return state.outcome("cbc")
        x = values_of(variables[: problem.columns])
        value = float(problem.cost @ x + problem.offset)
        bound = min(value, model.objective_bound)
        return Outcome("optimal" if status == _Status.OPTIMAL else "feasible", x, value, bound, solver="cbc")

    def _load(self, problem: Problem) -> None:
        self._lp, self._variables, self._rows = _emitted(relaxed(problem))

    def _replace_rows(self, deleted: Ints, added: Problem) -> None:
        gone = set(deleted.tolist())
        self._lp.remove([constraint for row in gone for constraint in self._rows[row]])
        self._rows = [constraints for row, constraints in enumerate(self._rows) if row not in gone]
        self._rows += add_rows(added, self._lp, self._variables)

    def _bound_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        replaced: list[mip.Constr] = []
        for row, low, high in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            constraints, wanted = self._rows[row], sides(low, high)
            relations = [constraint.expr for constraint in constraints]
            if [relation.sense for relation in relations] == [sense for sense, _ in wanted]:
                for constraint, (_, side) in zip(constraints, wanted, strict=True):
                    constraint.rhs = side
            else:  # python-mip cannot change a constraint's sense
                replaced += constraints
                self._rows[row] = add_row(self._lp, relations[0].expr, low, high, constraints[0].name)
        self._lp.remove(replaced)

    def _change_columns(self, columns: Ints, problem: Problem) -> None:
        numbers = (array[columns].tolist() for array in (problem.cost, problem.col_lower, problem.col_upper))
        for column, cost, lower, upper in zip(columns.tolist(), *numbers, strict=True):
            variable = self._variables[column]
            variable.obj, variable.lb, variable.ub = cost, lower, upper

    def _run(self, problem: Problem, control: Control, precision: Precision) -> Outcome:
        self._lp.infeas_tol = precision.feasibility
        self._lp.lp_method = mip.LP_Method.DUAL if precision.presolve else mip.LP_Method.PRIMAL
        with silenced_stdout():  # an LP with no basis is logged at any level
            status = _optimize(self._lp, attrs.evolve(control, progress=None), SearchState(), relax=True)
        if status in (_Status.INFEASIBLE, _Status.UNBOUNDED) and control.seconds_left():
            return Outcome("infeasible" if status == _Status.INFEASIBLE else "unbounded", solver="cbc")
        if status != _Status.OPTIMAL:
            return Outcome("stopped", solver="cbc")
        x = values_of(self._variables)
        if np.abs(x).max() > _RAN_AWAY and (np.abs(x) > _RAN_AWAY * _greatest_bound(problem)).any():
            return Outcome("unbounded", solver="cbc")
        value = float(problem.cost @ x + problem.offset)
        return Outcome("optimal", x, value, value, duals_of(self._rows), solver="cbc")

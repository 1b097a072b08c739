"""CBC, through python-mip.

python-mip passes a program one Python object at a time and cannot stop a search. For those two things
the back end calls CBC's C interface on the model that python-mip made.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

import attrs
import cffi
import mip
import mip.cbc
import numpy as np

from hubdsl.compiler.problem import Floats, Ints, Problem
from hubdsl.solve.backend import Backend, Incumbent, Precision
from hubdsl.solve.edit import with_offset_as_column
from hubdsl.solve.interrupt import reclaim_ctrl_c, supervise
from hubdsl.solve.names import numbered
from hubdsl.solve.outcome import Control, Outcome
from hubdsl.solve.silence import silenced_stdout

_Status = mip.OptimizationStatus
_INFINITY = float(np.finfo(np.float64).max)
_RAN_AWAY = 1e10  # CBC may follow a ray out to 1e20 and call that optimal
_ONE_AT_A_TIME = threading.Lock()  # CBC keeps global state
_DECLARATIONS = """
typedef struct {
    int size, kind; double seconds, primal, dual, gap; int nodes, has_incumbent, has_bound;
} Search;
void Cbc_loadProblem(void *, int, int, int *, int *, double *, double *, double *, double *, double *,
    double *);
void Cbc_setRowLower(void *, int, double);
void Cbc_setRowUpper(void *, int, double);
void Cbc_setProgressCallback(void *, int (*)(void *, Search *, void *), void *);
"""
_lib = mip.cbc.cbclib


@cache
def _undeclared() -> tuple[Any, Any]:
    """The functions of CBC that python-mip does not declare."""
    ffi = cffi.FFI()
    ffi.cdef(_DECLARATIONS)
    return ffi, ffi.dlopen(mip.cbc.libfile)


def new_model() -> mip.Model:
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    # CBC's bound propagation can take slow progress round a cycle of rows for a proof of infeasibility.
    mip.cbc.cbc_set_parameter(model.solver, "boundPropLevel", "off")
    return model


def add_to_mip(
    problem: Problem, model: mip.Model, col_names: Sequence[str], row_names: Sequence[str]
) -> tuple[list[mip.Var], list[mip.Constr]]:
    """Add the columns and rows, but not the objective. Both lists follow the problem's indices.

    python-mip has no ranges, so a row with two different bounds gets a second constraint for the lower
    one, which is not listed. Columns and rows beyond the given names are numbered.
    """
    names = numbered(col_names, problem.columns, f"auxiliary{model.num_cols}")
    kinds = np.where(problem.integer, mip.INTEGER, mip.CONTINUOUS).tolist()
    bounds = zip(names, problem.col_lower.tolist(), problem.col_upper.tolist(), kinds, strict=True)
    variables = [model.add_var(name, lower, upper, var_type=kind) for name, lower, upper, kind in bounds]
    terms = [variables[column] for column in problem.entry_col.tolist()]
    values, starts = problem.entry_value.tolist(), problem.row_start.tolist()

    def add(row: int, sense: str, side: float, name: str) -> mip.Constr:
        entries = slice(starts[row], starts[row + 1])
        relation = mip.LinExpr(const=-min(side, _INFINITY), sense=sense)
        relation.expr.update(zip(terms[entries], values[entries], strict=True))
        return model.add_constr(relation, name)

    names = numbered(row_names, problem.rows, f"auxiliary_row{model.num_rows}")
    sides = list(zip(names, problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True))
    constraints = [add(row, *_sense(lower, upper), name) for row, (name, lower, upper) in enumerate(sides)]
    for row, (name, lower, upper) in enumerate(sides):
        if -math.inf < lower != upper < math.inf:
            add(row, mip.GREATER_OR_EQUAL, lower, f"{name}.lower")
    return variables, constraints


def _sense(lower: float, upper: float) -> tuple[str, float]:
    if lower == upper:
        return mip.EQUAL, upper
    if upper == math.inf and lower > -math.inf:
        return mip.GREATER_OR_EQUAL, lower
    return mip.LESS_OR_EQUAL, upper


def _doubles(values: Floats) -> Any:
    return mip.cbc.ffi.from_buffer("double[]", np.clip(values, -_INFINITY, _INFINITY, dtype=np.float64))


def _ints(values: Ints) -> Any:
    return mip.cbc.ffi.from_buffer("int[]", values.astype(np.int32))


def _array(pointer: Any, count: int) -> Floats:
    return np.frombuffer(mip.cbc.ffi.buffer(pointer, 8 * count)).copy() if count else np.empty(0)


def _greatest_bound(problem: Problem) -> float:
    bounds = np.abs(
        np.concatenate([problem.col_lower, problem.col_upper, problem.row_lower, problem.row_upper])
    )
    return float(bounds[np.isfinite(bounds)].max(initial=1))


def _loaded(problem: Problem) -> mip.Model:
    model = new_model()
    order = np.argsort(problem.entry_col, kind="stable")
    starts = np.searchsorted(problem.entry_col[order], np.arange(problem.columns + 1))
    _undeclared()[1].Cbc_loadProblem(
        model.solver._model,
        problem.columns,
        problem.rows,
        _ints(starts),
        _ints(problem.entry_row()[order]),
        _doubles(problem.entry_value[order]),
        _doubles(problem.col_lower),
        _doubles(problem.col_upper),
        _doubles(problem.cost),
        _doubles(problem.row_lower),
        _doubles(problem.row_upper),
    )
    return model


def _optimize(
    model: mip.Model, control: Control, incumbent: Incumbent, relax: bool
) -> mip.OptimizationStatus | None:
    """None if CBC was not done in time."""
    statuses = []

    def work() -> None:
        with _ONE_AT_A_TIME:
            if seconds := control.seconds_left():
                statuses.append(model.optimize(max_seconds=min(seconds, 1e9), relax=relax))

    def stop() -> bool:
        incumbent.stop = True
        return math.isfinite(incumbent.objective)

    def tick() -> None:
        reclaim_ctrl_c()
        control.report(incumbent.progress())

    supervise(work, control, stop, tick)
    return statuses[0] if statuses else None


def _follow(model: mip.Model, incumbent: Incumbent) -> None:
    ffi, library = _undeclared()

    def on_progress(_model: Any, search: Any, _data: Any) -> int:
        if search.has_incumbent:
            incumbent.objective = search.primal
        if search.has_bound:
            incumbent.bound = search.dual
        return incumbent.stop

    # The model keeps the callback alive for as long as CBC may call it.
    model.on_progress = ffi.callback("int(void *, Search *, void *)", on_progress)
    library.Cbc_setProgressCallback(model.solver._model, model.on_progress, ffi.NULL)
    mip.cbc.cbc_set_parameter(model.solver, "progressInterval", "0.1")


class CbcBackend(Backend):
    name = "cbc"

    def solve_milp(
        self, problem: Problem, control: Control, precision: Precision, start: Floats | None
    ) -> Outcome:
        # CBC's gap would leave the constant out.
        model, incumbent = _loaded(with_offset_as_column(problem)), Incumbent()
        handle, integers = model.solver._model, np.flatnonzero(problem.integer)
        for column in integers.tolist():
            _lib.Cbc_setInteger(handle, column)
        if start is not None:
            _lib.Cbc_setMIPStartI(handle, len(integers), _ints(integers), _doubles(start[integers]))
        # CBC divides by the larger of objective and bound, and by default skips gains below 1e-5.
        model.max_mip_gap = control.gap / (1 + control.gap)
        mip.cbc.cbc_set_parameter(model.solver, "increment", "1e-8")
        model.integer_tol, model.infeas_tol, model.opt_tol = (
            precision.integrality,
            precision.feasibility,
            1e-7,
        )
        if precision.feasibility < 1e-7 and control.gap < 1e-5:
            # The search ignores `infeas_tol`, and at its own 1e-6 the bound is too low for such a gap.
            mip.cbc.cbc_set_parameter(model.solver, "primalTolerance", f"{precision.feasibility:g}")
        # CBC's preprocessing does not keep to a finer tolerance.
        model.preprocess = -1 if precision.presolve and precision.feasibility >= 1e-7 else 0
        _follow(model, incumbent)
        status = _optimize(model, control, incumbent, relax=False)
        if status in (_Status.INFEASIBLE, _Status.UNBOUNDED) and control.seconds_left():
            return Outcome("infeasible" if status == _Status.INFEASIBLE else "unbounded", solver="cbc")
        if status not in (_Status.OPTIMAL, _Status.FEASIBLE):
            return incumbent.outcome("cbc")
        x = _array(_lib.Cbc_getColSolution(handle), problem.columns)
        value = float(problem.cost @ x + problem.offset)
        bound = min(value, model.objective_bound)
        return Outcome("optimal" if status == _Status.OPTIMAL else "feasible", x, value, bound, solver="cbc")

    def _load(self, problem: Problem) -> None:
        self._lp = _loaded(problem)

    def _replace_rows(self, deleted: Ints, added: Problem) -> None:
        handle = self._lp.solver._model
        if len(deleted):
            _lib.Cbc_deleteRows(handle, len(deleted), _ints(deleted))
        first, starts = _lib.Cbc_getNumRows(handle), added.row_start.tolist()
        columns, values = _ints(added.entry_col), _doubles(added.entry_value)
        for row, upper in enumerate(np.minimum(added.row_upper, _INFINITY).tolist()):
            begin, end = starts[row], starts[row + 1]
            _lib.Cbc_addRow(handle, b"", end - begin, columns + begin, values + begin, b"L", upper)
        rows = np.flatnonzero(added.row_lower > -np.inf)
        self._bound_rows(first + rows, added.row_lower[rows], added.row_upper[rows])

    def _bound_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        handle, library = self._lp.solver._model, _undeclared()[1]
        for row, low, high in zip(rows.tolist(), _doubles(lower), _doubles(upper), strict=True):
            library.Cbc_setRowLower(handle, row, low)
            library.Cbc_setRowUpper(handle, row, high)

    def _change_columns(self, columns: Ints, problem: Problem) -> None:
        handle = self._lp.solver._model
        lower, upper = _doubles(problem.col_lower), _doubles(problem.col_upper)
        for column in columns.tolist():
            _lib.Cbc_setObjCoeff(handle, column, problem.cost[column])
            _lib.Cbc_setColLower(handle, column, lower[column])
            _lib.Cbc_setColUpper(handle, column, upper[column])

    def _run(self, problem: Problem, control: Control, precision: Precision) -> Outcome:
        handle = self._lp.solver._model
        _lib.Cbc_setPrimalTolerance(handle, precision.feasibility)
        _lib.Cbc_setDualTolerance(handle, 1e-7)
        self._lp.lp_method = mip.LP_Method.DUAL if precision.presolve else mip.LP_Method.PRIMAL
        with silenced_stdout():  # an LP with no basis is logged at any level
            status = _optimize(self._lp, attrs.evolve(control, progress=None), Incumbent(), relax=True)
        if status in (_Status.INFEASIBLE, _Status.UNBOUNDED) and control.seconds_left():
            return Outcome("infeasible" if status == _Status.INFEASIBLE else "unbounded", solver="cbc")
        if status != _Status.OPTIMAL:
            return Outcome("stopped", solver="cbc")
        x = _array(_lib.Cbc_getColSolution(handle), problem.columns)
        if np.abs(x).max() > _RAN_AWAY and (np.abs(x) > _RAN_AWAY * _greatest_bound(problem)).any():
            return Outcome("unbounded", solver="cbc")
        value = float(problem.cost @ x + problem.offset)
        duals = _array(_lib.Cbc_getRowPrice(handle), problem.rows)
        return Outcome("optimal", x, value, value, duals, solver="cbc")

"""A hub as a python-mip model, which the caller may add to and solve."""

from __future__ import annotations

import itertools
from typing import Any

import attrs
import mip
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.program import Program
from hubdsl.diagnostics import (
    AuditError,
    InfeasibleError,
    NoSolutionError,
    OutOfMemoryError,
    UnboundedError,
    UsageError,
    did_you_mean,
    error,
)
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent
from hubdsl.solvers.backends.mip_emitter import Row, add_to_mip, duals_of, values_of
from hubdsl.solvers.explicit import explicit
from hubdsl.solvers.outcome import Outcome, relative_gap
from hubdsl.solvers.reformulations.exclusive import netted, netting_ratios
from hubdsl.solving.portable import SCALED, Portable, portable
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.run import answer_at, asking_for_limits, goal_value

_Status = mip.OptimizationStatus
# Shares of a usual cost. Ties make CBC's own scaling shrink prices, hence the margin on them.
_LEAST_PRICE = 1e-9
_LEAST_GAIN = 1e-8
_FINEST_TOLERANCE = 1e-12


@attrs.frozen(eq=False, repr=False)
class Emitted:
    """`model` holds the hub's variables and constraints; `objective` is its first goal, in its own unit."""

    model: mip.Model
    objective: mip.LinExpr
    _program: Program
    _variables: list[mip.Var]
    _rows: list[Row]
    _col_unit: Floats  # what 1 of each variable is in its column of the program
    _row_unit: Floats
    _has_faint_costs: bool  # too small for a search to tell them apart

    def __getitem__(self, name: str) -> Any:
        """A variable's expressions by step, or that of a size, in the declared unit.

        With several scenarios or periods there is one more list around them, by case.
        """
        hub = self._program.hub
        variables = {symbol.name: variable for symbol, variable in hub.variables.items()}
        if name not in variables:
            raise UsageError(error(f"the hub has no variable `{name}`", None, did_you_mean(name, variables)))
        symbol, unit = variables[name].symbol, variables[name].unit
        table = self._expressions(
            (self._program.expressions[symbol] - unit.offset) * (1 / unit.factor), hub.shape(symbol.extent)
        )
        by_case = table if symbol.extent == Extent.STEP else [row[0] for row in table]
        return by_case if len(by_case) > 1 else by_case[0]

    def _expressions(self, affine: Affine, shape: tuple[int, int]) -> list[list[mip.LinExpr]]:
        table = [
            [mip.LinExpr(const=c) for c in row] for row in np.broadcast_to(affine.constant, shape).tolist()
        ]
        cases, steps = np.indices(shape)
        for columns, coefficient in affine.terms:
            arrays = np.broadcast_arrays(cases, steps, columns, coefficient * self._col_unit[columns])
            entries = (array.ravel().tolist() for array in arrays)
            for case, step, column, value in zip(*entries, strict=True):
                table[case][step].add_var(self._variables[column], value)
        return table

    @OutOfMemoryError.guard()
    def result(self) -> Result:
        """The audited result of the model's last `optimize()`.

        It has a bound and prices only where the model's objective was the hub's alone.
        """
        model, program = self.model, self._program
        _require_solution(model)
        x = (values_of(self._variables[: len(self._col_unit)]) * self._col_unit)[: program.problem.columns]
        x = self._netted(np.where(program.problem.integer, np.round(x), x))
        is_own, sign = self._is_own_objective(), program.hub.goals[0].sign
        is_optimal, is_linear = model.status == _Status.OPTIMAL, model.num_int == 0
        proven = model.objective_value if is_optimal and is_linear else model.objective_bound
        bound = sign * proven if is_own and proven is not None else -np.inf
        if is_own and self._has_faint_costs and not is_linear:
            is_optimal, bound = False, -np.inf
        duals = self._duals() * sign if is_own and is_linear and is_optimal else None
        answer = answer_at(
            program, Outcome("feasible", x, duals=duals, solver="python-mip"), is_optimal, bound
        )
        if is_own and len(program.problem.squares):  # the tangents are fixed, and may have been too few
            gap = relative_gap(sign * goal_value(answer.schedule, program.hub.goals[0]), bound)
            answer = attrs.evolve(answer, is_optimal=is_optimal and gap <= model.max_mip_gap)
        return result_of(answer)

    def _netted(self, x: Floats) -> Floats:
        """A lossless store has no binaries: its flows are netted, unless the caller's constraints forbid."""
        problem = self._program.problem
        net = netted(problem.exclusive, netting_ratios(problem), x)
        moved = {}
        for column in np.flatnonzero(np.abs(net - x) > 1e-7 * problem.col_typical).tolist():
            variable, fall = self._variables[column], net[column] - x[column]
            moved[variable.idx] = fall / self._col_unit[column]
            if self._col_unit[column] != 1:
                moved[self.model.var_by_name(variable.name.removesuffix(SCALED)).idx] = fall
        own = {constraint.idx for row in self._rows for constraint in row}
        for constraint in (c for c in self.model.constrs if moved and c.idx not in own):
            relation = constraint.expr
            change = sum(value * moved.get(variable.idx, 0.0) for variable, value in relation.expr.items())
            value = relation.x + change if change else 0.0
            if {"<": value, ">": -value, "=": abs(value)}[relation.sense] > 1e-6 * abs(change):
                message = f"the constraint `{constraint.name}` is met only by flows that exclude each other"
                hint = "name `charging` in the store's body, as in `charging <= 1`, to give it binaries"
                raise AuditError(error(message, None, hint))
        return net

    def _is_own_objective(self) -> bool:
        actual, own = (
            {v.idx: c for v, c in e.expr.items() if c} for e in (self.model.objective, self.objective)
        )
        is_same_sense = (self.model.sense == mip.MINIMIZE) == (self._program.hub.goals[0].sign > 0)
        return is_same_sense and actual == own and self.model.objective_const == self.objective.const

    def _duals(self) -> Floats:
        duals = np.zeros(self._program.problem.rows)
        for block in self._program.balances.values():
            rows = block.index.ravel()
            duals[rows] = duals_of([self._rows[row] for row in rows]) / self._row_unit[rows]
        return duals


def _require_solution(model: mip.Model) -> None:
    if model.status in (_Status.INFEASIBLE, _Status.INT_INFEASIBLE):
        hint = "`hubdsl.solve` explains a conflict within the hub"
        raise InfeasibleError(error("the model is infeasible", None, hint))
    if model.status == _Status.UNBOUNDED:
        raise UnboundedError(error("the model is unbounded"))
    if model.status not in (_Status.OPTIMAL, _Status.FEASIBLE):
        raise NoSolutionError(error("the model has no solution yet", None, "call `model.optimize()` first"))


def emit(hub: Hub, model: mip.Model | None) -> Emitted:
    is_callers = model is not None
    program = compile_hub(hub)
    with asking_for_limits(program):
        problem = explicit(program.problem)
    plain = portable(problem, program.column_names(), program.row_names(), sets_tolerances=True)
    if model is None:
        from hubdsl.solvers.backends.embedded_model import EmbeddedModel

        model = EmbeddedModel()
    earlier = model.objective if model.num_cols else mip.LinExpr()
    problem, columns, rows = plain.problem, plain.col_names, plain.row_names
    taken = {variable.name for variable in model.vars} | {constraint.name for constraint in model.constrs}
    prefixes = itertools.chain([""], (f"hub{number}." for number in itertools.count(2)))
    prefix = next(
        p for p in prefixes if not taken or taken.isdisjoint(p + name for name in (*columns, *rows))
    )
    variables, constraints = add_to_mip(
        problem, model, [prefix + n for n in columns], [prefix + n for n in rows]
    )
    sign, objective = hub.goals[0].sign, mip.LinExpr()
    objective.expr.update((variables[c], sign * float(problem.cost[c])) for c in np.flatnonzero(problem.cost))
    objective.add_const(sign * problem.offset)
    _join_objective(model, earlier, objective, mip.MINIMIZE if sign > 0 else mip.MAXIMIZE)
    _refine_tolerances(model, plain, is_rescaling=not is_callers)
    is_faint = is_callers and plain.has_faint_costs
    return Emitted(
        model, objective, program, variables, constraints, plain.col_unit, plain.row_unit, is_faint
    )


def _refine_tolerances(model: mip.Model, plain: Portable, is_rescaling: bool) -> None:
    """CBC's tolerances on the objective are absolute, so they must follow its declared unit.

    `is_rescaling` says that the model brings the objective near 1 for a search.
    """
    usual_cost = min(plain.cost_unit, 1.0)
    if model.solver_name.upper() != mip.CBC or (usual_cost == 1 and not plain.has_ties):
        return
    from hubdsl.solvers.backends.cbc_model import heed_gains_from, heed_prices_from

    searched_cost = 1.0 if is_rescaling else usual_cost
    model.opt_tol = min(model.opt_tol, max(_LEAST_PRICE * usual_cost, _FINEST_TOLERANCE))
    model.max_mip_gap_abs *= usual_cost
    heed_gains_from(model, _LEAST_GAIN * searched_cost)
    heed_prices_from(model, max(_LEAST_PRICE * searched_cost, _FINEST_TOLERANCE))


def _join_objective(model: mip.Model, earlier: mip.LinExpr, objective: mip.LinExpr, sense: str) -> None:
    """An objective that the model has already is kept, and the hub's is added in the same sense."""
    if earlier.expr:
        joint = mip.LinExpr(const=earlier.const)
        joint.expr.update(earlier.expr)
        joint.add_expr(objective, 1.0 if model.sense == sense else -1.0)
        sense = model.sense
    else:
        joint = objective.copy()
    joint.sense = sense
    model.objective = joint

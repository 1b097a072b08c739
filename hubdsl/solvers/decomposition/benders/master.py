"""The master problem: the linking columns, a budget and a cost for each week, and the cuts on them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import attrs
import highspy
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.basis import DEVEX
from hubdsl.solvers.decomposition.benders.cuts import Cut
from hubdsl.solvers.decomposition.benders.partition import Partition, Week
from hubdsl.solvers.decomposition.threads import SolverThreads, Verdict
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import part

_MOST_IDLE_ROUNDS = 15
_NOISE = 1e-11  # a weight below it, beside the cost's 1, is the rounding of the duals
_OPTIONS = {
    "presolve": "off",
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    **DEVEX,
}


@attrs.frozen(eq=False)
class Proposal:
    """An optimum of the master problem."""

    values: Floats  # of the master variables
    costs: Floats  # of the weeks
    objective: float
    duals: Floats  # of the master's own rows and the linking constraints
    proof: list[tuple[Cut, float]]  # the binding cuts, with their duals


class Master:
    """The linking constraints have a slack at a penalty, as the weeks' budgets do."""

    def __init__(self, partition: Partition, weeks: Sequence[Week], threads: SolverThreads) -> None:
        problem, linking = partition.problem, partition.linking
        self._partition, self._weeks, self._threads = partition, weeks, threads
        rows = np.append(partition.master_rows, partition.linking_rows)
        self.own = attrs.evolve(part(problem, rows, linking, problem.cost[linking]), offset=problem.offset)
        self._capped = np.arange(len(partition.master_rows), len(rows))
        self.budget_constraints = np.concatenate([week.constraints for week in weeks])
        self.size = len(linking) + len(self.budget_constraints)
        self.cuts: list[Cut] = []
        self._highs = _loaded(self.own)
        self._add_columns(self._capped[self.budget_constraints], 1.0, 0.0, -math.inf)
        empty, free = np.zeros(len(weeks), dtype=np.int32), np.full(len(weeks), math.inf)
        self._highs.addCols(len(weeks), np.ones(len(weeks)), -free, free, 0, empty, empty[:0], free[:0])
        for sign in (1.0, -1.0):
            self._add_columns(self._capped, sign, 1.0, 0.0)
        self._slacks = np.arange(self.size + len(weeks), self._highs.getNumCol(), dtype=np.int32)

    def _add_columns(self, rows: Ints, value: float, cost: float, lower: float) -> None:
        ones, starts = np.ones(len(rows)), np.arange(len(rows), dtype=np.int32)
        self._highs.addCols(
            len(rows),
            cost * ones,
            lower * ones,
            math.inf * ones,
            len(rows),
            starts,
            rows.astype(np.int32),
            value * ones,
        )

    def set_penalties(self, penalties: Floats) -> None:
        self._highs.changeColsCost(len(self._slacks), self._slacks, np.tile(penalties, 2))

    def add(self, cuts: Sequence[Cut]) -> None:
        if not cuts:
            return
        cols = np.concatenate([np.append(self._weeks[c.week].variables, self.size + c.week) for c in cuts])
        weights = np.concatenate([cut.weights for cut in cuts])
        kept = np.abs(weights) > _NOISE
        starts = np.append(0, np.cumsum(kept))[np.cumsum([0, *(len(cut.weights) for cut in cuts[:-1])])]
        constants = np.array([cut.constant for cut in cuts])
        free, starts, cols = (
            np.full(len(cuts), math.inf),
            starts.astype(np.int32),
            cols[kept].astype(np.int32),
        )
        self._highs.addRows(len(cuts), constants, free, len(cols), starts, cols, weights[kept])
        self.cuts += cuts

    def age(self) -> None:
        """Count a round, and drop the cuts that have long been idle."""
        for cut in self.cuts:
            cut.idle += 1
        old = np.flatnonzero([cut.idle > _MOST_IDLE_ROUNDS for cut in self.cuts])
        if len(old):
            self._highs.deleteRows(len(old), (self.own.rows + old).astype(np.int32))
            self.cuts = [cut for cut in self.cuts if cut.idle <= _MOST_IDLE_ROUNDS]

    def minimise(self, lower: Floats, upper: Floats, margins: Floats | float = 0.0) -> Proposal | None:
        """Within these bounds on the master variables, and this far inside the linking constraints."""
        solver, rows = self._highs, self._capped
        solver.changeColsBounds(self.size, np.arange(self.size, dtype=np.int32), lower, upper)
        margins = np.minimum(margins, (self.own.row_upper - self.own.row_lower)[rows] / 2)
        highs.bound_rows(solver, rows, self.own.row_lower[rows] + margins, self.own.row_upper[rows] - margins)
        if self._run(solver) not in (Verdict.kOptimal, Verdict.kUnbounded, Verdict.kTimeLimit):
            solver.clearSolver()  # a warm start sometimes ends in numerical trouble
            self._run(solver)
        if solver.getModelStatus() != Verdict.kOptimal:
            return None
        solution = solver.getSolution()
        x, (duals, multipliers) = np.array(solution.col_value), np.split(solution.row_dual, [self.own.rows])
        proof = [(self.cuts[k], float(multipliers[k])) for k in np.flatnonzero(multipliers > 0)]
        for cut, _ in proof:
            cut.idle = 0
        values, costs = np.clip(x[: self.size], lower, upper), x[self.size : self.size + len(self._weeks)]
        return Proposal(values, costs, solver.getObjectiveValue(), duals, proof)

    def minimise_whole_numbers(self, box: Problem, gap: float) -> tuple[float, Floats | None]:
        """A bound on all whole choices within the box's bounds, and the linking columns of the best."""
        solver, count = highspy.Highs(), self.own.columns
        highs.set_options(
            solver, {"output_flag": False, "threads": 1, "mip_rel_gap": gap, "mip_abs_gap": 1e-9}
        )
        solver.passModel(self._highs.getLp())
        solver.changeColsBounds(self.size, np.arange(self.size, dtype=np.int32), *self.limits(box))
        highs.bound_rows(
            solver,
            self._capped,
            self.own.row_lower[self._capped],
            self.own.row_upper[self._capped],
        )
        solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), box.integer.astype(np.uint8))
        if (verdict := self._run(solver)) != Verdict.kOptimal:
            return math.inf if verdict == Verdict.kInfeasible else -math.inf, None
        return solver.getInfo().mip_dual_bound, np.array(solver.getSolution().col_value[:count])

    def limits(self, box: Problem) -> tuple[Floats, Floats]:
        """The bounds of the master variables, given those of the linking columns."""
        free = np.full(len(self.budget_constraints), math.inf)
        return np.append(box.col_lower, -free), np.append(box.col_upper, free)

    def nearest(self, wanted: Floats, box: Problem) -> Outcome:
        """The linking columns that keep to the master's own rows and differ least from those wanted."""
        count, limitless = self.own.columns, np.isin(np.arange(self.own.rows), self._capped)
        wanted = np.clip(wanted, box.col_lower, box.col_upper)
        row_lower = np.where(limitless, -np.inf, self.own.row_lower)
        row_upper = np.where(limitless, np.inf, self.own.row_upper)
        solver = _loaded(attrs.evolve(box, cost=np.zeros(count), row_lower=row_lower, row_upper=row_upper))
        ones, places = np.ones(count), np.arange(count, dtype=np.int32)
        solver.addRows(count, wanted, wanted, count, places, places, ones)
        weights = np.where(box.col_step < 0, 1.0, 0.01)  # a level at a seam gives way to a size
        for sign in (1.0, -1.0):
            solver.addCols(
                count, weights, 0 * ones, math.inf * ones, count, places, places + box.rows, sign * ones
            )
        verdict = self._run(solver)
        if verdict != Verdict.kOptimal:
            return (
                Outcome("infeasible", bound=math.inf)
                if verdict == Verdict.kInfeasible
                else Outcome("stopped")
            )
        return Outcome(
            "optimal", np.clip(solver.getSolution().col_value[:count], box.col_lower, box.col_upper)
        )

    def _run(self, solver: highspy.Highs) -> highspy.HighsModelStatus:
        self._threads.call(lambda: self._threads.resume(solver))
        return solver.getModelStatus()

    def excess(self, values: Floats) -> Floats:
        """By how much each linking constraint is missed."""
        count, rows = self.own.columns, self._capped
        activity = self.own.activity(values[:count])[rows]
        activity += np.bincount(self.budget_constraints, values[count:], len(rows))
        return np.maximum(
            np.maximum(self.own.row_lower[rows] - activity, activity - self.own.row_upper[rows]), 0
        )

    def multipliers(self, proposal: Proposal) -> Floats:
        """The duals of the linking constraints."""
        return proposal.duals[self._capped]

    def duals(self, proposal: Proposal) -> Floats:
        """The duals of the whole program that prove an unrestricted optimum's objective to be a bound."""
        partition, duals = self._partition, np.zeros(self._partition.problem.rows)
        duals[np.append(partition.master_rows, partition.linking_rows)] = proposal.duals
        for cut, weight in proposal.proof:
            duals[self._weeks[cut.week].rows] += weight * cut.duals
        return duals


def _loaded(problem: Problem) -> highspy.Highs:
    solver = highs.load(relaxed(problem))
    highs.set_options(solver, _OPTIONS)
    return solver

"""A long LP, solved whole from the joined basis of its windows."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.linking_constraints import LinkingConstraints
from hubdsl.solvers.decomposition.lp.basis import DEVEX, joined_basis
from hubdsl.solvers.decomposition.lp.cuts import Cuts
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import Problem

MOST_SEARCHED = 40  # sizes or prices; cutting planes converge too slowly in more dimensions
_PRIMAL = 4
_PATIENCE = 5  # rises of a price, before asking whether any price would do


class WarmProgram:
    """The whole LP in one solver, to be changed a little and solved again.

    Once the time is up the solver may still be busy, so it is left alone from then on.
    """

    def __init__(
        self, timeline: Timeline, problem: Problem, workers: SolverThreads, window: int | None
    ) -> None:
        basis = joined_basis(timeline, problem, workers, window)
        self.infeasible_window = basis.infeasible
        self._workers = workers
        self._solver = highs.load(problem)
        for name, value in DEVEX.items():
            self._solver.setOptionValue(name, value)
        # No more than a cold start would take, to which the caller then falls back.
        self._solver.setOptionValue("simplex_iteration_limit", 1000 + 2 * problem.rows)
        self._solver.setBasis(basis.for_highs())

    def run(self) -> Outcome:
        return highs.run(self._solver, attrs.evolve(self._workers.control, progress=None), integer=False)

    def run_for(self, problem: Problem) -> Outcome:
        """Change to the objective of `problem`. The basis stays feasible, which suits the primal method."""
        if self._workers.stopped:
            return Outcome("stopped")
        self.set_costs(problem.cost)
        self._solver.changeObjectiveOffset(problem.offset)
        self._solver.setOptionValue("simplex_strategy", _PRIMAL)
        found = self.run()
        return attrs.evolve(found, x=None if found.x is None else found.x[: problem.columns])

    def set_costs(self, cost: Floats) -> None:
        if not self._workers.stopped:
            self._solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def bound_cols(self, cols: Ints, lower: Floats, upper: Floats) -> None:
        if not self._workers.stopped:
            self._solver.changeColsBounds(len(cols), cols.astype(np.int32), lower, upper)

    def bound_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        if not self._workers.stopped:
            for row, low, high in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
                self._solver.changeRowBounds(row, low, high)

    def add_slacks(self, rows: Ints, signs: Floats, cost: Floats) -> None:
        count, zeros = len(rows), np.zeros(len(rows))
        starts = np.arange(count, dtype=np.int32)
        self._solver.addCols(count, cost, zeros, zeros + np.inf, count, starts, rows.astype(np.int32), signs)


def solve_priced(program: WarmProgram, long: LinkingConstraints, prices: Floats) -> Outcome:
    """Solve an LP with fixed linking variables, from estimated prices of its linking constraints.

    One that binds makes every pivot touch the whole horizon, so its price is first brought close.
    """
    overspent, hopeless = 0, program.infeasible_window

    def negated_dual(at: Floats) -> tuple[float, Floats] | None:
        nonlocal overspent, hopeless
        program.set_costs(long.cost_at(at))
        found = program.run()
        if found.x is None or found.status != "optimal":
            return None
        leftover = long.leftover(at, found.x)
        overspent = overspent + 1 if at @ leftover > 0 else 0
        hopeless = overspent == _PATIENCE and _cannot_be_met(program, long, at)
        return None if hopeless else (-(found.objective + long.offset_at(at)), -leftover)

    if 0 < len(long) <= MOST_SEARCHED and not hopeless:
        best = Cuts(long.domain).descend(negated_dual, prices, long.first_steps(prices), long.domain, 2e-6)
        prices = prices if best is None else best.at
    if hopeless:
        return Outcome("infeasible")
    hold_linking_rows(program, long, prices)
    return program.run()


def _cannot_be_met(program: WarmProgram, long: LinkingConstraints, prices: Floats) -> bool:
    """Whether the rows, weighted by these prices, are overspent even when nothing else counts."""
    charges = long.cost_at(prices) - long.rows.cost
    weight = 1 / np.abs(charges).max(initial=1e-12)
    program.set_costs(weight * charges)
    found = program.run()
    if found.x is None or found.status != "optimal":
        return False
    return bool(prices @ long.leftover(prices, found.x) > 1e-5 * (np.abs(charges) @ (1 + np.abs(found.x))))


def hold_linking_rows(program: WarmProgram, long: LinkingConstraints, prices: Floats) -> None:
    """Put the linking constraints back in place of their prices."""
    if not len(long):
        return
    lower, upper = long.rows.row_lower, long.rows.row_upper
    if prices.any():
        # A row held at its limit costs the same with its price as without, so the basis stays dual feasible.
        program.set_costs(long.cost_at(prices))
        program.run()
        program.bound_rows(
            long.indices, np.where(prices < 0, upper, lower), np.where(prices > 0, lower, upper)
        )
        program.run()
    program.set_costs(long.rows.cost)
    program.bound_rows(long.indices, lower, upper)

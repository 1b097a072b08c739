"""A long LP, solved whole from the joined basis of its windows."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats, Ints, Problem
from hubdsl.solve import highs
from hubdsl.solve.outcome import Outcome
from hubdsl.solve.windows.basis import DEVEX, joined_basis
from hubdsl.solve.windows.planes import Planes
from hubdsl.solve.windows.timeline import Timeline, part
from hubdsl.solve.windows.workers import Workers

MOST_SEARCHED = 40  # sizes or prices; cutting planes converge too slowly in more dimensions


class WarmProgram:
    """The whole LP in one solver, to be changed a little and solved again.

    Once the time is up the solver may still be busy, so it is left alone from then on.
    """

    def __init__(self, timeline: Timeline, problem: Problem, workers: Workers, window: int | None) -> None:
        basis = joined_basis(timeline, problem, workers, window)
        self.infeasible_window = basis.infeasible
        self._workers = workers
        self._solver = highs.load(problem)
        for name, value in DEVEX.items():
            self._solver.setOptionValue(name, value)
        self._solver.setBasis(basis.for_highs())

    def run(self) -> Outcome:
        return highs.run(self._solver, attrs.evolve(self._workers.control, progress=None), integer=False)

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


def priced(timeline: Timeline, problem: Problem, prices: Floats) -> Problem:
    """The program with a price in place of each long row."""
    long = timeline.long_rows
    by_row, lower, upper = np.zeros(problem.rows), problem.row_lower.copy(), problem.row_upper.copy()
    by_row[long], lower[long], upper[long] = prices, -np.inf, np.inf
    return attrs.evolve(
        problem, cost=problem.cost - timeline.charges(by_row), row_lower=lower, row_upper=upper
    )


def solve_fixed(
    timeline: Timeline, problem: Problem, workers: Workers, window: int | None, prices: Floats
) -> Outcome:
    """Solve an LP whose wide columns are fixed. `prices` are estimates for its long rows."""
    program = WarmProgram(
        timeline, priced(timeline, problem, prices) if len(prices) else problem, workers, window
    )
    if program.infeasible_window:
        return Outcome("infeasible")
    if 0 < len(prices) <= MOST_SEARCHED:
        found = _best_prices(program, timeline, problem, prices)
        prices = prices if found is None else found
    return hold_long_rows(program, timeline, problem, prices)


def hold_long_rows(program: WarmProgram, timeline: Timeline, problem: Problem, prices: Floats) -> Outcome:
    """Solve a program whose long rows are only priced so far, and leave it with the rows themselves."""
    long = timeline.long_rows
    if not len(long):
        return program.run()
    lower, upper = problem.row_lower[long], problem.row_upper[long]
    if prices.any():
        # A row held at its limit costs the same with its price as without, so the basis stays dual feasible.
        program.set_costs(priced(timeline, problem, prices).cost)
        program.run()
        program.bound_rows(long, np.where(prices < 0, upper, lower), np.where(prices > 0, lower, upper))
        program.run()
    program.set_costs(problem.cost)
    program.bound_rows(long, lower, upper)
    return program.run()


def _best_prices(program: WarmProgram, timeline: Timeline, problem: Problem, prices: Floats) -> Floats | None:
    """Maximise the dual function. A long row in the basis would make every pivot touch the whole horizon."""
    long = part(problem, timeline.long_rows, np.arange(problem.columns), problem.cost)

    def negated_dual(at: Floats) -> tuple[float, Floats] | None:
        program.set_costs(priced(timeline, problem, at).cost)
        found = program.run()
        if found.x is None or found.status != "optimal":
            return None
        activity = long.activity(found.x)
        nearest = np.clip(activity, long.row_lower, long.row_upper)
        limit = np.where(at > 0, long.row_lower, np.where(at < 0, long.row_upper, nearest))
        return -(found.objective + at @ limit), activity - limit

    count = len(prices)
    domain = attrs.evolve(
        part(problem, np.empty(0, np.int64), np.arange(count), np.zeros(count)),
        col_lower=np.where(np.isfinite(long.row_upper), -np.inf, 0.0),
        col_upper=np.where(np.isfinite(long.row_lower), np.inf, 0.0),
    )
    radius = np.where(prices != 0, 0.15 * np.abs(prices), 0.02 * price_scale(long))
    return Planes(domain).descend(negated_dual, prices, radius, domain, 2e-6)


def price_scale(long: Problem) -> Floats:
    """For each row, the price at which it would weigh as much as the cost."""
    weight = attrs.evolve(long, entry_value=np.abs(long.entry_value)).activity(long.col_typical)
    return (np.abs(long.cost) @ long.col_typical or 1.0) / weight

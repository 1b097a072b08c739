"""A long LP without free linking columns, solved whole from the joined basis of its windows."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.basis import DEVEX, joined_basis
from hubdsl.solvers.decomposition.linking_constraints import LinkingConstraints
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.outcome import Outcome

_MOST_PRICES = 10
_PRICE_RISE = 4.0
_FIRST_PRICE = 8.0  # times the usual first step, which makes it a sixth of the price that rivals the cost
_NEARLY_MET = 0.03  # of the excess at no price; the pivots for the rest cost less than another price


def solve_from_windows(timeline: Timeline, threads: SolverThreads, window: int | None) -> Outcome:
    basis = joined_basis(timeline, relaxed(timeline.problem), threads, window)
    if basis.infeasible:
        return Outcome("infeasible")
    program = _WarmProgram(timeline, threads)
    program.solver.setBasis(basis.for_highs())
    if len(timeline.linking_rows) == 1:
        program.approach_cap()
    found = program.run()
    return Outcome("stopped") if found.status == "unbounded" else found


class _WarmProgram:
    """Once the time is up the solver may still be busy, so it is left alone from then on."""

    def __init__(self, timeline: Timeline, threads: SolverThreads) -> None:
        self._timeline, self._threads, self._problem = timeline, threads, relaxed(timeline.problem)
        self.solver = highs.load(self._problem)
        highs.set_options(self.solver, DEVEX)
        # No more than a cold start would take, to which the caller then falls back.
        self.solver.setOptionValue("simplex_iteration_limit", 1000 + 2 * self._problem.rows)

    def run(self) -> Outcome:
        return highs.run(self.solver, attrs.evolve(self._threads.control, progress=None), integer=False)

    def approach_cap(self) -> None:
        """A cap that binds makes every pivot touch the whole horizon. A price in its place does not."""
        cap = LinkingConstraints(self._timeline)
        lower, upper = cap.rows.row_lower, cap.rows.row_upper
        if price := self._price_of(cap):
            # A row held at its limit costs the same with its price as without: the basis stays dual feasible.
            limit = lower if price > 0 else upper
            self._change(cap.cost_at(np.array([price])), limit, limit)
            self.run()
        self._change(self._problem.cost, lower, upper)

    def _price_of(self, cap: LinkingConstraints) -> float:
        """Rises until the cap is met, and then goes to where the nearest schedules on its two sides tie."""
        price, free = np.zeros(1), np.full(1, np.inf)
        sides: dict[bool, tuple[float, float]] = {}  # by whether it misses the cap: a cost and what is left
        for tries_left in reversed(range(_MOST_PRICES)):
            self._change(cap.cost_at(price), -free, free)
            if (x := self.run().x) is None:
                break
            left = float(cap.leftover(price, x)[0])
            if not sides:
                first = left
            if abs(left) <= _NEARLY_MET * abs(first) or not tries_left:
                break
            sides[left * first > 0] = float(self._problem.cost @ x), left
            if len(sides) == 2:
                (dear, under), (cheap, over) = sides[False], sides[True]
                price = np.array([(dear - cheap) / (over - under)])
            else:
                price = (
                    _PRICE_RISE * price
                    if price.any()
                    else np.sign(left) * _FIRST_PRICE * cap.first_steps(price)
                )
        return float(price[0])

    def _change(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        if not self._threads.stopped:
            self.solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
            highs.bound_rows(self.solver, self._timeline.linking_rows, lower, upper)

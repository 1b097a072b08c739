"""A proven bound on a MILP, as a sum over windows.

Each local row belongs to one window. Where it reaches back over the seam, or holds a linking variable, the
window gets a copy of that column, free to differ from the original. With row prices y, a column costs Σ
y_i·a_ij over the rows of each window that holds it, and in its own window its reduced cost as well. Linking
constraints are replaced by their price. For any schedule these costs add up to no more than the true cost, so
the least costs of the windows add up to a bound. The duals of the relaxation make it at least as good as the
relaxation.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.timeline import Stretch, Timeline
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.subproblem import entries_of, part, positions, totals


@attrs.define(eq=False)
class Window:
    block: Timeline
    stretch: Stretch
    cols: Ints  # its own columns and the copies
    cost: Floats
    bound: float
    x: Floats | None = None  # the best solution known, by `cols`
    nodes: int = 0  # the limit under which it was last solved
    work: int = 0

    def cost_of(self, schedule: Floats) -> float:
        return float(self.cost @ schedule[self.cols])

    @property
    def unproven(self) -> float:
        """The part of the gap that more branching in this window could close."""
        return math.inf if self.x is None else float(self.cost @ self.x) - self.bound

    def program(self) -> Problem:
        """Its rows, and the earlier ones that bind only its copies: they tighten it for free."""
        block, begin = self.block, self.stretch.begin
        earlier = block.rows(Stretch(begin - block.reach + 1, begin))
        entries, position = entries_of(block.problem, earlier)
        foreign = positions(self.cols, block.problem.entry_col[entries]) < 0
        rows = np.union1d(block.rows(self.stretch), np.delete(earlier, position[foreign]))
        return part(block.problem, rows, self.cols, self.cost)


def merged(members: list[Window]) -> Window:
    """Neighbours as one window, not yet solved. A copy and its original become one column, at both costs."""
    begin = members[0].stretch.begin
    cols, place = np.unique(np.concatenate([member.cols for member in members]), return_inverse=True)
    return Window(
        members[0].block,
        Stretch(begin, begin + sum(member.stretch.length for member in members)),
        cols,
        totals(place, np.concatenate([member.cost for member in members]), len(cols)),
        sum(member.bound for member in members),
        nodes=max(member.nodes for member in members),
        work=sum(member.work for member in members),
    )


class Lagrangian:
    def __init__(self, timeline: Timeline, relaxed: Floats, duals: Floats) -> None:
        """`relaxed` solves the relaxation, with its linking constraints held or priced, and `duals` prove a
        bound on it. The two need not be optimal: each bound below is that of the duals."""
        problem = timeline.problem
        self.timeline, self.relaxed = timeline, relaxed
        limit = np.where(duals > 0, problem.row_lower, problem.row_upper)
        self.prices = np.where(np.isfinite(limit), duals, 0.0)
        self._reduced_cost = problem.cost - timeline.charges(self.prices)
        # What each row and column costs at `relaxed` above the least that its price allows: 0 at an optimum.
        ends = np.where(self._reduced_cost > 0, problem.col_lower, problem.col_upper)
        self._col_excess = self._reduced_cost * (relaxed - np.where(np.isfinite(ends), ends, relaxed))
        self._row_excess = self.prices * (problem.activity(relaxed) - np.where(self.prices != 0, limit, 0.0))
        long_prices = np.zeros(problem.rows)
        long_prices[timeline.linking_rows] = self.prices[timeline.linking_rows]
        priced = long_prices != 0
        # The cost and the offset of the program that has prices in place of its linking constraints.
        self.cost = problem.cost - timeline.charges(long_prices)
        self.offset = problem.offset + float(long_prices[priced] @ limit[priced])
        # The linking variables, under the design rows, are a last subproblem. The relaxation has solved it.
        design_cost = self.cost - timeline.charges(np.where(timeline.is_local, self.prices, 0.0))
        cols = timeline.linking_cols
        self.design_bound = float(design_cost[cols] @ relaxed[cols]) - self._excess(
            timeline.design_rows, cols
        )

    def _excess(self, rows: Ints, cols: Ints) -> float:
        return float(self._row_excess[rows].sum() + self._col_excess[cols].sum())

    def window(self, block: Timeline, stretch: Stretch) -> Window:
        """A window not yet solved. The relaxation's duals give its first bound."""
        problem = block.problem
        rows, own = block.rows(stretch), block.cols(stretch)
        entries, position = entries_of(problem, rows)
        cols = np.union1d(own, problem.entry_col[entries])
        charges = problem.entry_value[entries] * self.prices[rows][position]
        cost = totals(np.searchsorted(cols, problem.entry_col[entries]), charges, len(cols))
        cost[np.searchsorted(cols, own)] += self._reduced_cost[own]
        return Window(block, stretch, cols, cost, float(cost @ self.relaxed[cols]) - self._excess(rows, own))

"""A proven bound on a MILP, as a sum over windows.

Each local row belongs to one window. Where it reaches back over the seam, or holds a wide column, the window
gets a copy of that column, free to differ from the original. With row prices y, a column costs
Σ y_i·a_ij over the rows of each window that holds it, and its reduced cost as well in its own. Long rows are
replaced by their price. For any schedule these costs add up to no more than the true cost, so the windows'
least costs add up to a bound, whatever the prices. The duals of the relaxation make it at least as good as that.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats, Ints, Problem
from hubdsl.solve.windows.timeline import Stretch, Timeline, entries_of, part, positions, totals


@attrs.define(eq=False)
class Window:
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


class Lagrangian:
    def __init__(self, timeline: Timeline, relaxed: Floats, duals: Floats) -> None:
        """`relaxed` and `duals` are optimal for the relaxation, with its long rows either held or priced."""
        problem = timeline.problem
        self.timeline, self.relaxed = timeline, relaxed
        limit = np.where(duals > 0, problem.row_lower, problem.row_upper)
        self.prices = np.where(np.isfinite(limit), duals, 0.0)
        self.reduced_cost = problem.cost - timeline.charges(self.prices)
        long_prices = np.zeros(problem.rows)
        long_prices[timeline.long_rows] = self.prices[timeline.long_rows]
        priced = long_prices != 0
        # The cost and the offset of the program that has prices in place of its long rows.
        self.cost = problem.cost - timeline.charges(long_prices)
        self.offset = problem.offset + float(long_prices[priced] @ limit[priced])
        # Wide columns themselves, under the design rows, are a last block; the relaxation has solved it.
        wide = timeline.wide_cols
        local_charges = timeline.charges(np.where(timeline.is_local, self.prices, 0.0))
        self.design_cost = (self.cost - local_charges)[wide]
        self.constant = self.offset + float(self.design_cost @ relaxed[wide])

    def window(self, stretch: Stretch) -> Window:
        """A window not yet solved. The relaxation is optimal for it too, and gives its first bound."""
        problem = self.timeline.problem
        rows, own = self.timeline.rows(stretch), self.timeline.cols(stretch)
        entries, position = entries_of(problem, rows)
        cols = np.union1d(own, problem.entry_col[entries])
        charges = problem.entry_value[entries] * self.prices[rows][position]
        cost = totals(np.searchsorted(cols, problem.entry_col[entries]), charges, len(cols))
        cost[np.searchsorted(cols, own)] += self.reduced_cost[own]
        return Window(stretch, cols, cost, float(cost @ self.relaxed[cols]))

    def program(self, window: Window) -> Problem:
        """The window's rows, and the earlier ones that bind only its copies: they tighten it for free."""
        timeline, stretch = self.timeline, window.stretch
        earlier = timeline.rows(Stretch(stretch.begin - timeline.reach + 1, stretch.begin))
        entries, position = entries_of(timeline.problem, earlier)
        foreign = positions(window.cols, timeline.problem.entry_col[entries]) < 0
        rows = np.union1d(timeline.rows(stretch), np.delete(earlier, position[foreign]))
        return part(timeline.problem, rows, window.cols, window.cost)

    def bound(self, windows: list[Window]) -> float:
        return self.constant + math.fsum(window.bound for window in windows)

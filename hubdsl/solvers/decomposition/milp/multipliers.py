"""Better Lagrange multipliers for the windows' copies of the linking variables.

The LP relaxation misjudges what a size is worth to each window: a unit that may run half on needs no tank.
Each solution of a window gives a size and its cost. A Dantzig-Wolfe master mixes those so that all windows
agree on the sizes, and its duals are the multipliers to try next.
"""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.milp.lagrange import Lagrangian, Window
from hubdsl.solvers.decomposition.threads import Effort, SolverThreads
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.outcome import Control
from hubdsl.solvers.subproblem import part, positions

_RAY_ROUNDS = 8  # tries at multipliers under which no window is unbounded


@attrs.frozen(eq=False)
class Offer:
    windows: list[Window]  # under the new multipliers, not yet solved
    design_bound: float
    sizes: Floats  # by linking variable: those that the windows agree on
    hope: float  # the sum of the windows' and the design's bounds can be no higher


class Multipliers:
    def __init__(self, lagrangian: Lagrangian, windows: list[Window]) -> None:
        timeline = self._timeline = lagrangian.timeline
        linking = timeline.linking_cols
        self._design = relaxed(
            part(timeline.problem, timeline.design_rows, linking, lagrangian.cost[linking])
        )
        # For each window: where its copies stand among its columns, and among the linking variables.
        self._copies = [np.flatnonzero(positions(linking, window.cols) >= 0) for window in windows]
        self._sizes = [positions(linking, w.cols[at]) for w, at in zip(windows, self._copies, strict=True)]
        self._solver = highs.load(self._design)
        self._links: list[Ints] = []  # Σ weight·copy − size = 0 for each copy, and last Σ weight = 1
        self._leeway: list[Ints] = []  # slacks, whose costs keep each multiplier near the present one
        for sizes in self._sizes:
            first_row, first_col = self._solver.getNumRow(), self._solver.getNumCol()
            for size in sizes:
                self._solver.addRow(0.0, 0.0, 1, np.array([size], np.int32), np.array([-1.0]))
            self._solver.addRow(1.0, 1.0, 0, np.empty(0, np.int32), np.empty(0))
            self._links.append(np.arange(first_row, self._solver.getNumRow()))
            for sign in (1.0, -1.0):
                for row in self._links[-1][:-1]:
                    self._add_column(0.0, np.array([row]), np.array([sign]))
            self._leeway.append(np.arange(first_col, self._solver.getNumCol()))

    def _add_column(self, cost: float, rows: Ints, values: Floats) -> None:
        self._solver.addCol(cost, 0.0, np.inf, len(rows), rows.astype(np.int32), values)

    def learn(self, index: int, window: Window, x: Floats, is_ray: bool = False) -> None:
        """Add a cut from a solution, or an unbounded ray, of the window with this index."""
        copies = self._copies[index]
        running_cost = float(window.cost @ x - window.cost[copies] @ x[copies])
        self._add_column(running_cost, self._links[index], np.append(x[copies], 0.0 if is_ray else 1.0))

    def next(self, windows: list[Window], reach: float, workers: SolverThreads) -> Offer | None:
        """Multipliers within a trust region around those of `windows`: `reach` times a share of the cost."""
        for _ in range(_RAY_ROUNDS):
            offer = self._mix(windows, reach, workers.control)
            if offer is None:
                break
            rays = workers.map(lambda window: _unbounded_ray(window, workers), offer.windows)
            if all(ray is None for ray in rays):
                return offer
            for index, (window, ray) in enumerate(zip(offer.windows, rays, strict=True)):
                if ray is not None:
                    self.learn(index, window, ray, is_ray=True)
        return None

    def _mix(self, windows: list[Window], reach: float, control: Control) -> Offer | None:
        design, steps = self._design, self._timeline.steps
        blocks = sum(window.stretch.length for window in windows) / steps
        for window, copies, sizes, slacks in zip(
            windows, self._copies, self._sizes, self._leeway, strict=True
        ):
            multiplier = window.cost[copies]
            fair = np.abs(design.cost[sizes]) * window.stretch.length / steps / blocks
            room = reach * np.maximum(np.abs(multiplier), fair)
            # A window that is paid for an unlimited size has no optimum.
            floor = np.where(np.isinf(design.col_upper[sizes]), np.minimum(multiplier, 0.0), -np.inf)
            costs = np.concatenate([-np.maximum(multiplier - room, floor), multiplier + room])
            self._solver.changeColsCost(len(slacks), slacks.astype(np.int32), costs)
        found = highs.run(self._solver, control, integer=False)
        if found.x is None or found.duals is None:
            return None
        design_cost, offered = design.cost.copy(), []
        for window, copies, sizes, links in zip(windows, self._copies, self._sizes, self._links, strict=True):
            cost = window.cost.copy()
            cost[copies] = -found.duals[links[:-1]]
            design_cost[sizes] -= cost[copies]
            same = np.allclose(cost, window.cost, rtol=1e-12, atol=1e-12)
            offered.append(window if same else attrs.evolve(window, cost=cost, bound=-np.inf, x=None))
        agreed = found.x[: design.columns]
        return Offer(offered, float(design_cost @ agreed), agreed, found.objective)


def _unbounded_ray(window: Window, workers: SolverThreads) -> Floats | None:
    """An unbounded ray of the window, such as filling an ever larger store at too low a multiplier."""
    if window.x is not None:
        return None
    subproblem = relaxed(window.program())
    cone = attrs.evolve(
        subproblem,
        col_lower=-1.0 * np.isinf(subproblem.col_lower),
        col_upper=1.0 * np.isinf(subproblem.col_upper),
        row_lower=np.where(np.isinf(subproblem.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(subproblem.row_upper), np.inf, 0.0),
    )
    ray = workers.solve(cone, Effort(0.0, 1), np.zeros(0, dtype=bool)).x
    return ray if ray is not None and window.cost @ ray < -1e-8 else None

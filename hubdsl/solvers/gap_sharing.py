"""Share the optimality gap of a sum among its independent parts.

Where costs and revenues cancel, parts that are each within the gap may add up to a sum that is not.
So the parts are solved in passes: roughly at first, and then to the gap that the sum needs of them.
"""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.outcome import Outcome

MOST_PASSES = 6  # two suffice, unless the sum moves towards zero or a pass runs out of time
_ROUGH_GAP = 0.02  # quickly reached, so that a run which is stopped has a solution for every part
_SHARED_OUT = 0.9  # of the allowed gap; the rest covers the change in the objectives during a pass
_ROUNDING = 1e-9  # of one part's objective


def rough_gap(wanted: float) -> float:
    """The relative gap of the first pass over parts with integers."""
    return max(wanted, _ROUGH_GAP)


@attrs.frozen(eq=False)
class SumOfParts:
    """The objectives and bounds have a row for each part and a column for each goal."""

    objectives: Floats
    bounds: Floats
    offsets: Floats

    @classmethod
    def of(cls, parts: list[list[Outcome]], offsets: list[float]) -> SumOfParts:
        objectives = np.array([[stage.objective for stage in stages] for stages in parts])
        bounds = np.array([[stage.bound for stage in stages] for stages in parts])
        return cls(objectives, bounds, np.array(offsets))

    def first_goal(self) -> tuple[float, float]:
        """The sum's objective and bound."""
        offset = self.offsets[0]
        return float(self.objectives[:, 0].sum() + offset), float(self.bounds[:, 0].sum() + offset)

    def is_within(self, wanted: float) -> bool:
        return bool(((self.objectives - self.bounds).sum(axis=0) <= self._allowed(wanted)).all())

    def next_pass(self, wanted: float, last_gap: float) -> tuple[float, list[int]]:
        """The relative gap that brings the sum within `wanted`, and the parts that are not yet within it."""
        sizes = np.abs(self.objectives)
        needed = float((self._allowed(wanted) / np.maximum(sizes.sum(axis=0), _ROUNDING)).min())
        gap = min(_SHARED_OUT * needed, last_gap / 2)
        return gap, np.flatnonzero((self.objectives - self.bounds > gap * sizes).any(axis=1)).tolist()

    def _allowed(self, wanted: float) -> Floats:
        total = self.objectives.sum(axis=0) + self.offsets
        return np.asarray(np.maximum(wanted * np.abs(total), _ROUNDING * len(self.objectives)))


def better_pass(old: list[Outcome], new: list[Outcome]) -> list[Outcome]:
    """The better of two passes over a part, one outcome a goal, with the higher of their bounds."""
    if new[-1].x is None or new[0].objective > old[0].objective + _ROUNDING * abs(old[0].objective):
        old, new = new, old
    return [attrs.evolve(new[0], bound=min(new[0].objective, max(old[0].bound, new[0].bound))), *new[1:]]

"""The prices of slack: two for each week, and one for each linking constraint."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.benders.partition import Partition
from hubdsl.solvers.subproblem import entries_of, totals

# A low penalty keeps the cuts gentle, and so telling. It rises only where the slack will not go.
_OF_DEAREST_SIZE, _OF_RUNNING_COST = 0.1, 30.0
_AT_SEAMS = 0.1
_OF_AVERAGE_PRICE = 3.0
RISE = 3.0
_DOUBTFUL = 3.0**4  # times the first penalty; from here the program may have no solution
_HOPELESS = 3.0**16


class Penalties:
    def __init__(self, partition: Partition, weeks: int, factors: Floats | None = None) -> None:
        """`factors` are those that an earlier solve of the same shape ended with."""
        problem, rows = partition.problem, partition.linking_rows
        costs, is_timed = np.abs(problem.cost), problem.col_step >= 0
        running = costs[is_timed & (costs > 0)]
        inside = max(
            _OF_DEAREST_SIZE * costs[~is_timed].max(initial=0.0),
            _OF_RUNNING_COST * float(np.median(running)) if len(running) else 0.0,
        )
        entries, row = entries_of(problem, rows)
        weights = totals(row, np.abs(problem.entry_value[entries]), len(rows))
        # A row over a short time or of one scenario competes only with that part of the cost.
        share = np.minimum(totals(row, np.ones(len(row)), len(rows)) / partition.timeline.steps, 1.0)
        constraints = _OF_AVERAGE_PRICE * (costs.sum() or 1.0) * share / weights
        self._first = np.append(np.tile(np.array([1.0, _AT_SEAMS]) * (inside or 1.0), weeks), constraints)
        self._weeks = weeks
        is_known = factors is not None and len(factors) == len(self._first)
        self.factors = np.maximum(factors / RISE, 1.0) if is_known else np.ones(len(self._first))  # type: ignore[operator]

    @property
    def values(self) -> Floats:
        return self._first * self.factors

    @property
    def of_constraints(self) -> Floats:
        return self.values[2 * self._weeks :]

    def at_seams(self, by_penalty: Floats) -> Floats:
        """The part for each week's seams, as a view."""
        return by_penalty[1 : 2 * self._weeks : 2]

    def with_dear_seams(self) -> Floats:
        """The values, with slack at a seam dearer than slack inside a week."""
        values = self.values
        self.at_seams(values)[:] *= RISE / _AT_SEAMS
        return values

    def kinds(self, week: int, constraints: Ints) -> Ints:
        """Where a week's kinds of slack stand among the values."""
        return np.append([2 * week, 2 * week + 1], 2 * self._weeks + constraints)

    def rise(self, slack: Floats) -> None:
        """The others follow at a distance, or the slack would move from one cheap place to the next."""
        risen = self.factors * np.where(slack > 0, RISE, 1.0)
        self.factors = np.maximum(risen, risen.max() / RISE)

    @property
    def are_doubtful(self) -> bool:
        return bool(self.factors.max() >= _DOUBTFUL)

    @property
    def are_hopeless(self) -> bool:
        return bool(self.factors.max() >= _HOPELESS)

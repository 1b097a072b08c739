"""The solver-neutral arrays of a program: all that the solving methods know of a hub."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.arrays import Floats, Ints

# The size of a binary's coefficient in `x - M * binary <= 0` where the model states no limit on x.
# It must be tightened before a solver sees it.
NO_LIMIT = 1e20
WHOLE_HORIZON = -1


def _no_pairs() -> Ints:
    return np.empty((0, 2), dtype=np.int64)


@attrs.frozen(eq=False)
class Problem:
    """Minimise cost·x + offset with row_lower <= A·x <= row_upper and col_lower <= x <= col_upper.

    A is stored by rows, with no zero and no repeated entry; a row may be empty. Absent bounds are ±inf.
    """

    cost: Floats
    offset: float
    col_lower: Floats
    col_upper: Floats
    integer: NDArray[np.bool_]
    col_step: Ints  # from 0, the same in every scenario; WHOLE_HORIZON for sizes, peaks and the like
    col_typical: Floats  # the order of magnitude to expect of each column; 1 for binaries
    row_lower: Floats
    row_upper: Floats
    row_start: Ints
    entry_col: Ints
    entry_value: Floats
    hours: Floats  # the length of each step
    # Pairs of non-negative columns of which at most one may be above zero.
    exclusive: Ints = attrs.field(factory=_no_pairs)
    # Pairs (y, x) with y >= x². Lowering y to x² never breaks a row, a cap or an objective.
    squares: Ints = attrs.field(factory=_no_pairs)

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def rows(self) -> int:
        return len(self.row_lower)

    def entry_row(self) -> Ints:
        return np.repeat(np.arange(self.rows), np.diff(self.row_start))

    def activity(self, x: Floats) -> Floats:
        products = self.entry_value * x[self.entry_col]
        return np.bincount(self.entry_row(), products, minlength=self.rows).astype(np.float64)

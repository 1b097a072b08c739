"""Stores that take far longer than a window to fill, such as a seasonal one.

A window may begin such a store at any level, and no short stretch could repair the jump at its seam. So its
rows are priced like linking constraints, and met again when its decisions are fixed and the LP is re-solved.
"""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.solvers.connected import components
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.subproblem import totals


def seasonal_store_rows(timeline: Timeline, relaxed: Floats, length: int) -> Mask:
    """The equations that carry a level on, where it takes over `length` steps to cross its range."""
    problem, row, col = timeline.problem, timeline.entry_row, timeline.problem.entry_col
    carrying = ((timeline.row_span == 2) & (problem.row_lower == problem.row_upper))[row] & ~problem.integer[
        col
    ]
    before = carrying & (problem.col_step[col] == timeline.row_first[row])
    after = carrying & ~before & np.isin(col, col[before])
    single = (totals(row, 1.0 * before, problem.rows) == 1) & (totals(row, 1.0 * after, problem.rows) == 1)
    rows, before, after = np.flatnonzero(single), before & single[row], after & single[row]
    old, new = col[before], col[after]
    store = components(problem.columns, np.column_stack([old, new]))[new]

    def greatest(values: Floats) -> Floats:
        by_store = np.full(problem.columns, -np.inf)
        np.maximum.at(by_store, store, values)
        return by_store[store]

    # By what the relaxation does with the store, or else by what its limits allow.
    swing = greatest(relaxed[new]) + greatest(-relaxed[new])
    slow = swing > length * greatest(np.abs(relaxed[new] - relaxed[old])) + 1e-6
    room, flows = problem.col_upper - problem.col_lower, single[row] & ~before & ~after
    rate = totals(row[flows], np.abs(problem.entry_value[flows]) * room[col[flows]], problem.rows)[rows]
    capacity = greatest(room[new])
    slow |= np.isfinite(capacity) & (capacity > length * greatest(rate / np.abs(problem.entry_value[after])))
    return np.isin(np.arange(problem.rows), rows[slow])

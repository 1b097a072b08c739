"""Parts of a program that run side by side in time and share no local row, such as its scenarios.

Branching on several at once multiplies their trees, so each gets windows of its own.
"""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints, Mask
from hubdsl.solvers.connected import connected_columns
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import only_rows
from hubdsl.solvers.problem import WHOLE_HORIZON

_MOST_BLOCKS = 16  # each block indexes the whole program, so further ones share


def independent_blocks(timeline: Timeline) -> list[Timeline]:
    """Those with many discrete decisions."""
    decisions = timeline.problem.integer.copy()
    decisions[timeline.problem.exclusive[:, 0]] = True
    col_block, row_block = block_numbers(timeline, decisions, _MOST_BLOCKS)
    if not col_block.any():
        return [timeline]
    return [timeline.only(row_block == k, col_block == k) for k in range(col_block.max() + 1)]


def block_numbers(timeline: Timeline, counted: Mask, most: int) -> tuple[Ints, Ints]:
    """By column and by row. A block has a `counted` column in at least every other step."""
    problem = timeline.problem
    local, is_linking = only_rows(problem, timeline.is_local), problem.col_step == WHOLE_HORIZON
    component = connected_columns(local, is_linking, problem.exclusive)
    large = np.flatnonzero(np.bincount(component[counted]) > timeline.steps // 2)
    # Whatever is small goes with the first block.
    block = np.zeros(problem.columns, dtype=np.int64)
    block[large] = np.arange(len(large)) % most
    col_block, row_block = block[component], np.zeros(problem.rows, dtype=np.int64)
    timed = timeline.is_local[timeline.entry_row] & ~is_linking[problem.entry_col]
    row_block[timeline.entry_row[timed]] = col_block[problem.entry_col[timed]]
    return col_block, row_block

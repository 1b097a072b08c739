"""Parts of a program that run side by side in time and share no local row, such as its scenarios.

Branching on several at once multiplies their trees, so each gets windows of its own.
"""

from __future__ import annotations

import numpy as np

from hubdsl.solvers.connected import connected_columns
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import only_rows
from hubdsl.solvers.problem import WHOLE_HORIZON

_MOST_BLOCKS = 16  # each block indexes the whole program, so further ones share


def independent_blocks(timeline: Timeline) -> list[Timeline]:
    problem = timeline.problem
    local, is_linking = only_rows(problem, timeline.is_local), problem.col_step == WHOLE_HORIZON
    component = connected_columns(local, is_linking, problem.exclusive)
    decisions = np.concatenate([np.flatnonzero(problem.integer), problem.exclusive[:, 0]])
    large = np.flatnonzero(np.bincount(component[decisions]) > timeline.steps // 2)
    if len(large) < 2:
        return [timeline]
    # Whatever is small goes with the first block.
    block = np.zeros(problem.columns, dtype=np.int64)
    block[large] = np.arange(len(large)) % _MOST_BLOCKS
    col_block, row_block = block[component], np.zeros(problem.rows, dtype=np.int64)
    timed = timeline.is_local[timeline.entry_row] & ~is_linking[problem.entry_col]
    row_block[timeline.entry_row[timed]] = col_block[problem.entry_col[timed]]
    return [timeline.only(row_block == k, col_block == k) for k in range(min(len(large), _MOST_BLOCKS))]

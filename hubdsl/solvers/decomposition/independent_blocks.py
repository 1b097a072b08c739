"""Parts of a program that run side by side in time and share no local row, such as its scenarios.

Branching on several at once multiplies their trees, so each gets windows of its own.
"""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.problem import WHOLE_HORIZON

_MOST_BLOCKS = 16


def independent_blocks(timeline: Timeline) -> list[Timeline]:
    problem = timeline.problem
    linking = timeline.is_local[timeline.entry_row] & (problem.col_step[problem.entry_col] != WHOLE_HORIZON)
    rows, cols = timeline.entry_row[linking], problem.entry_col[linking]
    links = np.column_stack([cols[:-1], cols[1:]])[rows[:-1] == rows[1:]]
    component = components(problem.columns, np.concatenate([links, problem.exclusive]))
    decisions = np.concatenate([np.flatnonzero(problem.integer), problem.exclusive[:, 0]])
    large = np.flatnonzero(np.bincount(component[decisions]) > timeline.steps // 2)
    if len(large) < 2:
        return [timeline]
    # Whatever is small goes with the first block.
    block = np.zeros(problem.columns, dtype=np.int64)
    block[large] = np.arange(len(large)) % _MOST_BLOCKS
    col_block, row_block = block[component], np.zeros(problem.rows, dtype=np.int64)
    row_block[rows] = col_block[cols]
    return [timeline.only(row_block == k, col_block == k) for k in range(min(len(large), _MOST_BLOCKS))]


def components(count: int, links: Ints) -> Ints:
    """For each node, the lowest node that it is linked to by any path."""
    root = np.arange(count)
    while len(links):
        np.minimum.at(root, links.max(axis=1), links.min(axis=1))
        while (root != root[root]).any():
            root = root[root]
        links = root[links]
        links = links[links[:, 0] != links[:, 1]]
    return root

"""Connected components, in numpy: importing scipy for them would slow every start."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints, Mask
from hubdsl.solvers.problem import Problem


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


def connected_columns(problem: Problem, shared: Mask, pairs: Ints) -> Ints:
    """A label for each column, the same for those that rows or pairs connect other than through `shared`."""
    linking = ~shared[problem.entry_col]
    rows, columns = problem.entry_row()[linking], problem.entry_col[linking]
    neighbours = np.column_stack([columns[:-1], columns[1:]])[rows[:-1] == rows[1:]]
    return components(problem.columns, np.concatenate([neighbours, pairs]))

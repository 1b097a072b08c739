"""Scenario reduction by fast forward selection (Heitsch and Römisch, 2003)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hubdsl.model.linear import Numbers


def reduce_draws(series: Sequence[Numbers], keep: int) -> tuple[Numbers, Numbers]:
    """The draws to keep, in rising order, and their weights: each inherits the draws nearest to it.

    Each series has one row a draw, and is scaled by its spread so that units play no part.
    """
    squared = np.zeros((len(series[0]), len(series[0])))
    for values in series:
        shares = values / (np.abs(values).max() or 1.0)  # whose squares cannot overflow
        deviations = shares - shares.mean(axis=0)
        if spread := np.sqrt(np.mean(deviations**2)):
            scaled = deviations / spread
            norms = np.sum(scaled**2, axis=1)
            squared += norms[:, None] + norms[None, :] - 2 * scaled @ scaled.T
    # Rounding makes ties break alike on every machine.
    distance = np.round(np.sqrt(np.maximum(squared, 0.0)), 5)
    nearest, kept = np.full(len(distance), np.inf), list[int]()
    for _ in range(keep):
        remaining = np.minimum(distance, nearest).sum(axis=1)
        remaining[kept] = np.inf
        kept.append(int(np.argmin(np.round(remaining, 6))))
        nearest = np.minimum(nearest, distance[kept[-1]])
    kept.sort()
    heirs = np.argmin(distance[kept], axis=0)
    heirs[kept] = np.arange(keep)
    return np.array(kept), np.bincount(heirs, minlength=keep) / len(distance)

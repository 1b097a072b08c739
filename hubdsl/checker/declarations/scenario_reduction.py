"""Scenario reduction by fast forward selection (Heitsch and Römisch, 2003)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hubdsl.model.linear import Numbers

_BLOCK = 1_000_000  # distances at a time, which is 8 MB
_COPIES = 4  # of the draws, which making them has held at once
_TIE = 1e-4  # well above the rounding of a sum of distances


def reduce_draws(series: Sequence[Numbers], keep: int) -> tuple[Numbers, Numbers]:
    """The draws to keep, in rising order, and their weights: each inherits the draws nearest to it.

    Each series has one row a draw, and is scaled by its spread so that units play no part.
    """
    distances = _Distances(series)
    kept = np.sort(_select(distances, keep))
    heirs, nearest = np.zeros(distances.count, dtype=np.int64), np.full(distances.count, np.inf)
    for places in distances.blocks(np.arange(keep)):
        block = distances.of(kept[places])
        least = block.min(axis=0)
        heirs = np.where(least < nearest, places[block.argmin(axis=0)], heirs)
        nearest = np.minimum(nearest, least)
    heirs[kept] = np.arange(keep)
    return kept, np.bincount(heirs, minlength=keep) / distances.count


class _Distances:
    """The distances between draws. The whole matrix is kept only if it is no larger than the draws."""

    def __init__(self, series: Sequence[Numbers]) -> None:
        self.count = len(series[0])
        self._points = [_standardised(values) for values in series]
        self._norms = sum(np.einsum("ij,ij->i", points, points) for points in self._points)
        self._all: Numbers | None = None
        if self.count**2 <= max(_BLOCK, _COPIES * sum(points.size for points in self._points)):
            self._all = np.empty((self.count, self.count))
            for draws in self.blocks(np.arange(self.count)):
                self._all[draws] = self._computed(draws)

    def blocks(self, draws: Numbers) -> list[Numbers]:
        return np.array_split(draws, min(len(draws), 1 + len(draws) * self.count // _BLOCK))

    def of(self, draws: Numbers) -> Numbers:
        """The distances from each of these draws to every draw."""
        return self._computed(draws) if self._all is None else self._all[draws]

    def _computed(self, draws: Numbers) -> Numbers:
        squared = np.add.outer(np.asarray(self._norms)[draws], self._norms)
        for points in self._points:
            squared -= (2 * points[draws]) @ points.T
        np.sqrt(np.maximum(squared, 0.0, out=squared), out=squared)
        return np.round(squared, 5, out=squared)  # so that ties break alike on every machine


def _standardised(values: Numbers) -> Numbers:
    points = values / (max(values.max(), -values.min()) or 1.0)  # whose squares cannot overflow
    points -= points.mean(axis=0)
    points /= np.sqrt(np.vdot(points, points) / points.size) or 1.0
    return points


def _select(distances: _Distances, keep: int) -> list[int]:
    """Each time, the draw that leaves the least distance from all draws to their nearest kept one.

    What a draw would save only falls as others are kept. So those whose last known saving cannot win are not
    measured again (lazy greedy selection, Minoux, 1978).
    """
    nearest, savings, kept = np.full(distances.count, np.inf), np.full(distances.count, np.inf), list[int]()
    for _ in range(keep):
        total, remaining = nearest.sum(), np.full(distances.count, np.inf)
        for draws in distances.blocks(np.argsort(-savings, kind="stable")[: distances.count - len(kept)]):
            if kept and savings[draws[0]] < total - remaining.min() - _TIE:
                break
            remaining[draws] = np.minimum(distances.of(draws), nearest).sum(axis=1)
            savings[draws] = total - remaining[draws]
        kept.append(int(np.argmin(np.round(remaining, 6))))
        savings[kept[-1]] = -np.inf
        nearest = np.minimum(nearest, distances.of(kept[-1:])[0])
    return kept

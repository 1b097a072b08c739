"""The grid of a front's points, its split into tasks, and the filters for dominated and duplicate points."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.diagnostics import UsageError, error
from hubdsl.solvers.decomposition import keeps_cuts
from hubdsl.solvers.problem import Problem
from hubdsl.solving.settings import shown
from hubdsl.studies.tradeoffs import FrontPoint, Request

MOST_POINTS = 100_000
_USUAL_LEVELS = {2: 11, 3: 5}
_CHAIN_COLUMNS = 40_000  # columns over all points of a chain, so a large program is a task of its own
_CHAIN_LENGTHS = (6, 10)  # points; long enough to share bounds, short enough for two cores to share a row
CHAIN_WITH_CUTS = 5  # points of a large program, if each leaves its cuts to the next
_FEW_CHAINS = 8
WAVE_CHAINS = 256  # enough for a cluster, and few enough to be prepared in a moment


def levels_for(points: Any, objectives: int) -> int:
    if points is None:
        points = _USUAL_LEVELS.get(objectives, 3)
    if isinstance(points, bool) or not isinstance(points, Integral) or points < 2:
        raise UsageError(error(f"the number of points must be a whole number from 2, not {shown(points)}"))
    if int(points) ** (objectives - 1) > MOST_POINTS:
        message = f"{points} points for each objective after the first make a grid of over {MOST_POINTS:,}"
        raise UsageError(error(message, None, "take fewer points"))
    return int(points)


def cap_grid(payoff: Floats, tolerances: Floats, levels: int) -> list[Request]:
    """Evenly spaced caps, from loose to tight.

    The loosest is no cap at all: with three objectives a front reaches beyond the payoff table's worst.
    """
    axes = [[np.inf]]
    for column, tolerance in zip(payoff.T[1:], tolerances[1:], strict=True):
        caps = np.linspace(column.max(), column.min(), levels)[1:] if np.ptp(column) > tolerance else ()
        axes.append([np.inf, *map(float, caps)])
    return [Request("caps", caps) for caps in itertools.product(*axes)]


def weight_grid(objectives: int, levels: int) -> list[Request]:
    """All weights in steps of 1/(levels − 1) that add up to 1, but for the ends, which are known."""
    parts = levels - 1
    cuts = itertools.combinations_with_replacement(range(parts, -1, -1), objectives - 1)
    shares = np.diff(np.array(list(cuts))[:, ::-1], prepend=0, append=parts) / parts
    return [Request("weights", tuple(weights)) for weights in shares.tolist() if max(weights) < 1]


def waves(requests: list[Request], problem: Problem) -> list[list[list[Request]]]:
    """Chains of neighbours, in rounds. A later round skips what an earlier one has settled.

    They depend on the program alone and never on the number of workers, and so the front does too.
    """
    affordable = max(_CHAIN_COLUMNS // max(problem.columns, 1), CHAIN_WITH_CUTS if keeps_cuts(problem) else 1)
    chains = []
    for _, group in itertools.groupby(requests, lambda r: r.target[:-1] if r.kind == "caps" else ()):
        row = list(group)
        longest = min(affordable, int(np.clip(math.ceil(len(row) / 2), *_CHAIN_LENGTHS)))
        ends = np.linspace(0, len(row), math.ceil(len(row) / longest) + 1).round().astype(int)
        chains += [row[begin:end] for begin, end in itertools.pairwise(ends)]
    if len(chains) < _FEW_CHAINS:
        return [chains]
    halves = [chains[::2], chains[1::2]] if requests[0].kind == "caps" else [chains]
    return [
        half[first : first + WAVE_CHAINS]
        for half in map(_coarse_to_fine, halves)
        for first in range(0, len(half), WAVE_CHAINS)
    ]


def _coarse_to_fine(chains: list[list[Request]]) -> list[list[Request]]:
    """In bit-reversed order, so that a run that is stopped has points all over the front."""
    order = sorted(range(len(chains)), key=lambda place: f"{place:032b}"[::-1])
    return [chains[place] for place in order]


class Settled:
    """The cells of a grid that need no solve of their own, by the rule of `FrontPoint.settles`."""

    def __init__(self, cells: Sequence[Request], tolerances: Floats) -> None:
        capped = [cell for cell in cells if cell.kind == "caps"]
        self._places = {cell: place for place, cell in enumerate(capped)}
        self._caps = np.array([cell.target for cell in capped]).reshape(-1, len(tolerances)).T.copy()
        self._tolerances = tolerances[:, None]
        self._by = np.full(len(capped), -1)  # the place in `_points` of the first that settles each cell
        self._points: list[FrontPoint] = []

    def add(self, point: FrontPoint) -> None:
        own, proof = point.caps, "infeasible" if point.values is None else "optimal"
        if own is None or point.outcome.status != proof:
            return
        is_settled = (self._by < 0) & (self._caps <= own[:, None] + self._tolerances).all(axis=0)
        if point.values is not None:
            is_settled &= (point.values[:, None] - self._tolerances <= self._caps).all(axis=0)
        self._by[is_settled] = len(self._points)
        self._points.append(point)

    def by(self, request: Request) -> FrontPoint | None:
        place = self._places.get(request)
        return None if place is None or self._by[place] < 0 else self._points[self._by[place]]


def efficient(values: Floats, tolerances: Floats) -> list[int]:
    """The rows that no other matches in every objective, in their order; of equal rows, the first.

    `tolerances` has a row for each, and the greater of two counts.
    """
    columns, widest = values.T.copy(), tolerances.max(axis=0)
    is_kept = np.zeros(len(values), dtype=bool)
    for index, row in enumerate(values):
        earlier, low, high = columns[:, :index], (row - widest)[:, None], (row + widest)[:, None]
        may_compare = (earlier <= high).all(axis=0) | (earlier >= low).all(axis=0)
        rivals = np.flatnonzero(is_kept[:index] & may_compare)
        allowed = np.maximum(tolerances[rivals], tolerances[index])
        if not (values[rivals] <= row + allowed).all(axis=1).any():
            is_kept[rivals[(row <= values[rivals] + allowed).all(axis=1)]] = False
            is_kept[index] = True
    return np.flatnonzero(is_kept).tolist()


def distinct(values: Floats, rows: list[int], distances: Floats) -> list[int]:
    """Of rows that lie within the distances of each other in every objective, the first."""
    kept: list[int] = []
    columns = np.empty((values.shape[1], len(rows)))
    for index in rows:
        apart = np.abs(columns[:, : len(kept)] - values[index, :, None])
        if not (apart <= distances[index, :, None]).all(axis=0).any():
            columns[:, len(kept)] = values[index]
            kept.append(index)
    return kept

"""Which points of a front are asked for, in which company and order, and which of them are kept."""

from __future__ import annotations

import itertools
import math
from numbers import Integral
from typing import Any

import numpy as np

from hubdsl.compiler.problem import Floats
from hubdsl.diagnostics import UsageError, error
from hubdsl.solve.settings import shown
from hubdsl.studies.tradeoffs import Request

MOST_POINTS = 100_000
_USUAL_LEVELS = {2: 11, 3: 5}
_CHAIN_COLUMNS = 40_000  # of all programs in a chain: a large one is a task of its own
_CHAIN_LENGTHS = (6, 10)  # half of a row, within these: neighbours share their proofs, and cores the row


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
    shares = (np.diff([0, *reversed(cut), parts]) / parts for cut in cuts)
    return [Request("weights", tuple(map(float, weights))) for weights in shares if weights.max() < 1]


def waves(requests: list[Request], columns: int) -> list[list[list[Request]]]:
    """Chains of neighbours, in rounds. A later round skips what an earlier one has settled.

    They depend on the program alone and never on the number of workers, and so the front does too.
    """
    affordable = max(_CHAIN_COLUMNS // max(columns, 1), 1)
    chains = []
    for _, group in itertools.groupby(requests, lambda r: r.target[:-1] if r.kind == "caps" else ()):
        row = list(group)
        longest = min(affordable, int(np.clip(math.ceil(len(row) / 2), *_CHAIN_LENGTHS)))
        ends = np.linspace(0, len(row), math.ceil(len(row) / longest) + 1).round().astype(int)
        chains += [row[begin:end] for begin, end in itertools.pairwise(ends)]
    if len(chains) < 8 or requests[0].kind != "caps":
        return [chains]
    return [chains[::2], chains[1::2]]


def efficient(values: Floats, tolerances: Floats) -> list[int]:
    """The rows that no other matches in every objective, by rising objectives; of equal rows, the first.

    `tolerances` has a row for each, and the greater of two counts.
    """
    kept: list[int] = []
    for index, row in enumerate(values):
        allowed = np.maximum(tolerances[kept], tolerances[index])
        if not (values[kept] <= row + allowed).all(axis=1).any():
            is_beaten = (row <= values[kept] + allowed).all(axis=1)
            kept = [*itertools.compress(kept, ~is_beaten), index]
    return kept


def distinct(values: Floats, rows: list[int], distances: Floats) -> list[int]:
    """Of rows that lie within the distances of each other in every objective, the first."""
    kept: list[int] = []
    for index in rows:
        if not (np.abs(values[kept] - values[index]) <= distances[index]).all(axis=1).any():
            kept.append(index)
    return kept

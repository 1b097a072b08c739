"""Integer wide columns, such as whether to build or how many modules: try the most promising choices in turn.

The cutting planes of the relaxation bound the cost of every choice at once, and each trial adds to them.
"""

from __future__ import annotations

import heapq
import itertools
import math

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats, Ints, Problem
from hubdsl.solve.edit import with_fixed
from hubdsl.solve.windows.discrete import close_gap
from hubdsl.solve.windows.mend import fractional
from hubdsl.solve.windows.record import Record
from hubdsl.solve.windows.sizes import Sizing

_MOST_TRIALS = 200


def try_designs(problem: Problem, sizing: Sizing, record: Record, window: int | None) -> None:
    integers, order = np.flatnonzero(sizing.design.integer), itertools.count()
    boxes = [(record.bound, next(order), sizing.design)]  # a heap of the choices not yet tried
    tried, trials = math.inf, 0  # the least bound among the others
    while boxes and boxes[0][0] < record.cutoff and trials < _MOST_TRIALS and not sizing.workers.stopped:
        known, _, box = heapq.heappop(boxes)
        lowest = sizing.planes.lowest(box.col_lower, box.col_upper, integer=True)
        if lowest is None:
            continue
        if lowest.value == -math.inf:
            return
        if lowest.value > known + 1e-9 * abs(known):
            heapq.heappush(boxes, (lowest.value, next(order), box))
            continue
        choice = np.round(lowest.at[integers])
        for rest in _without(box, integers, choice):
            heapq.heappush(boxes, (known, next(order), rest))
        record.elsewhere = min(tried, boxes[0][0] if boxes else math.inf)
        bound = _trial(problem, sizing, with_fixed(box, integers, choice), lowest.at, record, window)
        tried, trials = min(tried, max(bound, known)), trials + 1
        record.show(tried)
    record.elsewhere = math.inf
    record.show(min(tried, boxes[0][0] if boxes else math.inf))


def _trial(
    problem: Problem, sizing: Sizing, box: Problem, sizes: Floats, record: Record, window: int | None
) -> float:
    """Search one choice, and return a bound on its cost."""
    found = sizing.solve(np.clip(sizes, box.col_lower, box.col_upper), box, record.cutoff)
    if found is None:
        return -math.inf
    if found.status == "infeasible":
        return math.inf
    if (
        found.x is None
        or record.offer(found.x, found.duals)
        or found.duals is None
        or record.met(found.bound)
    ):
        return found.bound
    decided = with_fixed(problem, sizing.wide[box.integer], box.col_lower[box.integer])
    return close_gap(decided, found, record, sizing.workers, window)


def _without(box: Problem, integers: Ints, choice: Floats) -> list[Problem]:
    """Boxes that hold every choice of this box but one."""
    boxes = []
    for column, value in zip(integers, choice, strict=True):
        here = np.arange(box.columns) == column
        if box.col_lower[column] <= value - 1:
            boxes.append(attrs.evolve(box, col_upper=np.where(here, value - 1, box.col_upper)))
        if value + 1 <= box.col_upper[column]:
            boxes.append(attrs.evolve(box, col_lower=np.where(here, value + 1, box.col_lower)))
        box = with_fixed(box, column, value)
    return boxes

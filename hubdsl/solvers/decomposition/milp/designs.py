"""Integer wide columns, such as whether to build or how many modules: try the most promising choices in turn.

The cutting planes of the relaxation bound the cost of every choice at once, and each trial adds to them.
"""

from __future__ import annotations

import heapq
import itertools
import math

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.incumbent import Incumbent
from hubdsl.solvers.decomposition.lp.sizes import Sizing
from hubdsl.solvers.decomposition.milp.discrete import close_gap
from hubdsl.solvers.edit import with_fixed
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import Problem

_MOST_TRIALS = 200


@attrs.define(eq=False)
class _Trial:
    bound: float
    # Where discrete choices in time are still to be made: the program of this design, and its relaxation.
    unfinished: tuple[Problem, Outcome] | None = None


def try_designs(problem: Problem, sizing: Sizing, record: Incumbent, window: int | None) -> None:
    """Look briefly at every choice that could win, and then closely at those that still could."""
    integers, order = np.flatnonzero(sizing.design.integer), itertools.count()
    boxes = [(record.bound, next(order), sizing.design)]  # a heap of the choices not yet tried
    trials: list[_Trial] = []

    def search(trial: _Trial, thorough: bool) -> None:
        others = [other.bound for other in trials if other is not trial]
        record.elsewhere = min(boxes[0][0] if boxes else math.inf, *others, math.inf)
        if trial.unfinished and trial.bound < record.cutoff:
            trial.bound = max(
                trial.bound, close_gap(*trial.unfinished, record, sizing.workers, window, thorough)
            )
        record.show(trial.bound)

    while boxes and boxes[0][0] < record.cutoff and len(trials) < _MOST_TRIALS and not sizing.workers.stopped:
        known, _, box = heapq.heappop(boxes)
        lowest = sizing.planes.lowest(box.col_lower, box.col_upper, integer=True)
        if lowest is None:
            continue
        if lowest.value == -math.inf:
            record.elsewhere = math.inf
            return
        if lowest.value > known + 1e-9 * abs(known):
            heapq.heappush(boxes, (lowest.value, next(order), box))
            continue
        choice = np.round(lowest.at[integers])
        for rest in _without(box, integers, choice):
            heapq.heappush(boxes, (known, next(order), rest))
        trials.append(_relaxed_trial(problem, sizing, with_fixed(box, integers, choice), lowest.at, record))
        trials[-1].bound = max(trials[-1].bound, known)
        search(trials[-1], thorough=False)
    for trial in sorted(trials, key=lambda trial: trial.bound):
        search(trial, thorough=True)
    record.elsewhere = math.inf
    record.show(min(boxes[0][0] if boxes else math.inf, *(trial.bound for trial in trials), math.inf))


def _relaxed_trial(
    problem: Problem, sizing: Sizing, box: Problem, sizes: Floats, record: Incumbent
) -> _Trial:
    found = sizing.solve(np.clip(sizes, box.col_lower, box.col_upper), box, record.cutoff)
    if found is None or found.status == "infeasible":
        return _Trial(math.inf if found else -math.inf)
    if found.x is None or record.offer(found.x, found.duals) or found.duals is None:
        return _Trial(found.bound)
    return _Trial(
        found.bound, (with_fixed(problem, sizing.wide[box.integer], box.col_lower[box.integer]), found)
    )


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

"""Integer linking columns, such as `built` or a number of modules: try the most promising choices in turn.

The master problem bounds the cost of every choice at once, and each trial adds cuts to it.
"""

from __future__ import annotations

import heapq
import itertools
import math

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.incumbent import Incumbent
from hubdsl.solvers.decomposition.milp.discrete import close_gap
from hubdsl.solvers.decomposition.relaxation import Relaxation
from hubdsl.solvers.edit import with_fixed
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem

_MOST_TRIALS = 200


@attrs.define(eq=False)
class _Design:
    bound: float
    # Where discrete choices in time are still to be made: the program of this design, and its relaxation.
    unfinished: tuple[Problem, Outcome] | None = None


def try_designs(relaxation: Relaxation, incumbent: Incumbent) -> None:
    """Look briefly at every choice that could win, and then closely at those that still could."""
    if not relaxation.weeks:
        return
    master, order, threads = relaxation.weeks.master, itertools.count(), relaxation.threads
    own = attrs.evolve(master.own, integer=master.own.integer & (master.own.col_step == WHOLE_HORIZON))
    integers = np.flatnonzero(own.integer)
    boxes = [(incumbent.bound, next(order), own)]  # a heap; together they hold every choice not yet tried
    tried: dict[bytes, _Design] = {}

    def look_at(design: _Design, thorough: bool) -> None:
        others = [other.bound for other in tried.values() if other is not design]
        incumbent.elsewhere = min(boxes[0][0] if boxes else math.inf, *others, math.inf)
        if design.unfinished and design.bound < incumbent.cutoff:
            closer = close_gap(
                *design.unfinished,
                incumbent,
                threads,
                relaxation.window,
                operate=not thorough,
                prove=thorough,
            )
            design.bound = max(design.bound, closer)
        incumbent.show(design.bound)

    while boxes and boxes[0][0] < incumbent.cutoff and len(tried) < _MOST_TRIALS and not threads.stopped:
        known, _, box = heapq.heappop(boxes)
        bound, values = master.minimise_whole_numbers(box, incumbent.control.gap / 10)
        bound = max(bound, known)
        if values is None or bound >= incumbent.cutoff:
            heapq.heappush(boxes, (bound, next(order), box))
            if bound < incumbent.cutoff:
                break
            continue
        choice = np.round(values[integers]) + 0.0
        if choice.tobytes() in tried:  # it has a better bound of its own than the cuts can give
            for rest in _without(box, integers, choice):
                heapq.heappush(boxes, (bound, next(order), rest))
            continue
        heapq.heappush(boxes, (bound, next(order), box))
        relaxation.weeks.latest = values
        design = tried[choice.tobytes()] = _relaxed(relaxation, with_fixed(own, integers, choice), incumbent)
        design.bound = max(design.bound, bound)
        look_at(design, thorough=False)
    for design in sorted(tried.values(), key=lambda design: design.bound):
        look_at(design, thorough=True)
    incumbent.elsewhere = math.inf
    incumbent.show(min(boxes[0][0] if boxes else math.inf, *(d.bound for d in tried.values()), math.inf))


def _relaxed(relaxation: Relaxation, box: Problem, incumbent: Incumbent) -> _Design:
    def watch(x: Floats | None, bound: float) -> None:
        incumbent.watch(x, -math.inf)

    found = relaxation.solve(incumbent.relaxation_gap, watch=watch, box=box, cutoff=incumbent.cutoff)
    if found.x is None or incumbent.offer(found.x, found) or found.duals is None:
        return _Design(found.bound)
    assert relaxation.weeks
    chosen = relaxation.weeks.partition.linking[box.integer]
    return _Design(found.bound, (with_fixed(relaxation.problem, chosen, box.col_lower[box.integer]), found))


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

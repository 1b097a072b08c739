"""Where to put the seams between windows, and which windows to merge again."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby, pairwise

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.milp.lagrange import Window
from hubdsl.solvers.decomposition.timeline import Stretch, Timeline
from hubdsl.solvers.problem import WHOLE_HORIZON
from hubdsl.solvers.subproblem import totals

_FEWEST_WINDOWS = 2  # in a block; one would be the whole program
_FEWEST_MOVES = 4  # in a round, to keep the cores busy
_OFF_CENTRE = 0.01  # the cost of an uneven window: small, so that it only breaks ties between seams
_WORK_A_STEP = 10  # the cost of loading a window, in simplex iterations
_MERIT_RANGE = 20  # a move this many times worse than the best waits for a later round


def first_cut(block: Timeline, relaxed: Floats, length: int) -> list[Stretch]:
    """Windows of about this length, with seams that cut few rows and lie where stores sit on a bound."""
    looseness, near = _looseness(block, relaxed), np.arange(-(length // 3), length // 3 + 1)
    seams = [0]
    while block.steps - seams[-1] > length + length // 2:
        candidates = seams[-1] + length + near
        seams.append(int(candidates[np.argmin(looseness[candidates] + _OFF_CENTRE * np.abs(near) / length)]))
    return [Stretch(*ends) for ends in pairwise([*seams, block.steps])]


def _looseness(block: Timeline, x: Floats) -> Floats:
    """For a seam before each step, the columns to be copied. Those between their bounds count three times."""
    problem, steps = block.problem, block.steps
    timed = block.is_local[block.entry_row] & (problem.col_step[problem.entry_col] != WHOLE_HORIZON)
    rows, cols = block.entry_row[timed], problem.entry_col[timed]
    ahead = np.zeros(problem.columns, dtype=np.int64)  # how far each column's rows reach past its step
    np.maximum.at(ahead, cols, (block.row_step[rows] - problem.col_step[cols]) % steps)
    copied = np.flatnonzero(ahead)
    between = np.minimum(x - problem.col_lower, problem.col_upper - x)[copied] > 1e-6
    weight, first = 1.0 + 2 * between, problem.col_step[copied] + 1
    change = totals(first, weight, 2 * steps + 1) - totals(first + ahead[copied], weight, 2 * steps + 1)
    return np.cumsum(change)[: 2 * steps].reshape(2, steps).sum(axis=0)


@attrs.frozen(eq=False)
class _Move:
    """Merge two neighbours, or branch further in one window."""

    members: list[Window]
    gain: float

    @property
    def merit(self) -> float:
        work = sum(window.work + _WORK_A_STEP * window.stretch.length for window in self.members)
        return self.gain * len(self.members) / work


def next_moves(
    windows: list[Window], schedule: Floats, wanted: float, cut_short: Callable[[Window], bool]
) -> list[list[Window]]:
    """The groups of windows to solve anew as one: those that promise the most gap for the least work.

    A round takes no more than should close the `wanted` gap, nor more than a quarter of the windows.
    """
    moves = [_Move([window], window.unproven) for window in windows if cut_short(window)]
    spare = {}
    for block, members in groupby(windows, key=lambda window: window.block):
        ring = list(members)
        spare[block] = len(ring) - _FEWEST_WINDOWS
        moves += [_Move([ring[k - 1], ring[k]], gap / 2) for k, gap in enumerate(_seam_gaps(ring, schedule))]
    moves.sort(key=lambda move: -move.merit)
    chosen: list[list[Window]] = []
    taken: set[Window] = set()
    for move in moves:
        if len(chosen) >= _FEWEST_MOVES and (wanted <= 0 or len(chosen) >= len(windows) // 8):
            break
        if len(chosen) >= 2 and move.merit < moves[0].merit / _MERIT_RANGE < np.inf:
            break
        block, merges = move.members[0].block, len(move.members) - 1
        if move.gain > 1e-9 and taken.isdisjoint(move.members) and (not merges or spare[block] > 0):
            chosen.append(move.members)
            taken.update(move.members)
            spare[block] -= merges
            wanted -= move.gain
    return chosen


def _seam_gaps(ring: list[Window], schedule: Floats) -> Floats:
    """The share of the gap that lies with the seam before each window.

    A window's gap is what the schedule costs there above the window's own best. It goes to those of its two
    seams at which the neighbours disagree.
    """
    gaps = np.array([0.0 if w.x is None else max(w.cost_of(schedule) - w.cost @ w.x, 0.0) for w in ring])
    before = 1e-3 + np.array([_disagree(ring[k - 1], window) for k, window in enumerate(ring)])
    after = np.roll(before, -1)
    return gaps * before / (before + after) + np.roll(gaps * after / (before + after), 1)


def _disagree(left: Window, right: Window) -> bool:
    if left.x is None or right.x is None:
        return True
    _, here, there = np.intersect1d(left.cols, right.cols, assume_unique=True, return_indices=True)
    return bool((np.abs(left.x[here] - right.x[there]) > 1e-6).any())

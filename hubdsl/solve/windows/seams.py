"""Where to cut the horizon, and which cuts to take back."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from hubdsl.compiler.problem import WHOLE_HORIZON, Floats
from hubdsl.solve.windows.lagrange import Lagrangian, Window
from hubdsl.solve.windows.timeline import Stretch, totals


def first_cut(lagrangian: Lagrangian, length: int) -> list[Stretch]:
    """Windows of about this length, with seams that cut few rows and lie where stores sit on a bound."""
    steps, looseness = lagrangian.timeline.steps, _looseness(lagrangian)
    leeway = length // 3
    seams = [0]
    while steps - seams[-1] >= length + length // 2 + 1:
        near = np.arange(-leeway, leeway + 1)
        candidates = seams[-1] + length + near
        seams.append(int(candidates[np.argmin(looseness[candidates] + 0.01 * np.abs(near) / length)]))
    return [Stretch(*ends) for ends in pairwise([*seams, steps])]


def _looseness(lagrangian: Lagrangian) -> Floats:
    """For a seam before each step, how many of the columns to be copied lie between their bounds."""
    timeline, problem, x = lagrangian.timeline, lagrangian.timeline.problem, lagrangian.relaxed
    rows, cols, steps = timeline.entry_row, problem.entry_col, timeline.steps
    timed = timeline.is_local[rows] & (problem.col_step[cols] != WHOLE_HORIZON)
    rows, cols = rows[timed], cols[timed]
    ahead = np.zeros(problem.columns, dtype=np.int64)  # how far each column's rows reach past its step
    np.maximum.at(ahead, cols, (timeline.row_step[rows] - problem.col_step[cols]) % steps)
    copied = np.flatnonzero(ahead)
    between = np.minimum(x - problem.col_lower, problem.col_upper - x)[copied] > 1e-6
    weight, first = 0.5 + between, problem.col_step[copied] + 1
    change = totals(first, weight, 2 * steps + 1) - totals(first + ahead[copied], weight, 2 * steps + 1)
    return np.cumsum(change)[: 2 * steps].reshape(2, steps).sum(axis=0)


def seam_gaps(windows: list[Window], schedule: Floats) -> Floats:
    """The share of the gap that lies with the seam before each window.

    A window's gap is what the schedule costs there above the window's own best. It goes to those of its two seams
    at which the neighbours disagree.
    """
    gaps = np.array([window.cost_of(schedule) - window.bound for window in windows])
    gaps = np.maximum(gaps - [0.0 if window.x is None else window.unproven for window in windows], 0.0)
    before = 1e-3 + np.array([_disagree(windows[k - 1], window) for k, window in enumerate(windows)])
    after = np.roll(before, -1)
    return gaps * before / (before + after) + np.roll(gaps * after / (before + after), 1)


def _disagree(left: Window, right: Window) -> bool:
    if left.x is None or right.x is None:
        return True
    _, here, there = np.intersect1d(left.cols, right.cols, assume_unique=True, return_indices=True)
    return bool((np.abs(left.x[here] - right.x[there]) > 1e-6).any())

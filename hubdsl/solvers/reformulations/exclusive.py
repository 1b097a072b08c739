"""Pairs of columns of which at most one may be above zero."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.edit import with_binaries, with_rows
from hubdsl.solvers.problem import Problem

ZERO = 1e-9  # of a scaled column


def broken(pairs: Ints, x: Floats) -> Mask:
    return np.asarray(x[pairs].min(axis=1) > ZERO)


def with_switches(problem: Problem, pairs: Ints, limits: Floats | None = None) -> Problem:
    """Append a binary z and two rows for each pair: first <= M·z, second <= M·(1 − z).

    `limits` holds the Ms, shaped like `pairs`; by default they are the columns' upper bounds.
    """
    limits = problem.col_upper[pairs] if limits is None else limits
    switches = np.repeat(problem.columns + np.arange(len(pairs)), 2)
    return with_rows(
        with_binaries(problem, problem.col_step[pairs[:, 0]]),
        np.column_stack([pairs.ravel(), switches]),
        np.column_stack([np.ones(pairs.size), (limits * [-1, 1]).ravel()]),
        (limits * [0, 1]).ravel(),
    )


def switch_positions(pairs: Ints, x: Floats) -> Floats:
    """The values of the binaries of `with_switches` that suit x."""
    return np.asarray(x[pairs[:, 0]] > x[pairs[:, 1]], dtype=np.float64)


def with_sides_fixed(problem: Problem, pairs: Ints, x: Floats) -> Problem:
    """The problem with the smaller column of each pair, as x has them, held at zero."""
    upper = problem.col_upper.copy()
    upper[smaller_columns(pairs, x)] = 0
    return attrs.evolve(problem, col_upper=upper)


def smaller_columns(pairs: Ints, x: Floats) -> Ints:
    return np.where(x[pairs[:, 0]] > x[pairs[:, 1]], pairs[:, 1], pairs[:, 0])


def netting_ratios(problem: Problem) -> Floats:
    """For each pair a k > 0 such that lowering the first column by 1 and the second by k harms no row and
    costs nothing, as in a lossless store; 0 if there is none. Such a pair needs no binary.
    """
    pairs, count = problem.exclusive, len(problem.exclusive)
    if not count:
        return np.empty(0)
    uses = np.bincount(np.concatenate([pairs.ravel(), problem.squares.ravel()]), minlength=problem.columns)
    plain = ((uses == 1) & (problem.col_lower == 0) & ~problem.integer)[pairs].all(axis=1)
    slots = np.full(problem.columns, -1)
    slots[pairs.ravel()] = np.arange(pairs.size)
    entries = np.flatnonzero(slots[problem.entry_col] >= 0)
    slot = slots[problem.entry_col[entries]]
    keys, places = np.unique(problem.entry_row()[entries] * count + slot // 2, return_inverse=True)
    rows, pair = np.divmod(keys, count)
    first, second = (
        np.bincount(places, problem.entry_value[entries] * (slot % 2 == side), len(keys)).astype(np.float64)
        for side in (0, 1)
    )
    floor, upper_bound = np.isfinite(problem.row_lower[rows]), np.isfinite(problem.row_upper[rows])
    ratios = np.ones(count)
    telling = floor & upper_bound & (first * second < 0)
    ratios[pair[telling]] = -first[telling] / second[telling]

    def fall(first: Floats, second: Floats) -> Floats:
        return np.where(np.abs(first + second) > 1e-13 * np.abs(first), first + second, 0.0)

    falls = fall(first, second * ratios[pair])
    plain[pair[(floor & (falls > 0)) | (upper_bound & (falls < 0))]] = False
    plain &= fall(problem.cost[pairs[:, 0]], problem.cost[pairs[:, 1]] * ratios) >= 0
    return ratios * plain


def netted(pairs: Ints, ratios: Floats, x: Floats) -> Floats:
    first, second = pairs[ratios > 0].T
    ratios, result = ratios[ratios > 0], x.copy()
    result[first] = np.maximum(x[first] - x[second] / ratios, 0)
    result[second] = np.maximum(x[second] - x[first] * ratios, 0)
    return result

"""Bounds on columns that follow from the rows. They size big Ms, and are never passed to a solver."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.compiler.problem import NO_LIMIT, WHOLE_HORIZON, Floats, Ints, Problem
from hubdsl.solve.edit import Mask, only_rows, row_maxima

_ROUNDS = 24
_ROUNDING = 1e-13
_MOST_PROBES = 16


def with_margin(limit: Floats) -> Floats:
    """A derived limit must never bind: it would take a share of the marginal prices."""
    return np.maximum(limit, 0.0) * 1.01 + 1e-3


def greatest_terms(values: Floats, lower: Floats, upper: Floats) -> Floats:
    return values * np.where(values > 0, upper, lower)


def propagated(problem: Problem, frozen: Mask | None = None) -> Problem:
    """The problem with the bounds that each row implies, given the others; `frozen` columns keep theirs."""
    rows, columns, values = problem.entry_row(), problem.entry_col, problem.entry_value
    # Every finite side as a row Σ value·x <= limit.
    limits = np.concatenate([problem.row_upper, -problem.row_lower])
    rows = np.concatenate([rows, rows + problem.rows])
    kept = limits[rows] < NO_LIMIT / 2
    rows, columns, values = rows[kept], np.tile(columns, 2)[kept], np.concatenate([values, -values])[kept]
    movable = np.ones(len(rows), dtype=bool) if frozen is None else ~frozen[columns]
    caps, floors = movable & (values > 0), movable & (values < 0)
    lower, upper = problem.col_lower, problem.col_upper
    for _ in range(_ROUNDS):
        least = -greatest_terms(-values, lower[columns], upper[columns])
        implied = _room(least, rows, limits) / values
        new_lower, new_upper = lower.copy(), upper.copy()
        np.minimum.at(new_upper, columns[caps], implied[caps])
        np.maximum.at(new_lower, columns[floors], implied[floors])
        # Bounds that cross prove the problem infeasible; they are kept from running away.
        new_upper = np.maximum(new_upper, lower)
        new_lower = np.minimum(new_lower, new_upper)
        moved = _fell(upper, new_upper) or _fell(-lower, -new_lower)
        lower, upper = new_lower, new_upper
        if not moved:
            break
    return attrs.evolve(problem, col_lower=lower, col_upper=upper)


def _room(least: Floats, rows: Ints, limits: Floats) -> Floats:
    """How large each term can be when the others of its row are at their `least`."""
    endless = np.abs(least) >= NO_LIMIT / 2
    finite = np.where(endless, 0.0, least)
    total, size, unknown = (np.bincount(rows, v, len(limits)) for v in (finite, np.abs(finite), endless))
    room = (limits - total + _ROUNDING * size)[rows] + finite
    return np.where(unknown[rows] > endless, np.inf, room)


def _fell(old: Floats, new: Floats) -> bool:
    changed = new < old
    return bool((old[changed] - new[changed] > 0.05 * np.abs(new[changed]) + 1e-3).any())


def with_partners_at_zero(problem: Problem, pairs: Ints) -> Problem:
    """Bounds that also use that a column of an exclusive pair is above zero only while its partner is not.

    Many pairs are tried at once, one from each group of columns that a step's own rows connect.
    """
    problem = propagated(problem)
    shared = problem.col_step == WHOLE_HORIZON
    local = only_rows(problem, _within_one_step(problem))
    pairs = pairs[~shared[pairs].any(axis=1)]
    groups = _groups(local, shared, pairs)[pairs[:, 0]]
    order = np.argsort(groups, kind="stable")
    turns = np.empty(len(pairs), dtype=np.int64)
    turns[order] = np.arange(len(pairs)) - np.searchsorted(groups[order], groups[order])
    upper = problem.col_upper.copy()
    count = min(int(turns.max(initial=-1)) + 1, _MOST_PROBES)
    # A pair's bound can rest on that of a pair whose turn comes later.
    for turn in [*range(count), *range(count - 1)]:
        for column, partner in (pairs[turns == turn].T, pairs[turns == turn].T[::-1]):
            trial = upper.copy()
            trial[partner] = 0
            upper[column] = propagated(attrs.evolve(local, col_upper=trial), shared).col_upper[column]
    return propagated(attrs.evolve(problem, col_upper=upper))


def _within_one_step(problem: Problem) -> Mask:
    steps = problem.col_step[problem.entry_col] + 1.0
    last = row_maxima(problem, steps)
    behind = np.where(steps > 0, np.repeat(last, np.diff(problem.row_start)) - steps, 0.0)
    return np.asarray(row_maxima(problem, behind) == 0)


def _groups(problem: Problem, shared: Mask, pairs: Ints) -> Ints:
    """A label for each column, the same for those that rows or pairs connect other than through `shared`."""
    linking = ~shared[problem.entry_col]
    columns = np.concatenate([problem.entry_col[linking], pairs.ravel()])
    links = np.concatenate([problem.entry_row()[linking], problem.rows + np.arange(pairs.size) // 2])
    labels = np.arange(problem.columns)
    while True:
        least = np.full(problem.rows + len(pairs), problem.columns)
        np.minimum.at(least, links, labels[columns])
        if (least[links] == labels[columns]).all():
            return labels
        np.minimum.at(labels, columns, least[links])
        labels = labels[labels]

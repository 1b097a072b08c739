"""Bounds on columns that follow from the rows. They size big Ms, and are never passed to a solver."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.connected import connected_columns
from hubdsl.solvers.edit import binaries, only_rows, row_maxima
from hubdsl.solvers.problem import NO_LIMIT, WHOLE_HORIZON, Problem

_ROUNDS = 24  # a cycle of rows can tighten its bounds for ever
_ROUNDING = 1e-13  # relative error of a sum of doubles
_MOST_PROBES = 16  # each costs a propagation


def with_margin(limit: Floats) -> Floats:
    """Derived limits, widened so that they never bind and take a share of the marginal prices."""
    return np.maximum(limit, 0.0) * 1.01 + 1e-3


def greatest_terms(values: Floats, lower: Floats, upper: Floats) -> Floats:
    return values * np.where(values > 0, upper, lower)


def propagated(problem: Problem, frozen: Mask | None = None) -> Problem:
    """The problem with the bounds that each row implies, given the others; `frozen` columns keep theirs."""
    rows, columns, values, limits = _inequalities(problem)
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


def without_excess(problem: Problem, bounds: Problem) -> Problem:
    """`bounds`, with no column above the most that any row could need of it, unless more of it pays.

    This may cut off solutions but keeps an optimum. It limits a size by the flows that it serves, and a
    flow by its demand even where a surplus could be dumped, since the dump can fall along with it.
    """
    rows, columns, values, limits = _inequalities(problem)
    greatest = greatest_terms(values, bounds.col_lower[columns], bounds.col_upper[columns])
    is_holding = values < 0  # such an entry keeps its column from falling
    other_sides = (np.roll(limits, problem.rows) < NO_LIMIT / 2)[rows]
    is_slack = ~is_holding & (np.bincount(columns, is_holding, problem.columns)[columns] == other_sides)
    is_slack &= ((problem.cost >= 0) & ~problem.integer & np.isfinite(bounds.col_lower))[columns]
    greatest = np.where(is_slack, values * bounds.col_lower[columns], greatest)
    wanted = _room(-greatest, rows, -limits) / -values
    needed = bounds.col_lower.copy()
    np.maximum.at(needed, columns[is_holding], wanted[is_holding])
    needed = np.where(problem.integer, np.ceil(needed), needed)
    lowerable = (problem.cost >= 0) & np.isfinite(needed) & ~binaries(problem)
    return attrs.evolve(bounds, col_upper=np.minimum(bounds.col_upper, np.where(lowerable, needed, np.inf)))


def governing_binaries(problem: Problem) -> Ints:
    """For each column a binary that holds it at zero when it is zero itself, or −1."""
    rows, columns, values, limits = _inequalities(problem)
    negative = values < 0
    usable = (limits <= 0) & (np.bincount(rows, problem.col_lower[columns] < 0, len(limits)) == 0)
    governors = np.where(binaries(problem), np.arange(problem.columns), -1)
    for _ in range(4):
        # In Σ positive terms <= Σ others, a binary that governs all the others governs the rest too.
        least, greatest = np.full(len(limits), problem.columns), np.full(len(limits), -1)
        np.minimum.at(least, rows[negative], governors[columns[negative]])
        np.maximum.at(greatest, rows[negative], governors[columns[negative]])
        found = (usable & (least == greatest) & (least >= 0))[rows] & ~negative & (governors[columns] < 0)
        governors[columns[found]] = least[rows[found]]
    return np.where(problem.integer, -1, governors)


def _inequalities(problem: Problem) -> tuple[Ints, Ints, Floats, Floats]:
    """Every finite side as Σ value·x <= limit: the entries' rows, columns and values, and the limits."""
    limits = np.concatenate([problem.row_upper, -problem.row_lower])
    rows = np.concatenate([problem.entry_row(), problem.entry_row() + problem.rows])
    values, kept = np.concatenate([problem.entry_value, -problem.entry_value]), limits[rows] < NO_LIMIT / 2
    return rows[kept], np.tile(problem.entry_col, 2)[kept], values[kept], limits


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
    groups = connected_columns(local, shared, pairs)[pairs[:, 0]]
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
    steps = problem.col_step[problem.entry_col].astype(np.float64) + 1
    last = row_maxima(problem, steps)
    behind = np.where(steps > 0, np.repeat(last, np.diff(problem.row_start)) - steps, 0.0)
    return np.asarray(row_maxima(problem, behind) == 0)

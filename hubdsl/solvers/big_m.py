"""Solve a MILP whose Ms are still unsafe after the rows have been used to tighten them.

With many such binaries, a solution found with smaller Ms bounds the cost, and the cost bounds the
columns. What is left is settled by branching on the binaries, which needs no M at all.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.driver import Driver
from hubdsl.solvers.edit import broken_rows, relaxed, with_fixed, with_rows
from hubdsl.solvers.outcome import Control, NoLimitError, Outcome, relative_gap
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations.bounds import propagated, without_excess
from hubdsl.solvers.reformulations.switches import UNSAFE, Switches, find_switches

_FEW = 4  # binaries, on which it is quickest to branch at once
_SEVERAL = 12  # binaries, whose whole tree is affordable
_MOST_BRANCHED = 200
_MOST_NODES = 1000
_MOST_BOUNDING_LPS = 32
_ROUGHLY = 0.05  # the gap of the LPs that only serve to bound columns


def without_unsafe_ms(problem: Problem) -> Problem:
    """A relaxation, which is exact where the binaries are fixed."""
    switches = find_switches(problem, UNSAFE)
    return switches.removed() if len(switches) else problem


def solve_safely(problem: Problem, driver: Driver, control: Control, start: Floats | None) -> Outcome:
    switches = find_switches(problem, UNSAFE)
    if len(switches):
        problem = _tightened(switches, propagated(problem))
        switches = find_switches(problem, UNSAFE)
    if not len(switches):
        return driver.solve(problem, control, start)
    if driver.decomposes(problem, control) and (found := _below_a_guess(switches, driver, control, start)):
        return found
    quiet = attrs.evolve(control, progress=None)
    best = Outcome("stopped")
    if start is not None:
        best = Outcome("feasible", start, float(problem.cost @ start + problem.offset))
    if _binaries(switches) <= _FEW:
        return _branch(switches, driver, quiet, best)
    trial = driver.solve(switches.resized(UNSAFE / 10 * switches.reference), quiet)
    if trial.status == "unbounded":
        return trial
    if trial.x is not None:
        # The trial is checked with no M, which also shows whether an open switch lets the cost fall for ever.
        integers = np.flatnonzero(problem.integer)
        fixed = with_fixed(problem, integers, trial.x[integers].round())
        checked = driver.solve(relaxed(without_unsafe_ms(fixed)), quiet)
        if checked.status == "unbounded":
            return checked
        if checked.x is not None and checked.objective < best.objective:
            best = attrs.evolve(checked, status="feasible", bound=-math.inf, duals=None)
    if best.x is not None:
        for bounds in _bounds_from_cost(switches, best.objective, driver, quiet):
            problem = _tightened(switches, bounds)
            if not len(find_switches(problem, UNSAFE)):
                break
        # A limit that a good solution comes near is no big M: the column's typical size was too low.
        near = UNSAFE * max(10.0, (switches.used(best.x) / switches.reference).max())
        switches = find_switches(problem, UNSAFE)
        if not len(switches) or (_binaries(switches) > _SEVERAL and not len(find_switches(problem, near))):
            found = driver.solve(problem, control, best.x)
            return found if found.x is not None else attrs.evolve(best, bound=found.bound)
    return _branch(switches, driver, quiet, best)


def _below_a_guess(
    switches: Switches, driver: Driver, control: Control, start: Floats | None
) -> Outcome | None:
    """A long program is too dear to solve twice. So the cost that bounds its columns is a generous guess,
    and the answer stands if it keeps below that."""
    problem, rough = switches.problem, attrs.evolve(control, progress=None, gap=max(control.gap, _ROUGHLY))
    root = driver.solve(relaxed(switches.removed()), rough)
    if root.x is None:
        return root if root.status != "unbounded" else None
    terms = np.abs(problem.cost) @ np.where(problem.integer, np.maximum(root.x, 1), np.abs(root.x))
    cutoff = root.objective + float(terms) if start is None else float(problem.cost @ start) + problem.offset
    for bounds in _bounds_from_cost(switches, cutoff, driver, rough):
        if not len(find_switches(limited := _tightened(switches, bounds), UNSAFE)):
            found = driver.solve(limited, control, start)
            if found.objective <= cutoff or (
                found.status in ("feasible", "stopped") and not control.seconds_left()
            ):
                return attrs.evolve(found, bound=max(min(found.bound, cutoff), root.bound))
            break
    return None


def _tightened(switches: Switches, bounds: Problem) -> Problem:
    return switches.tightened(without_excess(switches.closed_for_good(), bounds))


def _binaries(switches: Switches) -> int:
    return len(np.unique(switches.columns))


def _bounds_from_cost(
    switches: Switches, cutoff: float, driver: Driver, control: Control
) -> Iterator[Problem]:
    """Ever tighter bounds on the solutions that cost no more than `cutoff`, the cheapest to find first."""
    lp = relaxed(switches.removed())
    cutoff += 1e-6 * max(abs(cutoff), abs(lp.offset), 1.0)
    capped = with_rows(lp, np.arange(lp.columns)[None], lp.cost[None], cutoff - lp.offset)
    bounds = propagated(capped)
    yield bounds

    root = driver.solve(lp, control)
    if root.duals is not None:
        bounds = propagated(_within_reduced_costs(bounds, lp, root.duals, cutoff - root.bound))
        yield bounds

    def reach(direction: Floats) -> float:
        found = driver.solve(attrs.evolve(capped, cost=-direction, offset=0.0), control)
        return -found.bound if found.status == "optimal" else math.inf

    columns, signs = switches.unlimited_columns(bounds)
    alone = np.flatnonzero((lp.col_step[columns] == WHOLE_HORIZON) | (len(columns) <= _MOST_BOUNDING_LPS))
    lower, upper = bounds.col_lower.copy(), bounds.col_upper.copy()
    for column, sign in zip(columns[alone[:_MOST_BOUNDING_LPS]], signs[alone], strict=False):
        limit = reach(sign * (np.arange(lp.columns) == column))
        if sign > 0:
            upper[column] = min(upper[column], limit)
        else:
            lower[column] = max(lower[column], -limit)
    bounds = propagated(attrs.evolve(bounds, col_lower=lower, col_upper=upper))
    yield bounds

    columns, _ = switches.unlimited_columns(bounds)
    summed = np.isin(np.arange(lp.columns), columns) & (lp.col_lower >= 0)
    limits = np.where(summed, reach(summed.astype(np.float64)), np.inf)
    yield propagated(attrs.evolve(bounds, col_upper=np.minimum(bounds.col_upper, limits)))


def _within_reduced_costs(bounds: Problem, lp: Problem, duals: Floats, room: float) -> Problem:
    """No column or row can leave its bound by more than `room` over the price of leaving it."""

    def narrowed(lower: Floats, upper: Floats, prices: Floats) -> tuple[Floats, Floats]:
        rising, falling = (prices > 1e-5) & np.isfinite(lower), (prices < -1e-5) & np.isfinite(upper)
        distance = 1.1 * max(room, 0.0) / np.maximum(np.abs(prices), 1e-5)
        return np.where(falling, upper - distance, lower), np.where(rising, lower + distance, upper)

    reduced = lp.cost - np.bincount(lp.entry_col, lp.entry_value * duals[lp.entry_row()], lp.columns)
    col_lower, col_upper = narrowed(lp.col_lower, lp.col_upper, reduced)
    row_lower, row_upper = narrowed(lp.row_lower, lp.row_upper, duals)
    return attrs.evolve(
        bounds,
        col_lower=np.maximum(col_lower, bounds.col_lower),
        col_upper=np.minimum(col_upper, bounds.col_upper),
        row_lower=np.append(np.maximum(row_lower, lp.row_lower), bounds.row_lower[-1]),
        row_upper=np.append(np.minimum(row_upper, lp.row_upper), bounds.row_upper[-1]),
    )


def _branch(switches: Switches, driver: Driver, control: Control, best: Outcome) -> Outcome:
    """Best bound first. A node holds the rows of the binaries that it fixes, and leaves out the others."""
    problem, count = switches.problem, _binaries(switches)
    nodes = math.inf if count <= _SEVERAL else _MOST_NODES if count <= _MOST_BRANCHED else 1
    waiting: list[tuple[float, int, dict[int, int]]] = [(-math.inf, 0, {})]
    closed, solved = math.inf, 0
    while waiting and control.seconds_left():
        bound, _, fixed = heapq.heappop(waiting)
        if bound >= best.objective or relative_gap(best.objective, bound) <= control.gap:
            closed = min(closed, bound)
            continue
        if (solved := solved + 1) > nodes:
            raise NoLimitError(int(switches.unlimited_columns(propagated(problem))[0][0]))
        node = with_fixed(problem, np.array(list(fixed), dtype=np.int64), list(fixed.values()))
        found = driver.solve(attrs.evolve(switches, problem=node).removed(), control)
        if found.status == "infeasible":
            continue
        bound = max(bound, found.bound)
        open_ended = node.col_lower[switches.columns] < node.col_upper[switches.columns]
        if found.x is not None:
            x = np.where(problem.integer, found.x.round(), found.x)
            open_ended &= broken_rows(problem, x, 1e-9)[switches.rows]
        if found.status == "stopped" or not open_ended.any():
            if found.status == "unbounded":
                return found
            closed = min(closed, bound)
            best = found if found.objective < best.objective else best
            continue
        need = switches.sizes if found.x is None else switches.used(found.x)
        column = int(switches.columns[open_ended][np.argmax(need[open_ended])])
        for value in (0, 1):
            heapq.heappush(waiting, (bound, -2 * solved - value, fixed | {column: value}))
    bound = min(closed, best.objective, *(node[0] for node in waiting))
    if best.x is None:
        return Outcome("infeasible") if bound == math.inf else Outcome("stopped", bound=bound)
    return attrs.evolve(best, status="feasible" if waiting else "optimal", bound=bound)

"""A long MILP with its design decided: search in windows, and correct the prices of long rows in between."""

from __future__ import annotations

import math

import numpy as np

from hubdsl.compiler.problem import Floats, Problem
from hubdsl.solve.outcome import Outcome
from hubdsl.solve.windows.lagrange import Lagrangian
from hubdsl.solve.windows.linear import price_scale, priced
from hubdsl.solve.windows.mend import violated
from hubdsl.solve.windows.record import Record
from hubdsl.solve.windows.relaxation import Relaxation
from hubdsl.solve.windows.rounding import settled
from hubdsl.solve.windows.search import Search, log
from hubdsl.solve.windows.timeline import Timeline, part
from hubdsl.solve.windows.workers import Workers

_REACH = 100  # a day's period of quarter hours still fits a window
_PRICINGS = 6


def close_gap(problem: Problem, root: Outcome, record: Record, workers: Workers, window: int | None) -> float:
    """Offer schedules to the record until its gap is met or windows can do no more. Returns a bound."""
    assert root.x is not None and root.duals is not None
    timeline = Timeline(problem, min(window or _REACH, len(problem.hours) // 3))
    length = window or first_length(timeline)
    lagrangian, bound = Lagrangian(timeline, root.x, root.duals), root.bound
    for pricing in range(_PRICINGS):
        search = Search(lagrangian, record, workers, length)
        if record.x is None:
            search.rough(window)
        prices = _search(search, window, 1.1 ** (1 + pricing))
        bound = max(bound, search.bound)
        record.show(bound)
        if prices is None or record.met(bound) or workers.stopped:
            break
        log("reprice", lagrangian.prices[timeline.long_rows], prices)
        found = Relaxation(priced(timeline, problem, prices), workers, window).solve()
        if found is None or found.x is None or found.duals is None:
            break
        found.duals[timeline.long_rows] = prices
        lagrangian = Lagrangian(timeline, found.x, found.duals)
    return bound


def first_length(timeline: Timeline) -> int:
    import os

    a_day = round(24 / float(timeline.problem.hours.mean()))
    return int(os.environ.get("WW", 0)) or max(min(max(a_day, 24), 48) * 4 // 3, timeline.reach)


def _search(search: Search, window: int | None, rise: float) -> Floats | None:
    """Tighten until done or stalled, or until the gap lies with the long rows: then return better prices."""
    record, lagrangian, long = search.record, search.lagrangian, search.timeline.long_rows
    search.first_pass()
    settled_at, milestone = -math.inf, (search.work, search.gap)
    while search.schedule is not None and not (search.workers.stopped or record.met(search.bound)):
        nearly = search.gap <= record.allowed
        if nearly or search.work > 1.5 * settled_at:
            settled_at, found = search.work, settled(lagrangian, search.schedule, search.workers, window)
            _take(search, found)
            log("settled", found and found.objective, record.objective, search.gap)
            if record.met(search.bound):
                break
            # What the long rows cost beyond their price cannot be won back in windows.
            if len(long) and record.objective - search.bound > 2 * search.gap:
                return _better_prices(search, found, rise)
        if search.work > 4 * milestone[0]:
            if search.gap > 0.9 * milestone[1]:
                break
            milestone = search.work, search.gap
        if not search.tighten():
            break
    return None


def _take(search: Search, found: Outcome | None) -> None:
    if found is None or found.x is None or not search.record.offer(found.x, found.duals):
        return
    search.record.show(search.bound)
    if search.schedule is None or search.lagrangian.cost @ (found.x - search.schedule) < 0:
        search.schedule = found.x


def _better_prices(search: Search, found: Outcome | None, rise: float) -> Floats:
    problem, long = search.problem, search.timeline.long_rows
    prices = search.lagrangian.prices[long]
    if found is not None and found.duals is not None:
        # With the decisions fixed a row is harder to meet than it truly is, so these duals overshoot.
        return prices + np.clip((found.duals[long] - prices) / 2, *_leeway(search, rise))
    assert search.schedule is not None
    activity = problem.activity(search.schedule)[long]
    down, up = _leeway(search, rise)
    return prices + down * (activity > problem.row_upper[long]) + up * (activity < problem.row_lower[long])


def _leeway(search: Search, rise: float) -> tuple[Floats, Floats]:
    problem, long = search.problem, search.timeline.long_rows
    scale = price_scale(part(problem, long, np.arange(problem.columns), problem.cost))
    prices = search.lagrangian.prices[long]
    step = (rise - 1) * np.where(prices != 0, np.abs(prices), 0.1 * scale)
    return -step, step

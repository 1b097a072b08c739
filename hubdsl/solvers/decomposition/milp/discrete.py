"""Close the gap of a long MILP whose design is decided."""

from __future__ import annotations

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.incumbent import Incumbent
from hubdsl.solvers.decomposition.milp.budgets import Budgets
from hubdsl.solvers.decomposition.milp.lagrange import Lagrangian
from hubdsl.solvers.decomposition.milp.rounding import fixed_and_resolved, rounded
from hubdsl.solvers.decomposition.milp.window_search import WindowSearch
from hubdsl.solvers.decomposition.relaxation import Relaxation
from hubdsl.solvers.decomposition.seasonal_stores import seasonal_store_rows
from hubdsl.solvers.decomposition.threads import TOLERANCE, SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import satisfies
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import Problem

_REACH = 100  # a day's period of quarter hours still fits a window
_PRICINGS = 8
_MOST_BLENDED = 200  # linking constraints


def close_gap(
    problem: Problem,
    root: Outcome,
    incumbent: Incumbent,
    workers: SolverThreads,
    window: int | None,
    *,
    operate: bool = True,
    prove: bool = True,
) -> float:
    """Offer schedules to the incumbent until its gap is met or windows can do no more, and return a bound.

    `root` solves the relaxation. With sizes, the work has two parts that can be asked for apart: to
    `operate` the relaxation's design, and to `prove` a bound, which may find better designs too.
    """
    assert root.x is not None and root.duals is not None
    timeline = Timeline(problem, min(window or _REACH, len(problem.hours) // 3))
    length = window or _first_length(timeline)
    seasonal = seasonal_store_rows(timeline, root.x, length)
    if seasonal.any():
        timeline = Timeline(problem, timeline.reach, seasonal)
    long, bound = timeline.linking_rows, root.bound
    lagrangian = Lagrangian(timeline, root.x, root.duals)
    budgets = Budgets(timeline, lagrangian.prices[long])
    for pricings_left in reversed(range(1 if seasonal.any() else _PRICINGS)):
        search = WindowSearch(lagrangian, incumbent, workers, length)
        if (
            incumbent.x is not None
            and (not search.sized or not operate)
            and satisfies(problem, incumbent.x, TOLERANCE)
        ):
            search.take(incumbent.x)
        elif incumbent.x is None and (draft := rounded(lagrangian, workers, window)) is not None:
            search.begin_from(draft)
            if incumbent.x is None:
                _fix_and_resolve(search, budgets, window)
        if search.sized and operate:
            search.operate_design()
            _fix_and_resolve(search, budgets, window)
            if not prove and search.schedule is not None:
                break
        known = search.schedule
        search.first_pass()
        if not search.sized or search.undrafted is not None or search.schedule is not known:
            _fix_and_resolve(search, budgets, window)
        mispriced = prove and _tighten(search, budgets, window, bound, bool(len(long) and pricings_left))
        bound = max(bound, search.bound)
        if not mispriced or search.schedule is None:
            break
        prices = budgets.better_prices(lagrangian.prices[long], search.schedule)
        with Relaxation(budgets.long.priced(prices), workers, window, near=lagrangian.relaxed) as priced:
            found = priced.solve_anyhow(incumbent.relaxation_gap)
        if found.x is None or found.duals is None:
            break
        found.duals[long] = prices
        lagrangian = Lagrangian(timeline, found.x, found.duals)
    return bound


def _first_length(timeline: Timeline) -> int:
    """A day and a third of hours. Shorter windows leave most of the gap, and longer ones cost more a step."""
    a_day = round(24 / float(timeline.problem.hours.mean()))
    return max(min(max(a_day, 24), 48) * 4 // 3, timeline.reach)


def _tighten(
    search: WindowSearch, budgets: Budgets, window: int | None, known: float, may_reprice: bool
) -> bool:
    """Go on until done or stalled. Returns whether the gap lies with the linking constraints' prices."""
    incumbent = search.incumbent
    if search.sized and not search.over:
        search.correct_multipliers()
        _fix_and_resolve(search, budgets, window)
        if search.is_rigid:  # merging would raise the bound, but find no better sizes
            return False
    resolved_at, milestone = search.work, (search.work, search.gap)
    while search.schedule is not None and not search.over and not incumbent.met(known):
        true_gap = incumbent.objective - max(search.bound, known)
        if may_reprice and true_gap > max(2 * search.gap, incumbent.allowed):
            return True
        if search.work > 4 * milestone[0]:
            if search.gap > 0.9 * milestone[1]:
                break
            milestone = search.work, search.gap
        if not search.tighten():
            break
        if (
            search.work > 1.5 * resolved_at
            or search.gap <= incumbent.allowed
            or len(search.timeline.linking_rows)
        ):
            resolved_at = search.work
            _fix_and_resolve(search, budgets, window)
    return False


def _fix_and_resolve(search: WindowSearch, budgets: Budgets, window: int | None) -> None:
    incumbent = search.incumbent

    def resolves(draft: Floats) -> bool:
        found = fixed_and_resolved(search.lagrangian, draft, search.workers, window, incumbent.relaxation_gap)
        if found.x is None or not incumbent.offer(found.x, found):
            return False
        search.take(found.x)
        return True

    if search.over:
        return
    if search.schedule is not None:
        resolves(search.schedule)
    for draft in search.forward_drafts():
        if search.over or resolves(draft):
            break
    if search.schedule is not None and 0 < len(budgets.long) <= _MOST_BLENDED and incumbent.x is not None:
        incumbent.offer(budgets.blend(incumbent.x, search))
        incumbent.show(search.bound)

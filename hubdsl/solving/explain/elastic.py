"""Elastic programs: chosen rows may be missed at a price, and the cheapest misses say what is wrong."""

from __future__ import annotations

from collections import defaultdict

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.roles import Role
from hubdsl.model.units import Dimension
from hubdsl.solvers.problem import Problem
from hubdsl.solvers.reformulations.exclusive import broken
from hubdsl.solving.explain.rules import Rulebook
from hubdsl.solving.explain.subproblem import Subproblem
from hubdsl.solving.explain.trials import Trials, is_discrete

NOTICEABLE = 2e-8  # of a row's scale
# Beside unmet demand, which costs 1. Supply from nowhere is the last resort, or the blame would go upstream.
_SURPLUS = 1.5
_FROM_NOWHERE = 200.0
_EARLY = 1e-3  # so that a store is used for as long as it lasts
_MOST_MOVED = 200  # misses; where there are more, the step of each matters little
_DETOUR = 3e-3  # so that a demand is not left short only to fill a store for another


@attrs.frozen(eq=False)
class Prices:
    """Of one unit above and below each row of the whole program; 0 where the row must hold."""

    above: Floats
    below: Floats
    is_by_step: bool = False  # these misses can be moved from one step to another


@attrs.frozen(eq=False)
class Violation:
    """The arrays go by the rows of the whole program."""

    misses: Floats  # above the upper bound if positive, below the lower if negative
    duals: Floats | None = None  # those of an LP, which prove that the misses cannot be avoided
    certainty: str = ""  # `at least` from a relaxation, `about` from a search that was cut short

    def __bool__(self) -> bool:
        return bool(self.misses.any())


def carrier_prices(book: Rulebook, *, shortage: bool = True, surplus: bool = True) -> Prices:
    """A kWh costs the same in any carrier and unit; other dimensions compare by their usual size."""
    hub, usual = book.hub, defaultdict[Dimension, float](float)
    for name, carrier in hub.carriers.items():
        usual[carrier.unit.dimension] = max(usual[carrier.unit.dimension], book.magnitudes[name])
    above, below = np.zeros((2, len(book.rules) + 1))
    for number in book.numbers(Role.LOAD, Role.BALANCE):
        rule = book.rules[number]
        price, is_load = rule.unit.factor / usual[rule.unit.dimension], rule.role is Role.LOAD
        above[number] = price * _SURPLUS * (surplus and not is_load)
        below[number] = price * (1 if is_load else _FROM_NOWHERE) * shortage
    hours = hub.horizon.hours
    by_step = hours / hours.mean() * (1 + _EARLY * np.linspace(1, 0, len(hours)))
    of_row, timing = book.whole.row_rule, by_step[book.step]
    return Prices(above[of_row] * timing, below[of_row] * timing, is_by_step=True)


def rule_prices(book: Rulebook, numbers: list[int]) -> Prices:
    """Plain inequalities give way first: they are what a user would change."""
    firmness = np.zeros(len(book.rules) + 1)
    for number in numbers:
        relation = book.rules[number].relation
        firmness[number] = 100.0 if relation is None else 10.0 if relation.is_equation else 1.0
    firmness *= np.linspace(1.1, 1, len(firmness))  # of two alike, the same gives way in every step
    price = firmness[book.whole.row_rule] / book.scale
    return Prices(price, np.where(np.isfinite(book.whole.problem.row_lower), price, 0.0))


def stretch(
    book: Rulebook, subproblem: Subproblem, prices: Prices, trials: Trials, *, relaxed: bool = False
) -> Violation | None:
    """The cheapest misses that give the subproblem a solution; None if none do, or none were found."""
    pairs, has_integers = subproblem.problem.exclusive, subproblem.problem.integer.any()
    if relaxed:
        subproblem = subproblem.continuous()
    above, below = (np.flatnonzero(price[subproblem.rows]) for price in (prices.above, prices.below))
    local = np.concatenate([above, below])
    rows, signs = subproblem.rows[local], np.repeat([1.0, -1.0], [len(above), len(below)])
    cost = np.where(signs > 0, prices.above[rows], prices.below[rows])
    problem = _with_slacks(subproblem.problem, local, -signs, cost, book.scale[rows], book.step[rows])
    is_lp = not is_discrete(problem)
    found = trials.solve(problem, duals=is_lp)
    if found.x is None:
        return None
    slacks = _noticeable(found.x[subproblem.problem.columns :], book.scale[rows])
    is_movable = prices.is_by_step and subproblem.problem.cost.any() and found.status == "optimal"
    if is_movable and 0 < np.count_nonzero(slacks) <= _MOST_MOVED:
        slacks = _without_detours(subproblem.problem, problem, slacks, trials)
    misses, duals = np.bincount(rows, signs * slacks, len(book.scale)).astype(np.float64), None
    if is_lp and found.duals is not None:
        duals = np.zeros(len(misses))
        duals[subproblem.rows] = found.duals
    if relaxed and (has_integers or broken(pairs, found.x / problem.col_typical).any()):
        return Violation(misses, duals, "at least")
    return Violation(misses, duals, "" if found.status == "optimal" else "about")


def _noticeable(slacks: Floats, scale: Floats) -> Floats:
    return np.where(slacks > NOTICEABLE * scale, slacks, 0.0)


def _without_detours(plain: Problem, elastic: Problem, slacks: Floats, trials: Trials) -> Floats:
    """Equally small misses, in the steps where they arise. A second solve, so the first's duals hold."""
    prices, scale = elastic.cost[plain.columns :], elastic.col_typical[plain.columns :]
    worth = np.min((prices * scale)[slacks > 0])
    detours = plain.cost * _DETOUR * worth / plain.col_typical
    found = trials.solve(attrs.evolve(elastic, cost=np.append(detours, prices)), gap=1e-4)
    if found.x is None:
        return slacks
    moved = _noticeable(found.x[plain.columns :], scale)
    return moved if moved.any() and prices @ moved <= (1 + _EARLY) * (prices @ slacks) else slacks


def with_room(book: Rulebook, misses: Floats) -> Floats:
    """A little more than the misses, so that rounding does not bring them back."""
    return misses * (1 + 1e-9) + np.sign(misses) * 10 * NOTICEABLE * book.scale


def _with_slacks(
    problem: Problem, rows: Ints, values: Floats, cost: Floats, typical: Floats, steps: Ints
) -> Problem:
    """One more column for each of `rows`; they alone have a cost."""
    count, order = len(rows), np.argsort(rows, kind="stable")
    ends = problem.row_start[rows[order] + 1]
    return attrs.evolve(
        problem,
        cost=np.append(np.zeros(problem.columns), cost),
        offset=0.0,
        col_lower=np.append(problem.col_lower, np.zeros(count)),
        col_upper=np.append(problem.col_upper, np.full(count, np.inf)),
        integer=np.append(problem.integer, np.zeros(count, dtype=bool)),
        col_step=np.append(problem.col_step, steps),
        col_typical=np.append(problem.col_typical, typical),
        row_start=problem.row_start + np.cumsum(np.bincount(rows + 1, minlength=problem.rows + 1)),
        entry_col=np.insert(problem.entry_col, ends, problem.columns + order),
        entry_value=np.insert(problem.entry_value, ends, values[order]),
    )

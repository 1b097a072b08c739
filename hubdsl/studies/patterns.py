"""Solves points of a mixed-integer front by fixing a neighbour's on/off decisions (its pattern).

A neighbour's decisions, held fixed, give a good schedule for the price of an LP. If the front has the slope
λ there, a bound B on the uncapped sum f + λ·g proves f >= B − λ·cap for every cap on g. So one search
certifies all points along a straight stretch of the front.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.edit import with_fixed
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import DEFAULT_GAP, Outcome, relative_gap
from hubdsl.solvers.problem import Problem

Goal = tuple[Floats, float]

_KEPT = 2  # patterns, each of which keeps a solver loaded
_NUDGE = 1e-4  # of the capped objective's span, to measure the slope over
_FLATTEST = 1e-3  # in spans; a flatter stretch may be level, and its points weakly dominated
_MOST_SAG = 0.8  # of the gap
_MOST_MISSES = 2  # in a row: then the front is not convex here


def _held(problem: Problem, columns: Ints, x: Floats) -> Problem:
    """The problem with its decisions fixed: an LP, unless it has a huge big-M for the engine to tighten."""
    fixed = with_fixed(problem, columns, x[columns])
    rows, terms = problem.entry_row(), np.abs(problem.entry_value) * problem.col_typical[problem.entry_col]
    is_decision = problem.integer[problem.entry_col]
    flows, switches = (np.bincount(rows, terms * mask, problem.rows) for mask in (~is_decision, is_decision))
    is_modest = not ((flows > 0) & (switches > 1e3 * flows)).any()
    return attrs.evolve(fixed, integer=np.zeros_like(fixed.integer)) if is_modest else fixed


class Patterns:
    """The latest on/off patterns and the bounds proven so far. `first` is minimised and `second` capped."""

    def __init__(self, engine: Engine, first: Goal, second: Floats, spans: Floats) -> None:
        self._engine, self._first, self._second, self._spans = engine, first, second, spans
        self._fixed: dict[bytes, Engine] = {}
        self._cuts: list[tuple[float, float]] = []  # λ and B
        self._misses = 0
        self._under = functools.lru_cache(4 * _KEPT)(self._solve_under)

    def learn(self, x: Floats | None) -> None:
        problem: Problem = self._engine.problem
        if x is not None:
            columns = np.flatnonzero(problem.integer)
            key = x[columns].astype(np.int64).tobytes()
            known = self._fixed.pop(key, None)
            control = self._engine.control  # slopes are measured between optima, which must be exact
            exact = attrs.evolve(control, gap=min(control.gap, DEFAULT_GAP), memory=None)
            self._fixed[key] = known or Engine(_held(problem, columns, x), exact)
            self._fixed = dict(list(self._fixed.items())[-_KEPT:])

    def propose(self, cap: float, later: Sequence[float]) -> tuple[Outcome, float]:
        """The best schedule under the cap that a known pattern gives, and the front's slope there.

        It is `optimal` if a bound proves it within the gap. That bound should serve `later` caps too.
        """
        found, slope, engine = self._best(cap)
        if engine and found.status == "feasible" and slope and self._misses < _MOST_MISSES:
            factor, spent = self._widest(engine, found, slope, cap, later)
            (cost, offset), control = self._first, self._engine.control
            self._engine.control = attrs.evolve(control, gap=control.gap * (1 - spent))
            summed = self._engine.solve(cost + factor * self._second, offset - factor * cap, start=found.x)
            self._engine.control = control
            self._cuts.append((factor, summed.bound + factor * cap))
            self.learn(found.x)
            self.learn(summed.x)
            found, slope, _ = self._best(cap)
            self._misses = 0 if found.status == "optimal" else self._misses + 1
        return found, slope

    def _widest(
        self, engine: Engine, found: Outcome, slope: float, cap: float, later: Sequence[float]
    ) -> tuple[float, float]:
        """The slope of the longest chord that stays within the gap of the front, and its share of the gap."""
        (cost, offset), allowed = self._first, self._engine.control.gap * abs(found.objective)
        best = slope, 0.0
        for other in later:
            chord = (self._under(engine, other).objective - found.objective) / (cap - other)
            if not 0 < chord < np.inf:
                break
            sag = found.objective - engine.solve(cost + chord * self._second, offset - chord * cap).objective
            if not sag < _MOST_SAG * allowed:
                break
            best = chord, max(sag, 0.0) / allowed
        return best

    def _best(self, cap: float) -> tuple[Outcome, float, Engine | None]:
        tried = [(self._under(engine, cap), engine) for engine in self._fixed.values()]
        found, engine = min(tried, key=lambda pair: pair[0].objective, default=(Outcome("stopped"), None))
        if found.x is None or engine is None:
            return Outcome("stopped"), 0.0, None
        nudge = _NUDGE * self._spans[1]
        slope = (self._under(engine, cap - nudge).objective - found.objective) / nudge
        is_binding = cap - self._second @ found.x <= 1e-3 * nudge
        if not (is_binding and _FLATTEST * self._spans[0] / self._spans[1] <= slope < np.inf):
            return attrs.evolve(found, status="feasible", bound=-np.inf), 0.0, engine
        bound = min(found.objective, max((b - factor * cap for factor, b in self._cuts), default=-np.inf))
        is_proven = relative_gap(found.objective, bound) <= self._engine.control.gap
        return attrs.evolve(found, status="optimal" if is_proven else "feasible", bound=bound), slope, engine

    def _solve_under(self, engine: Engine, cap: float) -> Outcome:
        return engine.solve(*self._first, caps=[(self._second, cap)])

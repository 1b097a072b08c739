"""Solves points of a front. Here every objective is minimised, and all but the first are capped."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats, Problem
from hubdsl.solve.engine import Engine
from hubdsl.solve.outcome import Control, Outcome, relative_gap
from hubdsl.solve.run import in_order
from hubdsl.studies.patterns import Goal, Patterns

_AUGMENTATION = 0.02  # of the first objective's span, for each other objective's whole span
_FEW_DECISIONS = 40
_FAINTEST = 1e-5  # a share of the cost below which the solvers would not notice the augmentation


@attrs.frozen
class Request:
    """An `end` has the objective `target` at its best; `caps` and `weights` have one number an objective."""

    kind: str
    target: tuple[float, ...]
    start: Floats | None = attrs.field(default=None, eq=False)


@attrs.frozen(eq=False)
class Point:
    request: Request
    outcome: Outcome  # its bound is on the first objective, under the caps
    values: Floats | None = None  # of the objectives, without their constants
    gap: float = 0.0  # the widest that was left in any of its stages
    goal: int = 0  # the objective that was being optimised when no solution was found

    @property
    def caps(self) -> Floats | None:
        """The limits under which it has the least first objective."""
        if self.request.kind == "end" and self.values is not None:
            is_capped = np.arange(len(self.values)) == self.request.target[0]
            return np.where(is_capped & ~is_capped[0], self.values, np.inf)
        return np.array(self.request.target) if self.request.kind == "caps" else None

    def settles(self, request: Request, tolerances: Floats) -> bool:
        """Tighter caps are infeasible if its own are, and have the same optimum if it meets them."""
        own, caps = self.caps, np.array(request.target)
        if request.kind != "caps" or own is None or (caps > own + tolerances).any():
            return False
        if self.values is None:
            return self.outcome.status == "infeasible"
        return bool((self.values <= caps + tolerances).all())


@attrs.frozen(eq=False)
class Tradeoff:
    problem: Problem
    goals: tuple[Goal, ...]
    gap: float
    spans: Floats  # what each objective is measured against: its range over the payoff table
    sizes: Floats  # the sum of its terms without their signs
    tolerances: Floats  # values that differ by no more are the same

    def values(self, x: Floats) -> Floats:
        return np.array([cost @ x for cost, _ in self.goals])

    def blend(self, weights: Floats) -> Goal:
        """The objectives, each over its span, in the unit of the first."""
        factors = weights * self.spans[0] / self.spans
        costs, offsets = zip(*self.goals, strict=True)
        return factors @ np.array(costs), float(factors @ np.array(offsets))


def solve_chain(tradeoff: Tradeoff, requests: Sequence[Request], control: Control) -> Iterator[Point]:
    """Neighbouring points on one engine. Those that an earlier one settles are left out."""
    engine = Engine(tradeoff.problem, attrs.evolve(control, gap=tradeoff.gap))
    found: list[Point] = []
    patterns = None
    if (
        len(tradeoff.goals) == 2
        and has_many_decisions(tradeoff.problem)
        and not len(tradeoff.problem.squares)
    ):
        patterns = Patterns(engine, tradeoff.goals[0], tradeoff.goals[1][0], tradeoff.spans)
    for request in requests:
        if not control.seconds_left() or any(p.settles(request, tradeoff.tolerances) for p in found):
            continue
        if request.kind == "caps" and patterns:
            found.append(_by_patterns(engine, tradeoff, request, patterns, found[-1] if found else None))
        else:
            solve = {"end": _end, "caps": _under_caps, "weights": _weighted}[request.kind]
            found.append(solve(engine, tradeoff, request))
        yield found[-1]


def has_many_decisions(problem: Problem) -> bool:
    """Whether the search for on/off choices may be long, and the last digit of its gap dear."""
    return bool(problem.integer.sum() > _FEW_DECISIONS)


def _by_patterns(
    engine: Engine, tradeoff: Tradeoff, request: Request, patterns: Patterns, last: Point | None
) -> Point:
    patterns.learn(last.outcome.x if last else request.start)
    found, slope = patterns.propose(request.target[1])
    if found.status == "optimal":
        return _point(tradeoff, request, [found], found.bound)
    started = request if found.x is None else attrs.evolve(request, start=found.x)
    return _under_caps(
        engine, tradeoff, started, max(_AUGMENTATION, slope / 3 * tradeoff.spans[1] / tradeoff.spans[0])
    )


def _end(engine: Engine, tradeoff: Tradeoff, request: Request) -> Point:
    """One objective, then the others in their order, each without giving up anything of those before."""
    first = int(request.target[0])
    order = [first, *(index for index in range(len(tradeoff.goals)) if index != first)]
    stages = in_order(engine, [tradeoff.goals[index] for index in order], start=request.start)
    bound = stages[order.index(0)].bound if len(stages) == len(order) else -np.inf
    return attrs.evolve(_point(tradeoff, request, stages, bound), goal=order[len(stages) - 1])


def _under_caps(engine: Engine, tradeoff: Tradeoff, request: Request, weight: float = _AUGMENTATION) -> Point:
    """The least first objective, and among such schedules one that leaves the most room under the caps.

    The augmented objective rewards that room. If its optimum leaves none, it is also the optimum of the
    first objective alone, and one solve is enough. Otherwise the reward may have been paid for with the
    first objective, or have been lost in the gap, so the two parts are optimised one after the other.
    """
    limits, others = np.array(request.target), np.arange(len(tradeoff.goals)) > 0
    caps = [(cost, limit) for (cost, _), limit in zip(tradeoff.goals, limits, strict=True) if limit < np.inf]
    first, room, start = tradeoff.goals[0], tradeoff.blend(others.astype(float)), request.start
    rewards = weight * tradeoff.spans[0] / tradeoff.spans[1:]
    if len(caps) == len(rewards) and (rewards * tradeoff.sizes[1:] > _FAINTEST * tradeoff.sizes[0]).all():
        offset = first[1] - rewards @ limits[1:]
        found = engine.solve(first[0] + weight * room[0], offset, caps=caps, start=start)
        if (start := found.x) is None:
            return Point(request, found)
        slack = (limits - tradeoff.values(start))[1:]
        if (slack <= np.maximum(tradeoff.tolerances, tradeoff.gap * tradeoff.spans / 10)[1:]).all():
            hidden = (found.objective - found.bound) / weight  # the room that the gap could conceal
            scale = abs(found.objective) if has_many_decisions(tradeoff.problem) else 0.0
            if hidden <= 10 * max(tradeoff.gap, 1e-7) * max(tradeoff.spans[0], scale):
                return _point(tradeoff, request, [found], found.bound)
            stages = in_order(engine, [room], [*caps, (first[0], float(first[0] @ start))], start=start)
            return _point(tradeoff, request, [found, *stages], found.bound)
    stages = in_order(engine, [first, room], caps, start=start)
    return _point(tradeoff, request, stages, stages[0].bound)


def _weighted(engine: Engine, tradeoff: Tradeoff, request: Request) -> Point:
    """Objectives without weight come second, or they could be needlessly bad."""
    weights = np.array(request.target)
    goals = [tradeoff.blend(part) for part in (weights, (weights == 0) * 1.0) if part.any()]
    return _point(tradeoff, request, in_order(engine, goals, start=request.start), -np.inf)


def _point(tradeoff: Tradeoff, request: Request, stages: list[Outcome], bound: float) -> Point:
    x = stages[-1].x
    if x is None:
        return Point(request, stages[-1])
    is_optimal = all(stage.status == "optimal" for stage in stages)
    outcome = Outcome(
        "optimal" if is_optimal else "feasible",
        x,
        bound=bound,
        solver=stages[0].solver,
        method=stages[0].method,
    )
    gap = max(relative_gap(stage.objective, stage.bound) for stage in stages)
    return Point(request, outcome, tradeoff.values(x), gap)

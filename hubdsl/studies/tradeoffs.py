"""Solves points of a front. Here every objective is minimised, and all but the first are capped."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition import keeps_cuts
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import DEFAULT_GAP, Control, Outcome, relative_gap
from hubdsl.solvers.problem import Problem
from hubdsl.solving.run import in_order
from hubdsl.studies.patterns import Goal, Patterns

_AUGMENTATION = 0.02  # of the first objective's span, for each other objective's whole span
_FEW_DECISIONS = 40
_LONG_STEPS = 168  # beyond, proving an end's later objectives takes far longer than the rest of the front
_FINE_COLUMNS = 20_000  # beyond, a finer gap than the caller's could take for ever
_ROOM_GAPS = 30  # a search may miss so many gaps' worth of room under the caps
_FAINTEST = 1e-5  # a share of the cost below which the solvers would not notice the augmentation
_LOUDEST = 1e3  # a multiple of the cost above which they would notice little else


@attrs.frozen
class Request:
    """A point to solve. `target` is an objective's index for an `end`, else the `caps` or `weights`."""

    kind: str
    target: tuple[float, ...]
    start: Floats | None = attrs.field(default=None, eq=False)


@attrs.frozen(eq=False)
class FrontPoint:
    request: Request
    outcome: Outcome  # its bound is on the first objective, under the caps
    values: Floats | None = None  # of the objectives, without their constants
    gap: float = 0.0  # the widest that was left in any of its stages
    goal: int = 0  # the objective that was being optimised when no solution was found

    @property
    def caps(self) -> Floats | None:
        """The caps under which this point minimises the first objective."""
        if self.request.kind == "end" and self.values is not None:
            is_capped = np.arange(len(self.values)) == self.request.target[0]
            return np.where(is_capped & ~is_capped[0], self.values, np.inf)
        return np.array(self.request.target) if self.request.kind == "caps" else None

    def settles(self, request: Request, tolerances: Floats) -> bool:
        """Whether this point answers a request with tighter caps: it is infeasible, or meets them."""
        own, caps = self.caps, np.array(request.target)
        if request.kind != "caps" or own is None or (caps > own + tolerances).any():
            return False
        if self.values is None:
            return self.outcome.status == "infeasible"
        return self.outcome.status == "optimal" and bool((self.values <= caps + tolerances).all())


@attrs.frozen(eq=False)
class Tradeoff:
    problem: Problem
    goals: tuple[Goal, ...]
    gap: float
    spans: Floats  # what each objective is measured against: its range over the payoff table
    sizes: Floats  # the sum of its terms without their signs
    tolerances: Floats  # values that differ by no more are the same
    least_size: float = np.inf  # of the first objective at its own best
    patience: float = np.inf  # seconds for one search

    def values(self, x: Floats) -> Floats:
        return np.array([cost @ x for cost, _ in self.goals])

    def measured(self, ends: Sequence[FrontPoint]) -> Tradeoff:
        """A copy with spans, sizes and tolerances taken from these ends of the front."""
        by_end, usual = self._sizes_at(ends), self._term_sizes(0.5)
        sizes, spans = by_end.max(axis=0), np.ptp(np.array([end.values for end in ends]), axis=0)
        tolerances = 1e-7 * spans + 3e-9 * sizes + 1e-10 * usual
        spans = np.where(spans > tolerances, spans, np.maximum(sizes, usual))
        return attrs.evolve(self, spans=spans, sizes=sizes, tolerances=tolerances, least_size=by_end[0, 0])

    def tolerances_at(self, points: Sequence[FrontPoint]) -> Floats:
        """Tolerances by point, so that a large penalty at one end does not widen them everywhere."""
        return np.minimum(self.tolerances, 1e-6 * (self._sizes_at(points) + self._term_sizes(0.1)))

    def finer_gap(self, ends: Sequence[FrontPoint]) -> float:
        """The gap is measured against ten times an objective's span, where that is less than its value."""
        if self.problem.columns > _FINE_COLUMNS or has_many_decisions(self.problem):
            return self.gap
        offsets = [offset for _, offset in self.goals]
        values = np.abs(np.array([end.values for end in ends]) + offsets).max(axis=0)
        share = (10 * self.spans / np.maximum(values, self.spans)).min()
        return self.gap * float(np.clip(share, 0.01, 1.0))

    def _sizes_at(self, points: Sequence[FrontPoint]) -> Floats:
        costs = np.abs([cost for cost, _ in self.goals])
        return np.array([costs @ np.abs(point.outcome.x) for point in points if point.outcome.x is not None])

    def _term_sizes(self, quantile: float) -> Floats:
        """A quantile of the magnitudes of each objective's terms, with columns at their typical values."""
        terms = np.abs([cost for cost, _ in self.goals]) * self.problem.col_typical
        return np.array([np.quantile(t[t > 0], quantile, method="lower") if t.any() else 1.0 for t in terms])

    def blend(self, weights: Floats) -> Goal:
        """The objectives, each over its span, in the unit of the first."""
        factors = weights * self.spans[0] / self.spans
        costs, offsets = zip(*self.goals, strict=True)
        return factors @ np.array(costs), float(factors @ np.array(offsets))


def solve_chain(tradeoff: Tradeoff, requests: Sequence[Request], control: Control) -> Iterator[FrontPoint]:
    """Neighbouring points on one engine. Those that an earlier one settles are left out."""
    engine = Engine(tradeoff.problem, attrs.evolve(control, gap=tradeoff.gap), tradeoff.patience)
    found: list[FrontPoint] = []
    patterns = None
    if (
        len(tradeoff.goals) == 2
        and has_many_decisions(tradeoff.problem)
        and not len(tradeoff.problem.squares)
    ):
        patterns = Patterns(engine, tradeoff.goals[0], tradeoff.goals[1][0], tradeoff.spans)
    for place, request in enumerate(requests):
        if not control.seconds_left() or any(p.settles(request, tradeoff.tolerances) for p in found):
            continue
        if request.kind == "caps" and patterns:
            patterns.learn(found[-1].outcome.x if found else request.start)
            found.append(_by_patterns(engine, tradeoff, requests[place:], patterns))
        else:
            solve = {"end": _end, "caps": _under_caps, "weights": _weighted}[request.kind]
            found.append(solve(engine, tradeoff, request))
        yield found[-1]


def has_many_decisions(problem: Problem) -> bool:
    """Whether there are so many integers that closing a small gap may take long."""
    return bool(problem.integer.sum() > _FEW_DECISIONS)


def _by_patterns(
    engine: Engine, tradeoff: Tradeoff, requests: Sequence[Request], patterns: Patterns
) -> FrontPoint:
    """Solves the first request from a known on/off pattern, or else by a search that starts from it."""
    request, (cap, *later) = requests[0], (request.target[1] for request in requests)
    found, slope = patterns.propose(cap, later)
    if found.status == "optimal":
        return _point(tradeoff, request, [found], found.bound)
    started = request if found.x is None else attrs.evolve(request, start=found.x)
    weight = max(_AUGMENTATION, slope / 3 * tradeoff.spans[1] / tradeoff.spans[0])
    return _under_caps(engine, tradeoff, started, weight)


def order_of_end(request: Request, objectives: int) -> list[int]:
    first = int(request.target[0])
    return [first, *(index for index in range(objectives) if index != first)]


def _end(engine: Engine, tradeoff: Tradeoff, request: Request) -> FrontPoint:
    """One objective, then the others in their order, each without giving up anything of those before."""
    order = order_of_end(request, len(tradeoff.goals))
    is_long = has_many_decisions(tradeoff.problem) and len(tradeoff.problem.hours) > _LONG_STEPS
    is_long |= tradeoff.gap > DEFAULT_GAP and keeps_cuts(tradeoff.problem)
    later_gap = _room_gap(tradeoff.gap) if is_long else 0.0
    goals = [tradeoff.goals[index] for index in order]
    stages = in_order(engine, goals, start=request.start, later_gap=later_gap)
    has_bound = len(stages) == len(order) and not (is_long and order[0])
    bound = stages[order.index(0)].bound if has_bound else -np.inf
    return attrs.evolve(_point(tradeoff, request, stages, bound), goal=order[len(stages) - 1])


def _under_caps(
    engine: Engine, tradeoff: Tradeoff, request: Request, weight: float = _AUGMENTATION
) -> FrontPoint:
    """The least first objective, and among such schedules one that leaves the most room under the caps.

    The augmented objective rewards that room. If its optimum leaves none, it is also the optimum of the
    first objective alone, and one solve is enough. Otherwise the reward may have been paid for with the
    first objective, or have been lost in the gap, so the two are optimised one after the other.
    """
    limits, problem, start = np.array(request.target), tradeoff.problem, request.start
    caps = [(cost, limit) for (cost, _), limit in zip(tradeoff.goals, limits, strict=True) if limit < np.inf]
    cost, offset = tradeoff.goals[0]
    is_hard, efficient = _is_hard(problem), None
    if (is_hard or len(caps) == len(limits) - 1) and _is_noticed(tradeoff, weight):
        found, is_efficient = _augmented(engine, tradeoff, request, caps, weight)
        if (start := found.x) is None:
            return FrontPoint(request, found)
        if found.status != "optimal" and tradeoff.patience < np.inf:  # its share of the time is spent
            return _point(tradeoff, request, [found], -np.inf)
        slack = (limits - tradeoff.values(start))[1:]
        if (slack <= np.maximum(tradeoff.tolerances, tradeoff.gap * tradeoff.spans / 10)[1:]).all():
            stages = [found] if is_efficient else [found, _most_room(engine, tradeoff, caps, start)]
            return _point(tradeoff, request, stages, found.bound)
        value = float(cost @ start) + offset
        if found.approximate_duals and relative_gap(value, found.bound) <= tradeoff.gap:
            return _point(tradeoff, request, [found], found.bound)  # the room is worth less than the gap
        efficient = found if (is_efficient and is_hard) or found.approximate_duals else None
    least = engine.solve(cost, offset, caps=caps, start=start)
    if least.x is None:
        return FrontPoint(request, least)
    if efficient and relative_gap(value, least.bound) <= tradeoff.gap:
        return _point(tradeoff, request, [least, efficient], least.bound)
    return _point(tradeoff, request, [least, _most_room(engine, tradeoff, caps, least.x)], least.bound)


def _is_hard(problem: Problem) -> bool:
    """Whether a cap at the first objective's optimum makes a long search, which is worth a solve to avoid."""
    return has_many_decisions(problem) or (
        len(problem.squares) > 0 and len(problem.exclusive) > _FEW_DECISIONS
    )


def _is_noticed(tradeoff: Tradeoff, weight: float) -> bool:
    """Whether the augmentation is neither too small nor too large for the solvers, beside the objective."""
    rewards = weight * tradeoff.spans[0] / tradeoff.spans[1:] * tradeoff.sizes[1:]
    is_swamping = 0 < tradeoff.least_size < rewards.max() / _LOUDEST
    return bool((rewards > _FAINTEST * tradeoff.sizes[0]).all()) and not is_swamping


def _augmented(
    engine: Engine, tradeoff: Tradeoff, request: Request, caps: list[Goal], weight: float
) -> tuple[Outcome, bool]:
    """The outcome, and whether its gap is too narrow to conceal room under the caps."""
    limits, spans = np.array(request.target[1:]), tradeoff.spans
    cost, _ = tradeoff.blend(np.array([1.0, *[weight] * len(limits)]))
    offset = (
        tradeoff.goals[0][1] - weight * spans[0] * (np.where(limits < np.inf, limits, 0) / spans[1:]).sum()
    )
    found = engine.solve(cost, offset, caps=caps, start=request.start)
    if len(tradeoff.problem.squares) and not (tradeoff.problem.integer.any() or _is_hard(tradeoff.problem)):
        return found, True  # its gap is the error of the tangents, and no search was cut short
    if found.approximate_duals:
        return found, True  # an LP's front is convex, and the point is within the gap of it
    scale = max(spans[0], abs(found.objective) if _is_hard(tradeoff.problem) else 0.0)
    return found, (found.objective - found.bound) / weight <= _ROOM_GAPS * max(tradeoff.gap, 1e-7) * scale


def _room_gap(gap: float) -> float:
    return min(_ROOM_GAPS * gap, 0.5)


def _most_room(engine: Engine, tradeoff: Tradeoff, caps: list[Goal], x: Floats) -> Outcome:
    """The first objective keeps a weight: without one, stores would be free to waste, and need binaries."""
    first = tradeoff.goals[0][0]
    goal = tradeoff.blend(np.ones(len(tradeoff.goals)))
    control = engine.control
    if _is_hard(tradeoff.problem):
        engine.control = attrs.evolve(control, gap=_room_gap(control.gap))
    found = engine.solve(*goal, caps=[*caps, (first, float(first @ x))], start=x)
    engine.control = control
    return Outcome("feasible", x) if found.x is None else found


def _weighted(engine: Engine, tradeoff: Tradeoff, request: Request) -> FrontPoint:
    """Objectives without weight come second, or they could be needlessly bad."""
    weights = np.array(request.target)
    goals = [tradeoff.blend(part) for part in (weights, (weights == 0) * 1.0) if part.any()]
    return _point(tradeoff, request, in_order(engine, goals, start=request.start), -np.inf)


def _point(tradeoff: Tradeoff, request: Request, stages: list[Outcome], bound: float) -> FrontPoint:
    x = stages[-1].x
    if x is None:
        return FrontPoint(request, stages[-1])
    is_optimal = all(stage.status == "optimal" for stage in stages)
    outcome = Outcome(
        "optimal" if is_optimal else "feasible",
        x,
        bound=bound,
        solver=stages[0].solver,
        method=stages[0].method,
    )
    gap = max(relative_gap(stage.objective, stage.bound) for stage in stages)
    return FrontPoint(request, outcome, tradeoff.values(x), gap)

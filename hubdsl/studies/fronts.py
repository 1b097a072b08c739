"""A Pareto front: the payoff table, a grid of caps or weights, and the audited points that are efficient."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.problem import Floats
from hubdsl.diagnostics import AuditError, ModelError, UsageError, error
from hubdsl.model.hub import Hub
from hubdsl.solve.outcome import Outcome, Progress
from hubdsl.solve.result import Result, result_of
from hubdsl.solve.run import Answer, answer_at, asking_for_limits, check_objective, failure, require_goals
from hubdsl.studies import grids
from hubdsl.studies.checkpoints import Checkpoints
from hubdsl.studies.compromise import choose, require_one_of
from hubdsl.studies.records import Front
from hubdsl.studies.tradeoffs import Point, Request, Tradeoff, has_many_decisions, solve_chain
from hubdsl.studies.workers import Workers

_FINE_COLUMNS = 20_000  # beyond, a finer gap than the caller's could take for ever


def with_objectives(hub: Hub, names: Any) -> Hub:
    require_goals(hub)
    goals = {goal.objective.name: goal for goal in hub.goals}
    if not isinstance(names, list | tuple) or len(names) < 2 or len(set(map(str, names))) < len(names):
        raise UsageError(error("a front needs a list of two different objectives or more"))
    for name in names:
        require_one_of(name, list(goals), "objective")
    return attrs.evolve(hub, goals=tuple(goals[name] for name in names))


def trace_front(
    hub: Hub, points: int | None, method: str, compromise: Any, workers: Workers, checkpoints: Checkpoints
) -> Front:
    require_goals(hub)
    if len(hub.goals) < 2:
        hint = "name them in one line, as in `minimize cost, co2`"
        raise ModelError(error("a front needs two objectives or more", hub.goals[0].span, hint))
    levels = grids.levels_for(points, len(hub.goals))
    tracer = _Tracer(hub, workers, checkpoints)
    with asking_for_limits(tracer.program):
        ends = tracer.payoff_table()
        is_whole = all(end and end.outcome.status == "optimal" for end in ends)
        if all(ends):
            tracer.fill(np.array([end.values for end in ends if end]), method, levels)
    counts = tracer.counts
    is_complete = is_whole and not counts["unfinished"]
    if is_complete:
        checkpoints.drop_others()
    results = tracer.results(levels)
    names = [goal.objective.name for goal in hub.goals]
    rows = [[result.objectives[name] for name in names] for result in results]
    senses = ["minimize" if goal.sign > 0 else "maximize" for goal in hub.goals]
    return Front(
        objectives=names,
        units=[goal.objective.unit.text for goal in hub.goals],
        senses=senses,
        front=rows,
        chosen=choose(rows, compromise, senses=senses),
        payoff=[tracer.row(end) if end else None for end in ends],
        statuses=[result.status for result in results],
        results=results,
        method=method,
        compromise=compromise,
        complete=is_complete,
        counts={
            name: counts[name] for name in ("solved", "resumed", "redundant", "infeasible", "unfinished")
        },
    )


class _Tracer:
    def __init__(self, hub: Hub, workers: Workers, checkpoints: Checkpoints) -> None:
        self.program, self.workers, self.checkpoints = compile_hub(hub), workers, checkpoints
        ones = np.ones(len(hub.goals))
        self.tradeoff = Tradeoff(
            self.program.problem, self.program.goals, workers.control.gap, ones, ones, ones
        )
        self.points: list[Point] = []  # in an order that timing has no part in
        self.counts: Counter[str] = Counter()
        self._answers: dict[Point, Answer] = {}
        self._resumed: set[Point] = set()

    def payoff_table(self) -> list[Point | None]:
        """Ends that were solved too coarsely for the spans that they reveal are solved again."""
        requests = [Request("end", (index,)) for index in range(len(self.program.goals))]
        found = self._solve([[request] for request in requests], "payoff table", 0, len(requests))
        for request in requests:
            if (end := found.get(request)) and end.outcome.status in ("infeasible", "unbounded"):
                raise failure(self.program, end.outcome, self.workers.control, explain=True, goal=end.goal)
        ends = {
            request: end for request in requests if (end := found.get(request)) and end.values is not None
        }
        if not ends:
            raise failure(self.program, Outcome("stopped"), self.workers.control, explain=False)
        self._measure(list(ends.values()))
        if len(ends) == len(requests) and (gap := self._finer_gap(list(ends.values()))) < self.tradeoff.gap:
            self.tradeoff = attrs.evolve(self.tradeoff, gap=gap)
            coarse = [[attrs.evolve(r, start=end.outcome.x)] for r, end in ends.items() if end.gap > gap]
            finer = self._solve(coarse, "refining the payoff table", 0, len(coarse))
            ends |= {request: end for request, end in finer.items() if end.values is not None}
            self._measure(list(ends.values()))
        self.points += ends.values()
        self.counts.update(self._fate(ends.get(request)) for request in requests)
        return [ends.get(request) for request in requests]

    def _measure(self, ends: list[Point]) -> None:
        costs, typical = np.abs([cost for cost, _ in self.program.goals]), self.program.problem.col_typical
        sizes = np.max([costs @ np.abs(end.outcome.x) for end in ends if end.outcome.x is not None], axis=0)
        spans = np.ptp(np.array([end.values for end in ends]), axis=0)
        usual = np.array([np.median(row[row > 0]) if row.any() else 1.0 for row in costs * typical])
        tolerances = 1e-7 * spans + 3e-9 * sizes + 1e-10 * usual
        spans = np.where(spans > tolerances, spans, np.maximum(sizes, usual))
        self.tradeoff = attrs.evolve(self.tradeoff, spans=spans, sizes=sizes, tolerances=tolerances)

    def _finer_gap(self, ends: list[Point]) -> float:
        """The gap is measured against ten times an objective's span, where that is less than its value."""
        if self.program.problem.columns > _FINE_COLUMNS or has_many_decisions(self.program.problem):
            return self.tradeoff.gap
        offsets = [offset for _, offset in self.program.goals]
        values = np.abs(np.array([end.values for end in ends]) + offsets).max(axis=0)
        share = (10 * self.tradeoff.spans / np.maximum(values, self.tradeoff.spans)).min()
        return self.tradeoff.gap * float(np.clip(share, 0.01, 1.0))

    def fill(self, payoff: Floats, method: str, levels: int) -> None:
        tolerances = self.tradeoff.tolerances
        if len(grids.efficient(payoff, tolerances)) == 1:  # the objectives do not conflict
            return
        is_capped = method == "epsilon"
        grid = (
            grids.cap_grid(payoff, tolerances, levels)
            if is_capped
            else grids.weight_grid(len(payoff), levels)
        )
        grid, done = [request for request in grid if not self._settled_by(request)], 0
        for wave in grids.waves(grid, self.program.problem.columns):
            chains = [[self._started(r) for r in chain if not self._settled_by(r)] for chain in wave]
            requests = [request for chain in wave for request in chain]
            found = self._solve(chains, "points", done + len(requests) - sum(map(len, chains)), len(grid))
            self.points += (found[request] for request in requests if request in found)
            self.counts.update(self._fate(found.get(r), r) for r in requests)
            done += len(requests)

    def _settled_by(self, request: Request) -> Point | None:
        return next((p for p in self.points if p.settles(request, self.tradeoff.tolerances)), None)

    def _started(self, request: Request) -> Request:
        """From the best known schedule that meets its caps."""
        limits = np.array(request.target) + self.tradeoff.tolerances
        known = [
            (point.values[0], index)
            for index, point in enumerate(self.points)
            if point.values is not None and request.kind == "caps" and (point.values <= limits).all()
        ]
        return attrs.evolve(request, start=self.points[min(known)[1]].outcome.x) if known else request

    def _fate(self, point: Point | None, request: Request | None = None) -> str:
        if point is None and request and (other := self._settled_by(request)):
            return "infeasible" if other.values is None else "redundant"
        if point is None or point.outcome.status not in ("optimal", "infeasible"):
            return "unfinished"
        return "infeasible" if point.values is None else "resumed" if point in self._resumed else "solved"

    def _solve(
        self, chains: Sequence[list[Request]], stage: str, done: int, total: int
    ) -> dict[Request, Point]:
        requests, tolerances = [request for chain in chains for request in chain], self.tradeoff.tolerances
        found = {request: point for request in requests if (point := self._load(request))}
        open_ = {request for request in requests if request not in found}

        def strike(point: Point) -> None:
            chain = next(chain for chain in chains if point.request in chain)
            open_.difference_update(r for r in chain if r == point.request or point.settles(r, tolerances))

        def report() -> None:
            self.workers.control.report(Progress(stage, done=done + len(requests) - len(open_), total=total))

        def take(point: Point) -> None:
            self._audit(point)
            self._save(point)
            found[point.request] = point
            strike(point)
            report()

        for point in found.values():
            strike(point)
        report()
        left = [[request for request in chain if request in open_] for chain in chains]
        self.workers.run(solve_chain, self.tradeoff, list(filter(None, left)), take)
        return found

    def _audit(self, point: Point) -> None:
        program, outcome = self.program, point.outcome
        if outcome.x is None:
            return
        answer = answer_at(program, outcome, outcome.status == "optimal", outcome.bound)
        for index, (goal, (cost, offset)) in enumerate(zip(program.hub.goals, program.goals, strict=True)):
            check_objective(
                answer.schedule, goal, cost * outcome.x, offset, -np.inf if index else outcome.bound
            )
        self._answers[point] = answer

    def _key(self, request: Request) -> tuple[Any, ...]:
        spans = self.tradeoff.spans if request.kind == "weights" else None
        return "front", request.kind, request.target, self.tradeoff.gap, spans

    def _save(self, point: Point) -> None:
        outcome = point.outcome
        if outcome.status == "optimal" or (outcome.status == "infeasible" and point.request.kind == "caps"):
            facts = {name: getattr(outcome, name) for name in ("status", "bound", "solver", "method")}
            arrays = {} if outcome.x is None else {"x": outcome.x}
            self.checkpoints.save(self._key(point.request), {**facts, "gap": point.gap}, arrays)

    def _load(self, request: Request) -> Point | None:
        """A saved schedule is audited like a new one."""
        if not (saved := self.checkpoints.load(self._key(request))):
            return None
        facts, arrays = saved
        try:
            x = None if facts["status"] == "infeasible" else arrays["x"]
            solver, method, bound = str(facts["solver"]), str(facts["method"]), float(facts["bound"])
            outcome = Outcome(
                "infeasible" if x is None else "optimal", x, np.inf, bound, None, False, solver, method
            )
            point = Point(
                request, outcome, None if x is None else self.tradeoff.values(x), float(facts["gap"])
            )
            self._audit(point)
        except (KeyError, TypeError, ValueError, AuditError):
            return None
        self._resumed.add(point)
        return point

    def result(self, point: Point) -> Result:
        result, goals = result_of(self._answers[point]), self.program.hub.goals
        numbers = dict(zip((goal.objective.name for goal in goals), point.request.target, strict=False))
        if point.request.kind == "caps":
            stated = zip(goals, self.program.goals, point.request.target, strict=True)
            numbers = {
                g.objective.name: g.sign * (cap + offset) for g, (_, offset), cap in stated if cap < np.inf
            }
        return attrs.evolve(
            result, details={} if point.request.kind == "end" else {point.request.kind: numbers}
        )

    def row(self, point: Point) -> list[float]:
        objectives = self.result(point).objectives
        return [objectives[goal.objective.name] for goal in self.program.hub.goals]

    def results(self, levels: int) -> list[Result]:
        """Of the efficient points, judged by the values that the flows give."""
        goals = self.program.hub.goals
        results = [self.result(point) for point in self.points if point.values is not None]
        rows = np.array([[result.objectives[goal.objective.name] for goal in goals] for result in results])
        kept = grids.efficient(rows * [goal.sign for goal in goals], self.tradeoff.tolerances)
        problem, tradeoff = self.program.problem, self.tradeoff
        if problem.integer.any() or len(problem.squares):  # searches may end a little apart at one optimum
            within_gap = tradeoff.gap * np.abs(rows).max(axis=0)
            kept = grids.distinct(rows, kept, np.minimum(within_gap, tradeoff.spans / (10 * levels)))
        return [results[index] for index in sorted(kept, key=lambda index: tuple(rows[index]))]

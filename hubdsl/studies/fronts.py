"""A Pareto front: the payoff table, a grid of caps or weights, and the audited points that are efficient."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from hubdsl.compiler.build import compile_hub
from hubdsl.diagnostics import AuditError, ModelError, UsageError, error
from hubdsl.model.hub import Hub
from hubdsl.solvers.outcome import Outcome, Progress
from hubdsl.solving.executors.workers import Workers
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.run import answer_at, asking_for_limits, check_objective, failure, require_goals
from hubdsl.studies import grids
from hubdsl.studies.checkpoints import Checkpoints
from hubdsl.studies.compromise import choose, require_one_of
from hubdsl.studies.records import Front
from hubdsl.studies.tradeoffs import FrontPoint, Request, Tradeoff, order_of_end, solve_chain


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
        tracer.payoff_table(cells=levels ** (len(hub.goals) - 1))
        if all(tracer.ends()):
            tracer.fill(method, levels)
        tracer.use_time_left()
    ends, counts = tracer.ends(), tracer.counts()
    is_complete = not counts["unfinished"]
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
        self.points: dict[Request, FrontPoint] = {}  # in an order that timing has no part in
        self._ends = [Request("end", (index,)) for index in range(len(hub.goals))]
        self._cells: list[Request] = []
        self._settled = grids.Settled([], ones)
        self._results: dict[FrontPoint, Result] = {}
        self._resumed: set[FrontPoint] = set()

    def ends(self) -> list[FrontPoint | None]:
        """The end of the front for each objective, if it has a schedule."""
        return [end if (end := self.points.get(r)) and end.values is not None else None for r in self._ends]

    def counts(self) -> Counter[str]:
        return Counter(map(self._fate, [*self._ends, *self._cells]))

    def payoff_table(self, cells: int) -> None:
        """Ends that were solved too coarsely for the spans that they reveal are solved again."""
        control, missing, patience = self.workers.control, self._ends, 0.0
        while missing and patience < control.seconds_left():
            patience = self._share_time(len(missing) + cells, patience)
            self._solve([[request] for request in missing], "payoff table", 0, len(missing))
            for point in self.points.values():
                if point.outcome.status in ("infeasible", "unbounded"):
                    raise self._failure(point)
            missing = [request for request, end in zip(self._ends, self.ends(), strict=True) if not end]
        if not (ends := list(filter(None, self.ends()))):
            raise failure(self.program, Outcome("stopped"), control, explain=False)
        self.tradeoff = self.tradeoff.measured(ends)
        if not missing and (gap := self.tradeoff.finer_gap(ends)) < self.tradeoff.gap:
            self.tradeoff = attrs.evolve(self.tradeoff, gap=gap)
            coarse = [[end.request] for end in ends if end.gap > gap]
            self._solve(self._started(coarse), "refining the payoff table", 0, len(coarse))
            self.tradeoff = self.tradeoff.measured(list(filter(None, self.ends())))

    def _failure(self, end: FrontPoint) -> Exception:
        """The explanation holds the objectives in the order in which this end took them."""
        hub, order = self.program.hub, order_of_end(end.request, len(self._ends))
        reordered = attrs.evolve(hub, goals=tuple(hub.goals[index] for index in order))
        program = attrs.evolve(self.program, hub=reordered)
        return failure(program, end.outcome, self.workers.control, explain=True, goal=order.index(end.goal))

    def fill(self, method: str, levels: int) -> None:
        ends = list(filter(None, self.ends()))
        payoff = np.array([end.values for end in ends])
        if len(grids.efficient(payoff, self.tradeoff.tolerances_at(ends))) == 1:  # they do not conflict
            return
        if method == "epsilon":
            grid = grids.cap_grid(payoff, self.tradeoff.tolerances, levels)
        else:
            grid = grids.weight_grid(len(payoff), levels)
        self._settled = grids.Settled(grid, self.tradeoff.tolerances)
        for end in self.points.values():
            self._settled.add(end)
        self._cells, done = [request for request in grid if not self._settled.by(request)], 0
        waves = grids.waves(self._cells, self.program.problem)
        self._resume(request for wave in waves for chain in wave for request in chain)
        for wave in waves:
            if not self.workers.control.seconds_left():
                return
            self._share_time(len(self._cells) - done, self.tradeoff.patience / 2)  # no less than the ends had
            chains = [[r for r in chain if self._fate(r) == "unfinished"] for chain in wave]
            done += sum(map(len, wave))
            self._solve(self._started(chains), "points", done - sum(map(len, chains)), len(self._cells))

    def _resume(self, requests: Iterable[Request]) -> None:
        with self.workers.resuming():
            control = self.workers.control
            for request in requests if self.checkpoints.has_points() else ():
                if control.interrupt.is_set():
                    return
                if point := self._load(request):
                    self._keep(point)
                    control.report(Progress("reading saved points", done=len(self.points), total=self._size))

    @property
    def _size(self) -> int:
        return len(self._ends) + len(self._cells)

    def use_time_left(self) -> None:
        """Resumes the points that ran out of time, from their best schedules."""
        patience, asked = self.tradeoff.patience, [*self._ends, *self._cells]
        while patience < self.workers.control.seconds_left():
            chains = [[request] for request in asked if self._fate(request) == "unfinished"]
            if not chains:
                return
            patience = self._share_time(len(chains), patience)
            for done in range(0, len(chains), grids.WAVE_CHAINS):
                if self.workers.control.seconds_left():
                    wave = self._started(chains[done : done + grids.WAVE_CHAINS])
                    self._solve(wave, "improving points", done, len(chains))

    def _share_time(self, points: int, last: float = 0.0) -> float:
        """A point takes about two searches. A linear program that is cut short gives nothing."""
        patience = self.workers.share(2 * points, last) if self.program.problem.integer.any() else np.inf
        self.tradeoff = attrs.evolve(self.tradeoff, patience=patience)
        return patience

    def _started(self, chains: list[list[Request]]) -> list[list[Request]]:
        """The requests, each with a start: the best known schedule that meets its caps, or its last one."""
        known = [point for point in self.points.values() if point.values is not None]
        columns = np.array([point.values for point in known]).T.copy()

        def started(request: Request) -> Request:
            best = self.points.get(request)
            if request.kind == "caps":
                limits = np.array(request.target) + self.tradeoff.tolerances
                if len(meeting := np.flatnonzero((columns <= limits[:, None]).all(axis=0))):
                    best = known[meeting[columns[0, meeting].argmin()]]
            return attrs.evolve(request, start=best.outcome.x) if best else request

        return [list(map(started, chain)) for chain in chains]

    def _fate(self, request: Request) -> str:
        point = self.points.get(request)
        if point and point.outcome.status in ("optimal", "infeasible"):
            return "infeasible" if point.values is None else "resumed" if point in self._resumed else "solved"
        if other := self._settled.by(request):
            return "infeasible" if other.values is None else "redundant"
        return "unfinished"

    def _solve(self, chains: Sequence[list[Request]], stage: str, done: int, total: int) -> None:
        requests, tolerances = [request for chain in chains for request in chain], self.tradeoff.tolerances
        chain_of = {request: chain for chain in chains for request in chain}
        found = {r: point for r in requests if r.kind == "end" and (point := self._load(r))}
        open_ = {request for request in requests if request not in found}

        def strike(point: FrontPoint) -> None:
            chain = chain_of[point.request]
            open_.difference_update(r for r in chain if r == point.request or point.settles(r, tolerances))

        def report() -> None:
            self.workers.control.report(Progress(stage, done=done + len(requests) - len(open_), total=total))

        def take(point: FrontPoint) -> None:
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
        for request in filter(found.__contains__, requests):
            self._keep(found[request])

    def _keep(self, point: FrontPoint) -> None:
        known = self.points.get(point.request)
        if known is None or known.values is None or point.values is not None:
            self.points[point.request] = point
            self._settled.add(point)

    def _audit(self, point: FrontPoint) -> None:
        program, outcome = self.program, point.outcome
        if outcome.x is None:
            return
        answer = answer_at(program, outcome, outcome.status == "optimal", outcome.bound)
        for index, (goal, (cost, offset)) in enumerate(zip(program.hub.goals, program.goals, strict=True)):
            check_objective(
                answer.schedule, goal, cost * outcome.x, offset, -np.inf if index else outcome.bound
            )
        self._results[point] = result_of(answer)  # at once, so that the time limit covers it

    def _key(self, request: Request) -> tuple[Any, ...]:
        spans = self.tradeoff.spans if request.kind == "weights" else None
        return "front", request.kind, request.target, self.tradeoff.gap, spans

    def _save(self, point: FrontPoint) -> None:
        outcome = point.outcome
        if outcome.status == "optimal" or (outcome.status == "infeasible" and point.request.kind == "caps"):
            facts = {name: getattr(outcome, name) for name in ("status", "bound", "solver", "method")}
            arrays = {} if outcome.x is None else {"x": outcome.x}
            self.checkpoints.save(self._key(point.request), {**facts, "gap": point.gap}, arrays)

    def _load(self, request: Request) -> FrontPoint | None:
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
            point = FrontPoint(
                request, outcome, None if x is None else self.tradeoff.values(x), float(facts["gap"])
            )
            self._audit(point)
        except (KeyError, TypeError, ValueError, AuditError):
            return None
        self._resumed.add(point)
        return point

    def result(self, point: FrontPoint) -> Result:
        result, goals = self._results[point], self.program.hub.goals
        numbers = dict(zip((goal.objective.name for goal in goals), point.request.target, strict=False))
        if point.request.kind == "caps":
            stated = zip(goals, self.program.goals, point.request.target, strict=True)
            numbers = {
                g.objective.name: g.sign * (cap + offset) for g, (_, offset), cap in stated if cap < np.inf
            }
        return attrs.evolve(
            result, details={} if point.request.kind == "end" else {point.request.kind: numbers}
        )

    def row(self, point: FrontPoint) -> list[float]:
        objectives = self.result(point).objectives
        return [objectives[goal.objective.name] for goal in self.program.hub.goals]

    def results(self, levels: int) -> list[Result]:
        """The results of the efficient points, judged by the objectives recomputed from the flows."""
        goals = self.program.hub.goals
        points = [point for point in self.points.values() if point.values is not None]
        results = [self.result(point) for point in points]
        rows = np.array([[result.objectives[goal.objective.name] for goal in goals] for result in results])
        kept = grids.efficient(rows * [goal.sign for goal in goals], self.tradeoff.tolerances_at(points))
        problem, tradeoff = self.program.problem, self.tradeoff
        if problem.integer.any() or len(problem.squares):  # searches may end a little apart at one optimum
            within_gap = tradeoff.gap * np.abs(rows)
            kept = grids.distinct(rows, kept, np.minimum(within_gap, tradeoff.spans / (10 * levels)))
        return [results[index] for index in sorted(kept, key=lambda index: tuple(rows[index]))]

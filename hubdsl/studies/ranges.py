"""The least and the greatest value of each size among the designs that cost almost as little as the best."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.program import Program
from hubdsl.diagnostics import ModelError, UsageError, did_you_mean, error, listing
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Symbol
from hubdsl.model.schedule import Schedule
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, Memory, Outcome, Progress
from hubdsl.solvers.problem import Problem
from hubdsl.solving.executors.workers import Workers
from hubdsl.solving.result import result_of
from hubdsl.solving.run import answer_at, answer_in_order, asking_for_limits, check_objective, require_goals
from hubdsl.solving.settings import shown
from hubdsl.solving.time_shares import HALF, Share
from hubdsl.studies.records import Ranges, SizeRange

Place = tuple[Symbol, int]  # a size, and the number of an investment period


@attrs.frozen(eq=False)
class _Region:
    problem: Problem
    cap: tuple[Floats, float]
    optimum: Floats
    memory: Memory  # with the cuts of the optimum, from which every end sets out


def size_ranges(hub: Hub, within: Any, names: Sequence[str] | None, workers: Workers) -> Ranges:
    require_goals(hub)
    if isinstance(within, bool) or not (isinstance(within, Real) and 0 <= float(within) < math.inf):
        raise UsageError(error(f"`within` must be a share from 0, not {shown(within)}", None, "0.05 is 5 %"))
    places = [(size, period) for size in _sizes(hub, names) for period in range(hub.cases.period_count)]
    program, control, goal = compile_hub(hub), workers.control, hub.goals[0]
    ends: dict[tuple[Place, int], tuple[str, float | None]] = {}

    def take(found: tuple[Place, int, Outcome]) -> None:
        place, way, outcome = found
        end = _end(program, place, way, outcome)
        ends[place, way] = min(end, ends.get((place, way), end), key=lambda end: _rank(end, way))
        control.report(Progress("sizes", done=len(ends), total=2 * len(places)))

    with asking_for_limits(program):
        memory = Memory()
        first = attrs.evolve(_reporting_the_optimum(control), memory=memory)
        stages = HALF.stages(program.problem, program.goals, first)
        answer = answer_in_order(program, stages, control)
        result, (cost, offset), optimum = result_of(answer), program.goals[0], stages[-1].x
        assert optimum is not None
        room = float(within) * abs(float(cost @ optimum) + offset)
        region = _Region(program.problem, (cost, float(cost @ optimum) + room), optimum, memory)
        left, seconds = [(place, way) for place in places for way in (1, -1)], 0.0
        while (
            left and seconds < control.seconds_left()
        ):  # what some ends leave of their share goes to the rest
            shares = workers.shares(len(left), seconds)
            seconds = shares[0].seconds(control)
            items = [
                (*end, *_direction(program, *end), share) for end, share in zip(left, shares, strict=True)
            ]
            workers.run(_push, region, items, take)
            left = [end for end in left if end in ends and ends[end][0] != "optimal"]
    rows = []
    for place in places:
        (low, least), (high, greatest) = (ends.get((place, way), ("stopped", None)) for way in (1, -1))
        statuses = low, high, result.status
        rows.append(
            SizeRange(
                size=place[0].name,
                period=hub.cases.periods[place[1]].name if hub.cases.periods else None,
                unit=hub.variables[place[0]].unit.text,
                least=least,
                optimal=_value(answer.schedule, place),
                greatest=greatest,
                status=next(word for word in ("stopped", "feasible", "optimal") if word in statuses),
            )
        )
    return Ranges(
        objective=goal.objective.name,
        unit=goal.objective.unit.text,
        optimum=result.objective,
        within=float(within),
        limit=float(f"{result.objective + goal.sign * room:.12g}"),
        sizes=rows,
        result=result,
        complete=all(row.status == "optimal" for row in rows),
    )


def _reporting_the_optimum(control: Control) -> Control:
    """Progress for the solve of the optimum, whose gap says nothing of the ranges."""

    def report(progress: Progress) -> None:
        control.report(attrs.evolve(progress, stage="finding the optimum"))

    return attrs.evolve(control, progress=control.progress and report)


def _rank(end: tuple[str, float | None], way: int) -> tuple[bool, float]:
    """Sort key for attempts at an end of a range; the lowest is kept."""
    status, value = end
    return status != "optimal", math.inf if value is None else way * value


def _sizes(hub: Hub, names: Sequence[str] | None) -> list[Symbol]:
    known = {size.installed.name: size.installed for c in hub.components.values() for size in c.sizes}
    if not known:
        hint = "declare one inside a component, as in `size rating in kW`"
        raise ModelError(error("the model has no sizes", None, hint))
    if not isinstance(names, str | list | tuple | None):
        raise UsageError(error("`sizes` must be a list of names"))
    wanted = [names] if isinstance(names, str) else list(map(str, names or known))
    for name in wanted:
        if name not in known:
            hint = did_you_mean(name, known) or f"the model has {listing(list(known)[:12])}"
            raise UsageError(error(f"there is no size `{name}`", None, hint))
    return [known[name] for name in dict.fromkeys(wanted)]


def _direction(program: Program, place: Place, way: int) -> tuple[dict[int, float], float]:
    """The size times `way`, as a cost by column and a constant."""
    (size, period), hub = place, program.hub
    affine, case = program.expressions[size], period * len(hub.cases.scenarios)
    costs: dict[int, float] = {}

    def in_case(numbers: Any) -> Any:
        return np.broadcast_to(numbers, (hub.cases.count, 1))[case, 0]

    factor = way / hub.variables[size].unit.factor
    for columns, coefficient in affine.terms:
        column = int(in_case(columns))
        costs[column] = costs.get(column, 0.0) + factor * float(in_case(coefficient))
    return costs, factor * float(in_case(affine.constant))


def _push(
    region: _Region, item: tuple[Place, int, dict[int, float], float, Share], control: Control
) -> Iterator[tuple[Place, int, Outcome]]:
    place, way, costs, offset, share = item
    cost = np.zeros(region.problem.columns)
    cost[list(costs)] = list(costs.values())
    control = attrs.evolve(control, memory=Memory(region.memory.lessons))
    engine = Engine(region.problem, control, next(share.attempts(region.problem, control)))
    yield place, way, engine.solve(cost, offset, caps=[region.cap], start=region.optimum)


def _end(program: Program, place: Place, way: int, outcome: Outcome) -> tuple[str, float | None]:
    if outcome.x is None:
        return ("optimal", math.inf) if outcome.status == "unbounded" and way < 0 else ("stopped", None)
    schedule, (cost, offset) = answer_at(program, outcome, False, -math.inf).schedule, program.goals[0]
    check_objective(schedule, program.hub.goals[0], cost * outcome.x, offset, -math.inf)
    return outcome.status, _value(schedule, place)


def _value(schedule: Schedule, place: Place) -> float:
    (size, period), hub = place, schedule.hub
    value = schedule.by_case(Linear.of(size))[period * len(hub.cases.scenarios)]
    return float(f"{value / hub.variables[size].unit.factor:.9g}") + 0.0

"""One solve for each combination of parameter values."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import attrs
import numpy as np

from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.magnitudes import magnitudes
from hubdsl.compiler.switching import switched
from hubdsl.diagnostics import (
    AuditError,
    Diagnostic,
    HubError,
    InfeasibleError,
    ModelError,
    OutOfMemoryError,
    UnboundedError,
    UsageError,
    error,
)
from hubdsl.model.checker import Analysis, analyse
from hubdsl.model.hub import Hub
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import Unit
from hubdsl.model.values import Value
from hubdsl.solve.audit import audit
from hubdsl.solve.cut_runs import cut_runs
from hubdsl.solve.outcome import Control, Progress
from hubdsl.solve.result import Result, result_of
from hubdsl.solve.run import Answer, goal_value, require_goals
from hubdsl.studies.checkpoints import Checkpoints, fingerprint
from hubdsl.studies.grids import MOST_POINTS
from hubdsl.studies.records import Cell, Sweep
from hubdsl.studies.scenarios import solve_compiled
from hubdsl.studies.shares import Share
from hubdsl.studies.values import values_of
from hubdsl.studies.workers import Workers

Params = dict[str, Any]
Reading = tuple[float, Unit] | None  # a parameter's value in base units, if it is one number

_CUT_SHORT = ("stopped", "feasible")
_STATUSES: dict[type[HubError], str] = {
    ModelError: "invalid",
    InfeasibleError: "infeasible",
    UnboundedError: "unbounded",
}


@attrs.frozen(eq=False)
class _Point:
    index: int
    status: str
    readings: list[Reading]
    diagnostics: tuple[Diagnostic, ...] = ()
    answer: Answer | None = None
    key: str | None = None  # the fingerprint of its hub
    lacks_memory: bool = False


def combinations(values: Any) -> list[Params]:
    if not isinstance(values, Mapping) or not values or not all(isinstance(name, str) for name in values):
        hint = 'write `{"price": [4, 6, 8]}`'
        raise UsageError(error("a sweep needs the name of a parameter and its values", None, hint))
    axes = [values_of(name, given) for name, given in values.items()]
    if math.prod(map(len, axes)) > MOST_POINTS:
        raise UsageError(error(f"these values make more than {MOST_POINTS:,} points", None, "take fewer"))
    return [dict(zip(values, chosen, strict=True)) for chosen in itertools.product(*axes)]


def run_sweep(hub: Hub, values: Any, workers: Workers, checkpoints: Checkpoints) -> Sweep:
    require_goals(hub)
    grid, points, results = combinations(values), dict[int, _Point](), dict[int, Result]()

    def keep(point: _Point, stage: str) -> None:
        """Its result is made at once, so that the time limit covers that too."""
        if min(point, points.get(point.index, point), key=_rank) is point:
            if point.answer:
                inputs = hub.inputs.updated(grid[point.index], {})
                results[point.index] = result_of(_with_inputs(point.answer, inputs))
                point = attrs.evolve(
                    point, diagnostics=(*point.diagnostics, *cut_runs(point.answer.schedule))
                )
            points[point.index] = point
        workers.control.report(Progress(stage, done=len(points), total=len(grid)))

    def take(point: _Point) -> None:
        _save(point, grid[point.index], checkpoints)
        keep(point, "points")

    with workers.resuming():
        for point in _resumed(hub, grid, checkpoints, workers.control):
            keep(point, "reading saved points")
    resumed, control = len(points), workers.control
    control.report(Progress("points", done=resumed, total=len(grid)))
    left = [(index, params) for index, params in enumerate(grid) if index not in points]
    seconds = 0.0
    while left and seconds < control.seconds_left():  # what some points leave of their share goes to the rest
        shares = workers.shares(len(left), seconds)
        seconds = shares[0].seconds(control)
        items = [(*item, share) for item, share in zip(left, shares, strict=True)]
        workers.run(_solve_point, (hub, bool(checkpoints)), items, take)
        left = [item for item in left if item[0] in points and points[item[0]].status in _CUT_SHORT]
    listed = [
        points.get(index) or _Point(index, "stopped", [None] * len(params))
        for index, params in enumerate(grid)
    ]
    if all(point.status == "invalid" for point in listed):
        raise ModelError(*listed[0].diagnostics)
    if not results and any(point.lacks_memory for point in listed):
        raise OutOfMemoryError
    is_complete = seconds == math.inf and bool(control.seconds_left())
    is_complete |= not any(point.status in _CUT_SHORT for point in listed)
    if is_complete:
        checkpoints.drop_others()
    names = list(grid[0])
    columns = [
        _column([params[name] for params in grid], [point.readings[place] for point in listed])
        for place, name in enumerate(names)
    ]
    return Sweep(
        parameters=names,
        units=[unit for _, unit in columns],
        values=[list(row) for row in zip(*(cells for cells, _ in columns), strict=True)],
        statuses=[point.status for point in listed],
        results=[results.get(point.index) if point.answer else None for point in listed],
        diagnostics=[point.diagnostics for point in listed],
        complete=is_complete,
        resumed=resumed,
    )


def _rank(point: _Point) -> tuple[bool, float]:
    """Of two attempts at a point, the lesser is kept."""
    if point.answer is None:
        return point.status in _CUT_SHORT, math.inf
    goal = point.answer.schedule.hub.goals[0]
    return point.status in _CUT_SHORT, goal.sign * goal_value(point.answer.schedule, goal)


def _solve_point(
    shared: tuple[Hub, bool], item: tuple[int, Params, Share], control: Control
) -> Iterator[_Point]:
    (base, is_saved), (index, params, share) = shared, item
    hub, point = _checked(base, index, params)
    if hub is None:
        yield point
        return
    point = attrs.evolve(point, key=fingerprint(hub) if is_saved else None)
    try:
        with OutOfMemoryError.guard():
            program = compile_hub(hub)
            answer = share.answer(
                lambda part: solve_compiled(program, Workers(part, alone=True), explain=False),
                program.problem,
                control,
            )
    except OutOfMemoryError as failure:  # the other points may need less
        yield attrs.evolve(point, status="failed", diagnostics=failure.diagnostics, lacks_memory=True)
        return
    except HubError as failure:
        status = _STATUSES.get(type(failure), "failed" if control.seconds_left() else "stopped")
        yield attrs.evolve(point, status=status, diagnostics=failure.diagnostics)
        return
    status = "optimal" if answer.is_optimal else "feasible"
    yield attrs.evolve(point, status=status, answer=_with_inputs(answer, None))


def _checked(base: Hub, index: int, params: Params) -> tuple[Hub | None, _Point]:
    """The point has the errors, or else the warnings that the model does not have as it stands."""
    analysis = analyse(base.inputs.updated(params, {}))
    severity = "warning" if analysis.hub else "error"
    said = tuple(d for d in analysis.diagnostics if d.severity == severity and d not in base.diagnostics)
    return analysis.hub, _Point(index, "invalid", [_reading(analysis, name) for name in params], said)


def _with_inputs(answer: Answer, inputs: Any) -> Answer:
    """An answer travels without the model's tables."""
    hub = attrs.evolve(answer.schedule.hub, inputs=inputs)
    return attrs.evolve(answer, schedule=Schedule(hub, answer.schedule.values))


def _reading(analysis: Analysis, name: str) -> Reading:
    bindings = (binding for binding in analysis.context.bindings if binding.name == name)
    value = next((binding.value for binding in bindings if isinstance(binding.value, Value)), None)
    if value is None or not value.is_data or value.length is not None:
        return None
    numbers = np.ravel(value.linear.constant)
    is_one_number = np.isfinite(numbers).all() and (numbers == numbers[0]).all()
    return (float(numbers[0]), value.shown_unit) if is_one_number else None


def _column(given: list[Any], readings: list[Reading]) -> tuple[list[Cell], str]:
    """Numbers in one unit if every value is one number, else the values as they were given."""
    known = {repr(value): reading for value, reading in zip(given, readings, strict=True) if reading}
    unit = next((unit for _, unit in known.values() if unit.text), None)
    cells: list[Cell] = []
    for value in given:
        if isinstance(value, Real) and math.isfinite(value) and repr(value) not in known:
            cells.append(float(value))
        elif reading := known.get(repr(value)):
            shown = unit or reading[1]
            cells.append(float(f"{(reading[0] - shown.offset) / shown.factor:.12g}") + 0.0)
    if len(cells) == len(given):
        return cells, unit.text if unit else ""
    numbers = {identity: number for number, identity in enumerate(dict.fromkeys(map(id, given)), 1)}
    return [str(v) if isinstance(v, str | Real) else f"series {numbers[id(v)]}" for v in given], ""


def _key(params: Params) -> tuple[Any, ...]:
    """A point is filed under its values, since a hub's fingerprint costs a check of the whole model."""

    def plain(value: Any) -> Any:
        if isinstance(value, str | Real):
            return str(value).removesuffix(".0")
        try:
            return np.asarray(value, dtype=float)
        except (TypeError, ValueError, OverflowError):
            return repr(value)

    return "sweep", [(name, plain(params[name])) for name in sorted(params)]


def _save(point: _Point, params: Params, checkpoints: Checkpoints) -> None:
    if checkpoints and point.status == "optimal" and (answer := point.answer):
        facts = {name: getattr(answer, name) for name in ("bound", "decisions_fixed", "solver", "method")}
        arrays = {f"value {symbol.name}": value for symbol, value in answer.schedule.values.items()}
        prices = {f"price {name}": price for name, price in answer.prices.items()}
        checkpoints.save(_key(params), facts | {"hub": point.key}, arrays | prices)


def _resumed(base: Hub, grid: list[Params], checkpoints: Checkpoints, control: Control) -> Iterator[_Point]:
    """A saved schedule is audited like a new one."""
    for index, params in enumerate(grid if checkpoints.has_points() else ()):
        if control.interrupt.is_set():
            return
        if not (saved := checkpoints.load(_key(params))):
            continue
        hub, point = _checked(base, index, params)
        if hub and saved[0].get("hub") == fingerprint(hub):
            try:
                yield attrs.evolve(point, status="optimal", answer=_restored(hub, *saved))
            except (KeyError, TypeError, ValueError, AuditError):
                continue


def _restored(hub: Hub, facts: dict[str, Any], arrays: dict[str, Any]) -> Answer:
    values = {s: np.reshape(arrays[f"value {s.name}"], hub.shape(s.extent)) for s in hub.variables}
    schedule, shape = Schedule(hub, values), (hub.cases.count, hub.horizon.steps)
    audit(schedule, magnitudes(switched(hub)))
    prices = {
        name: arrays[f"price {name}"].reshape(shape) for name in hub.carriers if f"price {name}" in arrays
    }
    bound = None if facts["bound"] is None else float(facts["bound"])
    how = bool(facts["decisions_fixed"]), str(facts["solver"]), str(facts["method"])
    return Answer(schedule, True, bound, prices, *how)

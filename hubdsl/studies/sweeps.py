"""One solve for each combination of parameter values."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import attrs
import numpy as np

from hubdsl.checker.check import Analysis, analyse
from hubdsl.checker.values import Value
from hubdsl.compiler.build import compile_hub
from hubdsl.diagnostics import (
    AuditError,
    Diagnostic,
    ModelError,
    OutOfMemoryError,
    UsageError,
    error,
)
from hubdsl.model.analysis.magnitudes import magnitudes
from hubdsl.model.analysis.switching import switched
from hubdsl.model.hub import Hub
from hubdsl.model.schedule import Schedule
from hubdsl.solvers.decomposition import LP_STEPS, keeps_cuts
from hubdsl.solvers.outcome import Control, Memory, Progress
from hubdsl.solving.audit import audit
from hubdsl.solving.cut_runs import cut_runs
from hubdsl.solving.executors.workers import Workers
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.run import Answer, require_goals
from hubdsl.solving.time_shares import Share
from hubdsl.studies.attempts import CUT_SHORT, SolveAttempt, attempt_at, with_inputs
from hubdsl.studies.checkpoints import Checkpoints, Saved, content_digest, fingerprint, inputs_digest
from hubdsl.studies.deferred import deferred, row_of
from hubdsl.studies.grids import CHAIN_WITH_CUTS, MOST_POINTS
from hubdsl.studies.records import Cell, Sweep
from hubdsl.studies.sweep_values import values_of

Params = dict[str, Any]


class _ParameterValue(NamedTuple):
    """A parameter's value in base units, with the unit that it is shown in."""

    value: float
    unit: str
    offset: float
    factor: float


Reading = _ParameterValue | None  # a parameter's value, if it is one number


@attrs.frozen(eq=False)
class _SweepPoint:
    index: int
    status: str
    readings: list[Reading]
    diagnostics: tuple[Diagnostic, ...] = ()
    answer: Answer | None = None
    key: str | None = None  # the fingerprint of its hub
    lacks_memory: bool = False
    files: frozenset[Any] = frozenset()  # the tables that had been read once its hub was checked
    result: Result | None = None
    seal: str | None = None  # of its checkpoint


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
    grid, points = combinations(values), dict[int, _SweepPoint]()
    source, files = inputs_digest(hub) if checkpoints else None, frozenset(hub.inputs.tables)

    def keep(point: _SweepPoint, stage: str) -> None:
        """Keeps a solved point and builds its result at once, so that the time limit covers that too."""
        if min(point, points.get(point.index, point), key=_rank) is point:
            if point.answer:
                inputs = hub.inputs.updated(grid[point.index], {})
                result = result_of(with_inputs(point.answer, inputs))
                said = (*point.diagnostics, *cut_runs(point.answer.schedule))
                point = attrs.evolve(point, result=result, diagnostics=said)
                seal = _save(point, grid[point.index], checkpoints, source if point.files <= files else None)
                point = attrs.evolve(point, seal=seal)
            points[point.index] = point
        workers.control.report(Progress(stage, done=len(points), total=len(grid)))

    def take(point: _SweepPoint) -> None:
        keep(point, "points")

    with workers.resuming():
        for point in _resumed(hub, grid, checkpoints, source, workers.control):
            keep(point, "reading saved points")
    resumed, control = len(points), workers.control
    control.report(Progress("points", done=resumed, total=len(grid)))
    left = [(index, params) for index, params in enumerate(grid) if index not in points]
    seconds, length = 0.0, _chain_length(hub, len(grid))
    while left and seconds < control.seconds_left():  # what some points leave of their share goes to the rest
        shares = workers.shares(len(left), seconds)
        seconds = shares[0].seconds(control)
        items = [(*item, share) for item, share in zip(left, shares, strict=True)]
        chains = [items[first : first + length] for first in range(0, len(items), length)]
        workers.run(_solve_chain, (hub, bool(checkpoints)), chains, take)
        left = [item for item in left if item[0] in points and points[item[0]].status in CUT_SHORT]
    listed = [
        points.get(index) or _SweepPoint(index, "stopped", [None] * len(params))
        for index, params in enumerate(grid)
    ]
    if all(point.status == "invalid" for point in listed):
        raise ModelError(*listed[0].diagnostics)
    if not any(point.result for point in listed) and any(point.lacks_memory for point in listed):
        raise OutOfMemoryError
    is_complete = seconds == math.inf and bool(control.seconds_left())
    is_complete |= not any(point.status in CUT_SHORT for point in listed)
    if is_complete:
        checkpoints.drop_others()
    names = list(grid[0])
    columns = [
        _column([params[name] for params in grid], [point.readings[place] for point in listed])
        for place, name in enumerate(names)
    ]
    sweep = Sweep(
        parameters=names,
        units=[unit for _, unit in columns],
        values=[list(row) for row in zip(*(cells for cells, _ in columns), strict=True)],
        statuses=[point.status for point in listed],
        results=[point.result for point in listed],
        diagnostics=[point.diagnostics for point in listed],
        complete=is_complete,
        resumed=resumed,
    )
    sweep._seals.update({point.index: point.seal for point in listed if point.seal})
    return sweep


def _rank(point: _SweepPoint) -> tuple[bool, float]:
    """Sort key for attempts at a point; the lowest is kept."""
    return SolveAttempt(point.status, point.answer).rank()


def _chain_length(hub: Hub, points: int) -> int:
    """Of the runs of neighbours that one worker solves in turn. It depends on the hub alone."""
    is_chained = hub.horizon.steps >= LP_STEPS and keeps_cuts(compile_hub(hub).problem)
    return min(CHAIN_WITH_CUTS, math.ceil(points / 2)) if is_chained else 1


def _solve_chain(
    shared: tuple[Hub, bool], items: list[tuple[int, Params, Share]], control: Control
) -> Iterator[_SweepPoint]:
    control = attrs.evolve(control, memory=Memory())
    for item in items:
        yield from _solve_point(shared, item, control)
        if not control.seconds_left():
            return


def _solve_point(
    shared: tuple[Hub, bool], item: tuple[int, Params, Share], control: Control
) -> Iterator[_SweepPoint]:
    (base, is_saved), (index, params, share) = shared, item
    hub, point = _checked(base, index, params)
    if hub is None:
        yield point
        return
    point = attrs.evolve(point, key=fingerprint(hub) if is_saved else None)
    attempt = attempt_at(hub, share, control)
    said = point.diagnostics if attempt.answer else attempt.diagnostics
    yield attrs.evolve(
        point,
        status=attempt.status,
        answer=attempt.answer,
        diagnostics=said,
        lacks_memory=attempt.lacks_memory,
    )


def _checked(base: Hub, index: int, params: Params) -> tuple[Hub | None, _SweepPoint]:
    """The point has the errors, or else the warnings that the model does not have as it stands."""
    analysis = analyse(base.inputs.updated(params, {}))
    severity = "warning" if analysis.hub else "error"
    said = tuple(d for d in analysis.diagnostics if d.severity == severity and d not in base.diagnostics)
    readings, files = [_reading(analysis, name) for name in params], frozenset(base.inputs.tables)
    return analysis.hub, _SweepPoint(index, "invalid", readings, said, files=files)


def _reading(analysis: Analysis, name: str) -> Reading:
    bindings = (binding for binding in analysis.context.bindings if binding.name == name)
    value = next((binding.value for binding in bindings if isinstance(binding.value, Value)), None)
    value = analysis.context.held.get(name, value)
    if value is None or not value.is_data or value.length is not None:
        return None
    numbers = np.ravel(value.linear.constant)
    is_one_number = np.isfinite(numbers).all() and (numbers == numbers[0]).all()
    unit = value.shown_unit
    return _ParameterValue(float(numbers[0]), unit.text, unit.offset, unit.factor) if is_one_number else None


def _column(given: list[Any], readings: list[Reading]) -> tuple[list[Cell], str]:
    """Numbers in one unit if every value is one number, else the values as they were given."""
    known = {repr(value): reading for value, reading in zip(given, readings, strict=True) if reading}
    first = next((reading for reading in known.values() if reading.unit), None)
    cells: list[Cell] = []
    for value in given:
        if isinstance(value, Real) and math.isfinite(value) and repr(value) not in known:
            cells.append(float(value))
        elif reading := known.get(repr(value)):
            shown = first or reading
            cells.append(float(f"{(reading.value - shown.offset) / shown.factor:.12g}") + 0.0)
    if len(cells) == len(given):
        return cells, first.unit if first else ""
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


def _save(point: _SweepPoint, params: Params, checkpoints: Checkpoints, source: str | None) -> str | None:
    """Its row is saved too, unless it has warnings: only a check of its hub gives those their places."""
    if not (checkpoints and point.status == "optimal" and (answer := point.answer) and point.result):
        return None
    if point.seal and (point.diagnostics or not source):  # nothing to add to its file
        return point.seal
    facts = {
        name: getattr(answer, name)
        for name in ("bound", "decisions_fixed", "solver", "method", "approximate_prices")
    }
    if source and not point.diagnostics and (origin := content_digest(source, params)):
        facts |= {"origin": origin, "row": row_of(point.result), "readings": point.readings}
    arrays = {f"value {symbol.name}": value for symbol, value in answer.schedule.values.items()}
    prices = {f"price {name}": price for name, price in answer.prices.items()}
    return checkpoints.save(_key(params), facts | {"hub": point.key}, arrays | prices)


def _resumed(
    base: Hub, grid: list[Params], checkpoints: Checkpoints, source: str | None, control: Control
) -> Iterator[_SweepPoint]:
    """A sealed row of the very same inputs is taken as it is. Any other point is audited at once."""
    for index, params in enumerate(grid if checkpoints.has_points() else ()):
        if control.interrupt.is_set():
            return
        if not (saved := checkpoints.read(_key(params))):
            continue
        if saved.seal and source and saved.facts.get("origin", "") == content_digest(source, params):
            result = deferred(saved.facts["row"], functools.partial(_whole_result, base, params, saved))
            readings = [_ParameterValue(*reading) if reading else None for reading in saved.facts["readings"]]
            yield _SweepPoint(index, "optimal", readings, result=result, seal=saved.seal)
        elif point := _audited(base, index, params, saved):
            yield point


def _audited(base: Hub, index: int, params: Params, saved: Saved) -> _SweepPoint | None:
    hub, point = _checked(base, index, params)
    if hub and saved.facts.get("hub") == (key := fingerprint(hub)) and (arrays := saved.arrays()) is not None:
        with suppress(KeyError, TypeError, ValueError, AuditError):
            answer = _restored(hub, saved.facts, arrays)
            return attrs.evolve(point, status="optimal", key=key, answer=answer, seal=saved.seal)
    return None


def _whole_result(base: Hub, params: Params, saved: Saved) -> Result:
    if (point := _audited(base, 0, params, saved)) and point.answer:
        return result_of(point.answer)
    hint = "delete the checkpoints, and run the sweep again"
    raise AuditError(error("a saved point of the sweep does not fit the model", None, hint))


def _restored(hub: Hub, facts: dict[str, Any], arrays: dict[str, Any]) -> Answer:
    values = {s: np.reshape(arrays[f"value {s.name}"], hub.shape(s.extent)) for s in hub.variables}
    schedule, shape = Schedule(hub, values), (hub.cases.count, hub.horizon.steps)
    audit(schedule, magnitudes(switched(hub)))
    prices = {
        name: arrays[f"price {name}"].reshape(shape) for name in hub.carriers if f"price {name}" in arrays
    }
    bound = None if facts["bound"] is None else float(facts["bound"])
    how = bool(facts["decisions_fixed"]), str(facts["solver"]), str(facts["method"])
    return Answer(schedule, True, bound, prices, *how, bool(facts.get("approximate_prices")))

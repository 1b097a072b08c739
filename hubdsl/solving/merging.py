"""Faster planning: size on fewer, longer steps, and then run that design on all steps."""

from __future__ import annotations

import heapq
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.program import Program
from hubdsl.diagnostics import InfeasibleError, UnboundedError, UsageError, error
from hubdsl.model.grouping import Grouping
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers
from hubdsl.model.reshape import reshaped
from hubdsl.model.schedule import Schedule
from hubdsl.solvers.interrupt import with_time_to_finish
from hubdsl.solvers.outcome import Control, Progress
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.run import solve_program
from hubdsl.solving.time_shares import HALF


def solve_merged(hub: Hub, control: Control, steps: int) -> Result:
    """The result is that of the full horizon. It proves no bound, as other sizes may do better there."""
    if all(size.held for component in hub.components.values() for size in component.sizes):
        raise UsageError(error("merging steps serves to find sizes, and this model has no `size` to find"))
    program = compile_hub(hub)
    if steps >= hub.horizon.steps:
        return result_of(solve_program(program, control))
    _refuse_earlier_steps(hub)
    merged = compile_hub(merged_hub(hub, steps))
    sizing = _reporting(control, "sizing on merged steps", is_schedule=False)
    try:
        coarse = HALF.answer(lambda part: solve_program(merged, part, explain=False), merged.problem, sizing)
    except (InfeasibleError, UnboundedError):
        details: dict[str, Any] = {
            "steps": steps,
            "outcome": "the merged hub has no optimum, so all steps were used",
        }
        return attrs.evolve(result_of(solve_program(program, control)), details={"merging": details})
    running = _reporting(with_time_to_finish(control), "running the sizes on all steps", is_schedule=True)
    try:
        answer = solve_program(_with_sizes(program, coarse.schedule, may_grow=False), running, explain=False)
        outcome = "the sizes serve every step"
    except InfeasibleError:
        outcome = "the sizes did not serve every step, and were raised"
        try:
            answer = solve_program(
                _with_sizes(program, coarse.schedule, may_grow=True), running, explain=False
            )
        except InfeasibleError:
            answer, outcome = solve_program(program, control), "the sizes did not serve, and were chosen anew"
    result, estimate = (
        result_of(attrs.evolve(answer, is_optimal=False, bound=None, method="merged")),
        result_of(coarse),
    )
    difference = result.objective - estimate.objective
    details = {
        "steps": coarse.schedule.hub.horizon.steps,
        "outcome": outcome,
        "merged_objective": estimate.objective,
        "full_objective": result.objective,
        "difference": difference,
        "difference_in_percent": 100 * difference / abs(result.objective) if result.objective else None,
    }
    if not (coarse.is_optimal and answer.is_optimal):
        details["cut_short"] = "running the sizes" if coarse.is_optimal else "finding the sizes"
    if not np.allclose(list(result.sizes.values()), list(estimate.sizes.values()), rtol=1e-7, atol=0):
        details["merged_sizes"] = estimate.sizes
    return attrs.evolve(result, details={"merging": details})


def _refuse_earlier_steps(hub: Hub) -> None:
    for atom in hub.used_atoms.values():
        if atom.looks_back and atom.per is None:
            message = "steps cannot be merged, as this refers to earlier steps, which merging would change"
            raise UsageError(
                error(message, atom.span, "solve without `--merge`, or give `time` longer steps")
            )


def _reporting(control: Control, stage: str, *, is_schedule: bool) -> Control:
    """Progress reports without bounds: those of a merged hub, or of held sizes, are not the hub's."""

    def report(progress: Progress) -> None:
        control.report(Progress(stage, progress.objective if is_schedule else None, goal=progress.goal))

    control.report(Progress(stage))
    return attrs.evolve(control, progress=control.progress and report)


def _with_sizes(program: Program, design: Schedule, *, may_grow: bool) -> Program:
    lower, upper = program.problem.col_lower.copy(), program.problem.col_upper.copy()
    for size in (size for component in program.hub.components.values() for size in component.sizes):
        if size.held:
            continue
        ((columns, factor),) = program.expressions[size.new].terms
        lower[columns] = np.clip(design[size.new] / factor, lower[columns], upper[columns])
        if not may_grow:
            upper[columns] = lower[columns]
    return attrs.evolve(program, problem=attrs.evolve(program.problem, col_lower=lower, col_upper=upper))


def merged_hub(hub: Hub, steps: int) -> Hub:
    """Only neighbours within a group are merged, so a seasonal store and a month keep their meaning."""
    hours = hub.horizon.hours
    firsts = _segments(_profiles(hub), hours, steps, _peak_steps(hub), _group_starts(hub))
    lengths = np.add.reduceat(hours, firsts)

    def averaged(array: Numbers) -> Numbers:
        return array if array.shape[1] == 1 else np.add.reduceat(array * hours, firsts, axis=1) / lengths

    return reshaped(
        hub, averaged, hub.horizon.merged(firsts), hub.cases, lambda groups: groups.merged(firsts)
    )


def _group_starts(hub: Hub) -> set[int]:
    starts = {0}

    def note(groups: Grouping) -> Grouping:
        starts.update(groups.firsts.tolist())
        return groups

    reshaped(hub, lambda array: array, hub.horizon, hub.cases, note)
    return starts


def _profiles(hub: Hub) -> Floats:
    """One row a step: each series of the model once, scaled to a spread of 1."""
    found: dict[bytes, Floats] = {}

    def note(array: Numbers) -> Numbers:
        for series in array if array.shape[1] > 1 else ():
            if np.ptp(series) > 1e-9 * np.abs(series).max():
                standard = (series - series.mean()) / series.std()
                standard *= np.sign(standard[np.argmax(np.abs(standard))])
                found.setdefault((np.round(standard, 5) + 0.0).tobytes(), standard)
        return array

    reshaped(hub, note, hub.horizon, hub.cases)
    return np.column_stack([np.zeros(hub.horizon.steps), *(found[key] for key in sorted(found))])


def _peak_steps(hub: Hub) -> set[int]:
    """Of each carrier's load. They stay steps of their own, because they decide the sizes."""
    loads: dict[str, Numbers] = {}
    for component in hub.components.values():
        if component.load is not None:
            carrier = component.ports[0].carrier
            loads[carrier] = loads.get(carrier, 0.0) + np.atleast_2d(component.load.constant)
    return {int(np.argmax(load.max(axis=0))) for load in loads.values() if load.shape[1] > 1}


def _segments(profiles: Floats, hours: Floats, count: int, alone: set[int], starts: set[int]) -> Ints:
    """The first step of each segment, by Ward's method: always join the neighbours that differ least.

    Each of `starts` begins a segment, even if that makes more than `count`.
    """
    means, weights, steps = profiles.copy(), hours.copy(), len(hours)
    after, before, version = list(range(1, steps + 1)), list(range(-1, steps - 1)), [0] * steps
    is_first = np.ones(steps, dtype=bool)

    def offer(left: int) -> tuple[tuple[bool, bool], float, float, int, int]:
        right, joint = after[left], weights[left] + weights[after[left]]
        apart = means[left] - means[right]
        loss = float(apart @ apart) * weights[left] * weights[right] / joint
        return (right in starts, left in alone or right in alone), loss, joint, left, version[left]

    offers = [offer(left) for left in range(steps - 1)]
    heapq.heapify(offers)
    for _ in range(steps - max(count, len(starts))):
        while (best := heapq.heappop(offers))[-1] != version[best[-2]]:
            pass
        joint, left = best[2:4]
        right = after[left]
        means[left] = (means[left] * weights[left] + means[right] * weights[right]) / joint
        weights[left], after[left], is_first[right], version[right] = joint, after[right], False, -1
        if after[left] < steps:
            before[after[left]] = left
        for changed in (before[left], left):
            if changed >= 0:
                version[changed] += 1
                if after[changed] < steps:
                    heapq.heappush(offers, offer(changed))
    return np.flatnonzero(is_first)

"""Solves the windows one after another, and joins what they keep."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NoReturn

import attrs
import numpy as np

from hubdsl.compiler.build import compile_hub
from hubdsl.diagnostics import Diagnostic, InfeasibleError, Label, UsageError, error, note, warning
from hubdsl.model.analysis.hindsight import settled_in_hindsight
from hubdsl.model.hub import INSTANT, Hub
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, NoLimitError, Outcome, Progress
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.rolling.carried import carried_into
from hubdsl.solving.rolling.targets import with_misses, within_reach
from hubdsl.solving.rolling.window import Roller, RollingWindow
from hubdsl.solving.run import answer_at, asking_for_limits, check_objective, failure, solve_program
from hubdsl.solving.time_shares import LEAST_FOR_A_PART, Share

_MOST_TRIED = 24  # of the things carried into a window that fails; each takes a solve
_MOST_NAMED = 8


def solve_rolling(hub: Hub, control: Control, roll: float, keep: float) -> Result:
    """Each window looks `roll` hours ahead and keeps `keep` of them; both round up to whole steps."""
    if keep > roll:
        raise UsageError(error(f"a window of {roll:g} h cannot keep {keep:g} h"))
    program, windows = compile_hub(hub), list(_windows(hub, roll, keep))
    details = {"rolling": {"windows": len(windows), "roll_hours": roll, "keep_hours": keep}}
    if len(windows) == 1:
        return attrs.evolve(result_of(solve_program(program, control)), details=details)
    roller, quiet = Roller.of(program), attrs.evolve(control, progress=None)
    duals, firsts = np.zeros(roller.whole.rows), [first for first, _ in windows]
    solved: list[Outcome] = []  # each window's first goal, without its arrays
    joined: list[tuple[int, int]] = []
    has_prices, unproven = True, 0
    with asking_for_limits(program):
        for number, (first, end) in enumerate(windows):
            control.report(Progress("windows", done=number, total=len(windows)))
            share = Share(1 / (len(windows) - number), LEAST_FOR_A_PART)
            start, window, stages = _plan(roller, firsts[: number + 1], end, share, quiet)
            if stages[-1].x is None:
                _give_up(roller, stages, control, first, end)
            roller.keep(window, stages[-1].x)
            joined += [(start, end)] * (start < first)
            unproven += any(stage.status != "optimal" for stage in stages)
            solved.append(attrs.evolve(stages[0], x=None, duals=None))
            if stages[0].duals is None:
                has_prices = False
            else:
                is_own = roller.reach.rows.last[window.rows] >= start
                duals[window.rows[is_own]] = stages[0].duals[: len(window.rows)][is_own]
    counts = {"windows_cut_short": unproven, "windows_joined": len(joined)}
    details["rolling"] |= {name: count for name, count in counts.items() if count}
    whole = Outcome(
        "feasible",
        roller.x,
        duals=duals if has_prices else None,
        decisions_fixed=any(outcome.decisions_fixed for outcome in solved),
        solver=solved[0].solver,
        method="rolling",
        approximate_duals=any(outcome.approximate_duals for outcome in solved),
    )
    answer = answer_at(program, whole, False, -np.inf)
    cost, offset = program.goals[0]
    check_objective(answer.schedule, hub.goals[0], cost * roller.x, offset, -np.inf)
    result = result_of(answer)
    notes = *result._notes, *_foresight(hub, joined), *_hindsight(hub, firsts)
    return attrs.evolve(result, details=details, notes=notes)


def _windows(hub: Hub, roll: float, keep: float) -> Iterator[tuple[int, int]]:
    """The first step of each, and the first beyond it."""
    starts, steps, first = hub.step_starts, hub.horizon.steps, 0
    while first < steps:
        ends = np.searchsorted(starts, starts[first] + np.array([keep, roll]) - INSTANT)
        kept, end = np.clip(ends, first + 1, steps).tolist()
        yield first, end
        first = steps if end == steps else kept


def _plan(
    roller: Roller, firsts: list[int], end: int, share: Share, control: Control
) -> tuple[int, RollingWindow, list[Outcome]]:
    """The last of these windows, and where it starts.

    If it cannot make up for what earlier ones put off, it is joined with one of them, then two, four, ...
    """
    back = 0
    while True:
        first = firsts[max(len(firsts) - 1 - back, 0)]
        window = roller.window(first, end)
        stages = _solve(window, roller.costs(window, end), share, control)
        if stages[-1].status != "infeasible" or first == 0:
            return first, window, stages
        if not back and not _has_schedule(roller.window(first, end, without=roller.debts), control):
            return first, window, stages
        back = 2 * back or 1


def _solve(
    window: RollingWindow, goals: list[tuple[np.ndarray, float]], share: Share, control: Control
) -> list[Outcome]:
    """With its targets, or else as near to them as it can come."""
    if not control.seconds_left():
        return [Outcome("stopped")]
    try:
        stages = share.stages(attrs.evolve(window.problem, cost=goals[0][0]), goals, control)
        if stages[-1].status != "infeasible" or not len(window.leeway.rows):
            return stages
        elastic = with_misses(window.problem, window.leeway)
        (nearest,) = share.stages(elastic, [(elastic.cost, 0.0)], control)
        if nearest.x is None:
            return [nearest]
        reachable = attrs.evolve(within_reach(window.problem, window.leeway, nearest.x), cost=goals[0][0])
        return share.stages(reachable, goals, control, nearest.x[: reachable.columns])
    except NoLimitError as need:
        raise NoLimitError(int(window.columns[need.column])) from None


def _has_schedule(window: RollingWindow, control: Control) -> bool:
    elastic = with_misses(window.problem, window.leeway)
    try:
        return Engine(elastic, control).solve(np.zeros(elastic.columns)).x is not None
    except NoLimitError:  # a row that was left out had bounded a switch
        return False


def _foresight(hub: Hub, joined: list[tuple[int, int]]) -> Iterator[Diagnostic]:
    if joined:
        first, end = max(joined, key=lambda steps: steps[1] - steps[0])
        message = (
            f"{hub.horizon.label(first)} to {hub.horizon.label(end - 1)} were planned as one window, "
            "because shorter ones left more than the last of them could make up"
        )
        message += f" (windows were joined {len(joined)} times)" * (len(joined) > 1)
        yield note(message, None, "there the schedule has more foresight than `--roll` gives")


def _hindsight(hub: Hub, firsts: list[int]) -> Iterator[Diagnostic]:
    for variable in settled_in_hindsight(hub):
        if variable.per and not np.isin(firsts, variable.per.firsts).all():
            message = f"`{variable.symbol.name}` is settled with hindsight, at the end of each of its groups"
            hint = "a relation ties it to a total or a peak of its group; in a charge, that would not be so"
            yield warning(message, variable.span, hint)


def _give_up(roller: Roller, stages: list[Outcome], control: Control, first: int, end: int) -> NoReturn:
    """A window without a schedule: either the hub has none, or the earlier windows left it none."""
    program, quiet = roller.program, attrs.evolve(control, progress=None)
    if stages[-1].status != "infeasible":
        raise failure(program, stages[-1], control, explain=True, goal=len(stages) - 1)
    control.report(Progress("explaining"))
    whole = Engine(program.problem, quiet).solve(np.zeros(program.problem.columns))
    if whole.status == "infeasible":
        raise failure(program, whole, control, explain=True)
    horizon = program.hub.horizon
    window = f"the window from {horizon.label(first)} to {horizon.label(end - 1)}"
    cause = "given what the windows before it did" if first else "on its own"
    hint = "look farther ahead with a longer `--roll`, or keep less"
    diagnostic = error(f"rolling operation is infeasible: {window} has no schedule, {cause}", None, hint)
    raise InfeasibleError(attrs.evolve(diagnostic, labels=_causes(roller, first, end, quiet)))


def _causes(roller: Roller, first: int, end: int, control: Control) -> tuple[Label, ...]:
    """What was carried into the window; first that without which it has a schedule."""
    causes: dict[Label, bool] = {}
    for number, carried in enumerate(carried_into(roller, first, end)):
        is_cause = number < _MOST_TRIED and _has_schedule(roller.window(first, end, carried.rows), control)
        causes[carried.label] = causes.get(carried.label, False) or is_cause
    labels = sorted(causes, key=lambda label: not causes[label])[:_MOST_NAMED]
    return tuple(Label(at.span, at.text + "; this stands in the way" * causes[at]) for at in labels)

"""Rolling operation: plan a window, keep its first part, and move on.

It works on the whole horizon's program. The past is fixed at what was kept and the future is cut off, so
every state passes a seam in the rows that define it. A block that needs more says so in its `Seam`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NoReturn

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.program import Program
from hubdsl.diagnostics import InfeasibleError, UsageError, error
from hubdsl.model.hub import INSTANT, Hub
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, NoLimitError, Outcome, Progress
from hubdsl.solvers.problem import Problem
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.rolling_window import Roller
from hubdsl.solving.run import answer_at, asking_for_limits, check_objective, failure, solve_program
from hubdsl.solving.time_shares import LEAST_FOR_A_PART, Share


def solve_rolling(hub: Hub, control: Control, roll: float, keep: float) -> Result:
    """Each window looks `roll` hours ahead and keeps `keep` of them; both round up to whole steps."""
    if keep > roll:
        raise UsageError(error(f"a window of {roll:g} h cannot keep {keep:g} h"))
    program, windows = compile_hub(hub), list(_windows(hub, roll, keep))
    details = {"rolling": {"windows": len(windows), "roll_hours": roll, "keep_hours": keep}}
    if len(windows) == 1:
        return attrs.evolve(result_of(solve_program(program, control)), details=details)
    roller, duals = Roller.of(program), np.zeros(program.problem.rows)
    is_approximate = False
    has_prices, decisions_fixed, solver, unproven = True, False, "", 0
    with asking_for_limits(program):
        for number, (first, kept, end) in enumerate(windows):
            control.report(Progress("windows", done=number, total=len(windows)))
            window = roller.window(first, end)
            goals = [(cost[window.columns], 0.0) for cost, _ in program.goals]
            share = Share(1 / (len(windows) - number), LEAST_FOR_A_PART)
            stages = _solve(window.problem, goals, share, control, window.columns)
            if stages[-1].x is None:
                _give_up(program, roller, stages, control, first, end)
            roller.keep(window, stages[-1].x, kept)
            unproven += any(stage.status != "optimal" for stage in stages)
            solver = solver or stages[0].solver
            decisions_fixed |= stages[0].decisions_fixed
            is_approximate |= stages[0].approximate_duals
            if stages[0].duals is None:
                has_prices = False
            else:
                duals[window.rows] = stages[0].duals
    if unproven:
        details["rolling"]["windows_cut_short"] = unproven
    whole = Outcome(
        "feasible",
        roller.x,
        duals=duals if has_prices else None,
        decisions_fixed=decisions_fixed,
        solver=solver,
        method="rolling",
        approximate_duals=is_approximate,
    )
    answer = answer_at(program, whole, False, -np.inf)
    cost, offset = program.goals[0]
    check_objective(answer.schedule, hub.goals[0], cost * roller.x, offset, -np.inf)
    return attrs.evolve(result_of(answer), details=details)


def _windows(hub: Hub, roll: float, keep: float) -> Iterator[tuple[int, int, int]]:
    """The first step, the first that is not kept, and the first beyond the window."""
    starts, steps, first = hub.step_starts, hub.horizon.steps, 0
    while first < steps:
        ends = np.searchsorted(starts, starts[first] + np.array([keep, roll]) - INSTANT)
        kept, end = np.clip(ends, first + 1, steps).tolist()
        kept = steps if end == steps else kept
        yield first, kept, end
        first = kept


def _solve(
    problem: Problem, goals: list[tuple[Floats, float]], share: Share, control: Control, columns: np.ndarray
) -> list[Outcome]:
    if not control.seconds_left():
        return [Outcome("stopped")]
    try:
        return share.stages(problem, goals, attrs.evolve(control, progress=None))
    except NoLimitError as need:
        raise NoLimitError(int(columns[need.column])) from None


def _give_up(
    program: Program, roller: Roller, stages: list[Outcome], control: Control, first: int, end: int
) -> NoReturn:
    """A window without a schedule: either the hub has none, or the earlier windows left it none."""
    if stages[-1].status != "infeasible":
        raise failure(program, stages[-1], control, explain=True, goal=len(stages) - 1)
    control.report(Progress("explaining"))
    whole = Engine(program.problem, attrs.evolve(control, progress=None)).solve(
        np.zeros(program.problem.columns)
    )
    if whole.status == "infeasible":
        raise failure(program, whole, control, explain=True)
    horizon = program.hub.horizon
    window = f"the window from {horizon.label(first)} to {horizon.label(end - 1)}"
    cause = "given what the windows before it did" if first else "on its own"
    hint = "look farther ahead with a longer `--roll`, or keep less"
    diagnostic = error(f"rolling operation is infeasible: {window} has no schedule, {cause}", None, hint)
    for block, left in roller.budgets_left(first):
        diagnostic = diagnostic.also(
            block.span, f"{block.unit.show(left * block.unit.factor)} of this is left"
        )
    raise InfeasibleError(diagnostic)

"""Solves a compiled hub for its goals in order, and audits what comes back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.compiler.program import Program
from hubdsl.diagnostics import AuditError, InfeasibleError, ModelError, NoSolutionError, UnboundedError, error
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Numbers
from hubdsl.model.parts import Goal
from hubdsl.model.schedule import Schedule
from hubdsl.solvers.edit import with_fixed
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, NoLimitError, Outcome, Progress
from hubdsl.solving.audit import audit, failed_audit


@attrs.frozen(eq=False)
class Answer:
    """An audited schedule, and what the solver knows about it."""

    schedule: Schedule
    is_optimal: bool
    bound: float | None  # on the first goal, in its unit and sense
    prices: Mapping[str, Numbers] = attrs.field(factory=dict)  # by case and step, in declared units
    decisions_fixed: bool = False
    solver: str = ""
    method: str = "whole"
    approximate_prices: bool = False


def require_goals(hub: Hub) -> None:
    if not hub.goals:
        raise ModelError(
            error("the model has no objective", None, "end it with a line such as `minimize cost`")
        )


def solve_program(program: Program, control: Control, *, explain: bool = True) -> Answer:
    """Optimise the goals one after another, each without giving up anything of those before."""
    require_goals(program.hub)
    with asking_for_limits(program):
        stages = in_order(Engine(program.problem, control), program.goals, duals=True)
        return answer_in_order(program, stages, control, explain=explain)


def answer_in_order(
    program: Program, stages: list[Outcome], control: Control, *, explain: bool = True
) -> Answer:
    """The audited answer that the outcomes of `in_order` make, or their error."""
    first, x = stages[0], stages[-1].x
    if x is None:
        raise failure(program, stages[-1], control, explain=explain, goal=len(stages) - 1)
    priced = _with_decisions_of(program, x, control) if first.decisions_fixed and stages[1:] else first
    outcome = attrs.evolve(priced, x=x, solver=first.solver, method=first.method)
    answer = answer_at(program, outcome, all(stage.status == "optimal" for stage in stages), first.bound)
    for goal, (cost, offset), stage in zip(program.hub.goals, program.goals, stages, strict=True):
        usual = float(np.abs(cost) @ program.problem.col_typical)
        check_objective(answer.schedule, goal, cost * x, offset, stage.bound, usual)
    return answer


def in_order(
    engine: Engine,
    goals: Sequence[tuple[Floats, float]],
    *,
    duals: bool = False,
    start: Floats | None = None,
    later_gap: float = 0.0,
) -> list[Outcome]:
    """One outcome a goal, up to the first without a solution. Duals are those of the first goal.

    The goals after the first stop at `later_gap`, if that is wider than the engine's.
    """
    stages: list[Outcome] = []
    held: list[tuple[Floats, float]] = []
    x, pinned, control = None, np.empty(0, dtype=np.int64), engine.control
    for goal, (cost, offset) in enumerate(goals):
        gap = max(control.gap, later_gap) if goal else control.gap
        engine.control = _reporting_on(goal, attrs.evolve(control, gap=gap))
        if x is None:
            stages.append(engine.solve(cost, offset, start=start, duals=duals))
        else:
            stages.append(engine.solve(cost, offset, caps=held, start=x, pinned=pinned))
        engine.control = control
        if stages[-1].status == "stopped" and x is not None:
            stages[-1] = Outcome("feasible", x)
        if (x := stages[-1].x) is None:
            break
        held = [*held, (cost, float(cost @ x))]
        pinned = np.union1d(pinned, engine.same_in_every_optimum(cost, x))
    return stages


def _reporting_on(goal: int, control: Control) -> Control:
    def report(progress: Progress) -> None:
        control.report(attrs.evolve(progress, goal=goal))

    return attrs.evolve(control, progress=control.progress and report)


def _with_decisions_of(program: Program, x: Floats, control: Control) -> Outcome:
    """The first goal's duals, with the on/off choices of the schedule that is reported."""
    decisions = np.flatnonzero(program.problem.integer)
    fixed = with_fixed(program.problem, decisions, x[decisions])
    outcome = Engine(fixed, attrs.evolve(control, progress=None)).solve(
        *program.goals[0], start=x, duals=True
    )
    return attrs.evolve(outcome, decisions_fixed=True)


def answer_at(program: Program, outcome: Outcome, is_optimal: bool, bound: float) -> Answer:
    """`bound` is on the first goal as the program minimises it; prices come from the outcome's duals."""
    assert outcome.x is not None
    schedule, sign = program.schedule(outcome.x), program.hub.goals[0].sign
    audit(schedule, program.magnitudes)
    prices = {} if outcome.duals is None else _prices(program, outcome.duals * sign)
    stated = sign * bound if np.isfinite(bound) else None
    how = outcome.decisions_fixed, outcome.solver, outcome.method
    return Answer(schedule, is_optimal, stated, prices, *how, bool(prices) and outcome.approximate_duals)


def _prices(program: Program, duals: Floats) -> dict[str, Numbers]:
    """Marginal prices per amount, without a case's probability or discount."""
    hub = program.hub
    dimension = hub.goals[0].objective.unit.dimension
    weights = hub.case_weights(dimension) * hub.hours
    shape = hub.shape(Extent.STEP)
    return {name: np.reshape(duals[block.index], shape) / weights for name, block in program.balances.items()}


def goal_value(schedule: Schedule, goal: Goal) -> float:
    return schedule.number(goal.objective.overall) / goal.objective.unit.factor


def check_objective(
    schedule: Schedule, goal: Goal, terms: Floats, offset: float, bound: float, usual: float = 0.0
) -> None:
    """Recomputed from the flows, a goal lies between the solver's bound and the solver's own figure.

    `usual` is the terms' size at usual values, whose rounding remains even at an optimum of 0.
    """
    true, claimed = goal.sign * goal_value(schedule, goal), float(terms.sum()) + offset
    tolerance = 1e-5 * (float(np.abs(terms).sum()) + abs(offset)) + 1e-7 + 1e-10 * usual
    if not bound - tolerance <= true <= claimed + tolerance:
        found = f"`{goal.objective.name}` comes to {goal.sign * true:.8g} from the flows"
        expected = claimed if true > claimed else bound
        raise AuditError(failed_audit(f"{found}, but the solver has {goal.sign * expected:.8g}", goal.span))


def failure(
    program: Program, outcome: Outcome, control: Control, *, explain: bool, goal: int = 0
) -> Exception:
    """The error to raise for an outcome without a solution, met while optimising the goal of this number."""
    if outcome.status in ("infeasible", "unbounded") and explain:
        from hubdsl.solving.explain import explain_infeasible, explain_unbounded

        if outcome.status == "infeasible":
            return InfeasibleError(*explain_infeasible(program.hub, control))
        return UnboundedError(*explain_unbounded(program.hub, control, goal))
    if outcome.status == "infeasible":
        return InfeasibleError(error("the hub is infeasible: no schedule meets all of its relations"))
    if outcome.status == "unbounded":
        target = program.hub.goals[goal]
        return UnboundedError(
            error(f"the hub is unbounded: `{target.objective.name}` improves without limit", target.span)
        )
    if control.interrupt.is_set():
        return NoSolutionError(error("interrupted before a schedule was found"))
    if control.seconds_left() == 0:
        return NoSolutionError(
            error("the time limit passed before a schedule was found", None, "raise `--time-limit`")
        )
    return NoSolutionError(error("the solver gave up without a schedule", None, "try the other `--solver`"))


@contextmanager
def asking_for_limits(program: Program) -> Iterator[None]:
    """Turn the solver's need of an upper limit into a diagnostic at the variable that lacks one."""
    try:
        yield
    except NoLimitError as need:
        block = program.block_of_column(need.column)
        message = f"`{block.name}` takes part in an either-or decision, and needs a realistic upper limit"
        hint = "none follows from the model, and with a huge one the solvers give wrong answers"
        raise ModelError(error(message, block.span, hint)) from None

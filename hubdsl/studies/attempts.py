"""One solve among the many of a study. Its failure is a status, and does not end the others."""

from __future__ import annotations

import math
from typing import Any

import attrs

from hubdsl.compiler.build import compile_hub
from hubdsl.diagnostics import (
    Diagnostic,
    HubError,
    InfeasibleError,
    ModelError,
    OutOfMemoryError,
    UnboundedError,
)
from hubdsl.model.hub import Hub
from hubdsl.model.schedule import Schedule
from hubdsl.solvers.outcome import Control
from hubdsl.solving.executors.workers import Workers
from hubdsl.solving.run import Answer, goal_value
from hubdsl.solving.scenarios import solve_compiled
from hubdsl.solving.time_shares import Share

CUT_SHORT = ("stopped", "feasible")
_STATUSES: dict[type[HubError], str] = {
    ModelError: "invalid",
    InfeasibleError: "infeasible",
    UnboundedError: "unbounded",
}


@attrs.frozen(eq=False)
class SolveAttempt:
    status: str
    answer: Answer | None = None  # without the model's tables, which a worker need not send back
    diagnostics: tuple[Diagnostic, ...] = ()  # why there is no answer
    lacks_memory: bool = False

    def rank(self) -> tuple[bool, float]:
        """Sort key for attempts at one hub; the lowest is kept."""
        if self.answer is None:
            return self.status in CUT_SHORT, math.inf
        goal = self.answer.schedule.hub.goals[0]
        return self.status in CUT_SHORT, goal.sign * goal_value(self.answer.schedule, goal)


def attempt_at(hub: Hub, share: Share, control: Control) -> SolveAttempt:
    try:
        with OutOfMemoryError.guard():
            program = compile_hub(hub)
            answer = share.answer(
                lambda part: solve_compiled(program, Workers(part, alone=True), explain=False),
                program.problem,
                control,
            )
    except OutOfMemoryError as failure:  # the others may need less
        return SolveAttempt("failed", None, failure.diagnostics, lacks_memory=True)
    except HubError as failure:
        status = _STATUSES.get(type(failure), "failed" if control.seconds_left() else "stopped")
        return SolveAttempt(status, None, failure.diagnostics)
    return SolveAttempt("optimal" if answer.is_optimal else "feasible", with_inputs(answer, None))


def with_inputs(answer: Answer, inputs: Any) -> Answer:
    hub = attrs.evolve(answer.schedule.hub, inputs=inputs)
    return attrs.evolve(answer, schedule=Schedule(hub, answer.schedule.values))

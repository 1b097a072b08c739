"""Goals in order, from a known schedule, and the answer that their outcomes make."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from hubdsl.compiler.problem import Floats
from hubdsl.compiler.program import Program
from hubdsl.solve import run
from hubdsl.solve.engine import Engine
from hubdsl.solve.outcome import Control, Outcome

Goal = tuple[Floats, float]


@attrs.frozen(eq=False)
class _Started:
    engine: Engine
    first: Floats | None

    def solve(self, *goal: Any, start: Floats | None, **more: Any) -> Outcome:
        return self.engine.solve(*goal, start=self.first if start is None else start, **more)


def in_order(
    engine: Engine,
    goals: Sequence[Goal],
    caps: Sequence[Goal] = (),
    *,
    duals: bool = False,
    start: Any = None,
) -> list[Outcome]:
    return run.in_order(_Started(engine, start), goals, caps, duals=duals)  # type: ignore[arg-type]


def answer_in_order(program: Program, stages: list[Outcome], control: Control) -> run.Answer:
    first, x = stages[0], stages[-1].x
    if x is None:
        raise run.failure(program, stages[-1], control, explain=True, goal=len(stages) - 1)
    priced = run._with_decisions_of(program, x, control) if first.decisions_fixed and stages[1:] else first
    outcome = attrs.evolve(priced, x=x, solver=first.solver, method=first.method)
    answer = run.answer_at(program, outcome, all(s.status == "optimal" for s in stages), first.bound)
    for goal, (cost, offset), stage in zip(program.hub.goals, program.goals, stages, strict=True):
        run.check_objective(answer.schedule, goal, cost * x, offset, stage.bound)
    return answer

"""How the searches of a study share its time limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import attrs

from hubdsl.arrays import Floats
from hubdsl.diagnostics import NoSolutionError
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.problem import Problem
from hubdsl.solving.run import Answer, in_order

LEAST_FOR_A_POINT = 1.0  # seconds; a search that is cut shorter has hardly begun
LEAST_FOR_A_PART = 0.1  # of an answer that needs every part, where a poor schedule beats none


@attrs.frozen
class Share:
    """A share of the time that is left when a search begins, so that overruns even out."""

    fraction: float
    least: float = LEAST_FOR_A_POINT

    def seconds(self, control: Control) -> float:
        return max(self.fraction * control.seconds_left(), self.least)

    def attempts(self, problem: Problem, control: Control) -> Iterator[float]:
        """The seconds for each attempt at a schedule: twice the last, up to all that is left.

        A linear program has no schedule midway, and is never cut short.
        """
        seconds = self.seconds(control) if problem.integer.any() else math.inf
        yield seconds
        while seconds < math.inf and control.seconds_left():
            seconds = 2 * seconds if 2 * seconds < control.seconds_left() else math.inf
            yield seconds

    def answer(self, solve: Callable[[Control], Answer], problem: Problem, control: Control) -> Answer:
        """The answer of the first attempt that finds a schedule."""
        for seconds in self.attempts(problem, control):
            try:
                return solve(control.within(seconds))
            except NoSolutionError as failure:
                last = failure
        raise last

    def stages(
        self,
        problem: Problem,
        goals: Sequence[tuple[Floats, float]],
        control: Control,
        start: Floats | None = None,
    ) -> list[Outcome]:
        """What `in_order` gives at the first attempt that is not stopped. The goals divide the share."""
        for seconds in self.attempts(problem, control):
            found = in_order(Engine(problem, control, seconds / len(goals)), goals, duals=True, start=start)
            if found[-1].status != "stopped":
                break
        return found


ALL, HALF = Share(1.0, math.inf), Share(0.5)

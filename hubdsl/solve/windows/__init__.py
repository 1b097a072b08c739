"""Solve a long horizon in windows of time, with a bound that is proven."""

from __future__ import annotations

from hubdsl.compiler.problem import Floats, Problem
from hubdsl.solve.outcome import Control, Outcome


def worthwhile(problem: Problem) -> bool:
    return False


def solve_in_windows(
    problem: Problem, control: Control, start: Floats | None = None, window: int | None = None
) -> Outcome | None:
    """The answer, or None where the program is better solved whole."""
    return None

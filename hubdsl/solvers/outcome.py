"""What a solving method is told, and what it answers."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, Literal

import attrs

from hubdsl.arrays import Floats

SolverName = Literal["auto", "cbc", "highs"]
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "stopped"]

DEFAULT_GAP = 1e-4  # up to this gap an LP is solved exactly


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def relative_gap(objective: float, bound: float) -> float:
    """|objective − bound| / |objective|, and 0 where they differ by rounding alone."""
    distance = abs(objective - bound)
    if not math.isfinite(distance):
        return math.inf
    if distance <= 1e-9:
        return 0.0
    return distance / abs(objective) if objective else math.inf


@attrs.frozen
class Progress:
    """The state of a long run. A study also counts its points."""

    stage: str
    objective: float | None = None
    bound: float | None = None
    done: int | None = None
    total: int | None = None
    goal: int = 0  # the index of the goal that the figures belong to; they are negated if it is maximised


@attrs.define(eq=False)
class Memory:
    """What a decomposition has learnt, such as its cuts. The next solve takes what still holds."""

    lessons: Any = None


@attrs.frozen(kw_only=True)
class Control:
    solver: SolverName = "auto"
    gap: float = DEFAULT_GAP
    deadline: float = math.inf  # on the clock of time.monotonic
    windows: bool = True
    threads: int | None = None  # all cores by default; the answer does not depend on it
    progress: Callable[[Progress], None] | None = None
    interrupt: threading.Event = attrs.field(factory=threading.Event)  # set at Ctrl-C
    memory: Memory | None = None  # shared by solves of similar programs, one after another
    hosts: Callable[[], Sequence[Executor]] | None = None  # one for each thread of a cluster's workers

    def seconds_left(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(0.0, self.deadline - time.monotonic())

    def within(self, seconds: float) -> Control:
        return attrs.evolve(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def report(self, progress: Progress) -> None:
        if self.progress:
            self.progress(progress)


@attrs.frozen(eq=False)
class Outcome:
    """`optimal` is within the gap, `feasible` is not; `stopped` has no solution and no proof of none."""

    status: Status
    x: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf  # always proven
    duals: Floats | None = None  # d objective / d bound, by row
    decisions_fixed: bool = False  # the duals are those of the program with its discrete choices fixed
    solver: str = ""
    method: str = "whole"  # or `windows`
    approximate_duals: bool = False  # they prove the bound, and are optimal only within the gap


class NoLimitError(Exception):
    """A continuous column that a binary switches needs an upper limit, or a smaller one."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column

"""Shows on stderr how long work is going: one live line on a terminal, a line now and then in a log."""

from __future__ import annotations

import math
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import attrs

from hubdsl.cli.streams import redraw, remark
from hubdsl.model.hub import Hub
from hubdsl.model.parts import Goal
from hubdsl.solvers.outcome import Progress, relative_gap

_QUIET_SECONDS = 1.5  # short runs show nothing
_LOG_SECONDS = 5.0
_SECONDS_OF_PROOF = 5.0  # without a better schedule, after which waiting is mostly for the bound
_NOTABLE_GAIN = 0.1  # of the gap
_KEEPS = "; Ctrl-C keeps the schedule"


class ProofWatch:
    """Tells when only the bound still moves."""

    def __init__(self) -> None:
        self._best, self._goal, self._since = math.inf, 0, math.inf

    def take(self, progress: Progress, now: float) -> None:
        best, bound = progress.objective, progress.bound
        if best is None or bound is None or progress.total:
            self._best, self._since = math.inf, math.inf
        elif progress.goal != self._goal or self._best - best > _NOTABLE_GAIN * (best - bound):
            self._best, self._goal, self._since = best, progress.goal, now

    def is_proving(self, now: float) -> bool:
        return now - self._since >= _SECONDS_OF_PROOF


def progress_line(
    progress: Progress, goals: Sequence[Goal], is_proving: bool, width: float = math.inf
) -> str:
    """Where the line is short of room, the advice takes the place of the bound."""
    if not is_proving:
        return describe(progress, goals)
    line = describe(attrs.evolve(progress, stage="proving"), goals) + _KEEPS
    return line if len(line) <= width else re.sub(r", bound \S+(?=, gap)", "", line)


def describe(progress: Progress, goals: Sequence[Goal] = ()) -> str:
    goal = goals[progress.goal] if goals else None
    sign = goal.sign if goal else 1.0  # the solver minimises the opposite of a goal that is maximised
    parts = [f"{progress.stage} for {goal.objective.name}" if goal and len(goals) > 1 else progress.stage]
    if progress.total:
        parts.append(f"{progress.done or 0} of {progress.total}")
    best, bound = (
        v if v is not None and math.isfinite(v) else None for v in (progress.objective, progress.bound)
    )
    parts += [
        f"{name} {sign * value:,.7g}"
        for name, value in (("best", best), ("bound", bound))
        if value is not None
    ]
    if best is not None and bound is not None:
        parts.append(f"gap {100 * relative_gap(best, bound):.3g} %")
    return ", ".join(parts)


@contextmanager
def showing_progress(hub: Hub | None = None) -> Iterator[Callable[[Progress], None]]:
    """Gives a callback that shows progress. With a `hub`, the figures are those of its goals."""
    latest, began, finished = Progress("solving"), time.monotonic(), threading.Event()
    is_live, watch = sys.stderr.isatty(), ProofWatch()

    def take(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        watch.take(progress, time.monotonic())

    def draw() -> None:
        pause = _QUIET_SECONDS
        while not finished.wait(pause):
            now, width = time.monotonic(), shutil.get_terminal_size().columns - 1
            line = f"{now - began:4.0f} s  "
            room = width - len(line) if is_live else math.inf
            line += progress_line(latest, hub.goals if hub else (), watch.is_proving(now), room)
            if is_live:
                redraw(line[:width])
            else:
                remark(line)
            pause = 0.25 if is_live else _LOG_SECONDS
        if is_live and pause != _QUIET_SECONDS:
            redraw("")

    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        yield take
    finally:
        finished.set()
        painter.join()

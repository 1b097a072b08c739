"""Shows on stderr how long work is going: one live line on a terminal, a line now and then in a log."""

from __future__ import annotations

import math
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from hubdsl.cli.streams import redraw, remark
from hubdsl.model.hub import Hub
from hubdsl.model.parts import Goal
from hubdsl.solvers.outcome import Progress, relative_gap

_QUIET_SECONDS = 1.5  # short runs show nothing
_LOG_SECONDS = 5.0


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
    is_live = sys.stderr.isatty()

    def take(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def draw() -> None:
        pause = _QUIET_SECONDS
        while not finished.wait(pause):
            line = f"{time.monotonic() - began:4.0f} s  {describe(latest, hub.goals if hub else ())}"
            width = shutil.get_terminal_size().columns - 1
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

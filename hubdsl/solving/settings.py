"""Checks the caller's solver settings."""

from __future__ import annotations

import contextlib
import math
import re
import time
from collections.abc import Callable
from datetime import timedelta
from numbers import Real
from typing import Any, get_args

from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.model.units import TIME, UnknownUnit, parse_unit
from hubdsl.solvers.backends.cbc_loading import require_cbc
from hubdsl.solvers.outcome import Control, Progress, SolverName

SOLVERS = get_args(SolverName)


def shown(value: Any) -> str:
    """A refused argument. The quotes of a text show that it is no number."""
    return repr(value) if isinstance(value, str) else str(value)


def control_for(
    solver: Any, gap: Any, time_limit: Any, windows: bool, progress: Callable[[Progress], None] | None
) -> Control:
    """The time limit runs from this call."""
    if solver not in SOLVERS:
        hint = did_you_mean(str(solver), SOLVERS) or f"choose {listing(SOLVERS, 'or')}"
        raise UsageError(error(f"unknown solver `{solver}`", None, hint))
    if not (isinstance(gap, Real) and 0 <= float(gap) < 1):
        raise UsageError(
            error(f"the gap must be at least 0 and below 1, not {shown(gap)}", None, "0.001 is 0.1 %")
        )
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise UsageError(error(f"the time limit must be a number of seconds, not {shown(time_limit)}"))
    if progress is not None and not callable(progress):
        raise UsageError(error("`progress` must be a function that takes one report", None, "try `print`"))
    if solver == "cbc":
        require_cbc()
    deadline = math.inf if time_limit is None else time.monotonic() + float(time_limit)
    return Control(solver=solver, gap=float(gap), deadline=deadline, windows=windows, progress=progress)


def hours_in(duration: Any, name: str) -> float:
    """A number of hours, a timedelta, or a text with its unit."""
    if isinstance(duration, timedelta):
        duration = duration.total_seconds() / 3600
    hours = float(duration) if isinstance(duration, Real) else math.nan
    if isinstance(duration, str) and (match := re.fullmatch(r"\s*(\d+\.?\d*)\s*([a-z]+)\s*", duration)):
        with contextlib.suppress(UnknownUnit):
            unit = parse_unit(match[2])
            hours = float(match[1]) * unit.factor if unit.dimension == TIME else math.nan
    if not 0 < hours < math.inf:
        raise UsageError(error(f"`{name}` must be a duration above zero, such as 48h, not `{duration}`"))
    return hours

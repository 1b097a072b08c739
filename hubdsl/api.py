"""The functions of the Python interface. Each imports its machinery when it is called."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from hubdsl.checker.check import check
from hubdsl.checker.loading import parsed_inputs
from hubdsl.diagnostics import OutOfMemoryError, UsageError, error
from hubdsl.limits import Limits
from hubdsl.model.hub import Hub
from hubdsl.paths import as_path
from hubdsl.solvers.backends.cbc_loading import require_cbc
from hubdsl.solvers.outcome import Progress, SolverName
from hubdsl.solving.result import Result, result_of
from hubdsl.solving.run import require_goals
from hubdsl.solving.settings import control_for, hours_in
from hubdsl.syntax.source import make_source, read_source

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import mip

    from hubdsl.solving.to_mip import Emitted
    from hubdsl.studies.comparison import Comparison
    from hubdsl.studies.records import Front, Ranges, Sweep

Files = bool | str | os.PathLike[str]


@OutOfMemoryError.guard()
def load(
    path: str | os.PathLike[str],
    params: Mapping[str, Any] | None = None,
    data: Mapping[str, Any] | None = None,
    *,
    files: Files = True,
    limits: Limits | None = None,
    variant: str | None = None,
) -> Hub:
    """Read and check a .hub file.

    `params` overrides parameters with numbers in their declared units, sequences, or texts such as
    "7 ct/kWh". `data` replaces tables with pandas frames or mappings of columns. `files` says what the
    model may read: anything, nothing (False), or what lies inside one folder. `variant` picks one of
    the model's, and a size in `params` is held at that value.
    """
    if isinstance(path, str) and "\n" in path and not os.path.exists(path):
        raise UsageError(error("`load` takes the name of a file", None, "for a model's text, use `loads`"))
    file, limits = as_path(path), _limits(limits)
    given = _given(params, data, files, variant)
    return check(parsed_inputs(read_source(file, limits), file.parent, limits, path=file, **given))


@OutOfMemoryError.guard()
def loads(
    text: str,
    params: Mapping[str, Any] | None = None,
    data: Mapping[str, Any] | None = None,
    *,
    files: Files = True,
    limits: Limits | None = None,
    variant: str | None = None,
) -> Hub:
    """Check a model's text, as `load` does. File names start from the folder `files`, or the current one."""
    if not isinstance(text, str) or re.fullmatch(r"[^\n#]*\.hub", text):
        raise UsageError(error("`loads` takes the text of a model", None, "for a file, use `load`"))
    limits, given = _limits(limits), _given(params, data, files, variant)
    limits.check("model_size", len(text), "the size of the model")
    folder = Path() if isinstance(files, bool) else Path(files)
    return check(parsed_inputs(make_source(text, "<text>"), folder, limits, **given))


def _limits(limits: Limits | None) -> Limits:
    if limits is None:
        return Limits()
    if not (isinstance(limits, Limits) and all(isinstance(most, Real) for most in attrs.astuple(limits))):
        hint = "write `limits=hubdsl.Limits(steps=5_000_000)`"
        raise UsageError(error("`limits` is a `Limits` of numbers", None, hint))
    return limits


def _require_solvable(hub: Hub, function: str) -> None:
    if not isinstance(hub, Hub):
        raise UsageError(error(f"`{function}` takes a hub", None, "make one with `hubdsl.load(path)`"))
    require_goals(hub)


def _given(
    params: Mapping[str, Any] | None, data: Mapping[str, Any] | None, files: Files, variant: str | None
) -> dict[str, Any]:
    for name, mapping in (("params", params), ("data", data)):
        if not isinstance(mapping, Mapping | None):
            raise UsageError(error(f"`{name}` maps names to values", None, f'write `{name}={{"name": …}}`'))
    if not isinstance(files, bool | str | os.PathLike) or files == "":
        raise UsageError(error("`files` is True, False or a folder"))
    allowed = files if isinstance(files, bool) else Path(os.path.realpath(files))
    return {"params": dict(params or {}), "data": dict(data or {}), "files": allowed, "variant": variant}


@OutOfMemoryError.guard()
def solve(
    hub: Hub,
    *,
    solver: SolverName = "auto",
    gap: float = 1e-4,
    time_limit: float | None = None,
    windows: bool = True,
    roll: float | str | None = None,
    keep: float | str | None = None,
    merge: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Optimise the hub's goals in their order, and return the audited result.

    `gap` is relative and `time_limit` in seconds. At the limit or at Ctrl-C the best schedule is returned
    with its true gap. `windows=False` gives a long horizon to the solver in one piece. `roll` and `keep`
    (hours, or a text such as "2 d") plan one window after another. `merge` finds the sizes on so many
    merged steps. Independent scenarios are shared among `workers` processes, or given to the `executor`.
    """
    from hubdsl.solvers.interrupt import interruptible
    from hubdsl.solving.scenarios import solve_hub

    control = control_for(solver, gap, time_limit, windows, progress)
    _require_solvable(hub, "solve")
    if keep is not None and roll is None:
        raise UsageError(error("`keep` needs `roll`"))
    if roll is not None and merge is not None:
        raise UsageError(error("`roll` is for operation and `merge` for sizing: give one of them"))
    if merge is not None and not (isinstance(merge, Integral) and merge >= 1):
        raise UsageError(error(f"`merge` is a number of steps, 1 or more, not {merge!r}"))
    with interruptible(control):
        if roll is not None:
            from hubdsl.solving.rolling.operation import solve_rolling

            ahead = hours_in(roll, "roll")
            return solve_rolling(hub, control, ahead, ahead / 2 if keep is None else hours_in(keep, "keep"))
        if merge is not None:
            from hubdsl.solving.merging import solve_merged

            return solve_merged(hub, control, int(merge))
        return result_of(solve_hub(hub, control, executor, workers))


@OutOfMemoryError.guard()
def write_report(subject: Result | Front | Sweep | Ranges | Comparison, path: str | os.PathLike[str]) -> None:
    """Write a result or a study as one HTML file that works offline."""
    from hubdsl.output import report

    report.write_report(subject, as_path(path))


@OutOfMemoryError.guard()
def to_mip(hub: Hub, model: mip.Model | None = None) -> Emitted:
    """The hub as a python-mip model for its first goal, or added to a model of your own."""
    _require_solvable(hub, "to_mip")
    if model is None:
        require_cbc("write the program to a file with `hubdsl compile`")
    from hubdsl.solving.to_mip import emit

    return emit(hub, model)

"""The studies of the Python interface. Each imports its machinery when it is called."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal

from hubdsl.diagnostics import OutOfMemoryError, UsageError, error
from hubdsl.model.hub import Hub
from hubdsl.solvers.outcome import Control, Progress, SolverName
from hubdsl.solving.settings import control_for
from hubdsl.studies.comparison import Comparison
from hubdsl.studies.compromise import RULES, choose, require_one_of
from hubdsl.studies.records import Front, Ranges, Sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from hubdsl.solving.executors.workers import Workers

__all__ = ["Comparison", "Front", "Ranges", "Sweep", "choose", "compare", "pareto", "ranges", "sweep"]


@OutOfMemoryError.guard()
def pareto(
    hub: Hub,
    points: int | None = None,
    *,
    objectives: Sequence[str] | None = None,
    method: Literal["epsilon", "weighted"] = "epsilon",
    compromise: Literal["fuzzy", "ideal"] = "fuzzy",
    solver: SolverName = "auto",
    gap: float = 1e-4,
    time_limit: float | None = None,
    windows: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Front:
    """Trade the hub's objectives off against each other.

    `points` is the number of caps or weights for each objective after the first, and `objectives` picks
    some of the hub's by name. The work is shared among `workers` processes (all cores by default), or runs
    on `executor`. Finished points are saved in the folder `checkpoint`, and a run with the same inputs
    takes them from there. At the time limit or at Ctrl-C the points found so far are returned.
    """
    from hubdsl.studies.checkpoints import Checkpoints
    from hubdsl.studies.fronts import trace_front, with_objectives

    require_one_of(method, ("epsilon", "weighted"), "method")
    require_one_of(compromise, RULES, "compromise")
    control = control_for(solver, gap, time_limit, windows, progress)
    with _working(hub, control, workers, executor) as team:
        hub = hub if objectives is None else with_objectives(hub, objectives)
        with Checkpoints(checkpoint, hub, control).in_use() as saved:
            return trace_front(hub, points, method, compromise, team, saved)


@OutOfMemoryError.guard()
def sweep(
    hub: Hub,
    values: Mapping[str, str | Iterable[Any]],
    *,
    solver: SolverName = "auto",
    gap: float = 1e-4,
    time_limit: float | None = None,
    windows: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Sweep:
    """Solve the hub for every combination of parameter values.

    `values` gives each name a list of what `load` takes in `params`, or a text such as "4..8 ct/kWh step 2".
    A point without a solution has a status that says why. The other arguments are those of `pareto`.
    """
    from hubdsl.studies.checkpoints import Checkpoints
    from hubdsl.studies.sweeps import run_sweep

    control = control_for(solver, gap, time_limit, windows, progress)
    with (
        _working(hub, control, workers, executor) as team,
        Checkpoints(checkpoint, hub, control).in_use() as saved,
    ):
        return run_sweep(hub, values, team, saved)


@OutOfMemoryError.guard()
def ranges(
    hub: Hub,
    within: float = 0.05,
    sizes: Sequence[str] | None = None,
    *,
    solver: SolverName = "auto",
    gap: float = 1e-4,
    time_limit: float | None = None,
    windows: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Ranges:
    """The least and greatest value of each size while the first goal is `within` a share of its optimum.

    `sizes` names those of interest; by default it is all. The other arguments are those of `pareto`.
    """
    from hubdsl.studies.ranges import size_ranges

    with _working(hub, control_for(solver, gap, time_limit, windows, progress), workers, executor) as team:
        return size_ranges(hub, within, sizes, team)


@OutOfMemoryError.guard()
def compare(
    hub: Hub,
    variants: Sequence[str] | None = None,
    *,
    solver: SolverName = "auto",
    gap: float = 1e-4,
    time_limit: float | None = None,
    windows: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    """Solve the hub's variants, and appraise each against the first.

    `variants` picks some by name. One without a solution has a status that says why. The other arguments
    are those of `pareto`.
    """
    from hubdsl.studies.variants import compare_variants

    with _working(hub, control_for(solver, gap, time_limit, windows, progress), workers, executor) as team:
        return compare_variants(hub, variants, team)


@contextmanager
def _working(hub: Hub, control: Control, count: int | None, executor: Executor | None) -> Iterator[Workers]:
    from hubdsl.solvers.interrupt import interruptible
    from hubdsl.solving.executors.workers import Workers

    if not isinstance(hub, Hub):
        raise UsageError(error("a study needs a hub", None, "make one with `hubdsl.load(path)`"))
    with interruptible(control), Workers(control, count, executor) as workers:
        yield workers

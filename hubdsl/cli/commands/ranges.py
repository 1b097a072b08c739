from __future__ import annotations

from typing import Annotated

import typer

from hubdsl.cli import options
from hubdsl.cli.amounts import share
from hubdsl.cli.outputs import Outputs
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, reporting
from hubdsl.cli.workers import executor_at
from hubdsl.diagnostics import UsageError, error


def ranges(
    file: options.File,
    within: Annotated[str, typer.Option(metavar="SHARE", help="Of the optimum: 5% or 0.05.")] = "5%",
    size: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this size, such as pv.rating. May be repeated."),
    ] = None,
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    json: options.Json = False,
    solver: options.Solver = options.SolverName.auto,
    gap: options.Gap = 1e-4,
    time_limit: options.StudyTimeLimit = None,
    no_windows: options.NoWindows = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    limit: options.Limit = None,
) -> None:
    """Find how small and how large each size can be at almost the optimal cost.

    Example: hubdsl ranges site.hub --within 5% --size pv.rating
    """
    from hubdsl.output.studies import ranges_text
    from hubdsl.studies import api

    with reporting(json, lambda status: {"status": status, "sizes": []}):
        fraction = share(within)
        if fraction >= 1 and "%" not in within:
            hint = f"write {within}%, if you mean that"
            raise UsageError(error(f"`--within {within}` would be {100 * fraction:g}%", None, hint))
        hub = load_hub(file, settings, data, limit, variant)
        with executor_at(scheduler, workers) as executor, showing_progress(hub) as progress:
            found = api.ranges(
                hub,
                fraction,
                size,
                solver=solver.value,
                gap=gap,
                time_limit=time_limit,
                windows=not no_windows,
                workers=workers,
                executor=executor,
                progress=progress,
            )
        Outputs(json=json).hand_over(found, ranges_text, hub.diagnostics)

from __future__ import annotations

from typing import Annotated

import typer

from hubdsl.cli import options
from hubdsl.cli import workers as team
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, print_json, reporting
from hubdsl.diagnostics import UsageError, error
from hubdsl.studies import api


def ranges(
    file: options.File,
    within: Annotated[str, typer.Option(metavar="SHARE", help="Of the optimum: 5% or 0.05.")] = "5%",
    size: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this size, such as pv.rating. May be repeated."),
    ] = None,
    settings: options.Set = None,
    json: options.Json = False,
    solver: options.Solver = options.SolverName.auto,
    gap: options.Gap = 1e-4,
    time_limit: team.TimeLimit = None,
    no_windows: options.NoWindows = False,
    workers: team.Workers = None,
    scheduler: team.Scheduler = None,
    limit: options.Limit = None,
) -> None:
    """Find how small and how large each size can be at almost the optimal cost.

    Example: hubdsl ranges site.hub --within 5% --size pv.rating
    """
    from hubdsl.output.studies import ranges_document, ranges_text

    with reporting(json, lambda status: {"status": status, "sizes": []}):
        share = _share(within)
        hub = load_hub(file, settings, limit)
        sign = hub.goals[0].sign if hub.goals else 1.0
        with team.executor_at(scheduler, workers) as executor, showing_progress(sign) as progress:
            found = api.ranges(
                hub,
                share,
                size,
                solver=solver.value,
                gap=gap,
                time_limit=time_limit,
                windows=not no_windows,
                workers=workers,
                executor=executor,
                progress=progress,
            )
        if json:
            print_json(ranges_document(found), hub.diagnostics)
        else:
            print(ranges_text(found))


def _share(text: str) -> float:
    is_percentage = text.strip().endswith("%")
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        raise UsageError(error(f"`--within {text}` is not a share", None, "write 5% or 0.05")) from None
    if number >= 1 and not is_percentage:
        raise UsageError(
            error(f"`--within {text}` would be {100 * number:g}%", None, f"write {text}%, if you mean that")
        )
    return number / 100 if is_percentage else number

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubdsl.api import load
from hubdsl.cli import options
from hubdsl.cli.outputs import Outputs
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import STUDY_EXIT_STATUSES, reporting, show
from hubdsl.cli.workers import executor_at
from hubdsl.diagnostics import ModelError, UsageError, error
from hubdsl.model.hub import Hub

if TYPE_CHECKING:
    from hubdsl.studies.records import Sweep


_EXAMPLE = "'price=4..8 ct/kWh step 2'"
_MOST_TRIED = 20

Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="NAME=VALUES",
        help=f"A list, 'price=4, 6, 8 ct/kWh', or a range, {_EXAMPLE} or 'price=1..3 * price count 5'. "
        "Repeat it for every combination.",
    ),
]


def _no_points(status: str) -> dict[str, Any]:
    return {"status": status, "parameters": [], "points": []}


def sweep(
    file: options.File,
    vary: Vary,
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    json: options.Json = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print the table as CSV.")] = False,
    out: options.StudyOut = None,
    format: options.Format = options.TableFormat.csv,
    report: options.Report = None,
    solver: options.Solver = options.SolverName.auto,
    gap: options.Gap = 1e-4,
    time_limit: options.StudyTimeLimit = None,
    no_windows: options.NoWindows = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    limit: options.Limit = None,
) -> None:
    """Solve for each value of one or more parameters.

    Example: hubdsl sweep site.hub --vary 'price=4..8 ct/kWh step 2' --vary 'tank.capacity=0, 200 kWh'
    """
    from hubdsl.output.studies import sweep_text
    from hubdsl.output.study_documents import sweep_status
    from hubdsl.studies import api

    outputs = Outputs(out, format.value, report, json)
    with reporting(json, _no_points):
        if json and csv:
            raise UsageError(error("give `--json` or `--csv`, but not both"))
        values = options.pairs(vary, "--vary", _EXAMPLE)
        outputs.check("sweep")
        hub = _load(file, values, settings, options.tables_from(data), limit, variant)
        show(hub.diagnostics)
        outputs.check_fit(hub)
        with executor_at(scheduler, workers) as executor, showing_progress() as progress:
            table = api.sweep(
                hub,
                values,
                solver=solver.value,
                gap=gap,
                time_limit=time_limit,
                windows=not no_windows,
                workers=workers,
                executor=executor,
                checkpoint=outputs.checkpoint,
                progress=progress,
            )
        outputs.hand_over(table, _as_csv if csv else sweep_text, hub.diagnostics)
    raise typer.Exit(STUDY_EXIT_STATUSES.get(sweep_status(table), 0))


def _load(
    file: Path,
    values: dict[str, str],
    settings: list[str] | None,
    tables: dict[str, Path],
    limit: list[str] | None,
    variant: str | None,
) -> Hub:
    """A model may lack the very value that is varied, and then be valid only at the points."""
    from hubdsl.studies.sweeps import combinations

    fixed, limits = options.params_from(settings), options.limits_from(limit)
    if both := [name for name in values if name in fixed]:
        raise UsageError(error(f"`{both[0]}` is both in `--set` and in `--vary`"))
    grid = combinations(values)
    with suppress(ModelError):
        return load(file, fixed, tables, limits=limits, variant=variant)
    for params in grid[:: -max(1, len(grid) // _MOST_TRIED)]:
        try:
            return load(file, fixed | params, tables, limits=limits, variant=variant)
        except ModelError as failure:
            last = failure
            if not any(diagnostic.labels for diagnostic in failure.diagnostics):
                break
    raise last


def _as_csv(table: Sweep) -> str:
    from hubdsl.output.saved.studies import study_csv

    return study_csv(table).removesuffix("\n")

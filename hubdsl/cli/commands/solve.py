from __future__ import annotations

from typing import Annotated

import typer

from hubdsl import api
from hubdsl.cli import options
from hubdsl.cli.outputs import Outputs
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, reporting, show
from hubdsl.cli.workers import executor_at
from hubdsl.output.documents import unsolved_document
from hubdsl.output.summary import summary_text

Roll = Annotated[str | None, typer.Option(metavar="DURATION", help="Plan in windows of this length: 48h.")]
Keep = Annotated[
    str | None, typer.Option(metavar="DURATION", help="How much of each window is kept; half by default.")
]
Merge = Annotated[
    int | None,
    typer.Option(metavar="STEPS", help="Find the sizes on so many merged steps, then run all steps."),
]


def solve(
    file: options.File,
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    json: options.Json = False,
    out: options.Out = None,
    format: options.Format = options.TableFormat.csv,
    report: options.Report = None,
    solver: options.Solver = options.SolverName.auto,
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = None,
    no_windows: options.NoWindows = False,
    roll: Roll = None,
    keep: Keep = None,
    merge: Merge = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    limit: options.Limit = None,
) -> None:
    """Find the best operation and sizes.

    Example: hubdsl solve site.hub --set 'price=7 ct/kWh' --out results
    """
    outputs = Outputs(out, format.value, report, json)
    with reporting(json, unsolved_document):
        outputs.check("result")
        hub = load_hub(file, settings, data, limit, variant)
        outputs.check_fit(hub)
        with executor_at(scheduler, workers) as executor, showing_progress(hub) as progress:
            result = api.solve(
                hub,
                solver=solver.value,
                gap=gap,
                time_limit=time_limit,
                windows=not no_windows,
                roll=roll,
                keep=keep,
                merge=merge,
                workers=workers,
                executor=executor,
                progress=progress,
            )
        show(said for said in result.diagnostics if said not in hub.diagnostics)
        outputs.hand_over(result, summary_text, result.diagnostics)

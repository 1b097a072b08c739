from __future__ import annotations

from typing import Annotated

import typer

from hubdsl import api
from hubdsl.cli import options
from hubdsl.cli import workers as team
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, print_json, reporting
from hubdsl.output.documents import result_document, unsolved_document
from hubdsl.output.folder import check_result_folder, write_result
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
    workers: team.Workers = None,
    scheduler: team.Scheduler = None,
    limit: options.Limit = None,
) -> None:
    """Find the best operation and sizes.

    Example: hubdsl solve site.hub --set 'price=7 ct/kWh' --out results
    """
    with reporting(json, unsolved_document):
        if out:
            check_result_folder(out, format.value)
        if report:
            from hubdsl.output.report import check_report_path

            check_report_path(report)
        hub = load_hub(file, settings, limit)
        sign = hub.goals[0].sign if hub.goals else 1.0
        with team.executor_at(scheduler, workers) as executor, showing_progress(sign) as progress:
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
        if not json:  # first, so that a full disk does not cost the answer
            print(summary_text(result), flush=True)
        if out:
            write_result(result, out, format.value)
        if report:
            api.write_report(result, report)
        if json:
            print_json(result_document(result), hub.diagnostics)

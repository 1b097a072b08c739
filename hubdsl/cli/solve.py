from __future__ import annotations

from hubdsl import api
from hubdsl.cli import options
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, print_json, reporting
from hubdsl.output.documents import result_document, unsolved_document
from hubdsl.output.folder import check_result_folder, write_result
from hubdsl.output.summary import summary_text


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
    limit: options.Limit = None,
) -> None:
    """Find the best operation and sizes.

    Example: hubdsl solve site.hub --set 'price=7 ct/kWh' --out results
    """
    with reporting(json, unsolved_document):
        if out:
            check_result_folder(out, format.value)
        hub = load_hub(file, settings, limit)
        with showing_progress(hub.goals[0].sign if hub.goals else 1.0) as progress:
            result = api.solve(
                hub,
                solver=solver.value,
                gap=gap,
                time_limit=time_limit,
                windows=not no_windows,
                progress=progress,
            )
        if json:
            print_json(result_document(result), hub.diagnostics)
        else:
            print(summary_text(result))
        if out:
            write_result(result, out, format.value)
        if report:
            from hubdsl.output.report import write_report

            write_report(result, report)

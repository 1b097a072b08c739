from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubdsl import api
from hubdsl.cli import options
from hubdsl.cli.outputs import Outputs
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, reporting, show
from hubdsl.cli.streams import say
from hubdsl.diagnostics import ModelError, UsageError, error
from hubdsl.paths import as_path

if TYPE_CHECKING:
    from hubdsl.output.report import Subject

_SAVED_FILES = ("result.json", "front.json", "sweep.json", "ranges.json", "comparison.json")
_TABLE_SUFFIXES = (".csv", ".xlsx", ".parquet")


def report(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A .hub file, or a folder that --out wrote.", show_default=False),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", parser=as_path, help="The HTML file to write.")
    ] = Path("report.html"),
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    solver: options.Solver = options.SolverName.auto,
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = None,
    no_windows: options.NoWindows = False,
    limit: options.Limit = None,
) -> None:
    """Write one HTML file that shows a solution and works offline.

    Example: hubdsl report site.hub -o site.html
    """
    from hubdsl.output.report import check_report_path, write_report

    with reporting():
        check_report_path(output)
        if file.is_dir() or file.suffix.lower() in (".json", *_TABLE_SUFFIXES):
            if (
                settings
                or data
                or variant
                or time_limit is not None
                or no_windows
                or (solver, gap) != ("auto", 1e-4)
            ):
                hint = "give the .hub file to solve it again"
                raise UsageError(
                    error(f"{file} is solved already, so flags for solving do not apply", None, hint)
                )
            write_report(_saved(file), output)
        else:
            hub = load_hub(file, settings, data, limit, variant)
            with showing_progress(hub) as progress:
                result = api.solve(
                    hub,
                    solver=solver.value,
                    gap=gap,
                    time_limit=time_limit,
                    windows=not no_windows,
                    progress=progress,
                )
            show(said for said in result.diagnostics if said not in hub.diagnostics)
            Outputs(report=output).hand_over(result, None)
        say(f"wrote {output}")


def _saved(path: Path) -> Subject:
    from hubdsl.output.saved.result import FORMAT, read_document, result_from

    if path.suffix.lower() in _TABLE_SUFFIXES and not path.is_dir():
        raise UsageError(
            error(f"{path} is a table, not a saved result", None, "give the folder that `--out` wrote")
        )
    if path.is_dir():
        found = [path / name for name in _SAVED_FILES if (path / name).exists()]
        if not found:
            raise ModelError(error(f"{path} holds no saved result", None, "save one with `--out DIR`"))
        path = found[-1]  # a study may keep its chosen point beside its own file
    document = read_document(path)
    if document["format"] == FORMAT:
        return result_from(document, path)
    from hubdsl.output.saved.studies import read_study

    return read_study(path)

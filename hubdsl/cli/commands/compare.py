from __future__ import annotations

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
from hubdsl.paths import as_path
from hubdsl.syntax import tree
from hubdsl.syntax.parser import parse
from hubdsl.syntax.source import read_source

if TYPE_CHECKING:
    from hubdsl.studies.comparison import Comparison

Variants = Annotated[
    list[str] | None,
    typer.Option(
        "--variant", metavar="NAME", help="Compare only these; the first is the baseline. Repeat it."
    ),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", parser=as_path, help="Write the tables and every schedule here."),
]


def _no_variants(status: str) -> dict[str, Any]:
    return {"status": status, "baseline": None, "variants": {}}


def compare(
    file: options.File,
    variants: Variants = None,
    settings: options.Set = None,
    data: options.Data = None,
    json: options.Json = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print the table as CSV.")] = False,
    out: Out = None,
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
    """Set the model's variants side by side, with saving, payback, NPV and IRR.

    Example: hubdsl compare hotel.hub --report hotel.html
    """
    from hubdsl.output.comparison import comparison_text
    from hubdsl.output.study_documents import comparison_status
    from hubdsl.studies import api

    outputs = Outputs(out, format.value, report, json)
    with reporting(json, _no_variants):
        if json and csv:
            raise UsageError(error("give `--json` or `--csv`, but not both"))
        outputs.check("comparison")
        hub = _load(file, settings, options.tables_from(data), limit)
        show(hub.diagnostics)
        outputs.check_fit(hub)
        with executor_at(scheduler, workers) as executor, showing_progress() as progress:
            comparison = api.compare(
                hub,
                variants or None,
                solver=solver.value,
                gap=gap,
                time_limit=time_limit,
                windows=not no_windows,
                workers=workers,
                executor=executor,
                progress=progress,
            )
        solved = (variant for variant in comparison.variants.values() if variant.result)
        own = [
            *dict.fromkeys(said for variant in solved for said in variant.diagnostics),
            *comparison.diagnostics,
        ]
        show(own)
        outputs.hand_over(comparison, _as_csv if csv else comparison_text, [*hub.diagnostics, *own])
    raise typer.Exit(STUDY_EXIT_STATUSES.get(comparison_status(comparison), 0))


def _load(file: Path, settings: list[str] | None, tables: dict[str, Path], limit: list[str] | None) -> Hub:
    """A model may lack a value that each variant gives, and then be valid only in them."""
    params, limits = options.params_from(settings), options.limits_from(limit)
    try:
        return load(file, params, tables, limits=limits)
    except ModelError:
        groups = (
            node for node in parse(read_source(file, limits), limits)[0].body if isinstance(node, tree.Group)
        )
        if not (first := next((group for group in groups if group.kind.text == "variant"), None)):
            raise
    return load(file, params, tables, limits=limits, variant=first.name.text)


def _as_csv(comparison: Comparison) -> str:
    from hubdsl.output.saved.studies import study_csv

    return study_csv(comparison).removesuffix("\n")

"""The flags that say where work runs, and what the commands for studies do alike."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubdsl.cli.shell import show
from hubdsl.diagnostics import UsageError, error

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from hubdsl.studies.records import Front, Sweep

Workers = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Use so many cores.  [default: all]", show_default=False),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the dask cluster whose scheduler is there.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="For the whole study; finished points are kept.")
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", help="Write the table and every schedule here, and resume from here."
    ),
]


@contextmanager
def executor_at(scheduler: str | None, workers: int | None = None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    if workers is not None:
        raise UsageError(error("give `--workers` or `--scheduler`, but not both"))
    from hubdsl.studies.cluster import cluster

    with cluster(scheduler, lambda diagnostic: show([diagnostic])) as executor:
        yield executor


def checkpoint_in(out: Path | None, kind: str, format: str, report: Path | None) -> Path | None:
    """Refuses now what could not be written after the study."""
    if report:
        from hubdsl.output.report import check_report_path

        check_report_path(report)
    if out is None:
        return None
    from hubdsl.output.saved_studies import check_study_folder

    check_study_folder(out, kind, format)
    return out / ".checkpoints"


def save(study: Front | Sweep, out: Path | None, format: str, report: Path | None) -> None:
    if out:
        from hubdsl.output.saved_studies import write_study

        write_study(study, out, format)
    if report:
        from hubdsl.output.report import write_report

        write_report(study, report)

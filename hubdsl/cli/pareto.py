from __future__ import annotations

import enum
from typing import Annotated, Any

import typer

from hubdsl.cli import options
from hubdsl.cli import workers as team
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, print_json, reporting
from hubdsl.studies import api


class Method(enum.StrEnum):
    epsilon = "epsilon"
    weighted = "weighted"


class Compromise(enum.StrEnum):
    fuzzy = "fuzzy"
    ideal = "ideal"


def _no_front(status: str) -> dict[str, Any]:
    return {"status": status, "objectives": [], "front": [], "chosen": None}


def pareto(
    file: options.File,
    points: Annotated[
        int | None,
        typer.Option(
            min=2,
            metavar="N",
            help="For each objective after the first.  [default: 11 for two objectives, 5 for three, else 3]",
        ),
    ] = None,
    objectives: Annotated[
        str | None, typer.Option(metavar="A,B", help="Trade off only these of the model's objectives.")
    ] = None,
    method: Annotated[Method, typer.Option(help="Cap the later objectives, or weigh all.")] = Method.epsilon,
    compromise: Annotated[
        Compromise, typer.Option(help="The highest lowest grade, or the nearest to the ideal.")
    ] = Compromise.fuzzy,
    settings: options.Set = None,
    json: options.Json = False,
    out: team.Out = None,
    format: options.Format = options.TableFormat.csv,
    report: options.Report = None,
    solver: options.Solver = options.SolverName.auto,
    gap: options.Gap = 1e-4,
    time_limit: team.TimeLimit = None,
    no_windows: options.NoWindows = False,
    workers: team.Workers = None,
    scheduler: team.Scheduler = None,
    limit: options.Limit = None,
) -> None:
    """Trade the objectives off against each other, and choose a compromise.

    Example: hubdsl pareto site.hub --points 20 --out front
    """
    from hubdsl.output.saved_studies import front_document
    from hubdsl.output.studies import front_text
    from hubdsl.studies.values import split_list

    with reporting(json, _no_front):
        checkpoint = team.checkpoint_in(out, "front", format.value, report)
        hub = load_hub(file, settings, limit)
        with team.executor_at(scheduler, workers) as executor, showing_progress() as progress:
            front = api.pareto(
                hub,
                points,
                objectives=None if objectives is None else split_list(objectives),
                method=method.value,
                compromise=compromise.value,
                solver=solver.value,
                gap=gap,
                time_limit=time_limit,
                windows=not no_windows,
                workers=workers,
                executor=executor,
                checkpoint=checkpoint,
                progress=progress,
            )
        if not json:
            print(front_text(front), flush=True)
        team.save(front, out, format.value, report)
        if json:
            print_json(front_document(front), hub.diagnostics)

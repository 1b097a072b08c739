from __future__ import annotations

import enum
from typing import Annotated, Any

import typer

from hubdsl.cli import options
from hubdsl.cli.outputs import Outputs
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, reporting
from hubdsl.cli.workers import executor_at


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
    data: options.Data = None,
    variant: options.Variant = None,
    json: options.Json = False,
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
    """Trade the objectives off against each other, and choose a compromise.

    Example: hubdsl pareto site.hub --points 20 --out front
    """
    from hubdsl.output.studies import front_text
    from hubdsl.studies import api
    from hubdsl.studies.sweep_values import split_list

    outputs = Outputs(out, format.value, report, json)
    with reporting(json, _no_front):
        outputs.check("front")
        hub = load_hub(file, settings, data, limit, variant)
        outputs.check_fit(hub)
        with executor_at(scheduler, workers) as executor, showing_progress() as progress:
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
                checkpoint=outputs.checkpoint,
                progress=progress,
            )
        outputs.hand_over(front, front_text, hub.diagnostics)

from __future__ import annotations

import enum
from typing import Annotated, Any

import typer

from hubdsl import api
from hubdsl.cli import options
from hubdsl.cli.outputs import keeping
from hubdsl.cli.progress import showing_progress
from hubdsl.cli.shell import load_hub, print_json, reporting, show
from hubdsl.cli.streams import say
from hubdsl.diagnostics import UsageError, error, note
from hubdsl.model.hub import Hub
from hubdsl.solving.result import Result


class MatrixFormat(enum.StrEnum):
    text = "text"
    latex = "latex"


Format = Annotated[MatrixFormat, typer.Option("--format", case_sensitive=False, help="How to write it.")]
Symbols = Annotated[bool, typer.Option("--symbols", help="Name every gain η, even a constant one.")]
Linear = Annotated[bool, typer.Option("--linear", help="Show the linear form: the solver's balance rows.")]
Site = Annotated[str | None, typer.Option(metavar="NAME", help="One site; its links are inputs and outputs.")]
Solved = Annotated[bool, typer.Option("--solved", help="Solve the hub, and show numbers.")]
Step = Annotated[
    int | None,
    typer.Option(metavar="N", help="With --solved: this step, counted from 1. Text shows the first."),
]
Scenario = Annotated[str | None, typer.Option(metavar="NAME", help="This scenario, not the expected flows.")]
Period = Annotated[str | None, typer.Option(metavar="NAME", help="This investment period, not the mean.")]


def matrix(
    file: options.File,
    format_: Format = MatrixFormat.text,
    symbols: Symbols = False,
    linear: Linear = False,
    site: Site = None,
    solved: Solved = False,
    step: Step = None,
    scenario: Scenario = None,
    period: Period = None,
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    json: options.Json = False,
    solver: options.Solver = options.SolverName.auto,
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = None,
    no_windows: options.NoWindows = False,
    limit: options.Limit = None,
) -> None:
    """Show the coupling matrix, L = C·P − S·Ė, as formulas or in numbers.

    Example: hubdsl matrix site.hub --solved --step 18
    """
    from hubdsl.coupling_matrix.input_output import case_weights, coupling, step_indices
    from hubdsl.coupling_matrix.network import carriers_of
    from hubdsl.output.matrix import as_latex, as_text, sheet_document, sheets, solved_document
    from hubdsl.output.matrix.notation import LATEX, TEXT

    with reporting(json):
        _refuse_clashes({"--symbols": symbols, "--linear": linear, "--solved": solved}, step)
        notation, write = (LATEX, as_latex) if format_ == MatrixFormat.latex else (TEXT, as_text)
        hub = load_hub(file, settings, data, limit, variant)
        weights = case_weights(hub, scenario, period)
        if solved:
            carriers_of(hub, site), step_indices(hub, step)  # a mistake in either should not cost a solve
            result = _solve(hub, solver=solver.value, gap=gap, time_limit=time_limit, windows=not no_windows)
            shown = step if json else step or 1
            found = coupling(hub, result, site, scenario=scenario, period=period, step=shown)
            _remark(hub, result, is_mean=sum(weights > 0) > 1, is_first_of_many=shown != step)
            with keeping(result):
                if json:
                    steps = step_indices(hub, step) + 1
                    print_json(
                        {"status": result.status, "steps": steps, **solved_document(found)}, hub.diagnostics
                    )
                else:
                    title = f"in {hub.horizon.label((step or 1) - 1)}"
                    say(write(sheets.solved_sheet(found, title, notation)), end="")
            return
        if linear:
            sheet = sheets.linear_sheet(hub, site, weights, notation)
        else:
            sheet = sheets.symbolic_sheet(hub, site, weights, notation, symbols=symbols)
        if json:
            print_json({"status": "ok", **sheet_document(sheet)}, hub.diagnostics)
        else:
            say(write(sheet), end="")


def _refuse_clashes(forms: dict[str, bool], step: int | None) -> None:
    if len(given := [flag for flag, is_given in forms.items() if is_given]) > 1:
        raise UsageError(
            error(f"`{given[0]}` and `{given[1]}` ask for different forms", None, "give one of them")
        )
    if step is not None and not forms["--solved"]:
        raise UsageError(error("`--step` needs `--solved`", None, "the formulas hold in every step"))


def _solve(hub: Hub, **choices: Any) -> Result:
    with showing_progress(hub) as progress:
        return api.solve(hub, progress=progress, **choices)


def _remark(hub: Hub, result: Result, *, is_mean: bool, is_first_of_many: bool) -> None:
    remarks = {
        "the solver stopped early: this schedule is not proven optimal": result.status != "optimal",
        "these are the expected flows; `--scenario` and `--period` choose one case": is_mean,
        f"this is the first of {hub.horizon.steps} steps; `--step` chooses another, and `--json` gives all": (
            is_first_of_many and hub.horizon.steps > 1
        ),
    }
    show(note(message) for message, applies in remarks.items() if applies)

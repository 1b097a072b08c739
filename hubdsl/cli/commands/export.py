from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from hubdsl.cli import options
from hubdsl.cli.shell import load_hub, reporting, show
from hubdsl.cli.streams import remark, say
from hubdsl.diagnostics import UsageError, error, note
from hubdsl.paths import as_path

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", parser=as_path, help="The .lp or .mps file to write."),
]


def compile_(
    file: options.File,
    output: Output = None,
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    limit: options.Limit = None,
) -> None:
    """Write the model's program for any solver, or without -o say how large it is.

    Example: hubdsl compile site.hub -o site.lp
    """
    from hubdsl.compiler.build import compile_hub
    from hubdsl.solvers.explicit import explicit, explicit_shape
    from hubdsl.solving.export import write_program
    from hubdsl.solving.run import asking_for_limits, require_goals

    with reporting():
        if output and output.suffix.lower() not in (".lp", ".mps"):
            raise UsageError(
                error(f"cannot tell the format of {output}", None, "end the name in `.lp` or `.mps`")
            )
        hub = load_hub(file, settings, data, limit, variant)
        require_goals(hub)
        program = compile_hub(hub)
        with asking_for_limits(program):
            problem = explicit(program.problem) if output else explicit_shape(program.problem)
        size = (
            f"{problem.columns:,} variables ({problem.integer.sum():,} integer), {problem.rows:,} constraints"
        )
        if output is None:
            say(size)
            return
        maximize = hub.goals[0].sign < 0
        show(write_program(problem, output, program.column_names(), program.row_names(), maximize))
        if len(hub.goals) > 1:
            show([note(f"the file holds the first objective alone, `{hub.goals[0].objective.name}`")])
        if len(program.problem.squares):
            show([note("squares are written as tangents round the optimum; elsewhere they lie a little low")])
        remark(f"wrote {output}: {size}")

"""The command line: thin shells round the library. All printing is done in this package."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable

import typer

from hubdsl.cli import (
    check,
    data,
    example,
    export,
    fmt,
    graph,
    lsp,
    matrix,
    pareto,
    ranges,
    report,
    solve,
    sweep,
)

app = typer.Typer(
    name="hubdsl",
    help="Check, compile and solve energy hubs written in .hub files.",
    epilog="Start with: hubdsl example first && hubdsl solve first.hub",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
COMMANDS: dict[str, Callable[..., None]] = {
    "check": check.check,
    "solve": solve.solve,
    "pareto": pareto.pareto,
    "sweep": sweep.sweep,
    "ranges": ranges.ranges,
    "report": report.report,
    "graph": graph.graph,
    "matrix": matrix.matrix,
    "compile": export.compile_,
    "data": data.data,
    "fmt": fmt.fmt,
    "lsp": lsp.lsp,
    "example": example.example,
}
for _name, _command in COMMANDS.items():
    app.command(_name)(_command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"hubdsl {version('hubdsl')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Files and pipes get UTF-8 whatever the locale; a terminal gets what it can show.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        app(prog_name="hubdsl")
    except SystemExit as ending:
        from hubdsl.solve.interrupt import solver_left_running

        if solver_left_running():  # an ordinary exit would wait for it
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 0)
        raise

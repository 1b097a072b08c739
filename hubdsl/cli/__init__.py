"""The command line: thin shells round the library. All printing is done in this package."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand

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
from hubdsl.cli.shell import print_json
from hubdsl.cli.streams import say
from hubdsl.diagnostics import error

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


class _Command(TyperCommand):
    """Keeps the promise of `--json` when the flags themselves are wrong."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        wants_json = "--json" in args
        try:
            return super().parse_args(ctx, args)
        except Exception as failure:  # its class is click's or typer's own, by version
            if wants_json and hasattr(failure, "format_message"):
                print_json({"status": "error"}, [error(failure.format_message())])
            raise


for _name, _command in COMMANDS.items():
    # Left to itself, typer cuts the line short instead of wrapping it.
    app.command(_name, cls=_Command, short_help=(_command.__doc__ or "").partition(".\n")[0] + ".")(_command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        say(f"hubdsl {version('hubdsl')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    # Looking for garbage among the imported modules, now and again at exit, takes a quarter of a short run.
    gc.freeze()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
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

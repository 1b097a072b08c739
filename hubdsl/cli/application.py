"""The table of commands, and what holds for all of them when their flags are read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from hubdsl.cli.commands import (
    check,
    compare,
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
from hubdsl.cli.shell import print_json, reporting
from hubdsl.cli.streams import say
from hubdsl.diagnostics import error
from hubdsl.text import harmless


class _CommandGroup(TyperGroup):
    """Makes typer's own error messages safe for a terminal, since they quote the arguments."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _harmless_complaints():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _harmless_complaints():
            return super().invoke(ctx)


@contextmanager
def _harmless_complaints() -> Iterator[None]:
    try:
        yield
    except Exception as failure:  # its class is click's or typer's own, by version
        if hasattr(failure, "format_message"):
            message = harmless(failure.format_message())
            failure.format_message = lambda: message
        raise


app = typer.Typer(
    name="hubdsl",
    cls=_CommandGroup,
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
    "compare": compare.compare,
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
    """Prints a JSON document under `--json` even if the flags are wrong or a command's imports fail."""

    def invoke(self, ctx: Any) -> Any:
        with reporting(ctx.params.get("json", False)):
            return super().invoke(ctx)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        wants_json = "--json" in args
        try:
            return super().parse_args(ctx, args)
        except Exception as failure:  # its class is click's or typer's own, by version
            if wants_json and hasattr(failure, "format_message"):
                with reporting():
                    print_json({"status": "error"}, [error(failure.format_message())])
            raise


for _name, _command in COMMANDS.items():
    # Left to itself, typer cuts the line short instead of wrapping it.
    app.command(_name, cls=_Command, short_help=(_command.__doc__ or "").partition(".\n")[0] + ".")(_command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        with reporting():
            say(f"hubdsl {version('hubdsl')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass

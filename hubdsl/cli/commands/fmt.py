from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from hubdsl.cli import options
from hubdsl.cli.shell import reporting, show
from hubdsl.cli.streams import say
from hubdsl.diagnostics import ModelError

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help=".hub files, or folders of them.")]
Check = Annotated[bool, typer.Option("--check", help="Change nothing; exit with 1 if a file would change.")]


def fmt(files: Files, check: Check = False, limit: options.Limit = None) -> None:
    """Lay out .hub files in the one style, in place. A file with syntax errors is left as it is.

    Example: hubdsl fmt --check site.hub
    """
    from hubdsl.syntax.formatter.format import format_file

    has_failed = False
    with reporting():
        limits = options.limits_from(limit)
        for path in (
            p for given in files for p in (sorted(given.rglob("*.hub")) if given.is_dir() else [given])
        ):
            try:
                if format_file(path, check, limits):
                    say(f"{'would reformat' if check else 'reformatted'} {path}")
                    has_failed |= check
            except ModelError as failure:
                show(failure.diagnostics)
                has_failed = True
    if has_failed:
        raise typer.Exit(1)

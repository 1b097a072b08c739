from __future__ import annotations

import enum
from pathlib import Path
from typing import Annotated

import typer

from hubdsl.cli import options
from hubdsl.cli.shell import load_hub, reporting
from hubdsl.cli.streams import remark, say
from hubdsl.diagnostics import UsageError, error, listing
from hubdsl.files import write_text
from hubdsl.paths import as_path


class GraphFormat(enum.StrEnum):
    dot = "dot"
    mermaid = "mermaid"
    graphml = "graphml"
    svg = "svg"


_SUFFIXES = {f".{name}": name for name in GraphFormat} | {".gv": GraphFormat.dot, ".mmd": GraphFormat.mermaid}

Format = Annotated[
    GraphFormat | None,
    typer.Option("--format", case_sensitive=False, help="By default the suffix of -o tells, or else dot."),
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", parser=as_path, help="The file to write.")
]


def graph(
    file: options.File,
    format_: Format = None,
    output: Output = None,
    settings: options.Set = None,
    data: options.Data = None,
    variant: options.Variant = None,
    limit: options.Limit = None,
) -> None:
    """Draw the hub as SVG, or write its graph for Graphviz, Mermaid or a graph editor.

    Example: hubdsl graph site.hub -o site.svg
    """
    from hubdsl.output.graph import WRITERS

    with reporting():
        chosen = format_ or (_SUFFIXES.get(output.suffix.lower()) if output else GraphFormat.dot)
        if chosen is None:
            hint = f"end the name in {listing(_SUFFIXES, 'or')}, or give `--format`"
            raise UsageError(error(f"cannot tell the format of {output}", None, hint))
        if output and output.suffix.lower() == ".hub":
            raise UsageError(
                error(f"{output} is the name of a model", None, "write the graph to another file")
            )
        text = WRITERS[chosen](load_hub(file, settings, data, limit, variant))
        if output:
            write_text(output, text)
            remark(f"wrote {output}")
        else:
            say(text, end="")

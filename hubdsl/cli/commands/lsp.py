from __future__ import annotations

from typing import Annotated

import typer

Stdio = Annotated[bool, typer.Option("--stdio", hidden=True)]  # some editors always pass it


def lsp(stdio: Stdio = False) -> None:
    """Run the language server for an editor, on standard input and output.

    Example: hubdsl lsp
    """
    from hubdsl.lsp.server import server

    server.start_io()

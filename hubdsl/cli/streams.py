"""Writes to the standard streams. A reader that has gone, as `head` does, must not cost the files."""

import os
import sys
from typing import TextIO

import typer


def say(text: str, end: str = "\n") -> None:
    """A result, on standard output."""
    failure = _write(sys.stdout, text + end)
    if failure and not isinstance(failure, BrokenPipeError):
        remark(f"error: cannot write to standard output: {failure.strerror or failure}")
        raise typer.Exit(2)


def remark(text: str, end: str = "\n") -> None:
    """A diagnostic or progress, on standard error."""
    _write(sys.stderr, text + end)


def _write(stream: TextIO | None, text: str) -> OSError | None:
    if stream is None:  # closed before the start
        return None
    try:
        stream.write(text)
        stream.flush()
    except OSError as failure:
        with open(os.devnull, "wb") as nowhere:  # or Python fails again when it flushes at exit
            os.dup2(nowhere.fileno(), stream.fileno())
        return failure
    return None

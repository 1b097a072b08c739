"""Writes to the standard streams. All text passes here, so no user's escape code reaches a terminal.

A reader that has gone, as `head` does, must not cost the files.
"""

import os
import re
import sys
from contextlib import suppress
from typing import TextIO

from hubdsl.diagnostics import UsageError, error
from hubdsl.text import harmless


def say(text: str, end: str = "\n") -> None:
    """A result, on standard output."""
    failure = _write(sys.stdout, harmless(text) + end)
    if failure and not isinstance(failure, BrokenPipeError):
        raise UsageError(error(f"cannot write to standard output: {failure.strerror or failure}"))


def remark(text: str, end: str = "\n") -> None:
    """A diagnostic or progress, on standard error."""
    _write(sys.stderr, harmless(text) + end)


def remark_in_colour(text: str, pattern: str, colour: int) -> None:
    """On a terminal, what matches the pattern is bold and in this ANSI colour."""
    text = harmless(text)
    if sys.stderr and sys.stderr.isatty() and not os.environ.get("NO_COLOR"):
        text = re.sub(pattern, rf"\033[1;{colour}m\g<0>\033[0m", text, flags=re.MULTILINE)
    _write(sys.stderr, text + "\n")


def redraw(line: str) -> None:
    """Replace the terminal's current line on standard error."""
    _write(sys.stderr, f"\r{harmless(line)}\033[K")


def _write(stream: TextIO | None, text: str) -> OSError | None:
    if stream is None:  # closed before the start
        return None
    try:
        stream.write(text)
        stream.flush()
    except OSError as failure:
        # Or Python fails again when it flushes at exit.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return failure
    return None

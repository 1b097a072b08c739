"""Which runs are at work in a folder. Each holds a file open, which the system closes if the run dies."""

from __future__ import annotations

import secrets
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

_SUFFIX = ".running"


@contextmanager
def present(folder: Path, name: str) -> Iterator[None]:
    """A run goes on without its mark in a folder that cannot be written."""
    mark = folder / f"{name}-{secrets.token_hex(6)}{_SUFFIX}"
    try:
        with ExitStack() as held:
            with suppress(OSError):
                _lock(held.enter_context(mark.open("xb")))
            yield
    finally:
        with suppress(OSError):
            mark.unlink()


def at_work(folder: Path) -> list[str]:
    """The name of each run that is present. The marks of killed runs are cleared away."""
    names = []
    for mark in folder.glob(f"*{_SUFFIX}"):
        try:
            with mark.open("r+b") as stream:
                _lock(stream)
            mark.unlink()
        except FileNotFoundError:
            continue
        except OSError:
            names.append(mark.stem.rpartition("-")[0])
    return names


def _lock(stream: IO[bytes]) -> None:
    """Windows needs no lock, since it refuses to delete a file that is open."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)

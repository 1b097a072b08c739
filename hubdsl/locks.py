"""Locks between runs. The system frees one when its holder dies, which tells a live run from a killed one.

A lock's file is there only while it is held, so that a folder of results holds nothing else.
"""

from __future__ import annotations

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PATIENCE_SECONDS = 120.0  # far more than writing takes; a suspended run must not hold up another for ever
_POLL_SECONDS = 0.02


@contextmanager
def locked(path: Path, wait: bool = True) -> Iterator[bool]:
    """Hold the lock, or raise TimeoutError. It gives False on a file system that has no locks."""
    deadline = time.monotonic() + (PATIENCE_SECONDS if wait else 0.0)
    while (taken := _take(path)) is None:
        if time.monotonic() >= deadline:
            raise TimeoutError(errno.ETIMEDOUT, "another run is writing there")
        time.sleep(_POLL_SECONDS)
    descriptor, is_real = taken
    try:
        yield is_real
    finally:
        _release(path, descriptor)


def _take(path: Path) -> tuple[int, bool] | None:
    flags = os.O_CREAT | getattr(os, "O_NOFOLLOW", 0)
    try:
        descriptor = os.open(path, flags | os.O_RDWR, 0o666)
    except PermissionError:  # another user's file can still be locked
        descriptor = os.open(path, flags | os.O_RDONLY, 0o666)
    try:
        _lock(descriptor)
        if os.path.samestat(os.fstat(descriptor), os.stat(path)):  # or the last holder has removed the file
            return descriptor, True
    except (BlockingIOError, PermissionError, FileNotFoundError):
        pass
    except OSError:
        return descriptor, False
    os.close(descriptor)
    return None


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(path: Path, descriptor: int) -> None:
        os.close(descriptor)
        with suppress(OSError):  # it stays while another run has it open
            path.unlink()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(path: Path, descriptor: int) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)

"""Keep a C library's chatter off standard output."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_REDIRECTING = threading.Lock()


@contextmanager
def silenced_stdout() -> Iterator[None]:
    """Point file descriptor 1 at nothing. This holds for the whole process, so it should be brief."""
    flush_c_streams = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
    with _REDIRECTING:
        try:
            saved = os.dup(1)
        except OSError:  # a service may have no standard output
            yield
            return
        flush_c_streams(None)
        try:
            with open(os.devnull, "wb") as nothing:
                os.dup2(nothing.fileno(), 1)
            yield
        finally:
            flush_c_streams(None)
            os.dup2(saved, 1)
            os.close(saved)

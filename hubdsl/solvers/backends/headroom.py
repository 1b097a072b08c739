"""Ask for memory before a library does that would end the process for the lack of it."""

from __future__ import annotations

import contextlib
import ctypes
import mmap
import sys
from collections.abc import Callable
from functools import cache

THREAD_BYTES = 16 << 20  # a stack, and the libraries' thread-local data, without which glibc aborts


def require_headroom(size: int) -> None:
    """Raise MemoryError unless `size` more bytes can be had. No page is touched, so this costs nothing."""
    try:
        mmap.mmap(-1, max(size, 1)).close()
    except OSError:
        raise MemoryError from None


def prepare_thread() -> None:
    """glibc aborts if a thread's first C++ exception is `bad_alloc`, as it then has no room for its state."""
    if set_up := _exception_state():
        set_up()


@cache
def _exception_state() -> Callable[[], object] | None:
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            return ctypes.CDLL("libstdc++.so.6")["__cxa_get_globals"]
    return None

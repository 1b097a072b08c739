"""CBC and HiGHS write and read numbers as text in the host's locale, which may have a decimal comma."""

from __future__ import annotations

import ctypes
import locale
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_PER_THREAD = 1  # _ENABLE_PER_THREAD_LOCALE of Windows' C runtime


@contextmanager
def decimal_point() -> Iterator[None]:
    """Give this thread the C locale. The host's other threads keep theirs."""
    if locale.localeconv()["decimal_point"] == ".":
        yield
    elif sys.platform == "win32":
        configure = ctypes.CDLL("ucrtbase")._configthreadlocale
        mode, before = configure(_PER_THREAD), locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        try:
            yield
        finally:
            locale.setlocale(locale.LC_NUMERIC, before)
            configure(mode)
    else:
        libc = ctypes.CDLL(None)
        libc.newlocale.restype = libc.uselocale.restype = ctypes.c_void_p
        plain = ctypes.c_void_p(libc.newlocale(0, b"C", None))
        if not plain:
            raise MemoryError
        previous = ctypes.c_void_p(libc.uselocale(plain))
        try:
            yield
        finally:
            libc.uselocale(previous)
            libc.freelocale(plain)

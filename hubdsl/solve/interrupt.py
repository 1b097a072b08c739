"""Ctrl-C ends the search, not the program."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from hubdsl.solve.outcome import Control


@contextmanager
def interruptible(control: Control) -> Iterator[None]:
    """The first SIGINT sets `control.interrupt` and a second raises KeyboardInterrupt.

    Nothing changes outside the main thread, or where the caller handles or ignores the signal itself.
    """

    def on_signal(number: int, frame: FrameType | None) -> None:
        if control.interrupt.is_set():
            raise KeyboardInterrupt
        control.interrupt.set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, on_signal)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)

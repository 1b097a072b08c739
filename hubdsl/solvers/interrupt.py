"""Ctrl-C and time limits end the search, not the program."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

import attrs

from hubdsl.solvers.outcome import Control

_THREAD_NAME = "hubdsl solver"
_POLL_SECONDS = 0.05  # Ctrl-C feels immediate
_ECHO_SECONDS = 0.3  # under a wrapper that forwards signals, one Ctrl-C arrives twice
_SECONDS_TO_STOP = 1.0  # the wait for a stopped solver that has no solution
_SECONDS_TO_HAND_OVER = 10.0  # the wait for one that has
_SECONDS_TO_FINISH = 3.0  # enough for one more LP


@contextmanager
def interruptible(control: Control) -> Iterator[None]:
    """The first SIGINT sets `control.interrupt` and a second raises KeyboardInterrupt.

    Nothing changes outside the main thread, or where the caller handles or ignores the signal itself.
    """
    pressed = -math.inf

    def on_signal(number: int, frame: FrameType | None) -> None:
        nonlocal pressed
        if time.monotonic() < pressed + _ECHO_SECONDS:
            return
        if control.interrupt.is_set():
            raise KeyboardInterrupt
        pressed = time.monotonic()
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


def reclaim_ctrl_c() -> None:
    """Put Python's handler back: CBC installs its own for each LP that it solves from scratch."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)


def supervise(
    work: Callable[[], object], control: Control, stop: Callable[[], bool], tick: Callable[[], None]
) -> bool:
    """Run a solver's `work` in a thread, so that this one can hear signals and watch the clock.

    `stop` asks the solver to end, and says whether it holds a solution that is worth waiting for. Neither
    solver listens in its root LP: one that does not answer is left to end by itself, and the result is False.
    """
    finished = threading.Event()
    failures: list[Exception] = []

    def run() -> None:
        try:
            work()
        except Exception as failure:
            failures.append(failure)
        finally:
            finished.set()

    # Not a daemon: tearing the interpreter down under a running solver can crash it.
    threading.Thread(target=run, name=_THREAD_NAME, daemon=False).start()
    try:
        while control.seconds_left() and not finished.wait(min(_POLL_SECONDS, control.seconds_left())):
            tick()
    finally:
        worth_waiting = not finished.is_set() and stop()
    polls = round((_SECONDS_TO_HAND_OVER if worth_waiting else _SECONDS_TO_STOP) / _POLL_SECONDS)
    if not any(finished.wait(_POLL_SECONDS) for _ in range(polls)):  # on Windows a wait hears no Ctrl-C
        return False
    if failures:
        raise failures[0]
    return True


def solver_left_running() -> bool:
    """Whether an ordinary exit would have to wait for a solver that did not answer."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def with_time_to_finish(control: Control) -> Control:
    """A few seconds beyond the limit or Ctrl-C, in which to turn the best solution into an answer."""
    if control.seconds_left() > _SECONDS_TO_FINISH:
        return control
    return attrs.evolve(control, deadline=time.monotonic() + _SECONDS_TO_FINISH, interrupt=threading.Event())

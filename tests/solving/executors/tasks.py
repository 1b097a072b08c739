"""Tasks for other processes, which must be able to import them."""

import os
import signal
import time

import hubdsl
from hubdsl.diagnostics import error


def wait_for(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition() and time.monotonic() < end:
        time.sleep(0.02)
    return condition()


def meet(shared, item, control):
    """The parent goes on only once another process has taken an item."""
    folder, parent, dies = shared
    if os.getpid() == parent:
        assert wait_for((folder / "met").exists)
    else:
        (folder / "met").touch()
        if dies:
            os._exit(1)
    yield item, os.getpid()


def refuse_elsewhere(shared, item, control):
    for _, process in meet(shared, item, control):
        if process != shared[1]:
            raise hubdsl.ModelError(error("refused"))
        yield item


def starve_elsewhere(shared, item, control):
    """Another process runs out of memory, or is killed as if it had."""
    folder, parent, is_killed = shared
    for _, process in meet((folder, parent, False), item, control):
        if process != parent:
            if is_killed:
                os.kill(process, signal.SIGKILL)
            raise MemoryError
        yield item


def standing():
    return os.path.samestat(os.fstat(0), os.stat(os.devnull)), signal.getsignal(signal.SIGINT)

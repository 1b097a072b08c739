"""An executor of one fresh Python process, which ends with its parent.

multiprocessing would fork, which hangs CBC, or run the caller's script once more in each worker.
"""

from __future__ import annotations

import contextlib
import functools
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from typing import IO, Any

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

interrupted = threading.Event()  # in a spawned process: its parent has had a Ctrl-C


class SpawnedProcess(ThreadPoolExecutor):
    """Its thread hands one call at a time to the process. A call that raises ends the process."""

    def __init__(self) -> None:
        if getattr(sys, "frozen", False) or "python" not in os.path.basename(sys.executable or "").lower():
            raise OSError("this program is no Python interpreter")
        super().__init__(1, "hubdsl process")
        self._writing = threading.Lock()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ONE_THREAD},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, (function, args, kwargs))

    def interrupt(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            self._send(None)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures` the running call is ended too."""
        if cancel_futures:
            self._process.kill()
        super().shutdown(wait=True, cancel_futures=cancel_futures)
        with contextlib.suppress(OSError), self._process:
            self._process.kill()

    def _send(self, message: object) -> None:
        assert self._process.stdin
        with self._writing:
            _write(self._process.stdin, message)

    def _call(self, call: object) -> Any:
        assert self._process.stdout
        try:
            self._send(call)
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as failure:
            raise BrokenExecutor("a worker process has ended") from failure


@functools.cache
def _stand_in(process_id: int) -> SpawnedProcess:
    return SpawnedProcess()


def call_afresh(function: Callable[..., Any], *args: Any) -> Any:
    """For a forked worker: the call is made in a spawned process, which lives as long as the worker."""
    return _stand_in(os.getpid())._call((function, args, {}))


def _write(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def serve() -> None:
    """The life of the spawned process."""
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not get between the replies

    def listen() -> None:
        try:
            while True:
                if call := pickle.load(sys.stdin.buffer):
                    calls.put(call)
                else:
                    interrupted.set()
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            function, args, kwargs = calls.get()
            _write(replies, function(*args, **kwargs))
    finally:
        os._exit(1)

"""An executor of one fresh Python process, which ends with its parent.

multiprocessing would fork, which hangs CBC, or run the caller's script once more in each worker.
"""

from __future__ import annotations

import contextlib
import functools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from typing import IO, Any

from hubdsl.diagnostics import OutOfMemoryError

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has this name on Windows alone
_OUT_OF_MEMORY = 12  # the exit status of a process that could not take a call or reply to it
_KILLED = -9  # by SIGKILL, which is how a system that lacks memory ends a process
_SECONDS_TO_EXIT = 1.0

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
            **_out_of_reach_of_ctrl_c(),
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
        with self._writing, contextlib.suppress(OSError), self._process:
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
            raise BrokenExecutor(f"a worker process {self._fate()}") from failure

    def _fate(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_EXIT)
        status = self._process.returncode
        known = {
            None: "stopped answering",
            _KILLED: "was killed, probably for lack of memory",
            _OUT_OF_MEMORY: "ran out of memory",
        }
        return known.get(status, f"ended with status {status}")


def _out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """The terminal sends it to a whole group of processes, and it is for the parent to act on."""
    if sys.platform == "win32":
        return {"creationflags": _CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


@functools.cache
def _stand_in(process_id: int) -> SpawnedProcess:
    return SpawnedProcess()


def call_afresh(function: Callable[..., Any], *args: Any) -> Any:
    """For a forked worker: the call is made in a spawned process, which lives as long as the worker."""
    return _stand_in(os.getpid())._call((function, args, {}))


def _write(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes off the standard streams, where the solvers' libraries would meet them.

    What a solver prints must not get between the replies. And on Windows a library that is being loaded
    inspects the standard input, which blocks for as long as another thread waits to read from it.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
    return requests, replies


@contextlib.contextmanager
def _then_exit() -> Iterator[None]:
    try:
        with OutOfMemoryError.guard():
            yield
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    finally:
        os._exit(1)


def serve() -> None:
    """The life of the spawned process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    requests, replies = _take_pipes()

    def listen() -> None:
        with _then_exit():
            while True:
                if call := pickle.load(requests):
                    calls.put(call)
                else:
                    interrupted.set()

    with _then_exit():
        threading.Thread(target=listen, daemon=True).start()
        while True:
            function, args, kwargs = calls.get()
            _write(replies, function(*args, **kwargs))

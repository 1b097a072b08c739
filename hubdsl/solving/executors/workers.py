"""Runs a study's tasks: here and in spawned processes, or on the caller's executor.

A task depends on nothing but its arguments, so the answer is the same wherever it runs.
"""

from __future__ import annotations

import functools
import logging
import pickle
import secrets
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from numbers import Integral
from typing import Any

import attrs

from hubdsl.diagnostics import HubError, OutOfMemoryError, UsageError, error
from hubdsl.solvers.outcome import Control, cores
from hubdsl.solving.executors import spawned
from hubdsl.solving.executors.cluster import hosts_of
from hubdsl.solving.settings import shown
from hubdsl.solving.time_shares import LEAST_FOR_A_POINT, Share
from hubdsl.text import printable

# work(shared, item, control) gives its results one by one, so that each can be saved when it is there.
Work = Callable[[Any, Any, Control], Iterable[Any]]

_SECONDS_ALONE = 0.4  # work that is done by then is not worth the start of a process
_SECONDS_TO_RETURN = 4.0  # after the time limit
_SECONDS_AFTER_CTRL_C = 1.0  # on an executor, whose other processes do not hear it
_POLL_SECONDS = 0.05
_BYTES_UNDER_WAY = 500_000_000
_KILLED_WORKER = ("BrokenProcessPool", "KilledWorker")  # what the standard library and dask raise

# By batch, so that Ctrl-C reaches the tasks that an executor runs in threads of this process.
_interrupts = weakref.WeakValueDictionary[str, threading.Event]()


def warn(message: str) -> None:
    """Of trouble that a study outlives. It is logged, since a Python warning can be made to raise."""
    logging.getLogger("hubdsl").warning("warning: %s", printable(message))


@functools.cache
def version() -> str:
    from importlib import metadata

    try:
        return metadata.version("hubdsl")
    except metadata.PackageNotFoundError:
        return "unknown"


@attrs.define(eq=False, slots=False)
class _Batch:
    work: Work
    shared: Any
    waiting: deque[Any]
    take: Callable[[Any], None]
    control: Control
    away: int = 0  # items that a spawned process is working on
    failure: BaseException | None = None

    @functools.cached_property
    def packed(self) -> bytes:
        control = self.control
        settings = {name: getattr(control, name) for name in ("solver", "gap", "windows", "threads")}
        ends = time.time() + control.deadline - time.monotonic()  # other machines share only this clock
        name = secrets.token_hex(8)
        _interrupts[name] = control.interrupt
        return pickle.dumps((self.work, self.shared, settings, ends, name), pickle.HIGHEST_PROTOCOL)

    @property
    def goes_on(self) -> bool:
        return bool(self.waiting and self.failure is None and self.control.seconds_left())

    def receive(self, reply: bytes) -> None:
        results, failure = pickle.loads(reply)
        for result in results:
            self.take(result)
        if failure is not None:
            raise failure


def run_packed(wanted_version: str, batch: bytes, item: bytes) -> bytes:
    """What a worker is asked to do. It needs no file: the model and its data are in `batch`."""
    results: list[Any] = []
    try:
        if version() != wanted_version:
            raise UsageError(error(f"a worker has hubdsl {version()}, but this is hubdsl {wanted_version}"))
        with OutOfMemoryError.guard():
            work, shared, settings, ends, name = pickle.loads(batch)
            deadline = time.monotonic() + ends - time.time()
            stop = _interrupts.get(name, spawned.interrupted)
            control = Control(**settings, deadline=deadline, interrupt=stop)
            if control.seconds_left():
                results.extend(work(shared, pickle.loads(item), control))
    except Exception as failure:
        return pickle.dumps((results, failure))
    return pickle.dumps((results, None), pickle.HIGHEST_PROTOCOL)


class Workers:
    """Without an executor this process is the first worker, and the others start once the work lasts."""

    def __init__(
        self,
        control: Control,
        count: int | None = None,
        executor: futures.Executor | None = None,
        *,
        alone: bool = False,
    ) -> None:
        """`alone` is for work inside a task, which starts no processes of its own."""
        if count is not None and (isinstance(count, bool) or not isinstance(count, Integral) or count < 1):
            raise UsageError(
                error(f"the number of workers must be a whole number from 1, not {shown(count)}")
            )
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise UsageError(error("`executor` must be a `concurrent.futures.Executor`"))
        if executor is not None and count is not None:
            raise UsageError(error("give a number of workers, or an executor or scheduler, but not both"))
        self._cores, self._executor = int(count or control.threads or cores()), executor
        self._count = 1 if alone else self._cores
        self.control = attrs.evolve(control, threads=self._cores, hosts=hosts_of(executor))
        self._changed = threading.Condition()
        self._batch: _Batch | None = None
        self._helpers: list[threading.Thread] = []
        self._processes: list[spawned.SpawnedProcess] = []
        self._is_closed = False
        self._began = time.monotonic()

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        for process in self._processes:
            process.shutdown(cancel_futures=True)
        for helper in self._helpers:
            helper.join()

    def share(self, searches: int, last: float = 0.0) -> float:
        """The seconds for each of so many searches: at least twice the `last` share, which was too small."""
        return self._share_of(searches, max(2 * last, LEAST_FOR_A_POINT)).seconds(self.control)

    def shares(self, searches: int, last: float = 0.0, least: float = LEAST_FOR_A_POINT) -> list[Share]:
        """For searches in their order."""
        return [self._share_of(left, max(2 * last, least)) for left in range(searches, 0, -1)]

    def _share_of(self, searches: int, least: float) -> Share:
        return Share(min(1.0, self._count / max(searches, 1)), least)

    @contextmanager
    def resuming(self) -> Iterator[None]:
        """However long it takes to read the saved points, half of the time stays for new ones."""
        half = self.control.seconds_left() / 2
        yield
        deadline = max(self.control.deadline, time.monotonic() + half)
        self.control = attrs.evolve(self.control, deadline=deadline)

    def run(self, work: Work, shared: Any, items: Sequence[Any], take: Callable[[Any], None]) -> None:
        """`take` gets the results in any order, one at a time. Some are missing if the time runs out."""
        threads = 1 if self._executor else self._cores // max(1, min(self._count, len(items)))
        batch = _Batch(work, shared, deque(items), take, attrs.evolve(self.control, threads=threads))
        if self._executor:
            _run_on(self._executor, batch)
            return
        with self._changed:
            self._batch = batch
            for _ in range(min(self._count, len(items)) - 1 - len(self._helpers)):
                helper = threading.Thread(target=self._help, name="hubdsl helper", daemon=True)
                with suppress(RuntimeError):  # no memory for a thread
                    helper.start()
                    self._helpers.append(helper)
            self._changed.notify_all()
        try:
            while self._work_here(batch):
                pass
        finally:
            with self._changed:
                self._batch = None
        if batch.failure:
            raise batch.failure

    def _work_here(self, batch: _Batch) -> bool:
        with self._changed:
            while batch.away and not batch.goes_on and not batch.failure and batch.control.seconds_left():
                self._changed.wait(_POLL_SECONDS)
            if not batch.goes_on:
                self._collect(batch)
                return False
            item = batch.waiting.popleft()
        for result in batch.work(batch.shared, item, attrs.evolve(batch.control, progress=None)):
            with self._changed:
                batch.take(result)
        return True

    def _collect(self, batch: _Batch) -> None:
        """When the time is up, the others get a moment to hand in what they have."""
        if batch.away and not batch.failure:
            if batch.control.interrupt.is_set():
                for process in self._processes:
                    process.interrupt()
            for _ in range(round(_SECONDS_TO_RETURN / _POLL_SECONDS)):  # on Windows a wait hears no Ctrl-C
                self._changed.wait_for(lambda: not batch.away, _POLL_SECONDS)

    def _has_work(self) -> bool:
        """Wait for an item; False once the study is over."""
        self._changed.wait_for(lambda: self._is_closed or (self._batch and self._batch.goes_on))
        return not self._is_closed

    def _help(self) -> None:
        """If its process cannot start or is lost, the other workers do its share."""
        try:
            with self._changed:
                patience = self._began + _SECONDS_ALONE - time.monotonic()
                self._changed.wait_for(lambda: self._is_closed, patience)
                if not self._has_work():
                    return
                process = spawned.SpawnedProcess()
                self._processes.append(process)
            try:
                process.submit(_get_ready).result()
                while self._feed(process):
                    pass
            finally:
                process.shutdown(cancel_futures=True)  # the others may need its memory
        except Exception as loss:
            self._tell(loss)

    def _tell(self, loss: Exception) -> None:
        if isinstance(loss, futures.BrokenExecutor | MemoryError) and not self._is_closed:
            fate = "a worker process ran out of memory" if isinstance(loss, MemoryError) else loss
            warn(f"{fate}; the other workers do its share")

    def _feed(self, process: futures.Executor) -> bool:
        with self._changed:
            if not self._has_work():
                return False
            batch = self._batch
            assert batch
            item = batch.waiting.popleft()
            batch.away += 1
        try:
            reply = process.submit(run_packed, version(), batch.packed, pickle.dumps(item)).result()
            with self._changed:
                if batch is self._batch:
                    _receive_unless_out_of_memory(batch, reply)
        except Exception as loss:
            self._tell(loss)
            with self._changed:
                batch.waiting.appendleft(item)
            return False
        finally:
            with self._changed:
                batch.away -= 1
                self._changed.notify_all()
        return True


def _receive_unless_out_of_memory(batch: _Batch, reply: bytes) -> None:
    """Any other failure is the task's own, and would recur on another worker."""
    try:
        batch.receive(reply)
    except MemoryError:
        raise
    except Exception as failure:
        batch.failure = failure


def _get_ready() -> None:
    """A process takes no item before it has imported hubdsl: another worker may be free sooner."""
    version()


def _run_on(executor: futures.Executor, batch: _Batch) -> None:
    control, running = batch.control, set[futures.Future[bytes]]()
    context = getattr(executor, "_mp_context", None)  # a ProcessPoolExecutor forks by default
    is_forking = context is not None and context.get_start_method() == "fork"
    call: tuple[Any, ...] = (spawned.call_afresh, run_packed) if is_forking else (run_packed,)

    last_call = control.deadline + _SECONDS_TO_RETURN
    try:
        while batch.goes_on or (running and time.monotonic() < last_call):
            if not control.seconds_left():
                running = {future for future in running if not future.cancel()}
                if control.interrupt.is_set():
                    last_call = min(last_call, time.monotonic() + _SECONDS_AFTER_CTRL_C)
            try:
                room = min(max(_BYTES_UNDER_WAY // len(batch.packed), 16), 1000)
                while batch.goes_on and len(running) < room:
                    item = pickle.dumps(batch.waiting.popleft())
                    running.add(executor.submit(*call, version(), batch.packed, item))
            except Exception as failure:
                raise _lost(failure) from failure
            done, running = futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED)
            for future in sorted(done, key=_is_lost):
                if _is_lost(future):
                    raise _lost(futures.CancelledError() if future.cancelled() else future.exception())
                batch.receive(future.result())
    finally:
        for future in running:
            future.cancel()


def _is_lost(future: futures.Future[bytes]) -> bool:
    return future.cancelled() or future.exception() is not None


def _lost(failure: BaseException | None) -> HubError:
    reason = f"{type(failure).__name__}: {failure}".partition("\n")[0][:300].rstrip(": ")
    if isinstance(failure, MemoryError) or type(failure).__name__ in _KILLED_WORKER or "of memory" in reason:
        fate = (
            "ran out of memory" if isinstance(failure, MemoryError) else "died, probably for lack of memory"
        )
        hint = "give each worker more memory, or use fewer of them"
        return OutOfMemoryError(error(f"the workers could not do a task: one {fate} ({reason})", None, hint))
    hint = "the scheduler and its workers must keep running, with enough memory and this version of hubdsl"
    return HubError(error(f"the workers could not do a task ({reason})", None, hint))

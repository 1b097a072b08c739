"""An executor on a dask.distributed cluster."""

from __future__ import annotations

import functools
import logging
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

from hubdsl.diagnostics import Diagnostic, UsageError, error, note

_SECONDS_TO_CONNECT = 10.0


@contextmanager
def cluster(address: str, say: Callable[[Diagnostic], None]) -> Iterator[Executor]:
    """The scheduler hands the tasks of a lost worker to the others."""
    try:
        import distributed
    except ImportError:
        hint = "install it with `pip install 'hubdsl[cluster]'`"
        raise UsageError(error("`--scheduler` needs the package dask.distributed", None, hint)) from None
    hint = "start one with `dask scheduler`, and give the address that it prints: tcp://HOST:8786"
    if not address.strip():  # dask would start a cluster of its own
        raise UsageError(error("the scheduler's address is empty", None, hint))
    with _quietly():
        try:
            client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except Exception as failure:  # which kind depends on the protocol
            reason = str(failure).partition("\n")[0] or type(failure).__name__
            raise UsageError(error(f"cannot reach a scheduler at {address}: {reason}", None, hint)) from None
        try:
            if not client.nthreads():
                say(note("the scheduler has no workers yet", None, f"start one: dask worker {address}"))
            yield client.get_executor(pure=False)
        finally:
            with suppress(Exception):  # the scheduler may be gone
                client.close(timeout=2)


def hosts_of(executor: Executor | None) -> Callable[[], list[Executor]] | None:
    """For dask's executor, a way to get one executor for each thread of each worker that is there.

    A host's tasks stay with its worker for as long as that lives.
    """
    # Dask's executor has no public way back to its client.
    client = (
        getattr(executor, "_client", None) if type(executor).__module__.startswith("distributed.") else None
    )
    if client is None:
        return None

    def hosts() -> list[Executor]:
        try:
            threads = sorted(client.nthreads().items())
        except Exception:  # the scheduler is gone
            return []
        pinned = functools.partial(client.get_executor, pure=False, allow_other_workers=True)
        return [pinned(workers=[address]) for address, count in threads for _ in range(count)]

    return hosts


@contextmanager
def _quietly() -> Iterator[None]:
    """dask logs a traceback for each lost connection; what matters of it arrives as an error."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    loggers.append(logging.getLogger("tornado.application"))
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)

"""Where a command's work runs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from hubdsl.cli.shell import show
from hubdsl.diagnostics import UsageError, error

if TYPE_CHECKING:
    from concurrent.futures import Executor


@contextmanager
def executor_at(scheduler: str | None, workers: int | None = None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    if workers is not None:
        raise UsageError(error("give `--workers` or `--scheduler`, but not both"))
    from hubdsl.solving.executors.cluster import cluster

    with cluster(scheduler, lambda diagnostic: show([diagnostic])) as executor:
        yield executor

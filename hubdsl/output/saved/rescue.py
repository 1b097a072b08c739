"""Keeps a solve whose outputs could not be written, in the first place that takes it."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from hubdsl.diagnostics import HubError, OutOfMemoryError
from hubdsl.output.saved.folder import result_files
from hubdsl.output.saved.manifest import write_folder
from hubdsl.output.saved.studies import Study, study_files
from hubdsl.solving.result import Result


def rescue(subject: Result | Study, near: Path | None) -> Path | None:
    """Saves the solve in a new folder, if possible beside `near`; without tables if room is short."""
    for format in ("csv", None):
        for place in _places(near):
            with (
                contextlib.suppress(OSError, HubError),
                OutOfMemoryError.guard(),
                _new_folder(place) as folder,
            ):
                files = (
                    result_files(subject, format)
                    if isinstance(subject, Result)
                    else study_files(subject, format)
                )
                write_folder(folder, files)
                return folder
    return None


def _places(near: Path | None) -> Iterator[Path | None]:
    """The folders to try, in order. None stands for that of temporary files."""
    if near is not None:
        yield near.parent
    yield Path()
    yield None
    if os.path.isabs(home := os.path.expanduser("~")):
        yield Path(home)


@contextlib.contextmanager
def _new_folder(place: Path | None) -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="hubdsl-rescued-", dir=place)).absolute()
    try:
        yield folder
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise

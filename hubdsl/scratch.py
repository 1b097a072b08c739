"""Hidden folders in which outputs are completed, and the clearing of those that a killed run has left."""

from __future__ import annotations

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hubdsl.locks import locked

_NAME = re.compile(r"(\.hubdsl-writing-[0-9a-f]{16})(\.lock)?")
_CROWD = 500  # files; listing more for each of a study's checkpoints would take quadratic time
_crowded: set[Path] = set()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """An empty folder in `parent`. The lock beside it is held for as long as the folder is in use."""
    clear_abandoned(parent)
    folder = parent / f".hubdsl-writing-{secrets.token_hex(8)}"
    with locked(_lock_of(folder)):
        try:
            folder.mkdir()
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def clear_abandoned(parent: Path) -> None:
    """Remove the scratch folders whose lock nobody holds. A crowded folder is searched once a process."""
    if parent in _crowded:
        return
    try:
        names = os.listdir(parent)
    except OSError:
        return
    if len(names) > _CROWD:
        _crowded.add(parent)
    for folder in {parent / found[1] for found in map(_NAME.fullmatch, names) if found}:
        with suppress(OSError), locked(_lock_of(folder), wait=False) as is_abandoned:
            if is_abandoned:
                shutil.rmtree(folder)


def _lock_of(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.lock")

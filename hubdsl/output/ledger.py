"""Writes a set of files into a folder, in place of the set from the run before and of nothing else.

A hidden ledger holds a digest of each file written, so a user's file, or one that they edited, is known.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from hubdsl.diagnostics import UsageError, error
from hubdsl.files import write_text
from hubdsl.output.tables import Writer
from hubdsl.paths import as_path, check_writable

LEDGER = ".hubdsl-files.json"
Digests = dict[str, list[str]]  # two for a file while it is being replaced


def check_folder(folder: str | os.PathLike[str], names: Iterable[str] = ()) -> None:
    """Raise now what `write_folder` would raise after a long solve. Nothing is written."""
    with _explaining(folder):
        root = as_path(folder)
        check_writable(root)
        known = _read_ledger(root)
        for name in dict.fromkeys([*names, *known]):
            path = root / name
            if os.path.lexists(path) and not _is_ours(root, name, known):
                fault = "was changed after hubdsl wrote it" if name in known else "was not written by hubdsl"
                hint = "nothing was written; move that file away, or choose another folder"
                raise UsageError(error(f"{path} is in the way, and {fault}", None, hint))


def write_folder(folder: str | os.PathLike[str], files: Mapping[str, Writer]) -> None:
    """No file changes until all are complete. Names may hold sub-folders, as in `points/1/series.csv`."""
    check_folder(folder, files)
    root = as_path(folder)
    with _explaining(folder):
        root.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=root) as scratch:
            for name, write in files.items():
                Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                write(Path(scratch, name))
            old, new = _read_ledger(root), {name: [_digest(Path(scratch, name))] for name in files}
            both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
            write_text(root / LEDGER, json.dumps(both))
            # The old files go first, so that a crash may leave too few, but never a mixture of two runs.
            for name in old:
                _remove(root, name)
            for name in new:
                (root / name).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, name).replace(root / name)
            write_text(root / LEDGER, json.dumps(new))


@contextlib.contextmanager
def _explaining(folder: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as failure:
        raise UsageError(error(f"cannot write into {folder}: {failure.strerror or failure}")) from None


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_ours(root: Path, name: str, known: Digests) -> bool:
    path = root / name
    return name in known and path.is_file() and not path.is_symlink() and _digest(path) in known[name]


def _read_ledger(root: Path) -> Digests:
    """A damaged ledger vouches for nothing, and none vouches for a file outside its folder."""
    try:
        entries = json.loads((root / LEDGER).read_bytes())
        return {
            name: list(digests)
            for name, digests in entries.items()
            if root.resolve() in (root / name).resolve().parents
        }
    except (OSError, ValueError, TypeError, AttributeError, RuntimeError):
        return {}


def _remove(root: Path, name: str) -> None:
    (root / name).unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # a sub-folder goes once it is empty
        for parent in Path(name).parents[:-1]:
            (root / parent).rmdir()

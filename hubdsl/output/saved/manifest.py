"""Writes a set of files into a folder, in place of the set from the run before and of nothing else.

A hidden manifest holds a digest of each file written, so a user's file, or one that they edited, is known.
Runs complete their files side by side, and take turns to put them in place.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from hubdsl.diagnostics import UsageError, error
from hubdsl.files import write_text
from hubdsl.locks import locked
from hubdsl.output.tables import Writer
from hubdsl.paths import as_path, check_movable, check_writable
from hubdsl.scratch import scratch_folder

MANIFEST = ".hubdsl-files.json"
_LOCK = ".hubdsl-files.lock"
Digests = dict[str, list[str]]  # two for a file while it is being replaced


def check_folder(folder: str | os.PathLike[str], names: Iterable[str] = ()) -> None:
    """Raise now what `write_folder` would raise after a long solve. Nothing is written."""
    with _explaining(folder):
        root = as_path(folder)
        check_writable(root)
        if root.is_dir():
            with locked(root / _LOCK):
                _check_replaceable(root, names, _read_manifest(root))


def write_folder(folder: str | os.PathLike[str], files: Mapping[str, Writer]) -> None:
    """All files change or none. Names may hold sub-folders, as in `points/1/series.csv`.

    The last file is the first to go and the last to come, so a folder that holds it is complete.
    """
    root = as_path(folder)
    with _explaining(folder):
        check_writable(root)
        root.mkdir(parents=True, exist_ok=True)
        with scratch_folder(root) as scratch:
            new = {}
            for number, (name, write) in enumerate(files.items()):
                write(scratch / str(number))
                new[name] = [_digest(scratch / str(number))]
            with locked(root / _LOCK):
                _exchange(root, scratch, new)


def _check_replaceable(root: Path, names: Iterable[str], known: Digests) -> None:
    for name in dict.fromkeys([*names, *known]):
        path = root / name
        if not os.path.lexists(path):
            continue
        if not _is_ours(root, name, known):
            fault = "was changed after hubdsl wrote it" if name in known else "was not written by hubdsl"
            hint = "nothing was written there; move that file away, or choose another folder"
            raise UsageError(error(f"{path} is in the way, and {fault}", None, hint))
        check_movable(path)


def _exchange(root: Path, scratch: Path, new: Digests) -> None:
    """The old files leave before the new ones come: a kill may leave too few, but never a mixture."""
    old = _read_manifest(root)
    _check_replaceable(root, new, old)
    present = [name for name in reversed(old) if (root / name).exists()]
    moves = [(root / name, scratch / f"old-{number}") for number, name in enumerate(present)]
    moves += [(scratch / str(number), root / name) for number, name in enumerate(new)]
    # Written first, so that a full disk is met before anything has moved.
    (scratch / MANIFEST).write_text(json.dumps(new), encoding="ascii")
    both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
    write_text(root / MANIFEST, json.dumps(both))
    try:
        _move_all([*moves, (scratch / MANIFEST, root / MANIFEST)])
    finally:
        _prune(root, both)


def _move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """After a failure or Ctrl-C, what has moved goes back."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
    except BaseException:
        with contextlib.suppress(OSError):  # going on past a file that will not go back would mix the runs
            for source, target in reversed(begun):
                if not source.exists():
                    target.replace(source)
        raise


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


def _read_manifest(root: Path) -> Digests:
    """The files that the last run wrote inside the folder; none if the manifest is damaged."""
    try:
        entries = json.loads((root / MANIFEST).read_bytes())
        return {
            name: list(digests)
            for name, digests in entries.items()
            if root.resolve() in (root / name).resolve().parents
        }
    except (OSError, ValueError, TypeError, AttributeError, RuntimeError):
        return {}


def _prune(root: Path, names: Iterable[str]) -> None:
    """Removes empty sub-folders."""
    for parent in sorted({parent for name in names for parent in Path(name).parents[:-1]}, reverse=True):
        with contextlib.suppress(OSError):
            (root / parent).rmdir()

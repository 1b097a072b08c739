"""File names as callers and models give them."""

import os
from pathlib import Path

from hubdsl.diagnostics import UsageError, error


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise UsageError(error(f"a path is a text or a `Path`, not a `{type(given).__name__}`"))
    if "\0" in str(given):
        raise UsageError(error("a path cannot hold a zero byte"))
    return Path(os.path.expanduser(given))


def without_detours(path: str | os.PathLike[str]) -> Path:
    """`b.csv` for `a/../b.csv`, unless `a` is a link and the two are different files."""
    given, short = Path(path), Path(os.path.normpath(path))
    if given == short or "\0" in str(given):
        return given
    return short if os.path.realpath(short) == os.path.realpath(given) else given


def check_movable(file: Path) -> None:
    """Raises if the file cannot be replaced, as on Windows while Excel has it open."""
    try:
        os.rename(file, file)
    except PermissionError:
        hint = "close it, or choose another place"
        raise UsageError(error(f"cannot replace {file}: another program has it open", None, hint)) from None


def check_writable(folder: Path) -> None:
    """Raises early if the path cannot be written. The folder need not exist yet."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):
        raise UsageError(error(f"cannot write into {folder}: {nearest} is not a folder"))
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise UsageError(error(f"cannot write into {folder}: permission denied"))

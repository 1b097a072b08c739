"""Where the package's own files are, and how outputs reach the disk."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hubdsl.diagnostics import UsageError, error
from hubdsl.scratch import scratch_folder


def shipped(folder: str) -> Path:
    """`grammar` or `examples`: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path with the same suffix, which takes the place of `path` only if all goes well."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise UsageError(error(f"cannot write {path}: it is not a regular file"))
        target.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(target.parent) as folder:
            scratch = folder / f"new{target.suffix}"
            scratch.touch()
            yield scratch
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
    except OSError as failure:
        raise UsageError(error(f"cannot write {path}: {failure.strerror or failure}")) from None


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")

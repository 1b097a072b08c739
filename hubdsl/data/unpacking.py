"""A data file's bytes, with every size checked before the memory is spent."""

from __future__ import annotations

import copy
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from hubdsl.data.grid import shown
from hubdsl.diagnostics import HubError, ModelError, did_you_mean, error, listing
from hubdsl.limits import Limits

if TYPE_CHECKING:
    import zipfile

# About the bytes that a row and a cell take while a table is read and matched to the horizon.
_ROW_BYTES, _CELL_BYTES = 200, 16
_BLOCK = 1 << 22
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".epw", ".xlsx", ".parquet")


def check_cells(name: str, rows: int, columns: int, cells: int, limits: Limits) -> None:
    limits.check("components", columns, f"columns in {name}")
    what = f"bytes needed to hold the {rows:,} rows and {cells:,} cells of {name}"
    limits.check("unpacked_size", rows * _ROW_BYTES + cells * _CELL_BYTES, what)


@contextmanager
def damaged_as(name: str, what: str) -> Iterator[None]:
    """The readers of packed formats raise errors of every class, and native ones may panic."""
    try:
        yield
    except (HubError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as failure:
        reason = shown(str(failure), 120) or type(failure).__name__
        raise ModelError(error(f"cannot read {name} as {what}: {reason}", hint="is it complete?")) from None


def read_bytes(path: Path, limits: Limits) -> bytes:
    try:
        # Without O_NONBLOCK, opening a named pipe waits for a writer.
        flags = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
        if not stat.S_ISREG(path.stat().st_mode):
            raise ModelError(error(f"cannot read {path}: it is not a regular file"))
        with open(os.open(path, flags), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check("file_size", size, f"bytes in {path}")
            return file.read(size)
    except FileNotFoundError:
        raise ModelError(error(f"cannot read {path}: there is no such file", hint=_like(path))) from None
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or str(failure)
        raise ModelError(error(f"cannot read {shown(str(path), 300)}: {reason.lower()}")) from None


def _like(path: Path) -> str | None:
    try:
        return did_you_mean(path.name, os.listdir(path.parent)[:5000])
    except OSError:
        return None


def _measure(stream: IO[bytes] | io.BufferedIOBase, name: str, limits: Limits, so_far: int = 0) -> int:
    """Unpacks without keeping anything, since the size that an archive states may be false."""
    while block := stream.read(_BLOCK):
        so_far += len(block)
        limits.check("unpacked_size", so_far, f"bytes unpacked so far from {name}")
    return so_far


def gunzip(raw: bytes, name: str, limits: Limits) -> bytes:
    import gzip

    with damaged_as(name, "gzip"):
        _measure(gzip.GzipFile(fileobj=io.BytesIO(raw)), name, limits)
        return gzip.GzipFile(fileobj=io.BytesIO(raw)).read()


def open_zip(raw: bytes, name: str, limits: Limits) -> zipfile.ZipFile:
    import zipfile

    with damaged_as(name, "a workbook or zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        members = archive.infolist()
        limits.check(
            "unpacked_size", sum(member.file_size for member in members), f"unpacked bytes of {name}"
        )
        total = 0
        for member in map(copy.copy, members):
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it is packed by another method than deflate")
            member.file_size = 1 << 62
            with archive.open(member) as stream:
                total = _measure(stream, name, limits, total)
        return archive


def choose(names: list[str], wanted: str | int, what: str, name: str) -> str:
    """The sheet or member that the `sheet` option means."""
    if isinstance(wanted, int) and str(wanted) not in names and wanted <= len(names):
        return names[wanted - 1]
    for key in (str, lambda text: text.strip().casefold()):
        if matches := [known for known in names if key(known) == key(str(wanted))]:
            return matches[0]
    known = [shown(known) for known in names[:20]]
    hint = did_you_mean(str(wanted), known) or f"it has {listing(known)}"
    raise ModelError(error(f"{name} has no {what} `{wanted}`", hint=hint))


def table_in_zip(archive: zipfile.ZipFile, name: str, wanted: str | int | None) -> tuple[str, bytes]:
    names = [n for n in archive.namelist() if n.lower().endswith(_TABLE_SUFFIXES) and "__MACOSX" not in n]
    if not names:
        raise ModelError(error(f"{name} holds no table", hint="save it as CSV, xlsx or Parquet"))
    if wanted is None:
        # Weather services pack their one table with pages of remarks.
        tables = [n for n in names if n.startswith("produkt_") or n.lower().endswith(".epw")] or names
        if len(tables) > 1:
            hint = f'choose with `sheet = "..."` from {listing(map(shown, tables[:12]))}'
            raise ModelError(error(f"{name} holds {len(tables)} tables", hint=hint))
        wanted = tables[0]
    member = choose(names, wanted, "file", name)
    with damaged_as(name, "a zip archive"):
        return f"{name}/{shown(member, 200)}", archive.read(member)

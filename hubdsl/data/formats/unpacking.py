"""A data file's bytes, with every size checked before the memory is spent."""

from __future__ import annotations

import copy
import io
import itertools
import os
import stat
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from hubdsl.data.cells.table import shown
from hubdsl.diagnostics import HubError, ModelError, did_you_mean, error, listing
from hubdsl.limits import Limits, check_memory

if TYPE_CHECKING:
    import zipfile

# About the bytes that a row and a cell take while a table is read and matched to the horizon.
_ROW_BYTES, _CELL_BYTES = 200, 16
_TEXT_COPIES = 3  # a text table is held as bytes, as text and as cells
_LONG_CELL = 1000  # bytes; no table has cells or words this long on average
_BLOCK = 1 << 22
XLS_START = b"\xd0\xcf\x11\xe0"
_BINARY_STARTS = (b"PK\x03\x04", b"PAR1", b"\x1f\x8b", XLS_START)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".epw", ".xlsx", ".parquet")
_RARER_SUFFIXES = (".xls", ".ods", ".xml", ".json")  # beside one of the above, these are mostly remarks


def check_cells(name: str, rows: int, columns: int, cells: int, limits: Limits) -> None:
    limits.check("components", columns, f"columns in {name}")
    what = f"bytes needed to hold the {rows:,} rows and {cells:,} cells of {name}"
    limits.check("unpacked_size", rows * _ROW_BYTES + cells * _CELL_BYTES, what)


@contextmanager
def damaged_as(name: str, what: str) -> Iterator[None]:
    """The readers of packed formats raise errors of every class, and native ones may panic."""
    try:
        yield
    except (HubError, MemoryError, KeyboardInterrupt, SystemExit):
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
            if size > limits.line_size:
                _check_table(iter(lambda: file.read(_BLOCK), b""), str(path), limits)
                file.seek(0)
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


def _blocks(
    stream: IO[bytes] | io.BufferedIOBase, name: str, limits: Limits, so_far: int = 0
) -> Iterator[bytes]:
    """Unpacks without keeping anything, since the size that an archive states may be false."""
    while block := stream.read(_BLOCK):
        so_far += len(block)
        limits.check("unpacked_size", so_far, f"bytes unpacked so far from {name}")
        yield block


def _in_short_runs(blocks: Iterator[bytes], ends: bytes, what: str, limits: Limits) -> Iterator[bytes]:
    """The same blocks, as long as one of the bytes `ends` comes often enough."""
    run = 0
    for block in blocks:
        places = [place for end in ends for place in (block.find(end), block.rfind(end)) if place >= 0]
        limits.check("line_size", run + min(places, default=len(block)), f"bytes so far in {what}")
        run = len(block) - 1 - max(places) if places else run + len(block)
        yield block


def _check_table(blocks: Iterator[bytes], name: str, limits: Limits) -> None:
    """Refuses a text that is too large to be a table while it streams by."""
    first = next(blocks, b"")
    blocks = itertools.chain([first], blocks)
    if first.startswith(_BINARY_STARTS):
        check_memory(sum(map(len, blocks)), name)
        return
    size, counts = 0, Counter[int]()
    for block in _in_short_runs(blocks, b"\n\r", f"one line of {name}", limits):
        size += len(block)
        counts.update({mark: block.count(mark) for mark in b"\n\r,;\t| "})
        rows, cells = (max(counts[mark] for mark in marks) for marks in (b"\n\r", b",;\t|"))
        check_cells(name, rows, 0, cells, limits)
        overlong = size - _LONG_CELL * counts.total()
        limits.check("line_size", overlong, f"bytes so far in the overlong cells of {name}")
    check_memory(_TEXT_COPIES * size, name, hint="keep only the rows and columns that the model needs")


def gunzip(raw: bytes, name: str, limits: Limits) -> bytes:
    import gzip

    with damaged_as(name, "gzip"):
        _check_table(_blocks(gzip.GzipFile(fileobj=io.BytesIO(raw)), name, limits), name, limits)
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
                blocks = _blocks(stream, name, limits, total)
                if member.filename.lower().endswith((".xml", ".rels")):
                    blocks = _in_short_runs(blocks, b"<", f"one cell or tag of {name}", limits)
                total += sum(map(len, blocks))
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


def table_in_zip(
    archive: zipfile.ZipFile, name: str, wanted: str | int | None, limits: Limits
) -> tuple[str, bytes]:
    members = [member for member in archive.namelist() if "__MACOSX" not in member]
    usual = [member for member in members if member.lower().endswith(_TABLE_SUFFIXES)]
    names = usual + [member for member in members if member.lower().endswith(_RARER_SUFFIXES)]
    if not names and len(members) == 1:  # NEM12 files come with any suffix, or none
        names = members
    if not names:
        raise ModelError(error(f"{name} holds no table", hint="save it as CSV, xlsx or Parquet"))
    if wanted is None:
        # Weather services pack their one table with pages of remarks.
        tables = (
            [n for n in names if n.startswith("produkt_") or n.lower().endswith(".epw")] or usual or names
        )
        if len(tables) > 1:
            hint = f'choose with `sheet = "..."` from {listing(map(shown, tables[:12]))}'
            raise ModelError(error(f"{name} holds {len(tables)} tables", hint=hint))
        wanted = tables[0]
    member = choose(names, wanted, "file", name)
    inner = f"{name}/{shown(member, 200)}"
    with damaged_as(name, "a zip archive"):
        with archive.open(member) as stream:
            _check_table(_blocks(stream, inner, limits), inner, limits)
        return inner, archive.read(member)

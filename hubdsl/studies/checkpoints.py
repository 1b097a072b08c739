"""Finished points on disk, so that an interrupted study resumes.

A point is one file of plain arrays and JSON, named after a digest of all that it was computed from. Other
inputs have another name, and so never find it. Nothing is unpickled.
"""

from __future__ import annotations

import hashlib
import io
import json
import os
import pickle
import re
import secrets
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from hubdsl.diagnostics import Span, UsageError, error
from hubdsl.files import replacing
from hubdsl.locks import locked
from hubdsl.model.hub import Hub
from hubdsl.scratch import clear_abandoned
from hubdsl.solvers.outcome import Control
from hubdsl.solving.executors.workers import version, warn

_NAME = re.compile(r"([0-9a-f]{16})-[0-9a-f]{32}\.npz")
_LOCK = re.compile(r"([0-9a-f]{16})-[0-9a-f]{12}\.lock")
_FACTS = "facts"
_SEAL_LENGTH = 32
_SEAL_START = _SEAL_LENGTH.to_bytes(2, "little")  # a zip file ends with its comment's length and its comment
_DAMAGE = OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error


def digest(*items: Any) -> str:
    """A hash of numbers, texts, arrays and records of them."""
    records: dict[int, str] = {}  # a hub refers to the same units and symbols many times

    def text(item: Any) -> str:
        if isinstance(item, str | int | float | None):
            return ascii(item)
        if isinstance(item, list | tuple):
            return f"({','.join(map(text, item))})"
        if id(item) in records:
            return records[id(item)]
        if isinstance(item, np.ndarray):
            return f"{item.dtype.str}{item.shape}{_hash(item.tobytes())}"
        if isinstance(item, Mapping):
            return text(list(item.items()))
        if isinstance(item, Span):
            return f"({item.start},{item.end})"
        if attrs.has(type(item)):
            records[id(item)] = _hash(text(attrs.astuple(item, recurse=False)).encode())
            return records[id(item)]
        return ascii(item)

    return _hash(text(items).encode())


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def fingerprint(hub: Hub) -> str:
    """A hash of the model's texts and of every number that data and parameters have put into the hub."""
    files = [hub.inputs.file, *(imported.file for imported in hub.inputs.imports.values())]
    parts = {name: part for name, part in hub.__getstate__().items() if name not in ("inputs", "diagnostics")}
    return digest([file.source.text for file in files], parts)


def content_digest(*items: Any) -> str | None:
    """A hash of any objects. Equal ones may differ in it, but different ones never agree."""
    try:
        return _hash(pickle.dumps(items, protocol=5))
    except (pickle.PickleError, TypeError, AttributeError, ValueError, RecursionError):
        return None


def inputs_digest(hub: Hub) -> str | None:
    """A hash of all inputs that other parameter values could use, such as a column that is not read."""
    inputs = hub.inputs
    if any(isinstance(given, str | os.PathLike) for given in inputs.data.values()):
        return None
    tables = [(key[1:], t.headers, t.units, t.columns, t.conventions) for key, t in inputs.tables.items()]
    given = dict(inputs.data), dict(inputs.params), inputs.limits, inputs.variant
    moved = [repr(each) for each in (inputs.start, inputs.state) if each is not None]
    return content_digest(tables, *given, *moved)


@attrs.frozen
class Saved:
    """A point's file. Its seal, a checksum, is set only if the file is unchanged since it was written."""

    content: bytes
    facts: dict[str, Any]
    seal: str | None

    def arrays(self) -> dict[str, Any] | None:
        with suppress(*_DAMAGE), np.load(io.BytesIO(self.content), allow_pickle=False) as saved:
            return {part: saved[part].astype(float) for part in saved if part != _FACTS}
        return None


class Checkpoints:
    """The store of a study's finished points. Without a folder it keeps nothing."""

    def __init__(self, folder: str | os.PathLike[str] | None, hub: Hub, control: Control) -> None:
        if not isinstance(folder, str | os.PathLike | None) or folder == "":
            raise UsageError(error("`checkpoint` must be the name of a folder"))
        self._folder = None if folder is None else Path(folder)
        self._saved: set[str] = set()  # the names of the files that earlier runs left
        self._has_failed = False
        if self._folder:
            self._run = digest(fingerprint(hub), version(), control.solver, control.gap, control.windows)[:16]
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as failure:
                raise UsageError(error(f"cannot write {folder}: {failure.strerror or failure}")) from None

    def __bool__(self) -> bool:
        return self._folder is not None

    @contextmanager
    def in_use(self) -> Iterator[Checkpoints]:
        """Several runs may use one folder at a time. Each holds a lock that tells the others of it."""
        with ExitStack() as held:
            if self._folder:
                with suppress(OSError):
                    held.enter_context(locked(self._folder / f"{self._run}-{secrets.token_hex(6)}.lock"))
                clear_abandoned(self._folder)
                self._saved = {path.name for path in self._folder.glob(f"{self._run}-*.npz")}
            yield self

    def has_points(self) -> bool:
        return bool(self._saved)

    def _name(self, key: Any) -> str:
        return f"{self._run}-{digest(key)}.npz"

    def save(self, key: Any, facts: dict[str, Any], arrays: Mapping[str, Any]) -> str | None:
        """Returns the file's seal. A point that cannot be saved is still a point of this run."""
        if self._folder is None:
            return None
        path = self._folder / self._name(key)
        text = json.dumps({**facts, "file": path.name})
        try:
            with replacing(path) as scratch, scratch.open("w+b") as stream:
                np.savez(stream, **{_FACTS: np.frombuffer(text.encode(), np.uint8), **arrays})
                stream.seek(0)
                body = stream.read()[: -len(_SEAL_START)]
                seal = _hash(body)
                stream.seek(len(body))
                stream.write(_SEAL_START + seal.encode())
        except UsageError as failure:
            if not self._has_failed:
                warn(f"{failure.diagnostics[0].message}; the run goes on, but cannot be resumed in full")
            self._has_failed = True
            return None
        return seal

    def load(self, key: Any) -> tuple[dict[str, Any], dict[str, Any]] | None:
        """A saved point, or None if its file is missing or damaged."""
        if (saved := self.read(key)) and (arrays := saved.arrays()) is not None:
            return saved.facts, arrays
        return None

    def read(self, key: Any) -> Saved | None:
        """Reads a point's file without unpacking its arrays."""
        if self._folder and self._saved and (name := self._name(key)) in self._saved:
            with suppress(*_DAMAGE):
                content = (self._folder / name).read_bytes()
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    facts = json.loads(archive.read(f"{_FACTS}.npy").partition(b"\n")[2])  # after the header
                seal = _hash(content[: -len(_SEAL_START) - _SEAL_LENGTH])
                if facts["file"] == name:
                    return Saved(content, facts, seal if content.endswith(seal.encode()) else None)
        return None

    def drop_others(self) -> None:
        """Deletes the points of other inputs, unless a run is still using them."""
        if self._folder:
            paths = list(self._folder.glob("*.npz"))
            kept = {self._run, *_at_work(self._folder)}
            for path in paths:
                if (name := _NAME.fullmatch(path.name)) and name[1] not in kept:
                    with suppress(OSError):
                        path.unlink()


def _at_work(folder: Path) -> Iterator[str]:
    """The runs that hold their lock. That of a killed run goes when it is taken."""
    for path in list(folder.glob("*.lock")):
        if name := _LOCK.fullmatch(path.name):
            try:
                with locked(path, wait=False):
                    continue
            except OSError:
                yield name[1]

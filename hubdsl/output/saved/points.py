"""The `points/N/` of a sweep. Files that an earlier run made of the same schedule are copied."""

from __future__ import annotations

import functools
import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from hubdsl.output.saved.folder import result_files
from hubdsl.output.tables import Writer
from hubdsl.solving.result import Result
from hubdsl.studies.records import Sweep

_ORIGINS = "points/.origins.json"
Digests = dict[str, str]  # by the name of a point's file


def point_files(sweep: Sweep, format: str | None, folder: Path | None) -> dict[str, Writer]:
    earlier, origins = _read_origins(folder), dict[str, tuple[int, Digests]]()
    files: dict[str, Writer] = {}
    for index, result in enumerate(sweep.results):
        if result is None:
            continue
        digests: Digests = {}
        writers = None
        if seal := sweep._seals.get(index):
            origin = f"{seal} {format}"
            origins[origin] = index + 1, digests
            if folder and origin in earlier:
                number, known = earlier[origin]
                writers = _copies(folder / "points" / str(number), known, result, format)
        for name, write in (writers or result_files(result, format)).items():
            files[f"points/{index + 1}/{name}"] = _noting(write, name, digests) if seal else write

    def write_origins(path: Path) -> None:
        text = json.dumps(origins)
        path.write_text(json.dumps([_digest(text.encode()), text]), encoding="ascii")

    return files | ({_ORIGINS: write_origins} if origins else {})


def _read_origins(folder: Path | None) -> Mapping[str, tuple[int, Digests]]:
    with suppress(OSError, ValueError, TypeError, AttributeError, RecursionError):
        if folder and (folder / _ORIGINS).is_file():
            digest, text = json.loads((folder / _ORIGINS).read_bytes())
            if digest == _digest(text.encode()):
                return dict(json.loads(text))
    return {}


def _copies(source: Path, known: Digests, result: Result, format: str | None) -> dict[str, Writer]:
    """A file that is missing or changed is made anew."""

    def copy(name: str, path: Path) -> None:
        with suppress(OSError):
            if (source / name).is_file() and _digest(content := (source / name).read_bytes()) == known[name]:
                path.write_bytes(content)
                return
        result_files(result, format)[name](path)

    return {name: functools.partial(copy, name) for name in known}


def _noting(write: Writer, name: str, digests: Digests) -> Callable[[Path], None]:
    def write_and_note(path: Path) -> None:
        write(path)
        with path.open("rb") as file:
            digests[name] = hashlib.file_digest(file, "sha256").hexdigest()

    return write_and_note


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()

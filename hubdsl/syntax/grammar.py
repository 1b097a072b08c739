"""The lark parser of grammar/hub.lark. Its tables are kept in the user's cache folder between runs."""

import functools
import io
import os
import pickle
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import lark

from hubdsl.diagnostics import UsageError
from hubdsl.files import replacing, shipped

_OPTIONS: dict[str, Any] = {
    "parser": "lalr",
    "lexer": "contextual",
    "start": ["start", "expr"],
    "keep_all_tokens": True,
    "maybe_placeholders": False,
}


@functools.cache
def lark_parser() -> lark.Lark:
    grammar = (shipped("grammar") / "hub.lark").read_text(encoding="utf-8")
    key = repr((grammar, _OPTIONS, lark.__version__, sys.version_info[:2])).encode()
    path = _cache_file(f"parser-{zlib.crc32(key):08x}")
    parser = _load(path, key) if path else None
    if parser is None:
        parser = lark.Lark(grammar, **_OPTIONS)
        if path:
            _save(parser, path, key)
    return parser


def _cache_file(name: str) -> Path | None:
    folder = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    path = Path(folder or os.path.expanduser("~/.cache"), "hubdsl", name)
    return path if path.is_absolute() else None


class _DataOnly(pickle.Unpickler):
    """lark saves a pickle. This reads it without running anything that the file names."""

    def find_class(self, module: str, name: str) -> type:
        if (module, name) != ("lark.lexer", "Token"):
            raise pickle.UnpicklingError(f"{module}.{name} has no place in parser tables")
        return lark.Token


def _load(path: Path, key: bytes) -> lark.Lark | None:
    with suppress(Exception):  # whatever is wrong with the cache, building the tables again repairs it
        if hasattr(os, "getuid") and path.stat().st_uid != os.getuid():
            return None
        saved = path.read_bytes()
        content, checksum = saved[:-4], saved[-4:]
        if content.startswith(key) and zlib.crc32(content).to_bytes(4) == checksum:
            return lark.Lark.load(_DataOnly(io.BytesIO(content[len(key) :])).load())
    return None


def _save(parser: lark.Lark, path: Path, key: bytes) -> None:
    tables = io.BytesIO()
    parser.save(tables)
    content = key + tables.getvalue()
    with suppress(UsageError), replacing(path) as scratch:
        scratch.write_bytes(content + zlib.crc32(content).to_bytes(4))

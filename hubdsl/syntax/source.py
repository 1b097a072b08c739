"""From a file or a string to a `Source`."""

import os
import re
import stat
from pathlib import Path

from hubdsl.decoding import decode
from hubdsl.diagnostics import ModelError, Source, Span, did_you_mean, error
from hubdsl.limits import Limits
from hubdsl.paths import without_detours

# Zip (xlsx, docx), gzip, Parquet, PDF, old Office files and rich text.
_OTHER_FORMATS = (b"PK\x03\x04", b"\x1f\x8b", b"PAR1\x15", b"%PDF-", b"\xd0\xcf\x11\xe0", b"{\\rtf")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".epw")
_DECLARATION = re.compile(r"\{|^[ \t]*(?:carrier|effect|param|data|import) ", re.MULTILINE)


def make_source(text: str, name: str, guessed_encoding: str | None = None) -> Source:
    return Source(name, text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), guessed_encoding)


def read_source(path: str | os.PathLike[str], limits: Limits, span: Span | None = None) -> Source:
    """Reads a model's file. `span` is the place that asks for it, if there is one."""
    path = without_detours(path)
    return decode_source(read_bytes(path, limits, span), os.fspath(path), span)


def decode_source(raw: bytes, name: str, span: Span | None = None) -> Source:
    hint = "a model is a plain text file; tables are read from it with `data`"
    decoded = None if raw.startswith(_OTHER_FORMATS) else decode(raw)
    if decoded is None or "\0" in decoded.text:
        raise ModelError(error(f"cannot read {name}: it is not plain text", span, hint))
    if name.lower().endswith(_TABLE_SUFFIXES) and not _DECLARATION.search(decoded.text):
        raise ModelError(error(f"{name} is not a model", span, f"{hint}, and shown by `hubdsl data`"))
    return make_source(decoded.text, name, decoded.encoding if decoded.guessed else None)


def read_bytes(path: str | os.PathLike[str], limits: Limits, span: Span | None = None) -> bytes:
    hint = None
    try:
        status = os.stat(path)
        if stat.S_ISREG(status.st_mode):
            limits.check("model_size", status.st_size, f"bytes in {path}", span)
            return Path(path).read_bytes()
        reason = "it is a folder" if stat.S_ISDIR(status.st_mode) else "it is not a regular file"
    except FileNotFoundError:
        reason, hint = "there is no such file", _similar_file(Path(path))
    except OSError as failure:
        reason = (failure.strerror or str(failure)).lower()
    except ValueError:
        reason = "that is not a file name"
    raise ModelError(error(f"cannot read {path}: {reason}", span, hint))


def _similar_file(path: Path) -> str | None:
    try:
        models = [other.name for other in path.parent.glob("*.hub")]
    except OSError:
        return None
    if f"{path.name}.hub" in models:
        return f"did you mean `{path.name}.hub`?"
    return did_you_mean(path.name, models)

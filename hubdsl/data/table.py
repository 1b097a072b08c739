"""Tables from files and from Python objects."""

import csv
from pathlib import Path
from typing import Any

import attrs

from hubdsl.data.options import Options
from hubdsl.diagnostics import ModelError, Span, error
from hubdsl.limits import Limits


@attrs.frozen
class Table:
    name: str
    headers: tuple[str, ...]
    columns: tuple[Any, ...]


def read_table(path: Path, options: Options, limits: Limits, span: Span | None) -> Table:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as failure:
        raise ModelError(error(f"cannot read {path}: {failure.strerror}", span)) from None
    header, *rows = csv.reader(text.splitlines(), delimiter=";" if ";" in text else ",")
    return Table(str(path), tuple(header), tuple(zip(*rows, strict=True)))


def table_from_object(obj: Any, name: str, options: Options, span: Span | None) -> Table:
    return Table(name, tuple(obj), tuple(list(obj[key]) for key in obj))

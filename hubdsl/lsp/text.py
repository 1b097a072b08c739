"""The editor's text and positions in it. The protocol ends a line at LF, CR LF or CR, and nowhere else."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lsprotocol import types
from pygls.workspace import PositionCodec

_LINE_END = re.compile(r"\r\n?|\n")


def offset_at(text: str, position: types.Position, codec: PositionCodec) -> int:
    """A position beyond the end of its line, or of the text, stands for that end."""
    start, stop, line = 0, len(text), 0
    for end in _LINE_END.finditer(text):
        if line == position.line:
            stop = end.start()
            break
        start, line = end.end(), line + 1
    if line < position.line:
        return len(text)
    units = position.character
    while start < stop and units > 0:
        units -= codec.client_num_units(text[start])
        start += 1
    return start


def edited(text: str, changes: Iterable[types.TextDocumentContentChangeEvent], codec: PositionCodec) -> str:
    for change in changes:
        if isinstance(change, types.TextDocumentContentChangePartial):
            start, end = (offset_at(text, at, codec) for at in (change.range.start, change.range.end))
            text = text[:start] + change.text + text[end:]
        else:
            text = change.text
    return text

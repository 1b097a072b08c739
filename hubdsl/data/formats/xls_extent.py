"""How much an xls workbook takes once it is opened, from its records alone."""

from __future__ import annotations

import collections
import struct
from collections.abc import Iterator

import numpy as np

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_DIMENSIONS, _TEXTS, _CONTINUE, _TEXT_CELL, _NUMBER_RUN = 0x200, 0xFC, 0x3C, 0xFD, 0xBD
_SHEET, _END = 0x85, 0xA
_CELLS = {0x6, 0x203, 0x204, 0x205, 0x27E, 0xD6, _TEXT_CELL, _NUMBER_RUN}


def xls_extents(raw: bytes) -> tuple[list[tuple[int, int]], int]:
    """The rows and columns of each sheet, and the bytes of the texts in all cells."""
    stream = _workbook_stream(raw)
    starts, chunks, previous = [], [], 0
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", body)[0])
        previous = previous if kind == _CONTINUE else kind
        if previous == _TEXTS:
            chunks.append(body)
    if len(set(starts)) < len(starts):
        raise ValueError("two of its sheets are the same")
    extents, uses = [], collections.Counter[int]()
    for start in starts:
        rows = columns = 0
        for kind, body in _records(stream, start):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                rows = max(rows, row + 1)
                columns = max(columns, column + (len(body) // 6 if kind == _NUMBER_RUN else 1))
            if kind == _TEXT_CELL:
                uses[struct.unpack_from("<I", body, 6)[0]] += 1
            if kind == _DIMENSIONS and len(body) == 14:  # the reader makes room for what is stated
                first_row, last_row, first, last = struct.unpack_from("<IIHH", body)
                rows, columns = max(rows, first_row, last_row), max(columns, first, last)
        extents.append((rows, columns))
    return extents, sum(2 * length * uses[index] for index, length in enumerate(_text_lengths(chunks)))


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins at `at`."""
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _text_lengths(chunks: list[bytes]) -> Iterator[int]:
    """Of the shared texts. One that runs on in the next chunk says there again how wide its letters are."""
    index, at = 0, 8
    while index < len(chunks):
        if at >= len(chunks[index]):
            index, at = index + 1, at - len(chunks[index])
            continue
        letters, flags = struct.unpack_from("<HB", chunks[index], at)
        yield letters
        at, trailing = at + 3, 0
        for flag, form, size in ((8, "<H", 4), (4, "<I", 1)):  # formatting runs, and phonetic data
            if flags & flag:
                trailing += size * struct.unpack_from(form, chunks[index], at)[0]
                at += struct.calcsize(form)
        while letters > (room := (len(chunks[index]) - at) // (1 + flags % 2)):
            letters, index, at = letters - room, index + 1, 1
            flags = chunks[index][0]
        at += letters * (1 + flags % 2) + trailing


def _workbook_stream(raw: bytes) -> bytes:
    """An xls file is a small file system, in which a table chains the sectors of each stream."""
    size = {9: 512, 12: 4096}[struct.unpack_from("<H", raw, 30)[0]]
    directory, _, _, small_table, _, more = struct.unpack_from("<6I", raw, 48)
    sectors, most = raw[size:], len(raw) // size
    listed = list(struct.unpack_from("<109I", raw, 76))
    while more < _LAST_SECTOR and len(listed) <= most + 109:
        *further, more = struct.unpack_from(f"<{size // 4}I", sectors, more * size)
        listed += further
    table = b"".join(sectors[n * size : (n + 1) * size] for n in listed if n < _LAST_SECTOR)
    entries = _chain(sectors, size, table, directory)
    for at in range(0, len(entries) - 127, 128):
        if entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0] in ("Workbook", "Book"):
            first, length = struct.unpack_from("<II", entries, at + 116)
            if length >= _SMALL_STREAM:
                return _chain(sectors, size, table, first)
            small = _chain(sectors, size, table, struct.unpack_from("<I", entries, 116)[0])
            return _chain(small, _SMALL_SECTOR, _chain(sectors, size, table, small_table), first)
    raise ValueError("it has a password, or is another kind of document")


def _chain(sectors: bytes, size: int, table: bytes, sector: int) -> bytes:
    following = np.frombuffer(table, "<u4", len(table) // 4)
    parts: list[bytes] = []
    while sector < _LAST_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("its sectors run in a circle")
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = int(following[sector])
    return b"".join(parts)

"""The words of one statement's head, spaced and set in lines.

Line breaks inside brackets are kept, since they often mark the rows of a table. Others are added
until every line fits. Each step looks at one line only, so a second pass finds nothing to do.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import attrs

WIDTH = 100
INDENT = "  "
_WORTH_A_LINE = 40  # shorter brackets are left in a long line


@attrs.define
class Lexeme:
    text: str
    start: int
    end: int
    space: bool = False  # before it, unless it starts a line
    comma: bool = False  # after it
    last_item: bool = False  # takes a comma if its bracket closes on a later line
    joint: bool = False  # a long line may break before it
    breaks: bool = False  # it starts a line
    remark: str = ""  # the comment at the end of the line before
    notes: tuple[str, ...] = ()  # the comments on lines of their own before it


@attrs.define
class CodeLine:
    depth: int
    code: str
    remark: str = ""


def flat(atoms: list[Lexeme]) -> str:
    return "".join(" " * atom.space + atom.text + "," * atom.comma for atom in atoms).lstrip(" ")


def lines(atoms: list[Lexeme], depth: int, tail: str) -> list[CodeLine]:
    """The lexemes set in lines, with `tail` at the end of the last."""
    _open_broken_brackets(atoms)
    rows: list[list[Lexeme]] = []
    for atom in atoms:
        if atom.breaks or not rows:
            rows.append([])
        rows[-1].append(atom)
    result: list[CodeLine] = []
    for row in rows:
        if row[0].remark:
            result[-1].remark = row[0].remark
        result += [CodeLine(depth, note) for note in row[0].notes]
        depth -= _closes(row[0])
        result += _fit(row, depth, inside=row is not rows[0] and not _closes(row[0]))
        depth += _opens(row[-1])
    result[-1].code += tail
    return result


def _opens(atom: Lexeme) -> bool:
    return atom.text in ("(", "[")


def _closes(atom: Lexeme) -> bool:
    return atom.text in (")", "]")


def _open_broken_brackets(atoms: list[Lexeme]) -> None:
    """A bracket with a line break anywhere in it gets one after its opening and before its end."""
    opened: list[int] = []
    last_break = -1
    for index, atom in enumerate(atoms):
        last_break = index if atom.breaks else last_break
        if _opens(atom):
            opened.append(index)
        elif _closes(atom) and (start := opened.pop()) < last_break:
            atoms[start + 1].breaks = atom.breaks = True


def _width(row: list[Lexeme]) -> int:
    return len(flat(row)) + row[-1].last_item


def _fit(row: list[Lexeme], depth: int, inside: bool) -> list[CodeLine]:
    room = WIDTH - depth * len(INDENT)
    if _width(row) > room:
        parts = list(_filled(row, room)) if inside else [row]
        if len(parts) > 1:
            return [line for part in parts for line in _fit(part, depth, inside)]
        start, end = _longest_bracket(row)
        if len(flat(row[start + 1 : end])) > _WORTH_A_LINE:
            content = _fit(row[start + 1 : end], depth + 1, inside=True)
            return [*_fit(row[: start + 1], depth, inside), *content, *_fit(row[end:], depth, inside=False)]
    return [CodeLine(depth, flat(row) + "," * row[-1].last_item)]


def _filled(row: list[Lexeme], room: int) -> Iterator[list[Lexeme]]:
    """The row in parts that each hold as many items as fit."""
    items: list[list[Lexeme]] = []
    level = 0
    for atom in row:
        if not items or (atom.joint and level == 0):
            items.append([])
        items[-1].append(atom)
        level += _opens(atom) - _closes(atom)
    part, used = items[0], _width(items[0])
    for item in items[1:]:
        used += item[0].space + _width(item)
        if used > room:
            yield part
            part, used = [], _width(item)
        part += item
    yield part


def _longest_bracket(row: list[Lexeme]) -> tuple[int, int]:
    pairs, opened = [(0, 0)], []
    ends = list(itertools.accumulate(len(atom.text) for atom in row))
    for index, atom in enumerate(row):
        if _opens(atom):
            opened.append(index)
        elif _closes(atom) and opened:
            start = opened.pop()
            if not row[start + 1].text.startswith('"') or index > start + 2:  # not `day["header"]`
                pairs.append((start, index))
    return max(pairs, key=lambda pair: ends[pair[1]] - ends[pair[0]])

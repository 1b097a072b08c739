"""The formatter: one style, every comment kept, and the same syntax tree afterwards."""

from __future__ import annotations

import bisect
import itertools
import os
from collections.abc import Iterator
from typing import Any

from lark import Tree

from hubdsl.decoding import byte_order_mark, decode
from hubdsl.diagnostics import ModelError, Source, UsageError, error
from hubdsl.files import replacing
from hubdsl.limits import Limits
from hubdsl.syntax.characters import spelling
from hubdsl.syntax.formatter.layout import INDENT, WIDTH, CodeLine, Lexeme, flat, lines
from hubdsl.syntax.lints import ambiguous_commas
from hubdsl.syntax.outline import StatementExtent
from hubdsl.syntax.parser import Parser, parse
from hubdsl.syntax.source import decode_source, make_source, read_bytes

_DEFAULT_LIMITS = Limits()
_NO_SPACE_BEFORE = {")", "]", ":", "."}
_NO_SPACE_AFTER = {"(", "[", "."}


def format_source(source: Source, limits: Limits = _DEFAULT_LIMITS) -> str:
    """The formatted text. Raises ModelError if the source has syntax errors."""
    parser = Parser(source, limits)
    before = parser.file()
    if errors := [diagnostic for diagnostic in parser.diagnostics if diagnostic.severity == "error"]:
        raise ModelError(*errors)
    try:
        text = _join(_Formatter(parser).body(parser.extents, 0, len(source.text), depth=0))
        same = text == source.text or parse(make_source(text, source.name), limits)[0] == before
    except RecursionError:
        raise ModelError(error(f"cannot format {source.name}: it is nested too deeply")) from None
    if not same:
        hint = "this is a fault in hubdsl; please report it"
        raise ModelError(error(f"cannot format {source.name} without changing its meaning", None, hint))
    return text


def format_file(path: str | os.PathLike[str], check: bool, limits: Limits = _DEFAULT_LIMITS) -> bool:
    """Whether formatting changes the file; with `check` it is not written.

    The file keeps its encoding, its byte-order mark and, if most are CRLF, its line ends.
    """
    raw = read_bytes(path, limits)
    source = decode_source(raw, os.fspath(path))
    text = format_source(source, limits)
    if text == source.text:
        return False
    if not check:
        content = _encoded_like(raw, text, source.name)
        if not os.access(path, os.W_OK):
            raise UsageError(error(f"cannot write {path}: it is read-only"))
        with replacing(path) as scratch:
            scratch.write_bytes(content)
    return True


def _encoded_like(raw: bytes, text: str, name: str) -> bytes:
    old, mark = decode(raw), byte_order_mark(raw)
    if 2 * old.text.count("\r\n") > old.text.count("\n"):
        text = text.replace("\n", "\r\n")
    content = mark + text.encode(old.encoding, "replace")
    if not raw.endswith(old.text.encode(old.encoding, "replace")) or decode(content).text != text:
        message = f"cannot format {name} without the risk of losing text: it is not plainly {old.encoding}"
        raise ModelError(error(message, None, "save it as UTF-8"))
    return content


def _join(body: list[CodeLine]) -> str:
    """The lines as text, with the end-of-line comments of neighbouring lines in one column."""
    result = []
    for _, group in itertools.groupby(body, lambda line: (bool(line.remark), line.depth)):
        run = [(INDENT * line.depth + line.code if line.code else "", line.remark) for line in group]
        column = max(len(code) for code, _ in run)
        result += [f"{code:<{column}}  {remark}" if remark else code for code, remark in run]
    return "".join(f"{line}\n" for line in result)


class _Formatter:
    def __init__(self, parser: Parser) -> None:
        self.parser, self.text = parser, parser.text
        self.offsets = list(parser.comments)

    def body(
        self, extents: list[StatementExtent], start: int, end: int, depth: int, header: CodeLine | None = None
    ) -> list[CodeLine]:
        """The statements and comments from `start` to `end`; `header` is the line that opens them."""
        result: list[CodeLine] = []
        owner, at = header, start
        for extent in [*extents, None]:
            for offset, comment in self._comments(at, extent.start if extent else end):
                if owner and self.text.find("\n", at, offset) < 0:
                    owner.remark = comment
                else:
                    result += [*self._blank(result, at, offset), CodeLine(depth, comment)]
                owner, at = None, offset
            if extent:
                result += [*self._blank(result, at, extent.start), *self._statement(extent, depth)]
                owner, at = result[-1], extent.end
        return result

    def _comments(self, start: int, end: int) -> list[tuple[int, str]]:
        found = self.offsets[bisect.bisect_left(self.offsets, start) : bisect.bisect_left(self.offsets, end)]
        return [(offset, self.parser.comments[offset]) for offset in found]

    def _blank(self, earlier: list[CodeLine], start: int, end: int) -> list[CodeLine]:
        return [CodeLine(0, "")] if earlier and self.text.count("\n", start, end) > 1 else []

    def _statement(self, extent: StatementExtent, depth: int) -> list[CodeLine]:
        atoms = self._atoms(extent)
        if extent.brace is None:
            return lines(atoms, depth, "")
        if not self._comments(extent.head_end, extent.end):
            if not extent.body:
                return lines(atoms, depth, " {}")
            if self.text.find("\n", extent.brace, extent.end) < 0 and not any(atom.breaks for atom in atoms):
                line = self._on_one_line(extent)
                if len(INDENT * depth + line) <= WIDTH:
                    return [CodeLine(depth, line)]
        head = lines(atoms, depth, " {")
        on_brace_line = not self._comments(extent.head_end, extent.brace)
        start = extent.brace if on_brace_line else extent.head_end
        return [*head, *self.body(extent.body, start, extent.end, depth + 1, head[-1]), CodeLine(depth, "}")]

    def _on_one_line(self, extent: StatementExtent) -> str:
        head = flat(self._atoms(extent))
        if not extent.body:
            return head if extent.brace is None else f"{head} {{}}"
        return f"{head} {{ {'; '.join(map(self._on_one_line, extent.body))} }}"

    def _atoms(self, extent: StatementExtent) -> list[Lexeme]:
        """The words of a head. A comma is no word of its own, but marks the one before it."""
        ambiguous = {at for commas in ambiguous_commas(self.parser.head(extent)) for at in commas}
        atoms: list[Lexeme] = []
        comma = None
        for token, rule, tight in _tokens(self.parser.concrete(extent)):
            if token == ",":
                atoms[-1].comma, comma = True, token.start_pos
                continue
            start, end = extent.start + token.start_pos, extent.start + token.end_pos
            atom = Lexeme(_written(token, self.parser.source.text[start:end]), start, end)
            if atoms:
                # A space after what may be a decimal comma would make it a separator, and hide the lint.
                self._relate(atoms[-1], atom, rule, tight=tight or comma in ambiguous)
            atoms.append(atom)
            comma = None
        return atoms

    def _relate(self, previous: Lexeme, atom: Lexeme, rule: str, tight: bool) -> None:
        if atom.text in (")", "]") and rule in ("list", "call") and previous.text not in ("(", "["):
            previous.comma, previous.last_item = False, True
        glued = tight or atom.text in _NO_SPACE_BEFORE or previous.text in _NO_SPACE_AFTER
        atom.space = not glued
        atom.joint = atom.space and (previous.comma or (rule == "sum" and atom.text in ("+", "-")))
        atom.breaks = self.text.find("\n", previous.end, atom.start) >= 0
        if atom.breaks and (comments := self._comments(previous.end, atom.start)):
            if self.text.find("\n", previous.end, comments[0][0]) < 0:
                atom.remark = comments.pop(0)[1]
            atom.notes = tuple(comment for _, comment in comments)


def _tokens(node: Any, tight: bool = False) -> Iterator[tuple[Any, str, bool]]:
    """Each token with its rule, and whether that rule wants no space before it."""
    for index, child in enumerate(node.children):
        glued = tight if index == 0 else _is_glued(node, index)
        if not isinstance(child, Tree):
            yield child, node.data, glued
        elif child.data != "body":
            yield from _tokens(child, glued)


def _is_glued(node: Any, index: int) -> bool:
    match node.data:
        case "signed":
            return True
        case "call":
            return index == 1
        case "path":
            return True
        case "number":
            return bool(node.children[index] in ("%", "°"))
        case "power":  # `2 m ^ 2` is not `2 m^2`
            return getattr(node.children[0].children[-1], "type", None) != "UNIT"
    return False


def _written(token: Any, text: str) -> str:
    if token.type == "STRING":
        return f'"{text[1:-1]}"'
    return " ".join(spelling(text).split())

"""From a `Source` to its syntax tree, with every syntax error that it holds."""

from __future__ import annotations

import re
from typing import Any

import attrs
from lark import Token, Tree, UnexpectedInput, UnexpectedToken

from hubdsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from hubdsl.limits import Limits
from hubdsl.syntax import tree
from hubdsl.syntax.builder import Builder
from hubdsl.syntax.characters import mask, spelling
from hubdsl.syntax.grammar import lark_parser
from hubdsl.syntax.mistakes import explain
from hubdsl.syntax.outline import Piece, outline

_DEFAULT_LIMITS = Limits()
_MOST_ERRORS = 100
_DEEPEST = 100  # what Python's stack holds, here and in the passes that follow, whatever the limit
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_UNFINISHED = tuple("+-*/^,=<>≤≥→:\\")


def parse(source: Source, limits: Limits = _DEFAULT_LIMITS) -> tuple[tree.File, list[Diagnostic]]:
    """Never raises: a statement with an error becomes `tree.Broken`. The list may hold warnings too."""
    parser = Parser(source, limits)
    return parser.file(), parser.diagnostics


def parse_expression(source: Source, limits: Limits = _DEFAULT_LIMITS) -> tree.Expr:
    parser = Parser(source, limits)
    return parser.build(Piece(0, len(source.text), len(source.text)), "expr", depth=0)


class Parser:
    def __init__(self, source: Source, limits: Limits) -> None:
        self.source, self.limits = source, limits
        self.text, self.comments = mask(source.text)
        self.pieces: list[Piece] = []
        self.diagnostics: list[Diagnostic] = []
        self._errors = 0

    def file(self) -> tree.File:
        self.pieces, self.diagnostics = outline(self.source, self.text)
        body = self._body(self.pieces, depth=0)
        self.diagnostics.sort(key=lambda diagnostic: diagnostic.labels[0].span.start)
        if len(self.diagnostics) > _MOST_ERRORS and self._has_errors():
            self.diagnostics[_MOST_ERRORS:] = [error(f"{self.source.name} has more errors than are shown")]
        return tree.File(self.source, body)

    def _has_errors(self) -> bool:
        return any(diagnostic.severity == "error" for diagnostic in self.diagnostics)

    def concrete(self, piece: Piece, rule: str = "start") -> Tree[Token]:
        """lark's tree of a piece's head, with an empty body in place of any that it has."""
        head = self.text[piece.start : piece.head_end].replace("\n", " ")
        text = head if piece.brace is None else head + "{}"
        try:
            return lark_parser().parse(text, start=rule)
        except UnexpectedInput as failure:
            at, expected = _stop(failure, len(text))
        span = Span(self.source, piece.start, piece.head_end)
        raise ModelError(explain(span, text, at, expected, rule == "start"))

    def build(self, piece: Piece, rule: str, depth: int) -> Any:
        concrete = self.concrete(piece, rule)
        return Builder(self.source, piece.start, self.limits, depth).build(concrete)

    def _body(self, pieces: list[Piece], depth: int) -> tree.Body:
        statements: list[tree.Statement] = []
        runs_on = False
        for piece in pieces:
            try:
                statements.append(self._statement(piece, depth) if self._errors <= _MOST_ERRORS else self._broken(piece))
                runs_on = False
            except ModelError as failure:
                if not runs_on:  # else this is the rest of the line before, which has had its error
                    self.diagnostics += failure.diagnostics
                    self._errors += 1
                if piece.body and depth < min(self.limits.nesting, _DEEPEST):
                    self._body(piece.body, depth + 1)
                statements.append(self._broken(piece))
                runs_on = self.text.endswith(_UNFINISHED, 0, piece.end)
        return tuple(statements)

    def _statement(self, piece: Piece, depth: int) -> tree.Statement:
        statement = self.build(piece, "start", depth)
        if piece.crowded:
            hint = "start a new line, or put `;` after the `}`"
            self.diagnostics.append(error("a statement cannot follow `}` directly", statement.span, hint))
        if piece.brace is None:
            return statement
        self.limits.check("nesting", depth + 1, "levels of nesting", Span(self.source, piece.start, piece.head_end))
        return _with_body(statement, self._body(piece.body, depth + 1), piece.end)

    def _broken(self, piece: Piece) -> tree.Broken:
        names = _NAME.finditer(self.text, piece.start, piece.end)
        words = tuple(spelling(self.source.text[name.start() : name.end()]) for name in names)
        return tree.Broken(Span(self.source, piece.start, piece.end), words)


def _stop(failure: Any, length: int) -> tuple[int, set[str]]:
    """Where lark stopped, and the terminals that it would have taken."""
    if isinstance(failure, UnexpectedToken):
        return length if failure.token.type == "$END" else failure.token.start_pos or 0, set(failure.expected)
    return failure.pos_in_stream, set(failure.allowed)


def _with_body(statement: Any, body: tree.Body, end: int) -> Any:
    span = attrs.evolve(statement.span, end=end)
    if isinstance(statement, tree.Template):
        return tree.Template(span, _with_body(statement.pattern, body, end))
    return attrs.evolve(statement, span=span, body=body)

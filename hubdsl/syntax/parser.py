"""From a `Source` to its syntax tree, with every syntax error that it holds."""

from __future__ import annotations

import re
from typing import Any

import attrs
from lark import Token, Tree, UnexpectedInput, UnexpectedToken

from hubdsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from hubdsl.limits import Limits
from hubdsl.syntax import tree
from hubdsl.syntax.characters import mask, spelling
from hubdsl.syntax.errors.diagnosis import Stop, explain
from hubdsl.syntax.grammar import lark_parser
from hubdsl.syntax.lints import doubts, guessed_letters
from hubdsl.syntax.outline import Piece, outline, pair_brackets
from hubdsl.syntax.tree_builder import Builder

_DEFAULT_LIMITS = Limits()
_MOST_ERRORS = 100
_DEEPEST_BODY = 100  # whatever the limit says: Python's stack holds no more
_NAME = re.compile(r"[^\W\d]\w*")
_UNFINISHED = tuple("+-*/^,=<>≤≥→:\\")


def parse(source: Source, limits: Limits = _DEFAULT_LIMITS) -> tuple[tree.File, list[Diagnostic]]:
    """Never raises: a statement with an error becomes `tree.Broken`. The list may hold remarks too."""
    parser = Parser(source, limits)
    return parser.file(), parser.diagnostics


def parse_expression(source: Source, limits: Limits = _DEFAULT_LIMITS) -> tree.Expr:
    """A value on its own. Nobody would see a warning here, so a doubt is an error."""
    parser = Parser(source, limits)
    closers, _ = pair_brackets(parser.text)
    unclosed = [at for at, mark in enumerate(parser.text) if mark in "([" and at not in closers]
    end = len(source.text)
    value = parser.build(Piece(0, end, end, unclosed=max(unclosed, default=None)), "expr", depth=0)
    if parser.diagnostics:
        raise ModelError(*(attrs.evolve(doubt, severity="error") for doubt in parser.diagnostics))
    return value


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
        self.diagnostics += guessed_letters(self.source)
        self.diagnostics.sort(key=lambda diagnostic: diagnostic.labels[0].span.start)
        errors = [diagnostic for diagnostic in self.diagnostics if diagnostic.severity == "error"]
        if len(errors) > _MOST_ERRORS:
            rest = error("there are more errors from here on", errors[_MOST_ERRORS].labels[0].span)
            self.diagnostics = [*errors[:_MOST_ERRORS], rest]
        return tree.File(self.source, body)

    def head(self, piece: Piece) -> str:
        return self.text[piece.start : piece.head_end].replace("\n", " ")

    def concrete(self, piece: Piece, rule: str = "start") -> Tree[Token]:
        """lark's tree of a piece's head, with an empty body in place of any that it has."""
        text = self.head(piece) + ("" if piece.brace is None else "{}")
        try:
            return lark_parser().parse(text, start=rule)
        except UnexpectedInput as failure:
            at, expected = _where(failure, len(text))
        unclosed = None if piece.unclosed is None else piece.unclosed - piece.start
        raise ModelError(explain(Stop(self._span(piece), text, at, expected, unclosed, rule == "start")))

    def build(self, piece: Piece, rule: str, depth: int) -> Any:
        try:
            built = Builder(self.source, piece.start, self.limits, depth).build(self.concrete(piece, rule))
        except RecursionError:  # only with a raised limit
            raise self._too_deep(piece) from None
        found = list(doubts(self._span(piece), self.head(piece)))
        if any(doubt.severity == "error" for doubt in found):
            raise ModelError(*found)
        self.diagnostics += found
        return built

    def _body(self, pieces: list[Piece], depth: int) -> tree.Body:
        statements: list[tree.Statement] = []
        runs_on = False
        for piece in pieces:
            statement = None
            if self._errors <= _MOST_ERRORS:
                try:
                    statement = self._statement(piece, depth)
                except ModelError as failure:
                    self._recover(piece, depth, () if runs_on else failure.diagnostics)
            # The line after an unfinished one is probably its rest, and needs no error of its own.
            runs_on = statement is None and self.text.endswith(_UNFINISHED, 0, piece.end)
            statements.append(statement or self._broken(piece))
        return tuple(statements)

    def _statement(self, piece: Piece, depth: int) -> tree.Statement:
        statement = self.build(piece, "start", depth)
        if piece.crowded:
            hint = "start a new line, or put `;` after the `}`"
            self.diagnostics.append(error("a statement cannot follow `}` directly", self._span(piece), hint))
        if piece.brace is None:
            return statement
        self.limits.check("nesting", depth + 1, "levels of nesting", self._span(piece))
        if depth >= _DEEPEST_BODY:
            raise self._too_deep(piece)
        return _with_body(statement, self._body(piece.body, depth + 1), piece.end)

    def _recover(self, piece: Piece, depth: int, diagnostics: tuple[Diagnostic, ...]) -> None:
        """Report a bad head, and then the errors in its body, unless that is no body: `x = {1, 2}`."""
        self.diagnostics += diagnostics
        self._errors += len(diagnostics)
        if depth < min(self.limits.nesting, _DEEPEST_BODY) and self.head(piece)[-1:] not in "=(,":
            self._body(piece.body, depth + 1)

    def _broken(self, piece: Piece) -> tree.Broken:
        names = _NAME.finditer(self.text, piece.start, piece.end)
        words = tuple(spelling(self.source.text[name.start() : name.end()]) for name in names)
        return tree.Broken(Span(self.source, piece.start, piece.end), words)

    def _too_deep(self, piece: Piece) -> ModelError:
        return ModelError(error("this is nested too deeply", self._span(piece), "split it into parts"))

    def _span(self, piece: Piece) -> Span:
        return Span(self.source, piece.start, piece.head_end)


def _where(failure: Any, length: int) -> tuple[int, frozenset[str]]:
    """Where lark stopped, and the terminals that it would have taken."""
    if not isinstance(failure, UnexpectedToken):
        return failure.pos_in_stream, frozenset(failure.allowed)
    at = length if failure.token.type == "$END" else failure.token.start_pos or 0
    return at, frozenset(failure.expected)


def _with_body(statement: Any, body: tree.Body, end: int) -> Any:
    span = attrs.evolve(statement.span, end=end)
    if isinstance(statement, tree.Template):
        return tree.Template(span, _with_body(statement.pattern, body, end))
    return attrs.evolve(statement, span=span, body=body)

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
from hubdsl.syntax.lints import guessed_letters, lints
from hubdsl.syntax.outline import StatementExtent, outline, pair_brackets
from hubdsl.syntax.tree_builder import TreeBuilder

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
    """A value on its own. Nobody would see a warning here, so a lint is an error."""
    parser = Parser(source, limits)
    closers, _ = pair_brackets(parser.text)
    unclosed = [at for at, mark in enumerate(parser.text) if mark in "([" and at not in closers]
    end = len(source.text)
    value = parser.build(StatementExtent(0, end, end, unclosed=max(unclosed, default=None)), "expr", depth=0)
    if parser.diagnostics:
        raise ModelError(*(attrs.evolve(lint, severity="error") for lint in parser.diagnostics))
    return value


class Parser:
    def __init__(self, source: Source, limits: Limits) -> None:
        self.source, self.limits = source, limits
        self.text, self.comments = mask(source.text)
        self.extents: list[StatementExtent] = []
        self.diagnostics: list[Diagnostic] = []
        self._errors = 0

    def file(self) -> tree.File:
        self.extents, self.diagnostics = outline(self.source, self.text)
        body = self._body(self.extents, depth=0)
        self.diagnostics += guessed_letters(self.source)
        self.diagnostics.sort(key=lambda diagnostic: diagnostic.labels[0].span.start)
        errors = [diagnostic for diagnostic in self.diagnostics if diagnostic.severity == "error"]
        if len(errors) > _MOST_ERRORS:
            rest = error("there are more errors from here on", errors[_MOST_ERRORS].labels[0].span)
            self.diagnostics = [*errors[:_MOST_ERRORS], rest]
        return tree.File(self.source, body)

    def head(self, extent: StatementExtent) -> str:
        return self.text[extent.start : extent.head_end].replace("\n", " ")

    def concrete(self, extent: StatementExtent, rule: str = "start") -> Tree[Token]:
        """lark's tree of a statement's head, with an empty body in place of any that it has."""
        text = self.head(extent) + ("" if extent.brace is None else "{}")
        try:
            return lark_parser().parse(text, start=rule)
        except UnexpectedInput as failure:
            at, expected = _where(failure, len(text))
        unclosed = None if extent.unclosed is None else extent.unclosed - extent.start
        raise ModelError(explain(Stop(self._span(extent), text, at, expected, unclosed, rule == "start")))

    def build(self, extent: StatementExtent, rule: str, depth: int) -> Any:
        try:
            built = TreeBuilder(self.source, extent.start, self.limits, depth).build(
                self.concrete(extent, rule)
            )
        except RecursionError:  # only with a raised limit
            raise self._too_deep(extent) from None
        found = list(lints(self._span(extent), self.head(extent)))
        if any(lint.severity == "error" for lint in found):
            raise ModelError(*found)
        self.diagnostics += found
        return built

    def _body(self, extents: list[StatementExtent], depth: int) -> tree.Body:
        statements: list[tree.Statement] = []
        runs_on = False
        for extent in extents:
            statement = None
            if self._errors <= _MOST_ERRORS:
                try:
                    statement = self._statement(extent, depth)
                except ModelError as failure:
                    self._recover(extent, depth, () if runs_on else failure.diagnostics)
            # The line after an unfinished one is probably its rest, and needs no error of its own.
            runs_on = statement is None and self.text.endswith(_UNFINISHED, 0, extent.end)
            statements.append(statement or self._broken(extent))
        return tuple(statements)

    def _statement(self, extent: StatementExtent, depth: int) -> tree.Statement:
        statement = self.build(extent, "start", depth)
        if extent.crowded:
            hint = "start a new line, or put `;` after the `}`"
            self.diagnostics.append(error("a statement cannot follow `}` directly", self._span(extent), hint))
        if extent.brace is None:
            return statement
        self.limits.check("nesting", depth + 1, "levels of nesting", self._span(extent))
        if depth >= _DEEPEST_BODY:
            raise self._too_deep(extent)
        return _with_body(statement, self._body(extent.body, depth + 1), extent.end)

    def _recover(self, extent: StatementExtent, depth: int, diagnostics: tuple[Diagnostic, ...]) -> None:
        """Report a bad head, and then the errors in its body, unless that is no body: `x = {1, 2}`."""
        self.diagnostics += diagnostics
        self._errors += len(diagnostics)
        if depth < min(self.limits.nesting, _DEEPEST_BODY) and self.head(extent)[-1:] not in "=(,":
            self._body(extent.body, depth + 1)

    def _broken(self, extent: StatementExtent) -> tree.Broken:
        names = _NAME.finditer(self.text, extent.start, extent.end)
        words = tuple(spelling(self.source.text[name.start() : name.end()]) for name in names)
        return tree.Broken(Span(self.source, extent.start, extent.end), words)

    def _too_deep(self, extent: StatementExtent) -> ModelError:
        return ModelError(error("this is nested too deeply", self._span(extent), "split it into parts"))

    def _span(self, extent: StatementExtent) -> Span:
        return Span(self.source, extent.start, extent.head_end)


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

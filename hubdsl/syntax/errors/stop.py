"""The place at which the parser gave up on a statement's head, or on a lone expression."""

import re

import attrs

from hubdsl.diagnostics import Span

FIRST_WORDS = re.compile(r"(?:template\s+(?=\w+\s+\w))?([^\W\d]\w*)(\s+[\w\"(])?")
_WORD = re.compile(r'"[^"]*"|[0-9][0-9.]*|\w+|[-+<>=!]=|->|.')
_LAST_WORD = re.compile(r"(\w+|[-+<>=!]=|->|.)$")


@attrs.frozen
class Stop:
    head: Span
    text: str  # the head as the parser saw it, with `{}` for any body
    at: int
    expected: frozenset[str]  # names of the grammar's terminals
    unclosed: int | None  # where in `text` a bracket opens that nothing closes
    is_statement: bool

    @property
    def before(self) -> str:
        return self.text[: self.at].rstrip()

    @property
    def after(self) -> str:
        return self.text[self.at :]

    @property
    def keyword(self) -> str:
        """The first word, unless it is plainly the start of a relation."""
        match = FIRST_WORDS.match(self.text) if self.is_statement else None
        return match[1] if match and (match[2] or self.before == match[1]) else ""

    @property
    def opener(self) -> int | None:
        """Where the innermost bracket that is open here begins."""
        opened: list[int] = []
        for mark in re.finditer(r"[][()]", self.before):
            if mark[0] in "([":
                opened.append(mark.start())
            elif opened:
                opened.pop()
        return opened[-1] if opened else None

    @property
    def bracket(self) -> str:
        opener = self.opener
        return "" if opener is None else self.text[opener]

    @property
    def found(self) -> Span:
        """The word that the parser could not take; at the end of the head, the last one that it took."""
        if self.after != "{}" and (match := _WORD.match(self.text, self.at)):
            return self.span(*match.span())
        end = len(self.before)
        last = _LAST_WORD.search(self.before[-40:])
        return self.span(end - len(last[0]), end) if last else self.span(0, 1)

    def span(self, start: int, end: int) -> Span:
        first, last = (min(self.head.start + at, len(self.head.source.text)) for at in (start, end))
        return Span(self.head.source, first, last)

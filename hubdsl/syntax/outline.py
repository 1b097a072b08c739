"""Where statements and bodies begin and end. Each is then parsed alone, so one mistake hides no other."""

from __future__ import annotations

import re
from collections import Counter

import attrs

from hubdsl.diagnostics import Diagnostic, Source, Span, error

_BRACKETS = re.compile(r"[][(){}]")
_STRUCTURE = re.compile(r"[][(){};\n]|\Z")
_GAP = re.compile(r"[ \t\n;]*")
_SPACE = re.compile(r"[ \t\n]*")
_INDENT = re.compile(r"[ \t]*")
_LIKE_A_STATEMENT = re.compile(r"[^\W\d]\w*[ \t]+\w|[^\n=≤≥{}]*[=≤≥{}]|\Z")
_DECLARATION = re.compile(r"(carrier|effect|data|scenario|minimize|maximize)[ \t]+\w|\w+[ \t]+\w+[ \t]*:")
_KIND = (
    r"(?!(?:carrier|effect|param|time|constraint|objective|exclusive|m..imize)\b)(?:template\s+)?\w+\s+\w+\s*"
)
_HEADER = re.compile(rf'{_KIND}(?::[\w\s,.<>→↔-]+|(?:=\s*" *"))?')
_HEADER_AND_BODY = re.compile(rf"{_KIND}:.*=")
_OPENER = {")": "(", "]": "["}


@attrs.define
class StatementExtent:
    """A statement: its head from `start` to `head_end`, then perhaps a body that opens at `brace`."""

    start: int
    head_end: int
    end: int
    brace: int | None = None
    body: list[StatementExtent] = attrs.Factory(list)
    unclosed: int | None = None  # where a bracket of the head opens that nothing closes
    crowded: bool = False  # follows a `}` with no `;` or line end


def outline(source: Source, text: str) -> tuple[list[StatementExtent], list[Diagnostic]]:
    """The statements of `text`, the masked copy of `source`, and what is wrong with its braces."""
    outliner = _Outliner(source, text)
    return outliner.run(), outliner.diagnostics


def pair_brackets(text: str) -> tuple[dict[int, int], int]:
    """Where each `(` and `[` closes, if it does before a brace; and how many `}` are lacking."""
    closers: dict[int, int] = {}
    opened: list[int] = []
    kinds: Counter[str] = Counter()
    braces = 0
    for match in _BRACKETS.finditer(text):
        mark = match.group()
        if mark in "{}":
            braces = max(0, braces + (1 if mark == "{" else -1))
            opened.clear()
            kinds.clear()
        elif mark in "([":
            opened.append(match.start())
            kinds[mark] += 1
        elif kinds[_OPENER[mark]]:
            while text[start := opened.pop()] != _OPENER[mark]:
                kinds[text[start]] -= 1
            kinds[text[start]] -= 1
            closers[start] = match.start()
    return closers, braces


def skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at


class _Outliner:
    def __init__(self, source: Source, text: str) -> None:
        self.source, self.text = source, text
        self.closers, self.lacking = pair_brackets(text)
        self.diagnostics: list[Diagnostic] = []
        self.top: list[StatementExtent] = []
        self.open: list[StatementExtent] = []
        self.settled = 0  # how many of `top` stand before the last stray `}`

    def run(self) -> list[StatementExtent]:
        text, at = self.text, 0
        while (start := skip(_GAP, text, at)) < len(text):
            gap = text[at:start]
            while self.lacking and self.open and "\n" in gap and self._has_left(self.open[-1], start):
                self._abandon(at)
            if text[start] == "}":
                at = start + 1
                self._close(start)
                continue
            extent = self._head(start)
            extent.crowded = text[at - 1 : at] == "}" and not gap.strip(" \t")
            (self.open[-1].body if self.open else self.top).append(extent)
            if extent.brace is not None:
                self.open.append(extent)
            at = extent.end
        while self.open:
            self._abandon(at)
        return self.top

    def _head(self, start: int) -> StatementExtent:
        text, at, unclosed = self.text, start, None
        while match := _STRUCTURE.search(text, at):
            at, mark = match.start(), match.group()
            if at in self.closers:
                at = self.closers[at] + 1
            elif mark and mark in "()[]":
                unclosed = at if mark in "([" else unclosed
                at += 1
            elif mark == "\n" and unclosed is not None:
                following = skip(_SPACE, text, at)
                if _LIKE_A_STATEMENT.match(text, following):
                    break
                at = following
            else:
                break
        head_end = start + len(text[start:at].rstrip(" \t\n"))
        brace = skip(_SPACE, text, at)
        if text.startswith("{", brace):
            return StatementExtent(start, head_end, brace + 1, brace, unclosed=unclosed)
        return StatementExtent(start, head_end, head_end, unclosed=unclosed)

    def _has_left(self, extent: StatementExtent, start: int) -> bool:
        """Whether the layout says that the body of `extent` was meant to end before the line at `start`."""
        indent, own = self._indent(start), self._indent(extent.start)
        if self.text[start] == "}":
            return indent < own
        if indent > own:
            return False
        if not extent.body:
            return bool(_DECLARATION.match(self.text, start))
        first = extent.body[0].start
        on_one_line = self.source.locate(first)[0] == self.source.locate(extent.start)[0]
        return (
            on_one_line
            or self._indent(first) > own
            or (self._is_component(extent) and bool(_DECLARATION.match(self.text, start)))
        )

    def _indent(self, at: int) -> int:
        line_start = at - self.source.locate(at)[1] + 1
        return len(self.text[line_start : skip(_INDENT, self.text, line_start)].expandtabs(4))

    def _abandon(self, end: int) -> None:
        extent = self.open.pop()
        assert extent.brace is not None
        extent.end, self.lacking = end, max(0, self.lacking - 1)
        hint = f"add `}}` where its body ends, probably after line {self.source.locate(end)[0]}"
        self.diagnostics.append(error("this `{` is never closed", self._span(extent.brace), hint))

    def _close(self, at: int) -> None:
        if self.open:
            self.open.pop().end = at + 1
            return
        index = self._header_without_brace(at)
        if index is None:
            self.diagnostics.append(error("this `}` closes nothing", self._span(at), "remove it"))
        else:
            header = self.top[index]
            header.brace, header.body, header.end = header.head_end, self.top[index + 1 :], at + 1
            del self.top[index + 1 :]
            if _HEADER.fullmatch(self.text, header.start, header.head_end):  # else the parser reports it
                problem = error("a `{` is missing at the end of this line", self._span(header.head_end - 1))
                self.diagnostics.append(problem.also(self._span(at), "this would close it"))
        self.settled = len(self.top)

    def _header_without_brace(self, at: int) -> int | None:
        """Which statement of `top` the `}` at `at` was meant to close, going by the layout."""
        line, indent = self.source.locate(at)[0], self._indent(at)
        for index in reversed(range(self.settled, len(self.top))):
            extent = self.top[index]
            if self._indent(extent.start) > indent:
                continue
            head = self.text[extent.start : extent.head_end]
            if extent.brace is None and (_HEADER.fullmatch(head) or _HEADER_AND_BODY.match(head)):
                return index
            if self.source.locate(extent.start)[0] < line:
                break
        return None

    def _is_component(self, extent: StatementExtent) -> bool:
        return self.text.find(":", extent.start, extent.head_end) >= 0

    def _span(self, at: int) -> Span:
        return Span(self.source, at, at + 1)

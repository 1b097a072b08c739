"""One record for everything that hubdsl has to say about a model, and the errors that carry it."""

from __future__ import annotations

import bisect
import difflib
import errno
import functools
import re
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

import attrs

from hubdsl.text import harmless, width

Severity = Literal["error", "warning", "note"]
_EXCERPT_WIDTH = 140
# What C++, the loader of libraries, `threading` and pybind11 say when they get no memory.
_NO_MEMORY = re.compile(
    "MemoryError|bad_alloc|failed to map segment|cannot map zero-fill|can't start new thread"
    "|(not|unable to) allocate (?!memory in static TLS)",
    re.IGNORECASE,
)


@attrs.frozen(slots=False, repr=False)
class Source:
    """The text of a file, with line feeds as its line ends."""

    name: str
    text: str
    guessed_encoding: str | None = None

    @functools.cached_property
    def _line_starts(self) -> list[int]:
        starts = [0]
        for line in self.text.split("\n")[:-1]:
            starts.append(starts[-1] + len(line) + 1)
        return starts

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect.bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        start = self._line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start:] if end < 0 else self.text[start:end]

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


@attrs.frozen
class Span:
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.locate(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.locate(self.start)[1]

    def to(self, other: Span) -> Span:
        return Span(self.source, self.start, other.end)

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"


@attrs.frozen
class Label:
    span: Span
    text: str = ""


@attrs.frozen
class Diagnostic:
    """A plain sentence, the places that it is about (the main one first), and what to do."""

    severity: Severity
    message: str
    labels: tuple[Label, ...] = ()
    hint: str | None = None

    def also(self, span: Span, text: str = "") -> Diagnostic:
        return attrs.evolve(self, labels=(*self.labels, Label(span, text)))

    def to_dict(self) -> dict[str, Any]:
        places = [
            {"file": at.span.source.name, "line": at.span.line, "column": at.span.column, "label": at.text}
            for at in self.labels
        ]
        return {"severity": self.severity, "message": self.message, "hint": self.hint, "places": places}

    def __str__(self) -> str:
        gutter = max((len(str(label.span.line)) for label in self.labels), default=1)
        lines = [f"{self.severity}: {self.message}"]
        shown = None
        for label in self.labels:
            excerpt = _excerpt(label, gutter)
            place = label.span.source.name, label.span.line, excerpt[1]
            lines += excerpt[2:] if place == shown else excerpt
            shown = place
        if self.hint:
            lines.append(f"{' ' * gutter} = hint: {self.hint}")
        return harmless("\n".join(lines))


def _excerpt(label: Label, gutter: int) -> list[str]:
    span, margin = label.span, " " * gutter
    line, start = span.source.line(span.line), span.column - 1
    if start > _EXCERPT_WIDTH - 40:
        line, start = "…" + line[start - 40 :], 41
    if len(line) > _EXCERPT_WIDTH:
        line = line[:_EXCERPT_WIDTH] + "…"
    # Control characters in a file must not reach the terminal.
    line = "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in line)
    marks = "^" * max(1, width(line[start : start + span.end - span.start]))
    return [
        f"{margin}--> {span}",
        f"{span.line:>{gutter}} | {line}",
        f"{margin} | {' ' * width(line[:start])}{marks} {label.text}".rstrip(),
    ]


def _diagnostic(
    severity: Severity, message: str, span: Span | None = None, hint: str | None = None, label: str = ""
) -> Diagnostic:
    return Diagnostic(severity, message, (Label(span, label),) if span else (), hint)


error = functools.partial(_diagnostic, "error")
warning = functools.partial(_diagnostic, "warning")
note = functools.partial(_diagnostic, "note")


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    by_folded = {name.casefold(): name for name in known if name != word}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.65)
    return f"did you mean `{by_folded[close[0]]}`?" if close else None


def listing(words: Iterable[str], last: str = "and") -> str:
    """`a`, `b` and `c`."""
    quoted = [f"`{word}`" for word in words]
    return f" {last} ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


class HubError(Exception):
    """The base of every error that hubdsl raises; `diagnostics` holds what it has to say."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        """It opens with an error, since a traceback shows the first line as the cause."""
        first = next((n for n, said in enumerate(self.diagnostics) if said.severity == "error"), 0)
        return "\n\n".join(map(str, self.diagnostics[first:] + self.diagnostics[:first]))


class ModelError(HubError):
    """A mistake in a model or its data."""


class UsageError(HubError):
    """An argument or option that makes no sense."""


class InfeasibleError(HubError):
    """No schedule meets all of the model's relations."""


class UnboundedError(HubError):
    """The objective improves without limit."""


class NoSolutionError(HubError):
    """The solver stopped before it had found a schedule."""


class AuditError(HubError):
    """The solver's answer breaks the model, and is withheld."""


class OutOfMemoryError(HubError, MemoryError):
    """The work needs more memory than the process may have."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        hint = "free some memory, or use fewer steps, scenarios or workers; `--roll` and `--merge` need less"
        super().__init__(*diagnostics or [error("there is not enough memory for this model", None, hint)])

    @staticmethod
    def is_told_by(message: str) -> bool:
        return bool(_NO_MEMORY.search(message))

    @classmethod
    @contextmanager
    def guard(cls) -> Iterator[None]:
        """Raises this error for any failure that comes of a lack of memory. It is also a decorator."""
        try:
            yield
        except HubError:
            raise
        except Exception as failure:
            if not _is_lack_of_memory(failure):
                raise
            traceback.clear_frames(failure.__traceback__)  # their variables hold the memory
            raise cls from None


def _is_lack_of_memory(failure: BaseException | None) -> bool:
    if failure is None:
        return False
    if isinstance(failure, MemoryError) or getattr(failure, "errno", None) == errno.ENOMEM:
        return True
    is_told = isinstance(failure, ImportError | OSError | RuntimeError) and _NO_MEMORY.search(str(failure))
    return bool(is_told) or _is_lack_of_memory(failure.__cause__)

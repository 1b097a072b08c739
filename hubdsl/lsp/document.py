"""An open file as the checker sees it, and the way between its offsets and the editor's positions."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

import attrs
from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path
from pygls.workspace import PositionCodec

from hubdsl.checker.check import Analysis, analyse
from hubdsl.checker.loading import parsed_inputs
from hubdsl.checker.scope import Binding
from hubdsl.diagnostics import Diagnostic, Source, Span
from hubdsl.limits import Limits
from hubdsl.lsp.text import offset_at
from hubdsl.syntax import tree
from hubdsl.syntax.source import make_source

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


@attrs.frozen(eq=False)
class Document:
    uri: str
    text: str  # as the editor has it
    analysis: Analysis
    codec: PositionCodec
    stamps: dict[Any, object]  # of the tables' files when they were read

    @classmethod
    def of(cls, uri: str, text: str, codec: PositionCodec, earlier: Document | None) -> Document:
        """Checks the text. Tables are read again only when their files have changed."""
        name = to_fs_path(uri) if uri.startswith("file:") else None
        path = Path(name) if name else None
        tables = earlier.analysis.context.inputs.tables if earlier else {}
        fresh = {
            key: table for key, table in tables.items() if earlier and earlier.stamps[key] == _stamp(key)
        }
        source = make_source(text, name or uri)
        inputs = parsed_inputs(source, path.parent if path else Path(), Limits(), path=path, tables=fresh)
        return cls(uri, text, analyse(inputs), codec, {key: _stamp(key) for key in inputs.tables})

    @property
    def file(self) -> tree.File:
        return self.analysis.context.inputs.file

    @property
    def source(self) -> Source:
        return self.file.source

    def offset(self, position: types.Position) -> int:
        return max(offset_at(self._marks + self.source.text, position, self.codec) - len(self._marks), 0)

    @property
    def _marks(self) -> str:
        """Byte order marks, which the source lacks and an editor that sends them counts."""
        return self.text[: len(self.text) - len(self.text.lstrip("\ufeff"))]

    def range(self, span: Span) -> types.Range:
        def position(offset: int) -> types.Position:
            line, column = span.source.locate(offset)
            marks = self._marks if line == 1 and span.source is self.source else ""
            before = marks + span.source.line(line)[: column - 1]
            return types.Position(line - 1, self.codec.client_num_units(before))

        return types.Range(position(span.start), position(span.end))

    def location(self, span: Span) -> types.Location | None:
        if span.source is self.source:
            return types.Location(self.uri, self.range(span))
        imports = self.analysis.context.inputs.imports.values()
        path = next((i.path for i in imports if i.file.source is span.source), Path(span.source.name))
        uri = from_fs_path(str(path.absolute()))
        return types.Location(uri, self.range(span)) if uri and path.exists() else None

    def reference_at(self, offset: int) -> tuple[Span, Binding] | None:
        """A component's variables are declared by its name too, and there the component is meant."""
        found = (
            (span, binding)
            for span, binding in self.analysis.context.references
            if span.source is self.source and span.start <= offset <= span.end
        )
        return min(found, key=lambda pair: _is_implied(*pair), default=None)

    def definition(self, offset: int) -> types.Location | None:
        """A member that `for` makes is defined by its row, if that is a line of a text file."""
        if (reference := self.reference_at(offset)) is None or (span := reference[1].span) is None:
            return None
        row = self.analysis.context.members.get(reference[1].name)
        return (row and self.location(row.span)) or self.location(span)

    def diagnostics(self) -> list[types.Diagnostic]:
        found = self.analysis.diagnostics
        if not any(isinstance(statement, tree.Time | tree.GoalStatement) for statement in self.file.body):
            # It is meant to be imported, and the model that does so brings the horizon.
            found = tuple(d for d in found if "no `time` statement" not in d.message)
        return [self._diagnostic(diagnostic) for diagnostic in found]

    def _diagnostic(self, diagnostic: Diagnostic) -> types.Diagnostic:
        own = next((label for label in diagnostic.labels if label.span.source is self.source), None)
        imports = (statement.span for statement in self.file.body if isinstance(statement, tree.Import))
        start = Span(self.source, 0, 0)
        span = own.span if own else next(imports, start) if diagnostic.labels else start
        others = ((self.location(label.span), label.text) for label in diagnostic.labels if label is not own)
        related = [
            types.DiagnosticRelatedInformation(place, text or "here") for place, text in others if place
        ]
        message = diagnostic.message + (f"\nhint: {diagnostic.hint}" if diagnostic.hint else "")
        return types.Diagnostic(
            self.range(span),
            message,
            _SEVERITIES[diagnostic.severity],
            source="hubdsl",
            related_information=related,
        )


def _is_implied(span: Span, binding: Binding) -> bool:
    return binding.kind in ("variable", "setting") and span == binding.span and binding.definition is None


def _stamp(key: tuple[Path, str, str]) -> object:
    with contextlib.suppress(OSError):
        status = (key[0] / key[1]).stat()
        return status.st_mtime_ns, status.st_size
    return object()

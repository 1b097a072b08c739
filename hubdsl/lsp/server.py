"""The protocol's requests, each answered from the checker's view of the text as it stands."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

import attrs
from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method

from hubdsl.diagnostics import ModelError, Span
from hubdsl.lsp.completion import completions
from hubdsl.lsp.describe import hover_text
from hubdsl.lsp.document import Document
from hubdsl.lsp.outline import outline
from hubdsl.lsp.text import edited
from hubdsl.syntax.formatter.format import format_source

_PAUSE_SECONDS = 0.2  # after a keystroke, before the file is checked


class _Protocol(LanguageServerProtocol):
    """Hands pygls whole texts, since it would also end lines at a form feed, U+2028 and the like."""

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> Iterator[Any]:
        before = self.workspace.get_text_document(params.text_document.uri).source
        after = edited(before, params.content_changes, self.workspace.position_codec)
        whole = types.TextDocumentContentChangeWholeDocument(after)
        yield from super().lsp_text_document__did_change(attrs.evolve(params, content_changes=[whole]))


server = LanguageServer("hubdsl", version("hubdsl"), protocol_cls=_Protocol)
_documents: dict[str, Document] = {}


def _document(uri: str, *, anew: bool = False) -> Document:
    text, known = server.workspace.get_text_document(uri).source, _documents.get(uri)
    if anew or known is None or known.text != text:
        _documents[uri] = Document.of(uri, text, server.workspace.position_codec, known)
    return _documents[uri]


def _publish(uri: str, diagnostics: list[types.Diagnostic]) -> None:
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics))


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def _opened(params: types.DidOpenTextDocumentParams) -> None:
    _publish(params.text_document.uri, _document(params.text_document.uri, anew=True).diagnostics())


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
async def _changed(params: types.DidChangeTextDocumentParams) -> None:
    await asyncio.sleep(_PAUSE_SECONDS)
    uri = params.text_document.uri
    if (
        current := server.workspace.text_documents.get(uri)
    ) and current.version == params.text_document.version:
        _publish(uri, _document(uri).diagnostics())


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def _saved(params: types.DidSaveTextDocumentParams) -> None:
    for uri in list(_documents):  # any of them may import the saved file
        _publish(uri, _document(uri, anew=True).diagnostics())


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: types.DidCloseTextDocumentParams) -> None:
    _documents.pop(params.text_document.uri, None)
    _publish(params.text_document.uri, [])


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[".", '"']))
def _complete(params: types.CompletionParams) -> list[types.CompletionItem]:
    document = _document(params.text_document.uri)
    return completions(document, document.offset(params.position))


@server.feature(types.TEXT_DOCUMENT_HOVER)
def _hover(params: types.HoverParams) -> types.Hover | None:
    document = _document(params.text_document.uri)
    text = hover_text(document, document.offset(params.position))
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text)) if text else None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def _definition(params: types.DefinitionParams) -> types.Location | None:
    document = _document(params.text_document.uri)
    return document.definition(document.offset(params.position))


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _symbols(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    document = _document(params.text_document.uri)
    return list(outline(document, document.file.body))


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def _format(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    document = _document(params.text_document.uri)
    try:
        formatted = format_source(document.source)
    except ModelError:
        return []
    whole = Span(document.source, 0, len(document.source.text))
    return [] if formatted == whole.text else [types.TextEdit(document.range(whole), formatted)]

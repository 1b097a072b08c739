"""A file's declarations, as the editor's outline shows them."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol.types import DocumentSymbol, SymbolKind

from hubdsl.lsp.document import Document
from hubdsl.syntax import tree

_KINDS: dict[type, SymbolKind] = {
    tree.Carriers: SymbolKind.Interface,
    tree.Effects: SymbolKind.Event,
    tree.Data: SymbolKind.File,
    tree.Param: SymbolKind.Constant,
    tree.SizeDeclaration: SymbolKind.Variable,
    tree.VarDeclaration: SymbolKind.Variable,
    tree.ComponentDeclaration: SymbolKind.Object,
    tree.Group: SymbolKind.Namespace,
    tree.Template: SymbolKind.Class,
    tree.Constraint: SymbolKind.Operator,
    tree.ObjectiveDeclaration: SymbolKind.Function,
    tree.FigureDeclaration: SymbolKind.Number,
}


def outline(document: Document, body: tree.Body) -> Iterator[DocumentSymbol]:
    for statement in body:
        if type(statement) not in _KINDS:
            continue
        node = statement.pattern if isinstance(statement, tree.Template) else statement
        inside = node.body if isinstance(node, tree.ComponentDeclaration | tree.Group) else ()
        table = getattr(node, "table", None)
        for name in getattr(node, "names", None) or [node.name]:  # type: ignore[union-attr]
            yield DocumentSymbol(
                name.text,
                _KINDS[type(statement)],
                document.range(statement.span),
                document.range(name.span),
                detail=statement.span.text.split()[0] + (f" for {table.text}" if table else ""),
                children=list(outline(document, inside)),
            )

"""Traces an expression back to the tables that it reads."""

from __future__ import annotations

from contextlib import suppress

from hubdsl.checker.context import Context
from hubdsl.checker.paths import text_of
from hubdsl.checker.scope import Binding, Scope
from hubdsl.data.cells.table import Table
from hubdsl.diagnostics import ModelError
from hubdsl.syntax import tree


def _binding(context: Context, scope: Scope, parts: tuple[tree.Word, ...], table: str) -> Binding | None:
    if len(parts) == 1:
        return scope.find(table, parts[0].text, parts[0].span)
    holder = _binding(context, scope, parts[:-1], "members")
    inside = context.value_of(holder) if holder else None
    return getattr(inside, table).get(parts[-1].text) if isinstance(inside, Scope) else None


def table_named(context: Context, scope: Scope, node: tree.Expr) -> Table | None:
    """The table that a bare name means, unless a value has that name too."""
    if not isinstance(node, tree.Path) or _binding(context, scope, node.parts, "values"):
        return None
    binding = _binding(context, scope, node.parts, "members")
    return context.value_of(binding, node.parts[-1].span) if binding and _holds_series(binding) else None


def _holds_series(binding: Binding) -> bool:
    return binding.kind == "table" and not binding.lists_members


def columns_behind(context: Context, scope: Scope, node: tree.Expr) -> list[tuple[Table, str]]:
    """Each table and header that the expression reads, also through parameters as the file defines them."""
    columns, pending, seen = [], [(scope, node)], set()
    while pending:
        scope, node = pending.pop()
        for part in tree.walk(node):
            if isinstance(part, tree.Column):
                path, header = part.table.parts, part.header.text
                if isinstance(part.header, tree.Pick):
                    header = ""
                    with suppress(ModelError):  # inside a `sum`, it is no one column
                        header = text_of(context, scope, part.header.cell).text
            elif isinstance(part, tree.Path):
                path, header = part.parts[:-1], part.parts[-1].text
            else:
                continue
            holder = _binding(context, scope, path, "members") if path else None
            if holder and header and _holds_series(holder):
                columns.append((context.value_of(holder), header))
            elif isinstance(part, tree.Path):
                for name in _meanings(context, scope, part):
                    if name not in seen and name.definition is not None:
                        seen.add(name)
                        pending.append((name.scope or scope, name.definition))
    return columns


def _meanings(context: Context, scope: Scope, path: tree.Path) -> list[Binding]:
    """A bare name may pass an outer parameter on, as in `air = air`."""
    if len(path.parts) == 1:
        return [outer.values[path.text] for outer in scope.outwards() if path.text in outer.values]
    binding = _binding(context, scope, path.parts, "values")
    return [binding] if binding else []

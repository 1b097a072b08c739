"""The `data` statement."""

from __future__ import annotations

from typing import Any

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.template_layers import assignment
from hubdsl.checker.loading import named_table
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import fail
from hubdsl.data.cells.table import Table
from hubdsl.syntax import tree


def table_of(context: Context, scope: Scope, node: tree.Data) -> Table:
    settings: dict[str, Any] = {}
    for statement in node.body:
        if isinstance(statement, tree.Broken):
            continue
        if not (sides := assignment(statement)):
            fail("a table's body holds only options of the form `name = value`", statement.span)
        if sides[0].text in settings:
            fail(f"`{sides[0].text}` is set twice", sides[0].span)
        settings[sides[0].text] = option_value(sides[1]), statement.span
    folder = context.folders[node.span.source.name]
    return named_table(context.inputs, scope.qualify(node.name.text), node.file, folder, settings)


def option_value(node: tree.Expr) -> Any:
    match node:
        case tree.String() | tree.Path():
            return node.text
        case tree.Number(unit=None):
            return node.value
        case tree.Number(unit=tree.Word(text=unit)):
            return f"{node.value:g} {unit}"
        case tree.Negation(operand=tree.Number(unit=None, value=number)):
            return -number
        case tree.List(unit=None):
            return [option_value(item) for item in node.items]
    fail("an option is a word, a quoted text, a number, or a list of those", node.span)

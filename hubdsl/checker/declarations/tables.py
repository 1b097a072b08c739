"""The `data` statement: a table of series or, where `for` names it, of members."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.template_layers import assignment, declare_in
from hubdsl.checker.families import Roster, Row
from hubdsl.checker.loading import named_table
from hubdsl.checker.paths import text_of
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import fail
from hubdsl.data import members
from hubdsl.data.cells.headers import find_column
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.options import parse_options
from hubdsl.data.reading import located
from hubdsl.diagnostics import Diagnostic, ModelError, Span, did_you_mean, error, listing, warning
from hubdsl.model.members import RowLabel, plural_name
from hubdsl.syntax import tree
from hubdsl.syntax.characters import member_name

_FOR_MEMBERS = ("sheet", "encoding", "separator", "header", "decimal", "missing", "gaps", "only")
_MOST_FAULTY_NAMES = 5


class _FromCell(str):
    """An option's text that a cell supplies."""


def declare_table(context: Context, scopes: list[Scope], node: tree.Data) -> None:
    scope = scopes[-1]

    def compute() -> Table | Roster:
        file, settings = _file(context, scope, node.file), _settings(context, scope, node)
        name, folder = binding.name, context.folders[node.span.source.name]
        if name not in context.inputs.data:
            name = plural_name(name, context.members)
        if not binding.lists_members:
            return named_table(context.inputs, name, file, folder, settings)
        _check_options(settings)
        only = {"only": settings.pop("only")} if "only" in settings else {}
        key = name, file.text, repr([(option, value) for option, (value, _) in settings.items()]), node.span
        if key not in context.member_tables:
            table = named_table(context.inputs, name, file, folder, settings, of_members=True)
            context.member_tables[key] = table
            context.diagnostics += table.diagnostics
        return _roster(context.member_tables[key], only, node.name.span)

    binding: Binding = declare_in(context, scopes, "members", node.name, "table", compute)


def _file(context: Context, scope: Scope, file: tree.Word) -> tree.Word:
    if not isinstance(file, tree.Pick):
        return file
    head = file.cell.text.partition(".")[0].partition("[")[0]
    if not any(head in outer.members or head in outer.values for outer in scope.outwards()):
        fail("this text needs double quotes", file.span, 'write it as `"…"`')
    return tree.Word(file.span, text_of(context, scope, file.cell).text)


def _settings(context: Context, scope: Scope, node: tree.Data) -> dict[str, Any]:
    def cell(path: tree.Path | tree.Column) -> str | None:
        head = (path.table if isinstance(path, tree.Column) else path).parts[0]
        is_cell = head.text != path.text and scope.find("members", head.text, head.span) in scope.rows
        return _FromCell(text_of(context, scope, path).text) if is_cell else None

    settings: dict[str, Any] = {}
    for statement in node.body:
        if isinstance(statement, tree.Broken):
            continue
        if not (sides := assignment(statement)):
            fail("a table's body holds only options of the form `name = value`", statement.span)
        if sides[0].text in settings:
            fail(f"`{sides[0].text}` is set twice", sides[0].span)
        settings[sides[0].text] = option_value(sides[1], cell), statement.span
    return settings


def option_value(node: tree.Expr, cell: Callable[[Any], str | None] = lambda _: None) -> Any:
    match node:
        case tree.Path() | tree.Column() if (text := cell(node)) is not None:
            return text
        case tree.String() | tree.Path():
            return node.text
        case tree.Number(unit=None):
            return node.value
        case tree.Number(unit=tree.Word(text=unit)):
            return f"{node.value:g} {unit}"
        case tree.Negation(operand=tree.Number(unit=None, value=number)):
            return -number
        case tree.List(unit=None):
            return [option_value(item, cell) for item in node.items]
    fail("an option is a word, a quoted text, a number, or a list of those", node.span)


def _check_options(settings: dict[str, Any]) -> None:
    parse_options(settings)
    for name, (value, span) in settings.items():
        if name not in _FOR_MEMBERS and (name, value) != ("time", "none"):
            hint = f"it takes {listing(_FOR_MEMBERS)}"
            fail(f"a table that `for` names has no time axis, and no use for `{name}`", span, hint)
        if name == "gaps" and value in ("interpolate", "hold"):
            fail("one member's gap cannot be filled from another's row", span, "give a number: `gaps = 0`")


def _roster(table: Table, only: dict[str, Any], place: Span) -> Roster:
    """A value in `only` that no row has is a mistake, unless a cell gives it: a house may have no car."""
    written: list[set[int]] = []
    by_cell: list[set[int]] = []
    for header, wanted in parse_options(only).only:
        with located(span := only["only"][1]):
            column = find_column(table, header)
        rows: set[int] = set()
        for value in wanted:
            found = members.rows_with(table, column, value, is_exact=isinstance(value, _FromCell))
            if not found and not isinstance(value, _FromCell):
                hint = table.remembered(
                    ("like", column, value), functools.partial(_like, table, column, value)
                )
                fail(f"no row has `{shown(str(value))}` in column `{header}` of {table.name}", span, hint)
            rows.update(found)
        (by_cell if any(isinstance(value, _FromCell) for value in wanted) else written).append(rows)
    kept = sorted(set.intersection(*by_cell, *written)) if only else range(table.rows)
    shared = (sorted(set.intersection(*written)) if written else range(table.rows)) if by_cell else ()
    return Roster(table, _named_rows(table, list(kept), place), shared)


def _like(table: Table, column: int, value: str | float) -> str:
    known = list(dict.fromkeys(map(shown, members.texts(table, column))))
    return did_you_mean(str(value), known) or f"it has {listing(known[:12])}"


def _row(table: Table, index: int) -> Row:
    name = member_name(
        members.texts(table, table.remembered("names", lambda: members.name_column(table)))[index]
    )
    return Row(index, RowLabel(members.row_span(table, index), name=name))


def _named_rows(table: Table, indices: list[int], place: Span) -> tuple[Row, ...]:
    named: dict[str, Row] = {}
    faults = []
    for row in (_row(table, index) for index in indices):
        if not row.name:
            hint = "the first column names the members, with at least one letter or digit"
            faults.append(error("this row has no name", row.label.span, hint))
        elif (first := named.setdefault(row.name, row)) is not row:
            hint = "the first column names the members; spaces and other signs in a name all become `_`"
            fault = error(f"two rows have the name `{row.name}`", row.label.span, hint)
            faults.append(fault.also(first.label.span, "the first"))
    if len(faults) > _MOST_FAULTY_NAMES:
        more = f"{len(faults) - 1:,} more rows lack a name of their own"
        raise ModelError(faults[0].also(place, more))
    if faults:
        raise ModelError(*(fault.also(place) for fault in faults))
    return tuple(named.values())


def rows_left_out(context: Context) -> Iterator[Diagnostic]:
    """Where each member selects its own rows of a table, a misspelt name would drop a row unnoticed."""
    rosters = defaultdict[tuple[Table, Span], list[Roster]](list)
    for binding in context.bindings:
        if isinstance(binding.value, Roster) and binding.value.shared and binding.span:
            rosters[binding.value.table, binding.span].append(binding.value)
    for (table, span), own in rosters.items():
        taken = {row.index for roster in own for row in roster.rows}
        if left := [index for index in own[0].shared if index not in taken]:
            more = f", as {len(left) - 1:,} more are" if left[1:] else ""
            said = warning(
                f"no member selects this row, so it is left out{more}", _row(table, left[0]).label.span
            )
            yield said.also(span, "its `only` selects the rows")

"""Follows dots and brackets through sites, families and tables. A cell's text may name the next part."""

from __future__ import annotations

import re
from contextlib import suppress

import attrs

from hubdsl.checker.cells import Cell
from hubdsl.checker.context import Context
from hubdsl.checker.families import Family, Row
from hubdsl.checker.names import find
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import fail
from hubdsl.data import members
from hubdsl.data.cells.table import shown
from hubdsl.diagnostics import ModelError, Span, error
from hubdsl.syntax import tree
from hubdsl.syntax.characters import member_name

_NO_TEXT = "this must be a text in quotes, or a cell of a table that `for` names"


class Plural(ModelError):
    """A name means something for each row of a table. `sum` takes them in turn; elsewhere it is a mistake."""

    def __init__(self, binding: Binding, table: Binding, span: Span, message: str, hint: str) -> None:
        super().__init__(error(message, span, hint))
        self.binding, self.table, self.span = binding, table, span


def holder_of(
    context: Context, scope: Scope, parts: tuple[tree.Word, ...], then: tree.Word | None = None
) -> Binding | None:
    """The site, component or table that the parts name. `then` is the name that follows them."""
    holder = None
    whole = (*parts, then) if then else parts
    for at, part in enumerate(parts):
        if holder and holder.kind == "family" and not _names_a_member(context.value_of(holder), part):
            holder = _one_of(context, scope, holder, whole, at)
        holder = _member(context, scope, holder, part)
    if holder and holder.kind == "family":
        return _one_of(context, scope, holder, whole, len(parts))
    return holder


def _member(context: Context, scope: Scope, holder: Binding | None, part: tree.Word) -> Binding:
    if holder and holder.kind == "table":
        fail(f"a column of `{holder.name}` has no parts", part.span, 'write `table["any header"]`')
    if isinstance(part, tree.Pick):
        name = tree.Word(part.span, member_name(picked(context, scope, part)))
        found = find(context, scope, holder, "members", name)
        context.value_of(found)
        return found
    if holder and holder.kind == "family":
        part = tree.Word(part.span, member_name(part.text))
    found = find(context, scope, holder, "members", part)
    context.value_of(found, part.span)
    return found


def _names_a_member(family: Family, part: tree.Word) -> bool:
    """`homes.north` does, and `homes.pv` is a part of each."""
    if isinstance(part, tree.Pick) or part.span.text[-1] in '"“”»':
        return True
    is_part = not family.members or part.text in family.each.members
    if is_part and part.text in family.members:
        hint = f'rename one of them; the member is also `{family.path}["{part.text}"]`'
        fail(f"`{part.text}` is both a member of `{family.path}` and a part of each", part.span, hint)
    return not is_part


def _one_of(context: Context, scope: Scope, holder: Binding, path: tuple[tree.Word, ...], at: int) -> Binding:
    """The member of a family that a `sum` has come to. `path[at:]` follows the family's name."""
    family: Family = context.value_of(holder)
    if holder in scope.summed:
        return family.members[scope.summed[holder]]
    span, name = path[0].span.to(path[-1].span), holder.name.rpartition(".")[2]
    rest = ".".join(part.text for part in path[at:]) or "…"
    if rest in family.members and rest not in family.each.values:
        fail(f"this is a {family.members[rest].kind}", span, f"name a part of it, as in `{name}.{rest}.…`")
    one = f"{name}.{next(iter(family.members), 'NAME')}.{rest}"
    if family.table in scope.rows:
        table = context.value_of(family.table).table
        column = table.headers[members.name_column(table)]
        cell = f".{column}" if column.isidentifier() else f'["{shown(column)}"]'
        one = f"{name}[{family.table.name.rpartition('.')[2]}{cell}].{rest}"
    message = f"`{name}` has a member for each row of its table, and this names none of them"
    hint = f"add them up with `sum(…)`, or name one, as in `{one}`"
    raise Plural(holder, family.table, span, message, hint)


def row_of(scope: Scope, holder: Binding, span: Span) -> Row | None:
    """The row that is meant here, if the holder is a table of members."""
    if holder.lists_members and holder not in scope.rows:
        name = holder.name.rpartition(".")[2]
        message = f"`{name}` has a row for each member, and no one row is meant here"
        hint = f"use it in the body of a `for {name}`, or add the rows up with `sum(…)`"
        raise Plural(holder, holder, span, message, hint)
    return scope.rows.get(holder)


def cell_in(context: Context, scope: Scope, table: Binding, header: str, span: Span) -> Cell | None:
    row = row_of(scope, table, span)
    return Cell.of(context.value_of(table).table, row.index, header, span) if row else None


def table_and_header(context: Context, scope: Scope, node: tree.Column) -> tuple[Binding, str]:
    name = node.table.parts[-1]
    is_unknown = name.text == node.table.text and not scope.find("members", name.text, name.span)
    if is_unknown and scope.find("values", name.text, name.span):
        hint: str | None = "a value stands for all steps, so it takes no index"
        fail(f"`{name.text}` is no table, and has no parts", node.header.span, hint)
    holder = _member(context, scope, holder_of(context, scope, node.table.parts[:-1], name), name)
    if holder.kind != "table":
        hint = f"name a part of the member, as in `{node.text}.…`" if holder.kind == "family" else None
        fail(f"`{holder.name}` is a {holder.kind}, not a table", node.table.span, hint)
    is_picked = isinstance(node.header, tree.Pick)
    return holder, picked(context, scope, node.header) if is_picked else node.header.text


def source_of_text(
    context: Context, scope: Scope, node: tree.Expr, skip: Binding | None = None
) -> Cell | Binding | None:
    """The cell or parameter that an expression names, if it is no more than that."""
    if isinstance(node, tree.Column):
        return cell_in(context, scope, *table_and_header(context, scope, node), node.span)
    if not isinstance(node, tree.Path):
        return None
    name = node.parts[-1]
    holder = holder_of(context, scope, node.parts[:-1], name)
    if holder and holder.kind == "table":
        return cell_in(context, scope, holder, name.text, node.span)
    found = (
        context.value_of(holder).values.get(name.text)
        if holder
        else scope.find("values", name.text, name.span, skip)
    )
    return found if found and found.kind == "parameter" else None


def maybe_text(
    context: Context, scope: Scope, node: tree.Expr, unless_number: bool, skip: Binding | None = None
) -> tree.String | None:
    if isinstance(node, tree.String):
        return node
    source = source_of_text(context, scope, node, skip)
    if isinstance(source, Cell):
        return None if unless_number and not source.is_text else tree.String(node.span, source.text)
    if source is None or source is skip:
        return None
    value = context.value_of(source, node.parts[-1].span if isinstance(node, tree.Path) else None)
    if isinstance(value, tree.String):
        return tree.String(node.span, value.text)
    text = None if unless_number else parameter_text(context, source, unless_number=False)
    return text and tree.String(node.span, text.text)


def parameter_text(context: Context, parameter: Binding, *, unless_number: bool) -> tree.String | None:
    """What a parameter is given, as a text. A cell such as `4711` serves as a number and as a text."""
    assert parameter.scope
    assert parameter.span
    given, written = context.inputs.params.get(parameter.name), parameter.definition
    if isinstance(given, str) and (quoted := re.fullmatch(r' *"([^"]*)" *', given)):
        text: tree.String | None = tree.String(parameter.span, quoted[1])
    elif given is None and (variant := context.in_variant(parameter.name)):
        scope = attrs.evolve(context.root, rows=parameter.scope.rows)
        text = maybe_text(context, scope, variant.value, unless_number, parameter)
    elif given is None:
        text = maybe_text(context, parameter.scope, written, unless_number, parameter)
    else:
        takes_text = not unless_number
        with suppress(ModelError):  # what is overridden need not be right
            takes_text = takes_text or bool(maybe_text(context, parameter.scope, written, True, parameter))
        text = tree.String(parameter.span, str(given).strip()) if takes_text else None
    if text and (overrides := context.overrides.get(parameter.name)):
        message = f"`{parameter.name}` is a text, which cannot differ by scenario or period"
        fail(message, overrides[0].target.span)
    return text


def text_of(
    context: Context, scope: Scope, node: tree.Expr, demand: str = _NO_TEXT, hint: str | None = None
) -> tree.String:
    """A text in quotes, a member's cell, or a parameter that is given one of these."""
    return maybe_text(context, scope, node, unless_number=False) or fail(demand, node.span, hint)


def picked(context: Context, scope: Scope, pick: tree.Word) -> str:
    assert isinstance(pick, tree.Pick)
    hint = 'a header is written in quotes: `table["any header"]`'
    text = text_of(context, scope, pick.cell, hint=hint).text
    return text or fail("this cell is empty, where a name is needed", pick.span)

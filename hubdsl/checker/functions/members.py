"""`sum`, which adds an expression over the members of a family or the rows of a table."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from hubdsl.checker import values
from hubdsl.checker.context import Context
from hubdsl.checker.families import Family
from hubdsl.checker.functions.call import CallSite, Function, Unevaluated
from hubdsl.checker.paths import Plural, holder_of, row_of
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Diagnostic, ModelError
from hubdsl.model.linear import Linear
from hubdsl.model.members import RowLabel
from hubdsl.syntax import tree

Reference = tree.Path | tree.Column


def sum_over_members(call: CallSite, x: Unevaluated) -> Value:
    """Adds `x` over the members that `for` makes, as in `sum(homes.pv.rating)`, or over their table's rows.

    To add over time, use `total`.
    """
    context, references = call.context, list(_references(x.node))
    scope = _released(context, call.scope, references)
    if not (plurals := _plurals(context, scope, references)):
        x.value()  # its own mistakes come first
        hint = "to add over time, did you mean `total`?"
        if call.name in scope.visible("values"):
            hint = f"to multiply, write `{call.name} * (…)`"
        fail("`sum` adds over the members that `for` makes, and this names none", x.node.span, hint)
    # A share such as `list.roof / sum(list.roof)` would otherwise add the column once for each row.
    is_column = isinstance(x.node, tree.Path) and len(x.node.parts) == 2
    key = (plurals[0].binding, x.node) if is_column else None
    if key in context.sums:
        return attrs.evolve(context.sums[key], span=call.span)
    terms = []
    faults: list[list[Diagnostic]] = []
    for inner, rows in _scopes(context, scope, references, (), []):
        try:
            terms.append(x.value(inner))
        except ModelError as failure:
            faults.append([attrs.evolve(said, labels=(*said.labels, *rows)) for said in failure.diagnostics])
    if faults:
        raise ModelError(*itertools.chain(*faults))
    total = _added(call, terms)
    if key:
        context.sums[key] = total
    return total


def scopes_of_terms(context: Context, scope: Scope, x: tree.Expr) -> list[Scope]:
    """For each term of `sum(x)`, the scope in which `x` is that term. None if it names no plural."""
    references = list(_references(x))
    found = _scopes(context, _released(context, scope, references), references, (), [])
    return [inner for inner, rows in found if rows]


def _added(call: CallSite, addends: list[Value]) -> Value:
    if not addends:
        return Value(Linear({}, np.float64(0)), call.span, is_bare_zero=True)
    total = values.add(addends, [1.0] * len(addends), call.span, call.context.known_steps)
    return attrs.evolve(
        total,
        is_bare_zero=all(addend.is_bare_zero for addend in addends),
        header_unit=addends[0].header_unit,
        cell_unit=addends[0].cell_unit,
    )


def _scopes(
    context: Context,
    scope: Scope,
    references: list[Reference],
    rows: tuple[RowLabel, ...],
    outer: list[Plural],
) -> Iterator[tuple[Scope, tuple[RowLabel, ...]]]:
    """One for each member, with its rows; where members have members, one for each of those."""
    if not (plurals := _plurals(context, scope, references)):
        yield scope, rows
        return
    table = _one_table(plurals, outer)
    families = [plural.binding for plural in plurals if plural.binding.kind != "table"]
    for row in context.value_of(table).rows:
        inner = attrs.evolve(
            scope,
            rows={**scope.rows, table: row},
            summed={**scope.summed, **dict.fromkeys(families, row.name)},
            term=(*scope.term, row.name),
        )
        yield from _scopes(context, inner, references, (row.label, *rows), plurals)


def _one_table(plurals: list[Plural], outer: list[Plural]) -> Binding:
    """That of the families. A table alone may be that of the members' members, whose turn comes later."""
    first, *others = [plural for plural in plurals if plural.binding.kind != "table"] or plurals
    if any(plural.binding is first.binding for plural in outer):  # its turn has not come
        others += outer
    for other in others:
        if other.table is not first.table:
            message = f"one `sum` cannot range over both `{first.binding.name}` and `{other.binding.name}`"
            fail(message, other.span, "they come from different tables; write a `sum` for each")
    return first.table


def _plurals(context: Context, scope: Scope, references: list[Reference]) -> list[Plural]:
    found, missed = [], set(context.missed)
    for reference in references:
        try:
            parts = reference.table.parts if isinstance(reference, tree.Column) else reference.parts[:-1]
            if (holder := holder_of(context, scope, parts)) is not None:
                row_of(scope, holder, reference.span)
        except Plural as plural:
            found.append(plural)
        except ModelError:  # told when the expression is evaluated
            context.missed &= missed
    return found


def _released(context: Context, scope: Scope, references: list[Reference]) -> Scope:
    """In a member's body or another `sum`, what has no plural left takes its innermost table anew."""
    if not scope.rows or _plurals(context, scope, references):
        return scope
    for table in reversed(scope.rows):
        rows = {other: row for other, row in scope.rows.items() if other is not table}
        summed = {family: name for family, name in scope.summed.items() if _table(family) is not table}
        if _plurals(context, released := attrs.evolve(scope, rows=rows, summed=summed), references):
            return released
    return scope


def _table(family: Binding) -> Binding:
    assert isinstance(family.value, Family)
    return family.value.table


def _references(node: Any) -> Iterator[Reference]:
    """The names in an expression, but not those of a `sum` inside it."""
    pending = [node]
    while pending:
        item = pending.pop()
        if isinstance(item, tuple):
            pending += reversed(item)
        elif isinstance(item, tree.Column):
            yield item
            pending += (item.header, item.table.parts)
        elif isinstance(item, tree.Node) and not (
            isinstance(item, tree.Call) and item.function.text == "sum"
        ):
            if isinstance(item, tree.Path):
                yield item
            pending.append(attrs.astuple(item, recurse=False)[1:])


FUNCTIONS = {"sum": Function(sum_over_members, unevaluated=("x",))}

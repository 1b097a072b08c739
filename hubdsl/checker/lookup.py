"""Follows a name, with its dots, to a value, a column or a carrier."""

from __future__ import annotations

import attrs

from hubdsl.checker.cells import Cell
from hubdsl.checker.context import Context
from hubdsl.checker.names import find
from hubdsl.checker.paths import cell_in, holder_of, maybe_text, picked, source_of_text, table_and_header
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.data.cells.headers import find_column
from hubdsl.data.cells.table import shown
from hubdsl.data.reading import located
from hubdsl.data.time.align import column_values
from hubdsl.diagnostics import Label, ModelError, Span, did_you_mean
from hubdsl.model.atoms.effect import EffectSum
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Carrier
from hubdsl.syntax import tree
from hubdsl.syntax.characters import member_name, spelling


def look_up(context: Context, scope: Scope, path: tree.Path, defining: Binding | None = None) -> Value:
    name = path.parts[-1]
    holder = holder_of(context, scope, path.parts[:-1], name)
    if holder and holder.kind == "table":
        return _column(context, scope, holder, name.text, path.span)
    effect = context.root.values.get(name.text)
    if holder and effect and effect.kind == "effect":
        own = context.value_of(holder).values.get(name.text)
        if own is None or own.is_fallback:
            return _share_of_effect(context, holder, effect, path)
    binding = find(context, scope, holder, "values", name, defining)
    if binding.kind == "effect" and scope.path:
        hint = f"this would be the whole hub's total; its own part is `{scope.path}.{name.text}`"
        fail(f"the effect `{name.text}` cannot stand alone inside `{scope.path}`", path.span, hint)
    value: Value | tree.String = context.value_of(binding, name.span)
    if isinstance(value, tree.String):
        message = f"`{path.text}` is the text `{shown(value.text)}`, where a number is needed"
        fail(message, path.span, None, Label(value.span, "given here"))
    return value.but(span=path.span)


def _share_of_effect(context: Context, holder: Binding, effect: Binding, path: tree.Path) -> Value:
    """`north.co2`: what a site or component adds to an effect."""
    whole: Value = context.value_of(effect, path.parts[-1].span)
    symbol, unit = Symbol(f"{holder.name}.{effect.name}", Extent.CASE), whole.shown_unit
    context.atoms.setdefault(symbol, EffectSum(symbol, (Linear(),), unit, holder.name, path.span))
    return whole.but(linear=Linear.of(symbol), span=path.span)


def look_up_column(context: Context, scope: Scope, node: tree.Column) -> Value:
    return _column(context, scope, *table_and_header(context, scope, node), node.span)


def look_up_carrier(context: Context, scope: Scope, path: tree.Path) -> Carrier:
    holder = holder_of(context, scope, path.parts[:-1], path.parts[-1])
    if holder and holder.lists_members:  # the cell holds the carrier's name
        *sites, name = picked(context, scope, tree.Pick(path.span, path.text, path)).split(".")
        holder = holder_of(context, scope, tuple(tree.Word(path.span, member_name(site)) for site in sites))
        path = tree.Path(path.span, (tree.Word(path.span, spelling(name.strip())),))
    if holder and holder.kind != "site":
        fail(f"`{holder.name}` is a {holder.kind}; only a site has carriers of its own", path.span)
    return context.value_of(find(context, scope, holder, "carriers", path.parts[-1]), path.parts[-1].span)


def table_of_members(context: Context, scope: Scope, name: tree.Word) -> Binding:
    """The table after `for`."""
    table = scope.find("members", name.text, name.span)
    if table is None and name.text in context.broken_words:
        raise ModelError
    if table is None or table.kind != "table":
        tables = [word for word, binding in scope.visible("members").items() if binding.kind == "table"]
        hint = did_you_mean(name.text, tables) or f'declare it: `data {name.text} = "{name.text}.csv"`'
        fail(f"`for` needs a table, and `{name.text}` is none", name.span, hint)
    table.lists_members = True
    return table


def compared_texts(context: Context, scope: Scope, node: tree.Condition) -> bool | None:
    """`list.kind == "hotel"`. None if the operands are numbers."""
    is_quoted = any(isinstance(operand, tree.String) for operand in node.operands)
    if not (is_quoted or scope.rows) or node.operators not in (("==",), ("!=",)):
        return None
    if not is_quoted and not any(maybe_text(context, scope, x, unless_number=True) for x in node.operands):
        return None
    left, right = (maybe_text(context, scope, operand, unless_number=False) for operand in node.operands)
    if left is None or right is None:
        return None
    for one, other in (node.operands, node.operands[::-1]):
        if isinstance(other, tree.String) and isinstance(cell := source_of_text(context, scope, one), Cell):
            cell.warn_if_never(context, other)
    return (left.text == right.text) == (node.operators == ("==",))


def _column(context: Context, scope: Scope, table: Binding, header: str, span: Span) -> Value:
    if cell := cell_in(context, scope, table, header, span):
        return cell.value(context)
    loaded = context.value_of(table)
    try:
        if scope.rows and span in context.missed:
            with located(span):
                find_column(loaded, header, suggests=False)
        aligned = column_values(loaded, header, context.horizon, span)
    except ModelError as failure:  # a fault of the whole file is told at the first column that meets it
        context.missed.add(span)
        told = {diagnostic.message for diagnostic in context.diagnostics}
        raise ModelError(*(fault for fault in failure.diagnostics if fault.message not in told)) from None
    for diagnostic in aligned.diagnostics:
        context.say(diagnostic, scope)
    value = Value(Linear({}, aligned.values[None, :]), span, length=context.horizon.steps)
    return attrs.evolve(value, header_unit=aligned.unit)

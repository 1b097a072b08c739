"""Follows a name, with its dots, to a value, a column or a carrier."""

from __future__ import annotations

from typing import NoReturn

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.data.time.align import column_values
from hubdsl.diagnostics import Label, ModelError, Span, did_you_mean, listing
from hubdsl.model.atoms.effect import EffectSum
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Carrier
from hubdsl.model.settings import BLOCKS
from hubdsl.model.units import UnknownUnit, parse_unit
from hubdsl.syntax import tree

_NOUNS = {"values": "name", "members": "component, table or site", "carriers": "carrier"}


def look_up(context: Context, scope: Scope, path: tree.Path, defining: Binding | None = None) -> Value:
    name = path.parts[-1]
    holder = _holder(context, scope, path.parts[:-1])
    if holder and holder.kind == "table":
        return _column(context, scope, holder, name.text, path.span)
    effect = context.root.values.get(name.text)
    if holder and effect and effect.kind == "effect":
        own = context.value_of(holder).values.get(name.text)
        if own is None or own.is_fallback:
            return _share_of_effect(context, holder, effect, path)
    binding = _find(context, scope, holder, "values", name, defining)
    if binding.kind == "effect" and scope.path:
        hint = f"this would be the whole hub's total; its own part is `{scope.path}.{name.text}`"
        fail(f"the effect `{name.text}` cannot stand alone inside `{scope.path}`", path.span, hint)
    value: Value = context.value_of(binding, name.span)
    return value.but(span=path.span)


def _share_of_effect(context: Context, holder: Binding, effect: Binding, path: tree.Path) -> Value:
    """`north.co2`: what a site or component adds to an effect."""
    whole: Value = context.value_of(effect, path.parts[-1].span)
    symbol, unit = Symbol(f"{holder.name}.{effect.name}", Extent.CASE), whole.shown_unit
    context.atoms.setdefault(symbol, EffectSum(symbol, (Linear(),), unit, holder.name, path.span))
    return whole.but(linear=Linear.of(symbol), span=path.span)


def look_up_column(context: Context, scope: Scope, node: tree.Column) -> Value:
    holder = _holder(context, scope, node.table.parts)
    assert holder
    if holder.kind != "table":
        fail(f"`{holder.name}` is a {holder.kind}, not a table", node.table.span)
    return _column(context, scope, holder, node.header.text, node.span)


def look_up_carrier(context: Context, scope: Scope, path: tree.Path) -> Carrier:
    holder = _holder(context, scope, path.parts[:-1])
    if holder and holder.kind != "site":
        fail(f"`{holder.name}` is a {holder.kind}; only a site has carriers of its own", path.span)
    return context.value_of(_find(context, scope, holder, "carriers", path.parts[-1]), path.parts[-1].span)


def _holder(context: Context, scope: Scope, parts: tuple[tree.Word, ...]) -> Binding | None:
    holder = None
    for part in parts:
        if holder and holder.kind == "table":
            fail(f"a column of `{holder.name}` has no parts", part.span, 'write `table["any header"]`')
        holder = _find(context, scope, holder, "members", part)
        context.value_of(holder, part.span)
    return holder


def _column(context: Context, scope: Scope, table: Binding, header: str, span: Span) -> Value:
    loaded = context.value_of(table)
    try:
        aligned = column_values(loaded, header, context.horizon, span)
    except ModelError as failure:  # a fault of the whole file is told at the first column that meets it
        told = {diagnostic.message for diagnostic in context.diagnostics}
        raise ModelError(*(fault for fault in failure.diagnostics if fault.message not in told)) from None
    for diagnostic in aligned.diagnostics:
        context.say(diagnostic, scope)
    value = Value(Linear({}, aligned.values[None, :]), span, length=context.horizon.steps)
    return attrs.evolve(value, header_unit=aligned.unit)


def _find(
    context: Context,
    scope: Scope,
    holder: Binding | None,
    table: str,
    name: tree.Word,
    defining: Binding | None = None,
) -> Binding:
    if holder is None:
        return scope.find(table, name.text, name.span, defining) or _unknown(context, scope, table, name)
    inside = getattr(context.value_of(holder), table)
    if name.text in inside:
        return inside[name.text]
    if name.text in context.broken_words:
        raise ModelError
    hint = _block_hint(name.text) or did_you_mean(name.text, inside)
    hint = hint or (f"it has {listing(list(inside)[:12])}" if inside else None)
    fail(f"the {holder.kind} `{holder.name}` has no `{name.text}`", name.span, hint)


def _unknown(context: Context, scope: Scope, table: str, name: tree.Word) -> NoReturn:
    if name.text in context.broken_words:
        raise ModelError
    hint = did_you_mean(name.text, scope.visible(table))
    if table == "values":
        hint = (scope.owner and _block_hint(name.text)) or _other_meaning(scope, name.text, hint)
    elif table == "carriers":
        hint = hint or f"declare it: `carrier {name.text} in kW`"
    elif other := scope.visible("values").get(name.text):
        also = [Label(other.span, "declared here")] if other.span else []
        fail(f"`{name.text}` is a {other.kind}, and has no parts", name.span, hint, *also)
    fail(f"unknown {_NOUNS[table]} `{name.text}`", name.span, hint)


def _block_hint(name: str) -> str | None:
    if name == "capacity":
        return "a store needs `capacity = …`, or `size capacity in kWh`"
    for block, spec in BLOCKS.items():
        if name in spec.variables:
            return f"`{name}` exists only in a component that has a `{block} {{ }}` block"
        if name in spec.settings:
            return f"`{name}` is a setting of the `{block} {{ }}` block"
    return None


def _other_meaning(scope: Scope, name: str, similar: str | None) -> str | None:
    if name in scope.visible("carriers"):
        own = [word for word, binding in scope.values.items() if binding.kind == "variable"]
        use = f"the variables here are {listing(own)}" if own else "name a flow, as in `grid.flow`"
        return f"`{name}` is a carrier; {use}"
    if member := scope.visible("members").get(name):
        return f"`{name}` is a {member.kind}; name a part of it, as in `{name}.…`"
    try:
        parse_unit(name)
    except UnknownUnit:
        return similar
    return f"a unit follows a number and holds no spaces, as in `1 {name}` or `5 EUR/{name}`"

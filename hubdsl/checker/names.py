"""Finds one name in a scope or behind a dot, and says what may have been meant where there is none."""

from __future__ import annotations

from typing import NoReturn

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import fail
from hubdsl.diagnostics import Label, ModelError, did_you_mean, listing
from hubdsl.model.settings import BLOCKS
from hubdsl.model.units import UnknownUnit, parse_unit
from hubdsl.syntax import tree

_NOUNS = {"values": "name", "members": "component, table or site", "carriers": "carrier"}


def find(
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
    message = f"the {holder.kind} `{holder.name}` has no `{name.text}`"
    if holder.kind == "family" and scope.rows:
        if name.span in context.missed:
            fail(message, name.span)
        context.missed.add(name.span)
    hint = _block_hint(name.text) or did_you_mean(name.text, inside)
    if holder.kind == "family":
        hint = hint or did_you_mean(name.text, context.value_of(holder).each.members)
    hint = hint or (f"it has {listing(list(inside)[:12])}" if inside else None)
    fail(message, name.span, hint)


def _unknown(context: Context, scope: Scope, table: str, name: tree.Word) -> NoReturn:
    if name.text in context.broken_words:
        raise ModelError
    hint = did_you_mean(name.text, scope.visible(table))
    figures = (node for node in context.inputs.file.body if isinstance(node, tree.FigureDeclaration))
    if table == "values" and name in (figure.name for figure in figures):
        hint = "a figure is worked out after the solve, so only other figures can use it"
    elif table == "values":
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
    if name == "arriving":
        return "only a result has it; in a link, write `previous(efficiency * flow, by = delay)`"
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

"""Warns of declarations that have no bearing on the result."""

from __future__ import annotations

from collections.abc import Iterator

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Binding
from hubdsl.diagnostics import Diagnostic, warning
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Symbol
from hubdsl.model.settings import KINDS


def unused_declarations(context: Context, hub: Hub) -> Iterator[Diagnostic]:
    charged = {charge.effect for charge in hub.charges}
    linears = [r.linear for r in hub.relations()] + [x for atom in hub.atoms.values() for x in atom.arguments]
    mentioned = {symbol for linear in linears for symbol in linear.terms}
    for binding in context.bindings:
        if not binding.span or binding.span.source is not context.inputs.file.source:
            continue
        if binding.kind == "effect" and binding.name not in charged:
            yield warning(f"nothing adds to the effect `{binding.name}`", binding.span, "it is always zero")
        elif binding.kind == "variable" and _is_free_shedding(hub, binding, mentioned):
            hint = "give it a price, as in `cost += 10 EUR/kWh * unmet`, or a limit"
            yield warning("shedding this load costs nothing, so all of it may be shed", binding.span, hint)
        elif _is_unused(context, hub, binding):
            yield warning(f"the {binding.kind} `{binding.span.text}` is never used", binding.span)
    if context.sample and not context.sample.is_used:
        yield warning("no parameter is random, so all the draws are alike", context.sample.span)


def _is_free_shedding(hub: Hub, variable: Binding, mentioned: set[Symbol]) -> bool:
    owner, _, name = variable.name.rpartition(".")
    if name != "unmet" or (demand := hub.components[owner]).kind != "demand":
        return False
    return mentioned.isdisjoint(demand.variables[own].symbol for own in ("unmet", "flow"))


def _is_unused(context: Context, hub: Hub, binding: Binding) -> bool:
    owner, _, name = binding.name.rpartition(".")
    if binding.is_used or name in context.broken_words:
        return False
    if binding.kind == "size":
        return name not in KINDS[hub.components[owner].kind].reserved_settings
    return binding.kind in ("parameter", "var", "table", "carrier", "template")

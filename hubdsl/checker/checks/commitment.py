"""Checks that a committed component can be switched off exactly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.diagnostics import Diagnostic, error
from hubdsl.model.analysis.recession import flows_of, open_flows
from hubdsl.model.analysis.signs import is_never_negative
from hubdsl.model.analysis.upper_bounds import UpperBounds, highest, hub_upper_bounds
from hubdsl.model.hub import Hub
from hubdsl.model.inputs import is_from_library
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.nesting import inner_symbols, innermost_first
from hubdsl.model.parts import Component


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    committed = [component for component in hub.components.values() if component.commitment]
    sizes, capped = (hub_upper_bounds(hub), _capped(hub)) if committed else ({}, set())
    for component in committed:
        for finding in (
            *_unlimited_flows(hub, component, sizes, capped),
            *_signed_factors(hub, component, sizes),
            *_reserve_while_off(hub, component),
        ):
            yield component.name, finding


def _capped(hub: Hub) -> set[Symbol]:
    """The variables that a `constraint` limits from above; sizes also through an effect, such as land."""
    direct = {s for r in hub.constraints for s, value in r.linear.terms.items() if np.all(value > 0)}
    seen, pending = set(direct), list(direct)
    while pending:
        if (atom := hub.atoms.get(pending.pop())) and atom.is_affine:
            inner = {s for s, value in atom.arguments[0].terms.items() if np.all(value > 0)} - seen
            seen |= inner
            pending += inner
    sizes = (size for component in hub.components.values() for size in component.sizes)
    installed = {size.installed for size in sizes if size.new in seen}  # it is the sum of its additions
    return direct | installed | {symbol for symbol in seen if symbol.extent == Extent.PERIOD}


def _unlimited_flows(
    hub: Hub, component: Component, sizes: UpperBounds, capped: set[Symbol]
) -> Iterator[Diagnostic]:
    """A limit on one flow, here or in a `constraint`, will do: the solver derives the others from it."""
    flows = open_flows(hub, component, sizes)
    if len(flows) < len(flows_of(component)):
        return
    if any(others & capped for others in flows.values()):
        return
    symbol, others = next(iter(flows.items()))
    limited = hub.variables[min(others, key=lambda s: (s.extent, s != symbol))]
    name = limited.symbol.name.removeprefix(component.name + ".")
    message = f"`commit` needs an upper limit on the flows of `{component.name}`"
    hint = f"add one to its body, such as `{name} <= 1000 {limited.unit.text}`"
    yield error(message, component.place("commit"), hint)


def _signed_factors(hub: Hub, component: Component, bounds: UpperBounds) -> Iterator[Diagnostic]:
    """A relation's other terms are multiplied by `on`, which needs them to keep their sign or have limits."""

    def is_limited(symbol: Symbol) -> bool:
        return all(np.all(np.isfinite(highest(hub, Linear({symbol: way}), bounds))) for way in (1.0, -1.0))

    def culprits(linear: Linear) -> Iterator[Symbol]:
        outer = innermost_first(linear.terms, hub.atoms, lambda atom: atom.is_switched_inside)
        arguments = (x for atom in outer for x in atom.arguments)
        for symbol in dict.fromkeys(s for x in (linear, *arguments) for s in x.terms):
            atom = hub.atoms.get(symbol)
            is_plain = symbol.is_signed or (atom and not (atom.is_switched_inside or atom.gate))
            if is_plain and not is_never_negative(Linear.of(symbol), hub.atoms) and not is_limited(symbol):
                yield symbol

    switched = [(r.linear, r.span) for r in component.relations if r.while_on]
    gated = (atom for atom in hub.atoms_of.get(component.name, ()) if atom.gate)
    switched += [(atom.arguments[0], atom.span) for atom in gated]
    for linear, span in switched:
        for symbol in culprits(linear):
            if variable := hub.variables.get(symbol):
                name, unit = symbol.name.removeprefix(f"{component.name}."), f" {variable.unit.text}".rstrip()
                message = f"this holds only while `{component.name}` is on, which needs limits on `{name}`"
                yield error(message, span, f"give it both, as in `-100{unit} <= {name} <= 100{unit}`")
            else:
                message = "this may be negative, and so cannot be switched with `commit`"
                yield error(message, hub.atoms[symbol].span, "state the relation as a `constraint` instead")


def _reserve_while_off(hub: Hub, component: Component) -> Iterator[Diagnostic]:
    """`commit` does not touch a `var`, so the library's `generator` would keep its reserve."""
    on = component.variables["on"].symbol
    for reserve in hub.vars:
        name = reserve.symbol.name.removeprefix(f"{component.name}.")
        if name not in ("reserve_up", "reserve_down") or not is_from_library(reserve.span):
            continue
        if any({on, reserve.symbol} <= relation.linear.terms.keys() for relation in component.relations):
            continue
        stated = [relation.linear for relation in hub.relations() if not is_from_library(relation.span)]
        stated += [objective.by_case for objective in hub.objectives.values()]
        used = {s for linear in (*stated, *(charge.amount for charge in hub.charges)) for s in linear.terms}
        used |= {s for atom in innermost_first(used, hub.atoms) for s in inner_symbols(atom)}
        if reserve.symbol in used:
            message = f"`{component.name}` would hold `{name}` while it is off"
            yield error(message, component.place("commit"), "an on/off generator is a `power_plant`")

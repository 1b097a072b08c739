"""Checks that a component with several `units` is what so many separate ones would be, or says where not."""

from __future__ import annotations

from collections.abc import Iterator

from hubdsl.diagnostics import Diagnostic, error, note
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Symbol
from hubdsl.model.nesting import inner_symbols, innermost_first
from hubdsl.model.parts import Component

_APART = "declare the units one by one, from a template or with `for`"


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    for name, component in hub.components.items():
        if component.commitment and component.commitment.units > 1:
            flows = {v.symbol for v in component.variables.values() if v.role == "flow"}
            for find in (_switched_functions, _ramps, _sums, _sizes):
                yield from ((name, finding) for finding in find(hub, component, flows))


def _functions_of(hub: Hub, linear: Linear, symbols: set[Symbol]) -> list[Atom]:
    """The functions in the expression that hold one of the symbols, however deep inside."""
    found: dict[Symbol, Atom] = {}
    for atom in innermost_first(linear.terms, hub.atoms):
        if any(symbol in symbols or symbol in found for symbol in inner_symbols(atom)):
            found[atom.symbol] = atom
    return list(found.values())


def _switched_functions(hub: Hub, component: Component, _: set[Symbol]) -> Iterator[Diagnostic]:
    """A function of one unit's flows must follow from their sum."""
    own = {v.symbol for v in component.variables.values() if v.role != "size"}
    curves = [atom for atom in hub.atoms_of.get(component.name, ()) if atom.gate]
    linears = [r.linear for r in component.relations if r.while_on] + [Linear.of(c.symbol) for c in curves]
    for atom in dict.fromkeys(atom for linear in linears for atom in _functions_of(hub, linear, own)):
        if not atom.gate and not (atom.is_switched_inside and atom.is_homogeneous):
            yield error(
                "with `units`, this cannot be told for one unit from the sum of all", atom.span, _APART
            )
    for curve in curves:
        if _functions_of(hub, curve.arguments[0], own):
            yield error("with `units`, a curve takes a flow, and no function of one", curve.span, _APART)
        elif component.tells_units_apart:
            message = "with `units`, a curve cannot stand beside a ramp, or a limit on flows that has `start`"
            yield error(message, curve.span, _APART)
        else:
            message = f"on this curve, the running units of `{component.name}` share the load equally"
            yield note(message, curve.span, f"to let them differ, {_APART}")


def _ramps(hub: Hub, component: Component, flows: set[Symbol]) -> Iterator[Diagnostic]:
    for ramp in component.ramps:
        is_per_unit = ramp.while_on or ramp.at_start is not None or ramp.at_stop is not None
        if is_per_unit and not ramp.quantity.terms.keys() <= flows:
            yield error("with `units`, this ramp can limit only the component's own flows", ramp.span, _APART)


def _sums(hub: Hub, component: Component, flows: set[Symbol]) -> Iterator[Diagnostic]:
    """Where the sum of the flows stands for them, though one unit's may be meant."""
    message = f"this is about all units of `{component.name}` together, and not about each"
    for relation in component.relations:
        holds_flows = flows & relation.linear.terms.keys() or _functions_of(hub, relation.linear, flows)
        if holds_flows and not relation.while_on:
            yield note(message, relation.span, "to mean that, and lose this note, make it a `constraint`")
    for charge in (charge for charge in hub.charges if charge.owner == component.name):
        for atom in _functions_of(hub, charge.amount, flows):
            if not (atom.is_affine or atom.gate):
                yield note(message, atom.span, f"to charge each by itself, {_APART}")


def _sizes(hub: Hub, component: Component, _: set[Symbol]) -> Iterator[Diagnostic]:
    for size in component.sizes:
        message = f"`{size.installed.name}` is the size of one unit, and a charge on it counts once"
        yield note(
            message, hub.variables[size.installed].span, "to pay for all, multiply the charge by `units`"
        )

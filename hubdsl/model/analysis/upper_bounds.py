"""The limits that relations put on sizes and on each `var`, and those of a component on its flows."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, MutableMapping

import numpy as np

from hubdsl.model.held_sizes import held_values
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.nesting import spelt_out
from hubdsl.model.parts import Component, Relation, Size

UpperBounds = MutableMapping[Symbol, Numbers]  # for a `var` also that of its `negative`
_ROUNDS = 6


def negative(symbol: Symbol) -> Symbol:
    """Stands for −x, whose upper bound is the lower bound of x."""
    return symbol._replace(name=f"-{symbol.name}")


def hub_upper_bounds(hub: Hub) -> UpperBounds:
    """What holds in every case and step, whatever is switched off: the bounds of sizes and of each `var`."""
    found = size_upper_bounds(hub)
    relations = (r for r in hub.relations() if not r.while_on and any(s.is_signed for s in r.linear.terms))
    sides = _sides(relations)
    symbols = (symbol for side in sides for symbol in side.terms if symbol in hub.variables)
    owners = {hub.variables[symbol].owner for symbol in symbols if hub.variables[symbol].role == "flow"}
    for _ in range(_ROUNDS if sides else 0):
        known, before = dict(found), dict(found)
        for owner in owners:
            component = hub.components[owner]
            units = max(component.commitment.units, 1) if component.commitment else 1
            bounds = flow_upper_bounds(hub, component, found)
            known |= {s: bound * units for s, bound in bounds.items() if s not in found}
        for side in sides:
            _tighten_vars(hub, side, known, found)
        if found == before:
            break
    return found


def _tighten_vars(hub: Hub, side: Linear, known: UpperBounds, found: UpperBounds) -> None:
    for symbol in (symbol for symbol in side.terms if symbol.is_signed):
        value, room = side.terms[symbol], highest(hub, -side.without(symbol), known)
        for key, slope in ((symbol, value), (negative(symbol), -value)):
            if np.all(slope > 0):
                known[key] = found[key] = min(found.get(key, np.inf), float(np.max(room / slope)))


def size_upper_bounds(hub: Hub) -> UpperBounds:
    """Each size's upper bound over all periods, from the relations on sizes alone, budgets included."""
    found: UpperBounds = held_values(hub)
    sides = [spelt_out(side, hub.atoms) for side in _sides(r for r in hub.relations() if not _by_step(r))]
    sides = [side for side in sides if all(symbol.extent == Extent.PERIOD for symbol in side.terms)]
    sides += _domains(hub, None)
    growing = [size for c in hub.components.values() for size in c.sizes if size.new != size.installed]
    for _ in range(_ROUNDS):
        _tighten(hub, sides, found, Extent.PERIOD)
        for size in growing:
            _tighten_over_periods(hub, size, found)
    return {symbol: float(np.max(upper_bound)) for symbol, upper_bound in found.items()}


def _tighten_over_periods(hub: Hub, size: Size, found: UpperBounds) -> None:
    """Tightens the bounds of `new` and of the size by: installed = existing + additions still alive."""
    cases = hub.cases

    def by_period(symbol: Symbol) -> Numbers:
        upper_bound = np.atleast_2d(found.get(symbol, np.inf)).min(axis=1)
        return np.broadcast_to(upper_bound, cases.count).reshape(cases.period_count, -1).min(axis=1)

    lives, existing, installed = (
        cases.lives(size.lifetime),
        np.array(size.existing),
        by_period(size.installed),
    )
    room = np.where(lives, np.maximum(installed - existing, 0.0)[None, :], np.inf).min(axis=1)
    new = np.minimum(by_period(size.new), room)
    installed = np.minimum(installed, existing + np.where(lives, new[:, None], 0.0).sum(axis=0))
    found[size.new], found[size.installed] = cases.by_period(new), cases.by_period(installed)


def flow_upper_bounds(hub: Hub, component: Component, sizes: UpperBounds) -> UpperBounds:
    """The upper bounds of a component's variables by case and step; infinite or absent if none.

    With several units, those of a relation as written are one unit's.
    """
    found = ChainMap({}, sizes)
    sides = _sides(component.relations) + _domains(hub, component.name)
    for variable in component.variables.values():
        if variable.definition:
            difference = Linear.of(variable.symbol) - variable.definition
            sides += [difference, -difference]
    for _ in range(_ROUNDS):
        _tighten(hub, sides, found, Extent.STEP)
    own = {
        s: upper_bound for s, upper_bound in found.maps[0].items() if hub.variables[s].owner == component.name
    }
    return ChainMap(own, sizes)


def highest(hub: Hub, linear: Linear, upper_bounds: UpperBounds) -> Numbers:
    """The most that an expression can be."""
    total = linear.constant
    with np.errstate(invalid="ignore"):
        for symbol, value in linear.terms.items():
            low, high = _range(hub, symbol, upper_bounds)
            total = total + np.where(value > 0, value * high, np.where(value < 0, value * low, 0.0))
    return total


def _range(hub: Hub, symbol: Symbol, upper_bounds: UpperBounds) -> tuple[Numbers, Numbers]:
    if variable := hub.variables.get(symbol):
        lowest = -upper_bounds.get(negative(symbol), np.inf) if symbol.is_signed else 0.0
        return lowest, variable.units if variable.is_binary else upper_bounds.get(symbol, np.inf)
    atom = hub.atoms[symbol]
    units = hub.variables[atom.gate].units if atom.gate else 1
    return atom.range[0] * units, atom.range[1] * units


def _by_step(relation: Relation) -> bool:
    return any(symbol.extent == Extent.STEP for symbol in relation.linear.terms)


def _sides(relations: Iterable[Relation]) -> list[Linear]:
    return [r.linear * sign for r in relations for sign in ((1.0, -1.0) if r.is_equation else (1.0,))]


def _domains(hub: Hub, owner: str | None) -> list[Linear]:
    """The upper limits that functions such as `curve` put on their arguments."""
    return [
        atom.arguments[0] - Linear({}, atom.domain_end)
        for atom in (hub.atoms_of.get(owner, ()) if owner else hub.atoms.values())
        if atom.domain_end is not None and atom.symbol in hub.used_atoms
        if owner or atom.symbol.extent == Extent.PERIOD
    ]


def _tighten(hub: Hub, sides: list[Linear], found: UpperBounds, extent: Extent) -> None:
    for side in sides:
        room = highest(hub, -side, found)  # a term that is limited by it adds nothing to it
        for symbol, value in side.terms.items():
            is_limited = symbol.extent == extent and symbol in hub.variables and not symbol.is_signed
            if is_limited and np.any(value > 0):
                with np.errstate(all="ignore"):
                    upper_bound = np.where(value > 0, np.maximum(room / value, 0.0), np.inf)
                found[symbol] = np.minimum(found.get(symbol, np.inf), upper_bound)

"""The same hub with numbers in place of its held sizes, so that the program has no column for them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import attrs
import numpy as np

from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.nesting import inner_symbols
from hubdsl.model.parts import Component, Relation
from hubdsl.model.reshape import rebuilt
from hubdsl.model.schedule import Schedule


def held_values(hub: Hub) -> dict[Symbol, Numbers]:
    """Of the held sizes and of their additions, in the shape of their extent."""
    values = {}
    for size in (size for component in hub.components.values() for size in component.sizes):
        if size.held:
            for symbol, numbers in ((size.new, size.held.new), (size.installed, size.held.installed)):
                values[symbol] = hub.cases.by_period(numbers)[: hub.shape(Extent.PERIOD)[0]]
    return values


def with_sizes_as_numbers(hub: Hub) -> Hub:
    if not (values := held_values(hub)):
        return hub
    schedule, known = Schedule(hub, values), dict(values)
    for symbol, atom in hub.atoms.items():
        inner = list(inner_symbols(atom))
        is_known = inner and symbol.extent <= Extent.PERIOD and all(s in known for s in inner)
        if is_known and atom.admits(schedule):
            known[symbol] = schedule[symbol]
    numbers = {s: Linear({}, value if value.size > 1 else value.item()) for s, value in known.items()}
    hub = rebuilt(hub, lambda item: item.substitute(numbers) if isinstance(item, Linear) else item)
    open_members = (
        [(m, u) for m, u in zip(e.members, e.units, strict=True) if m.terms] for e in hub.exclusions
    )
    return attrs.evolve(
        hub,
        components={name: _defined(component, numbers) for name, component in hub.components.items()},
        constraints=(*hub.constraints, *_excluded(hub)),
        exclusions=tuple(
            attrs.evolve(exclusion, members=tuple(m for m, _ in pairs), units=tuple(u for _, u in pairs))
            for exclusion, pairs in zip(hub.exclusions, open_members, strict=True)
            if len(pairs) > 1
        ),
    )


def _defined(component: Component, numbers: Mapping[Symbol, Linear]) -> Component:
    variables = {
        name: attrs.evolve(variable, definition=numbers.get(variable.symbol, variable.definition))
        for name, variable in component.variables.items()
    }
    return attrs.evolve(component, variables=variables, sizes=tuple(s for s in component.sizes if not s.held))


def _excluded(hub: Hub) -> list[Relation]:
    """A member of `exclusive` that is held above zero holds the others at zero."""
    return [
        Relation(other * (np.asarray(held.constant) > 0), False, unit, "exclusive", exclusion.span)
        for exclusion in hub.exclusions
        for (held, _), (other, unit) in itertools.permutations(
            zip(exclusion.members, exclusion.units, strict=True), 2
        )
        if np.any(held.constant)
    ]

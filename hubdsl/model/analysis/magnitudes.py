"""The order of magnitude to expect of each symbol, so that solving does not depend on the units chosen.

Loads say most, as limits are often far above any flow. From them it spreads through the relations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from hubdsl.model.atoms.atom import Atom
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.parts import Relation, Variable

Magnitudes = dict[Symbol, float]


def _size(numbers: Numbers) -> float:
    if np.ndim(numbers) == 0:
        return abs(float(numbers))
    return float(np.abs(numbers).sum() / max(1, np.count_nonzero(numbers)))


def _usual_load(load: Numbers) -> float:
    """The mean, unless a few huge steps would make all others look like rounding."""
    if not (mean := _size(load)):
        return 0.0
    sizes = np.abs(np.ravel(load))
    geometric = float(np.exp(np.log(sizes[sizes > 0]).mean()))
    return min(mean, max(10 * geometric, 1e-4 * mean))


def magnitudes(hub: Hub) -> Magnitudes:
    loads: dict[str, Numbers] = defaultdict(float)
    for component in hub.components.values():
        if component.load:
            carrier = component.ports[0].carrier
            loads[carrier] = loads[carrier] + component.load.constant
    carriers = {name: size for name, load in loads.items() if (size := _usual_load(load))}
    _spread(hub, carriers)
    for name, sizes in _limits(hub).items():
        carriers.setdefault(name, min(sizes))
    _spread(hub, carriers)
    found = {
        symbol: _of_variable(hub, variable, carriers)
        for symbol, variable in hub.variables.items()
        if variable.role not in ("size", "var")
    }
    _add_vars(hub, found)
    _add_sizes(hub, found)
    for atom in hub.atoms.values():
        _of_atom(hub, atom, found)
    return found


def _of_variable(hub: Hub, variable: Variable, carriers: dict[str, float]) -> float:
    if variable.is_binary:
        return 1.0
    rate = carriers.get(variable.carrier or "", variable.unit.factor)
    return rate * max(1.0, float(hub.horizon.hours.mean())) if variable.role == "level" else rate


def _flow_terms(hub: Hub, relation: Relation) -> Iterator[tuple[str, float]]:
    for symbol, value in relation.linear.terms.items():
        variable = hub.variables.get(symbol)
        if variable and variable.carrier and variable.role in ("flow", "level") and (size := _size(value)):
            yield variable.carrier, size


def _spread(hub: Hub, carriers: dict[str, float]) -> None:
    """Propagates magnitudes from the known carriers to those related to them, nearest first."""
    groups = [dict(_flow_terms(hub, relation)) for relation in hub.relations()]
    groups += [{p.carrier: 1.0 for p in c.ports} for c in hub.components.values() if c.kind == "link"]
    groups = [group for group in groups if len(group) > 1]
    while True:
        reached: dict[str, float] = defaultdict(float)
        for group in groups:
            if known := max(
                (carriers[name] * size for name, size in group.items() if name in carriers), default=0
            ):
                for name in group.keys() - carriers.keys():
                    reached[name] = max(reached[name], known / group[name])
        if not reached:
            break
        carriers |= reached
    for name, carrier in hub.carriers.items():
        alike = (
            [
                size
                for other, size in carriers.items()
                if hub.carriers[other].unit.dimension == carrier.unit.dimension
            ]
            if name not in carriers
            else []
        )
        if alike:
            carriers[name] = max(alike)


def _limits(hub: Hub) -> dict[str, list[float]]:
    limits = defaultdict(list)
    for relation in hub.relations():
        rest = [
            v for s, v in relation.linear.terms.items() if s in hub.variables and hub.variables[s].is_binary
        ]
        if constant := max(map(_size, (*rest, relation.linear.constant))):
            for carrier, size in _flow_terms(hub, relation):
                limits[carrier].append(constant / size)
    for component in hub.components.values():
        if (
            component.storage
            and component.storage.capacity
            and (size := _size(component.storage.capacity.constant))
        ):
            limits[component.ports[0].carrier].append(size)
    return limits


def _ties(hub: Hub) -> Iterable[Linear]:
    """The expressions that relate sizes to flows and levels, with every committed unit on."""
    while_on = {symbol: atom.while_on for symbol, atom in hub.atoms.items() if atom.while_on}
    yield from (relation.linear.substitute(while_on) for relation in hub.relations())
    for component in hub.components.values():
        if component.storage and component.storage.capacity:
            yield component["level"] - component.storage.capacity
        yield from (Linear({size.new: 1.0, size.installed: -1.0}) for size in component.sizes)


def _add_vars(hub: Hub, found: Magnitudes) -> None:
    """Gives each `var` the magnitude of what it is related to, else of its least limit, on its own scale."""
    ties = [tie for tie in _ties(hub) if any(s.is_signed for s in tie.terms)] if hub.vars else []
    from_zero = {v.symbol: Linear({v.symbol: 1.0}, v.unit.offset) for v in hub.vars if v.unit.offset}
    ties = [tie.substitute(from_zero) for tie in ties]

    def related(tie: Linear) -> float:
        sizes = (
            found[s] * _size(v) for s, v in tie.terms.items() if s in found and not hub.variables[s].is_binary
        )
        return max(sizes, default=0.0)

    def limit(tie: Linear) -> float:
        rest = [v for s, v in tie.terms.items() if s in hub.variables and hub.variables[s].is_binary]
        return max(map(_size, (*rest, tie.constant)))

    def reach(measure: Callable[[Linear], float]) -> Magnitudes:
        reached: Magnitudes = {}
        for tie, size in zip(ties, map(measure, ties), strict=True):
            for symbol, value in tie.terms.items():
                if symbol.is_signed and symbol not in found and size and _size(value):
                    reached[symbol] = min(reached.get(symbol, np.inf), size / _size(value))
        return reached

    found |= {variable.symbol: variable.unit.factor for variable in hub.vars if variable.is_whole}
    while reached := reach(related) or reach(limit):
        found |= reached
    for variable in hub.vars:
        found.setdefault(variable.symbol, variable.unit.factor)


def _add_sizes(hub: Hub, found: Magnitudes) -> None:
    """Gives each size the magnitude of the flows or levels that it limits."""
    ties = [
        tie for tie in _ties(hub) if any(s.extent == Extent.PERIOD and s in hub.variables for s in tie.terms)
    ]
    for _ in range(3):
        reached: Magnitudes = {}
        needed: Magnitudes = {}  # by what must fit into it
        for tie in ties:
            known = [
                found[s] * _size(v)
                for s, v in tie.terms.items()
                if s in found and not hub.variables[s].is_binary
            ]
            for symbol, value in tie.terms.items():
                if symbol in hub.variables and symbol not in found and any(known) and _size(value):
                    reached[symbol] = min(reached.get(symbol, np.inf), max(known) / _size(value))
                    if np.all(value <= 0):
                        needed[symbol] = max(needed.get(symbol, 0.0), max(known) / _size(value))
        found |= reached | needed
    for symbol, variable in hub.variables.items():
        found.setdefault(symbol, variable.unit.factor)


def of_linear(hub: Hub, linear: Linear, found: Magnitudes) -> float:
    """The magnitude of its greatest term. Amounts add up, or a chain of effects would shrink by the link."""
    sizes = {
        s: _size(v) * (found.get(s) or _of_atom(hub, hub.atoms[s], found)) for s, v in linear.terms.items()
    }
    amounts = sum(size for s, size in sizes.items() if s in hub.atoms and hub.atoms[s].is_amount)
    return max([amounts, *sizes.values()]) or _size(linear.constant)


def _of_atom(hub: Hub, atom: Atom, found: Magnitudes) -> float:
    if atom.symbol not in found:
        size = atom.magnitude(lambda x: of_linear(hub, x, found), hub.horizon)
        found[atom.symbol] = size or atom.unit.factor
    return found[atom.symbol]

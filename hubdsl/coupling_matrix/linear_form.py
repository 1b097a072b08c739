"""The linear form of L = C·P − S·Ė, derived from the graph. Its rows are the program's balances."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from hubdsl.model.hub import Hub, carrier_node
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.parts import Component, Relation


@attrs.frozen(eq=False)
class LinearForm:
    """One row a carrier, each held sparsely. Coefficients may vary by case and step.

    P holds the flows of the sources and the independent flows of converters and links. A committed
    converter's no-load use is a column for its `on`. Ė is split: η_c·charge, and −discharge/η_d.
    """

    outputs: Mapping[str, Linear]  # L: the flows of the demands and sinks
    conversion: Mapping[str, Linear]  # C·P, whose coefficients are a row of C
    storage: Mapping[str, Mapping[str, Numbers]]  # S, by the name of a part of Ė
    rates: Mapping[str, Linear]  # Ė
    eliminated: Mapping[Symbol, Linear]  # the ports that equations determine, in terms of P
    remaining: tuple[Relation, ...]  # the components' relations that did not go into that

    def balance(self, carrier: str) -> Linear:
        """C·P − S·Ė − L."""
        stored = (self.rates[part] * -factor for part, factor in self.storage[carrier].items())
        return Linear.sum((self.conversion[carrier], *stored, -self.outputs[carrier]))


def linear_form(hub: Hub, *, eliminate: bool = True) -> LinearForm:
    """`hub` has been through `switched`."""
    eliminated: dict[Symbol, Linear] = {}
    remaining: list[Relation] = []
    for component in hub.components.values():
        solved, rest = _solve_ports(component) if eliminate else ({}, list(component.relations))
        eliminated |= solved
        remaining += rest
    outputs, conversion, storage, rates = {}, {}, {}, {}
    for carrier in hub.carriers:
        node, taken, converted = carrier_node(carrier), list[Linear](), list[Linear]()
        factors: dict[str, Numbers] = {}
        for tail, head, port in (
            *hub.graph.in_edges(node, data="port"),
            *hub.graph.out_edges(node, data="port"),
        ):
            component = hub.components[hub.graph.nodes[head if port.is_input else tail]["name"]]
            if store := component.storage:
                efficiency = store.charge_efficiency if port.is_input else 1 / store.discharge_efficiency
                part = f"{component.name}.{port.name}"
                factors[part], rates[part] = (
                    1 / efficiency,
                    port.flow * (efficiency if port.is_input else -efficiency),
                )
            elif component.kind in ("demand", "sink"):
                taken.append(port.flow)
            else:
                converted.append(port.flow.substitute(eliminated) * (-1.0 if port.is_input else 1.0))
        outputs[carrier], conversion[carrier], storage[carrier] = (
            Linear.sum(taken),
            Linear.sum(converted),
            factors,
        )
    return LinearForm(outputs, conversion, storage, rates, eliminated, tuple(remaining))


def _solve_ports(component: Component) -> tuple[dict[Symbol, Linear], list[Relation]]:
    """Gauss–Jordan elimination: outputs go first, and the first input stays if it can."""
    if component.kind != "converter":
        return {}, list(component.relations)
    ports = [component.variables[port.name].symbol for port in reversed(component.ports)]
    own = {*ports, *(variable.symbol for variable in component.variables.values())}
    solved: dict[Symbol, Linear] = {}
    rest = []
    for relation in component.relations:
        linear = relation.linear.substitute(solved)
        # Nothing foreign, so that no two components can be defined in terms of each other.
        is_own = relation.is_equation and all(symbol in own for symbol in linear.terms)
        pivot = next((port for port in ports if is_own and _is_safe_pivot(linear.terms.get(port, 0.0))), None)
        if pivot is None or not any(s.extent == Extent.STEP and s != pivot for s in linear.terms):
            rest.append(relation)
            continue
        definition = linear.without(pivot) * (-1.0 / linear.terms[pivot])
        solved = {port: value.substitute({pivot: definition}) for port, value in solved.items()}
        solved[pivot] = definition
    return solved, rest


def _is_safe_pivot(coefficient: Numbers) -> bool:
    size = np.abs(coefficient)
    return bool(np.min(size) > 1e-6 * np.max(size))

"""Checks that every demand can be reached from a source, and that no converter is cut off."""

from __future__ import annotations

from collections.abc import Iterator

import networkx as nx
import numpy as np

from hubdsl.diagnostics import Diagnostic, error, warning
from hubdsl.model.hub import Hub, carrier_node, component_node
from hubdsl.model.parts import Component


def _supplies(component: Component) -> bool:
    initial = component.storage.initial if component.storage else None
    return component.kind == "source" or bool(initial and (initial.terms or np.any(initial.constant)))


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    origins = [component_node(name) for name, component in hub.components.items() if _supplies(component)]
    reached = {node for layer in nx.bfs_layers(hub.graph, origins) for node in layer}
    for name, component in hub.components.items():
        if component.kind == "converter":
            yield from ((name, finding) for finding in _dead_ends(hub, component, reached))
        if component.load is None or component_node(name) in reached:
            continue
        carrier = component.ports[0].carrier
        can_do_without = "unmet" in component.variables or not np.any(component.load.constant)
        message = f"no source can reach the demand `{name}`: nothing supplies `{carrier}`"
        hint = f"add a source of `{carrier}`, or a converter that makes it from a carrier that has one"
        yield name, (warning if can_do_without else error)(message, component.span, hint)


def _dead_ends(hub: Hub, converter: Component, reached: set[str]) -> Iterator[Diagnostic]:
    """One blocked port can keep a converter from ever running, which the result would not point out."""
    has_by_product = sum(not port.is_input for port in converter.ports) > 1
    for port in converter.ports:
        node, span = carrier_node(port.carrier), converter.variables[port.name].span
        if port.is_input and node not in reached:
            yield warning(f"nothing supplies `{port.carrier}`, so `{converter.name}` can take none", span)
        elif has_by_product and not port.is_input and not hub.graph.out_degree(node):
            message = f"nothing takes `{port.carrier}`, so `{converter.name}` can make none"
            yield warning(message, span, f"to let it go to waste, add `sink waste: {port.name} {{}}`")

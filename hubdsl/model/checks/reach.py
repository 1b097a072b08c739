"""Every demand can be reached from a source."""

from __future__ import annotations

from collections.abc import Iterator

import networkx as nx
import numpy as np

from hubdsl.diagnostics import Diagnostic, error, warning
from hubdsl.model.hub import Hub, component_node
from hubdsl.model.parts import Component


def _supplies(component: Component) -> bool:
    initial = component.storage.initial if component.storage else None
    return component.kind == "source" or bool(initial and (initial.terms or np.any(initial.constant)))


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    origins = [component_node(name) for name, component in hub.components.items() if _supplies(component)]
    reached = {node for layer in nx.bfs_layers(hub.graph, origins) for node in layer}
    for name, component in hub.components.items():
        if component.load is None or component_node(name) in reached:
            continue
        carrier = component.ports[0].carrier
        can_do_without = "unmet" in component.variables or not np.any(component.load.constant)
        message = f"no source can reach the demand `{name}`: nothing supplies `{carrier}`"
        hint = f"add a source of `{carrier}`, or a converter that makes it from a carrier that has one"
        yield name, (warning if can_do_without else error)(message, component.span, hint)

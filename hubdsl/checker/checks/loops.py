"""Warns of converters that, run in a loop, give back more than they take."""

from __future__ import annotations

from collections.abc import Iterator

import networkx as nx

from hubdsl.diagnostics import Diagnostic, listing, warning
from hubdsl.model.analysis.recession import conversion_rows, flows_of, growing, usual_factor
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear
from hubdsl.model.parts import Component
from hubdsl.model.units import POWER


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    kinds = ("carrier", "converter", "link")
    network = hub.graph.subgraph(node for node, kind in hub.graph.nodes(data="kind") if kind in kinds)
    for nodes in nx.strongly_connected_components(network):
        names = [(network.nodes[node]["kind"], network.nodes[node]["name"]) for node in sorted(nodes)]
        members = [hub.components[name] for kind, name in names if kind != "carrier"]
        carriers = {name for kind, name in names if kind == "carrier"}
        is_looped = any(member.kind == "converter" for member in members)
        if is_looped and (culprits := _makers_of_energy(hub, members, carriers)):
            message = f"the loop through {listing(c.name for c in culprits)} makes energy from nothing"
            finding = warning(message, culprits[0].span, "its efficiencies multiply to more than 100%")
            for other in culprits[1:6]:
                finding = finding.also(other.span, "part of the loop")
            yield culprits[0].name, finding


def _makers_of_energy(hub: Hub, members: list[Component], inside: set[str]) -> list[Component]:
    dimensions = {hub.carriers[name].unit.dimension for name in inside}
    surplus: dict[str, Linear] = {}
    for member in members:
        for number, port in enumerate(member.ports):
            dimension = hub.carriers[port.carrier].unit.dimension
            # Water for an electrolyser is needed, but is not where the energy comes from.
            is_auxiliary = port.is_input and number > 0 and port.carrier not in inside
            if not is_auxiliary or dimension in dimensions or dimension == POWER:
                share = port.at_once * ((-1 if port.is_input else 1) / usual_factor(dimension))
                surplus[port.carrier] = surplus.get(port.carrier, Linear()) + share
    rows = [row for member in members if member.kind == "converter" for row in conversion_rows(hub, member)]
    rows += [(-net, False) for net in surplus.values()]
    running = growing(hub, rows, Linear.sum(net for name, net in surplus.items() if name in inside))
    return [member for member in members if running.intersection(flows_of(member))]

"""The graph of a hub, or of one site, sorted into what the input-output form is made of."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import attrs
import networkx as nx

from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.model.hub import Hub, component_node
from hubdsl.model.linear import Linear
from hubdsl.model.parts import Component, Port
from hubdsl.model.units import Unit


@attrs.frozen(eq=False)
class PortFlow:
    """A flow into or out of a carrier. `name` is its component's, with the port's where need be."""

    name: str
    carrier: str
    unit: Unit
    component: Component
    flow: Linear


@attrs.frozen(eq=False)
class Conversion:
    """A converter, a link, or one direction of a two-way link."""

    name: str
    component: Component
    taken: tuple[PortFlow, ...]
    made: tuple[PortFlow, ...]


@attrs.frozen(eq=False, slots=False)
class Network:
    """Everything is in the order of declaration. A store's port flow is its charge."""

    inputs: list[PortFlow] = attrs.field(factory=list)
    outputs: list[PortFlow] = attrs.field(factory=list)
    stores: list[PortFlow] = attrs.field(factory=list)
    conversions: list[Conversion] = attrs.field(factory=list)
    consumers: dict[str, list[PortFlow]] = attrs.field(
        factory=dict
    )  # of every carrier; stores are not among them

    @functools.cached_property
    def carrier_graph(self) -> nx.DiGraph:
        """An edge from each carrier to those that can be made from it."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.consumers)
        graph.add_edges_from(
            (t.carrier, m.carrier) for p in self.conversions for t in p.taken for m in p.made
        )
        return graph

    @functools.cached_property
    def _loop_of(self) -> dict[str, int]:
        loops = nx.strongly_connected_components(self.carrier_graph)
        return {carrier: number for number, loop in enumerate(loops) for carrier in loop}

    def is_looped(self, conversion: Conversion) -> bool:
        taken, made = (
            {self._loop_of[port_flow.carrier] for port_flow in side}
            for side in (conversion.taken, conversion.made)
        )
        return bool(taken & made)

    @property
    def entries(self) -> list[str]:
        """The carriers that inputs and stores feed."""
        return list(dict.fromkeys(port_flow.carrier for port_flow in (*self.inputs, *self.stores)))


def loss_name(store: PortFlow) -> str:
    """The consumer that stands for what a store burns by charging and discharging at once."""
    return f"{store.name}.loss"


def factor_names(consumers: Mapping[str, Iterable[str]]) -> dict[tuple[str, str], str]:
    """The shortest names that tell the dispatch factors apart, by carrier and consumer."""
    pairs = [(carrier, name) for carrier, names in consumers.items() for name in names]
    uses = Counter(name for _, name in pairs)
    if len(pairs) == 1:
        return {pairs[0]: "ν"}
    return {(c, name): f"ν_{name}" if uses[name] == 1 else f"ν_{name}.{c}" for c, name in pairs}


def carriers_of(hub: Hub, site: str | None) -> list[str]:
    if site is None:
        return list(hub.carriers)
    if inside := [name for name, carrier in hub.carriers.items() if _lies_in(carrier.site, site)]:
        return inside
    sites = list(dict.fromkeys(carrier.site for carrier in hub.carriers.values() if carrier.site))
    known = f"there are {listing(sites[:12])}" if sites else "this hub has no sites"
    raise UsageError(
        error(f"there is no site `{site}` with carriers", None, did_you_mean(str(site), sites) or known)
    )


def _lies_in(place: str, site: str) -> bool:
    return place == site or place.startswith(f"{site}.")


def network_of(hub: Hub, site: str | None = None) -> Network:
    """Seen from a site, whatever crosses its border is an input or an output.

    So is what enters and leaves a link with a delay, as the two belong to different steps.
    """
    network = Network(consumers={name: [] for name in carriers_of(hub, site)})
    for name, component in hub.components.items():
        node = component_node(name)
        edges = (*hub.graph.in_edges(node, data="port"), *hub.graph.out_edges(node, data="port"))
        ports = [port for _, _, port in edges]
        inside = [port for port in ports if port.carrier in network.consumers]
        is_own = component.kind == "converter" and site is not None and _lies_in(component.site, site)
        if component.storage:
            network.stores.extend(_port_flow(hub, component, port, name) for port in inside if port.is_input)
        elif len(ports) > 1 and (is_own or len(inside) == len(ports)) and not any(p.sent for p in ports):
            _add_conversions(network, hub, component, ports)
        else:
            for is_input in (True, False):
                side = [port for port in inside if port.is_input == is_input]
                for port in side:
                    label = name if len(side) == 1 else f"{name}.{port.name}"
                    _add_end(network, _port_flow(hub, component, port, label), is_output=is_input)
    return network


def _port_flow(hub: Hub, component: Component, port: Port, name: str) -> PortFlow:
    return PortFlow(name, port.carrier, hub.carriers[port.carrier].unit, component, port.flow)


def _add_end(network: Network, port_flow: PortFlow, *, is_output: bool) -> None:
    if is_output:
        network.outputs.append(port_flow)
        network.consumers[port_flow.carrier].append(port_flow)
    else:
        network.inputs.append(port_flow)


def _add_conversions(network: Network, hub: Hub, component: Component, ports: list[Port]) -> None:
    for way in dict.fromkeys(port.way for port in ports):
        name = f"{component.name}.{way}" if way else component.name
        taken, made = (
            tuple(
                _side(network, hub, component, name, [p for p in ports if (p.way, p.is_input) == (way, side)])
            )
            for side in (True, False)
        )
        network.conversions.append(Conversion(name, component, taken, made))


def _side(
    network: Network, hub: Hub, component: Component, name: str, ports: list[Port]
) -> Iterator[PortFlow]:
    for port in ports:
        port_flow = _port_flow(
            hub, component, port, name if port.is_input or len(ports) == 1 else f"{name}.{port.name}"
        )
        if port.carrier not in network.consumers:
            # A site's converter on a carrier outside: the port becomes a carrier with one input or output.
            label = f"{name}.{port.name}"
            port_flow = attrs.evolve(port_flow, carrier=f"{port.carrier} at {name}")
            network.consumers[port_flow.carrier] = []
            _add_end(network, attrs.evolve(port_flow, name=label), is_output=not port.is_input)
        if port.is_input:
            network.consumers[port_flow.carrier].append(port_flow)
        yield port_flow

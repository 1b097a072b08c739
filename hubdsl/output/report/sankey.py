"""Sankey diagrams of the horizon's totals: one for energy, and one for each other unit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import attrs
import networkx as nx

from hubdsl.output.flows import Flow
from hubdsl.output.numbers import NOISE, quantity
from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart, Figure
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.style import hover, text

ENERGY = "Energy"
_ENERGY_UNITS = {"kWh": 1.0, "MWh": 1e3, "GWh": 1e6, "TWh": 1e9}
_MOST_ENDS = 12  # sources or uses of one carrier, before the small ones are joined
_LOSS_COLOUR, _GAIN_COLOUR, _PLANT_COLOUR = "#aab4be", "#8fbf9f", "#52606d"


@attrs.frozen
class Node:
    role: str  # tells a carrier from a component of the same name
    label: str
    colour: str = _PLANT_COLOUR


LOSSES, SURROUNDINGS = Node("rest", "losses", _LOSS_COLOUR), Node("rest", "surroundings", _GAIN_COLOUR)


def sankey(scene: Scene) -> Iterator[Chart]:
    amounts: dict[str, dict[Flow, float]] = {ENERGY: {}}
    for flow in scene.flows:
        if (total := scene.total(flow)) >= NOISE:
            kind = ENERGY if flow.bus.kilowatts else f"In {flow.bus.amount_unit}"
            amounts.setdefault(kind, {})[flow] = total * (flow.bus.kilowatts or 1.0)
    graphs = {kind: flow_graph(scene, totals, kind == ENERGY) for kind, totals in amounts.items() if totals}
    views = {}
    for kind, graph in graphs.items():
        unit, factor = _energy_unit(amounts[kind]) if kind == ENERGY else (kind.removeprefix("In "), 1.0)
        views[kind] = _figure(graph, unit, factor)
    if views:
        is_cut = any(node.role == "return" for graph in graphs.values() for node in graph)
        note = "↻ leaves on the right and comes back on the left" if is_cut else ""
        yield Chart("sankey", "Totals over the horizon", views, note=note, lens=scene.lens, is_wide=True)


def _energy_unit(kilowatt_hours: dict[Flow, float]) -> tuple[str, float]:
    """The model's own, while that keeps the numbers short."""
    largest = max(kilowatt_hours, key=kilowatt_hours.__getitem__)
    units = {largest.bus.amount_unit: largest.bus.kilowatts or 1.0, **_ENERGY_UNITS}
    return next(((u, f) for u, f in units.items() if kilowatt_hours[largest] / f < 1e5), ("TWh", 1e9))


def flow_graph(scene: Scene, totals: dict[Flow, float], is_energy: bool) -> nx.DiGraph:
    """Edges have an `amount` and a `colour`, and form no cycle."""
    graph, by_component = nx.DiGraph(), defaultdict(list)
    for flow, amount in totals.items():
        carrier = Node("carrier", flow.carrier, scene.colours[flow.carrier])
        ends = carrier, _plant_node(scene, flow)
        _join(graph, *(ends if flow.is_input else ends[::-1]), amount, carrier.colour)
        by_component[flow.component].append(flow)
    for flows in by_component.values() if is_energy else ():
        _close_balance(graph, scene, flows, totals)
    _cut_loops(graph)
    _join_small_ends(graph)
    return graph


def _plant_node(scene: Scene, flow: Flow) -> Node:
    """What both takes from a carrier and gives to it, as a store does, is drawn at both ends."""
    if (
        sum(
            port.carrier == flow.carrier and scene.total(port) >= NOISE
            for port in scene.ports[flow.component]
        )
        < 2
    ):
        return Node("plant", flow.component)
    if flow.kind == "link" and not scene.is_summed:
        ends = list(dict.fromkeys(port.carrier for port in scene.ports[flow.component]))
        return Node(f"way {(flow.carrier == ends[0]) == flow.is_input}", flow.component)
    if flow.kind == "converter":
        return Node("plant", flow.component)
    return Node("plant", f"{'to' if flow.is_input else 'from'} {flow.component}")


def _join(graph: nx.DiGraph, tail: Node, head: Node, amount: float, colour: str) -> None:
    before = graph.get_edge_data(tail, head, {"amount": 0.0})["amount"]
    graph.add_edge(tail, head, amount=before + amount, colour=colour)


def _close_balance(graph: nx.DiGraph, scene: Scene, flows: list[Flow], totals: dict[Flow, float]) -> None:
    """What a component takes and does not give is lost; what it gives beyond that it finds around it."""
    first = flows[0]
    unseen = [
        port for port in scene.ports[first.component] if port not in totals and scene.total(port) >= NOISE
    ]
    if first.kind in ("source", "sink", "demand") or (first.kind == "link" and unseen):
        return
    if first.kind == "storage" or (first.kind == "link" and scene.is_summed):
        taken = [flow for flow in flows if flow.is_input]
        lost = sum(totals[flow] * (1 if flow.is_input else -1) for flow in flows) - _kept(scene, first)
        if taken and 1e-6 * totals[taken[0]] < lost <= sum(map(totals.__getitem__, taken)):
            _join(graph, _plant_node(scene, taken[0]), LOSSES, lost, _LOSS_COLOUR)
        return
    for node in dict.fromkeys(_plant_node(scene, flow) for flow in flows):
        taken, given = graph.in_degree(node, "amount"), graph.out_degree(node, "amount")
        if abs(taken - given) <= 1e-6 * max(taken, given):
            continue
        others = ", ".join(port.carrier for port in unseen if port.is_input == (given > taken))
        if taken > given:
            head = Node("rest", f"making {others}", _LOSS_COLOUR) if others else LOSSES
            _join(graph, node, head, taken - given, head.colour)
        else:
            tail = Node("rest", f"out of {others}", _LOSS_COLOUR) if others else SURROUNDINGS
            _join(graph, tail, node, given - taken, tail.colour)


def _kept(scene: Scene, flow: Flow) -> float:
    """The rise of a store's level in kWh."""
    members = next((found for name, _, found in scene.groups("storage") if name == flow.component), [])
    changes = (scene.shape.components[store].level_changes for store in members)
    case = scene.lens.case
    rise = sum(
        by_case[case]
        if case is not None
        else sum(c * s for c, s in zip(by_case, scene.shape.shares, strict=True))
        for by_case in changes
    )
    return rise * (flow.bus.kilowatts or 1.0)


def _cut_loops(graph: nx.DiGraph) -> None:
    """Each loop is opened where the least flows back into a carrier."""
    while not nx.is_directed_acyclic_graph(graph):
        edges = (edge for edge in nx.find_cycle(graph) if edge[1].role == "carrier")
        tail, head = min(edges, key=lambda edge: graph.edges[edge]["amount"])
        band = graph.edges[tail, head]
        graph.remove_edge(tail, head)
        graph.add_edge(tail, Node("return", f"↻ to {head.label}", head.colour), **band)
        _join(graph, Node("return", f"↻ from {tail.label}", head.colour), head, **band)


def _join_small_ends(graph: nx.DiGraph) -> None:
    for carrier in [node for node in graph if node.role == "carrier"]:
        for word, neighbours in (("uses", graph.succ), ("sources", graph.pred)):
            ends = {
                node: band["amount"] for node, band in neighbours[carrier].items() if graph.degree(node) == 1
            }
            if len(ends) > _MOST_ENDS:
                small = sorted(ends, key=ends.__getitem__)[: len(ends) - _MOST_ENDS + 1]
                graph.remove_nodes_from(small)
                pair = carrier, Node(f"others of {carrier.label}", f"{len(small)} other {word}")
                tail, head = pair if word == "uses" else pair[::-1]
                _join(graph, tail, head, sum(ends[node] for node in small), carrier.colour)


def _figure(graph: nx.DiGraph, unit: str, factor: float) -> Figure:
    place = {node: number for number, node in enumerate(graph)}
    through = (max(graph.in_degree(n, "amount"), graph.out_degree(n, "amount")) / factor for n in graph)
    names = (f"<b>{text(n.label)}</b>" if n.role == "carrier" else text(n.label) for n in graph)
    bands = list(graph.edges(data=True))
    trace = {
        "type": "sankey",
        "node": {
            "label": [f"{name} {text(quantity(v, unit, 3))}" for name, v in zip(names, through, strict=True)],
            "color": [node.colour for node in graph],
            "customdata": [text(node.label) for node in graph],
            "hovertemplate": f"%{{customdata}}: {hover(unit, 'value')}<extra></extra>",
            "line": {"width": 0},
            "pad": 16,
            "thickness": 12,
        },
        "link": {
            "source": [place[tail] for tail, _, _ in bands],
            "target": [place[head] for _, head, _ in bands],
            "value": [band["amount"] / factor for _, _, band in bands],
            "color": [style.faded(band["colour"], 0.38) for _, _, band in bands],
            "hovertemplate": "%{source.customdata} → %{target.customdata}<br>"
            f"{hover(unit, 'value')}<extra></extra>",
        },
    }
    ends = max(sum(degree == 0 for _, degree in side) for side in (graph.in_degree, graph.out_degree))
    return {"data": [trace], "layout": {"height": min(1400, max(260, 140 + 42 * ends)), "margin": {"b": 20}}}

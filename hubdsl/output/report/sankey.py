"""Sankey diagrams of the horizon's totals: one for energy, and one for each other unit."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator

import attrs
import networkx as nx

from hubdsl.output.flows import Flow, by_carrier
from hubdsl.output.numbers import NOISE, quantity, rounded
from hubdsl.output.report import style
from hubdsl.output.report.parts import Chart, Figure
from hubdsl.output.report.sankey_layout import Waypoint, in_columns
from hubdsl.output.report.scene import Scene
from hubdsl.output.report.style import hover, text

ENERGY = "Energy"
_ENERGY_UNITS = {"kWh": 1.0, "MWh": 1e3, "GWh": 1e6, "TWh": 1e9}
_NOTES = {
    "return": "↻ is a loop: it leaves on the right and comes back on the left",
    "other": "a carrier in another unit is as wide as the energy that it balances",
}
_ROUNDING, _OPACITY = 1e-6, 0.38
_MOST_TWINS, _ROOMY_COLUMNS = 8, 5
_LINE_HEIGHT = 14  # of a label, in pixels
_LOSS_COLOUR, _GAIN_COLOUR, _PLANT_COLOUR = "#aab4be", "#8fbf9f", "#52606d"


@attrs.frozen
class SankeyNode:
    role: str  # tells apart what has the same label
    label: str
    colour: str = _PLANT_COLOUR

    @property
    def is_carrier(self) -> bool:
        return self.role.startswith("carrier")


_MARGIN = SankeyNode("margin", "", "rgba(0,0,0,0)")


def sankey(scene: Scene) -> Iterator[Chart]:
    amounts: dict[str, dict[Flow, float]] = {ENERGY: {}}
    for flow in (flow for _, flows in by_carrier(scene.flows) for flow in flows):
        if (total := scene.total(flow)) >= NOISE:
            kind = ENERGY if flow.bus.kilowatts else f"In {flow.bus.amount_unit}"
            amounts.setdefault(kind, {})[flow] = total * (flow.bus.kilowatts or 1.0)
    graphs = {kind: flow_graph(scene, totals, kind == ENERGY) for kind, totals in amounts.items() if totals}
    views = {}
    for kind, graph in graphs.items():
        unit, factor = _energy_unit(amounts[kind]) if kind == ENERGY else (kind.removeprefix("In "), 1.0)
        views[kind] = _figure(graph, unit, factor)
    if views:
        roles = {node.role.split()[0] for graph in graphs.values() for node in graph}
        note = "; ".join(words for role, words in _NOTES.items() if role in roles)
        yield Chart("sankey", "Totals over the horizon", views, note=note, lens=scene.lens, is_wide=True)


def _energy_unit(kilowatt_hours: dict[Flow, float]) -> tuple[str, float]:
    """The model's own, while that keeps the numbers short."""
    largest = max(kilowatt_hours, key=kilowatt_hours.__getitem__)
    units = {largest.bus.amount_unit: largest.bus.kilowatts or 1.0, **_ENERGY_UNITS}
    fitting = (item for item in units.items() if 1 <= kilowatt_hours[largest] / item[1] < 1e5)
    return next(fitting, next(iter(units.items())))


def flow_graph(scene: Scene, totals: dict[Flow, float], is_energy: bool) -> nx.DiGraph:
    """Edges have an `amount` and a `colour`, and form no cycle."""
    graph, by_component = nx.DiGraph(), defaultdict(list)
    for flow, amount in totals.items():
        carrier = SankeyNode(
            f"carrier {flow.carrier}", scene.label(flow.carrier), scene.colours[flow.carrier]
        )
        ends = carrier, _plant_node(scene, flow)
        _join(graph, *(ends if flow.is_input else ends[::-1]), amount, carrier.colour)
        by_component[flow.component].append(flow)
        if flow.kind == "storage" and not flow.is_input:
            graph.nodes[carrier]["stored"] = graph.nodes[carrier].get("stored", 0.0) + amount
    for flows in by_component.values():
        if flows[0].kind == "storage":
            node = _plant_node(scene, max(flows, key=lambda flow: flow.is_input))
            graph.nodes[node]["fates"] = _fates(scene, flows, totals)
        elif is_energy and not any(flow.is_loss for flow in flows):
            _close_balance(graph, scene, flows, totals)
    _join_small_twins(graph)
    _cut_loops(graph)
    return graph


def _plant_node(scene: Scene, flow: Flow) -> SankeyNode:
    """A store is drawn at both ends of its carrier, and a two-way link once for each way."""
    name, colour = flow.component, scene.colour_of(flow.component)
    if flow.kind == "storage":
        return SankeyNode(
            f"plant {name}", f"{'To' if flow.is_input else 'From'} {scene.label.inside(name)}", colour
        )
    if flow.is_loss:
        return SankeyNode(f"plant {name}", f"Lost in {scene.label.inside(name)}", colour)
    ends = list(dict.fromkeys(port.carrier for port in scene.ports[flow.component]))
    if flow.kind == "link" and len(ends) > 1:
        return SankeyNode(
            f"way {(flow.carrier == ends[0]) == flow.is_input} {name}", scene.label(name), colour
        )
    return SankeyNode(f"plant {name}", scene.label(name), colour)


def _join(graph: nx.DiGraph, tail: SankeyNode, head: SankeyNode, amount: float, colour: str) -> None:
    before = graph.get_edge_data(tail, head, {"amount": 0.0})["amount"]
    graph.add_edge(tail, head, amount=before + amount, colour=colour)


def _fates(scene: Scene, flows: list[Flow], totals: dict[Flow, float]) -> dict[str, float]:
    """What became of that which a store took and did not give back. Its `standby` draw is a use."""
    stores = scene.members("storage", flows[0].component, flows[0].carrier)
    factor, standby = flows[0].bus.kilowatts or 1.0, scene.standby(stores)
    net = sum(totals[flow] * (1 if flow.is_input else -1) for flow in flows)
    rise, used = scene.rise(stores) * factor, (standby or 0.0) * factor
    fates = {
        "used" if used > 0 else "gained": abs(used),
        "lost or used" if standby is None else "lost": net - rise - used,
    }
    if used:  # or it may seem to use more than it took
        fates["kept" if rise > 0 else "from stock"] = abs(rise)
    least = _ROUNDING * max(totals[flow] for flow in flows)
    return {fate: amount for fate, amount in fates.items() if amount > least}


def _close_balance(graph: nx.DiGraph, scene: Scene, flows: list[Flow], totals: dict[Flow, float]) -> None:
    """What a component takes and does not give is lost; what it gives beyond that it finds around it."""
    first = flows[0]
    unseen = [p for p in scene.ports[first.component] if p not in totals and scene.total(p) >= NOISE]
    if first.kind in ("source", "sink", "demand") or (first.kind == "link" and unseen):
        return
    for node in dict.fromkeys(_plant_node(scene, flow) for flow in flows):
        taken, given = graph.in_degree(node, "amount"), graph.out_degree(node, "amount")
        if abs(taken - given) <= _ROUNDING * max(taken, given):
            continue
        is_gain = given > taken
        others = [port for port in unseen if port.is_input == is_gain]
        role = f"rest of {node.role} {node.label}"
        gain, loss = "Surroundings", "Losses"
        if first.kind == "link" and (is_gain or first.component in scene.shape.delayed_links):
            gain, loss = "Sent before the start", "Lost or under way"
        rest = SankeyNode(role, gain, _GAIN_COLOUR) if is_gain else SankeyNode(role, loss, _LOSS_COLOUR)
        if others:  # a carrier in another unit, or at another site
            names = ", ".join(scene.label(port.carrier) for port in others)
            rest = SankeyNode(
                f"other {role}", names + " and losses" * (not is_gain), scene.colours[others[0].carrier]
            )
            amounts = (quantity(scene.total(port), port.bus.amount_unit, 3) for port in others)
            graph.add_node(rest, shown=", ".join(amounts))
        tail, head = (rest, node) if is_gain else (node, rest)
        _join(graph, tail, head, abs(given - taken), rest.colour)


def _cut_loops(graph: nx.DiGraph) -> None:
    """Each loop is opened where the least flows back into a carrier."""
    while not nx.is_directed_acyclic_graph(graph):
        edges = (edge for edge in nx.find_cycle(graph) if edge[1].is_carrier)
        tail, head = min(edges, key=lambda edge: graph.edges[edge]["amount"])
        band = graph.edges[tail, head]
        graph.remove_edge(tail, head)
        graph.add_edge(tail, SankeyNode(f"return to {head.role}", f"↻ to {head.label}", head.colour), **band)
        _join(
            graph, SankeyNode(f"return from {tail.role}", f"↻ from {tail.label}", head.colour), head, **band
        )


def _join_small_twins(graph: nx.DiGraph) -> None:
    """Of many components between the same carriers, the small ones become one, and so do their losses."""
    twins = defaultdict(list)
    for node in graph:
        if not node.is_carrier and any(other.is_carrier for other in nx.all_neighbors(graph, node)):
            twins[tuple(frozenset(n.label for n in side[node]) for side in (graph.pred, graph.succ))].append(
                node
            )
    for number, nodes in enumerate(nodes for nodes in twins.values() if len(nodes) > _MOST_TWINS):
        small = sorted(nodes, key=lambda node: graph.degree(node, "amount"))[: len(nodes) - _MOST_TWINS + 1]
        rests = {n for node in small for n in nx.all_neighbors(graph, node) if not n.is_carrier}
        joined = {rest: attrs.evolve(rest, role=f"rest of twins {number}") for rest in rests}
        joined |= dict.fromkeys(small, SankeyNode(f"twins {number}", f"{len(small)} others"))
        for tail, head, band in [*graph.in_edges(small, data=True), *graph.out_edges(small, data=True)]:
            _join(graph, joined.get(tail, tail), joined.get(head, head), **band)
        graph.remove_nodes_from(joined)


def _figure(graph: nx.DiGraph, unit: str, factor: float) -> Figure:
    routed, columns = in_columns(graph)
    if len(columns) > _ROOMY_COLUMNS:
        # plotly turns the last column's labels left, into those before; so that column is an unseen one.
        routed.add_edge(
            columns[-1][0], _MARGIN, amount=1e-12 * graph.size("amount"), colour="#ffffff", ends=()
        )
        columns.append([_MARGIN])
    place = {node: number for number, node in enumerate(itertools.chain(*columns))}
    bands = list(routed.edges(data=True))

    def label(node: SankeyNode) -> str:
        name = f"<b>{text(node.label)}</b>" if node.is_carrier else text(node.label)
        through = max(graph.in_degree(node, "amount"), graph.out_degree(node, "amount"))
        known = graph.nodes[node]
        stored = known.get("stored", 0.0)  # was counted when it first reached the carrier
        fresh = through - stored if through - stored > _ROUNDING * through else 0.0
        amount = known.get("shown") or quantity(fresh / factor, unit, 3)
        parts = [f"+ {rounded(stored / factor, 3)} from stores"] if stored else []
        parts += [f"{rounded(part / factor, 2)} {fate}" for fate, part in known.get("fates", {}).items()]
        if parts and not stored:
            amount += f", {parts.pop(0)}"
        return "<br>".join(filter(None, (name, text(amount), ", ".join(parts))))

    def colour(node: SankeyNode | Waypoint) -> str:
        if isinstance(node, Waypoint):
            return style.faded(graph.edges[node.tail, node.head]["colour"], _OPACITY)
        return node.colour

    labels = [label(node) if node in graph else "" for node in place]
    pad = _LINE_HEIGHT * (1 + max(words.count("<br>") for words in labels))
    trace = {
        "type": "sankey",
        "node": {
            "label": labels,
            "color": [colour(node) for node in place],
            "align": "center",
            "sort": "input",
            "hoverinfo": "none",
            "line": {"width": 0},
            "pad": pad,
            "thickness": 12,
        },
        "link": {
            "source": [place[tail] for tail, _, _ in bands],
            "target": [place[head] for _, head, _ in bands],
            "value": [band["amount"] / factor for _, _, band in bands],
            "color": [style.faded(band["colour"], _OPACITY) for _, _, band in bands],
            "customdata": [" → ".join(text(end.label) for end in band["ends"]) for _, _, band in bands],
            "hovertemplate": f"%{{customdata}}<br>{hover(unit, 'value')}<extra></extra>",
        },
    }
    height = min(2400, 170 + (pad + 22) * max(map(len, columns)))
    return {"data": [trace], "layout": {"height": height, "margin": {"t": 20, "b": 24}}}

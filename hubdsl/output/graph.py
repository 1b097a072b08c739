"""The hub's graph in the languages of other tools: DOT, Mermaid and GraphML."""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Callable, Iterator

import networkx as nx

from hubdsl.model.hub import Hub
from hubdsl.output.colours import carrier_colours
from hubdsl.output.diagram import diagram_svg
from hubdsl.text import printable

_DOT_SHAPES = {
    "carrier": "shape=ellipse, fontcolor=white",
    "source": "shape=cds, margin=0.2",
    "converter": "shape=box",
    "link": "shape=hexagon",
    "storage": "shape=cylinder",
    "demand": 'shape=box, style="rounded,filled"',
    "sink": 'shape=box, style="rounded,dashed"',
}
_MERMAID_SHAPES = {
    "carrier": "(({}))",
    "source": "[/{}/]",
    "converter": "[{}]",
    "link": "{{{{{}}}}}",
    "storage": "[({})]",
    "demand": "([{}])",
    "sink": "[\\{}/]",
}


def _by_site(hub: Hub) -> dict[str, list[tuple[str, dict[str, str]]]]:
    sites = defaultdict(list)
    for node, facts in hub.graph.nodes(data=True):
        sites[facts["site"]].append((node, facts))
    return sites


def _label(facts: dict[str, str]) -> str:
    name = facts["name"].removeprefix(f"{facts['site']}.")
    return f"{name} ({facts['unit']})" if "unit" in facts else name


def _edges(hub: Hub) -> Iterator[tuple[str, str, str]]:
    """Tail, head and the colour of what flows."""
    colours = carrier_colours(hub.carriers)
    return ((tail, head, colours[port.carrier]) for tail, head, port in hub.graph.edges(data="port"))


def _dot_text(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def to_dot(hub: Hub) -> str:
    colours = carrier_colours(hub.carriers)
    lines = [
        f"digraph {_dot_text(hub.name)} {{",
        "  rankdir=LR; fontname=Helvetica",
        '  node [fontname=Helvetica, style=filled, fillcolor="#e9edf1"]',
    ]
    for site, nodes in _by_site(hub).items():
        if site:
            lines += [f"  subgraph {_dot_text(f'cluster_{site}')} {{", f"    label={_dot_text(site)}"]
        for node, facts in nodes:
            style = _DOT_SHAPES[facts["kind"]]
            if facts["kind"] == "carrier":
                style += f', fillcolor="{colours[facts["name"]]}"'
            lines.append(
                f"  {'  ' * bool(site)}{_dot_text(node)} [label={_dot_text(_label(facts))}, {style}]"
            )
        lines += ["  }"] * bool(site)
    lines += [f'  {_dot_text(tail)} -> {_dot_text(head)} [color="{c}"]' for tail, head, c in _edges(hub)]
    return "\n".join([*lines, "}\n"])


def _mermaid_text(text: str) -> str:
    """Mermaid reads Markdown, HTML and `$$` even inside quotes; an entity code is always plain text."""
    letters = (
        c if c.isalnum() or c in " ./()" or (c == "_" and _is_inside_word(text, at)) else f"#{ord(c)};"
        for at, c in enumerate(text)
    )
    return f'"{"".join(letters)}"'


def _is_inside_word(text: str, at: int) -> bool:
    return text[:at][-1:].isalnum() and text[at + 1 :][:1].isalnum()


def to_mermaid(hub: Hub) -> str:
    """Nodes are numbered, as a name such as `end` would be read as a keyword."""
    colours, ids = carrier_colours(hub.carriers), {node: f"n{i}" for i, node in enumerate(hub.graph)}
    lines, styles = ["flowchart LR"], []
    for number, (site, nodes) in enumerate(_by_site(hub).items()):
        lines += [f"  subgraph s{number} [{_mermaid_text(site)}]"] * bool(site)
        for node, facts in nodes:
            shape = _MERMAID_SHAPES[facts["kind"]].format(_mermaid_text(_label(facts)))
            lines.append(f"  {'  ' * bool(site)}{ids[node]}{shape}")
            if facts["kind"] == "carrier":
                styles.append(f"  style {ids[node]} fill:{colours[facts['name']]},color:#fff")
        lines += ["  end"] * bool(site)
    lines += [f"  {ids[tail]} --> {ids[head]}" for tail, head, _ in _edges(hub)]
    return "\n".join(lines + styles) + "\n"


def to_graphml(hub: Hub) -> str:
    graph = nx.MultiDiGraph(name=printable(hub.name))
    graph.add_nodes_from(hub.graph.nodes(data=True))
    for number, (tail, head, port) in enumerate(hub.graph.edges(data="port")):
        graph.add_edge(tail, head, key=f"e{number}", port=port.name, carrier=port.carrier)
    written = io.BytesIO()
    nx.write_graphml_xml(graph, written, named_key_ids=False)
    return written.getvalue().decode()


WRITERS: dict[str, Callable[[Hub], str]] = {
    "dot": to_dot,
    "mermaid": to_mermaid,
    "graphml": to_graphml,
    "svg": diagram_svg,
}

import re
import xml.etree.ElementTree as ET

import networkx as nx
import pytest

import hubdsl
from hubdsl.output.graph import WRITERS
from tests.coupled_hubs import chain_of_sites, hub_text


@pytest.fixture(scope="module")
def hub():
    return hubdsl.loads(chain_of_sites(2))


def test_graphml_reads_back_as_the_graph(hub):
    read = nx.parse_graphml(WRITERS["graphml"](hub), force_multigraph=True)
    assert sorted(read.edges()) == sorted(hub.graph.edges())
    assert read.nodes["carrier:s0.heat"] == {"kind": "carrier", "name": "s0.heat", "site": "s0", "unit": "kW"}


def test_dot_has_every_edge_and_a_cluster_for_each_site(hub):
    text = WRITERS["dot"](hub)
    assert sorted(re.findall('"(.*?)" -> "(.*?)"', text)) == sorted(hub.graph.edges())
    assert re.findall('subgraph "cluster_(.*?)"', text) == ["s0", "s1"]


def test_mermaid_takes_no_name_for_a_keyword_or_markup():
    text = WRITERS["mermaid"](hubdsl.loads(hub_text("end", "source _a_b_: end {}; sink end: end {}")))
    assert text.splitlines()[1:6] == [
        '  n0(("end (kW)"))',
        '  n1[/"#95;a_b#95;"/]',
        '  n2[\\"end"/]',
        "  n0 --> n2",
        "  n1 --> n0",
    ]


def test_a_file_name_stays_text(tmp_path):
    path = tmp_path / '<b>&"\x01\\.hub'
    path.write_text(chain_of_sites(2))
    hub = hubdsl.load(path)
    for name in ("svg", "graphml"):
        assert '<b>&"\ufffd\\.hub' in "".join(ET.fromstring(WRITERS[name](hub)).itertext())
    assert WRITERS["dot"](hub).splitlines()[0].endswith('<b>&\\"\ufffd\\\\.hub" {')

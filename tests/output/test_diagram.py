import itertools
import xml.etree.ElementTree as ET

import pytest

import hubdsl
from hubdsl.output.colours import carrier_colours
from hubdsl.output.diagram import diagram_svg
from hubdsl.output.diagram.plan import plan
from tests.coupled_hubs import HYDROGEN_LOOP, PAPER_C, chain_of_sites
from tests.random_hubs import random_hub

SVG = "{http://www.w3.org/2000/svg}"
HUBS = [PAPER_C, HYDROGEN_LOOP, chain_of_sites(3), chain_of_sites(12), *map(random_hub, range(20))]


def overlap(a, b):
    return a.x < b.x + b.width and b.x < a.x + a.width and a.y < b.y + b.height and b.y < a.y + a.height


@pytest.mark.parametrize("text", HUBS, ids=range(len(HUBS)))
def test_everything_is_drawn_once_and_nothing_overlaps(text):
    hub = hubdsl.loads(text)
    titles = [title.text for title in ET.fromstring(diagram_svg(hub)).iter(f"{SVG}title")]
    for _, facts in hub.graph.nodes(data=True):
        assert titles.count(f"{facts['kind']} {facts['name']}") == 1
    panels = plan(hub).panels
    assert not any(overlap(a.box, b.box) for a, b in itertools.combinations(panels, 2))
    for panel in panels:
        boxes = [shape.box for shape in panel.shapes if shape.kind != "gate"]
        assert not any(overlap(a, b) for a, b in itertools.combinations(boxes, 2))
        assert all(0 <= box.y <= panel.box.height - box.height for box in boxes)
        for arrow in panel.arrows:
            for end in (arrow.wire.start, arrow.wire.end):
                assert end.box.y <= end.y <= end.box.y + end.box.height
            for x, y in arrow.wire.points:
                assert not any(b.x + 1 < x < b.x + b.width - 1 and b.y < y < b.y + b.height for b in boxes)


def test_energy_flows_from_left_to_right_and_heads_show_the_way():
    (panel,) = plan(hubdsl.loads(HYDROGEN_LOOP)).panels
    names = {shape.box: shape.name for shape in panel.shapes}
    x = {shape.name: shape.box.x for shape in panel.shapes}
    assert x["grid"] < x["power"] < x["splitter"] < x["hydrogen"] < x["buses"]
    ends = ((names[a.wire.start.box], names[a.wire.end.box], a.head_at_end) for a in panel.arrows)
    flows = {(one, other) if is_given else (other, one) for one, other, is_given in ends}
    assert {("hydrogen", "cell"), ("cell", "power"), ("grid", "power"), ("power", "homes")} <= flows


def test_a_hundred_sites_fill_a_page_not_a_ribbon():
    width, height = plan(hubdsl.loads(chain_of_sites(100))).size
    assert 0.5 < width / height < 2


def test_carriers_differ_in_colour_and_namesakes_do_not():
    names = ["heat", "low_heat", "north.heat", *(f"c{n}" for n in range(40))]
    colours = carrier_colours(names)
    assert colours["heat"] == colours["north.heat"]
    assert len(set(colours.values())) == len(names) - 1

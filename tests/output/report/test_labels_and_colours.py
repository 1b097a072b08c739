"""What a reader who has not seen the model gets: words for names, and colours that can be followed."""

import itertools
import re

import numpy as np
import pytest

from hubdsl.output.colours import component_colours
from hubdsl.output.labels import Labels
from hubdsl.output.report import report_of
from hubdsl.output.report.page import page_html
from hubdsl.output.report.parts import Lens
from tests.output.hubs import EVERYTHING, street
from tests.output.report.test_report import charts_of, result_of, traces
from tests.support import model


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("bat.capacity", "Battery capacity"),
        ("north.heat_pump.rating", "North heat pump rating"),
        ("roof.rating", "PV on the roof rating"),
        ("heatPump", "Heat Pump"),
        ("co2", "CO₂"),
        ("(top level)", "General charges"),
        ("_", "_"),
    ],
)
def test_names_become_words(name, label):
    assert Labels({"roof": "PV on the roof"})(name) == label


def test_a_message_gets_labels_for_its_names_and_keeps_its_code():
    assert Labels().in_prose("`bat.capacity` in `total(pv.flow)`") == "“Battery capacity” in “total(pv.flow)”"


def test_a_report_speaks_of_no_name_with_a_dot_and_ends_with_the_solver():
    store = "storage bat: power { size capacity in kWh; cost += 1 EUR/kWh/a * capacity }\ncost += 5 EUR"
    report = report_of(result_of(model(store, price=[1, 9])))
    page = re.sub(r"<script>.*?</script>", "", page_html(report), flags=re.DOTALL)
    assert "Battery capacity" in page
    assert "General charges" in page
    assert "bat.capacity" not in page
    assert "(top level)" not in page
    assert [section.title for section in report.sections][-2:] == ["Solver", "Coupling matrix"]
    assert "HiGHS" not in page.partition("<h2>Solver")[0]


def test_money_is_a_year_only_on_a_year():
    year, day = (report_of(result_of(model("", time=f"2 steps of {hours} h"))) for hours in (4380, 12))
    assert (year.tiles[0].unit, day.tiles[0].unit, day.subtitle) == ("EUR a year", "EUR", "Over 24 hours")


def test_a_component_has_one_colour_in_all_charts():
    charts = charts_of(result_of(EVERYTHING))
    power, heat = traces(charts["balance power"]), traces(charts["balance heat"])
    nodes = traces(charts["sankey"])[None]["node"]
    in_sankey = {
        label.split("<br>")[0]: colour for label, colour in zip(nodes["label"], nodes["color"], strict=True)
    }
    bars = traces(charts["effects"])[None]
    in_bars = dict(zip(bars["y"], bars["marker"]["color"], strict=True))
    assert (
        power["heat pump"]["fillcolor"]
        == heat["heat pump"]["fillcolor"]
        == in_sankey["Heat pump"]
        == in_bars["Heat pump"]
    )
    assert traces(charts["level tank"])["level"]["line"]["color"] == heat["to tank"]["fillcolor"]
    for balance in (power, heat):
        colours = {re.sub("^(to|from) ", "", name): trace["fillcolor"] for name, trace in balance.items()}
        assert len(set(colours.values())) == len(colours)


def test_a_site_keeps_the_colours_of_the_overview():
    result = result_of(street(6))
    whole, site = (
        traces(charts_of(result)["balance power"]),
        traces(charts_of(result, Lens("h5"))["balance h5.power"]),
    )
    assert whole["roof"]["fillcolor"] == site["h5 roof"]["fillcolor"]


def test_sixteen_neighbours_are_far_apart_in_colour():
    names = ["a.pv", "b.pv", "pv2", "grid", *"abcdefghij", "rooms", "lights"]
    colours = component_colours({name: ["power"] for name in names}, ["rooms", "lights"])
    channels = [np.array(list(bytes.fromhex(colour[1:]))) for colour in colours.values()]
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(channels, 2)) > 45

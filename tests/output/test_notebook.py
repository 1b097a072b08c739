"""What a notebook shows, and figures as files."""

import base64
import re
from xml.etree import ElementTree

import attrs
import pytest

import hubdsl
from tests.output.hubs import BOILER, TRADE_OFF


def texts_in(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def pictures_in(html):
    assert "<script" not in html
    return [base64.b64decode(data) for data in re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', html)]


@pytest.fixture(scope="module")
def front():
    return hubdsl.pareto(hubdsl.loads(TRADE_OFF + "minimize cost, co2"), 3, solver="highs", workers=1)


@pytest.fixture(scope="module")
def result():
    return hubdsl.solve(hubdsl.loads(BOILER), solver="highs")


def test_a_front_shows_its_chart_and_its_points(front):
    (picture,) = pictures_in(html := front._repr_html_())
    assert {"Cost [EUR]", "CO₂ [kg]"} <= set(texts_in(picture))
    assert "★" in html
    assert "unfinished" not in html
    assert list(front.plot("front").data[0].x) == [point[0] for point in front.front]


def test_an_unfinished_front_says_so(front):
    cut_short = attrs.evolve(front, complete=False)
    assert "unfinished" in cut_short._repr_html_()
    assert "unfinished" in repr(cut_short)
    assert "unfinished" in cut_short.plot("front").layout.title.text


def test_a_sweep_shows_its_gaps():
    sweep = hubdsl.sweep(hubdsl.loads(TRADE_OFF + "minimize cost"), {"need": [5, 99]}, workers=1)
    assert "infeasible" in sweep._repr_html_()
    assert list(sweep.plot("sweep cost").data[0].y) == [0.5, None]


def test_a_matrix_shows_in_symbols_and_in_numbers(result):
    hub = hubdsl.loads(BOILER)
    for coupling in (hubdsl.coupling(hub), hubdsl.coupling(hub, result)):
        assert ">0.8<" in coupling._repr_html_()
        assert "0.8" in texts_in(coupling.plot("C").svg())


def test_a_figure_carries_a_picture_for_exports(result):
    bundle = result.plot("sankey")._repr_mimebundle_()
    assert bundle["application/vnd.plotly.v1+json"]["data"][0]["type"] == "sankey"
    assert {"Boiler", "Losses", "30 kWh"} <= set(texts_in(bundle["image/svg+xml"]))


def test_figures_are_saved_with_the_users_changes_as_text(result, tmp_path):
    figure = result.plot("balance heat").update_layout(title="$5 &amp; $6", width=480)
    figure.save(tmp_path / "heat.svg")
    svg = (tmp_path / "heat.svg").read_text(encoding="utf-8")
    assert {"$5 & $6", "Boiler", "Rooms"} <= set(texts_in(svg))
    assert 'width="360pt"' in svg
    with pytest.raises(hubdsl.UsageError, match="cannot save"):
        figure.save(tmp_path / "heat.hub")

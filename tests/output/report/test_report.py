"""What the report's charts hold, against hand calculation."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import hubdsl
from hubdsl.data.calendar.horizon import Horizon, dated_horizon
from hubdsl.output.report import report_of, scene
from hubdsl.output.report.parts import Chart, Lens, Tile
from hubdsl.output.report.sankey_layout import in_columns
from hubdsl.output.report.time_axis import TimeAxis
from tests.output.hubs import BOILER, EVERYTHING, PLAN, TRADE_OFF, street
from tests.random_hubs import random_hub
from tests.support import model, seeds, solved


def result_of(text):
    return hubdsl.solve(hubdsl.loads(text), solver="highs", gap=0.05, windows=False)


def charts_of(subject, lens=Lens()):  # noqa: B008
    blocks = (block for section in report_of(subject).sections for block in section.blocks)
    return {chart.name: chart for chart in blocks if isinstance(chart, Chart) and chart.lens in (None, lens)}


def traces(chart, view=None):
    figure = chart.views[view] if view else next(iter(chart.views.values()))
    return {trace.get("name") and trace["name"].lower(): trace for trace in figure["data"]}


def bands(chart, view=None):
    link = traces(chart, view)[None]["link"]
    return {
        name.lower(): value for name, value in zip(link["customdata"], link["value"], strict=True) if name
    }


@pytest.fixture(scope="module")
def everything():
    return result_of(EVERYTHING)


def test_a_sankey_shows_losses():
    found = bands(charts_of(result_of(BOILER))["sankey"])
    expected = {"gas main → gas": 150, "gas → boiler": 150, "boiler → heat": 120, "boiler → losses": 30}
    assert found == pytest.approx({**expected, "heat → rooms": 120, "grid → power": 20, "power → lights": 20})


def test_a_sankey_opens_loops_and_keeps_units_apart(everything):
    chart = charts_of(everything)["sankey"]
    found, gas = bands(chart, "Energy"), bands(chart, "In m3")
    assert found["surroundings → heat pump"] == pytest.approx(2 * found["power → heat pump"])
    assert found["fuel cell → ↻ to power"] == pytest.approx(0.5 * found["hydrogen → fuel cell"])
    assert found["↻ from fuel cell → power"] == found["fuel cell → ↻ to power"]
    assert found["gas → boiler"] == pytest.approx(9 * gas["gas → boiler"])


def test_a_sankey_adds_megawatts_to_kilowatts_and_finds_a_stores_loss():
    chart = charts_of(result_of(PLAN), Lens(case=0))["sankey"]
    found = bands(chart)
    assert (found["north power → cable"], found["south power → south town"]) == pytest.approx((15, 12))
    # From 1 kWh to full takes 2 / 0.9 kWh. The level's fall from 1 kWh to none is no loss.
    assert "To north battery<br>2.22 kWh, 0.22 lost" in traces(chart)[None]["node"]["label"]


@pytest.mark.parametrize("seed", seeds(12))
def test_what_enters_a_node_of_a_sankey_leaves_it(seed):
    hubs = (random_hub(number) for number in range(100 * seed, 100 * seed + 100))
    text = next(text for text in hubs if "c0 in kW" in text)  # c0 always has a demand
    sankey = traces(charts_of(result_of(text))["sankey"], "Energy")[None]
    link, size = sankey["link"], len(sankey["node"]["label"])
    given, taken = (np.bincount(link[end], link["value"], size) for end in ("source", "target"))
    is_inner = (given > 1e-9 * given.max()) & (taken > 0)
    assert is_inner.any()
    assert given[is_inner] == pytest.approx(taken[is_inner], rel=1e-5)


def test_many_small_converters_are_joined_with_their_losses():
    units = (f"converter c{k}: power -> heat {{ heat = 80% * power; heat = {k} kW }}" for k in range(1, 21))
    body = "\n".join(["carrier heat in kW", "sink rooms: heat {}", *units])
    found = bands(charts_of(solved("highs", body))["sankey"])
    assert (found["13 others → heat"], found["13 others → losses"]) == pytest.approx((2 * 91, 2 * 91 / 4))
    assert found["c20 → heat"] == pytest.approx(40)


def test_no_band_passes_through_a_column_without_a_waypoint():
    graph = nx.DiGraph()
    graph.add_edges_from(["ab", "bc", "cd", "ad", "ed", "af"], amount=1.0)
    routed, columns = in_columns(graph)
    column = {node: number for number, nodes in enumerate(columns) for node in nodes}
    assert {column[head] - column[tail] for tail, head in routed.edges} == {1}
    assert {band["ends"] for *_, band in routed.edges(data=True)} == set(graph.edges)


def test_supply_and_use_cancel_in_every_view_of_a_balance(everything):
    balances = [chart for name, chart in charts_of(everything).items() if name.startswith("balance")]
    assert len(balances) == 4
    for chart in balances:
        for view in ("Over time", "Mean day"):
            assert sum(trace["y"] for trace in traces(chart, view).values()) == pytest.approx(0, abs=1e-3)


def test_every_axis_with_a_quantity_has_a_unit(everything):
    for chart in [*charts_of(everything).values(), *charts_of(result_of(PLAN)).values()]:
        for view in chart.views.values():
            axes = [view["layout"][side] for side in ("xaxis", "yaxis") if side in view["layout"]]
            for axis in (axis for axis in axes if axis.get("type") != "category" and "ticktext" not in axis):
                assert re.search(r"\[.+\]$|^day$", axis["title"]["text"]), chart.name


def test_load_before_and_after_shifting():
    body = "demand flexible: power { load = 4 kW; shift { period = 2 h; up <= 1 kW } }"
    chart = charts_of(solved("highs", body, price=[1, 5]))["load flexible"]
    assert {name: list(trace["y"][:2]) for name, trace in traces(chart).items()} == {
        "after (served)": [5, 3],
        "before (asked for)": [4, 4],
    }
    assert chart.note == "1 kWh shifted"


def test_a_level_starts_from_the_initial_one():
    level = traces(charts_of(result_of(PLAN), Lens(case=0))["level north.battery"])["level"]
    assert list(level["y"]) == pytest.approx([1, 3, 3, 0])


def test_many_sites_are_added_up_and_each_can_be_chosen():
    result = result_of(street(30))
    assert traces(charts_of(result)["balance power"])["home"]["y"][0] == -465
    assert traces(charts_of(result, Lens("h7"))["balance h7.power"])["h7 home"]["y"][0] == -7
    mains = traces(charts_of(result, Lens(""))["balance mains"])
    assert mains["to 21 others"]["y"][0] == pytest.approx(-231 * 0.5 / 0.8)


def test_a_year_opens_on_means_and_a_huge_one_drops_its_large_views(monkeypatch):
    result = result_of(model("", time="8760 steps of 1 h").replace("load = need", "load = hour * 1 kW"))
    chart = charts_of(result)["balance power"]
    assert list(chart.views)[:4] == ["Daily means", "Every step", "Mean day", "Duration"]
    assert list(traces(chart)["grid"]["y"]) == [11.5] * 366
    monkeypatch.setattr(scene, "_DETAILED_POINTS", 1000)
    assert list(charts_of(result)["balance power"].views) == ["Daily means", "Mean day", "Duration"]


def test_heat_maps_follow_the_local_clock():
    horizon = dated_horizon("2025-01-01", "2026-01-01", 1.0, "Europe/Berlin", hubdsl.Limits(), None)
    clock = TimeAxis(horizon)
    cells = clock.by_day(horizon.hour())
    assert cells.shape == (24, 365)
    assert np.argwhere(cells != np.arange(24)[:, None]).tolist() == [[2, 88]]  # 02:00 on 30 March
    assert np.all(np.diff(clock.edges) == 3.6e6)
    assert len(clock.means(horizon.hours)) == 365
    assert np.all(np.diff(clock.span_edges) == 8.64e7)


def test_uneven_steps_count_by_their_length():
    clock = TimeAxis(Horizon(np.tile([6.0, 18.0], 500)))
    values = np.tile([8.0, 0.0], 500)
    assert set(clock.means(values)) == {2.0}
    assert list(clock.mean_day(values)) == [8] * 6 + [0] * 18
    assert list(clock.duration_curve(values)) == list(np.where(clock.durations <= 3000, 8, 0))


def test_a_front_marks_its_chosen_point():
    front = hubdsl.pareto(hubdsl.loads(TRADE_OFF + "minimize cost, co2"), 4, solver="highs", workers=1)
    found = traces(charts_of(front)["front"])
    assert (found["points"]["x"][0], found["points"]["y"][0]) == pytest.approx((1, 18))  # all from coal
    assert [*found["chosen"]["x"], *found["chosen"]["y"]] == front.front[front.chosen]


def test_a_sweep_leaves_a_gap_for_an_infeasible_point():
    sweep = hubdsl.sweep(hubdsl.loads(TRADE_OFF + "minimize cost"), {"need": [10, 99, 5]}, workers=1)
    (line,) = traces(charts_of(sweep)["sweep cost"]).values()
    assert (line["x"], line["y"]) == ([5, 10, 99], [0.5, 1.0, None])


def test_a_report_does_not_replace_a_model(tmp_path):
    (tmp_path / "site.hub").write_text(BOILER)
    with pytest.raises(hubdsl.UsageError, match="no HTML file"):
        hubdsl.write_report(result_of(BOILER), tmp_path / "site.hub")
    assert (tmp_path / "site.hub").read_text() == BOILER


def test_plot_gives_the_figures(everything):
    figures = everything.plot()
    assert {"sankey", "balance heat", "balance heat: duration", "level tank", "effects"} <= set(figures)
    assert figures["sankey"].data[0].type == "sankey"
    assert everything.plot("level tank: heat map").data[0].z.shape == (24, 9)
    with pytest.raises(hubdsl.UsageError, match="did you mean `balance heat`"):
        everything.plot("balance haet")


def test_hubs_and_results_show_in_a_notebook(tmp_path):
    (tmp_path / "<b>&.hub").write_text(BOILER)
    hub = hubdsl.load(tmp_path / "<b>&.hub")
    assert "&lt;b&gt;&amp;.hub</b>: 3 carriers, 5 components" in hub._repr_html_()
    assert "optimal: cost = 11.5 EUR" in hubdsl.solve(hub, solver="highs")._repr_html_()


def test_a_var_has_a_chart_and_keeps_it_when_saved(tmp_path):
    body = "var air in °C\nconstraint a: air = [19, 21] °C\nsink vent: power { var gap; gap = -3; flow = 0 }"
    result_of(model(body)).save(tmp_path)
    charts = charts_of(hubdsl.load_result(tmp_path))
    assert list(traces(charts["decision air"])["air"]["y"][:2]) == [19, 21]
    assert list(traces(charts["decision vent.gap"])["vent gap"]["y"][:2]) == [-3, -3]


def test_the_vars_of_many_sites_are_averaged():
    result = result_of(street(5).replace("source roof", "var level; constraint c: level = n; source roof"))
    chart = charts_of(result)["decision level"]
    assert (traces(chart)["level"]["y"][0], chart.note) == (3, "mean of 5")
    assert traces(charts_of(result, Lens("h4"))["decision h4.level"])["h4 level"]["y"][0] == 4


def test_a_page_draws_the_first_of_very_many_stores(tmp_path):
    stores = (f"storage s{k}: power {{ capacity = 1 kWh }}" for k in range(30))
    hubdsl.write_report(result := result_of(model("\n".join(stores))), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (page.count('data-name="level '), "14 more such charts left out" in page) == (16, True)
    assert "level s29" in result.plot()


def test_many_members_from_a_table_are_added_up():
    fleet = pd.DataFrame({"name": [f"u{k}" for k in range(1, 14)], "rating": range(1, 14)})
    body = """data fleet = "fleet.csv"
    source plants for fleet: power { size rating in kW; rating = fleet.rating * 1 kW; flow = rating }
    storage cells for fleet: power { capacity = fleet.rating * 1 kWh; var mood; mood = fleet.rating }"""
    result = hubdsl.solve(hubdsl.loads(model(body, need=100), data={"fleet": fleet}), solver="highs")
    charts = charts_of(result)
    assert traces(charts["balance power"])["plants"]["y"][0] == 91
    assert charts["level cells"].note == "capacity 91 kWh"
    assert traces(charts["decision cells.mood"])["cells mood"]["y"][0] == 7
    assert report_of(result).sections[0].blocks[0] == Tile("Plants rating", "91", "kW", "the sum of 13")

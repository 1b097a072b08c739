"""The figures that a report draws add up to the result's."""

import re

import numpy as np
import pytest
from pytest import approx

import hubdsl
from hubdsl.output import key_figures
from hubdsl.output.report.parts import Lens
from hubdsl.solving.result import outline
from tests.output.report.test_report import bands, charts_of, result_of, traces
from tests.support import ROOT, model, solved

# A house takes 8 kW (16 kW if cold), which leave the plant as 10 kW (20 kW).
TOWN = """
time 2 steps of 1 h
effect cost in EUR
param need = 8 kW
site plant { carrier heat in kW; source boiler: heat { cost += 1 EUR/kWh * flow } }
template site house { carrier heat in kW; demand rooms: heat { load = need }; JOINT }
house a {}
house b {}
house c {}
minimize cost
"""
PIPE = "link pipe: plant.heat <-> heat { efficiency = 80% }"
CASES = """scenario mild { probability = 75% }
scenario cold { probability = 25%; need = 16 kW }
period early { from = 2030; to = 2040 }
period late { from = 2040; to = 2045 }
"""
CAR = """storage car: power { capacity = 50 kWh; initial = 4 kWh; charge_efficiency = 80%
  standby = [0, 12] kW; charge <= [20, 0] kW; discharge <= 0 kW }"""


def labels(result, lens=Lens()):  # noqa: B008
    found = traces(charts_of(result, lens)["sankey"])[None]["node"]["label"]
    return dict(_name_and_rest(label) for label in found if label)


def _name_and_rest(label):
    name, rest = re.sub("</?b>", "", label).split("<br>", 1)
    return name.lower(), rest


def test_the_district_counts_each_kilowatt_hour_once():
    result = result_of((ROOT / "examples" / "district.hub").read_text())
    total = {name: values.sum() for name, values in result.series.items()}
    made = total["centre.engine.heat"] + total["centre.boiler.heat"] + total["south.pump.heat"]
    shown, drawn = labels(result), bands(charts_of(result)["sankey"])
    assert shown["heat"].startswith(f"{made:,.0f} kWh")
    rooms = sum(total[f"{site}.rooms.flow"] for site in ("north", "south", "east"))
    assert drawn["heat → lost in heat links"] == approx((rooms - total["south.pump.heat"]) * (1 / 0.92 - 1))
    assert "210 used" in shown["to van"]  # seven trips of 30 kWh
    assert f"{0.1 * total['east.van.charge']:.0f} lost" in shown["to van"]


@pytest.mark.parametrize(("lens", "made"), [(Lens(), 75), (Lens(case=0), 60), (Lens(case=3), 120)])
def test_links_between_sites_show_only_their_loss(lens, made):
    result = result_of(TOWN.replace("JOINT", PIPE) + CASES)
    charts = charts_of(result, lens)
    assert bands(charts["sankey"]) == approx(
        {"boiler → heat": made, "heat → rooms": 0.8 * made, "heat → lost in heat links": 0.2 * made}
    )
    assert labels(result, lens)["heat"] == f"{made} kWh"
    layers = {name: 2 * trace["y"][0] for name, trace in traces(charts["balance heat"]).items()}
    assert layers == approx({"boiler": made, "rooms": -0.8 * made, "lost in heat links": -0.2 * made})


def test_the_table_of_flows_shows_only_their_loss_and_a_site_all_that_passes():
    result = result_of(TOWN.replace("JOINT", PIPE))
    rows = key_figures.listings(result, outline(result))["flows"].rows
    assert [row[1:3] for row in rows] == [
        ["from boiler", "60 kWh"],
        ["to rooms", "48 kWh"],
        ["lost in heat links", "12 kWh"],
    ]
    assert bands(charts_of(result, Lens("a"))["sankey"])["a pipe → a heat"] == approx(16)


def test_what_a_store_gives_back_is_not_made_again():
    result = solved("highs", "storage s: power { capacity = 3 kWh }", price=[1, 9], need=[0, 5])
    assert labels(result)["power"] == "5 kWh<br>+ 3 from stores"


def test_a_standby_draw_is_no_loss():
    result = solved("highs", CAR)
    assert labels(result)["to car"] == "10 kWh, 12 used<br>2 lost, 4 from stock"


def test_a_saved_result_without_the_draw_does_not_call_it_lost():
    saved = hubdsl.load_result(ROOT / "tests" / "output" / "saved" / "version_1.json")
    assert labels(saved, Lens(case=0))["to north battery"] == "2.22 kWh, 0.22 lost or used"


def test_bars_add_up_and_their_amounts_stand_by_their_names():
    sinks = [f"sink s{k}: power {{ flow = 1 kW; cost -= {382.8 * k} EUR/kWh * flow }}" for k in range(1, 19)]
    result = result_of(model("\n".join(sinks), price=1e6))
    (view,) = charts_of(result)["effects"].views.values()
    shown = [
        float(re.search("<b>(.*)</b>", tick)[1].replace(",", ""))
        for tick in view["layout"]["yaxis"]["ticktext"]
    ]
    assert sum(view["data"][0]["x"]) == approx(result.effects["cost"])
    assert shown == approx(view["data"][0]["x"], rel=1e-3)
    assert np.sign(shown).tolist() == [1] + [-1] * 14

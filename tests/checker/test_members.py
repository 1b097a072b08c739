"""`for` and `sum`."""

import random

import numpy as np
import pandas as pd
import pytest

import hubdsl
from tests.support import errors_in, model, seeds

FLEET = {
    "name": ["river", "101 CT-1", "Mühle"],
    "rating": [5, 5, 5],
    "price": [1, 2, 4],
    "fuel": ["none", "gas", "gas"],
}
PLANTS = """data fleet = "fleet.csv"
source plants for fleet: power { flow <= fleet.rating * 1 kW; cost += fleet.price * 1 EUR/kWh * flow }
"""


def text(body="", plants=PLANTS):
    """One hour with a need of 12 kW, and the grid at 10 EUR/kWh. As it stands, it costs 5 + 10 + 8."""
    return model(plants + body, price=[10], need=[12])


def cost(body="", plants=PLANTS, solver="highs", params=None, **data):
    hub = hubdsl.loads(text(body, plants), params, {"fleet": FLEET} | data)
    assert not [said for said in hub.diagnostics if said.severity == "warning"]
    return pytest.approx(hubdsl.solve(hub, solver=solver).objective)


def test_a_member_for_each_row(solver):
    result = hubdsl.solve(
        hubdsl.loads(text(), data={"fleet": pd.DataFrame(FLEET).set_index("name")}), solver=solver
    )
    assert result.objective == pytest.approx(23)
    flows = [result.series[f"plants.{name}.flow"][0] for name in ("river", "101_CT_1", "Mühle")]
    assert flows == pytest.approx([5, 5, 2])


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ("sum(plants.flow) <= 11 kW", 5 + 10 + 4 + 10),
        ("sum(plants.flow) <= 60% * sum(fleet.rating) * 1 kW", 5 + 8 + 30),
        ("sum(plants.flow * fleet.price) <= 9 kW", 5 + 4 + 50),
        ('sum(plants.flow * (fleet.fuel == "gas")) <= 1 kW', 5 + 2 + 60),
        ("sum(plants.cost) <= 7 EUR", 5 + 2 + 60),
        ("sum(plants.flow * fleet.rating / sum(fleet.rating)) <= 1 kW", 3 + 90),
        ("sum(plants[fleet.name].flow) <= 3 kW", 3 + 90),
        ("sum(max(plants.flow - 3 kW, 0)) <= 1 kW", 4 + 6 + 12 + 20),
        ("plants.101_CT_1.flow <= 1 kW", 5 + 2 + 20 + 10),
        ('plants["101 CT-1"].flow <= 1 kW', 5 + 2 + 20 + 10),
    ],
)
def test_from_outside(limit, expected):
    assert cost(f"constraint c: {limit}") == expected


def test_in_a_body_a_sum_is_over_all_rows():
    plants = PLANTS.replace("fleet.rating * 1 kW", "7 kW * fleet.price / sum(fleet.price)")
    assert cost(plants=plants) == 1 + 4 + 16 + 50


def test_a_template_sees_the_row_and_the_table_may_come_last():
    plants = """unit plants for fleet: power { price = fleet.price * 1 EUR/kWh }
    template source unit: p { param price in EUR/kWh; flow <= fleet.rating * 1 kW; cost += price * flow }
    data fleet = "fleet.csv"
    """
    assert cost(plants=plants) == 23
    assert cost(plants=plants, params={"plants.101_CT_1.price": "0 EUR/kWh"}) == 0 + 5 + 8


def test_update_replaces_the_rows(tmp_path):
    hub = hubdsl.loads(text(), data={"fleet": FLEET})
    assert hubdsl.solve(hub.update(data={"fleet": pd.DataFrame(FLEET)[1:]})).objective == pytest.approx(50)
    (tmp_path / "other.csv").write_text("name;rating;price\nbig;20;0,5\n")
    assert hubdsl.solve(hub.update(data={"fleet": tmp_path / "other.csv"})).objective == pytest.approx(6)


SIZED = """data fleet = "f"
source plants for fleet: power {
  param rate in EUR/kWh = fleet.price
  param fuel = fleet.fuel
  size rating in kW
  flow <= rating <= 5 kW
  cost += rate * flow * (1 + (fuel == "oil"))
}
"""


@pytest.mark.parametrize(
    ("body", "params", "expected"),
    [
        ("", {"plants.rate": "2 * rate"}, 46),
        ("", {"plants.river.rate": 0, "plants.rate": 3}, 21),
        ("", {"plants.rating": 1, "plants.Mühle.rating": 2}, 1 + 2 + 8 + 80),
        ("", {"plants.rating": "fleet.price * 1 kW"}, 1 + 4 + 16 + 50),
        ("", {"plants.river.fuel": "oil"}, 28),
        ("scenario a {}\nscenario b { plants.river.rate = 0; plants.rate = 2 * rate }", {}, (23 + 36) / 2),
    ],
)
def test_an_override_without_a_member_is_for_all(body, params, expected):
    assert cost(body, SIZED, params=params) == expected


def test_a_later_override_for_all_replaces_the_earlier():
    hub = hubdsl.loads(text(plants=SIZED), {"plants.rate": 1}, {"fleet": FLEET})
    assert hubdsl.solve(hub.update({"plants.rate": 2})).objective == pytest.approx(24)


def test_variants_and_figures():
    body = """variant today { plants.rating = 0 }
    variant oil { plants.fuel = "oil" }
    figure share in % = total(sum(plants.flow)) / total(site.flow)"""
    variants = hubdsl.compare(hubdsl.loads(text(body, SIZED), data={"fleet": FLEET}), workers=1).variants
    found = [(variant.result.objective, variant.result.figures["share"]) for variant in variants.values()]
    assert found == [pytest.approx((120, 0)), pytest.approx((46, 100))]


def test_a_grant_for_each_member():
    body = """data fleet = "f"
    site homes for fleet {
      source pv: power { size rating in kW; flow <= rating <= 1 kW
        cost += 100 EUR/kW * annuity(0%, 10 a) * rating }
    }
    variant today { homes.pv.rating = 0 }
    variant solar {}
    appraisal { years = 10; discount = 0%; homes.pv.grant = GRANT; homes.river.pv.grant = 0% }"""
    hubs = (
        hubdsl.loads(text(plants=body.replace("GRANT", g)), data={"fleet": FLEET}) for g in ("0%", "30 EUR")
    )
    without, granted = (hubdsl.compare(hub, workers=1).variants["solar"].npv for hub in hubs)
    assert granted - without == pytest.approx(60)


def test_a_figure_may_sum_what_is_not_linear():
    body = """param kind = "gas"
    figure mean_price in EUR/kWh = sum(plants.cost / total(plants.flow)) / sum(fleet.price > 0)
    figure shares = sum((fleet.fuel == kind) * total(plants.flow) / total(sum(plants.flow)))"""
    result = hubdsl.solve(hubdsl.loads(text(body), data={"fleet": FLEET}))
    assert result.figures == pytest.approx({"mean_price": 7 / 3, "shares": 7 / 12})


def test_units_and_a_delay_from_cells(solver):
    """Two units of 3 kW make what `far` needs in the second hour, an hour earlier."""
    body = """data fleet = "f"; carrier near, far in kW
    source plants for fleet: near { flow = 3 kW; commit { units = fleet.units }; cost += 1 EUR * start }
    link pipes for fleet: near -> far { delay = fleet.delay }
    demand town: far { load = [0, 6, 0] kW }"""
    hub = hubdsl.loads(
        model(body, need=[0, 0, 0]), data={"fleet": {"n": ["a"], "units": [2], "delay [min]": [60]}}
    )
    assert list(hubdsl.solve(hub, solver=solver).series["plants.a.on"]) == [2, 0, 0]


def test_a_sum_of_groups(solver):
    """Each plant gives at most 3 kWh a day, and all peaks of a day add up to 0.5 kW."""
    body = "constraint c: sum(peak(plants.flow, per = day)) <= 0.5 kW"
    plants = PLANTS.replace("flow <=", "total(flow, per = day) <= 3 kWh; flow <=")
    source = model(plants + body, price=10, need=[1, 0, 0, 1], time="4 steps of 12 h")
    result = hubdsl.solve(hubdsl.loads(source, data={"fleet": FLEET}), solver=solver)
    assert result.objective == pytest.approx(2 * (3 + 6 + 60))


def test_a_controllers_state_keeps_the_terms_of_a_sum_apart():
    body = "constraint c: sum(previous(2 * plants.flow, first = 0 kW)) <= 99 kW"
    source = model(PLANTS + body, price=10, need=12, time="from 2025-01-01 to 2025-01-02 step 12 h")
    state = hubdsl.solve(hubdsl.loads(source, data={"fleet": FLEET})).state()
    assert [state[f"(2 * plants.flow) for {name}"] for name in ("river", "Mühle")] == [10, 4]


def test_a_note_on_the_schedule_of_many_members_is_told_once():
    plants = PLANTS.replace("flow <=", "commit { min_up = 2 h }; 1 kW <= flow <=")
    (said,) = hubdsl.solve(hubdsl.loads(text(plants=plants), data={"fleet": FLEET})).diagnostics[-1:]
    assert said.labels[-1].text == "in the row `river`, and likewise in `101_CT_1` and `Mühle`"


def test_for_and_sum_stay_names():
    body = "param sum = 2\nparam for = 3\nsource sum: power { flow <= sum * for * 1 kW }\n"
    assert (
        cost(body + "source for: power { flow <= sum.flow / 6 }\nconstraint c: sum(plants.flow) <= 4 kW")
        == 14
    )


@pytest.mark.parametrize("limit", ["flow <= fleet.rating", "flow <= fleet.rating * 1 MW"])
def test_a_cell_alone_takes_its_headers_unit(limit):
    fleet = {"name": ["a", "b"], "rating [MW]": [0.004, 0.005], "price": [1, 2]}
    assert cost(plants=PLANTS.replace("flow <= fleet.rating * 1 kW", limit), fleet=fleet) == 4 + 10 + 30


@pytest.mark.parametrize(
    ("header", "cells", "limit"),
    [
        ("rating [kW]", ["4", "0.005 MW"], "fleet.rating"),
        ("rating [kW]", ["4000 W", "5000 W"], "fleet.rating * 1 kW"),
        ("rating [kW]", ["4 kW", "5"], "fleet.rating"),
        ("rating", ["4 kW", "5000 W"], "fleet.rating"),
        ("RATING [KW]", ["4", "5"], "fleet.rating"),
        ("rating [MW_el]", ["0.004", "0.005"], "fleet.rating"),
        ("rating [MW]", ["0.008", "0.01"], "fleet.rating * 500 kW"),
        ("rating [%]", ["60", "50"], "(100 - fleet.rating) / 100 * 10 kW"),
        ("rating [%]", ["40", "50"], "fleet.rating / 100 * 10 kW"),
        ("rating [EUR/kW]", ["4 €", "5 €"], "20 EUR / (9 EUR/kW - fleet.rating * 1 EUR/kW)"),
    ],
)
def test_cells_are_converted_to_their_columns_unit(header, cells, limit):
    fleet = {"name": ["a", "b"], header: cells, "price": [1, 2]}
    assert cost(plants=PLANTS.replace("fleet.rating * 1 kW", limit), fleet=fleet) == 4 + 10 + 30


@pytest.mark.parametrize(
    ("header", "cells"),
    [("rating [kW]", ["4 kWh", "5 kWh"]), ("rating", ["4 kW", "5"]), ("rating", ["4", "5 MW"])],
)
def test_a_cell_that_does_not_fit_its_columns_unit(header, cells):
    with pytest.raises(hubdsl.ModelError, match="but holds"):
        cost(fleet={"name": ["a", "b"], header: cells, "price": [1, 2]})


def test_so_does_a_setting():
    fleet = {"name": ["a"], "load (W)": [500], "kept [%]": [50]}
    body = """data fleet = "f.csv"\ncarrier far in kW
    link lines for fleet: power -> far { efficiency = fleet.kept }
    demand loads for fleet: far { load = fleet.load }"""
    assert cost(plants=body, fleet=fleet) == 130


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("flow <= fleet.big * 1 kW", "header says MW, but its numbers are read as kW"),
        ("flow <= fleet.big * 0.9 * 1 kW", "header says MW"),
        ("flow <= fleet.big * 0.9 kW", "header says MW"),
        ("flow <= fleet.top_mw * 1 kW", "header says mw"),
        ("flow <= fleet.share * need", "header says %"),
        ("flow <= 2 * fleet.share * need", "header says %"),
        ("flow <= (1 + fleet.share) * need", "header says %"),
        ("var x in m3; x >= fleet.lake", "`Mm3` is read in strict SI"),
        ("param share = fleet.share; flow <= share * need", "header says %"),
        ('flow <= need * (fleet.name == "c")', "no row has `c`"),
        ('flow <= need * (fleet.fuel == "gas")', "`Gas` does not count as `gas`"),
    ],
)
def test_warnings(body, said):
    fleet = {"name": ["a", "b"], "big [MW]": [1, 2], "share [%]": [5, 6], "top_mw": [1, 2]}
    fleet |= {"lake [Mm3]": [0, 0], "fuel": ["gas", "Gas"]}
    hub = hubdsl.loads(
        text(plants=f'data fleet = "f"\nsource s for fleet: power {{ {body} }}'), data={"fleet": fleet}
    )
    assert [said in warning.message for warning in hub.diagnostics] == [True]


def test_cells_name_carriers_and_members(solver):
    """1 kW at `c` takes 2 kW at `b`, which with its own 1 kW takes 6 kW at `a`, which needs 1 kW too."""
    body = """data towns = "t"; data lines = "l"; data feeds = "f"
    site nodes for towns { carrier bus in kW; demand d: bus { load = 1 kW } }
    link mains for lines: nodes[lines.from].bus -> nodes[lines.to].bus { efficiency = 50% }
    link feed for feeds: feeds.from -> feeds.to"""
    data = {
        "towns": {"name": ["a 1", "b", "c"]},
        "lines": {"id": [1, 2], "from": ["a 1", "b"], "to": ["b", "c"]},
        "feeds": {"id": ["x"], "from": ["power"], "to": ["nodes.a 1.bus"]},
    }
    hub = hubdsl.loads(text(plants=body), data=data)
    assert hubdsl.solve(hub, solver=solver).objective == pytest.approx(10 * (12 + 7))


NESTED = """data fleet = "f"
site homes for fleet {
  data own = "cars.csv" { only = ["home", fleet.name] }
  demand cars for own: power { load = own.kw * fleet.price * 1 kW }
}
"""


def test_each_member_selects_its_own_rows():
    cars = {"name": ["van", "bike", "van"], "home": ["river", "river", "Mühle"], "kw": [1, 2, 3]}
    checks = """constraint a: total(sum(homes.cars.load)) = 15 kWh
    constraint b: sum(homes.own.kw) = 6
    constraint c: sum(fleet.price * sum(homes.own.kw)) = 6 * 7
    constraint d: sum(homes[fleet.name].cars.load / fleet.price) = 6 kW
    constraint e: sum(homes.river.cars.load) = 3 kW"""
    assert cost(checks, NESTED, **{"homes.own": cars}) == 10 * (12 + 15)


def test_a_row_that_no_member_selects():
    cars = {"name": ["van", "bike"], "home": ["river", "rivr"], "kw": [1, 2]}
    (said,) = hubdsl.loads(text(plants=NESTED), data={"fleet": FLEET, "homes.own": cars}).diagnostics
    assert ("no member selects this row" in said.message, said.labels[0].span.line) == (True, 2)


def test_two_tables_give_every_pair():
    body = """data fleet = "f"; data kinds = "k"
    site homes for fleet { demand uses for kinds: power { load = fleet.price * kinds.kw * 1 kW } }
    constraint c: sum(homes.uses.load / kinds.kw) = 2 * 7 kW"""
    assert cost(plants=body, kinds={"name": ["x", "y"], "kw": [1, 10]}) == 10 * (12 + 7 * 11)


def test_a_cell_names_a_file_or_a_column(tmp_path):
    (tmp_path / "list.csv").write_text("name,file,meter\na,a.csv,4711\nb,b.csv,M 2\n")
    (tmp_path / "a.csv").write_text("load\n1\n")
    (tmp_path / "b.csv").write_text("load\n2\n")
    (tmp_path / "meters.csv").write_text("M 2,4711\n10,20\n")
    body = """data list = "list.csv"; data meters = "meters.csv" { header = 1 }
    template demand metered: p { param meter; load = meters[meter] * 1 kW }
    metered first for list: power { meter = list.meter }
    site second for list { data own = list.file; demand d: power { load = own.load * 1 kW } }"""
    hub = hubdsl.loads(text(plants=body), files=tmp_path)
    series = hubdsl.solve(hub).series
    assert [series[f"{name}.load"][0] for name in ("first.a", "first.b", "second.a.d", "second.b.d")] == [
        20,
        10,
        1,
        2,
    ]
    assert hubdsl.solve(hub.update(params={"first.b.meter": "4711"})).series["first.b.load"][0] == 20
    (tmp_path / "list.csv").write_text("name,file,meter\na,../a.csv,4711\n")
    assert "outside the folder" in errors_in(text(plants=body), files=tmp_path)[0].message


def test_a_cell_serves_as_a_text():
    """6 January is a holiday in Bavaria, and not in Berlin."""
    body = """data list = "l"
    site homes for list {
      location { country = list.country; region = list.region }
      demand off: power { load = holiday() * 1 kW }
      demand use: power { load = power_profile(list.kind, 5 MWh) }
    }
    site hand { location { country = "DE" }; demand use: power { load = power_profile("shop", 5 MWh) } }"""
    rows = {"name": ["a", "b"], "country": ["DE", "DE"], "region": ["BY", ""], "kind": ["hotel", "shop"]}
    hub = hubdsl.loads(model(body, time="from 2025-01-06 to 2025-01-07 step 12 h"), data={"list": rows})
    series = hubdsl.solve(hub).series
    assert [series[f"homes.{name}.off.load"][0] for name in "ab"] == [1, 0]
    assert (
        list(series["homes.b.use.load"]) == list(series["hand.use.load"]) != list(series["homes.a.use.load"])
    )


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("constraint c: plants.flow <= 1 kW", "`plants` has a member for each row"),
        ("constraint c: grid.flow <= fleet.rating * 1 kW", "no one row is meant"),
        ("constraint c: sum(grid.flow) <= 1 kW", "did you mean `total`"),
        ("constraint c: plants.rivr.flow <= 1 kW", "did you mean `river`"),
        ("constraint c: sum(fleet.price * plants.rivr.flow) <= 1 kW", "did you mean `river`"),
        ("constraint c: plants.river <= 1 kW", "name a part of it"),
        ("constraint c: sum(fleet.fuel) <= 1", "holds `none`, where a number"),
        ("constraint c: price[t] <= 1", "takes no index"),
        ("sink s for flet: power", "did you mean `fleet`"),
        ("sink s for fleet: fleet.fuel", "unknown carrier `none`"),
        ("sink s for fleet: power { param p = fleet.fuel; flow <= p * 1 kW }", "`p` is the text `none`"),
        ("sink s for fleet: power { flow <= plants.flow }", "plants[fleet.name].flow"),
        ("hose s for fleet {}\nconstraint c: sum(s.pv.flow) <= 0", "no template"),
        ("scenario s for fleet {}", "no scenarios"),
        ("site s for fleet { sink river: power }\nconstraint c: sum(s.river.cost) <= 0", "both a member"),
    ],
)
def test_errors(body, said):
    (found,) = errors_in(text(body), data={"fleet": FLEET})
    assert said in str(found)


@pytest.mark.parametrize("term", ["plants.flow + others.flow", "plants.flow * more.price"])
def test_a_sum_does_not_pair_unrelated_tables(term):
    body = f'data more = "m"\nsink others for more: power\nconstraint c: sum({term}) <= 1 kW'
    (found,) = errors_in(text(body), data={"fleet": FLEET, "more": FLEET})
    assert "cannot range over both" in found.message


@pytest.mark.parametrize(
    ("rows", "options", "said", "line"),
    [
        ("a,1,1\nb,,1", "", "`rating` has no value", 3),
        ("a,1,1\n,1,1", "", "has no name", 3),
        ("a 1,1,1\nb,1,1\na-1,1,1", "", "two rows have the name `a_1`", 4),
        ("a,1,1", "{ gaps = hold }", "cannot be filled", None),
        ("a,1,1", "{ energy = true }", "no time axis", None),
        ("a,1,1", '{ only = ["name", "b"] }', "no row has `b`", None),
    ],
)
def test_an_error_names_the_row(tmp_path, rows, options, said, line):
    (tmp_path / "fleet.csv").write_text(f"name,rating,price\n{rows}\n")
    (found,) = errors_in(text(plants=PLANTS.replace('.csv"', f'.csv" {options}')), files=tmp_path)
    assert said in found.message
    assert line is None or f"fleet.csv:{line}:1" in str(found)


def test_gaps_and_only():
    plants = PLANTS.replace('.csv"', '.csv" { gaps = 0; only = ["fuel", "GAS"] }')
    assert cost(plants=plants, fleet=FLEET | {"price": [1, None, 4]}) == 0 + 20 + 20


def test_the_same_mistake_in_many_rows_is_told_once():
    fleet = {"name": [f"u{n}" for n in range(74)], "x": [1, *range(-73, 0)]}
    body = (
        'data fleet = "f"\ndemand a for fleet: power { load = fleet.x * 1 kW }\ndemand b for fleet: power {}'
    )
    negative, absent = errors_in(text(plants=body), data={"fleet": fleet})
    assert negative.labels[-1].text == "in the row `u1`, and in 72 more"
    assert absent.labels[-1].text == "in the row `u0`, and in 73 more"


HOUSE = """import "library"
time steps [1 h, 2 h, 30 min, 1 h]
effect cost in EUR
param tariff in EUR/kWh = [0.2, 0.5, 0.9, 0.3]
data meters = "m"
site street { carrier power in kW; source grid: power { cost += tariff * flow } }
template site house {
  param need in kW
  param roof in kW
  carrier power in kW
  link meter: street.power -> power { flow <= 30 kW }
  source pv: power {
    size rating in kW; rating <= roof; flow <= [0, 0.6, 1, 0] * rating; cost += 1 EUR/kW/d * rating
  }
  demand use: power { load = need }
}
minimize cost
"""
CASES = (
    "",
    "scenario low {}\nscenario high { tariff = 2 * tariff; homes.h0.need = 3 kW }\n",
    "period early { from = 2030; to = 2035 }\nperiod late { from = 2035; to = 2045; tariff = 3 * tariff }\n",
)
EXTRAS = (
    "battery store: power { capacity = SIZE * 1 kWh }",
    "source gen: power { 1 kW <= flow <= SIZE * 2 kW; commit { min_up = 2 h }; cost += 0.4 EUR/kWh * flow }",
    "source spot: power { total(flow, last = 3 h) <= SIZE * 1 kWh; cost += 0.1 EUR/kW * peak(flow) }",
    "source slow: power { var up in kW; up = flow - previous(flow); up <= SIZE * 0.1 kW; flow <= 2 kW }",
)


@pytest.mark.parametrize("seed", seeds(12))
def test_a_table_gives_the_hub_that_is_written_by_hand(solver, seed):
    draw = random.Random(seed)
    names = [f"h{n}" for n in range(draw.randint(2, 4))]
    meters = {name: [draw.randint(1, 6) for _ in range(4)] for name in ("m 1", "m 2", "m 3")}
    houses = [(name, draw.choice(list(meters)), draw.randint(0, 9), draw.randint(1, 3)) for name in names]
    lines = [(f"l{n}", *draw.sample(names, 2), draw.randint(80, 99)) for n in range(draw.randint(1, 3))]
    common, extra, most = HOUSE + CASES[seed % 3], EXTRAS[seed % 4], draw.randint(2, 12)
    tabled = f"""{common}data list = "l"; data lines = "p"
    house homes for list {{
      need = meters[list.meter] * 1 kW; roof = list.roof * 1 kW; {extra.replace("SIZE", "list.size")}
    }}
    link cables for lines: homes[lines.a].power -> homes[lines.b].power {{ efficiency = lines.kept * 1% }}
    constraint feeder: sum(homes.pv.rating * list.size) <= {most} kW"""
    by_hand = [f"{common}site homes {{"]
    for name, meter, roof, size in houses:
        body = extra.replace("SIZE", str(size))
        by_hand.append(f'house {name} {{ need = meters["{meter}"] * 1 kW; roof = {roof} kW; {body} }}')
    by_hand.append("}\nsite cables {")
    by_hand += [
        f"link {n}: homes.{a}.power -> homes.{b}.power {{ efficiency = {kept}% }}" for n, a, b, kept in lines
    ]
    terms = " + ".join(f"homes.{name}.pv.rating * {size}" for name, _, _, size in houses)
    by_hand.append(f"}}\nconstraint feeder: {terms} <= {most} kW")
    tables = {
        "list": pd.DataFrame(houses, columns=["name", "meter", "roof", "size"]),
        "lines": pd.DataFrame(lines, columns=["name", "a", "b", "kept"]),
    }
    made, written = (
        hubdsl.solve(hubdsl.loads(source, data={"meters": meters} | more), solver=solver, gap=1e-9)
        for source, more in ((tabled, tables), ("\n".join(by_hand), {}))
    )
    assert made.objective == pytest.approx(written.objective, rel=1e-7)
    assert list(made.series) == list(written.series)
    loads = [name for name in made.series if name.endswith(".load")]
    assert all(np.array_equal(made.series[name], written.series[name]) for name in loads)

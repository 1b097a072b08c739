import re

import pytest
from pytest import approx

import hubdsl
from hubdsl.checker.declarations.library import FOLDER
from tests.support import errors_in, model, solved

START = 'import "library"\n'
HEAT = (
    START
    + "carrier gas, heat in kW\nsource main: gas { cost += 1 EUR/kWh * flow }\n"
    + "demand rooms: heat { load = 9 kW }\n"
)
REGION = """region_chp c: gas -> power, heat {
  most_power = 30 kW; most_heat = 18 kW; power_at_most_heat = 24 kW
  knee_heat = 6 kW; knee_power = 8 kW; least_power = 9 kW; no_load = 5 kW }"""


@pytest.mark.parametrize(
    ("use", "frame", "name", "expected"),
    [
        (HEAT + "boiler b: gas -> heat { rating = 9 kW }", {}, "b.gas", [10, 10]),
        (
            HEAT + "chp c: gas -> power, heat { rating = 9 kW; heat_efficiency = 45% }",
            {"need": 9},
            "c.power",
            [7.6, 7.6],
        ),
        (
            HEAT + "extraction_chp c: gas -> power, heat { rating = 20 kW }",
            {"need": 30, "price": [1, 9]},
            "c.power",
            [6.3, 18.65],
        ),
        (HEAT + REGION, {"need": 40, "price": [1, 9]}, "c.power", [12, 27]),
        (
            HEAT + "heat_pump p: power -> heat { rating = 9 kW; source_temperature = [5, 44] °C }",
            {},
            "p.power",
            [9 * 40 / 0.45 / 318.15, 9 / 7],
        ),
        (HEAT + "chiller c: power -> heat { rating = 9 kW }", {}, "c.power", [2.25, 2.25]),
        (HEAT + "absorption_chiller c: gas -> heat { size rating in kW }", {}, "c.gas", [9 / 0.7, 9 / 0.7]),
        (
            START + "pv roof: power { rating = 10 kW; irradiance = [0, 800] W/m2 }",
            {"need": 9},
            "roof.flow",
            [0, 8 * 0.92 * 0.9],
        ),
        (START + "wind mill: power { rating = 9 kW; speed = [6, 26] m/s }", {"need": 9}, "mill.flow", [3, 0]),
        (
            START + "battery b: power { capacity = 4 kWh }",
            {"need": 9, "price": [1, 9]},
            "b.discharge",
            [0, 2 * 0.95**2],
        ),
        (
            START + "hot_water_tank t: power { volume = 100 l; loss = 0 }",
            {"need": 9, "price": [1, 9]},
            "t.level",
            [4.652, 0],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 15 else "",
)
def test_a_template(solver, use, frame, name, expected):
    assert solved(solver, use, **frame).series[name] == approx(expected)


def test_hydrogen_there_and_back(solver):
    body = (
        START
        + """carrier h2 in kg/h
      electrolyser e: power -> h2 { rating = 52 kW }
      fuel_cell f: h2 -> power { rating = 99 kW }
      storage tank: h2 { capacity = 9 kg }"""
    )
    assert solved(solver, body, price=[1, 9], need=[0, 99]).series["f.power"] == approx([0, 16.65])


def test_fuel_by_volume(solver):
    body = START + "carrier gas in m3/h; source main: gas {}\n"
    body += "boiler b: gas -> power { rating = 9 kW; heating_value = 10 kWh/m3 }"
    assert solved(solver, body, need=9).series["b.gas"] == approx([1, 1])


def test_a_battery_is_sized_by_its_power(solver):
    body = START + "battery b: power { size capacity in kWh; cost += 1 EUR/kWh * capacity }"
    assert solved(solver, body, price=[1, 9], need=[0, 1]).sizes["b.capacity"] == approx(2 / 0.95**2)


def test_a_demand_charge(solver):
    body = (
        START
        + "grid_connection g: power { rating=9 kW; energy_price=1 EUR/kWh; demand_charge=4380 EUR/kW/a }"
    )
    assert solved(solver, body, price=99, need=[2, 5]).objective == approx(7 + 5)


@pytest.mark.parametrize(("steps", "hours"), [(24, 1), (4, 6), (96, 0.25)])
def test_a_vehicle_charges_only_at_home_and_leaves_full_enough(solver, steps, hours):
    body = START + "vehicle car: power { capacity = 50 kWh; trip = 18 kWh; departure = 6; arrival = 18 }"
    price = [0 if 6 <= step * hours < 18 else 1 for step in range(steps)]
    result = solved(solver, body, price=price, time=f"{steps} steps of {hours} h")
    assert result.objective == approx(20)
    assert result.series["car.level"][steps // 4 - 1] >= 40 - 1e-6


def test_a_vehicle_on_a_night_shift(solver):
    body = (
        START
        + "vehicle car: power { capacity = 50 kWh; trip = 9 kWh; departure = 21; arrival = 3; rating = 1 kW }"
    )
    result = solved(solver, body, price=[1, 5, 5, 2], time="4 steps of 6 h")
    assert result.objective == approx(3 * 1 + 3 * 2 + 4 * 5)


def test_an_efficiency_without_its_percent_sign_is_refused():
    (error,) = errors_in(model(HEAT + "boiler b: gas -> heat { rating = 9 kW; efficiency = 90 }"))
    assert error.labels[-1].span.text == "boiler b"


NAMES = [
    name
    for path in FOLDER.glob("*.hub")
    for name in re.findall(r"(?m)^template \w+ (\w+)", path.read_text("utf-8"))
]


def test_a_models_own_names_win_over_the_librarys():
    """Each name as a template, in a site too, and as a component and a parameter."""
    body = "".join(
        f"""template demand {name}: c {{ load = 1 kW }}; param {name} = 2 kW; {name} {name}: power {{}}
        demand more_{name}: power {{ load = {name} }}\n"""
        for name in NAMES
    )
    assert solved("highs", START + body).objective == approx(2 * 3 * len(NAMES))
    body = "site s { template demand battery: c { load = 1 kW }; battery b: power {} }"
    assert solved("highs", START + body).objective == approx(2)


def test_the_librarys_templates_build_on_its_own():
    body = HEAT + "template source chiller: c {}\nabsorption_chiller c: gas -> heat { rating = 9 kW }"
    assert solved("highs", body).series["c.gas"] == approx([9 / 0.7] * 2)


def test_only_the_files_that_are_used_are_parsed():
    hub = hubdsl.loads(model(START + "battery b: power { capacity = 4 kWh }"))
    assert [imported.path.name for imported in hub.inputs.imports.values()] == ["stores.hub"]


def test_a_temperature_of_a_bare_zero_gets_a_warning():
    body = HEAT + "heat_pump p: power -> heat { rating = 9 kW; source_temperature = 0 }"
    (said,) = hubdsl.loads(model(body)).diagnostics
    assert said.severity == "warning" and "absolute zero" in said.message

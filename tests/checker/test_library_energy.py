"""No template makes energy without a word, and none minds how long the steps are."""

import pytest
from pytest import approx

import hubdsl
from tests.checker.test_library import REGION
from tests.support import errors_in, model, solved


def site(use, unit="kW"):
    return f"""import "library"
      carrier gas in {unit}; carrier heat in kW
      source main: gas {{ cost += 1 EUR/h * flow / 1 {unit} }}; sink flare: gas {{}}; sink air: heat {{}}
      {use}"""


BOILER = "boiler c: gas -> heat { rating = 9 kW; %s }"
CHP = "chp c: gas -> power, heat { rating = 9 kW; %s }"
TURBINE = "extraction_chp c: gas -> power, heat { rating = 9 kW; %s }"
REGIONAL = REGION[:-1] + "; %s }"
ELECTROLYSER = "electrolyser c: power -> gas { size rating in kW; %s }"
CELL = "fuel_cell c: gas -> power { rating = 9 kW; %s }"
PUMP = "heat_pump c: power -> heat { rating = 9 kW; source_temperature = [25, -5] °C; %s }"


def warnings(use, unit):
    found = hubdsl.loads(model(site(use, unit))).diagnostics
    return [said.message for said in found if "can make energy" in said.message]


@pytest.mark.parametrize(
    ("use", "unit", "words"),
    [
        (BOILER % "efficiency = 115%", "kW", "115%"),
        (BOILER % "heating_value = 10", "kW", "900%"),
        (BOILER % "heating_value = 50 kWh/kg", "kg/h", "50 kWh/kg"),
        (BOILER % "heating_value = 10 MWh/Nm3", "Nm3/h", "10000 kWh/Nm3"),
        (CHP % "power_efficiency = 70%", "kW", "117%"),
        (TURBINE % "least_power_to_heat = 10%", "kW", "198%"),  # 45% · 1.1 / 0.25
        (TURBINE % "power_efficiency = [45, 60] %", "kW", "step 2: it gives 120%"),  # 60% · 1.7 / 0.85
        (TURBINE % "power_loss = 0; heating_value = 10 kWh/m3", "m3/h", "109.3%"),  # 45% · 1.7 / 0.7
        (REGIONAL % "fuel_per_power = 1; fuel_per_heat = 0", "kW", "144.8%"),  # (24 + 18) / (5 + 24)
        (ELECTROLYSER % "consumption = 65%", "kW", "153.8%"),
        (ELECTROLYSER % "consumption = 4.5 kWh/kg", "kg/h", "740%"),
        (ELECTROLYSER % "consumption = 52 kWh/t", "t/h", "6.404e+04%"),
        (ELECTROLYSER % "consumption = 2 kWh/Nm3", "Nm3/h", "149.5%"),
        (ELECTROLYSER % "consumption = 1 kWh/m3", "m3/h", "270%"),
        (CELL % "heating_value = 33.3", "kW", "1665%"),
        (CELL % "heating_value = 120 kWh/kg", "kg/h", "120 kWh/kg"),
        (PUMP % "cop = 7", "kW", "step 2: its `cop` of 7 is above a Carnot machine's 6.363"),  # 318.15 / 50
        (
            "template electrolyser own: a -> b { consumption = 0.5 }\nown c: power -> gas { rating = 1 kW }",
            "kW",
            "200%",
        ),
    ],
)
def test_settings_that_make_energy_get_a_warning(use, unit, words):
    (message,) = warnings(use, unit)
    assert message.startswith("`c` ") and words in message


@pytest.mark.parametrize(
    ("use", "unit"),
    [
        (BOILER % "efficiency = 108%", "kW"),
        (BOILER % "heating_value = 10 kWh/l", "l/h"),
        (CHP % "", "kW"),
        (TURBINE % "power_efficiency = 50%", "kW"),
        (REGIONAL % "", "kW"),
        (ELECTROLYSER % "", "kg/h"),
        (ELECTROLYSER % "consumption = 1 / 65%", "kW"),
        (ELECTROLYSER % "consumption = 4.5 kWh/Nm3", "Nm3/h"),
        (CELL % "heating_value = 39.4 kWh/kg", "kg/h"),
        (PUMP % "quality = 100%; supply_temperature = 20 °C", "kW"),
    ],
)
def test_real_plant_gets_none(use, unit):
    assert not warnings(use, unit)


@pytest.mark.parametrize(
    "use",
    [
        PUMP % "quality = 101%",
        CELL % "efficiency = 101%; heating_value = 1",
        "battery c: power { capacity = 1 kWh; charge_efficiency = 101% }",
        "hot_water_tank c: heat { volume = 1 m3; loss = -1 %/h }",
        "pv c: power { rating = 1 kW; irradiance = 1 W/m2; system_efficiency = 101% }",
    ],
)
def test_what_can_never_be_is_refused(use):
    assert errors_in(model(site(use)))


@pytest.mark.parametrize(
    ("time", "hours"),
    [
        ('from 2025-03-30 to 2025-03-31 step 1 h zone "Europe/Berlin"', 23),
        ('from 2025-11-01 to 2025-11-03 step 1 d zone "America/New_York"', 49),
        ("steps [15 min, 30 h, 45 min]", 31),
    ],
)
def test_every_template_counts_the_true_hours(solver, time, hours):
    uses = {  # each with the EUR/h that it costs, where power and gas cost 1 EUR/kWh
        BOILER % "heat = 9 kW": 10,
        CHP % "gas = 10 kW": 10 - 3.8,
        TURBINE % "gas = 10 kW; heat = 2 kW": 10 - 4.2,
        REGIONAL % "on = 1; heat = 0; power = 10 kW": 27 - 10,
        "heat_pump c: power -> heat { rating = 7 kW; source_temperature = 44 °C; heat = 7 kW }": 1,
        "chiller c: power -> heat { rating = 8 kW; heat = 8 kW }": 2,
        "absorption_chiller c: gas -> heat { rating = 7 kW; heat = 7 kW }": 10,
        ELECTROLYSER % "consumption = 2; power = 4 kW": 4 - 2,
        CELL % "heating_value = 1; power = 1 kW": 2 - 1,
        "pv c: power { rating = 10 kW; irradiance = 800 W/m2 }": -8 * 0.92 * 0.9,
        "wind c: power { rating = 9 kW; speed = 6 m/s }": -3,
        "battery c: power { capacity = 99 kWh; standby = 0.95 kW }": 1,
        "hot_water_tank c: power { volume = 1 m3; loss = 0; standby = 1 kW }": 1,
        "grid_connection c: power { rating=2 kW; energy_price=price/2; demand_charge=876 EUR/kW/a }": -0.8,
    }
    body = "\n".join(use.replace(" c:", f" c{number}:") for number, use in enumerate(uses))
    result = solved(solver, site(body), need=99, time=time)
    assert result.objective == approx((99 + sum(uses.values())) * hours)

"""The building loses 0.5 kW/K and holds 10 kWh/K, so its time constant is 20 hours."""

from math import exp

import numpy as np
import pytest
from pytest import approx

from tests.library.support import AUTUMN, SPRING, controlled, loaded, refusal, scenarios, solved


def house(more="", **changes):
    usual = {"heat_loss": "0.5 kW/K", "thermal_mass": "10 kWh/K", "outdoor": "0 °C"}
    settings = usual | {"discomfort_price": "1000 EUR/K/h"} | changes
    return f"building house: power {{ {'; '.join(f'{k} = {v}' for k, v in settings.items())}; {more} }}"


def heating(before, after, hours):
    """The steady kW that lead from one temperature to another."""
    return 0.5 * (after - before * exp(-hours / 20)) / (1 - exp(-hours / 20))


def test_it_cools_exponentially_on_steps_of_any_length(solver):
    result = solved(solver, house("flow <= 0", initial="20 °C"), time="steps [15 min, 3 h, 100 h]")
    assert result.series["house.indoor"] == approx(20 * np.exp(-np.array([0.25, 3.25, 103.25]) / 20))


def test_its_heat_balance_is_that_of_a_simulation_by_seconds(solver):
    hours, heat, gains, outdoor = [0.25, 5, 1.5], [30, 2, 9], [0, 3, 1], [-8, 4, 12]
    body = house(f"flow = {heat} kW", gains=f"{gains} kW", outdoor=f"{outdoor} °C", initial="18 °C")
    indoor, expected = 18, []
    for step in range(3):
        for _ in range(int(hours[step] * 3600)):
            indoor += (heat[step] + gains[step] - 0.5 * (indoor - outdoor[step])) / 10 / 3600
        expected.append(indoor)
    assert solved(solver, body, time=f"steps {hours} h").series["house.indoor"] == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("time", "hours"),
    [(SPRING.format("1 h"), 23), (AUTUMN.format("1 d"), 25), ("steps [1 min, 999 h]", 999 + 1 / 60)],
)
def test_on_a_ring_it_takes_what_it_loses(solver, time, hours):
    assert solved(solver, house(gains="2 kW"), time=time).objective == approx((10 - 2) * hours)


def test_it_stores_cheap_heat_up_to_the_top_of_the_band(solver):
    result = solved(solver, house(initial="20 °C", highest="20.5 °C"), price=[1, 9])
    assert result.series["house.flow"] == approx([heating(20, 20.5, 1), heating(20.5, 20, 1)])


def test_a_measurement_below_the_band_gives_a_plan_that_warms_up(solver):
    result = solved(solver, house(initial="19.8 °C"))
    assert result.series["house.indoor"] == approx([20, 20])
    assert result.objective == approx(heating(19.8, 20, 1) + 10 + 1000 * 0.2 / 2)


def test_a_heater_that_is_too_small_leaves_it_cold_at_a_price(solver):
    result = solved(solver, house("flow <= 9 kW"))
    assert result.series["house.too_cold"] == approx([2, 2])
    assert result.objective == approx(2 * (9 + 2 * 1000))


def test_it_is_warm_when_the_band_rises(solver):
    body = house(initial="16 °C", lowest="[16, 16, 21] °C")
    assert solved(solver, body, time="3 steps of 6 h").series["house.indoor"] == approx([16, 21, 21])


def test_cooling_and_no_mass(solver):
    body = house(outdoor="30 °C", gains="1 kW", cooling="coil.flow", thermal_mass="0 kWh/K")
    assert solved(solver, body + "\nsink coil: power {}").series["coil.flow"] == approx([4, 4])


def test_weather_by_scenario(solver):
    body = "param air in °C = 0" + scenarios("air = -10 °C", "air = 10 °C") + house(outdoor="air")
    assert [case.effects["cost"] for case in solved(solver, body).cases] == approx([30, 10])


@pytest.mark.parametrize("start", [{}, {"initial": "20 °C"}])
def test_rolling_carries_the_temperature(solver, start):
    assert solved(solver, house(**start), roll="2h", time="6 steps of 1 h").objective == approx(60)


def test_a_controller_goes_on_from_the_temperature_reached():
    steps = controlled(loaded(house("flow <= 0", initial="20 °C")), cycles=3)
    assert steps["house.indoor"] == approx(20 * np.exp(-np.arange(1, 4) / 20))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"heat_loss": "0 kW/K"}, "loses some heat"),
        ({"thermal_mass": "-1 kWh/K"}, "-1 kWh/K"),
        ({"lowest": "[20, 25] °C"}, "in step 2: its sides are 25 °C and 24 °C"),
        ({"discomfort_price": "0 EUR/K/h"}, "nothing keeps the building warm"),
        ({"initial": "20 K"}, "write it in °C"),
        ({"outdoor": "0"}, "write it in °C"),
        ({"initial": "20"}, "needs a unit"),
    ],
)
def test_wrong_parameters(change, words):
    assert words in refusal(house(**change))

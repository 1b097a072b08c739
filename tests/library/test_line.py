"""DC power flow on five buses with three meshes."""

import numpy as np
import pytest
from pytest import approx

import hubdsl
from tests.library.support import AUTUMN, SPRING, refusal, scenarios, solved

LINES = {  # reactance, and rating in MW
    "ab": (0.10, 100),
    "ac": (0.25, 60),
    "bc": (0.15, 40),
    "bd": (0.20, 70),
    "dc": (0.30, 30),
    "ce": (0.12, 90),
    "ed": (0.18, 50),
}
PLANTS = {"a": (200, 12), "d": (80, 35), "e": (120, 58)}  # MW, and EUR/MWh
LOADS = {"b": [20, 45, 30], "c": [40, 95, 120], "e": [15, 50, 70]}

# What PyPSA 1.4.0 with HiGHS gives for these as `Line(x, s_nom)`, `Generator` and `Load`:
# `objective`, `lines_t.p0` and `buses_t.marginal_price`.
PYPSA_COST = 10051.356908
PYPSA_FLOWS = {
    "ab": [46.4176, 92.3438, 59.1729],
    "ac": [28.5824, 60.0, 47.6692],
    "bc": [16.6923, 38.4375, 40.0],
    "bd": [9.7253, 8.9062, -10.8271],
    "dc": [1.8626, 13.2812, 27.218],
    "ce": [7.1374, 16.7188, -5.1128],
    "ed": [-7.8626, -33.2812, -41.9549],
}
PYPSA_PRICES = {
    "a": [12.0, 12.0, 12.0],
    "b": [12.0, 26.375, -12.2105],
    "c": [12.0, 41.4688, 72.5263],
    "d": [12.0, 35.0, 36.2105],
    "e": [12.0, 38.8812, 58.0],
}


def network(time="3 steps of 1 h", scale=1):
    parts = ['import "library"', f"time {time}", "carrier a, b, c, d, e in MW", "effect cost in EUR"]
    for name, (reactance, rating) in LINES.items():
        settings = f"reactance = {reactance * scale}; rating = {rating} MW"
        parts += [f"line {name}: {name[0]} <-> {name[1]} {{ {settings} }}"]
    for bus, (rating, price) in PLANTS.items():
        parts += [f"source plant_{bus}: {bus} {{ flow <= {rating} MW; cost += {price} EUR/MWh * flow }}"]
    parts += [f"demand load_{bus}: {bus} {{ load = {load} MW }}" for bus, load in LOADS.items()]
    return hubdsl.loads("\n".join([*parts, "minimize cost"]))


def net_flow(result, name):
    return result.series[f"{name}.forward"] - result.series[f"{name}.backward"]


@pytest.mark.parametrize(("scale", "roll"), [(1, None), (1e-5, None), (1e3, None), (1, "1h")])
def test_cost_flows_and_prices_are_pypsas(solver, scale, roll):
    result = hubdsl.solve(network(scale=scale), solver=solver, roll=roll)
    assert result.objective == approx(PYPSA_COST)
    for name, flows in PYPSA_FLOWS.items():
        assert net_flow(result, name) == approx(flows, abs=1e-4)
    for bus, prices in PYPSA_PRICES.items():
        assert result.prices[bus] == approx(prices, abs=1e-4)


def test_flows_follow_the_distribution_factors(solver):
    result = hubdsl.solve(network("steps [10 min, 1 h, 30 h]"), solver=solver)
    incidence = np.array([[(bus == name[0]) - (bus == name[1]) for bus in "abcde"] for name in LINES])
    weighted = incidence / np.array([[reactance] for reactance, _ in LINES.values()])
    factors = weighted @ np.linalg.pinv(incidence.T @ weighted)
    made = np.array(
        [result.series.get(f"plant_{bus}.flow", np.zeros(3)) - LOADS.get(bus, 0) for bus in "abcde"]
    )
    assert made.sum(axis=0) == approx(0, abs=1e-6)
    assert np.array([net_flow(result, name) for name in LINES]) == approx(factors @ made, abs=1e-6)


def parallel(first, second):
    return f"""site far {{ carrier bus in MW; source wind: bus {{}} }}
      line one: far.bus <-> power {{ {first} }}
      line two: power <-> far.bus {{ {second} }}"""


@pytest.mark.parametrize(("time", "hours"), [(SPRING, 23), (AUTUMN, 25)])
def test_an_outage_by_scenario(solver, time, hours):
    """The first line takes three quarters and is full at 4 kW in all; alone, the second carries 2."""
    body = "param works = true" + scenarios("works = true", "works = false")
    body += parallel("reactance = 1; rating = 3 kW; in_service = works", "reactance = 3; rating = 2 kW")
    result = solved(solver, body, need=9, time=time.format("1 d"))
    assert [case.effects["cost"] for case in result.cases] == approx([5 * hours, 7 * hours])


def test_a_rating_may_be_a_size(solver):
    sized = "reactance = 1; size rating in kW; cost += 1 ct/kW * rating"
    result = solved(solver, parallel(sized, "reactance = 3; rating = 2 kW"), need=9)
    assert result.sizes["one.rating"] == approx(6)


def test_wrong_parameters():
    assert "a `link` carries" in refusal(
        parallel("reactance = 0; rating = 1 kW", "reactance = 1; rating = 1 kW")
    )

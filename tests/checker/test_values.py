"""Units and functions of data, read back through an objective or a load."""

import math

import numpy as np
import pytest
from pytest import approx

import hubdsl
from hubdsl.model.units import EVERYDAY, parse_unit, physical_unit
from tests.support import model


def value(expression, unit, time="2 steps of 1 h", extra=""):
    """By case and step."""
    body = (
        f"{extra}\nparam x = {expression}\ndemand probe: power {{ load = (x) / (1 {unit}) * 1 kW + 1e3 kW }}"
    )
    hub = hubdsl.loads(model(body, time=time))
    return np.squeeze(hub.components["probe"].load.constant) - 1e3


@pytest.mark.parametrize(
    ("expression", "unit", "expected"),
    [
        ("3.6 MJ", "kWh", 1),
        ("1 therm", "kWh", 29.30710702),
        ("1 MMBtu", "GJ", 1.05505585),
        ("1 a", "d", 365),
        ("2 t", "kg", 2000),
        ("6 ct/kWh", "EUR/MWh", 60),
        ("2 k€", "EUR", 2000),
        ("3 m³/h", "l/min", 50),
        ("25.5 USD/MW^2/h * (2 MW)^2", "USD/h", 102),
        ("0.5 * 1.2 kg/m3 * 10 m2 * (10 m/s)^3", "kW", 6),
        ("1 bar * 1 m3", "kJ", 100),
        ("100 kW / 4", "kW", 25),
        ("20 °C - -5 °C", "K", 25),
        ("68 °F - 0 °C", "K", 20),
        ("(10 °C + 30 °C) / 2 - 15 °C + 1 K", "K", 6),
        ("0.4 %/°C * (35 °C - 25 °C)", "%", 4),
        ("50% * 50 °C / (50 °C - 0 °C)", "%", 323.15),
        ("-2^2 + 2^3^2", "%", 50800),
        ("annuity(0%, 10 a) * 1 a", "%", 10),
        ("clip([1, 9] kW, 2 kW, 0.005 MW)", "kW", [2, 5]),
        ("interp([5, 50] °C, [0, 10, 20] °C, [2, 3, 5])", "%", [250, 500]),
        ("where([1, 5] kW >= 0.005 MW and not(hour == 0), 2 kg, 0)", "kg", [0, 2]),
        ("min([1, 5], 3, [2, 4]) + max([1, 5], 2) + abs([-1, 1])", "%", [400, 900]),
        ("sqrt(9 m2) * exp(1) * ln(exp(2)) * floor(1.9) * sin(pi / 2) * cos(0)", "m", 6 * math.e),
        ("wind_power([2, 9] m/s, 400 kW, 3 m/s, 15 m/s, 20 m/s)", "kW", [0, 200]),
        ("wind_power([54, 72] km/h, 400 kW, 3 m/s, 15 m/s, 20 m/s)", "kW", [400, 0]),
        ("wind_power([4, 9] m/s, 1 kW, 4 m/s, 10 m/s, 22 m/s, polynomial = [0.1, 0, 0.02])", "kW", [0.42, 1]),
        ("wind_table([6, 26] m/s, [4, 8, 25] m/s, [0, 100, 300] kW)", "kW", [50, 0]),
        ("pv_power([0, 800] W/m2, 10 kW)", "kW", [0, 8]),
        ("pv_power(800 W/m2, 10 kW, air = [0, 20] °C)", "kW", [8, 8 * 0.92]),
    ],
)
def test_expression(expression, unit, expected):
    assert value(expression, unit) == approx(expected, abs=1e-7)


def test_sums_over_uneven_steps():
    time = "steps [1 h, 3 h]"
    assert value("total([2, 6] kW)", "kWh", time) == approx(20)
    assert value("mean([2, 6] kW) + peak([2, 6] kW)", "kW", time) == approx(11)
    assert value("elapsed + step_length", "h", time) == approx([1, 4])


def test_the_calendar_is_local():
    time = 'from 2025-05-31 23:30 to 2025-06-01 00:30 step 30 min zone "Europe/Berlin"'
    assert value("(month * 1e4 + weekday * 1e3 + hour * 10 + minute / 30) * 1 kg", "kg", time) == approx(
        [56231, 67000]
    )


@pytest.mark.parametrize(("written", "share"), [("85", 0.85), ("85%", 0.85)])
def test_in_percent_is_applied_once(written, share):
    assert value("y", "%", extra=f"param y in % = {written}") == approx(100 * share)


@pytest.mark.parametrize(("text", "means"), [("ha", "m2"), ("Pa", "J/m3"), ("min", "h"), ("kt", "kg")])
def test_no_unit_is_misread_as_a_prefixed_one(text, means):
    assert parse_unit(text).dimension == parse_unit(means).dimension


def test_a_long_chain_of_parameters_in_any_order():
    chain = "\n".join(f"param p{n} = p{n + 1} + 1 kW" for n in range(800)) + "\nparam p800 = 0 kW"
    assert value("p0", "kW", extra=chain) == approx(800)


def drawn(expression, draws=4000, more=""):
    return value(expression, "kW", "3 steps of 2 h", f"sample {{ draws = {draws}; seed = 3 }}\n{more}")


@pytest.mark.parametrize(
    ("expression", "mean", "deviation"),
    [
        ("normal([5, 6, 7] kW, 2 kW)", [5, 6, 7], 2),
        ("uniform(1 kW, 7 kW)", 4, math.sqrt(3)),
        ("weibull(6 kW, 2)", 6, 6 * math.sqrt(4 / math.pi - 1)),
        ("beta(3 kW, 2 kW, 10 kW)", 3, 2),
    ],
)
def test_distributions_have_their_moments(expression, mean, deviation):
    values = drawn(expression)
    assert values.mean(axis=0) == approx(np.broadcast_to(mean, 3), abs=0.15)
    assert values.std(axis=0) == approx([deviation] * 3, rel=0.05)


def test_correlation_is_per_hour():
    values = drawn("normal(0, 1 kW, correlation = 80%)")
    assert np.corrcoef(values.T)[0, 1:] == approx([0.8**2, 0.8**4], abs=0.04)


def test_beta_is_certain_at_night():
    assert drawn("beta([0, 5, 0] kW, 1 kW, 10 kW)", 5)[:, 0] == approx(0)


def test_another_parameter_or_more_draws_change_no_draw():
    alone = drawn("normal(0, 1 kW)", 5)
    assert np.array_equal(alone, drawn("normal(0, 1 kW)", 9, "param a = uniform(0, 1)")[:5])


def test_reduction_keeps_draws_with_the_weight_of_their_neighbours():
    body = "param x in kW = normal(9, 1, correlation = 100%)\ndemand d: power {{ load = x }}\nsample {{ {} }}"
    full, few = (
        hubdsl.loads(model(body.format(settings))) for settings in ("draws = 200", "draws = 200; keep = 4")
    )
    every, kept = (hub.components["d"].load.constant[:, 0] for hub in (full, few))
    assert list(kept) == [every[int(name.split()[1]) - 1] for name in few.cases.scenarios]
    nearest = np.abs(every[:, None] - kept).argmin(axis=1)
    assert few.cases.probabilities == approx(np.bincount(nearest) / 200)
    assert kept @ few.cases.probabilities == approx(every.mean(), abs=0.1)


@pytest.mark.parametrize("unit", EVERYDAY.values(), ids=EVERYDAY)
def test_the_everyday_units_are_those_of_pint(unit):
    defined = physical_unit(unit.text)
    assert (unit.factor, unit.offset) == approx((defined.factor, defined.offset), rel=1e-14, abs=0)
    assert unit.dimension == defined.dimension


@pytest.mark.parametrize(
    ("body", "cost"),
    [
        ("param t in K = [283.15, 293.15]; cost += 1 EUR/h/K * (t - 10 °C)", 10),
        ("param t in °C = 26.85; cost += 1 EUR * (126.85 °C - t) / 126.85 °C", 0.25),
        ("param share in % = [0.5, 90%]; cost += share * 1 EUR/h", 1.4),
    ],
)
def test_values_in_mixed_spellings(body, cost):
    assert hubdsl.solve(hubdsl.loads(model(body))).objective == approx(cost)

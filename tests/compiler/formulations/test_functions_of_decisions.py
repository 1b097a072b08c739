import pytest
from pytest import approx

from tests.support import solved

FUEL = "carrier gas in kW\nsource main: gas { cost += 1 EUR/kWh * flow }\n"


def test_peak_of_a_signed_expression(solver):
    body = """source plant: power { flow <= 3 kW }
      objective import_peak = peak(grid.flow - 10 kW)
      minimize import_peak"""
    assert solved(solver, body, need=[4, 7]).objective == approx(-6)


def test_a_mean_used_in_every_step(solver):
    body = "storage s: power { capacity = 50 kWh }\nconstraint even: grid.flow <= 1.25 * mean(grid.flow)"
    assert solved(solver, body, price=[1, 2], need=[0, 8]).series["grid.flow"] == approx([5, 3])


def test_a_tariff_above_a_threshold(solver):
    body = "source plant: power { cost += 5 EUR/kWh * max(flow - 2 kW, 0) }"
    assert solved(solver, body, price=3, need=[1, 6]).objective == approx(4 * 3)


def test_min_may_be_maximised(solver):
    body = """source a: power {}\nsource b: power {}
      objective fairness = total(min(a.flow, 3 * b.flow))
      maximize fairness"""
    assert solved(solver, body, need=4).objective == approx(6)


def test_a_square_meets_the_price_at_the_margin(solver):
    # 2·0.5·x = 4, so x = 4: 8 + 6·4 in each step.
    result = solved(solver, "source plant: power { cost += 0.5 EUR/kW^2/h * flow^2 }", price=4, need=10)
    assert result.objective == approx(64, rel=1e-7)


def test_a_cap_on_squared_emissions(solver):
    body = """effect co2 in kg
      source plant: power { co2 += 1 kg/kW^2/h * flow^2 }
      constraint cap: co2 <= 25 kg"""
    result = solved(solver, body, price=[3, 4], need=10)  # flows in proportion to the prices: 3 and 4
    assert result.objective == approx(70 - 25, rel=1e-6)
    assert result.effects["co2"] == approx(25, rel=1e-6)


def test_an_effect_outside_the_objective_is_reported_at_its_true_value(solver):
    body = "effect wear in kg\nsource plant: power { flow <= 3 kW; wear += 1 kg/kW^2/h * flow^2 }"
    assert solved(solver, body, need=[2, 5]).effects["wear"] == approx(4 + 9)


@pytest.mark.parametrize(("fuel", "cost"), [([0, 4, 20], 4 + 12), ([0, 16, 20], 16 + 18)])
def test_a_curve_convex_or_not(solver, fuel, cost):
    body = FUEL + f"converter engine: gas -> power {{ gas = curve(power, [0, 4, 8] kW, {fuel} kW) }}"
    assert solved(solver, body, price=99, need=[4, 6]).objective == approx(cost)


def test_a_curve_gives_a_committed_unit_its_range(solver):
    body = (
        FUEL
        + "converter engine: gas -> power { power = curve(gas, [10, 20, 30] kW, [2, 8, 10] kW); commit {} }"
    )
    result = solved(solver, body, price=20, need=[1, 5, 12])
    assert result.series["engine.gas"] == approx([0, 15, 30])


def test_a_curve_in_an_idle_effect_still_limits_its_argument(solver):
    body = "effect co2 in kg\nsource plant: power { co2 += curve(flow, [0, 3] kW, [0, 6] kg/h) }"
    assert solved(solver, body, need=5).effects == approx({"cost": 4, "co2": 12})


def test_exclusive_without_limits(solver):
    body = "sink export: power { cost -= 2 EUR/kWh * flow }\nsource pv: power { flow <= [5, 0] kW }\n"
    result = solved(solver, body + "exclusive grid.flow, export.flow", need=2)
    assert result.objective == approx(-6 + 2)


def test_exclusive_among_three_with_an_eliminated_port(solver):
    body = (
        FUEL
        + """converter engine: gas -> power { power = 50% * gas; gas <= 8 kW }
      source pv: power { flow <= 3 kW }
      exclusive grid.flow, engine.power, pv.flow"""
    )
    assert solved(solver, body, price=5, need=[3, 4, 5]).objective == approx(0 + 8 + 25)


def test_lexicographic_goals_keep_the_first_optimum(solver):
    body = """effect co2 in kg
      source coal: power { cost += 1 EUR/kWh * flow; co2 += 2 kg/kWh * flow }
      source sun: power { cost += 2 EUR/kWh * flow; co2 -= 1 kg/kWh * flow }
      minimize cost
      maximize co2"""
    result = solved(solver, body, need=3)
    assert result.objectives == approx({"cost": 6, "co2": 12})
    assert result.prices["power"] == approx([1, 1])


def test_prices_of_a_maximised_goal_have_its_sign(solver):
    result = solved(solver, "objective profit = 100 EUR - cost\nmaximize profit", price=[2, 3], need=1)
    assert (result.objective, result.bound) == approx((95, 95))
    assert result.prices["power"] == approx([-2, -3])


@pytest.mark.parametrize(
    ("goal", "best"),
    [
        ("minimize peak(grid.flow)^2", 25),
        ("minimize total(abs(grid.flow - 4 kW)^2)", 2),
        ("minimize total(max(grid.flow - 3.5 kW, 0)^2)", 2.25),
        ("minimize total(min(grid.flow - 5 kW, 0)^2)", 4),
        ("maximize total(abs(grid.flow))", 8),
    ],
)
def test_what_keeps_its_sign_stays_convex(solver, goal, best):
    """The store can bring the flows from 2 and 6 kW to 3 and 5 kW."""
    result = solved(solver, f"storage s: power {{ capacity = 1 kWh }}; {goal}", need=[2, 6])
    assert result.objective == approx(best, rel=1e-5)


def test_zero_times_anything_needs_no_unit(solver):
    assert solved(solver, "cost += 0 * grid.flow", need=[2, 6]).objective == approx(8)

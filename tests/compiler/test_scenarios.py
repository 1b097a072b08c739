import pytest
from pytest import approx

from tests.support import solved

SCENARIOS = """scenario usual { probability = 90% }
  scenario crisis { probability = 10%; price = 10 * price }
"""
PLANT = "source plant: power { size rating in kW; flow <= rating; cost += 6 EUR/kW * rating }\n"


def test_each_scenario_its_expected_value_and_quantiles(solver):
    result = solved(solver, SCENARIOS, need=1)
    assert result.objective == approx(0.9 * 2 + 0.1 * 20)
    assert [(case.scenario, case.effects["cost"]) for case in result.cases] == [("usual", 2), ("crisis", 20)]
    assert [case.prices["power"][0] for case in result.cases] == approx([1, 10])
    assert [result.quantiles[level]["effects"]["cost"] for level in ("50%", "95%")] == [2, 20]


@pytest.mark.parametrize(("level", "cost", "size"), [("0%", 3.8, 0), ("50%", 5.6, 0), ("90%", 6, 1)])
def test_cvar_as_the_objective(solver, level, cost, size):
    # Without the plant the worst half is (0.1·20 + 0.4·2) / 0.5.
    result = solved(solver, SCENARIOS + PLANT + f"minimize cvar(cost, {level})", need=1)
    assert (result.objective, result.sizes["plant.rating"]) == approx((cost, size))


def test_cvar_as_a_constraint(solver):
    # 6·r + 20·(1 − r) <= 13
    result = solved(solver, SCENARIOS + PLANT + "constraint risk: cvar(cost, 95%) <= 13 EUR", need=1)
    assert result.objective == approx(3 + 1.9)


def test_cvar_sums_a_scenario_over_the_periods(solver):
    body = (
        SCENARIOS + "period a { from = 1; to = 2 }; period b { from = 2; to = 4 }; minimize cvar(cost, 90%)"
    )
    assert solved(solver, body, need=1, time="1 steps of 1 a").objective == approx(3 * 87600)


def test_a_constraint_holds_in_every_scenario_unless_it_is_on_the_expected_value(solver):
    body = """effect co2 in kg
      source coal: power { co2 += 1 kg/kWh * flow }
      scenario low { need = 1 kW }; scenario high { need = 5 kW }
    """
    assert solved(solver, body + "constraint cap: co2 <= 4 kg").objective == approx(3)
    assert solved(solver, body + "constraint cap: expected(co2) <= 4 kg").objective == approx(2)


def test_stores_and_commitment_run_apart_in_each_scenario(solver):
    body = """storage s: power { capacity = 9 kWh }
      source unit: power { 6 kW <= flow <= 9 kW; commit {}; cost += 1 EUR/h * on }
      scenario low { need = 1 kW }; scenario high { need = 4 kW }"""
    assert [case.effects["cost"] for case in solved(solver, body, price=2).cases] == approx([4, 1])


def test_a_scenario_may_override_a_setting(solver):
    body = "storage s: power { capacity = 9 kWh }\nscenario broken { s.capacity = 0 kWh }; scenario fine {}"
    assert solved(solver, body, price=[1, 3], need=[0, 2]).objective == approx((6 + 2) / 2)

import re

import pytest
from pytest import approx

import hubdsl
from tests.random_hubs import EVERYTHING, random_hub
from tests.support import model, seeds, solved

TURN_OF_THE_MONTH = 'from 2025-01-31 to 2025-02-03 step 1 d zone "Europe/Berlin"'


@pytest.mark.parametrize(
    ("charge", "january", "february"),
    [
        ("1 EUR/kWh * grid.flow", 24, 120),
        ("1 EUR/kWh * need", 24, 120),
        ("1 EUR/kWh * (grid.flow - 1 kW)", 0, 72),
        ("1 EUR/kWh * total(grid.flow)", 24, 120),
        ("10 EUR/kW * peak(grid.flow, per = month)", 10, 30),
        ("10 EUR/kW * peak(need, per = month)", 10, 30),
        ("mean(5 EUR, per = month)", 5, 5),
        ("10 EUR/kW * peak(grid.flow)", 10, 20),
        ("1 EUR/kg * co2", 48, 240),
    ],
)
def test_a_charge_falls_in_the_month_in_which_it_arises(charge, january, february):
    body = f'effect co2 in kg; co2 += 1 kg/kWh * grid.flow + 1 kg/kWh * need\ncost += {charge} as "Fee"'
    result = solved("highs", body, need=[1, 2, 3], time=TURN_OF_THE_MONTH)
    assert result.effects_by_month["cost"]["Fee"] == approx({"2025-01": january, "2025-02": february})
    assert result.effects_by_charge["cost"] == approx({"grid": 144, "Fee": january + february})


def test_a_step_that_spans_months_is_shared_by_time():
    result = solved("highs", "", need=[1, 2], time="from 2025-01-29 to 2025-02-12 step 7 d")
    assert result.effects_by_month["cost"]["grid"] == approx({"2025-01": 72, "2025-02": 96 + 336})


def test_a_monthly_charge_stays_whole_where_a_step_reaches_into_the_next_month():
    body = """cost += 10 EUR/kW * peak(grid.flow, per = month) as "Demand"
    cost += mean(5 EUR, per = month) as "Fee"
    """
    result = solved("highs", body, need=[1, 2], time="from 2025-01-29 to 2025-02-12 step 7 d")
    assert result.effects_by_month["cost"]["Demand"] == approx({"2025-01": 10, "2025-02": 20})
    assert result.effects_by_month["cost"]["Fee"] == approx({"2025-01": 5, "2025-02": 5})
    assert sum("reaches into the next month" in said.message for said in result.diagnostics) == 1


def test_charges_of_one_name_add_up_and_are_saved(solver, tmp_path):
    body = """source a: power { flow = 1 kW; cost += 2 EUR/kWh * flow + 1 EUR as "=Fuel" }
    source b: power { flow = 1 kW; cost -= 1 EUR/kWh * flow as "=Fuel" }"""
    solved(solver, body, need=2, time=TURN_OF_THE_MONTH).save(tmp_path)
    result = hubdsl.load_result(tmp_path)
    assert result.effects_by_charge == {"cost": {"grid": 0, "=Fuel": 73}}
    assert sum(result.effects_by_month["cost"]["=Fuel"].values()) == approx(73)
    assert "cost,'=Fuel,2025-01" in (tmp_path / "charges.csv").read_text()
    assert hubdsl.solve(hubdsl.loads(model(""))).effects_by_month == {}


@pytest.mark.parametrize("seed", seeds(4))
def test_the_parts_add_up_to_each_effect(seed):
    text = random_hub(seed, EVERYTHING._replace(steps=(4,)))
    dated = re.sub(r"(?m)^time .*", "time from 2025-01-31 22:00 to 2025-02-01 02:00 step 1 h", text)
    try:
        result = hubdsl.solve(hubdsl.loads(dated), solver="highs", gap=0.05)
    except hubdsl.InfeasibleError:
        return
    for effect, parts in result.effects_by_charge.items():
        assert sum(parts.values()) == approx(result.effects[effect], rel=1e-9, abs=1e-6)
        by_month = {name: sum(months.values()) for name, months in result.effects_by_month[effect].items()}
        assert by_month == approx(parts, rel=1e-9, abs=1e-6)

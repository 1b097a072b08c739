import random

import pytest
from pytest import approx

import hubdsl
from tests.support import model, seeds

COAL = "effect co2 in kg\nsource coal: power { co2 += 1 kg/kWh * flow }\n"


def rolled(solver, body, roll=2, keep=1, **frame):
    return hubdsl.solve(hubdsl.loads(model(body, **frame)), solver=solver, roll=roll, keep=keep, gap=1e-8)


def test_a_store_sees_only_as_far_as_its_window(solver):
    # With foresight all 2 kWh would be bought at 1; here the need is first seen at the price of 3.
    body = "storage s: power { capacity = 9 kWh; initial = 0 kWh }"
    result = rolled(solver, body, price=[1, 2, 3, 9], need=[0, 0, 0, 2])
    assert (result.objective, result.status, result.bound) == (approx(6), "feasible", None)
    assert result.details["rolling"]["windows"] == 3


def test_a_cyclic_store_brings_no_free_energy(solver):
    result = rolled(
        solver, "storage s: power { capacity = 2 kWh }", keep=2, price=[5, 1, 5, 1], need=[2, 0, 2, 0]
    )
    assert result.series["s.level"] == approx([0, 2, 0, 2])
    assert result.objective == approx(4)


def test_a_minimum_up_time_passes_the_seams(solver):
    body = """source u: power { 5 kW <= flow <= 9 kW; commit { min_up = 3 h }; cost += 1 EUR/kWh * flow }
      sink dump: power {}"""
    assert rolled(solver, body, roll=1, price=4, need=[8, 0, 0, 0]).series["u.on"] == approx([1, 1, 1, 0])


def test_a_ramp_passes_the_seams(solver):
    body = "source u: power { ramp flow <= 2 kW/h }"
    assert rolled(solver, body, roll=1, need=[1, 9, 9]).series["u.flow"] == approx([1, 3, 5])


def test_shifted_load_is_made_up_in_its_period(solver):
    body = "demand d: power { load = 1 kW; shift { period = 4 h } }"
    assert rolled(solver, body, price=[4, 3, 2, 1, 0]).series["d.flow"] == approx([0, 0, 0, 4, 1])


def test_delayed_load_is_not_put_off_again(solver):
    body = "demand d: power { load = [2, 0, 0, 0] kW; shift { delay = 1 h } }"
    assert rolled(solver, body, price=[9, 5, 1, 1]).objective == approx(10)


def test_a_cap_is_carried_as_what_is_left(solver):
    result = rolled(solver, COAL + "constraint cap: co2 <= 3 kg", roll=1, price=[1, 2, 3], need=2)
    assert result.series["coal.flow"] == approx([2, 1, 0])
    assert result.prices["power"][1:] == approx([2, 3])


def test_a_peak_that_is_paid_for_is_free_afterwards(solver):
    body = "source p: power { cost += 2 EUR/kW * peak(flow) }"
    assert rolled(solver, body, roll=1, price=[3, 1, 1], need=[2, 5, 1]).objective == approx(4 + 3)


def test_a_final_level_counts_once_it_is_in_sight(solver):
    body = "storage s: power { capacity = 9 kWh; initial = 0 kWh; final >= 4 kWh }"
    assert rolled(solver, body, price=[1, 2, 3, 4]).objective == approx(12)


def test_a_spent_budget_is_named(solver):
    with pytest.raises(hubdsl.InfeasibleError, match=r"(?s)step 2.*0 kg of this is left"):
        rolled(
            solver, COAL + "constraint cap: co2 <= 2 kg\nconstraint g: grid.flow <= [9, 0] kW", roll=1, need=2
        )


@pytest.mark.parametrize(
    "body",
    [
        "source p: power { size r in kW; flow <= r }",
        COAL + "constraint quota: total(coal.flow) >= 3 kWh",
        COAL + "constraint exact: co2 = 3 kg",
        COAL + "constraint even: coal.flow <= mean(coal.flow)",
        COAL + "constraint reserve: peak(grid.flow) <= coal.flow",
    ],
)
def test_what_cannot_be_carried_is_refused(body):
    with pytest.raises(hubdsl.ModelError, match="rolling operation cannot"):
        rolled("auto", body, need=[2, 2, 2])


@pytest.mark.parametrize(("roll", "keep"), [("2 kW", None), ("soon", None), (0, None), (1, 2), (None, 1)])
def test_wrong_durations(roll, keep):
    with pytest.raises(hubdsl.UsageError):
        rolled("auto", "", roll, keep)


@pytest.mark.parametrize("seed", seeds(4))
def test_rolling_is_audited_and_never_beats_foresight(solver, seed):
    draw = random.Random(seed)
    body = f"""{COAL}constraint cap: co2 <= {draw.randint(0, 30)} kg
      sink dump: power {{ flow <= 9 kW }}
      storage s: power {{ capacity = 6 kWh; charge_efficiency = 90%; loss = 2 %/h
        {draw.choice(["", "initial = 3 kWh"])} }}
      source u: power {{
        3 kW <= flow <= 8 kW; commit {{ min_up = 3 h; min_down = 2 h }}; ramp flow <= 2 kW/h
        cost += 2 EUR * start + 1 EUR/kW * peak(flow) + 0.1 EUR/kW^2/h * flow^2 }}
      demand d: power {{ load = 2 kW; shift {{ {draw.choice(["period = 5 h", "delay = 2 h"])} }} }}
      scenario low {{ need = need / 2 }}; scenario high {{}}"""
    price, need = ([draw.randint(0, 6) for _ in range(10)] for _ in range(2))
    hub = hubdsl.loads(model(body, price=price, need=need))
    result = hubdsl.solve(hub, solver=solver, roll="4 h", keep=draw.choice([1, 2, 4]))
    assert result.objective >= hubdsl.solve(hub, solver=solver).bound - 1e-6

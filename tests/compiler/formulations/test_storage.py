"""Each expected value is worked out by hand in the test."""

import pytest
from pytest import approx

import hubdsl
from tests.support import solved


def test_efficiencies_apply_on_their_own_sides(solver):
    body = "storage s: power { capacity = 100 kWh; charge_efficiency = 80%; discharge_efficiency = 50% }"
    result = solved(solver, body, price=[1, 9], need=[0, 2])
    assert result.series["s.level"] - result.series["s.level"][1] == approx([4, 0])
    assert result.objective == approx(2 / 0.5 / 0.8)


def test_loss_compounds_over_uneven_steps(solver):
    body = "storage s: power { capacity = 100 kWh; initial = 100 kWh; loss = 50 %/h }"
    result = solved(solver, body, time="steps [30 min, 2 h]")
    assert result.series["s.level"] == approx([100 * 0.5**0.5, 100 * 0.5**2.5])


def test_end_loss_is_taken_from_the_new_level(solver):
    # level = 0 + charge − 0.25·level, and then 0 = level − 4: 5 kWh are bought. A plain loss needs 5.33.
    body = "storage s: power { capacity = 100 kWh; initial = 0 kWh; end_loss = 25 %/h }"
    assert solved(solver, body, price=[1, 9], need=[0, 4]).objective == approx(5)


def test_standby_is_made_up_in_a_cyclic_store(solver):
    body = "storage s: power { capacity = 100 kWh; standby = 2 kW }"
    assert solved(solver, body, price=[1, 3], time="2 steps of 3 h").objective == approx(12)


def test_final_level_can_be_required(solver):
    body = "storage s: power { capacity = 10 kWh; initial = 4 kWh; final >= initial + 1 kWh }"
    assert solved(solver, body, price=[5, 1], need=[4, 0]).objective == approx(5)


def test_initial_of_a_cyclic_store_can_be_limited(solver):
    body = "storage s: power { capacity = 10 kWh; initial <= 1 kWh }"
    assert solved(solver, body, price=[5, 1], need=[4, 0]).objective == approx(3 * 5 + 1)


def test_initial_share_of_a_sized_capacity(solver):
    # The 4 kWh come from a half-full store of 8 kWh.
    body = "storage s: power { size capacity in kWh; initial = 50% * capacity; cost += 1 EUR/kWh * capacity }"
    result = solved(solver, body, price=9, need=[4, 0])
    assert result.sizes == {"s.capacity": approx(8)}


def test_capacity_follows_a_power_rating(solver):
    body = """storage s: power {
      size rating in kW; capacity = 30 min * rating; cost += 1 EUR/kW * rating }"""
    assert solved(solver, body, price=[1, 9], need=[0, 3]).objective == approx(3 + 6)


@pytest.mark.parametrize("limits", ["", "charge <= 10 kW; discharge <= 10 kW"])
def test_a_store_burns_nothing_at_negative_prices(solver, limits):
    # It can only give its 10 kWh away in step 1 and take 20 kWh in step 2.
    body = f"""sink dump: power {{ flow <= [10, 0] kW }}
      storage s: power {{ capacity = 10 kWh; initial = 10 kWh; charge_efficiency = 50%; {limits} }}"""
    result = solved(solver, body, price=[0, -1])
    assert result.objective == approx(-10 if limits else -20)
    assert (result.series["s.charge"] * result.series["s.discharge"]).max() == 0


def test_simultaneous_allows_burning(solver):
    body = """storage s: power {
      capacity = 0 kWh; charge_efficiency = 50%; charge <= 10 kW; simultaneous = true }"""
    assert solved(solver, body, price=-1).objective == approx(-2 * 5)


def test_minimum_power_while_discharging(solver):
    # Only the need of 4 kW reaches the least discharge.
    body = "storage s: power { capacity = 50 kWh; initial = 50 kWh; discharge >= 3 kW * discharging }"
    assert solved(solver, body, need=[2, 4]).objective == approx(2)


def test_a_constraint_may_name_the_binaries(solver):
    body = "storage s: power { capacity = 50 kWh }\nconstraint rarely: count(s.discharging) <= 1"
    assert solved(solver, body, price=[1, 5, 4], need=[0, 1, 1]).objective == approx(1 + 4)


def test_levels_are_in_the_carriers_amount(solver):
    text = """time 2 steps of 30 min; carrier water in l/s; effect cost in EUR
      source well: water { cost += [1, 9] EUR/m3 * flow }
      storage tower: water { capacity = 50 m3; initial = 0 m3 }
      demand town: water { load = [0, 1] l/s }
      minimize cost"""
    result = hubdsl.solve(hubdsl.loads(text), solver=solver)
    assert result.objective == approx(1.8)
    assert result.series["tower.level"] == approx([0.5, 0])
    assert result.units["series"]["tower.level"] == "l/s·h"

import pytest
from pytest import approx

import hubdsl
from hubdsl.solving.merging import merged_hub
from tests.support import model

PLANT = "source plant: power { size rating in kW; flow <= sun * rating; cost += 1 EUR/kW * rating }\n"


def test_like_neighbours_are_merged_and_the_peak_stays_alone():
    hub = merged_hub(hubdsl.loads(model("", need=[1, 1, 2, 8, 9, 8, 7, 1])), 5)
    assert hub.horizon.hours.tolist() == [3, 1, 1, 2, 1]
    assert hub.components["site"].load.constant[0] == approx([4 / 3, 8, 9, 7.5, 1])


def test_a_seasonal_store_keeps_its_size(solver):
    body = "storage s: power { size capacity in kWh; cost += 1 EUR/kWh * capacity }"
    hub = hubdsl.loads(model(body, price=[1] * 20 + [5] * 20, need=2))
    result = hubdsl.solve(hub, solver=solver, merge=2)
    assert (result.sizes["s.capacity"], result.objective) == approx((40, 120))
    assert result.details["merging"]["difference"] == approx(0)
    assert len(result.series["s.level"]) == 40


def test_the_difference_to_the_full_horizon_is_reported(solver):
    # On the mean sun of a half, 4 kW seem enough. In the dull hour the grid then adds 1 kWh at 9.
    hub = hubdsl.loads(model(PLANT + "param sun = [0.25, 0.75]", price=9, need=2))
    result = hubdsl.solve(hub, solver=solver, merge=1)
    assert (result.details["merging"]["merged_objective"], result.objective) == approx((4, 13))
    assert (result.status, result.bound) == ("feasible", None)


def test_sizes_that_do_not_serve_are_raised_and_it_is_said(solver):
    hub = hubdsl.loads(model(PLANT + "param sun = [0.25, 0.75]\nconstraint island: grid.flow = 0", need=2))
    result = hubdsl.solve(hub, solver=solver, merge=1)
    assert result.sizes == approx({"plant.rating": 8})
    assert result.details["merging"]["merged_sizes"] == approx({"plant.rating": 4})


def test_periods_and_scenarios_are_merged_too(solver):
    body = (
        PLANT.replace("* rating }", "* new(rating) }")
        + """param sun = 1
      period a { from = 1; to = 2 }; period b { from = 2; to = 3; need = 2 * need }
      scenario low { need = need / 2 }; scenario high {}; plan { discount = 5% }"""
    )
    result = hubdsl.solve(hubdsl.loads(model(body, need=[1, 2, 3, 5])), solver=solver, merge=2)
    assert [period["sizes"]["plant.rating"] for period in result.periods.values()] == approx([5, 10])


def test_merging_needs_a_size():
    with pytest.raises(hubdsl.UsageError, match="no `size`"):
        hubdsl.solve(hubdsl.loads(model("")), merge=1)


def test_data_inside_a_function_of_decisions_is_merged_too():
    """Like steps merge without loss. A kW saves 0.5 · 3 EUR of the peak's charge, so 4 kW are built."""
    hub = hubdsl.loads("""
        time 4 steps of 1 h
        carrier power in kW
        effect cost in EUR
        source grid: power { cost += 3 EUR/kW * peak([0.5, 0.5, 1, 1] * flow) }
        source plant: power { size rating in kW; flow <= rating; cost += 1 EUR/kW * rating }
        demand site: power { load = [4, 4, 1, 1] kW }
        minimize cost
    """)
    assert hubdsl.solve(hub, merge=2).objective == pytest.approx(4)

import itertools
import random

import pytest
from pytest import approx

import hubdsl
from tests.support import model, seeds, solved

UNIT = "source unit: power {{ 5 kW <= flow <= 10 kW; cost += 1 EUR/kWh * flow; {} }}"


def test_no_load_fuel_is_paid_only_while_on(solver):
    body = """carrier gas in kW
      source main: gas { cost += 1 EUR/kWh * flow }
      converter engine: gas -> power { gas = 6 kW + 2 * power; power <= 10 kW; commit {} }"""
    result = solved(solver, body, price=4, need=[2, 8])
    assert result.series["engine.gas"] == approx([0, 22])
    assert result.objective == approx(8 + 22)


def test_start_and_stop_costs_count_events_whatever_the_step(solver):
    body = UNIT.format("commit {}; cost += 3 EUR * start + 2 EUR * stop")
    result = solved(solver, body, price=4, need=[8, 0, 8], time="3 steps of 2 h")
    assert result.objective == approx(32 + 3 + 2 + 3)


def test_an_initial_run_is_finished_first(solver):
    body = UNIT.format("commit { min_up = 3 h; initially = on; since = 1 h }") + "\nsink dump: power {}"
    assert solved(solver, body, need=[0, 0, 0]).series["unit.on"] == approx([1, 1, 0])


def test_an_initial_rest_is_finished_first(solver):
    body = UNIT.format("commit { min_down = 2 h; since = 1 h }")
    assert solved(solver, body, price=4, need=[8, 8]).series["unit.on"] == approx([0, 1])


def test_a_relation_on_the_state_itself_always_holds(solver):
    body = UNIT.format("commit {}; on >= [1, 0]") + "\nsink dump: power {}"
    assert solved(solver, body).objective == approx(5)


def test_starts_can_be_counted(solver):
    body = UNIT.format("commit {}; count(start) <= 1")
    assert solved(solver, body, price=4, need=[8, 0, 6]).objective == approx(8 + 24)


@pytest.mark.parametrize("limit", ["rating <= 20 kW", "rating <= 1e9 kW", "flow <= 20 kW"])
def test_a_size_with_commitment(solver, limit):
    # 10 kW cannot run at 2 kW: 10 + 10 + 2·9 = 38. With 4 kW both steps run: 4 + 6 + 6·9 = 64.
    body = f"""source unit: power {{
      size rating in kW; {limit}; 50% * rating <= flow <= rating; commit {{}}
      cost += 1 EUR/kW * rating + 1 EUR/kWh * flow }}"""
    result = solved(solver, body, price=9, need=[10, 2])
    assert (result.objective, result.sizes["unit.rating"]) == approx((38, 10))


def test_a_huge_limit_does_not_let_a_unit_run_while_off(solver):
    body = "source unit: power { flow <= 1e9 kW; commit {}; cost += 7 EUR/h * on }"
    assert solved(solver, body, price=2, need=[5, 3]).objective == approx(7 + 6)


def test_another_components_flow_is_bound_only_while_on(solver):
    body = UNIT.format("commit {}; grid.flow <= 1 kW")
    assert solved(solver, body, price=2, need=[11, 12]).objective == approx(10 + 2 + 24)


def test_a_square_of_a_difference_is_off_with_the_unit(solver):
    body = "source unit: power { (flow - 5 kW)^2 <= 4 kW^2; flow <= 50 kW; commit {} }"
    assert solved(solver, body, need=[1, 9]).objective == approx(1 + 2, rel=1e-5)


def test_ramps_scale_with_the_distance_between_steps(solver):
    body = "source plant: power { ramp flow <= 2 kW/h }"
    result = solved(solver, body, need=[0, 9], time="steps [1 h, 3 h]")
    assert result.series["plant.flow"] == approx([0, 4])


def test_a_ramp_from_an_initial_value(solver):
    body = "source plant: power { ramp flow <= 2 kW/h { initial = 1 kW } }"
    assert solved(solver, body, need=9).series["plant.flow"] == approx([3, 5])


def test_starts_and_stops_are_exempt_from_a_ramp(solver):
    body = UNIT.format("commit {}; ramp flow <= 1 kW/h")
    assert solved(solver, body, price=2, need=[0, 7, 10, 0]).series["unit.flow"] == approx([0, 7, 8, 0])


@pytest.mark.parametrize("top", ["10 kW", "1e8 kW"])
def test_limits_at_start_and_stop(solver, top):
    body = f"""source unit: power {{
      1 kW <= flow <= {top}; commit {{}}; ramp flow <= 9 kW/h {{ at_start = 4 kW; at_stop = 6 kW }} }}"""
    assert solved(solver, body, need=[9, 9, 9, 0]).series["unit.flow"] == approx([4, 9, 6, 0])


def test_a_ramp_in_proportion_to_a_size(solver):
    body = """source unit: power {
      size rating in kW; flow <= rating <= 10 kW; flow >= 1 kW; commit {}; ramp flow <= 20 %/h * rating }"""
    assert solved(solver, body, need=[0, 5, 9, 6]).objective == approx(2)


def cheapest_by_enumeration(hours, price, need, min_up, min_down, start_cost):
    best = float("inf")
    for states in itertools.product((0, 1), repeat=len(hours)):
        runs = [
            (on, sum(h for _, h in run))
            for on, run in itertools.groupby(zip(states, hours, strict=True), lambda p: p[0])
        ]
        inner = runs[int(runs[0][0] == 0) : -1]
        if all(length >= (min_up if on else min_down) for on, length in inner):
            energy = sum(
                h * (min(f + p * max(n - f, 0) for f in (5, min(max(n, 5), 10))) if on else p * n)
                for on, h, p, n in zip(states, hours, price, need, strict=True)
            )
            best = min(best, energy + start_cost * sum(on for on, _ in runs))
    return best


@pytest.mark.parametrize("seed", seeds(15))
def test_minimum_times_on_uneven_steps_agree_with_enumeration(solver, seed):
    draw = random.Random(seed)
    hours = [draw.choice([0.5, 1, 2]) for _ in range(7)]
    price, need = ([draw.randint(0, top) for _ in hours] for top in (4, 12))
    up, down, start = draw.choice([0, 1, 2.5]), draw.choice([0, 1.5, 3]), draw.randint(0, 5)
    body = UNIT.format(f"commit {{ min_up = {up} h; min_down = {down} h }}; cost += {start} EUR * start")
    result = solved(solver, body + "\nsink dump: power {}", price=price, need=need, time=f"steps {hours} h")
    assert result.objective == approx(cheapest_by_enumeration(hours, price, need, up, down, start))


def test_prices_are_labelled_when_decisions_are_fixed(solver):
    result = solved(solver, UNIT.format("commit {}; cost += 2 EUR/h * on"), price=4, need=[6, 1])
    assert result.prices["power"] == approx([1, 4])
    assert result.prices_basis == "decisions fixed"


def test_a_duration_that_is_rounded_gets_a_note():
    hub = hubdsl.loads(model(UNIT.format("commit { min_up = 90 min }")))
    assert ["rounded up" in d.message for d in hub.diagnostics if d.severity == "note"] == [True]


def test_a_small_load_beside_a_huge_one_is_not_rounding(solver):
    body = """source free: power { flow <= [1e7, 0] kW }
      source unit: power { 1 kW <= flow <= 1e7 kW; commit {}; cost += 3 EUR/h * on }"""
    assert solved(solver, body, price=10, need=[1e7, 1]).objective == approx(3)


def test_a_cap_on_an_effect_is_a_limit_on_a_size(solver):
    body = """effect land in m2; constraint plot: land <= 5 m2
      source unit: power { size r in kW; land += 5 m2/kW * r; 50% * r <= flow <= r; commit {} }"""
    assert solved(solver, body, need=[2, 0.25]).objective == approx(1 + 0.25)

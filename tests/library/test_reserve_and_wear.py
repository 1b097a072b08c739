"""Reserve, hot and cold starts, and a battery's wear."""

import random

import pytest
from pytest import approx

import hubdsl
from tests.library.support import AUTUMN, SPRING, controlled, loaded, refusal, scenarios, solved
from tests.support import seeds

LOSSLESS = "charge_efficiency = 1; discharge_efficiency = 1"


def test_reserve_takes_a_generators_headroom(solver):
    body = """generator g: power { rating = 10 kW; least_load = 1 kW; most_reserve = 5 kW
      reserve_up >= [0, 3] kW; cost -= 1 ct/kW/h * reserve_down }"""
    series = solved(solver, body, need=[4, 20]).series
    assert series["g.flow"] == approx([4, 7]) and series["g.reserve_down"] == approx([3, 5])


def test_a_plant_must_run_to_hold_reserve(solver):
    body = """power_plant p: power { rating = 10 kW; least_load = 4 kW; cost += 3 EUR/kWh * flow }
      constraint held: p.reserve_up >= [0, 6, 0] kW; constraint lowered: p.reserve_down >= [0, 0, 1] kW"""
    assert solved(solver, body, need=[9, 9, 9]).series["p.flow"] == approx([0, 4, 5])


def test_reserve_costs_a_plant_no_more_binaries():
    """A `var` that is zero while off needs no product with `on`, whose relaxation is weak."""
    plain = "source p: power { 4 kW <= flow <= 10 kW; commit {} }"
    hubs = loaded(plain), loaded("power_plant p: power { rating = 10 kW; least_load = 4 kW }")
    assert len({hubdsl.to_mip(hub).model.num_int for hub in hubs}) == 1


@pytest.mark.parametrize("kind", ["generator", "power_plant"])
def test_it_is_sized_for_output_and_reserve(solver, kind):
    body = f"""{kind} g: power {{ size rating in kW; rating <= 50 kW; most_reserve = 3 kW
      reserve_up >= 2 kW; cost += 1 ct/kW * rating }}"""
    assert solved(solver, body, need=5).sizes["g.rating"] == approx(7)


def plant(on, more=""):
    return f"""power_plant p: power {{ rating = 1 kW; on = {on}
      hot_start_cost = 1 EUR; cold_start_cost = 100 EUR; cooling_time = 3 h; {more} }}"""


@pytest.mark.parametrize(
    ("on", "more", "time", "cost"),
    [
        ([1, 0, 0, 1, 0, 0, 0, 1], "", "8 steps of 1 h", 100 + 1 + 100),
        ([1, 0, 1, 0, 1], "", "steps [9 h, 179 min, 1 min, 3 h, 1 h]", 100 + 1 + 100),
        ([1, 0, 1], "commit { initially = on }", "3 steps of 1 h", 1),
        ([0, 0, 1], "commit { initially = on }", "3 steps of 1 h", 1),
        ([0, 0, 0, 1], "commit { initially = on; since = 9 h }", "4 steps of 1 h", 100),
        ([0, 1], "commit { since = 1 h }", "2 steps of 1 h", 1),
        ([0, 1], "commit { since = 2 h }", "2 steps of 1 h", 100),
        ("(hour < 1 or hour > 3)", "", SPRING.format("1 h"), 100 + 1),  # off for two hours
        ("(hour < 1 or hour > 2)", "", AUTUMN.format("1 h"), 100 + 100),  # for three
    ],
)
def test_a_start_is_cold_after_the_cooling_time(solver, on, more, time, cost):
    assert solved(solver, plant(on, more), time=time).objective == approx(cost)


def test_a_plant_runs_in_between_to_stay_hot(solver):
    body = """power_plant p: power { rating = 1 kW; cold_start_cost = 9 EUR; cooling_time = 3 h
      commit { initially = on }; on >= [0, 0, 0, 0, 0, 1]; cost += 1 EUR/h * on }"""
    assert solved(solver, body, need=[0] * 6).series["p.on"] == approx([0, 0, 1, 0, 0, 1])


def test_starts_by_scenario_and_rolled(solver):
    body = "param runs = [1, 0, 0, 0, 1]" + scenarios("", "runs = [1, 0, 0, 1, 1]") + plant("runs")
    result = solved(solver, body, roll="2h", time="5 steps of 1 h")
    assert [case.effects["cost"] for case in result.cases] == approx([200, 101])


@pytest.mark.parametrize(("restart", "is_on"), [(3, 1), (4, 0)])
def test_a_controller_knows_how_long_the_plant_has_cooled(restart, is_on):
    """Running again earns 50, which pays for a hot start alone."""
    body = f"""power_plant p: power {{ rating = 1 kW; cold_start_cost = 100 EUR; cooling_time = 3 h
      commit {{ initially = on }}; on <= (hour == 0 or hour == {restart}); cost -= 50 EUR/h * on }}"""
    assert controlled(loaded(body, time="1 steps of 1 h"), cycles=restart + 1)["p.on"][-1] == is_on


def battery(more):
    return f"""reserve_battery b: power {{ capacity = 10 kWh; charge_efficiency = 80%
      discharge_efficiency = 90%; cost -= 1 ct/kW/h * (reserve_up + reserve_down); {more} }}"""


@pytest.mark.parametrize(
    ("more", "up", "down"),
    [
        ("initial = 5 kWh; level = 5 kWh; reserve_time = 15 min", [5, 5], [5, 5]),  # its power
        ("initial = 8 kWh; level = 8 kWh; reserve_time = 2 h", [3.6, 3.6], [1.25, 1.25]),  # its energy
        ("initial = 2 kWh; charge = [2.5, 0] kW; discharge = [0, 2.7] kW", [1.8, 0.9], [2.5, 7.5]),
        ("charge = [2.5, 0] kW; level <= [3, 9] kWh", [0.9, 0.9], [2.5, 6.8]),  # a ring, from 1 to 3 kWh
        ("initial = 8 kWh; loss = 50 %/h; charge + discharge = 0", [3.6, 1.8], [2.5, 5]),
    ],
)
def test_a_battery_holds_power_and_energy_at_both_ends_of_a_step(solver, more, up, down):
    series = solved(solver, battery(more), need=9, price=0).series
    assert series["b.reserve_up"] == approx(up) and series["b.reserve_down"] == approx(down)


@pytest.mark.parametrize(("time", "hours"), [(SPRING.format("1 d"), 23), (AUTUMN.format("5 h"), 25)])
def test_reserve_is_paid_by_the_hour_and_gives_no_energy(solver, time, hours):
    body = "param held = 1 h" + scenarios("held = 30 min", "held = 1 min") + battery("reserve_time = held")
    result = solved(solver, body, need=1, time=time, roll="10h")
    assert result.objective == approx(hours * (1 - 0.1))


@pytest.mark.parametrize(("wear", "drawn"), [(3.4, 4), (3.6, 0)])
def test_a_cycle_must_earn_its_wear(solver, wear, drawn):
    """A kWh in the cells costs 1 / 80%, and saves 5 · 95%: 3.5 more."""
    body = f"""ageing_battery b: power {{ capacity = 10 kWh; charge_efficiency = 80%
      wear_price = {wear} EUR/kWh }}"""
    assert solved(solver, body, price=[1, 5], need=9).objective == approx(54 - drawn * (3.5 - wear))


def rainflow(levels):
    """The depths of the cycles of a series that starts and ends at its highest point."""
    turns = [b for a, b, c in zip(levels, levels[1:], levels[2:], strict=False) if (b - a) * (c - b) < 0]
    stack = []
    for level in (levels[0], *turns, levels[-1]):
        stack.append(level)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= (depth := abs(stack[-2] - stack[-3])):
            yield depth
            del stack[-3:-1]


@pytest.mark.parametrize("seed", seeds(6))
def test_wear_by_depth_is_that_of_rainflow_counting(seed):
    draw = random.Random(seed)
    levels, hours = [20, *draw.sample(range(20), 9), 20], [draw.choice([0.5, 1, 7]) for _ in range(10)]
    turn = draw.randrange(10)  # the ring may be cut anywhere
    ring = levels[1 + turn :] + levels[1 : 1 + turn]
    body = f"""sink spill: power {{}}
      ageing_battery b: power {{ capacity = 20 kWh; duration = 1 min; {LOSSLESS}; level = {ring} kWh
      wear_price = 1 EUR/kWh; deep_wear_price = 10 EUR/kWh; shallow_depth = 30% }}"""
    result = solved(("cbc", "highs")[seed % 2], body, price=0, time=f"steps {hours} h")
    assert result.objective == approx(sum(depth + 10 * max(depth - 6, 0) for depth in rainflow(levels)))


def test_rolling_carries_how_deep_a_cycle_is(solver):
    """Two cycles of 8 kWh, of which 3 are deep."""
    body = f"""ageing_battery b: power {{ capacity = 10 kWh; {LOSSLESS}; level = [1, 9, 7, 5, 3, 1, 5, 9] kWh
      duration = 1 h; wear_price = 0; deep_wear_price = 1 EUR/kWh }}"""
    assert solved(solver, body, price=0, need=[9] * 8, roll="2h").objective == approx(6)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("generator g: power { rating = 1 kW; least_load = 2 kW }", "2 kW and 1 kW"),
        ("power_plant p: power { rating = 1 kW; commit { units = 2 } }", "each unit cools by itself"),
        (
            "power_plant p: power { rating = 1 kW; hot_start_cost = 2 EUR; cold_start_cost = 1 EUR }",
            "200 ct and 100 ct",
        ),
        ("ageing_battery b: power { capacity = 1 kWh }", "`wear_price` has no value"),
        (battery("shallow_depth = 50"), "does not hold"),
        (battery("reserve_time = -1 h"), "-1 h"),
    ],
)
def test_wrong_parameters(body, words):
    assert words in refusal(body)


@pytest.mark.parametrize("use", ["constraint c: g.reserve_up >= 1 kW", "cost -= 1 ct/kWh * g.reserve_down"])
def test_a_generator_that_can_be_off_holds_no_reserve(use):
    body = "generator g: power { rating = 5 kW; commit {} }\n"
    assert "an on/off generator is a `power_plant`" in refusal(body + use)
    assert solved("highs", body, need=[6, 6]).objective == approx(2)
    assert loaded("power_plant g: power { rating = 5 kW; most_reserve = 0 kW }\n" + use).components["g"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("power_plant p: power { rating = 2 kW; hot_start_cost = 1 EUR; cold_start_cost = 3 EUR }", 3),
        (f"ageing_battery b: power {{ capacity = 4 kWh; {LOSSLESS}; wear_price = 0.5 EUR/kWh }}", 4 + 1),
        ("tariff t: power { price = 2 EUR/kWh; billing = 2 h }", 2 + 4),
    ],
)
def test_prices_follow_cost_where_there_are_two_currencies(solver, body, expected):
    result = solved(solver, f"effect fee in USD\n{body}", price=[1, 5], need=2)
    assert result.objective == approx(expected)

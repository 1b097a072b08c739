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


def test_a_cap_keeps_back_what_later_steps_cannot_do_without(solver):
    body = COAL + "constraint cap: co2 <= 3 kg\nconstraint g: grid.flow <= [9, 0] kW"
    assert rolled(solver, body, roll=1, need=2).series["coal.flow"] == approx([1, 2])


@pytest.mark.parametrize("relation", [">=", "="])
def test_what_is_owed_is_shared_by_what_the_steps_can_give(solver, relation):
    body = f"sink pump: power {{ flow <= [2, 0, 4, 2] kW; total(flow) {relation} 4 kWh }}"
    assert rolled(solver, body, roll=1, price=[1, 1, 1, 1]).series["pump.flow"] == approx([1, 0, 2, 1])


def test_a_share_of_the_load_is_kept_month_by_month(solver):
    body = """source clean: power { cost += 3 EUR/kWh * flow }
      constraint share: total(clean.flow, per = month) >= 50% * total(site.flow, per = month)"""
    time = "from 2025-01-30 to 2025-02-03 step 1 d"
    result = rolled(solver, body, 24, 24, need=[2, 4, 6, 2], time=time)
    assert result.series["clean.flow"] == approx([1, 2, 3, 1])


def test_a_count_is_shared_in_whole_numbers(solver):
    body = "sink oven: power { flow = 1 kW; commit {}; count(on, per = 4 h) = 1 }"
    assert rolled(solver, body, price=[5, 1, 5, 5, 5, 5, 1, 5]).objective == approx(1 + 1)


def test_a_tier_remembers_what_its_group_has_used(solver):
    # Beyond 3 kWh in two hours, `p` costs 5 and the grid at 2 is cheaper.
    body = "source p: power { cost += 5 EUR/kWh * max(total(flow, per = 2 h) - 3 kWh, 0) }"
    assert rolled(solver, body, roll=1, price=2, need=[2, 2, 2, 2]).series["p.flow"] == approx([2, 1, 2, 1])


def test_a_ratchet_that_is_paid_for_is_free_afterwards(solver):
    # The first group's 8 kW bill 4 kW in the second; more than that costs 2, against 1 from the grid.
    body = """source p: power {
      cost += 2 EUR/kW * max(peak(flow, per = 2 h), 50% * peak(flow, per = 2 h, last = 2)) }"""
    result = rolled(solver, body, roll=1, price=[9, 9, 1, 1], need=[8, 1, 5, 1])
    assert result.series["p.flow"] == approx([8, 1, 4, 1])


def test_earlier_values_pass_the_seams(solver):
    body = """source a: power { flow <= previous(flow, first = 0 kW) + 1 kW }
      source b: power { total(flow, last = 2 h) <= 3 kWh; flow <= 2 kW }"""
    series = rolled(solver, body, roll=1, need=[9, 9, 9]).series
    assert (series["a.flow"], series["b.flow"]) == (approx([1, 2, 3]), approx([2, 1, 2]))


def test_a_ring_returns_to_the_value_that_its_first_window_chose(solver):
    body = "source a: power { flow <= previous(flow) + 1 kW }"
    assert rolled(solver, body, need=[3, 9, 9, 9]).series["a.flow"] == approx([3, 4, 5, 4])


def test_a_period_that_a_window_cuts_may_be_left_open(solver):
    body = "demand d: power { load = 1 kW; shift { %s }; flow <= [0, 2, 0, 2] kW }"
    for way in ("period = 2 h", "delay = 1 h"):
        result = rolled(solver, body % way, price=[1, 1, 1, 1])
        assert result.series["d.flow"] == approx([0, 2, 0, 2])
        assert "windows_joined" not in result.details["rolling"]


def test_windows_are_joined_where_one_cannot_make_up_for_the_others(solver):
    # No bound on one column shows that the last two steps take only half of their load.
    body = "demand d: power { load = 2 kW; shift { period = 4 h }; flow <= [4, 4, 1, 1] kW }"
    result = rolled(solver, body, roll=1, price=[1, 2, 1, 1])
    assert result.series["d.flow"] == approx([2, 4, 1, 1])
    assert result.details["rolling"]["windows_joined"] > 0
    assert "step 2 to step 4 were planned as one window" in result.diagnostics[-1].message


def test_a_mean_that_each_step_uses_is_estimated(solver):
    body = COAL + "constraint even: coal.flow <= mean(coal.flow)"
    assert rolled(solver, body, need=[2, 2, 2]).series["coal.flow"] == approx([2, 2, 2])


WEAK = "constraint weak: grid.flow <= [9, 9, 0] kW\n"
STORE = "storage s: power { capacity = 9 kWh; initial = 5 kWh }\n"


@pytest.mark.parametrize(
    ("body", "place", "words"),
    [
        (WEAK + STORE, "storage s", "`s.level` was 1 kWh after step 2; this stands in the way"),
        (
            "source u: power { 2 kW <= flow <= 2 kW; commit { min_up = 3 h } }",
            "min_up = 3 h",
            "`u` must stay on through step 3; this stands in the way",
        ),
        (
            WEAK
            + "source u: power { flow <= 2 kW; commit { min_down = 2 h }; cost += [0, 9, 0] EUR/h * on }",
            "min_down = 2 h",
            "`u` must stay off through step 3; this stands in the way",
        ),
        (
            WEAK + COAL + "source oil: power { co2 += 2 kg/kWh * flow }\nconstraint cap: co2 <= 4.5 kg",
            "co2 <= 4.5 kg",
            "kg of this is left; this stands in the way",
        ),
        (
            WEAK
            + "source u: power { flow <= previous(flow, first = 0 kW) + 1 kW; cost += 5 EUR/kWh * flow }",
            "flow <= previous(flow, first = 0 kW) + 1 kW",
            "`u.flow` was 0 kW in step 2; this stands in the way",
        ),
    ],
)
def test_a_window_that_fails_names_what_was_carried_into_it(body, place, words):
    need = [2, 2, 1 if "min_up" in body else 2]
    assert words in carried(body, need)[place]


def test_it_names_what_is_owed_too():
    body = """sink pump: power { flow <= 1 kW; total(flow) >= 1.5 kWh }
      demand d: power { load = 1 kW; shift { period = 3 h }; flow <= [1, 0.75, 9] kW }"""
    labels = carried(WEAK + STORE + body, [2, 2, 2])
    assert labels["total(flow) >= 1.5 kWh"] == "0.5 kWh of this is still owed, by the end of step 3"
    assert labels["period = 3 h"] == "0.25 kWh of this is still owed, by the end of step 3"


def carried(body, need):
    with pytest.raises(hubdsl.InfeasibleError, match="the window from step 3 to step 3") as caught:
        rolled("auto", body, roll=1, need=need)
    return {label.span.text: label.text for label in caught.value.diagnostics[0].labels}


def test_a_size_is_refused():
    with pytest.raises(hubdsl.ModelError, match="rolling operation cannot choose a size"):
        rolled("auto", "source p: power { size r in kW; flow <= r }", need=[2, 2, 2])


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


# Each can be met whatever came before, given a grid and a dump without limits.
FEATURES = [
    "sink a: power { flow <= 2 kW * (hour != 1); total(flow, per = 4 h) >= 3 kWh }",
    "sink b: power { flow <= 2 kW; total(flow) = 7 kWh }",
    "source c: power { cost += 4 EUR/kWh * flow; mean(flow, per = 6 h) >= 0.3 * mean(grid.flow, per = 6 h) }",
    "source d: power { flow <= 3 kW; cost += 5 EUR/kWh * max(total(flow, per = 5 h) - 4 kWh, 0) }",
    "source e: power { cost += 6 EUR/kW * max(peak(flow, per = 3 h), peak(flow, per = 3 h, last = 3) / 2) }",
    "source f: power { total(flow, last = 3 h) <= 4 kWh; peak(flow, last = 2 h) <= 3 kW }",
    "source g: power { flow <= 3 kW; flow <= previous(flow, by = 2 h) + 1 kW }",
    "source h: power { total(flow, last = 4 h, cyclic = true) <= 4 kWh }",
    "sink i: power { var t in K; t = 90% * previous(t) + 1 K/kW * flow; 2 K <= t <= 5 K }",
    "sink j: power { flow = 2 kW; commit { min_up = 2 h }; count(start, per = 6 h) = 1 }",
    "demand k: power { load = 1 kW; shift { period = 4 h }; flow <= where(1 < hour < 4, 0.5, 3) * load }",
    "demand l: power { load = 1 kW; shift { delay = 2 h }; flow <= where(3 < hour < 6, 0 kW, 2 kW) }",
    "storage m: power { capacity = 4 kWh; charge <= 1 kW; total(discharge, per = 6 h) <= capacity }",
    "source n: power { flow <= 2 kW; flow <= 1.5 * mean(flow, per = 4 h) }",
    "sink o: power { cost += 9 EUR/kWh * abs(total(flow, per = 4 h) - previous(total(flow, per = 4 h))) }\n"
    "constraint some: total(o.flow) >= 2 kWh",
    "source p: power { cost += 1 EUR/kWh^2 * total(flow, per = 3 h)^2 }",
    "source q: power { 1 kW <= flow <= 2 kW; commit { units = 2; min_up = 2 h; max_up = 3 h } }",
    "carrier far in kW; source well: far { flow <= hour * 0.2 kW }; link r: far -> power { delay = 90 min }",
    "source s: power { var hired in kW { per = 4 h }; flow <= hired; cost += 5 EUR/kW * hired }",
    "scenario low { need = need / 2 }; scenario high {}",
]


@pytest.mark.parametrize("seed", seeds(12))
def test_a_hub_with_a_backstop_always_rolls(seed):
    draw, solver = random.Random(seed), ("highs", "cbc")[seed % 2]
    body = "\n".join(["sink dump: power {}", *draw.sample(FEATURES, 4)])
    price, need = ([draw.randint(1, 6) for _ in range(12)] for _ in range(2))
    hub = hubdsl.loads(model(body, price=price, need=need))
    whole, roll = hubdsl.solve(hub, solver=solver), draw.randint(2, 7)
    result = hubdsl.solve(hub, solver=solver, roll=roll, keep=draw.randint(2, roll))
    assert result.objective >= whole.bound - 1e-6
    assert hubdsl.solve(hub, solver=solver, roll=12).objective == approx(whole.objective, rel=1e-4)


def test_what_a_window_keeps_owes_nothing_to_later_prices():
    body = "\n".join(["sink dump: power {}", *FEATURES[:5]])
    first, second = (
        rolled("auto", body, 4, 4, price=[3, 1, 4, 2] + [later] * 8, need=2).series for later in (1, 9)
    )
    assert all(first[name][:4] == approx(second[name][:4]) for name in first)

"""Moving a horizon, and handing the state from one plan to the next."""

import datetime as dt
import json
import pickle
import random
import re
import runpy
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hubdsl
from tests.support import ROOT, model, seeds

BERLIN = 'from 2025-01-01 to 2025-01-01 04:00 step 1 h zone "Europe/Berlin"'
CLOCK = "demand clock: power { load = hour * 1 kW }"


def hub_of(body, **frame):
    return hubdsl.loads(model(body, **frame))


def warnings_of(hub):
    return [said.message for said in hub.diagnostics if said.severity == "warning"]


@pytest.mark.parametrize(
    ("start", "hours"),
    [
        ("2025-06-01 22:00", [22, 23, 0, 1]),
        ("2025-03-30", [0, 1, 3, 4]),
        ("2025-10-26 01:00", [1, 2, 2, 3]),
        ("2025-10-26T02:00+01:00", [2, 3, 4, 5]),
        (dt.datetime(2025, 10, 26, 2, fold=0, tzinfo=ZoneInfo("Europe/Berlin")), [2, 2, 3, 4]),
        (pd.Timestamp("2025-06-01 10:00", tz="UTC"), [12, 13, 14, 15]),
        (np.datetime64("2025-06-01T05:00:00.000000000"), [5, 6, 7, 8]),
        (dt.date(2025, 6, 1), [0, 1, 2, 3]),
    ],
)
def test_the_clock_follows_the_start(start, hours):
    hub = hub_of(CLOCK, time=BERLIN).update(start=start)
    assert list(hubdsl.solve(hub).series["clock.flow"]) == hours


def test_steps_of_days_follow_the_calendar():
    hub = hub_of("", need=1, time='from 2025-01-01 to 2025-01-03 step 1 d zone "Europe/Berlin"')
    assert hubdsl.solve(hub.update(start="2025-03-29")).objective == 24 + 23


@pytest.mark.parametrize(
    ("time", "start", "words"),
    [
        (BERLIN, "2025-03-30 02:30", "the clocks skip it"),
        (BERLIN, "2025-10-26 02:30", "comes twice"),
        (BERLIN, "soon", "not a date and time"),
        (BERLIN, 7, "not a date and time"),
        (BERLIN, pd.NaT, "not a date and time"),
        (None, "2025-01-01", "undated"),
    ],
)
def test_a_wrong_start(time, start, words):
    with pytest.raises(hubdsl.ModelError, match=words):
        hub_of("", time=time).update(start=start)


def test_files_are_read_at_the_new_times_and_what_cannot_move_is_named(tmp_path):
    rows = "".join(f"2025-01-01 {hour:02}:00,{hour}\n" for hour in range(12))
    (tmp_path / "stamped.csv").write_text("time,load\n" + rows)
    (tmp_path / "plain.csv").write_text("load\n1\n3\n2\n4\n")
    body = """data a = "stamped.csv"; data b = "plain.csv"; param start = 2
      demand d: power { load = start * a.load * 1 kW }; demand e: power { load = b.load * 1 kW }"""
    hub = hubdsl.loads(model(body, price=[1, 2, 3, 4], time=BERLIN), files=tmp_path)
    moved = hub.update({"start": 10}, start="2025-01-01 05:00")
    assert list(hubdsl.solve(moved).series["d.flow"]) == [50, 60, 70, 80]
    assert [text.partition(", but ")[2] for text in warnings_of(moved)] == [
        "this list still begins at its first step",
        f"{tmp_path / 'plain.csv'} is still read from its first row",
    ]
    assert warnings_of(moved.update({"price": [4, 3, 2, 1]}, {"b": {"load": [1, 3, 2, 4]}})) == []


def test_the_vehicle_leaves_at_seven_after_the_clocks_change():
    body = 'import "library"\nvehicle car: power { capacity = 10 kWh; trip = 5 kWh; initial = 0 kWh }'
    hub = hub_of(body, price="(30 - hour) * 1 EUR/kWh", time=BERLIN.replace("04:00", "08:00"))
    assert hubdsl.solve(hub.update(start="2025-03-30")).series["car.level"][4:6] == approx([0, 8])


def test_a_state_by_hand():
    body = """storage s: power { capacity = 9 kWh; initial = 5 kWh; discharge = 1 kW }
      source u: power { flow <= 4 kW; commit { min_up = 3 h }; ramp flow <= 9 kW/h
        cost += 0.1 EUR/kW * peak(flow, per = month) + 0.1 EUR/kWh * total(flow, last = 2 h) / 1 h }
      var air in °C
      constraint warming: air = previous(air, first = 20 °C) + 1 K
      demand d: power { load = 1 kW; shift { period = 4 h }; flow = [0, 0, 2, 2] kW }"""
    state = hubdsl.solve(hub_of(body, price=9, need=[4, 3, 2, 2], time=BERLIN)).state(after="2 h")
    assert state == {
        "@time": "2025-01-01T02:00:00+01:00",
        "@steps": [1, 1],
        "s.level": 3,
        "u.on": 1,
        "u.since": 2,
        "u.flow": [3, 2],
        "peak(u.flow, per = month)": 3,
        "air": 22,
        "d.owed": 2,
    }


# Their data depends on the clock alone, so that each cycle sees what the whole horizon has there.
FEATURES = [
    "storage a: power { capacity = 4 kWh; initial = 1 kWh; charge <= 2 kW; loss = 3 %/h }",
    "source b: power { 2 kW <= flow <= 5 kW; commit { min_up = 3 h; min_down = 2 h }\n"
    "ramp flow <= 1 kW/h; cost += 3.1 EUR/kWh * flow + 1 EUR * start }",
    "source c: power { 1 kW <= flow <= 1.5 kW\n"
    "commit { units = 3; min_up = 2 h; max_up = 3 h; min_down = 2 h }\n"
    "cost += 2.7 EUR/kWh * flow }",
    "demand d: power { load = 1 kW; shift { period = 4 h }; flow <= 2.5 kW }",
    "demand e: power { load = 1 kW; shift { delay = 2 h }; flow <= 2.5 kW }",
    "sink f: power { flow <= 2 kW; total(flow, per = 6 h) >= 5 kWh }",
    "source g: power { flow <= 3 kW; cost += 5 EUR/kWh * max(total(flow, per = 3 h) - 4 kWh, 0) }",
    "source h: power { cost += 7 EUR/kW * max(peak(flow, per = 3 h), peak(flow, per = 3 h, last = 3) / 2) }",
    "source i: power { total(flow, last = 150 min) <= 3 kWh; cost += 1 EUR/kWh * peak(flow, last = 3) }",
    "source j: power { flow <= previous(flow, by = 90 min, first = 0 kW) + 0.4 kW }",
    "sink k: power { var t in °C; t = previous(t, first = 21 °C) + 1 K/kW * (flow - 1 kW); t >= 20 °C }",
    "carrier far in kW\nsource well: far { flow <= hour * 0.1 kW }\n"
    "link l: far -> power { delay = 150 min; initial = 1 kW }",
    "carrier near in kW\nsource near: near { cost += (4 - 3 * sin(hour)) * 1 EUR/kWh * flow }\n"
    "sink spill: near {}; link p: near <-> power { delay = 2 h; initial = 0 kW; flow <= 1 kW }",
    "source m: power { mean(flow, per = day) <= 20% * mean(need, per = day)\n"
    "flow <= mean(need, last = 3 h) }",
    "source n: power { total(flow, per = 2 h) <= previous(total(flow, per = 2 h), first = 0 kWh) + 1 kWh }",
    "source o: power { count(flow, per = 2 h, last = 2) <= 3 kW\n"
    "mean(peak(flow, per = 2 h), last = 2) <= 1 kW }",
]
STEPS = 12


def cycle_text(body, first):
    """It is written from 18:00, and moved on by `first` hours it ends at 06:00."""
    end = pd.Timestamp("2025-01-01 06:00") + pd.Timedelta(hours=24 - first)
    time = f'from 2025-01-01 18:00 to {end:%Y-%m-%d %H:%M} step 1 h zone "Europe/Berlin"'
    price, need = "(4 + 3 * sin(1.7 * hour)) * 1 EUR/kWh", "(4 + 2 * cos(hour)) * 1 kW"
    return model(body, price=price, need=need, time=time)


@pytest.mark.parametrize("seed", seeds(len(FEATURES) // 2))
def test_going_on_from_a_state_gives_the_rest_of_the_whole_schedule(seed):
    """Bellman's principle: no information is lost at the cut, and none is made up."""
    draw, solver = random.Random(seed), ("highs", "cbc")[seed % 2]
    parts = {*FEATURES[2 * seed : 2 * seed + 2]} or {*draw.sample(FEATURES, 2)}
    body = "\n".join(["sink dump: power { cost += 0.01 EUR/kWh * flow }", *sorted(parts)])
    first, state, kept, plans = 0, {}, [], []
    while first < STEPS:
        hub = hubdsl.loads(cycle_text(body, first)).update(state=state)
        plan, steps = hubdsl.solve(hub, solver=solver, gap=1e-9), min(draw.randint(1, 5), STEPS - first)
        assert warnings_of(hub) == []
        plans.append(plan)
        kept.append({name: values[:steps] for name, values in plan.series.items()})
        first, state = first + steps, json.loads(json.dumps(plan.state(after=steps)))
    assert cost_of(cycle_text(body, 0), kept) == approx(plans[0].objective, rel=1e-5)


def cost_of(text, parts):
    """Of the whole horizon with its flows held, near enough, at those of the parts."""
    names = [name for name in parts[0] if name.endswith((".flow", ".on"))]
    for number, name in enumerate(names):
        values, unit = np.concatenate([part[name] for part in parts]), " kW" * name.endswith("flow")
        low, high = (np.round(values + margin, 9).tolist() for margin in (-1e-6, 1e-6))
        text += f"constraint held{number}: {low}{unit} <= {name} <= {high}{unit}\n"
    return hubdsl.solve(hubdsl.loads(text).update(state={}), gap=1e-9).objective


def test_a_controller_with_perfect_forecasts_does_as_rolling_does(solver):
    body = "\n".join(["sink dump: power { cost += 0.01 EUR/kWh * flow }", *FEATURES[:2], *FEATURES[8:11]])
    whole = hubdsl.solve(hubdsl.loads(cycle_text(body, 0)), solver=solver, roll=4, keep=2, gap=1e-9)
    hub, flows = hubdsl.loads(cycle_text(body, 8)), []
    for _ in range(4):
        plan = hubdsl.solve(hub, solver=solver, gap=1e-9)
        flows += list(plan.series["grid.flow"][:2])
        hub = hub.update(state=plan.state(after="2 h"))
    assert flows == approx(whole.series["grid.flow"][:8], abs=1e-6)


@pytest.mark.parametrize(
    "body",
    [
        "sink d: power { flow <= where(hour >= 12, 2 kW, 0); total(flow, per = day) = 12 kWh }",
        "demand d: power { load = 0.5 kW; shift { period = 24 h }; flow <= where(hour >= 12, 2 kW, 0) }",
        "demand d: power { load = 0.5 kW; shift { delay = 12 h }; flow <= where(hour >= 12, 2 kW, 0) }",
    ],
)
def test_a_day_that_the_horizon_cuts_is_met_by_later_cycles(solver, body):
    hub, taken = hub_of(body, price="(1 + hour) * 1 EUR/kWh", time="3 steps of 6 h").update(state={}), []
    for _ in range(8):
        plan = hubdsl.solve(hub, solver=solver)
        taken.append(6 * plan.series["d.flow"][0])
        hub = hub.update(state=plan.state())
    assert taken[:2] + taken[4:6] == [0] * 4
    assert (
        sum(taken) >= 24 - 1e-6 if "delay" in body else [sum(taken[:4]), sum(taken[4:])] == approx([12, 12])
    )


def test_a_long_group_gets_its_share_in_each_cycle():
    hub = hub_of("sink d: power { total(flow, per = 8 h) >= 16 kWh }").update(state={})
    assert sum(hubdsl.solve(hub).series["d.flow"]) == approx(4)
    later = hub.update(state={"@time": 4, "total(d.flow, per = 8 h)": 2})
    assert sum(hubdsl.solve(later).series["d.flow"]) == approx(7)


STORE = "param now in kWh = 5\nstorage s: power { capacity = 10 kWh; initial = now; %s }"


@pytest.mark.parametrize("route", ["params", "state"])
@pytest.mark.parametrize(
    ("limits", "level", "taken"),
    [
        ("final >= initial", 10.2, 10),
        ("", -0.1, 0),
        ("level >= 2 kWh; charge <= 0 kW", 1.9, 2),
        ("level <= 9 kWh; discharge <= 0 kW", 9.3, 9),
        ("level >= [0, 8] kWh; charge <= 1 kW", 5.8, 6),
    ],
)
def test_a_level_a_little_outside_gives_a_plan_and_a_warning(route, limits, level, taken):
    hub = hub_of(STORE % limits).update(**{route: {"now" if route == "params" else "s.level": level}})
    result = hubdsl.solve(hub)
    series = result.series
    assert series["s.level"][0] - series["s.charge"][0] + series["s.discharge"][0] == approx(taken)
    (said,) = warnings_of(result)
    assert f"is {level} kWh at the start" in said and said.endswith(f"starts from {taken} kWh")


def test_a_level_that_had_a_plan_keeps_it():
    hub = hub_of(STORE % "level >= 2 kWh").update({"now": 1.9})
    assert hubdsl.solve(hub).objective == approx(0.1)
    assert "the first step makes up for it" in warnings_of(hub)[0]


def test_a_level_far_outside_or_in_the_text_is_an_error():
    for level in (11, -1):
        with pytest.raises(hubdsl.ModelError, match="`initial`"):
            hub_of(STORE % "").update(state={"s.level": level})
    with pytest.raises(hubdsl.ModelError, match="must fit the capacity"):
        hub_of(STORE.replace("= 5", "= 10.1") % "")
    with pytest.raises(hubdsl.InfeasibleError):
        hubdsl.solve(hub_of(STORE % "level >= 2 kWh; charge <= 0 kW").update(state={"s.level": 1}))


def test_a_cyclic_store_starts_from_its_state():
    hub = hub_of("storage s: power { capacity = 10 kWh }", need=2)
    assert hubdsl.solve(hub.update(state={"s.level": 3})).objective == approx(1)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"s.levle": 1}, "did you mean `s.level`"),
        ({"s.level": float("nan")}, "finite number"),
        ({"s.level": "full"}, "finite number"),
        ({"s.level": None}, "finite number"),
        ([1], "maps names to values"),
    ],
)
def test_a_wrong_state(state, words):
    with pytest.raises(hubdsl.HubError, match=words):
        hub_of(STORE % "").update(state=state)


def test_what_a_state_hides_or_misses_is_said():
    hub = hub_of(STORE % "", time=BERLIN)
    state = hubdsl.solve(hub).state()
    assert "not the value given for `now`" in warnings_of(hub.update({"now": 3}, state=state))[0]
    assert warnings_of(hub.update({"now": 3}).update(state=state)) == []
    assert (
        "2 h before the horizon starts" in warnings_of(hub.update(start="2025-01-01 03:00", state=state))[0]
    )


def test_scenarios_that_disagree_must_be_chosen_from():
    body = STORE % "discharge = need" + "\nscenario low { need = 1 kW }; scenario high {}"
    result = hubdsl.solve(hub_of(body, need=2))
    assert result.state(scenario="low")["s.level"] == 4
    for arguments, words in (
        ({}, "differs"),
        ({"scenario": "x"}, "no scenario"),
        ({"after": 1.5}, "no step"),
    ):
        with pytest.raises(hubdsl.UsageError, match=words):
            result.state(**arguments)


def test_a_long_run_does_not_keep_each_cycles_data():
    body = 'data d = "home_synthetic.csv"\ndemand d2: power { load = d.load * 1 kW }'
    hub = hubdsl.loads(model(body, time=BERLIN.replace("01-01", "03-29")), files=ROOT / "examples")
    sizes = []
    for hour in range(12):
        hub = hub.update(start=f"2025-03-31 {hour:02}:00")
        sizes.append(len(pickle.dumps(hub.inputs.tables)))
    assert sizes[-1] - sizes[8] < sizes[1] - sizes[0]


def test_the_home_example_has_the_car_ready_at_seven(capsys):
    runpy.run_path(str(ROOT / "examples" / "home.py"))
    assert re.search(r"2025-03-30T07:00:00\+02:00 .* car 40.0 kWh", capsys.readouterr().out)

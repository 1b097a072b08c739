"""What a controller's state carries of groups, delays and the clock, and what it says that it cannot."""

import json

import pytest
from pytest import approx

import hubdsl
from tests.support import model


def hub_of(body, params=None, **frame):
    return hubdsl.loads(model(body, **frame), params)


def warned(subject):
    return {
        said.labels[0].span.text: said.message for said in subject.diagnostics if said.severity == "warning"
    }


def plans(hub, cycles, solver="highs"):
    for _ in range(cycles):
        yield (plan := hubdsl.solve(hub, solver=solver))
        hub = hub.update(state=json.loads(json.dumps(plan.state())))


def executed(hub, name, cycles, solver="highs"):
    return [plan.series[name][0] for plan in plans(hub, cycles, solver)]


def test_elapsed_goes_on():
    hub = hub_of("demand d: power { load = elapsed * 1 kW/h }")
    assert executed(hub, "d.flow", 3) == approx([0, 1, 2])


PIPE = "carrier far in kW\nsource well: far { flow = %s }\nsink dump: power {}\nlink l: far -> power { %s }"


def test_what_is_under_way_keeps_the_efficiency_of_its_step(solver):
    hub = hub_of(PIPE % ("10 kW", "delay = 90 min; initial = 0 kW; efficiency = 1 - hour / 10"))
    assert executed(hub, "l.arriving", 4, solver) == approx([0, 10 / 2, (10 + 9) / 2, (9 + 8) / 2])


def test_a_series_of_initial_flows_arrives_as_it_says():
    body = PIPE % ("10 kW", "delay = 135 min; initial = [8, 2, 4, 0] kW")
    assert executed(hub_of(body, time="4 steps of 1 h"), "l.arriving", 4) == approx([8, 2, 1 + 7.5, 10])


def test_a_ring_of_uneven_steps_hands_on_the_lengths_of_its_last():
    # The two hours before the start are the last step, and the second cycle sees the later of them.
    body = "source s: power { flow = [1, 2, 7] kW }\nsink dump: power {}\n"
    body += "sink echo: power { flow = previous(s.flow, by = 3 h) }"
    hub = hub_of(body, time="steps [1, 1, 3] h")
    assert executed(hub, "echo.flow", 2) == approx([7, 7])


@pytest.mark.parametrize(
    ("expression", "whole"),
    [
        ("total(peak(flow, per = 3 h), per = 6 h) / 1 h", 3 * 1 + 3 * 2),
        ("mean(peak(flow, per = 3 h), per = 6 h)", (1 + 2) / 2),
        ("count(peak(flow, per = 3 h), per = 6 h)", 1 + 2),
        ("peak(total(flow, per = 3 h), per = 6 h) / 1 h", 2 + 1 + 1),
    ],
)
def test_a_group_inside_a_group_counts_as_it_turns_out(expression, whole):
    """Each plan expects 9 kW after its first step, and that never comes."""
    body = f"""param now in kW = 1
      sink s: power {{ flow = where(elapsed == -peak(-elapsed), now, 9 kW * (hour < 5))
        var seen in kW; seen >= {expression}; cost += 1 EUR/kWh * seen }}"""
    hub = hub_of(body)
    for now in (1, 1, 2, 1, 1):
        hub = hub.update({"now": now}, state=hubdsl.solve(hub).state())
    assert hubdsl.solve(hub).series["s.seen"][0] == approx(whole)


HIRED = "source s: power { var hired in kW { per = 4 h }; flow <= hired; cost += 1 EUR/kW * hired }"


def test_a_var_by_group_is_decided_when_its_group_begins(solver):
    rolled = hubdsl.solve(hub_of(HIRED, price=3, need=[1, 2, 3, 4, 5]), solver=solver, roll=2, keep=1)
    assert rolled.series["s.hired"] == approx([2, 2, 2, 2, 5])
    hub = hub_of(HIRED, price=3, need="(hour + 1) * 1 kW")
    assert executed(hub, "s.hired", 5, solver) == approx([2, 2, 2, 2, 6])


def test_windows_are_joined_where_a_var_by_group_was_set_too_low(solver):
    hub = hub_of(HIRED + "\nconstraint off: grid.flow = 0 kW", need=[1, 2, 3, 4])
    result = hubdsl.solve(hub, solver=solver, roll=2, keep=1)
    assert result.series["s.hired"] == approx([4] * 4)
    assert "more foresight" in result.diagnostics[-1].hint


def test_a_var_that_follows_a_total_is_said_to_have_hindsight():
    body = "sink s: power { flow = 1 kW; var sum in kWh { per = 4 h }; sum >= total(flow, per = 4 h) }"
    hub = hub_of(body + "\ncost += 1 EUR/kWh * s.sum", price=[0] * 4)
    rolled = hubdsl.solve(hub, roll=1, keep=1)
    assert rolled.objective == approx(4) and "hindsight" in "".join(warned(rolled).values())
    assert "decided anew" in "".join(warned(hub.update(state=rolled.state())).values())


def test_what_begins_anew_in_each_cycle_is_warned_of():
    body = """effect co2 in kg
      source s: power { total(flow) <= 3 kWh; co2 += 1 kg/kWh * flow
        cost += 1 EUR/kW * peak(flow) + 1 EUR/kWh * max(total(flow) - 1 kWh, 0) + 2 EUR/kWh * total(flow)
        cost += 0 EUR/kW * peak(2 * flow) + 1 EUR/kW * peak(flow, per = day) }
      cost += 1 EUR/kg * co2
      storage b: power { capacity = 1 kWh; cycles = 2; final >= 0.5 kWh }
      constraint cap: co2 <= 5 kg
      constraint even: total(abs(s.flow - mean(s.flow, per = 3 h)), per = day) <= 9 kWh"""
    hub = hub_of(body)
    assert not warned(hub.update(state={}))
    assert set(warned(hub.update(state=hubdsl.solve(hub).state()))) == {
        "total(flow) <= 3 kWh",
        "1 EUR/kW * peak(flow)",
        "1 EUR/kWh * max(total(flow) - 1 kWh, 0)",
        "cycles = 2",
        "mean(s.flow, per = 3 h)",
        "co2 <= 5 kg",
    }


@pytest.mark.parametrize(("level", "taken"), [(10.2, 10), (1.9, 2)])
def test_a_measured_level_is_moved_into_a_held_size(level, taken):
    body = "storage s: power { size capacity in kWh; level >= 20% * capacity; charge = 0 kW }"
    result = hubdsl.solve(hub_of(body, {"s.capacity": 10}).update(state={"s.level": level}))
    assert result.series["s.level"][0] + result.series["s.discharge"][0] == approx(taken)
    assert "".join(warned(result).values()).endswith(f"starts from {taken} kWh")


def test_rolled_cvar_is_that_of_the_whole_schedule(solver):
    # The worse scenario pays 3 at the grid, so it pays to buy ahead at 2.5, though not on average.
    body = """source ahead: power { flow = expected(flow); cost += 2.5 EUR/kWh * flow }
      scenario low { price = 1 EUR/kWh }; scenario high {}
      minimize cvar(cost, 50%)"""
    result = hubdsl.solve(hub_of(body, price=3, need=[1, 2, 3, 4]), solver=solver, roll=2, keep=1)
    assert result.objective == approx(25)
    assert result.series["ahead.flow"] == approx([1, 2, 3, 4])

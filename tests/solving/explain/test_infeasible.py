"""The amounts are worked out by hand from the hubs in hubs.py."""

import threading

import pytest

import hubdsl
from hubdsl.solvers.outcome import Control
from hubdsl.solving.explain import explain_infeasible
from tests.solving.explain.hubs import GAS, GRID, INFEASIBLE, failure, model, site, underlined

LIMIT, POWER, ENGINE = "flow <= 10 kW", "power", "5 kW <= flow <= 10 kW"
# Words of the first message, and all that it underlines but for loads.
EXPECTED = {
    "shortage": ("`power` is short by 2 kW in step 2, 2 kWh in all", {LIMIT}),
    "dated": ("5 kWh over 4 steps, in step 2 (2025-03-01 00:30) to step 4 (2025-03-01 01:30)", {LIMIT}),
    "surplus": ("`power` has nowhere to go: a surplus of 5 kW in step 2", {POWER, "flow = [3, 8, 3] kW"}),
    "upstream": ("`heat` is short by 6 kW in step 2", {LIMIT, "heat = 3 * power"}),
    "units": ("`steam` is short by 0.25 MW in step 2", {"flow <= 2 m3/h", "steam = 500 kWh/m3 * water"}),
    "store runs empty": ("short by 1 kW in step 3", {LIMIT, "initial = 5 kWh"}),
    "store too small": ("short by 1 kW in step 2", {LIMIT, "capacity = 3 kWh"}),
    "no refill": ("short by 2 kW in step 2", {LIMIT, "storage battery"}),
    "final": ("the most that `final` can be is 7 kWh", {LIMIT, "initial = 1 kWh", "final >= 10 kWh"}),
    "cap": (
        "`climate` is missed by 5 kg: the least that `co2` can be is 15 kg",
        {"co2 <= 10 kg", "heat = 80% * gas", "0.2 kg/kWh * flow"},
    ),
    "inside": ("in `grid` contradict each other in step 1 to step 3", {"flow >= 5 kW", "flow <= 3 kW"}),
    "minimum load": ("short by 1 kW in step 2", {POWER, ENGINE, "commit"}),
    "min_up": ("short by 8 kW in step 2", {POWER, ENGINE, "min_up = 3 h"}),
    "starts": ("the least that `count(start)` can be is 2", {POWER, ENGINE, "count(start) <= 1"}),
    "ramp": ("short by 4 kW in step 3", {POWER, "ramp flow <= 2 kW/h"}),
    "shift": ("short by 2 kW in step 1", {LIMIT, "delay = 1 h"}),
    "exclusive": ("short by 2 kW in step 2", {LIMIT, "flow <= 4 kW", "exclusive grid.flow, engine.flow"}),
    "one way": ("a surplus of 1 kW in step 3", {POWER, "flow = 5 kW", "storage battery", "capacity = 1 kWh"}),
    "size": ("short by 2 kW in step 2", {"rating <= 20 kW", "flow <= [1, 0.5, 1] * rating"}),
    "modules": (
        "short by 4 kW in step 2",
        {"size rating in kW { module = 8 kW }", "rating <= 15 kW", "flow <= rating"},
    ),
    "square": ("short by 2 kW in step 2", {"flow^2 <= 100 kW^2"}),
    "curve": ("`heat` is short by 2 kW in step 2", {"heat = curve(gas, [0, 10, 20] kW, [0, 9, 16] kW)"}),
    "link": ("`south.el` is short by 3 kW in step 2", {LIMIT}),
    "scenario": ("short in scenario `cold` by 2 kW in step 2", {LIMIT}),
    "period": ("short in period `late` by 2 kW in step 2", {LIMIT}),
    "by-product": ("`heat` is short by 5 kW in step 2", {POWER, "power = 40% * gas", "heat = 50% * gas"}),
    "no demand": ("`power` is short by 2 kW in step 2", {LIMIT, "flow >= [0, 12, 0] kW"}),
    "negative": ("a declaration in `odd` cannot hold", {"grid.flow <= -1 kW"}),
}
LONG = "210 steps of 1 h"


def but_loads(diagnostic):
    texts = {text for text in underlined(diagnostic) if not text.startswith("load")}
    return {"commit" if text.startswith("commit") else text for text in texts}


@pytest.mark.parametrize("name", EXPECTED)
def test_amount_and_conflict(name):
    words, declarations = EXPECTED[name]
    first = failure(INFEASIBLE[name]).diagnostics[0]
    assert first.message.startswith("the hub is infeasible: ")
    assert words in first.message
    assert but_loads(first) == declarations
    assert first.hint


@pytest.mark.parametrize("name", ["shortage", "cap", "min_up", "one way", "several"])
def test_both_solvers_tell_the_same(name):
    assert str(failure(INFEASIBLE[name], "cbc")) == str(failure(INFEASIBLE[name], "highs"))


def test_caps_that_conflict_only_together_are_both_named():
    assert {"co2 <= 2 kg", "cost <= 40 EUR"} <= underlined(failure(INFEASIBLE["two caps"]).diagnostics[0])


def test_the_other_side_of_a_conflict_is_told():
    assert "`heat` is short by 20 kW" in failure(INFEASIBLE["cap"]).diagnostics[1].message
    surplus = "`power` has nowhere to go: a surplus of 4 kW in step 2"
    assert surplus in failure(INFEASIBLE["by-product"]).diagnostics[1].message


def test_independent_problems_each_get_a_message():
    first, second, third = (d.message for d in failure(INFEASIBLE["several"]).diagnostics)
    assert "`main` contradict" in first
    assert "`heat` has nowhere to go: a surplus of 7 kW in step 3" in second
    assert "`power` is short by 2 kW in step 2" in third


@pytest.mark.parametrize("name", ["surplus", "min_up", "by-product"])
def test_the_proposed_sink_cures(name):
    line = failure(INFEASIBLE[name]).diagnostics[0].hint.split("`")[1]
    assert hubdsl.solve(hubdsl.loads(f"{INFEASIBLE[name]}{line}\n")).status == "optimal"


def test_uneven_steps_count_by_their_length():
    text = model(GRID + site([12, 3, 14]), "steps [30 min, 1 h, 2 h]")
    assert "2 kW in step 1 and 4 kW in step 3, 9 kWh in all" in str(failure(text))


def test_integers_in_a_long_horizon():
    engine = "source engine: power { 5 kW <= flow <= 10 kW; commit {} }\n"
    demand = "demand site: power { load = where(elapsed == 190 h, 2 kW, 6 kW) }"
    first = failure(model(engine + demand, LONG)).diagnostics[0]
    assert "short by at least 2 kW in step 191" in first.message
    assert but_loads(first) == {POWER, ENGINE, "commit"}


def test_integers_and_a_cap_in_a_long_horizon():
    engine = "source engine: power { 5 kW <= flow <= 100 kW; commit {}; count(start) <= 2 }\n"
    demand = "demand site: power { load = where(hour == 12, 6 kW, 0 kW) }"
    assert "the least that `count(start)` can be is 9" in str(failure(model(engine + demand, LONG)))


def test_a_cap_in_a_long_horizon():
    text = str(failure(model(GAS + site(10, "gas") + "constraint climate: 120 kg >= co2", LONG)))
    assert "the least that `co2` can be is 420 kg" in text
    assert "`gas` is short by 1500 kWh" in text


def test_many_components_give_few_labels():
    sources = "".join(f"source s{n}: power {{ flow <= 1 kW }}\n" for n in range(60))
    first, more = failure(model(sources + site([3, 62, 3]))).diagnostics
    assert "short by 2 kW in step 2" in first.message
    assert len(first.labels) <= 8
    assert "more declarations take part" in more.message


def test_without_time_the_bare_fact_remains():
    hub, interrupt = hubdsl.loads(INFEASIBLE["shortage"]), threading.Event()
    fact, reason = explain_infeasible(hub, Control(deadline=0.0))
    assert "infeasible" in fact.message
    assert "time limit" in reason.message
    fact, reason = explain_infeasible(hub, Control(interrupt=interrupt, progress=lambda _: interrupt.set()))
    assert "infeasible" in fact.message
    assert "interruption" in reason.message


@pytest.mark.parametrize("initial", ["0 kW", "5 kW"])
def test_a_delay_is_named(initial):
    pipe = f"carrier far in kW\nlink pipe: power -> far {{ delay = 1 h; initial = {initial} }}\n"
    first = failure(model(GRID + pipe + site(2, "far"))).diagnostics[0]
    assert "in step 1" in first.message and "delay = 1 h" in underlined(first)

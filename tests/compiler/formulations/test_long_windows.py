"""Long delays and minimum times, which are written with running sums."""

import random

import numpy as np
import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.formulations import commitment, shifting
from tests.compiler.formulations.test_shifting import cheapest_moves
from tests.support import model, seeds, solved

UNIT = "source unit: power {{ 2 kW <= flow <= 5 kW; cost += 4 EUR/kWh * flow; commit {{ {} }} }}\n"
SPILL = "sink spill: power {}\n"


@pytest.fixture
def always_running(monkeypatch):
    monkeypatch.setattr(commitment, "_SPELT_OUT", 0)
    monkeypatch.setattr(shifting, "_SPELT_OUT", 0)


@pytest.mark.parametrize(
    ("body", "time"),
    [
        *(
            (f"demand d: power {{ load = 1 kW; shift {{ delay = {d} }} }}", "8760 steps of 1 h")
            for d in ("7 d", "30 d", "1 a")
        ),
        (UNIT.format("min_up = 1 d; min_down = 1 d"), "10080 steps of 1 min"),
    ],
)
def test_a_long_window_takes_a_few_terms_a_step(body, time):
    problem = compile_hub(hubdsl.loads(model(body, time=time))).problem
    assert len(problem.entry_value) < 30 * len(problem.hours)


def test_a_short_window_gets_no_columns():
    def columns(setting):
        return compile_hub(
            hubdsl.loads(model(UNIT.format(setting), time="400 steps of 15 min"))
        ).problem.columns

    assert columns("min_up = 1 d") == columns("")


@pytest.mark.parametrize("seed", seeds(8))
def test_a_delay_agrees_with_explicit_moves(solver, always_running, seed):
    draw = random.Random(seed)
    hours = [draw.choice([0.5, 1, 1, 2]) for _ in range(14)]
    price, load = ([draw.randint(0, 9) for _ in hours] for _ in range(2))
    delay = [0, 1, 2, 3.5, 5, 8, 13, 99][seed % 8]
    body = f"demand flexible: power {{ load = {load} kW; shift {{ delay = {delay} h; up <= 4 kW }} }}"
    result = solved(solver, body, price=price, time=f"steps {hours} h")
    assert result.objective == approx(cheapest_moves(hours, price, load, delay, 4))


def cheapest_runs(price, up, down):
    """Dynamic programming over the state and how long it has lasted, for a need of 3 kW."""
    best = {(False, down): 0.0}
    for now in price:
        after = {}
        for (was_on, lasted), cost in best.items():
            for is_on in {was_on, was_on ^ (lasted >= (up if was_on else down))}:
                state = is_on, min(lasted + 1, max(up, down)) if is_on == was_on else 1
                step = min(12, 8 + now) if is_on else 3 * now
                after[state] = min(after.get(state, np.inf), cost + step)
        best = after
    return min(best.values())


@pytest.mark.parametrize("seed", seeds(5))
def test_minimum_times_agree_with_dynamic_programming(solver, always_running, seed):
    draw = random.Random(seed)
    price, up, down = [draw.randint(0, 9) for _ in range(20)], draw.randint(2, 7), draw.randint(2, 7)
    body = UNIT.format(f"min_up = {up} h; min_down = {down} h")
    assert solved(solver, body, price=price, need=3).objective == approx(cheapest_runs(price, up, down))


def test_in_scenarios_and_time_windows(solver, always_running):
    price = np.random.default_rng(1).integers(0, 10, 120).tolist()
    body = UNIT.format("min_up = 5 h; min_down = 3 h") + "scenario a {}\nscenario b { price = 1 }"
    hub = hubdsl.loads(model(body, price=price, need=3))
    result = hubdsl.solve(hub, solver=solver, gap=1e-6, windows=True)
    assert result.objective == approx((cheapest_runs(price, 5, 3) + 3 * 120) / 2)


def test_rolling_carries_a_run_over_its_seams(solver, always_running):
    hub = hubdsl.loads(model(UNIT.format("min_up = 5 h"), price=[1, 9, 1, 1, 1, 1, 1, 1], need=3))
    result = hubdsl.solve(hub, solver=solver, roll="2 h", keep="1 h")
    assert list(result.series["unit.on"]) == [0, 1, 1, 1, 1, 1, 0, 0]


def test_rolling_keeps_a_delay(solver, always_running):
    body = "demand d: power { load = [1, 0, 0, 0, 0, 0] kW; shift { delay = 2 h } }"
    hub = hubdsl.loads(model(body, price=[9, 8, 7, 1, 1, 1]))
    assert hubdsl.solve(hub, solver=solver, roll="4 h", keep="1 h").objective == approx(7)


@pytest.mark.parametrize(
    ("body", "need", "words"),
    [
        (UNIT.format("min_up = 11 h"), [3] + [0] * 13, "stays on for this long"),
        (
            "source late: power { flow <= where(elapsed >= 12 h, 9 kW, 0 kW) }\n"
            "demand d: power { load = where(elapsed < 1 h, 1 kW, 0 kW); shift { delay = 11 h } }",
            [0] * 14,
            "cannot move its load farther",
        ),
    ],
)
def test_a_conflict_names_the_long_window(solver, always_running, body, need, words):
    with pytest.raises(hubdsl.HubError, match=words):
        solved(solver, body + "\nconstraint island: grid.flow <= 0 kW", need=need)

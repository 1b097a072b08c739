"""A heat pump of one speed fills a tank, so no stretch can meet given levels at both its ends."""

import numpy as np
import pytest

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.solvers.decomposition import method, solve_in_windows
from hubdsl.solvers.decomposition.milp.forward_pass import ForwardPass
from hubdsl.solvers.outcome import Control
from tests.solvers.decomposition.random_programs import assert_solves

STEPS, CAPACITY, INITIAL = 96, 20, 10


def series(seed):
    rng = np.random.default_rng(seed)
    return rng.integers(10, 40, STEPS), rng.uniform(7, 8, STEPS).round(2), rng.integers(2, 6, STEPS)


def least_cost(prices, outputs, loads):
    """By dynamic programming over the level, in hundredths of a kWh."""
    costs = {100 * INITIAL: 0}
    for price, output, load in zip(prices, outputs, loads, strict=True):
        reached = {}
        for level, cost in costs.items():
            for on in (0, 1):
                after = level + round(100 * (on * output - load))
                if 0 <= after <= 100 * CAPACITY:
                    reached[after] = min(reached.get(after, np.inf), cost + on * price)
        costs = reached
    return min(costs.values())


@pytest.fixture
def in_windows_alone(monkeypatch):
    def solve(seed, tank, needed):
        prices, outputs, loads = (values.tolist() for values in series(seed))
        hub = hubdsl.loads(f"""
time {STEPS} steps of 1 h
carrier heat in kW
effect cost in EUR
source pump: heat {{ flow = {outputs} kW; commit {{}}; cost += {prices} EUR/h * on }}
storage tank: heat {{ capacity = {CAPACITY} kWh; {tank} }}
demand rooms: heat {{ load = {loads} kW }}
minimize cost
""")
        calls, step = [], getattr(ForwardPass, needed)
        monkeypatch.setattr(ForwardPass, needed, lambda *arguments: calls.append(1) or step(*arguments))
        monkeypatch.setattr(method, "finish_whole", lambda *arguments: None)
        problem = compile_hub(hub).problem
        found = solve_in_windows(problem, Control(gap=0.1), window=8)
        assert calls
        assert_solves(problem, found)
        return found

    return solve


def test_a_schedule_is_found_near_the_optimum(in_windows_alone):
    found, optimum = in_windows_alone(0, f"initial = {INITIAL} kWh", "draft"), least_cost(*series(0))
    assert found.bound - 1e-6 <= optimum <= found.objective + 1e-6
    assert found.objective <= 1.1 * optimum


def test_the_ring_of_a_cyclic_tank_is_closed(in_windows_alone):
    assert in_windows_alone(1, "loss = 1 %/h", "with_rings_closed").status == "optimal"

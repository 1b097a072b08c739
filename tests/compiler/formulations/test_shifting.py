import random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import hubdsl
from hubdsl.compiler.build import compile_hub
from tests.support import model, seeds, solved


def test_each_period_balances_on_its_own(solver):
    body = "demand flexible: power { load = 1 kW; shift { period = 2 h } }"
    result = solved(solver, body, price=[3, 2, 9, 8, 1])
    assert result.series["flexible.flow"] == approx([0, 2, 0, 2, 1])


def test_energy_is_kept_over_uneven_steps(solver):
    body = "demand flexible: power { load = 2 kW; shift { period = 4 h } }"
    assert solved(solver, body, price=[1, 5], time="steps [1 h, 3 h]").series["flexible.flow"] == approx(
        [8, 0]
    )


def test_shifting_and_shedding_together_take_no_more_than_the_load(solver):
    body = """demand flexible: power {
      load = [4, 0] kW; shift { period = 2 h; up <= 1 kW }; shed {}; cost += 3 EUR/kWh * unmet }
      sink export: power { flow <= 5 kW; cost -= [8, 0] EUR/kWh * flow }"""
    assert solved(solver, body, price=[9, 1]).objective == approx(1 + 3 * 3)


def cheapest_moves(hours, price, load, delay, most_up):
    """One variable for each pair of steps within reach."""
    starts, steps = np.cumsum(hours) - hours, range(len(hours))
    moves = [(a, b) for a in steps for b in steps if abs(starts[a] - starts[b]) <= delay]
    leaving = [[a == t for a, _ in moves] for t in steps]
    arriving = [[b == t != a for a, b in moves] for t in steps]
    costs = [price[b] for _, b in moves]
    return linprog(costs, arriving, np.multiply(hours, most_up), leaving, np.multiply(load, hours)).fun


@pytest.mark.parametrize("seed", seeds(15))
def test_delay_agrees_with_explicit_moves(solver, seed):
    draw = random.Random(seed)
    hours = [draw.choice([0.5, 1, 1, 2]) for _ in range(9)]
    price, load = ([draw.randint(0, 9) for _ in hours] for _ in range(2))
    delay, most_up = draw.choice([0, 1, 2, 3.5]), draw.randint(1, 6)
    body = f"demand flexible: power {{ load = {load} kW; shift {{ delay = {delay} h; up <= {most_up} kW }} }}"
    result = solved(solver, body, price=price, time=f"steps {hours} h")
    assert result.objective == approx(cheapest_moves(hours, price, load, delay, most_up))


def test_the_delay_form_grows_with_steps_times_delay():
    def entries(steps):
        body = "demand flexible: power { load = 1 kW; shift { delay = 4 h } }"
        return len(compile_hub(hubdsl.loads(model(body, time=f"{steps} steps of 1 h"))).problem.entry_value)

    assert entries(2000) < 10.2 * entries(200)

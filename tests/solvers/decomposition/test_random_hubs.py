"""Small random hubs, from text to audited result, with tiny windows forced."""

import numpy as np
import pytest

import hubdsl
from hubdsl.solvers import decomposition


def random_hub(seed):
    rng = np.random.default_rng(seed)
    steps = 12

    def series(low, high):
        return str(rng.uniform(low, high, steps).round(1).tolist())

    def maybe(text, otherwise=""):
        return text if rng.random() < 0.4 else otherwise

    rule = rng.choice(["period = 3 h", "delay = 2 h"])
    shift = f"shift {{ {rule}; up <= 30% * load; down <= 30% * load }}"
    return f"""
time {steps} steps of 1 h
carrier power, gas, heat in kW
effect cost in EUR
effect co2 in kg
param price in ct/kWh = {series(-10, 40)}
param power_load in kW = {series(20, 100)}
param heat_load in kW = {series(10, 90)}
source grid: power {{
  flow <= 300 kW; cost += price * flow; co2 += 400 g/kWh * flow
  {maybe("cost += 0.3 EUR/kW * peak(flow)")}
}}
source main: gas {{ cost += 6 ct/kWh * flow; co2 += 200 g/kWh * flow }}
converter boiler: gas -> heat {{ heat = 90% * gas; heat <= 200 kW }}
converter chp: gas -> power, heat {{
  power = 38% * gas; heat = 47% * gas; {rng.integers(80, 140)} kW <= gas <= 200 kW
  commit {{ min_up = {rng.integers(1, 4)} h; min_down = {rng.integers(1, 3)} h }}
  cost += {rng.integers(0, 5)} EUR * start
}}
storage battery: power {{
  capacity = 40 kWh; charge <= 30 kW; discharge <= 30 kW; charge_efficiency = 85%
  {maybe("initial = 20 kWh")}
}}
storage tank: heat {{
  {maybe("size capacity in kWh; capacity <= 300 kWh; cost += 2 ct/kWh * capacity", "capacity = 60 kWh")}
  loss = 2 %/h
}}
demand homes: power {{ load = power_load; {maybe(shift)} }}
demand rooms: heat {{ load = heat_load }}
{maybe("constraint cap: co2 <= 345 g/kWh * total(power_load + heat_load)")}
minimize cost
"""


@pytest.mark.parametrize("seed", range(6))
def test_bound_and_objective_enclose_the_optimum(seed, monkeypatch):
    hub = hubdsl.loads(random_hub(seed))
    optimum = hubdsl.solve(hub, solver="cbc", gap=0).objective
    taken, solve = [], decomposition.solve_in_windows

    def forced(*arguments):
        taken.append(solve(*arguments, window=3))
        return taken[-1]

    monkeypatch.setattr(decomposition, "solve_in_windows", forced)
    monkeypatch.setattr(decomposition, "worthwhile", lambda problem: True)
    result = hubdsl.solve(hub, solver="highs", gap=0.02)
    assert taken[0].method == "windows"
    assert result.bound - 1e-5 <= optimum <= result.objective + 1e-5
    assert result.objective - result.bound <= 0.02 * abs(result.objective) + 1e-5

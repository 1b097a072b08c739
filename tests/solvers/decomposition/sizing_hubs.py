"""A small hub with sizes and a demand charge, for tests that force tiny weeks."""

import numpy as np


def sizing_hub(seed, more="", goals="cost", steps=18):
    rng = np.random.default_rng(seed)

    def series(low, high):
        return rng.uniform(low, high, steps).round(2).tolist()

    return f"""
time {steps} steps of 1 h
carrier power in kW
effect cost in EUR
effect co2 in kg
param levy = 10 ct/kWh
param pv_price in EUR/kW = 0.9
source grid: power {{
  cost += ({series(5, 30)} ct/kWh + levy) * flow + 0.4 EUR/kW * peak(flow); co2 += 400 g/kWh * flow
}}
source pv: power {{
  size rating in kW; rating <= 300 kW; flow <= {series(0, 1)} * rating; cost += pv_price * rating
}}
storage battery: power {{
  size capacity in kWh; capacity <= 400 kWh; charge <= capacity / 2 h; discharge <= capacity / 2 h
  charge_efficiency = 90%; simultaneous = true; cost += 0.25 EUR/kWh * capacity
}}
demand homes: power {{ load = {series(20, 100)} kW }}
{more}
minimize {goals}
"""

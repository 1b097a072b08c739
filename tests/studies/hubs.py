"""Small hubs whose fronts and optima are known by hand."""

import itertools

import numpy as np

import hubdsl


def sources(rates, goal="minimize f0, f1", need=1.0, limit=None, whole=False, more=""):
    """One hour, one demand, and a source for each row of `rates`: what a kWh adds to each effect."""
    lines = ["time 1 steps of 1 h", "carrier power in kW", f"param need in kW = {need}"]
    lines += [f"effect f{j} in kg" for j in range(len(rates[0]))]
    for i, row in enumerate(rates):
        body = [f"f{j} += ({float(rate)!r} kg/kWh) * flow" for j, rate in enumerate(row)]
        body += ["flow = 1 kW", "commit {}"] if whole else [f"flow <= {limit} kW"] if limit else []
        lines.append(f"source s{i}: power {{ {'; '.join(body)} }}")
    return "\n".join([*lines, "demand site: power { load = need }", more, goal, ""])


def hub_of(*arguments, **more):
    return hubdsl.loads(sources(*arguments, **more))


def efficient_choices(rates, taken):
    """By enumeration: the sums of so many rows that no other sum dominates."""
    sums = np.unique([np.sum(rows, axis=0) for rows in itertools.combinations(rates, taken)], axis=0)
    return np.array([row for row in sums if (sums <= row).all(axis=1).sum() == 1])


# At most 2 kW are cheap, so the cost is 2·(min(need, 2) + 3·max(need − 2, 0))·price, up to 5 kW.
TWO_TIERS = """time 2 steps of 1 h
carrier power in kW
effect cost in EUR
effect co2 in kg
param price in EUR/kWh = 1
param need in kW = 1
source cheap: power { flow <= 2 kW; cost += price * flow; co2 += 2 kg/kWh * flow }
source dear: power { flow <= 3 kW; cost += 3 * price * flow }
demand site: power { load = need }
minimize cost, co2
"""


def two_tier_cost(need, price=1):
    return 2 * price * (min(need, 2) + 3 * max(need - 2, 0))

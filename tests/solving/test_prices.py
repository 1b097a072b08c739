"""A marginal price lies between what a little less and a little more demand do to the optimum."""

import functools
import random

import numpy as np
import pytest

import hubdsl
from tests.support import model, seeds

STEPS, NUDGE = 3, 1e-3


@functools.cache
def hub_and_optima(seed):
    """A hub, and its optima with a little less and a little more demand in one step."""
    draw = random.Random(seed)

    def series(low, high):
        return [round(draw.uniform(low, high), 2) for _ in range(STEPS)]

    # The solver derives limits for each of these, and a derived limit must not take the price.
    parts = [
        f"sink e: power {{ cost -= {series(0, 6)} EUR/kWh * flow }}; exclusive grid.flow, e.flow",
        f"source u: power {{ 1.3 kW <= flow <= 1e8 kW; commit {{}}; cost += {series(6, 7)} EUR/kWh * flow }}",
        "storage s: power { capacity = 3.3 kWh; charge_efficiency = 83% }",
        "source p: power { size r in kW; flow <= r; cost += 3 EUR * built(r) + 19 EUR/kW * r }",
        f"source pv: power {{ flow <= {series(0, 8)} kW }}",
    ]
    need = np.array(series(2, 9))
    body = "\n".join(part for part in parts if draw.random() < 0.6)
    hub = hubdsl.loads(model(body, price=series(-1, 12), need=need.tolist()))
    needs = {nudge: need + nudge * np.eye(STEPS)[seed % STEPS] for nudge in (-NUDGE, NUDGE)}
    return hub, {
        nudge: hubdsl.solve(hub.update({"need": x}), gap=1e-9).objective for nudge, x in needs.items()
    }


@pytest.mark.parametrize("seed", seeds(12))
def test_prices_are_slopes_of_the_optimum(solver, seed):
    hub, optima = hub_and_optima(seed)
    result = hubdsl.solve(hub, solver=solver, gap=1e-9)
    slopes = [(optimum - result.objective) / nudge for nudge, optimum in optima.items()]
    assert min(slopes) - 1e-3 <= result.prices["power"][seed % STEPS] <= max(slopes) + 1e-3

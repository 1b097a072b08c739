"""Random hubs, from text to audited result, with tiny weeks forced: bound <= true optimum <= objective."""

import pytest

import hubdsl
from tests.random_hubs import NETWORK, random_hub
from tests.solvers.decomposition.sizing_hubs import sizing_hub
from tests.support import seeds

LONGER = NETWORK._replace(
    steps=(6, 9),
    carriers=(2,),
    kinds=("energy",),
    count=(2, 3),
    without=NETWORK.without - {"peak", "sized rating", "scenarios", "periods"},
)
EXTRAS = {
    "cap": "constraint cap: co2 <= 40 kg",
    "modules and a fixed cost": """source wind: power {
        size rating in kW { module = 15 kW }; flow <= 40% * rating
        cost += 9 EUR * built(rating) + 0.5 EUR/kW * rating
    }""",
    "a high minimum load": """source engine: power {
        size rating in kW; rating <= 80 kW; 80% * rating <= flow <= rating; commit { min_up = 2 h }
        cost += 9 ct/kWh * flow + 0.3 EUR/kW * rating + 1 EUR * start
    }""",
    "a seasonal store": """storage cavern: power {
        size capacity in kWh; charge <= 9 kW; cost += 1 ct/kWh * capacity
    }""",
    "scenarios": "scenario cheap {}\nscenario dear { levy = 30 ct/kWh }",
    "risk": "scenario cheap {}\nscenario dear { levy = 30 ct/kWh }\nconstraint risk: cvar(co2, 50%) <= 40 kg",
}


def assert_encloses(hub, gap, outcomes):
    optimum, reports = hubdsl.solve(hub, solver="cbc", gap=0).objective, []
    result = hubdsl.solve(hub, solver="highs", gap=gap, progress=reports.append, workers=1)
    rounding = 1e-6 * (1 + abs(optimum))
    assert any(outcome and outcome.method == "windows" for outcome in outcomes)
    assert result.objective - result.bound <= gap * abs(result.objective) + rounding
    for state in (*reports, result):
        assert state.bound is None or state.bound <= optimum + rounding
        assert state.objective is None or state.objective >= optimum - rounding


@pytest.mark.parametrize("seed", seeds(8))
def test_any_hub(seed, tiny_weeks):
    assert_encloses(hubdsl.loads(random_hub(seed, LONGER)), (1e-6, 0.02)[seed % 2], tiny_weeks)


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("gap", [1e-6, 0.02])
@pytest.mark.parametrize("extra", EXTRAS)
def test_hubs_with_sizes(extra, gap, seed, tiny_weeks):
    assert_encloses(hubdsl.loads(sizing_hub(seed, EXTRAS[extra], steps=12)), gap, tiny_weeks)

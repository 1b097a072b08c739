import pytest
from pytest import approx

import hubdsl
from tests.random_hubs.plans import reference_plan
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds(24))
def test_a_random_plan_costs_what_its_reference_program_does(seed):
    text, program, objective = reference_plan(seed)
    hub = hubdsl.loads(text)
    try:
        cost = hubdsl.solve(hub, solver=("highs", "cbc")[seed % 2], gap=1e-7).objective
    except hubdsl.InfeasibleError:
        cost = None
    least = program.least(objective)
    assert cost == (None if least is None else approx(least, rel=1e-5, abs=1e-3))

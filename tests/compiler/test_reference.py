import pytest
from pytest import approx

import hubdsl
from tests.random_hubs import EVERYTHING, draw_hub
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds(24))
def test_a_random_hub_costs_what_its_reference_program_does(seed):
    text, program, objective = draw_hub(seed, EVERYTHING)
    try:
        cost = hubdsl.solve(hubdsl.loads(text), solver=("highs", "cbc")[seed % 2], gap=1e-7).objective
    except hubdsl.InfeasibleError:
        cost = None
    least = program.least(objective)
    assert cost == (None if least is None else approx(least, rel=1e-5, abs=1e-5))

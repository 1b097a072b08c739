import pytest
from pytest import approx

import hubdsl
from tests.random_hubs import draw_hub
from tests.random_hubs.decisions import DECISIONS
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds(16))
def test_units_delays_and_vars_cost_what_their_reference_does(seed, request):
    if seed % 6 == 0:
        request.getfixturevalue("tiny_weeks")
    text, program, objective = draw_hub(seed, DECISIONS)
    try:
        cost = hubdsl.solve(hubdsl.loads(text), solver=("highs", "cbc")[seed % 2], gap=1e-7).objective
    except hubdsl.InfeasibleError:
        cost = None
    least = program.least(objective)
    assert cost == (None if least is None else approx(least, rel=1e-5, abs=1e-5))

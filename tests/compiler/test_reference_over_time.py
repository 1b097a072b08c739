import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.formulations import moving, previous
from tests.random_hubs import draw_hub
from tests.random_hubs.over_time import OVER_TIME
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds(20))
def test_groups_windows_and_earlier_values_cost_what_their_reference_does(seed, monkeypatch, request):
    if seed % 4 < 2:  # the formulations for long windows
        monkeypatch.setattr(moving, "_FEW_SLOTS", 0)
        monkeypatch.setattr(previous, "_MOST_TERMS", 0)
    if seed % 6 == 0:
        request.getfixturevalue("tiny_weeks")
    text, program, objective = draw_hub(seed, OVER_TIME)
    try:
        cost = hubdsl.solve(hubdsl.loads(text), solver=("highs", "cbc")[seed % 2], gap=1e-7).objective
    except hubdsl.InfeasibleError:
        cost = None
    least = program.least(objective)
    assert cost == (None if least is None else approx(least, rel=1e-5, abs=1e-5))

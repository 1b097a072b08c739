"""With tiny windows forced, bound <= true optimum <= objective, whatever links the steps."""

import pytest

from hubdsl.solvers.decomposition import method, solve_in_windows
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.outcome import Control
from tests.solvers.decomposition.random_programs import assert_solves, random_program, true_optimum

ROUNDING = 1e-5


def check(problem, gap, window):
    """Every figure that the method ever reports must enclose the true optimum."""
    optimum, reports = true_optimum(problem), []
    found = solve_in_windows(problem, Control(gap=gap, progress=reports.append), window=window)
    if optimum is None:
        assert found is None or found.status == "infeasible"
        return
    assert (found.status, found.method) == ("optimal", "windows")
    assert_solves(problem, found)
    assert found.objective - found.bound <= gap * abs(found.objective) + ROUNDING
    for state in (*reports, found):
        assert state.bound is None or state.bound <= optimum + ROUNDING
        assert state.objective is None or state.objective >= optimum - ROUNDING


@pytest.mark.parametrize("seed", range(3, 17))
def test_random_features(seed):
    check(random_program(seed, steps=10), gap=(1e-6, 1e-2, 5e-2)[seed % 3], window=2 + seed % 2)


@pytest.mark.parametrize(
    "features",
    [
        "commit cyclic",
        "commit shift",
        "commit cap",
        "commit starts",
        "commit peak",
        "commit size",
        "commit scenarios",
        "commit exclusive",
        "build peak",
        "modules cyclic",
    ],
)
def test_windows_alone_give_a_schedule_and_a_bound_above_the_relaxation(features, monkeypatch):
    monkeypatch.setattr(method, "finish_whole", lambda *arguments: None)
    problem = random_program(3, set(features.split()), steps=16)
    optimum, relaxation = true_optimum(problem), true_optimum(relaxed(problem))
    assert relaxation < optimum - 100 * ROUNDING
    found = solve_in_windows(problem, Control(gap=0), window=4)
    assert_solves(problem, found)
    assert relaxation + ROUNDING < found.bound <= optimum + ROUNDING
    assert found.objective == pytest.approx(optimum, abs=0.1 * abs(optimum))

"""Long LPs: the optimum of the whole program, with duals that prove it."""

import attrs
import numpy as np
import pytest

from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition import solve_in_windows, worthwhile
from hubdsl.solvers.decomposition.basis import joined_basis
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import with_rows
from hubdsl.solvers.outcome import Control
from tests.solvers.decomposition.random_programs import (
    Sketch,
    assert_solves,
    earlier,
    matrix,
    random_program,
    true_optimum,
)


def dual_bound(problem, duals):
    """The least that cost·x can be by weak duality, worked out apart from any solver."""

    def least(weights, lower, upper):
        weights = np.where(np.abs(weights) < 1e-7, 0.0, weights)
        return weights[weights > 0] @ lower[weights > 0] + weights[weights < 0] @ upper[weights < 0]

    reduced_cost = problem.cost - matrix(problem).T @ duals
    rows = least(duals, problem.row_lower, problem.row_upper)
    return problem.offset + rows + least(reduced_cost, problem.col_lower, problem.col_upper)


def assert_optimal(problem, found):
    assert found.status == "optimal"
    assert_solves(problem, found)
    assert found.objective == pytest.approx(true_optimum(problem), abs=1e-5)
    assert dual_bound(problem, found.duals) == pytest.approx(found.objective, abs=1e-4)


@pytest.mark.parametrize(
    "features",
    ["cyclic", "shift", "cap cyclic", "peak", "size cyclic", "size peak cap", "size cap scenarios"],
)
def test_optimum_and_duals(features):
    problem = random_program(5, set(features.split()), steps=60)
    assert_optimal(problem, solve_in_windows(problem, Control(), window=7))


def test_many_seams_are_repaired_in_two_stages():
    problem = random_program(2, {"cyclic"}, steps=150)
    assert_optimal(problem, solve_in_windows(problem, Control(), window=3))


@pytest.mark.parametrize("features", ["cyclic", "size"])
@pytest.mark.parametrize("room", [1e-9, 2.0])
def test_second_objective_under_a_cap_on_the_first(features, room):
    first = random_program(4, {features}, steps=60)
    start = solve_in_windows(first, Control(), window=10).x
    paid = np.flatnonzero(first.cost)
    capped = with_rows(first, paid[None], first.cost[None, paid], first.cost @ start + room)
    second = attrs.evolve(capped, cost=np.random.default_rng(0).uniform(0, 1, first.columns))
    assert_optimal(second, solve_in_windows(second, Control(), start, window=10))


def test_the_joined_basis_leaves_only_the_seams_to_do():
    problem = random_program(1, {"cyclic"}, steps=400)
    cold, warm = highs.load(problem), highs.load(problem)
    cold.setOptionValue("presolve", "off")
    with SolverThreads(Control()) as workers:
        warm.setBasis(joined_basis(Timeline(problem, 10), problem, workers, 100).for_highs())
    for solver in (cold, warm):
        assert highs.run(solver, Control(), integer=False).status == "optimal"
    assert warm.getInfo().simplex_iteration_count < cold.getInfo().simplex_iteration_count / 10


def selling_from_a_store(supply):
    """A store without a capacity, filled at 1 and sold from at 3, neither rate limited."""
    sketch = Sketch(12)
    bought, sold, level = sketch.series(supply, 1.0), sketch.series(cost=-3.0), sketch.series()
    sketch.each_step([(level, 1), (earlier(level, 1), -1), (bought, -1), (sold, 1)], 0, 0)
    return sketch, sold


def test_windows_that_are_unbounded_when_cut_loose():
    found = solve_in_windows(selling_from_a_store(2.0)[0].problem(), Control(), window=3)
    assert found.objective == pytest.approx(12 * 2 * (1 - 3))


def test_an_unbounded_program_is_left_to_the_whole_solver():
    assert solve_in_windows(selling_from_a_store(np.inf)[0].problem(), Control(), window=3) is None


@pytest.mark.parametrize("steps", [slice(0, 1), slice(7, 8), slice(None)])
def test_infeasible_in_a_window_across_seams_and_in_a_linking_constraint(steps):
    sketch, sold = selling_from_a_store(2.0)
    sketch.row([(sold[steps], 1)], lower=25)  # 24 can be bought in all
    assert solve_in_windows(sketch.problem(), Control(), window=3).status == "infeasible"


def test_a_linking_variable_that_only_stands_for_a_linking_constraint():
    sketch, sold = selling_from_a_store(2.0)
    sketch.row([(sold, 1), (sketch.linking(cost=1.0), -1)], upper=5)
    # All 24 are sold at a gain of 2, and the 19 beyond the limit cost 1 each.
    assert solve_in_windows(sketch.problem(), Control(), window=3).objective == pytest.approx(-29)


def test_short_horizons_are_declined():
    day = random_program(0, {"commit"}, steps=24)
    assert not worthwhile(day)
    assert solve_in_windows(day, Control()) is None
    assert worthwhile(random_program(0, {"commit"}, steps=300))

"""Benders decomposition: true optima and prices, stops at a gap, kept cuts, and weeks on other hosts."""

from concurrent.futures import Future

import attrs
import numpy as np
import pytest

import hubdsl
from hubdsl.solvers.decomposition import solve_in_windows
from hubdsl.solvers.decomposition.benders import pools
from hubdsl.solvers.decomposition.benders.subproblem import WeekSolver
from hubdsl.solvers.edit import with_rows
from hubdsl.solvers.outcome import Control, Memory
from hubdsl.studies import sweeps
from tests.solvers.decomposition.random_programs import assert_solves, random_program, true_optimum
from tests.solvers.decomposition.sizing_hubs import sizing_hub
from tests.solvers.decomposition.test_lp import assert_optimal, dual_bound
from tests.support import seeds

LINKS = ("cyclic", "shift", "cap", "peak", "size", "scenarios")


def linked_program(seed):
    rng = np.random.default_rng(seed)
    features = {name for name in LINKS if rng.random() < 0.45} | {("cap", "peak", "size")[seed % 3]}
    return random_program(seed, features, steps=int(rng.integers(15, 30)))


@pytest.fixture
def solved_weeks(monkeypatch):
    """A list that grows by one for each week that is solved."""
    calls, evaluate = [], WeekSolver.evaluate
    monkeypatch.setattr(WeekSolver, "evaluate", lambda *arguments: calls.append(1) or evaluate(*arguments))
    return calls


@pytest.mark.parametrize("seed", seeds(9))
def test_without_a_gap_the_optimum_is_exact_and_its_duals_prove_it(seed):
    problem = linked_program(seed)
    found = solve_in_windows(problem, Control(), window=2 + seed % 5)
    assert_optimal(problem, found)
    assert not found.approximate_duals


@pytest.mark.parametrize("seed", seeds(6))
def test_at_a_gap_the_duals_prove_the_bound(seed):
    problem = linked_program(seed)
    found = solve_in_windows(problem, Control(gap=0.05), window=4)
    assert_solves(problem, found)
    assert found.bound - 1e-6 <= dual_bound(problem, found.duals) <= true_optimum(problem) + 1e-6
    assert found.objective - found.bound <= 0.05 * abs(found.objective)


@pytest.mark.parametrize("seed", seeds(3))
def test_kept_cuts_never_mislead_a_program_that_differs(seed):
    first, rng, control = linked_program(seed), np.random.default_rng(seed), Control(memory=Memory())
    other, timed = rng.uniform(0, 1, first.columns), np.flatnonzero(first.col_step >= 0)
    x = solve_in_windows(first, control, window=4).x
    capped = with_rows(first, timed[None], other[None, timed], 1.2 * other[timed] @ x[timed])
    for problem in (
        capped,
        attrs.evolve(capped, cost=first.cost + 0.5 * other),
        attrs.evolve(first, cost=other),
        attrs.evolve(first, cost=first.cost * np.where(first.col_step < 0, 0.3, 1.0)),
        attrs.evolve(first, col_upper=2 * first.col_upper),
        attrs.evolve(first, row_lower=0.5 * first.row_lower, row_upper=0.5 * first.row_upper),
    ):
        assert_optimal(problem, solve_in_windows(problem, control, window=4))


def test_a_sweep_keeps_its_cuts_from_point_to_point(tiny_weeks, solved_weeks, monkeypatch):
    hub, prices = hubdsl.loads(sizing_hub(1)), {"pv_price": [0.8, 0.82, 0.84, 0.86, 0.88, 0.9]}
    expected = [r.objective for r in hubdsl.sweep(hub, prices, solver="cbc", workers=1).results]
    counts = []
    for least_steps in (1000, 1):
        monkeypatch.setattr(sweeps, "LP_STEPS", least_steps)
        solved_weeks.clear()
        table = hubdsl.sweep(hub, prices, solver="highs", workers=1)
        assert [result.objective for result in table.results] == pytest.approx(expected)
        counts.append(len(solved_weeks))
    assert counts[1] < 0.7 * counts[0]


def test_fronts_and_ranges_agree_with_the_whole_program(tiny_weeks):
    hub = hubdsl.loads(sizing_hub(2, goals="cost, co2", steps=12))
    ours, whole = (hubdsl.pareto(hub, 4, solver=solver, workers=1).front for solver in ("highs", "cbc"))
    assert np.array(ours) == pytest.approx(np.array(whole), rel=1e-5, abs=1e-4)
    ours, whole = (hubdsl.ranges(hub, solver=solver, workers=1).sizes for solver in ("highs", "cbc"))
    for size, expected in zip(ours, whole, strict=True):
        assert (size.least, size.greatest) == pytest.approx((expected.least, expected.greatest), abs=1e-3)


@pytest.mark.parametrize("goals", ["cost, co2", "co2, cost"])
def test_a_second_goal_on_the_optimal_face(goals, tiny_weeks):
    hub = hubdsl.loads(sizing_hub(3, "source wood: power { flow <= 9 kW; cost += 2 EUR/kWh * flow }", goals))
    ours, whole = (hubdsl.solve(hub, solver=solver).objectives for solver in ("highs", "cbc"))
    assert ours == pytest.approx(whole, rel=1e-6, abs=1e-5)


def test_prices_are_true_without_a_gap_and_noted_as_approximate_with_one(tiny_weeks, tmp_path):
    hub = hubdsl.loads(sizing_hub(5))
    exact, rough = (hubdsl.solve(hub, solver="highs", gap=gap) for gap in (1e-4, 0.1))
    assert exact.prices["power"] == pytest.approx(hubdsl.solve(hub, solver="cbc").prices["power"], abs=1e-6)
    assert not exact.diagnostics
    rough.save(tmp_path)
    for result in (rough, hubdsl.load_result(tmp_path)):
        assert ["prices are approximate" in found.message for found in result.diagnostics] == [True]


def test_a_cap_that_no_design_meets_is_proven_infeasible(tiny_weeks):
    with pytest.raises(hubdsl.InfeasibleError):
        hubdsl.solve(
            hubdsl.loads(sizing_hub(0, "constraint c: co2 <= 1 kg\nconstraint roof: pv.rating <= 9 kW")),
            solver="highs",
        )
    assert tiny_weeks[0].status == "infeasible"


def test_the_design_does_not_depend_on_the_number_of_threads():
    problem = random_program(3, {"size", "peak", "cap"}, steps=40)
    one, five = (solve_in_windows(problem, Control(gap=0.01, threads=n), window=4) for n in (1, 5))
    assert np.array_equal(one.x, five.x)


class Host:
    """Runs a task at once. After so many tasks its worker loses its memory, or the cluster fails."""

    def __init__(self, forgets_at=None, fails_at=None):
        self.tasks, self.weeks_sent, self.forgets_at, self.fails_at = 0, 0, forgets_at, fails_at

    def submit(self, task, *arguments):
        self.tasks += 1
        if self.tasks == self.forgets_at:
            pools._LOADED.clear()
        if self.tasks == self.fails_at:
            raise OSError("the scheduler is gone")
        self.weeks_sent += len(arguments[2]) if task is pools.evaluate_on_worker else 0
        future = Future()
        future.set_result(task(*arguments))
        return future


@pytest.mark.parametrize("trouble", [{}, {"forgets_at": 4}, {"fails_at": 4}])
def test_weeks_on_hosts(trouble, caplog):
    problem, hosts = random_program(2, {"size", "peak"}, steps=40), [Host(**trouble), Host()]
    assert_optimal(problem, solve_in_windows(problem, Control(hosts=lambda: hosts), window=5))
    assert not pools._LOADED
    assert ("the cluster failed" in caplog.text) == ("fails_at" in trouble)
    if not trouble:
        assert [host.weeks_sent for host in hosts] == [4, 4]


ISLAND = """
time 96 steps of 1 h
carrier power in kW
effect cost in EUR
param sun = max(sin(2 * pi * elapsed / 96 h), 0) * (1 + sin(2 * pi * elapsed / 4 h)) / 2
source pv: power { size rating in kW; flow <= sun * rating; cost += 5 EUR/kW * rating }
storage cavern: power { size capacity in kWh; cost += 1 ct/kWh * capacity }
demand town: power { load = 1 kW }
minimize cost
"""


def test_a_seasonal_store_is_sized_in_few_rounds(tiny_weeks, solved_weeks):
    sun = np.maximum(np.sin(np.arange(96) * np.pi / 48), 0) * (1 + np.sin(np.arange(96) * np.pi / 2)) / 2
    rating = 96 / sun.sum()  # PV is so dear that none of it is spilt
    level = np.cumsum(rating * sun - 1)
    result = hubdsl.solve(hubdsl.loads(ISLAND), solver="highs")
    assert result.objective == pytest.approx(5 * rating + 0.01 * np.ptp(level))
    assert tiny_weeks[0].status == "optimal"
    assert len(solved_weeks) < 20 * 32  # twenty rounds over its weeks

import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import linprog, milp

import hubdsl
from hubdsl.solvers.outcome import Outcome
from hubdsl.studies.api import pareto
from hubdsl.studies.tradeoffs import FrontPoint, Request
from tests.studies.hubs import efficient_choices, hub_of
from tests.support import model, seeds

WEAK_ENDS = [[1, 4], [1, 2], [3, 0], [5, 0]]


def goal(count):
    return "minimize " + ", ".join(f"f{j}" for j in range(count))


def assert_rows(front, rows, **tolerance):
    np.testing.assert_allclose(front.front, rows, **{"atol": 1e-6, **tolerance})


def test_the_ends_are_not_weakly_dominated(solver):
    front = pareto(hub_of(WEAK_ENDS), 3, solver=solver)
    assert_rows(front, [[1, 2], [2, 1], [3, 0]])
    np.testing.assert_allclose(front.payoff, [[1, 2], [3, 0]], atol=1e-6)
    assert (front.chosen, front.complete, front.statuses) == (1, True, ["optimal"] * 3)
    assert front.results[1].series["s1.flow"] == pytest.approx([0.5])
    assert front.results[1].details == {"caps": {"f1": pytest.approx(1)}}
    assert list(front.to_frame()) == ["f0", "f1", "status", "chosen"]


@pytest.mark.parametrize("scales", [(1e7, 1e-5), (1e-6, 1e8)])
def test_scales_do_not_matter(solver, scales):
    front = pareto(hub_of(np.array(WEAK_ENDS) * scales), 5, solver=solver)
    expected = [[1 + share, 2 - share] for share in (0, 0.5, 1, 1.5, 2)]
    np.testing.assert_allclose(np.array(front.front) / scales, expected, atol=1e-6)


def test_a_steep_end_does_not_swallow_the_flat_part(solver):
    # The last kg costs a million: a fixed reward for room under the caps would skip all points before it.
    front = pareto(hub_of([[1, 10], [10, 1], [1e6, 0]]), 11, solver=solver)
    assert_rows(front, [*([1 + k, 10 - k] for k in range(10)), [1e6, 0]], atol=1e-4)


@pytest.mark.parametrize("penalty", [1e9, 1e12])
def test_a_penalty_at_one_end_does_not_blur_the_other(solver, penalty):
    front = pareto(hub_of([[1, 2], [2, 1], [penalty, 0]]), 3, solver=solver)
    assert_rows(front, [[1, 2], [2, 1], [penalty, 0]])


def test_round_answers_are_round(solver):
    assert pareto(hub_of(WEAK_ENDS, need=40), 3, solver=solver).front == [[40, 80], [80, 40], [120, 0]]


def test_maximised_objectives_keep_their_sign_and_rows_rise(solver):
    front = pareto(hub_of([[-1, 2], [-3, 0], [-5, 0]], "maximize f0\nminimize f1"), 3, solver=solver)
    assert_rows(front, [[-3, 0], [-2, 1], [-1, 2]])
    front = pareto(hub_of([[1, 0], [3, 8], [2, 7], [9, 8]], "minimize f0\nmaximize f1"), 3, solver=solver)
    assert_rows(front, [[1, 0], [1 + 4 / 7, 4], [3, 8]])
    assert front.senses == ["minimize", "maximize"]
    assert front.results[1].details == {"caps": {"f1": pytest.approx(4)}}


@pytest.mark.parametrize("rates", [[[1, 1], [2, 2]], [[1, 0], [2, 0]], [[0, 0], [0, 0]]])
def test_objectives_that_agree_give_one_point(solver, rates):
    front = pareto(hub_of(rates), 9, solver=solver)
    assert_rows(front, rates[:1])
    assert (front.chosen, front.complete) == (0, True)


def test_a_constant_objective_among_three_takes_no_levels():
    front = pareto(hub_of([[1, 7, 2], [3, 7, 0]], goal(3)), 3)
    assert_rows(front, [[1, 7, 2], [2, 7, 1], [3, 7, 0]])


def test_some_of_the_objectives_in_another_order():
    front = pareto(hub_of([[1, 0, 2], [3, 9, 0]], goal(3)), 3, objectives=["f2", "f0"])
    assert front.objectives == ["f2", "f0"]
    assert_rows(front, [[0, 3], [1, 2], [2, 1]])


def test_twins_within_the_gap_are_one_point():
    hub = hub_of([[1000, 2000], [1000.001, 1999.999], [1400, 1400], [2000, 1000]], whole=True)
    assert_rows(pareto(hub, 5, method="weighted"), [[1000, 2000], [1400, 1400], [2000, 1000]], atol=2e-3)


def test_squares(solver):
    text = """time 1 steps of 1 h
    carrier power in kW
    effect cost in EUR
    effect co2 in kg
    source a: power { cost += 1 EUR/kW^2/h * flow^2 }
    source b: power { co2 += 1 kg/kW^2/h * flow^2 }
    source waste: power { cost += 9 EUR/kWh * flow; co2 += 9 kg/kWh * flow }
    demand site: power { load = 2 kW }
    minimize cost, co2"""
    front = pareto(hubdsl.loads(text), 5, solver=solver)
    assert_rows(front, [[(2 - co2**0.5) ** 2, co2] for co2 in (4, 3, 2, 1, 0)], atol=2e-3)


def test_weighted_sums_find_the_corners_alone(solver):
    hub = hub_of([[0, 10], [0, 12], [1, 4], [3, 3.5], [4, 1], [10, 0], [11, 0]], whole=True)
    assert_rows(pareto(hub, 11, method="weighted", solver=solver), [[0, 10], [1, 4], [4, 1], [10, 0]])
    assert_rows(pareto(hub, 21, solver=solver), [[0, 10], [1, 4], [3, 3.5], [4, 1], [10, 0]])


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("count", [2, 3])
def test_discrete_fronts_against_enumeration(solver, count, seed):
    rates = np.random.default_rng(seed).integers(0, 6, (7, count)) + np.eye(count)[0] * 1000
    true = efficient_choices(rates, 3)
    front = pareto(
        hub_of(rates, goal(count), need=3, whole=True), 16 if count == 2 else 6, solver=solver, workers=1
    )
    found = {tuple(row) for row in np.round(front.front, 6)}
    assert len(found) == len(front.front)
    assert found <= set(map(tuple, true))
    # Every cell of the grid is answered, also those that were skipped.
    payoff = np.array(front.payoff)
    levels = (np.linspace(c.min(), c.max(), 16 if count == 2 else 6) for c in payoff.T[1:])
    for caps in itertools.product(*levels):
        meeting = [row[0] for row in true if (row[1:] <= np.add(caps, 1e-9)).all()]
        offered = [row[0] for row in found if (row[1:] <= np.add(caps, 1e-9)).all()]
        assert min(offered, default=None) == min(meeting, default=None)
    assert front.counts["solved"] < (16 if count == 2 else 36)


@pytest.mark.parametrize("method", ["epsilon", "weighted"])
@pytest.mark.parametrize("count", [3, 4])
def test_no_point_of_a_linear_front_can_be_improved(solver, count, method):
    rates = np.random.default_rng(count).integers(0, 4, (9, count))
    scales = 10.0 ** np.array([3, -3, 0, 5])[:count]
    hub = hub_of(rates * scales, goal(count), need=2, limit=1)
    front = pareto(hub, 4, method=method, solver=solver, workers=1)
    assert len(front.front) >= 3
    for row in np.array(front.front) / scales:
        best = linprog(rates.sum(axis=1), rates.T, row + 1e-9, np.ones((1, 9)), [2], (0, 1))
        assert best.fun == pytest.approx(row.sum(), abs=1e-5)


def test_many_decisions_against_an_independent_program(solver):
    steps, random = 42, np.random.default_rng(1)
    price, need = random.integers(10, 20, steps), random.integers(2, 9, steps)
    unit = "source unit: power { 2 kW <= flow <= 6 kW; commit {}; cost += 20 EUR/kWh * flow + 1 EUR/h * on }"
    body = f"{unit}\neffect co2 in kg\nco2 += 1 kg/kWh * grid.flow\nminimize cost, co2"
    front = pareto(hubdsl.loads(model(body, price.tolist(), need.tolist())), 7, solver=solver, workers=1)
    # The columns are the unit's flow and its state; the grid gives the rest.
    one, cost = np.eye(steps), np.r_[20 - price, np.ones(steps)]
    rules = [(np.c_[one, -6 * one], -np.inf, 0), (np.c_[one, -2 * one], 0, np.inf)]
    is_state, upper = np.arange(2 * steps) >= steps, np.r_[need, np.ones(steps)]
    caps = np.linspace(need.sum(), np.maximum(need - 6, 0).sum(), 7)
    for (found, co2), cap, result in zip(front.front, caps, front.results, strict=True):
        capped = [*rules, (~is_state * 1.0, need.sum() - cap, np.inf)]
        best = milp(
            cost, constraints=capped, integrality=is_state, bounds=(0, upper), options={"mip_rel_gap": 0}
        )
        assert co2 <= cap + 1e-6
        assert result.bound - 1e-6 <= best.fun + price @ need <= found + 1e-6
        assert found <= result.bound * (1 + 1.001e-4)


def test_the_ends_of_a_long_front_claim_no_bound_that_is_wider_than_the_gap():
    unit = "source unit: power { 2 kW <= flow <= 6 kW; commit {}; cost += 2 EUR/kWh * flow + 1 EUR/h * on }"
    body = f"{unit}\neffect co2 in kg\nco2 += 1 kg/kWh * grid.flow\nminimize cost, co2"
    front = pareto(hubdsl.loads(model(body, need=[1, 3] * 90)), 2, workers=1)
    assert_rows(front, [[90 * 4, 90 * 4], [90 * 8, 90]])
    assert [result.bound for result in front.results] == [pytest.approx(360), None]


def test_a_point_cut_short_settles_no_other():
    point = FrontPoint(Request("caps", (np.inf, 5.0)), Outcome("feasible", np.zeros(1)), np.array([9.0, 0.0]))
    assert not point.settles(Request("caps", (np.inf, 2.0)), np.zeros(2))


def test_the_front_is_the_same_wherever_it_is_solved():
    hub = hub_of(np.random.default_rng(5).integers(0, 9, (8, 3)), goal(3), need=2, limit=1)
    alone = pareto(hub, 8, workers=1)
    with ThreadPoolExecutor(3) as threads:
        shared = pareto(hub, 8, executor=threads)
    assert (shared.front, shared.counts, shared.chosen) == (alone.front, alone.counts, alone.chosen)
    assert alone.counts["infeasible"]
    assert not alone.counts["unfinished"]


def test_ctrl_c_keeps_the_finished_points():
    def press(progress):
        if progress.stage == "points" and progress.done == 2:
            signal.raise_signal(signal.SIGINT)

    front = pareto(hub_of(WEAK_ENDS), 9, workers=1, progress=press)
    assert not front.complete
    assert (len(front.front), front.counts["unfinished"]) == (4, 5)
    assert [sum(row) for row in front.front] == pytest.approx([3] * 4)


def test_failures():
    with pytest.raises(hubdsl.NoSolutionError, match="time limit"):
        pareto(hub_of(WEAK_ENDS), time_limit=0)
    with pytest.raises(hubdsl.InfeasibleError):
        pareto(hub_of(WEAK_ENDS, need=9, limit=1))
    with pytest.raises(hubdsl.UnboundedError, match="`f1` falls without limit through `s0` and `dump`"):
        pareto(hub_of([[1, -1]], more="sink dump: power {}"))
    with pytest.raises(hubdsl.ModelError, match="two objectives"):
        pareto(hub_of(WEAK_ENDS, "minimize f0"))


@pytest.mark.parametrize(
    "arguments",
    [
        {"points": 1},
        {"objectives": ["f0"]},
        {"objectives": ["f0", "f7"]},
        {"points": 2.5},
        {"points": 10**9},
        {"method": "epsilom"},
        {"compromise": None},
        {"workers": 0},
        {"executor": "tcp://127.0.0.1:1"},
        {"checkpoint": 3},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(hubdsl.UsageError):
        pareto(hub_of(WEAK_ENDS), **arguments)

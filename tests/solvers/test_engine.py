"""Plain programs, units, caps and re-solves, on both solvers."""

import attrs
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control
from tests.solvers.programs import (
    INF,
    SOLVERS,
    Sketch,
    assert_solves,
    brute_force,
    dense,
    district,
    in_other_units,
    random_hub,
    solve,
)
from tests.support import seeds

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


def merit_order(penalty=None):
    """7 units from 4 at a price of 2, then 5 at 3, then any at 3.5: 17, at a marginal price of 3."""
    sketch = Sketch()
    sources = [sketch.column(3.5), sketch.column(3, upper=5), sketch.column(2, upper=4)]
    if penalty:
        sources += [sketch.column(penalty) for _ in range(5)]
    sketch.equal(dict.fromkeys(sources, 1), 7)
    return sketch.problem(offset=10)


@pytest.mark.parametrize(("flow", "money"), [(1, 1), (1e9, 1e-6), (1e-9, 100), (1e-12, 1e-12), (1e22, 1e22)])
def test_units_change_nothing(solver, flow, money):
    found = solve(in_other_units(merit_order(), flow, money), solver, duals=True)
    assert (found.status, found.solver, found.decisions_fixed) == ("optimal", solver, False)
    assert found.objective / money == pytest.approx(27) == found.bound / money
    assert found.x / flow == pytest.approx([0, 3, 4])
    assert found.duals * flow / money == pytest.approx([3])


@pytest.mark.parametrize("penalty", [1e6, 1e9, 1e12, 1e15, 1e25])
def test_a_huge_penalty_does_not_hide_ordinary_prices(solver, penalty):
    problem = merit_order(penalty)
    found = solve(problem, solver, duals=True)
    assert (found.status, found.objective, found.duals[0]) == ("optimal", pytest.approx(27), pytest.approx(3))


@pytest.mark.parametrize("penalty", [1e6, 1e9, 1e12, 1e15])
def test_a_cap_with_a_huge_penalty_holds(solver, penalty):
    problem = merit_order(penalty)
    dearest = -1.0 * (np.arange(problem.columns) == 0)
    found = Engine(problem, Control(solver=solver)).solve(dearest, caps=[(problem.cost, 17.5)])
    assert found.x[:3] == pytest.approx([1, 2, 4])


def test_a_penalty_that_is_paid(solver):
    sketch = Sketch()
    sketch.equal({sketch.column(1e12): 1, sketch.column(1, upper=4): 1}, 7)
    found = solve(sketch.problem(), solver)
    assert (found.status, found.objective) == ("optimal", pytest.approx(3e12 + 4, abs=0.1))


def test_prices_of_a_milp_are_those_with_its_decisions_fixed(solver):
    sketch = Sketch()
    grid, unit, on = sketch.column(9), sketch.column(2), sketch.binary(5)
    sketch.row({unit: 1, on: -1e9}, upper=0)
    sketch.equal({grid: 1, unit: 1}, 3)
    found = solve(sketch.problem(), solver, duals=True)
    assert (found.objective, found.decisions_fixed) == (pytest.approx(11), True)
    assert found.duals == pytest.approx([0, 2])


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(("need", "status"), [(1, "unbounded"), (3, "infeasible")])
def test_a_ray_is_unbounded_only_if_there_is_a_solution(solver, integer, need, status):
    sketch = Sketch()
    sketch.equal({sketch.column(1): 1, sketch.column(-2): -1})
    sketch.equal({sketch.column(upper=1, integer=integer): 1, sketch.column(upper=1): 1}, need)
    assert solve(sketch.problem(), solver).status == status


def test_a_ray_with_no_whole_solution_is_infeasible(solver):
    sketch = Sketch()
    sketch.equal({sketch.column(1): 1, sketch.column(-2): -1})
    sketch.equal({sketch.binary(): 2, sketch.binary(): 2}, 1)
    assert solve(sketch.problem(), solver).status == "infeasible"


def test_programs_with_next_to_nothing_in_them(solver):
    sketch = Sketch()
    assert solve(sketch.problem(offset=4), solver).objective == 4
    sketch.column(-1, upper=2), sketch.binary(-1)
    assert solve(sketch.problem(), solver, duals=True).objective == -3
    sketch.row({}, upper=1), sketch.row({0: 1})
    assert list(solve(sketch.problem(), solver, duals=True).duals) == [0, 0]
    sketch.row({}, lower=1)
    assert solve(sketch.problem(), solver).status == "infeasible"


def test_a_far_bound_holds(solver):
    sketch = Sketch()
    sketch.equal({sketch.column(1): 1, sketch.column(-2, upper=1e12): -1})
    assert solve(sketch.problem(), solver).objective == pytest.approx(-1e12)


def test_a_cost_that_is_not_a_number_is_refused(solver):
    with pytest.raises(ValueError, match="not finite"):
        solve(attrs.evolve(merit_order(), cost=np.array([1, np.nan, 1])), solver)


@pytest.mark.parametrize("units", [0, 1])
def test_a_sequence_of_objectives_and_caps_agrees_with_scipy(solver, units):
    problem, co2 = district(8, units)
    problem = attrs.evolve(problem, exclusive=problem.exclusive[:0])
    engine = Engine(problem, Control(solver=solver, gap=1e-9))

    def check(cost, caps, start=None):
        rows = [LinearConstraint(dense(problem), problem.row_lower, problem.row_upper)]
        rows += [LinearConstraint(vector, ub=limit * (1 + 1e-10)) for vector, limit in caps]
        bounds = Bounds(problem.col_lower, problem.col_upper)
        expected = milp(
            cost, constraints=rows, bounds=bounds, integrality=problem.integer, options={"mip_rel_gap": 0}
        )
        found = engine.solve(cost, caps=caps, start=start)
        assert found.status == ("optimal" if expected.success else "infeasible")
        assert found.objective == pytest.approx(expected.fun or INF, rel=1e-6)
        return found

    cheap = check(problem.cost, [])
    high = check(co2, [(problem.cost, cheap.objective)], cheap.x).objective
    clean = check(co2, [], cheap.x)
    for share in (0, 0.5, -0.1, 0.2, 1):
        check(problem.cost, [(co2, clean.objective + share * (high - clean.objective))], cheap.x)


def test_the_same_calls_give_the_same_schedule(solver):
    problem, _ = district(12)
    assert (solve(problem, solver).x == solve(problem, solver).x).all()


@pytest.mark.parametrize("seed", seeds(36))
def test_random_hubs_agree_with_brute_force(solver, seed):
    problem, (flow, money) = random_hub(seed), [(1, 1), (1e6, 1e-6), (1e-6, 100)][seed % 3]
    expected, found = brute_force(problem), solve(in_other_units(problem, flow, money), solver)
    assert found.status == {INF: "infeasible", -INF: "unbounded"}.get(expected, "optimal")
    if found.x is not None:
        assert found.objective / money == pytest.approx(expected, rel=1e-6, abs=1e-6)
        assert_solves(problem, np.where(problem.integer, found.x, found.x / flow).clip(0, problem.col_upper))


@pytest.mark.parametrize("seed", [204, 211, 250])
def test_rays_that_cbc_follows_out_to_1e20(solver, seed):
    problem = random_hub(seed)
    expected, found = brute_force(problem), solve(problem, solver)
    assert found.status == "unbounded" if expected == -INF else found.objective == pytest.approx(expected)


@pytest.mark.parametrize("offset", [0, -600])
def test_independent_parts_add_up(solver, offset):
    """Twelve times over, the most valuable of six items with weights 3, 4, … that fit into 12."""
    sketch, values = Sketch(), [-4, -6, -7, -8, -10, -11]
    for _ in range(12):
        sketch.row({sketch.binary(value): weight for weight, value in enumerate(values, 3)}, upper=12)
    found = solve(sketch.problem(-offset), solver, gap=1e-4)
    assert (found.status, found.objective) == ("optimal", pytest.approx(-12 * 17 - offset))
    sketch.equal({sketch.binary(): 2}, 1)
    assert solve(sketch.problem(), solver).status == "infeasible"


def test_a_tight_cap_that_cbc_s_propagation_calls_infeasible(solver):
    problem, rng = (
        in_other_units(random_hub(97, 4, squares=True, features=3), 1e3, 1e-3),
        np.random.default_rng(97),
    )
    weights = rng.uniform(0, 1, problem.columns) * (rng.random(problem.columns) < 0.6) / problem.col_typical
    engine = Engine(problem, Control(solver=solver))
    least = engine.solve(weights)
    assert engine.solve(problem.cost, caps=[(weights, least.objective)], start=least.x).status == "optimal"

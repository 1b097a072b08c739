"""Squares, against the closed forms of their optimality conditions."""

import itertools

import numpy as np
import pytest

import hubdsl
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control
from tests.solvers.programs import INF, SOLVERS, Sketch, assert_solves, district, in_other_units, solve
from tests.support import model, seeds

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


@pytest.mark.parametrize("flow", [1, 1e6, 1e-4])
def test_equal_marginal_costs(solver, flow):
    """x² + 2·y² + 3·y with x + y = 6: 2·x = 4·y + 3 = 9."""
    sketch = Sketch()
    x, y = sketch.column(typical=5), sketch.column(3, typical=5)
    sketch.square(x, 1), sketch.square(y, 2)
    sketch.equal({x: 1, y: 1}, 6)
    found = solve(in_other_units(sketch.problem(), flow, 1), solver, gap=1e-7, duals=True)
    assert (found.status, found.objective) == ("optimal", pytest.approx(29.25, rel=1e-8))
    assert found.bound <= 29.25 + 1e-7
    assert found.x[:2] / flow == pytest.approx([4.5, 1.5], abs=1e-3)
    assert (found.duals[0] * flow, found.decisions_fixed) == (pytest.approx(9, abs=2e-3), False)


@pytest.mark.parametrize("least", [-700, 0.01, 5000])
def test_a_free_column_far_from_its_typical_size(solver, least):
    sketch = Sketch()
    sketch.square(sketch.column(-2 * least, lower=-INF), 1)
    found = solve(sketch.problem(), solver, gap=1e-6)
    assert (found.status, found.objective) == ("optimal", pytest.approx(-(least**2), rel=1e-5))


def test_a_cap_on_squares_is_truly_met(solver):
    """The point of the circle x² + y² = 25 that lies furthest along (3, 4)."""
    sketch = Sketch()
    sketch.square(sketch.column(-3)), sketch.square(sketch.column(-4))
    problem = sketch.problem()
    found = solve(problem, solver, gap=1e-6, caps=[(np.array([0.0, 1, 0, 1]), 25)])
    assert (found.status, found.objective) == ("optimal", pytest.approx(-25, rel=1e-6))
    assert found.x[0] ** 2 + found.x[2] ** 2 <= 25 * (1 + 1e-7)


@pytest.mark.parametrize(("need", "status"), [(1.4, "unbounded"), (1.42, "infeasible")])
def test_a_row_of_squares_decides_between_infeasible_and_unbounded(solver, need, status):
    sketch = Sketch()
    x, y, _ = sketch.column(), sketch.column(), sketch.column(-1)
    sketch.row({sketch.square(x): 1, sketch.square(y): 1}, upper=1)
    sketch.row({x: 1, y: 1}, lower=need)
    assert solve(sketch.problem(), solver).status == status


@pytest.mark.parametrize("seed", seeds(4))
def test_committed_units_with_square_costs(solver, seed):
    """Units with costs f + c·x² share a load of 10 for Σf + 100 / Σ(1/c)."""
    rng, sketch = np.random.default_rng(seed), Sketch()
    fixed, curved = rng.uniform(3, 20, 5), rng.uniform(0.3, 2, 5)
    flows = [sketch.column(typical=10) for _ in fixed]
    for flow, standing, curvature in zip(flows, fixed, curved, strict=True):
        sketch.square(flow, curvature)
        sketch.row({flow: 1, sketch.binary(standing): -1e8}, upper=0)
    sketch.equal(dict.fromkeys(flows, 1), 10)
    choices = np.array(list(itertools.product((0, 1), repeat=5))[1:])
    expected = (choices @ fixed + 100 / (choices @ (1 / curved))).min()
    found = solve(sketch.problem(), solver, gap=1e-6)
    assert (found.status, found.objective) == ("optimal", pytest.approx(expected, rel=1e-6))
    assert found.bound <= expected * (1 + 1e-8)


@pytest.mark.parametrize("units", [0, 1])
def test_a_lexicographic_cap_on_a_square_cost(solver, units):
    problem, co2 = district(6, units, squares=True)
    engine = Engine(problem, Control(solver=solver))
    first = engine.solve(problem.cost)
    second = engine.solve(co2, caps=[(problem.cost, first.objective)], start=first.x)
    assert second.status == "optimal"
    assert second.objective <= co2 @ first.x
    assert problem.cost @ second.x <= first.objective * (1 + 1e-7)
    assert_solves(problem, second.x)


def test_a_fine_gap_is_proven_with_commitment_and_a_cap(solver):
    # Two units share 20 kW, and the third is too dear to run. The cap binds: a² + 2·b² = 275 at a = 15.
    units = [(0.01, 1, 1), (0.17, 3, 2), (0.1, 400, 1)]
    body = "".join(
        f"source u{number}: power {{ commit {{}}; 4 kW <= flow <= 20 kW; co2 += {dirt} kg/kW^2/h * flow^2\n"
        f"cost += {square} EUR/kW^2/h * flow^2 + 2 EUR/kWh * flow + {fixed} EUR/h * on }}\n"
        for number, (square, fixed, dirt) in enumerate(units)
    )
    text = model(f"{body}effect co2 in kg\nconstraint cap: co2 <= 550 kg", price=1000, need=20)
    result = hubdsl.solve(hubdsl.loads(text), solver=solver, gap=1e-8)
    hourly = 0.01 * 15**2 + 0.17 * 5**2 + 2 * 20 + 1 + 3
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 * hourly, rel=1e-6))


def test_a_second_goal_does_not_wear_away_a_square(solver):
    # The unit's marginal cost 4·flow meets the price at 250 kW; the clean source takes 100 kW more.
    body = """effect co2 in kg
    co2 += 1 kg/kWh * grid.flow
    source unit: power { cost += 2 EUR/kW^2/h * flow^2 }
    source clean: power { flow <= 100 kW; cost += price * flow }
    minimize cost, co2"""
    result = hubdsl.solve(hubdsl.loads(model(body, price=1000, need=[1000])), solver=solver)
    assert (result.status, result.effects["co2"]) == ("optimal", pytest.approx(650, rel=1e-4))

"""A huge limit, or none, never gives a wrong optimum."""

import numpy as np
import pytest

from hubdsl.solvers.engine import NoLimitError
from hubdsl.solvers.problem import NO_LIMIT, WHOLE_HORIZON
from tests.solvers.programs import INF, SOLVERS, Sketch, solve

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


def plants(limit, price, count=1):
    """For each plant, loads of 5 and 3 cost 80 from the grid, or 20 + 5·price + 8 if it is built."""
    sketch = Sketch()
    for _ in range(count):
        rating = sketch.column(price, upper=limit if limit < NO_LIMIT else INF, step=WHOLE_HORIZON, typical=4)
        sketch.row({rating: 1, sketch.binary(20, WHOLE_HORIZON): -limit}, upper=0)
        for step, load in enumerate([5, 3]):
            flow = sketch.column(1, step=step, typical=4)
            sketch.row({flow: 1, rating: -1}, upper=0)
            sketch.equal({flow: 1, sketch.column(10, step=step, typical=4): 1}, load)
    return sketch.problem()


@pytest.mark.parametrize("limit", [10, 1e4, 1e7, 1e12, NO_LIMIT])
@pytest.mark.parametrize(("price", "count", "cost"), [(1, 1, 33), (0, 1, 28), (15, 1, 80), (1, 20, 660)])
def test_any_limit_on_a_size(solver, limit, price, count, cost):
    found = solve(plants(limit, price, count), solver)
    assert (found.status, found.objective) == ("optimal", pytest.approx(cost))


@pytest.mark.parametrize("count", [6, 20])
def test_many_sizes_that_cost_nothing_per_unit(solver, count):
    found = solve(plants(NO_LIMIT, 0, count), solver)
    assert (found.status, found.objective) == ("optimal", pytest.approx(28 * count))


def unit_with_a_dump(loads, limit, dump=0, fuel=2):
    """A step costs 10·load from the grid, or 20 + fuel·load from the unit; no row limits the unit."""
    sketch = Sketch()
    for step, load in enumerate(loads):
        flow = sketch.column(fuel, step=step, typical=4)
        sketch.row({flow: 1, sketch.binary(20, step): -limit}, upper=0)
        grid, waste = (sketch.column(price, step=step, typical=4) for price in (10, dump))
        sketch.equal({flow: 1, grid: 1, waste: -1}, load)
    return sketch.problem()


@pytest.mark.parametrize("limit", [1e9, NO_LIMIT])
@pytest.mark.parametrize(("dump", "fuel"), [(0, 2), (0, 0), (-1, 2)])
def test_many_binaries_with_no_limit_from_the_rows(solver, limit, dump, fuel):
    loads = np.random.default_rng(1).uniform(1, 5, 240)
    found = solve(unit_with_a_dump(loads, limit, dump, fuel), solver)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(np.minimum(10 * loads, 20 + fuel * loads).sum())


@pytest.mark.parametrize("steps", [2, 240])
def test_a_limit_that_is_reached_is_kept(solver, steps):
    found = solve(unit_with_a_dump([3] * steps, 1e7, dump=-3), solver)
    assert found.objective == pytest.approx(steps * (20 + 2e7 - 3 * (1e7 - 3)), rel=1e-9)
    assert solve(unit_with_a_dump([3] * steps, NO_LIMIT, dump=-3), solver).status == "unbounded"


def test_with_no_safe_way_the_size_that_needs_a_limit_is_named(solver):
    sketch = Sketch()
    grids = [sketch.column(10, step=step) for step in range(240)]
    size = sketch.column(step=WHOLE_HORIZON)
    for step, grid in enumerate(grids):
        flow, on = sketch.column(step=step), sketch.binary(1, step)
        sketch.row({flow: 1, size: -1}, upper=0)
        sketch.row({flow: 1, on: -NO_LIMIT}, upper=0)
        sketch.row({size: 0.6, flow: -1, on: NO_LIMIT}, upper=NO_LIMIT)
        sketch.row({flow: 1, grid: 1}, lower=1 + step % 5)
    with pytest.raises(NoLimitError) as raised:
        solve(sketch.problem(), solver)
    assert raised.value.column == size

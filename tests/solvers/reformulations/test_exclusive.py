import numpy as np
import pytest

from hubdsl.solvers.reformulations.exclusive import netted, netting_ratios
from tests.solvers.programs import INF, SOLVERS, Sketch, assert_solves, solve


def paid_to_burn(efficiency, power=4.0):
    """One step, a load of 1, and a price of −1. A cyclic store can only help by charging and discharging."""
    sketch = Sketch()
    grid, charge, discharge = sketch.column(-1), sketch.column(upper=power), sketch.column(upper=power)
    sketch.equal({grid: 1, charge: -1, discharge: 1}, 1)
    sketch.equal({charge: efficiency, discharge: -1 / efficiency})
    sketch.exclusive.append((charge, discharge))
    return sketch.problem()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("efficiency", [1, 0.5])
@pytest.mark.parametrize("power", [4, 1e9, INF])
def test_a_store_burns_nothing(solver, efficiency, power):
    found = solve(paid_to_burn(efficiency, power), solver, duals=True)
    assert (found.status, list(found.x)) == ("optimal", [1, 0, 0])
    assert found.duals[0] == pytest.approx(-1)


def test_only_a_lossless_store_is_netted():
    assert list(netting_ratios(paid_to_burn(0.5))) == [0]
    lossless = paid_to_burn(1)
    assert list(netted(lossless.exclusive, netting_ratios(lossless), np.array([1.0, 4, 3]))) == [1, 1, 0]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_meter_with_no_limits_behind_a_transformer(solver):
    """Selling pays more than buying costs, so the relaxation is unbounded."""
    sketch, surpluses = Sketch(), np.random.default_rng(0).uniform(-3, 3, 240)
    for step, surplus in enumerate(surpluses):
        buy, sell, inside = (sketch.column(price, step=step) for price in (1, -2, 0))
        sketch.equal({buy: 0.5, inside: -1})
        sketch.equal({inside: 1, sell: -1}, -surplus)
        sketch.exclusive.append((buy, sell))
    found = solve(sketch.problem(), solver)
    assert (found.status, found.objective) == ("optimal", pytest.approx(-2 * surpluses.sum()))
    assert_solves(sketch.problem(), found.x)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_column_in_two_pairs(solver):
    sketch = Sketch()
    first, second, third = (sketch.column(-gain, upper=1) for gain in (2, 3, 2))
    sketch.exclusive += [(first, second), (second, third)]
    assert list(solve(sketch.problem(), solver).x) == [1, 0, 1]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_pair_that_must_break_is_infeasible(solver):
    sketch = Sketch()
    sketch.exclusive.append((sketch.column(lower=1), sketch.column(lower=1)))
    assert solve(sketch.problem(), solver).status == "infeasible"

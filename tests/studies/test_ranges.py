import math

import pytest

import hubdsl
from hubdsl.studies.api import ranges
from tests.support import model

# Up to 2 kW the cost is 8 − 3·rating, and beyond it is the rating: the optimum is 2 EUR.
PV = "source pv: power { size rating in kW %s; flow <= rating; cost += 1 EUR/kW * rating }\n"


def found(body, *arguments, **more):
    table = ranges(hubdsl.loads(model(body, price=2, need=2)), *arguments, **more)
    return [pytest.approx((row.least, row.optimal, row.greatest), abs=1e-5) for row in table.sizes], table


def test_a_continuous_size(solver):
    rows, table = found(PV % "", 0.3, solver=solver)
    assert rows == [(1.8, 2, 2.6)]
    assert (table.optimum, table.limit, table.complete) == (pytest.approx(2), pytest.approx(2.6), True)
    assert table.to_frame()["size"][0] == "pv.rating"


def test_modules_and_existing_plant(solver):
    assert found(PV % "{ module = 0.5 kW }", 0.8, solver=solver)[0] == [(1.5, 2, 3.5)]
    assert found(PV % "{ existing = 1.9 kW }", 0.3, solver=solver)[0] == [(1.9, 2, 2.6)]


def test_a_negative_or_maximised_optimum(solver):
    assert found(PV % "" + "cost -= 4 EUR", 0.3, solver=solver)[0] == [(1.8, 2, 2.6)]
    rows, table = found(PV % "" + "maximize 4 EUR - cost", 0.3, solver=solver)
    assert (rows, table.limit) == ([(1.8, 2, 2.6)], pytest.approx(1.4))


def test_a_size_that_costs_nothing_has_no_limit(solver):
    _, table = found(
        PV % "" + "storage tank: power { size capacity in kWh }", sizes=["tank.capacity"], solver=solver
    )
    assert [(row.size, row.least, row.greatest) for row in table.sizes] == [("tank.capacity", 0, math.inf)]


def test_each_period_has_its_range():
    body = """source pv: power { size rating in kW; flow <= rating; cost += 1 EUR/kW/h * rating }
    period a { from = 2030; to = 2031 }
    period b { from = 2031; to = 2032; need = 4 kW }"""
    # An hour of each period costs 2 + 4 EUR together; 10 % more buys 0.6 kW too much or too little.
    rows, table = found(body, 0.1)
    assert rows == [(1.4, 2, 2.6), (3.4, 4, 4.6)]
    assert [row.period for row in table.sizes] == ["a", "b"]


def test_mistakes():
    with pytest.raises(hubdsl.ModelError, match="no sizes"):
        found("")
    with pytest.raises(hubdsl.UsageError, match=r"did you mean `pv\.rating`"):
        found(PV % "", sizes=["pv.ratin"])
    with pytest.raises(hubdsl.UsageError, match="share"):
        found(PV % "", -0.1)

import mip
import pytest
from pytest import approx

import hubdsl
from tests.support import model

BOILER = """carrier heat in MW
  converter boiler: power -> heat { heat = 50% * power }
  source stove: heat { size rating in kW; flow <= rating; cost += 5 EUR/kWh * flow
    cost += 1 EUR/kW * rating + 7 EUR }
  demand rooms: heat { load = 4 kW }"""


def own_model():
    own = mip.Model(solver_name=mip.CBC)
    own.verbose = 0
    return own


def test_the_model_solves_to_the_hubs_optimum():
    emitted = hubdsl.to_mip(hubdsl.loads(model(BOILER)))
    emitted.model.optimize()
    result = emitted.result()
    assert (emitted.model.objective_value, result.objective, result.bound) == approx((23, 23, 23))
    assert result.prices["heat"] == approx([2000, 2000])
    assert emitted.model.var_by_name("boiler.power[1]").x == approx(8)
    assert emitted.model.constr_by_name("balance.heat[0]") is not None


def test_a_constraint_on_an_eliminated_port_is_in_its_declared_unit():
    emitted = hubdsl.to_mip(hubdsl.loads(model(BOILER)))
    emitted.model.add_constr(emitted["boiler.heat"][1] <= 0.001)
    emitted.model.optimize()
    assert emitted["stove.rating"].x == approx(3)
    assert emitted.result().objective == approx(8 + 2 + 15 + 3 + 7)


def test_two_hubs_in_the_callers_model_keep_its_objective():
    own = own_model()
    spare = own.add_var("spare", ub=2)
    own.objective = mip.maximize(3 * spare)
    first, second = (hubdsl.to_mip(hubdsl.loads(model("", need=need)), own) for need in (1, 5))
    own.optimize()
    assert own.objective_value == approx(6 - 2 - 10)
    assert (first.result().objective, second.result().objective) == approx((2, 10))
    assert (first.result().bound, first.result().prices) == (None, {})


def test_a_maximised_goal():
    emitted = hubdsl.to_mip(hubdsl.loads(model("maximize 9 EUR - cost", need=1)))
    emitted.model.optimize()
    result = emitted.result()
    assert (result.objective, result.bound, *result.prices["power"]) == approx((7, 7, -1, -1))


def test_a_store_keeps_to_one_direction():
    body = "storage s: power { capacity = 9 kWh; initial = 9 kWh; charge_efficiency = 80% }"
    emitted = hubdsl.to_mip(hubdsl.loads(model(body, price=-1)))
    emitted.model.optimize()
    assert emitted.result().objective == approx(0)


def test_netting_never_breaks_the_callers_constraint():
    emitted = hubdsl.to_mip(hubdsl.loads(model("storage s: power { capacity = 9 kWh }")))
    emitted.model.add_constr(emitted["s.charge"][0] >= 1)
    emitted.model.optimize()
    with pytest.raises(hubdsl.AuditError, match="exclude each other"):
        emitted.result()


def test_mistakes_of_the_caller():
    emitted = hubdsl.to_mip(hubdsl.loads(model("", need=1)))
    with pytest.raises(hubdsl.UsageError, match=r"grid\.flow"):
        emitted["grid.flw"]
    with pytest.raises(hubdsl.NoSolutionError, match="optimize"):
        emitted.result()
    emitted.model.add_constr(emitted["grid.flow"][0] <= 0)
    emitted.model.optimize()
    with pytest.raises(hubdsl.InfeasibleError):
        emitted.result()

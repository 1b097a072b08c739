import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.solvers.interrupt import interruptible
from hubdsl.solvers.outcome import Control
from hubdsl.solving.result import result_of
from hubdsl.solving.run import solve_program
from hubdsl.solving.scenarios import solve_hub
from tests.support import model

TWO = """scenario mild { probability = 75% }
scenario cold { probability = 25%; need = 3 * need; price = 2 * price }
"""
UNIT = """source unit: power {
  2 kW <= flow <= 4 kW
  commit { min_up = 2 h }
  cost += 1.5 EUR/kWh * flow + 1 EUR * start
}"""


class Counting(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


def apart(text, **settings):
    with Counting(2) as executor:
        return result_of(solve_hub(hubdsl.loads(text), Control(**settings), executor)), executor.tasks


def test_values_bound_and_prices(solver):
    result, tasks = apart(model(TWO + "cost += 5 EUR", price=[1, 2], need=1), solver=solver)
    assert tasks == 2
    assert (result.objective, result.bound) == pytest.approx((0.75 * 3 + 0.25 * 18 + 5,) * 2)
    assert [case.effects["cost"] for case in result.cases] == pytest.approx([8, 23])
    np.testing.assert_allclose([case.prices["power"] for case in result.cases], [[1, 2], [2, 4]])


@pytest.mark.parametrize(
    "coupling",
    [
        "source pv: power { size rating in kW; flow <= rating; cost += 1 EUR/kW * rating }",
        "constraint cap: expected(cost) <= 99 EUR",
        "minimize cvar(cost, 50%)",
    ],
)
def test_coupled_scenarios_stay_together(coupling):
    result, tasks = apart(model(TWO + coupling, need=1))
    assert (result.status, tasks) == ("optimal", 0)


@pytest.mark.parametrize(
    "body",
    [
        UNIT,
        UNIT + "\nminimize cost, peak(grid.flow)",
        UNIT + "\nmaximize 17 EUR - cost",
        "storage tank: power { capacity = 2 kWh; loss = 9 %/h }\ncost += 1 EUR/kW * peak(grid.flow)",
        "source diesel: power { cost += 1 EUR/kW^2/h * flow^2 }",
        UNIT + "\nperiod a { from = 2030; to = 2035 }\nperiod b { from = 2035; to = 2050; need = 2 * need }",
    ],
)
def test_apart_is_the_same_as_together(solver, body):
    text = model(TWO + body, price=[1, 3, 2, 1], need=[1, 2, 3, 1])
    result, tasks = apart(text, solver=solver, gap=1e-7)
    whole = result_of(solve_program(compile_hub(hubdsl.loads(text)), Control(solver=solver, gap=1e-7)))
    assert tasks >= 2
    assert result.objectives == pytest.approx(whole.objectives, rel=1e-5, abs=1e-5)
    assert (result.status, result.prices_basis) == ("optimal", whole.prices_basis)
    assert result.gap <= 1e-7


def test_many_small_scenarios_are_grouped():
    body = """sample { draws = 50; seed = 1 }
    param extra in kW = uniform(1 kW, 2 kW)
    demand more: power { load = extra }"""
    result, tasks = apart(model(body, price=2))
    assert tasks == 16
    for case in result.cases:
        assert case.effects["cost"] == pytest.approx(2 * case.series["more.load"].sum())
        assert case.prices["power"] == pytest.approx([2, 2])


def test_the_scenario_without_an_optimum_is_named():
    with pytest.raises(hubdsl.InfeasibleError, match="scenario `cold`") as caught:
        apart(model(TWO + "constraint limit: grid.flow <= 2 kW", need=1))
    assert "scenario `mild`" not in caught.value.diagnostics[0].message
    with pytest.raises(hubdsl.UnboundedError, match="scenario `mild`"):
        apart(model(TWO + "sink sale: power { cost -= 1.5 EUR/kWh * flow }"))


def test_ctrl_c_after_the_rough_pass_gives_a_schedule_with_a_valid_bound():
    def press(progress):
        if progress.bound is not None and not control.interrupt.is_set():
            signal.raise_signal(signal.SIGINT)

    hub, control = hubdsl.loads(model(TWO + UNIT, price=[1, 3], need=1)), Control(progress=press)
    with interruptible(control):
        result = result_of(solve_hub(hub, control, count=1))
    assert result.bound - 1e-9 <= 0.75 * 4 + 0.25 * 10 <= result.objective + 1e-9
    with pytest.raises(hubdsl.NoSolutionError, match="time limit"):
        solve_hub(hub, Control(deadline=0))

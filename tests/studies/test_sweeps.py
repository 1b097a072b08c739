import signal

import numpy as np
import pytest

import hubdsl
from hubdsl.studies.api import sweep
from hubdsl.studies.sweep_values import values_of
from tests.studies.hubs import TWO_TIERS, two_tier_cost
from tests.support import model


@pytest.fixture
def hub():
    return hubdsl.loads(TWO_TIERS)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("4, 6,8 ct/kWh", ["4 ct/kWh", "6 ct/kWh", "8 ct/kWh"]),
        ("1e3, 2e3", ["1e3", "2e3"]),
        ("80, 90%", ["80%", "90%"]),
        ("0, 1 kW, 2 MW", ["0", "1 kW", "2 MW"]),
        ("price, max(price, 2 * x), [1, 2] kW", ["price", "max(price, 2 * x)", "[1, 2] kW"]),
        ("0..0.3 step 0.1", ["0", "0.1", "0.2", "0.3"]),
        ("0..1 step 0.4", ["0", "0.4", "0.8"]),
        ("4..8 ct/kWh step 2", ["4 ct/kWh", "6 ct/kWh", "8 ct/kWh"]),
        ("4 kW .. 8 kW step 4 kW", ["4 kW", "8 kW"]),
        ("10%..−10% count 3", ["10%", "0%", "-10%"]),
        ("1..2 * price count 3", ["1 * price", "1.5 * price", "2 * price"]),
        ("0, 2..3 step 1", ["0", "2", "3"]),
    ],
)
def test_values_as_text(text, values):
    assert values_of("x", text) == values


@pytest.mark.parametrize(
    "given",
    [
        "",
        "1,,2",
        "1..5",
        "1..5 step 0",
        "1..5 step -1",
        "1..5 count 1",
        "1 kW..5 MW step 1",
        "1..5 kW step 1 MW",
        "0..1 step 1e-9",
        "1, 2 kW, 3 kW",
        "1, 2..3 kW step 1",
        "0.5, 1 * price, 2 * price",
        3,
        [],
        {"a": 1},
    ],
)
def test_values_that_make_no_sense(given):
    with pytest.raises(hubdsl.UsageError, match="the values for `x`"):
        values_of("x", given)


def test_every_combination_in_a_tidy_table(hub, solver):
    table = sweep(hub, {"price": ["50 ct/kWh", "2 * price"], "need": np.array([1, 4])}, solver=solver)
    frame = table.to_frame()
    assert list(frame) == ["price", "need", "status", "cost", "co2", "gap", "message"]
    assert table.values == [[0.5, 1], [0.5, 4], [2, 1], [2, 4]]
    assert list(frame.cost) == pytest.approx([two_tier_cost(need, price) for price, need in table.values])
    assert frame.attrs["units"] == {"price": "EUR/kWh", "need": "kW", "cost": "EUR", "co2": "kg"}
    assert table.results[3].prices["power"] == pytest.approx([6, 6])


def test_bad_points_do_not_end_the_run(hub):
    table = sweep(hub, {"need": [-1, 9, 3, "2 kg", float("nan"), [1, 2]]})
    assert table.statuses == ["invalid", "infeasible", "optimal", "invalid", "invalid", "optimal"]
    assert table.values == [["-1"], ["9"], ["3"], ["2 kg"], ["nan"], ["series 6"]]
    assert [result and result.objective for result in table.results] == [None, None, 10, None, None, 3]
    assert "negative" in table.to_frame().message[0]
    assert table.complete


def test_an_unbounded_point():
    hub = hubdsl.loads(model("sink sale: power { cost -= 2 EUR/kWh * flow }", price=3))
    assert sweep(hub, {"price": [1, 3]}).statuses == ["unbounded", "optimal"]


def test_a_mistake_in_every_point_is_an_error(hub):
    with pytest.raises(hubdsl.ModelError, match="did you mean `price`"):
        sweep(hub, {"prise": [1, 2]})
    with pytest.raises(hubdsl.ModelError, match="must be in kW"):
        sweep(hub, {"need": "1, 2 kg"})
    for values in ({}, ["need"], {"need": range(1000), "price": range(1000)}):
        with pytest.raises(hubdsl.UsageError):
            sweep(hub, values)


def test_settings_scenarios_and_a_parameter_called_status():
    body = """storage tank: power { capacity = 1 kWh; charge_efficiency = status }
    param status = 100%
    scenario low { probability = 50% }
    scenario high { probability = 50%; price = 3 * price }"""
    hub = hubdsl.loads(model(body, price=[1, 3], need=[0, 2]))
    frame = sweep(hub, {"tank.capacity": "0..2 kWh count 3", "status": "100%"}).to_frame()
    assert list(frame["tank.capacity"]) == [0, 1, 2]
    assert list(frame.cost) == pytest.approx([12, 8, 4])
    assert (frame.status[0], frame.status_[0]) == (100, "optimal")


def test_ctrl_c_keeps_the_finished_points(hub):
    def press(progress):
        if progress.done == 2:
            signal.raise_signal(signal.SIGINT)

    table = sweep(hub, {"need": "1..4 kW step 1"}, workers=1, progress=press)
    assert (table.statuses, table.complete) == (["optimal", "optimal", "stopped", "stopped"], False)


def test_a_point_notes_a_run_that_the_horizon_cuts_short():
    washer = "sink washer: power { flow = 2 kW; commit { min_up = 3 h }; count(start) = 1 }"
    table = hubdsl.sweep(hubdsl.loads(model(washer, price=[2, 2, 2, 1])), {"need": [1]})
    assert "below its `min_up`" in table.diagnostics[0][0].message

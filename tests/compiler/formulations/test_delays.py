"""A link's `delay`. The far end throws away what it does not need."""

import attrs
import numpy as np
import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.output.flows import flows_of
from hubdsl.solving.audit import audit
from hubdsl.solving.result import outline
from tests.support import errors_in, model, solved


def pipe(settings, arrow="->"):
    return f"carrier far in kW\nsink waste: far {{}}\nlink pipe: power {arrow} far {{ {settings} }}\n"


SENT = "flow = [4, 8, 0] kW; "


@pytest.mark.parametrize(
    ("settings", "time", "arriving"),
    [
        ("delay = 1 h", None, [0, 4, 8]),
        ("delay = 90 min", None, [4, 2, 6]),
        ("delay = 4 h", None, [0, 4, 8]),
        ("delay = 90 min; initial = 2 kW", None, [2, 3, 6]),
        ("delay = 90 min; initial = [2, 6, 9] kW", None, [2, 5, 6]),
        ("delay = 1 h; efficiency = [0.5, 1, 1]", None, [0, 2, 8]),
        ("delay = 1 h", "steps [2 h, 30 min, 1 h]", [2, 4, 6]),
    ],
)
def test_what_is_sent_arrives_later(solver, settings, time, arriving):
    result = solved(solver, pipe(SENT + settings), need=[0, 0, 0], time=time)
    assert result.series["pipe.arriving"] == approx(arriving)
    assert result.series["waste.flow"] == approx(arriving)


def test_it_is_elapsed_time_over_a_clock_change():
    time = 'from 2025-03-29 to 2025-04-01 step 1 d zone "Europe/Berlin"'
    result = solved("highs", pipe("flow = [23, 0, 0] kW; delay = 24 h"), time=time)
    assert result.series["pipe.arriving"] == approx([0, 23, 23 / 24])


def test_it_arrives_after_the_link_is_switched_off(solver):
    body = (
        pipe("delay = 1 h; flow <= 9 kW; commit {}; cost += 1 EUR/h * on")
        + "demand d: far { load = [0, 5] kW }"
    )
    assert solved(solver, body).series["pipe.on"].tolist() == [1, 0]


def test_a_negative_initial_flow_goes_backward(solver):
    result = solved(solver, pipe("delay = 1 h; initial = -3 kW", "<->"), need=[5, 5])
    assert result.series["grid.flow"] == approx([2, 5])


def test_rolling_delivers_what_earlier_windows_sent(solver):
    body = pipe("delay = 1 h; initial = 0 kW") + "demand d: far { load = [0, 1, 2, 3] kW }"
    result = hubdsl.solve(hubdsl.loads(model(body, need=[0] * 4)), solver=solver, roll="2 h", keep="1 h")
    assert result.series["pipe.flow"] == approx([1, 2, 3, 0])


def test_sizing_on_merged_steps():
    sized = pipe("delay = 1 h; size r in kW; flow <= r; cost += 1 EUR/kW * r")
    hub = hubdsl.loads(model(sized + "demand d: far { load = [2, 2, 2, 2] kW }", need=[0] * 4))
    assert hubdsl.solve(hub, merge=2).objective == approx(2 + 8)


def test_the_matrix_and_the_sums_count_each_end_in_its_step():
    result = solved("highs", pipe(SENT + "delay = 1 h; efficiency = 50%"), need=[1, 1, 1])
    found = hubdsl.coupling(result._schedule.hub, result)
    assert (found.inputs, found.outputs) == (["grid", "pipe"], ["site", "waste", "pipe"])
    assert found.P.tolist() == [[5, 0], [9, 2], [1, 4]]
    assert np.einsum("toi,ti->to", found.C, found.P) == approx(found.L)
    totals = [flow.total for flow in flows_of(result, outline(result)) if flow.component == "pipe"]
    assert totals == [12, 6]


def test_the_audit_refuses_another_delay():
    schedule = solved("highs", pipe(SENT + "delay = 1 h"), need=[0] * 3)._schedule
    hub = hubdsl.loads(model(pipe(SENT + "delay = 90 min"), need=[0] * 3))
    with pytest.raises(hubdsl.AuditError, match="this delay"):
        audit(attrs.evolve(schedule, hub=hub), compile_hub(hub).magnitudes)


def test_a_model_keeps_its_own_names():
    body = "param delay = 2\nparam initial = 3 kW\n" + pipe("initial = flow / delay")
    assert solved("highs", body).series["waste.flow"] == approx([6, 6])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("delay = -1 h", "cannot be negative"),
        ("delay = [1, 2] h", "must be one number"),
        ("initial = 1 kW", "needs a `delay`"),
        ("delay = 1 h; initial = -1 kW", "cannot be negative on a one-way link"),
    ],
)
def test_errors(settings, message):
    assert message in errors_in(model(pipe(settings)))[0].message


@pytest.mark.parametrize(("initial", "label"), [(0, "Lost or under way"), (9, "Sent before the start")])
def test_the_sankey_tells_what_the_horizon_cuts(initial, label):
    result = solved("highs", pipe(f"flow = 4 kW; delay = 1 h; initial = {initial} kW"))
    assert label in result.plot("sankey").to_json()

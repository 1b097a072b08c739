"""`units` and `max_up`. The grid costs 10 EUR/kWh."""

import attrs
import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.solving.audit import audit
from tests.support import errors_in, model, solved


def engines(settings, more="", limits="4 kW <= flow <= 5 kW"):
    return f"source e: power {{ {limits}; commit {{ {settings} }}; cost += 1 EUR/kWh * flow; {more} }}"


@pytest.mark.parametrize(
    ("body", "need", "on"),
    [
        (engines("units = 3"), [7, 12, 20, 3], [1, 3, 3, 0]),
        (engines("units = 0"), [7, 12], [0, 0]),
        (engines("units = 3; min_up = 2 h"), [15, 5, 5], [1, 1, 1]),
        (engines("units = 2; min_down = 2 h"), [10, 5, 9], [2, 1, 1]),
        (engines("units = 3; initially = on", "cost += 99 EUR * start"), [15, 10], [3, 2]),
        (engines("units = 3; initially = 2", "cost += 99 EUR * start"), [15, 10], [2, 2]),
        (engines("units = 2; min_down = 3 h; since = 2 h; initially = 1"), [10, 10], [1, 2]),
        (engines("units = 2; max_up = 1 h"), [5, 5, 5], [1, 1, 1]),
        (engines("units = 2", "on <= 1"), [10, 10], [1, 1]),
        (engines("units = 2", "cost += 1 EUR/h * on", "flow <= 1e9 kW"), [1, 0], [1, 0]),
        (engines("max_up = 2 h"), [5, 5, 4, 5, 5], [1, 1, 0, 1, 1]),
        (engines("max_up = 2 h; initially = on; since = 1 h"), [5, 4, 5], [1, 0, 1]),
        (engines("max_up = 2 h; initially = on; since = 9 h"), [5, 5], [0, 1]),
        ("param units = 2\n" + engines("units = units"), [15, 15], [2, 2]),
        (engines("units = 2 * units", "param units = 1"), [15, 15], [2, 2]),
        (engines("", "param units = 3; param max_up = 1 h"), [15, 15], [1, 1]),
        ("param units = [0, 1]\n" + engines("units = on"), [15, 15], [0, 1]),
    ],
)
def test_how_many_run(solver, body, need, on):
    assert solved(solver, body, price=10, need=need).series["e.on"].tolist() == on


def test_free_starts_and_stops_are_no_more_than_the_changes(solver):
    series = solved(solver, engines("units = 4"), price=10, need=[5, 15, 10, 10]).series
    assert (series["e.start"].tolist(), series["e.stop"].tolist()) == ([1, 2, 0, 0], [0, 0, 1, 0])


def test_the_longest_run_counts_hours_over_uneven_steps(solver):
    time = "steps [30 min, 90 min, 30 min, 3 h]"
    result = solved(solver, engines("max_up = 2 h"), price=10, need=[5, 5, 4, 5], time=time)
    assert result.series["e.on"].tolist() == [1, 1, 0, 0]


def test_a_size_is_that_of_one_unit(solver):
    sized = "size r in kW; r <= 20 kW; cost += 1 EUR/kW * units * r"
    result = solved(solver, engines("units = 3", sized, "80% * r <= flow <= r"), price=10, need=[12, 4])
    assert (result.sizes["e.r"], result.objective) == approx((4, 12 + 16))


def test_running_units_share_the_load_on_a_curve(solver):
    """Two units at 3 kW cost 2 * 5; one at 4 kW and the grid would cost 6 + 20."""
    body = "source e: power { commit { units = 2 }; cost += curve(flow, [1, 2, 4] kW, [1, 4, 6] EUR/h) }"
    result = solved(solver, body, price=10, need=[6, 1])
    assert result.objective == approx(10 + 1)
    assert "share the load equally" in result.diagnostics[0].message


def test_each_unit_keeps_to_the_ramp(solver):
    """Both run flat out, then one stops: the other can only fall to 4 kW, which the sum would not tell."""
    body = engines(
        "units = 2; initially = on", "ramp flow <= 1 kW/h { initial = 10 kW }; start <= 0", "flow <= 5 kW"
    )
    assert solved(solver, body, price=10, need=[10, 3]).series["e.flow"] == approx([9, 3])


def test_rolling_carries_the_runs(solver):
    hub = hubdsl.loads(model(engines("units = 2; max_up = 2 h; min_down = 2 h"), price=10, need=[10] * 5))
    result = hubdsl.solve(hub, solver=solver, roll="1 h", keep="1 h")
    assert result.series["e.on"].tolist() == [2, 2, 0, 0, 2]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (engines("units = 1.5"), "`units` must be a whole number"),
        (engines("units = 2; initially = 3"), "a number of units up to 2"),
        (engines("min_up = 3 h; max_up = 2 h"), "`max_up` is shorter than `min_up`"),
        (engines("units = 2", "flow^2 <= 20 kW^2"), "cannot be told for one unit"),
        (engines("units = 2", "ramp flow + grid.flow <= 1 kW/h"), "only the component's own flows"),
    ],
)
def test_errors(body, message):
    assert message in errors_in(model(body))[0].message


def test_a_limit_on_a_total_is_noted_to_be_on_all_units():
    (found,) = hubdsl.loads(model(engines("units = 2", "total(flow) <= 9 kWh"))).diagnostics
    assert "all units of `e` together" in found.message


def test_a_conflict_names_the_longest_run():
    with pytest.raises(hubdsl.InfeasibleError) as caught:
        solved("highs", engines("units = 2; max_up = 1 h") + "\nconstraint c: grid.flow <= 0", need=[9, 9])
    assert "runs for at most this long" in str(caught.value)


@pytest.mark.parametrize(
    ("stricter", "broken"),
    [
        (engines("units = 2; max_up = 2 h"), "`max_up`"),
        (engines("units = 2; min_up = 2 h"), "`min_up`"),
        (engines("units = 2; min_down = 2 h"), "`min_down`"),
        (engines("units = 2", limits="4 kW <= flow <= 4.5 kW"), "this relation"),
        (engines(""), "being 0 or 1"),
    ],
)
def test_the_audit_refuses_a_schedule_of_looser_units(stricter, broken):
    frame = {"price": 10, "need": [10, 5, 10, 10, 10]}
    schedule = solved("highs", engines("units = 2"), **frame)._schedule
    hub = hubdsl.loads(model(stricter, **frame))
    with pytest.raises(hubdsl.AuditError, match=broken):
        audit(attrs.evolve(schedule, hub=hub), compile_hub(hub).magnitudes)

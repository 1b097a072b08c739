"""A store's `cycles`. Power is free in steps 1 and 3, and 20 kWh at 1 EUR are needed in steps 2 and 4."""

import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.formulations import storage
from tests.support import errors_in, model, solved

FRAME = {"price": [0, 1, 0, 1], "need": [0, 10, 0, 10]}


def store(more, capacity="capacity = 10 kWh"):
    return f"storage s: power {{ {capacity}; initial = 0 kWh; {more} }}"


def hub_of(body):
    return hubdsl.loads(model(body, **FRAME))


@pytest.mark.parametrize(
    ("body", "cost"),
    [
        (store("cycles = 1.5"), 5),
        (store("cycles = 0"), 20),
        (store("cycles = 1; discharge_efficiency = 80%"), 12),  # 10 kWh drawn, 8 arrive
        (store("cycles = 1", "capacity = [10, 10, 20, 20] kWh"), 5),
        (store("cycles = 1; cost += 0.1 EUR/kWh * capacity", "size capacity in kWh"), 2),
        (store("") + "\nscenario a { probability = 50%; s.cycles = 1 }\nscenario b { probability = 50% }", 5),
        ("param cycles = 1.5\n" + store("cycles = cycles"), 5),
        ("template storage cell: c { capacity = 10 kWh; cycles = 1 }\ncell s: power { cycles = 1.5 }", 5),
    ],
)
def test_what_is_drawn_is_limited(solver, body, cost):
    assert solved(solver, body, **FRAME).objective == approx(cost, abs=1e-6)


def test_uneven_steps(solver):
    result = solved(solver, store("cycles = 1.2"), time="steps [1 h, 30 min, 2 h, 3 h]", **FRAME)
    assert result.objective == approx(5 + 30 - 12)


def test_each_period_has_its_own(solver):
    periods = "period a { from = 2030; to = 2035 }\nperiod b { from = 2035; to = 2040; s.cycles = 0.5 }\n"
    result = solved(solver, periods + store("cycles = 1.5"), **FRAME)
    assert result.objective == approx((5 + 15) * 5 * 8760 / 4)


def test_a_caller_can_set_it_where_it_is_not_written():
    assert hubdsl.solve(hub_of(store("")).update(params={"s.cycles": 0.5})).objective == approx(15)


@pytest.mark.parametrize(
    ("body", "cost"),
    [
        (store("param cycles = 0.5; total(discharge) <= 3 * cycles * capacity"), 5),
        ("param cycles = 0.5\n" + store("total(discharge) <= 3 * cycles * capacity"), 5),
        ("param cycles = 0.5\n" + store("cycles = total(discharge) / 30 kWh"), 5),
        (
            "template storage t: c { param cycles; level <= 10 kWh; total(charge) <= cycles * 30 kWh }\n"
            "t s: power { cycles = 0.5 }",
            5,
        ),
        (store("size cycles in kWh; total(discharge) <= cycles; cost += 0.1 EUR/kWh * cycles"), 2),
        ("effect cycles in kWh\n" + store("cycles += discharge") + "\nconstraint c: s.cycles <= 15 kWh", 5),
    ],
)
def test_a_model_keeps_its_own_meaning_of_the_name(body, cost):
    assert solved("highs", body, **FRAME).objective == approx(cost)


def test_rolling_carries_what_is_left(solver):
    result = hubdsl.solve(hub_of(store("cycles = 1.5")), solver=solver, roll="2 h", keep="2 h")
    assert result.series["s.discharge"] == approx([0, 10, 0, 5])


def test_it_is_named_when_it_makes_a_hub_infeasible(solver):
    with pytest.raises(hubdsl.InfeasibleError) as caught:
        solved(solver, store("cycles = 1.5") + "\nconstraint c: grid.flow <= [10, 0, 10, 0] kW", **FRAME)
    first = caught.value.diagnostics[0]
    assert "`cycles = 1.5` of `s` is missed by 5 kWh" in first.message
    assert "its `cycles` allow" in first.labels[0].text


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("cycles = -1", "cannot be negative"),
        ("cycles = 2 kWh", "plain number"),
        ("cycles = [1, 2, 3, 4]", "one number"),
        ("cycles = count(charging)", "cannot depend on a decision"),
        ("cycles = 1; cycles = 2", "set twice"),
    ],
)
def test_bad_values_are_refused(more, said):
    (error,) = errors_in(model(store(more), **FRAME))
    assert said in error.message


def test_it_needs_a_capacity():
    with pytest.raises(hubdsl.ModelError, match="needs a `capacity`"):
        hubdsl.solve(hub_of(store("cycles = 1", "level <= 10 kWh")))


def test_the_audit_holds_it_without_the_rows(monkeypatch):
    monkeypatch.setattr(storage, "_limit_cycles", lambda *_: None)
    with pytest.raises(hubdsl.HubError, match="breaks `cycles`"):
        hubdsl.solve(hub_of(store("cycles = 1")))

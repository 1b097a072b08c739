"""`per`, `last` and `previous` on tiny hubs that are solved by hand."""

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from hubdsl.compiler.build import compile_hub
from hubdsl.model.linear import Linear
from hubdsl.solvers.decomposition.benders.partition import Partition
from hubdsl.solvers.decomposition.timeline import Timeline
from tests.solving.test_export import read_with_highs
from tests.support import model, solved

# January takes 3840 kWh with a peak of 100 kW, and February 1440 kWh with 40 kW.
TWO_MONTHS = {"time": "from 2025-01-30 to 2025-02-03 step 1 d", "need": [60, 100, 40, 20], "price": 0}
MONTHLY = "peak(grid.flow, per = month)"
DEMAND_CHARGE = f"cost += 1 EUR/kW * {MONTHLY}"
BATTERY = "storage b: power { capacity = 480 kWh; initial = 0 kWh }\n"


@pytest.mark.parametrize(
    ("body", "cost"),
    [
        (f"cost += where(month == 1, 10, 20) * 1 EUR/kW * {MONTHLY}", 1800),
        (f"cost += 1 EUR/kW * ({MONTHLY} - 10 kW) + 7 EUR", 90 + 30 + 7),
        ("cost += mean(5 EUR, per = month)", 10),
        ("cost += 1 EUR/kWh * max(total(grid.flow, per = month) - 3 MWh, 0)", 840),
        ("cost += 1 EUR/kW * peak(mean(grid.flow, per = month))", 80),
        ("cost += 1 EUR/kW * count(peak(grid.flow, per = 1 d), per = month)", 220),
        (f"cost += 1 EUR/kWh * {MONTHLY}", 48 * 140),
        (f"cost += 1 EUR/kW * max({MONTHLY}, 75% * peak(grid.flow, per = month, last = 7))", 175),
        (f"cost += [1, 1, 2, 2] EUR/kW * previous({MONTHLY}, first = 5 kW)", 5 + 200),
        (f"cost += [1, 1, 2, 2] EUR/kW * previous({MONTHLY})", 40 + 200),
        ("cost += 1 EUR/kW^2 * mean(grid.flow, per = month)^2", 6400 + 900),
        ("cost += curve(total(grid.flow, per = month), [0, 2, 4] MWh, [0, 200, 300] EUR)", 292 + 144),
        (BATTERY + DEMAND_CHARGE, 80 + 40),
        (f"source s: power {{ size r in kW; flow <= r; cost += 1.5 EUR/kW * r }}\n{DEMAND_CHARGE}", 60 + 60),
    ],
)
def test_a_charge_by_month(body, cost, solver):
    assert solved(solver, body, **TWO_MONTHS).objective == approx(cost, rel=1e-4 if "^" in body else 1e-6)


def test_a_limit_holds_in_each_local_day_over_a_clock_change(solver):
    time = 'from 2025-03-29 to 2025-04-01 step 1 h zone "Europe/Berlin"'
    body = "sink s: power {{ cost -= 2 EUR/kWh * flow; flow <= 1 kW; total(flow, per = {}) <= 23.5 kWh }}"
    assert solved(solver, body.format("day"), time=time).objective == approx(-(23.5 + 23 + 23.5))
    assert solved(solver, body.format("weekday >= 6"), time=time).objective == approx(-47)


def test_a_relation_by_group_is_one_row_a_group():
    hub = hubdsl.loads(model("constraint c: total(grid.flow, per = month) <= 9 MWh", **TWO_MONTHS))
    names = compile_hub(hub, literal=True).row_names()
    assert [name for name in names if name.startswith("c[")] == ["c[0]", "c[1]"]


def test_a_value_by_group_is_repeated_beside_a_flow(solver):
    body = "sink s: power { cost -= 2 EUR/kWh * flow; flow <= [1, 2, 1, 2] * mean(site.flow, per = month) }"
    assert solved(solver, body, **TWO_MONTHS).series["s.flow"] == approx([80, 160, 30, 60])


def test_a_moving_total_counts_the_share_of_a_step_that_it_covers(solver):
    # The second window holds half an hour of the first step: 0.5 * 2 + 1 * 2 = 3.
    body = "sink s: power { cost -= [3, 2] EUR/kWh * flow; total(flow, last = 90 min) <= 3 kWh }"
    assert solved(solver, body, time="steps [2, 1] h").series["s.flow"] == approx([2, 2])


@pytest.mark.parametrize(
    ("earlier", "flows"),
    [
        ("previous(site.flow)", [4, 1, 2]),
        ("previous(site.flow, first = 9 kW)", [9, 1, 2]),
        ("previous(site.flow, by = 2)", [2, 4, 1]),
        ("previous(site.flow, by = 90 min, first = 0)", [0, 0.5, 1.5]),
    ],
)
def test_earlier_values(earlier, flows, solver):
    result = solved(solver, f"sink s: power {{ flow = {earlier} }}", need=[1, 2, 4])
    assert result.series["s.flow"] == approx(flows)


@pytest.mark.parametrize(
    ("relation", "cost"),
    [
        ("flow >= previous(flow, first = 0 kW) - 2 kW", -9 * 3 + 1),  # it cannot escape by switching off
        ("abs(flow - previous(flow, first = 3 kW)) <= 2 kW", -9 * 3 + 1),
        ("total(flow, last = 2 h) >= [0, 4, 1] kWh", -9 * 3 + 1),
        ("total(flow, per = 2 h) >= [4, 4, 0] kWh", -9 * 3 + 1),
        ("count(start, per = day) <= 0", 0),
    ],
)
def test_such_relations_hold_while_a_committed_component_is_off(relation, cost, solver):
    body = f"sink s: power {{ commit {{}}; flow <= 3 kW; cost -= [10, 0, 0] EUR/kWh * flow; {relation} }}"
    assert solved(solver, body, need=[0, 0, 0]).objective == approx(cost)


def test_a_limit_that_a_group_sets_on_a_flow_is_switched_with_it(solver):
    body = """sink s: power {
  commit {}; cost -= [1, -1, 1, 1] EUR/kWh * flow
  1 kW <= flow <= min(mean(site.flow, per = month) / 10, 5 kW); flow <= 9 kW
}"""
    assert solved(solver, body, **TWO_MONTHS).series["s.flow"] == approx([5, 0, 3, 3])


def test_monthly_charges_recur_in_a_plan_and_are_weighed_by_scenario(solver):
    body = f"""{DEMAND_CHARGE}
scenario low {{ probability = 25%; need = [1, 0, 1, 0] }}
scenario high {{ probability = 75% }}
period only {{ from = 2030; to = 2032 }}
plan {{ discount = 0 }}"""
    assert solved(solver, body, **TWO_MONTHS).objective == approx((0.25 * 2 + 0.75 * 140) * 2 * 365 / 4)


@pytest.mark.parametrize(
    "function", ["total(flow, last = {} h) / 1 h", "peak(flow, last = {} h)", "peak(flow, per = {} h)"]
)
def test_the_program_does_not_grow_with_the_window(function):
    def entries(hours):
        body = f"sink s: power {{ {function.format(hours)} <= 1 kW }}"
        return len(compile_hub(hubdsl.loads(model(body, time="600 steps of 1 h"))).problem.entry_value)

    assert max(map(entries, (2, 20, 300))) <= 16 * 600


def test_daily_groups_stay_out_of_the_master_problem():
    body = """sink s: power { total(flow, per = day) >= 1 kWh }
cost += 1 EUR/kW * peak(grid.flow, per = day) + 9 EUR/kW * peak(grid.flow, per = month)"""
    hub = hubdsl.loads(model(body, time="from 2025-01-01 to 2025-03-01 step 1 h"))
    partition = Partition(Timeline(compile_hub(hub).problem, 200), 168)
    assert (len(partition.linking), len(partition.linking_rows), len(partition.master_rows)) == (2, 0, 0)


def test_steps_are_merged_only_within_a_month():
    body = f"source s: power {{ size r in kW; flow <= r; cost += 1.5 EUR/kW * r }}\n{DEMAND_CHARGE}"
    frame = TWO_MONTHS | {"need": [100, 100, 100, 100]}
    result = hubdsl.solve(hubdsl.loads(model(body, **frame)), merge=1)
    merging = result.details["merging"]
    assert (merging["steps"], merging["merged_objective"], result.objective) == (2, approx(150), approx(150))


def test_merging_refuses_earlier_steps():
    hub = hubdsl.loads(model("sink s: power { size r in kW; previous(flow) <= r }"))
    with pytest.raises(hubdsl.UsageError, match="refers to earlier steps"):
        hubdsl.solve(hub, merge=1)


def test_python_mip_and_exports_get_the_same_program(tmp_path):
    body = f"{BATTERY}{DEMAND_CHARGE}\nconstraint c: total(b.charge, last = 2 d) <= 240 kWh"
    hub = hubdsl.loads(model(body, **TWO_MONTHS))
    handed = hubdsl.to_mip(hub)
    handed.model.optimize()
    assert handed.result().objective == approx(90 + 40)
    path = tmp_path / "hub.hub"
    path.write_text(model(body, **TWO_MONTHS))
    assert CliRunner().invoke(app, ["compile", str(path), "-o", str(tmp_path / "hub.lp")]).exit_code == 0
    assert read_with_highs(tmp_path / "hub.lp") == approx(90 + 40)


def test_the_coupling_matrix_holds_for_a_converter_with_a_lag():
    body = """carrier heat in kW
converter slow: power -> heat { heat = 50% * power + 40% * previous(power) }
demand rooms: heat { load = [13, 14] kW }"""
    hub = hubdsl.loads(model(body))
    result = hubdsl.solve(hub)
    assert result.series["slow.power"] == approx([10, 20])
    found = hubdsl.coupling(hub, result)
    assert np.einsum("tij,tj->ti", found.C, found.P) == approx(found.L)
    assert hubdsl.coupling(hub).C.free_symbols


def test_an_explanation_names_the_group():
    body = "constraint quota: total(grid.flow, per = month) <= where(month == 1, 9, 1) * 1 MWh"
    with pytest.raises(hubdsl.InfeasibleError, match="`quota` is missed by 440 kWh in February 2025"):
        solved("highs", body, **TWO_MONTHS)


@pytest.mark.parametrize(
    ("record", "function"),
    [("Previous", "previous(site.flow)"), ("MovingPeak", "peak(site.flow, last = 2 h)")],
)
def test_the_audit_works_earlier_values_out_for_itself(record, function, monkeypatch):
    hub = hubdsl.loads(model(f"constraint c: {function} <= 9 kW", need=[1, 2]))
    (atom,) = (atom for atom in hub.atoms.values() if type(atom).__name__ == record)
    monkeypatch.setattr(type(atom), "value", lambda _, at: at(Linear({}, 0.0)))
    with pytest.raises(hubdsl.AuditError, match="the meaning of this function"):
        hubdsl.solve(hub)

"""What `to_mip` and the exported files hand to other solvers has the hub's optimum, in any units."""

import re
import shutil
import subprocess

import mip
import pytest
from pytest import approx

import hubdsl
from hubdsl.compiler.build import compile_hub
from hubdsl.solvers.backends.cbc_model import CbcModel
from hubdsl.solvers.explicit import explicit
from hubdsl.solving.export import write_program
from tests.random_hubs import random_hub
from tests.solving.test_export import every_kind_of_row, read_with_highs
from tests.support import model, seeds

KILOWATTS = {"W": 1e-3, "kW": 1, "MW": 1e3, "GW": 1e6}
EUROS = {"ct": 0.01, "EUR": 1, "MEUR": 1e6}
needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")


def generator(power, money):
    """It runs until 2 · 0.002 · flow = 0.12, so at 30 kW: 1.8 + 50 · 0.12 = 7.8 EUR."""
    return hubdsl.loads(f"""time 1 steps of 1 h
carrier power in {power}
effect cost in {money}
source grid: power {{ cost += 12 ct/kWh * flow }}
source diesel: power {{ flow <= 70 kW; commit {{}}; cost += 0.002 EUR/kW^2/h * flow^2 }}
demand site: power {{ load = 80 kW }}
minimize cost""")


def exported(hub, path):
    program = compile_hub(hub)
    names = program.column_names(), program.row_names()
    return write_program(explicit(program.problem), path, *names, hub.goals[0].sign < 0)


def read_with_cbc(path):
    read = CbcModel()
    read.read(str(path))
    assert read.optimize() == mip.OptimizationStatus.OPTIMAL
    return read.objective_value


def read_with_glpk(path):
    command = ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", f"{path}.out"]
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    report = path.with_name(f"{path.name}.out").read_text()
    assert "OPTIMAL" in report
    return float(re.search(r"Objective: +\S+ = (\S+)", report)[1])


@pytest.mark.parametrize("money", EUROS)
@pytest.mark.parametrize("power", KILOWATTS)
def test_a_square_behind_a_switch(tmp_path, power, money):
    hub, cost = generator(power, money), approx(7.8 / EUROS[money], rel=1e-5)
    emitted, flow = hubdsl.to_mip(hub), approx(30 / KILOWATTS[power], rel=1e-2)
    emitted.model.optimize()
    assert [emitted.model.objective_value, emitted.objective.x, emitted.result().objective] == [cost] * 3
    assert [emitted["diesel.flow"][0].x, emitted.model.var_by_name("diesel.flow[0]").x] == [flow] * 2
    for path in (tmp_path / "hub.lp", tmp_path / "hub.mps"):
        remarks = exported(hub, path)
        assert any(remark.severity == "warning" for remark in remarks) == (money == "MEUR")
        assert money == "MEUR" or [read_with_highs(path), read_with_cbc(path)] == [cost] * 2


@pytest.mark.parametrize("seed", seeds(3))
def test_random_hubs_restated(tmp_path, seed):
    text = random_hub(seed)
    cost = approx(hubdsl.solve(hubdsl.loads(text), solver="highs", gap=1e-9).objective, rel=2e-4)
    for power in KILOWATTS:
        hub = hubdsl.loads(re.sub(r"(carrier \S+ in) kW", rf"\1 {power}", text))
        emitted, path = hubdsl.to_mip(hub), tmp_path / ("hub.lp", "hub.mps")[seed % 2]
        emitted.model.optimize()
        exported(hub, path)
        found = [emitted.model.objective_value, emitted.result().objective]
        assert [*found, read_with_highs(path), read_with_cbc(path)] == [cost] * 4


@pytest.mark.parametrize("power", KILOWATTS)
def test_prices_and_the_callers_limits_are_in_declared_units(power):
    body = "source sun: power { flow <= 900 kW }"
    emitted = hubdsl.to_mip(hubdsl.loads(model(body, 2, 3000).replace("power in kW", f"power in {power}")))
    emitted.model.add_constr(emitted["sun.flow"][0] <= 500 / KILOWATTS[power])
    emitted.model.var_by_name("sun.flow[1]").ub = 100 / KILOWATTS[power]
    emitted.model.optimize()
    assert emitted.result().objective == approx(2 * (2500 + 2900))
    assert emitted.result().prices["power"] == approx([2 * KILOWATTS[power]] * 2)


@pytest.mark.parametrize("power", ["W", "GW"])
def test_netting_never_breaks_a_constraint_on_a_rescaled_variable(power):
    text = model("storage s: power { capacity = 900 kWh }", need=[0, 500], price=[1, 1])
    emitted = hubdsl.to_mip(hubdsl.loads(text.replace("power in kW", f"power in {power}")))
    for name in ("s.charge[0]", "s.discharge[0]"):
        emitted.model.add_constr(emitted.model.var_by_name(name) >= 100 / KILOWATTS[power])
    emitted.model.optimize()
    with pytest.raises(hubdsl.AuditError, match="exclude each other"):
        emitted.result()


def test_a_file_with_small_costs_names_the_factor(tmp_path):
    text = model("", price=1, need=1).replace("in kW\neffect cost in EUR", "in W\neffect cost in kEUR")
    exported(hubdsl.loads(text), tmp_path / "hub.mps")
    read = CbcModel()
    read.read(str(tmp_path / "hub.mps"))
    read.optimize()
    assert (read.vars[0].name, read.vars[0].x * 1024) == ("grid.flow(0).over_1024", approx(1000))


def test_a_rescaled_search_reports_in_the_declared_unit():
    """The unit is on for 1 + 1.5 EUR in each of two steps, where the grid would take 3."""
    body = """source unit: power { flow <= 5 kW; commit {}; cost += 0.5 EUR/kWh * flow + 1 EUR/h * on }
      effect gain in MEUR
      gain += 9 EUR - cost
      maximize gain"""
    emitted = hubdsl.to_mip(hubdsl.loads(model(body, need=3)))
    own = emitted.model
    for _ in range(2):
        own.optimize()
        figures = [own.objective_value, own.objective_bound, own.objective.x]
        assert [*figures, emitted.result().bound] == approx([4e-6] * 4)


def test_tiny_costs_in_the_callers_model_prove_nothing():
    emitted = hubdsl.to_mip(generator("kW", "MEUR"), CbcModel())
    emitted.model.optimize()
    assert (emitted.result().status, emitted.result().bound) == ("feasible", None)


@pytest.mark.parametrize(
    "read", [read_with_highs, read_with_cbc, pytest.param(read_with_glpk, marks=needs_glpk)]
)
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_every_reader_takes_every_file(tmp_path, read, suffix):
    path, is_negated = tmp_path / f"hub{suffix}", suffix == ".mps"
    remarks = exported(hubdsl.loads(model("maximize 9 EUR - cost", need=1)), path)
    assert read(path) == approx(-7 if is_negated else 7)
    assert ("negated" in path.read_text().split("\n")[0]) == ("negated" in str(remarks)) == is_negated
    exported(hubdsl.loads(model("", price=0, need=1)), path)
    assert read(path) == 0
    write_program(every_kind_of_row(), path, [], [])
    assert read(path) == approx(85)

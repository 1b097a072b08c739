"""Hosts with a decimal comma, without CBC, or short of memory."""

import locale
import os
import subprocess
import sys

import highspy
import mip
import pytest

import hubdsl
from hubdsl.solvers.backends import cbc_loading
from tests.solving.test_export import read_with_highs
from tests.solving.test_handover import exported, generator
from tests.support import ROOT, model

SWITCHED = model("source diesel: power { flow <= 5 kW; commit {}; cost += 0.5 EUR/kWh * flow }", need=3)


@pytest.fixture
def decimal_comma():
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("no German locale is installed")
    yield
    locale.setlocale(locale.LC_NUMERIC, before)


def test_cbc_runs_with_a_decimal_point_and_the_host_keeps_its_comma(decimal_comma, monkeypatch):
    points, optimize = set(), mip.Model.optimize

    def watched(*arguments, **keywords):
        points.add(locale.localeconv()["decimal_point"])
        return optimize(*arguments, **keywords)

    monkeypatch.setattr(mip.Model, "optimize", watched)
    hub = hubdsl.loads(SWITCHED)
    assert hubdsl.solve(hub, solver="cbc", gap=0.05, time_limit=30.5).objective == pytest.approx(3)
    hubdsl.to_mip(hub).model.optimize()
    assert (points, locale.localeconv()["decimal_point"]) == ({"."}, ",")


@pytest.mark.parametrize("name", ["hub.lp", "hub.mps"])
def test_files_have_decimal_points(decimal_comma, tmp_path, name):
    exported(generator("kW", "EUR"), tmp_path / name)
    locale.setlocale(locale.LC_NUMERIC, "C")
    assert read_with_highs(tmp_path / name) == pytest.approx(7.8)


def test_cbc_is_given_python_mip_constraints(monkeypatch):
    added, add = [], mip.Model.add_constr
    monkeypatch.setattr(mip.Model, "add_constr", lambda *arguments: added.append(1) or add(*arguments))
    assert hubdsl.solve(hubdsl.loads(model("", need=1)), solver="cbc").objective == 2
    assert len(added) == 2  # a balance for each step


def test_without_python_mip(monkeypatch):
    monkeypatch.setitem(sys.modules, "mip.cbc", None)
    monkeypatch.setattr(cbc_loading, "_import_failure", cbc_loading._import_failure.__wrapped__)
    hub = hubdsl.loads(SWITCHED)
    result = hubdsl.solve(hub)
    assert (result.solver, result.objective) == ("highs", pytest.approx(3))
    for needs_cbc in (lambda: hubdsl.solve(hub, solver="cbc"), lambda: hubdsl.to_mip(hub)):
        with pytest.raises(hubdsl.UsageError, match="CBC cannot be loaded"):
            needs_cbc()


def run_python(code, **environment):
    command = [sys.executable, "-c", f"import hubdsl\nhub = hubdsl.loads({SWITCHED!r})\n{code}"]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=ROOT, env=os.environ | environment, timeout=100
    )
    return done.stdout + done.stderr


def test_without_the_library_of_cbc(tmp_path):
    assert (
        run_python("print(hubdsl.solve(hub).solver)", PMIP_CBC_LIBRARY=str(tmp_path / "none.so")) == "highs\n"
    )


def test_the_memory_status_of_highs(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kMemoryLimit)
    with pytest.raises(hubdsl.HubError, match="not enough memory") as caught:
        hubdsl.solve(hubdsl.loads(SWITCHED), solver="highs")
    assert isinstance(caught.value, MemoryError)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_under_a_cap_on_memory():
    code = f"""import resource
large = hubdsl.loads({model("", need=1, time="500000 steps of 1 h")!r})
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 80 * 2**20,) * 2)
solve = hubdsl.solve
for work in (lambda: solve(hub, solver="cbc"), lambda: hubdsl.to_mip(hub), lambda: solve(large)):
    try:
        work()
    except hubdsl.HubError as failure:
        print(failure)
"""
    assert run_python(code).count("not enough memory") == 3

"""A real dask cluster on loopback, with workers in processes of their own."""

import json
import os
import signal
import socket
import sys

import pytest
from typer.testing import CliRunner

import hubdsl
from hubdsl.cli import app
from hubdsl.solving.executors import cluster as clusters
from hubdsl.studies.api import pareto, sweep
from tests.solvers.decomposition.sizing_hubs import sizing_hub
from tests.solving.executors.tasks import wait_for
from tests.studies.appraisal.hubs import solar
from tests.studies.hubs import TWO_TIERS, two_tier_cost
from tests.support import model, run

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def local():
    # Without a dashboard dask still serves HTTP, on every interface unless it is told otherwise.
    web = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        host="127.0.0.1",
        scheduler_port=0,
        n_workers=2,
        threads_per_worker=1,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        scheduler_kwargs=web,
        silence_logs=50,
    ) as running:
        yield running


@pytest.fixture
def executor(local):
    with clusters.cluster(local.scheduler_address, print) as connected:
        yield connected


def test_workers_need_no_files(executor, tmp_path):
    text = TWO_TIERS.replace("param price in EUR/kWh = 1", 'import "tariff.hub"')
    tariff = 'data d = "d.csv"\nparam price in EUR/kWh = d.price\n'
    for name, content in {"main.hub": text, "tariff.hub": tariff, "d.csv": "price\n1\n3\n"}.items():
        (tmp_path / name).write_text(content)
    hub = hubdsl.load(tmp_path / "main.hub")
    for path in tmp_path.iterdir():
        path.unlink()
    table = sweep(hub, {"need": [1, 4, 9]}, executor=executor)
    assert [result and result.objective for result in table.results] == [4, 32, None]
    assert pareto(hub, 9, executor=executor).front == pareto(hub, 9, workers=1).front


def test_the_command_line_solves_scenarios_there(local, tmp_path):
    scenarios = "scenario a { probability = 50% }\nscenario b { probability = 50%; need = 3 kW }"
    (tmp_path / "m.hub").write_text(model(scenarios, need=1))
    before = local.scheduler.n_tasks
    done = run("solve", tmp_path / "m.hub", "--json", "--scheduler", local.scheduler_address)
    assert json.loads(done.stdout)["objective"] == 4
    assert local.scheduler.n_tasks == before + 2


def test_variants_are_compared_there(local, tmp_path):
    (tmp_path / "m.hub").write_text(
        solar("param most = 99 kW; constraint c: grid.flow <= most; variant weak { most = 0 kW }")
    )
    before = local.scheduler.n_tasks
    outcome = CliRunner().invoke(
        app, ["compare", str(tmp_path / "m.hub"), "--json", "--scheduler", local.scheduler_address]
    )
    variants = json.loads(outcome.stdout)["variants"]
    assert [variant["saving"] for variant in variants.values()] == [0, pytest.approx(20 * 657), None]
    assert local.scheduler.n_tasks == before + 3


def test_a_worker_killed_in_mid_run_loses_nothing(local, executor):
    needs, frozen = [step / 8 for step in range(1, 33)], next(iter(local.workers.values()))
    victim, address, killed = frozen.pid, frozen.worker_address, []

    def kill(progress):
        if progress.done and not killed:
            assert wait_for(lambda: local.scheduler.workers[address].processing)
            killed.append(os.kill(victim, signal.SIGKILL))

    # Frozen, it cannot finish the tasks that it is given before it is killed.
    os.kill(victim, signal.SIGSTOP)
    try:
        table = sweep(hubdsl.loads(TWO_TIERS), {"need": needs}, executor=executor, progress=kill)
    finally:
        if not killed:
            os.kill(victim, signal.SIGCONT)
    assert killed
    assert [result.objective for result in table.results] == pytest.approx(list(map(two_tier_cost, needs)))


def loaded_weeks():
    from hubdsl.solvers.decomposition.benders import pools

    return sum(map(len, pools._LOADED.values()))


def test_the_weeks_of_a_solve_stay_on_the_workers_and_outlive_one(local, tiny_weeks, caplog):
    hub, counts = hubdsl.loads(sizing_hub(4)), []
    with distributed.Client(local, set_as_default=False) as client:
        client.wait_for_workers(2)

        def kill_one_midway(progress):
            if progress.bound is not None and not counts:
                counts.extend(client.run(loaded_weeks).values())
                os.kill(next(iter(local.workers.values())).pid, signal.SIGKILL)

        executor = client.get_executor(pure=False)
        result = hubdsl.solve(hub, solver="highs", executor=executor, progress=kill_one_midway)
    assert len(counts) == 2 and min(counts) > 0
    assert "the cluster failed" not in caplog.text
    assert result.objective == pytest.approx(hubdsl.solve(hub, solver="cbc").objective)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(clusters, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and not listening
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", " "):
            with pytest.raises(hubdsl.UsageError, match="scheduler"), clusters.cluster(address, print):
                pass


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(hubdsl.UsageError, match=r"hubdsl\[cluster\]"), clusters.cluster("", print):
        pass

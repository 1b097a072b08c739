import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

import pytest

import hubdsl
from hubdsl.diagnostics import OutOfMemoryError, error
from hubdsl.solvers.outcome import Control
from hubdsl.solving.executors import spawned, workers
from hubdsl.solving.executors.workers import Workers
from hubdsl.studies import attempts
from tests.solving.executors.tasks import meet, refuse_elsewhere, standing, starve_elsewhere, wait_for
from tests.studies.hubs import TWO_TIERS


def run(work, shared, items, control=None, **where):
    results = []
    with Workers(control or Control(), **where) as team:
        team.run(work, shared, items, results.append)
    return results


def test_short_work_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr(workers, "_SECONDS_ALONE", 60)
    monkeypatch.setattr(spawned, "SpawnedProcess", lambda: started.append(1))
    assert run(lambda shared, item, control: [item], None, range(5), count=4) == list(range(5))
    assert not started


def test_long_work_is_shared_and_the_process_ends(tmp_path):
    results = dict(run(meet, (tmp_path, os.getpid(), False), range(4), count=2))
    (other,) = set(results.values()) - {os.getpid()}
    assert sorted(results) == [0, 1, 2, 3]
    with pytest.raises(ProcessLookupError):
        os.kill(other, 0)


def test_the_share_of_a_lost_process_is_done_here(tmp_path):
    results = run(meet, (tmp_path, os.getpid(), True), range(4), count=2)
    assert sorted(results) == [(item, os.getpid()) for item in range(4)]


def test_errors_come_back_with_their_diagnostics(tmp_path):
    with pytest.raises(hubdsl.ModelError) as caught:
        run(refuse_elsewhere, (tmp_path, os.getpid(), False), range(4), count=2)
    assert caught.value.diagnostics == (error("refused"),)


def test_a_broken_executor_is_an_error_of_ours():
    class Broken(ThreadPoolExecutor):
        def submit(self, *arguments):
            raise BrokenExecutor("gone")

    with pytest.raises(hubdsl.HubError, match="BrokenExecutor: gone"):
        run(meet, None, [1], executor=Broken())


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forking_executor_does_not_hang_cbc():
    hub = hubdsl.loads(TWO_TIERS)
    hubdsl.solve(hub, solver="cbc")
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as executor:
        table = hubdsl.sweep(hub, {"need": [1, 3]}, solver="cbc", executor=executor, time_limit=60)
    assert [result.objective for result in table.results] == pytest.approx([2, 10])


def test_a_worker_of_another_version_refuses():
    _, failure = pickle.loads(workers.run_packed("0.0.0", b"", b""))
    assert "hubdsl 0.0.0" in str(failure)


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = f"""import time, hubdsl
from hubdsl.studies import api
from hubdsl.solving.executors import workers
print("begun")
workers._SECONDS_ALONE, replies, receive = 0, [], workers._Batch.receive
workers._Batch.receive = lambda batch, reply: (replies.append(1), receive(batch, reply))
table = api.sweep(hubdsl.loads({TWO_TIERS!r}), {{"need": "0..5 count 31"}}, workers=2,
    progress=lambda progress: replies or time.sleep(0.02 * progress.done**1.5))
print(bool(replies), table.results[-1].objective)
"""
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.stderr) == ("begun\nTrue 22.0\n", "")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_process_ends_with_its_parent():
    script = """import os, time
from hubdsl.solving.executors.spawned import SpawnedProcess
process = SpawnedProcess()
child = process.submit(os.getpid).result()
busy = process.submit(time.sleep, 100)
print(child, flush=True)
busy.result()"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        time.sleep(0.05)
        parent.send_signal(signal.SIGKILL)

    def is_gone():
        try:
            with open(f"/proc/{child}/stat") as status:
                return status.read().rpartition(")")[2].split()[0] == "Z"
        except OSError:
            return True

    assert wait_for(is_gone)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
@pytest.mark.parametrize(
    ("is_killed", "fate"), [(True, "was killed, probably"), (False, "ran out of memory")]
)
def test_a_process_without_memory_is_named_and_its_share_is_done(tmp_path, caplog, is_killed, fate):
    assert sorted(run(starve_elsewhere, (tmp_path, os.getpid(), is_killed), range(3), count=2)) == [0, 1, 2]
    assert f"a worker process {fate}" in caplog.text


@pytest.mark.parametrize("loss", [MemoryError(), BrokenProcessPool("terminated abruptly")])
def test_an_executors_lack_of_memory_is_named(loss):
    class Starved(ThreadPoolExecutor):
        def submit(self, *arguments):
            raise loss

    with pytest.raises(OutOfMemoryError, match="memory"):
        run(meet, None, [1], executor=Starved())


def test_a_point_without_memory_is_named_and_the_others_are_kept(monkeypatch):
    compile_hub = attempts.compile_hub

    def starving(hub):
        if hub.inputs.params["need"] > 1:
            raise MemoryError
        return compile_hub(hub)

    monkeypatch.setattr(attempts, "compile_hub", starving)
    table = hubdsl.sweep(hubdsl.loads(TWO_TIERS), {"need": [1, 2]}, workers=1)
    assert table.statuses == ["optimal", "failed"]
    assert "not enough memory" in table.diagnostics[1][0].message
    with pytest.raises(OutOfMemoryError):
        hubdsl.sweep(hubdsl.loads(TWO_TIERS), {"need": [2]}, workers=1)


def test_on_windows_a_process_gets_a_group_of_its_own(monkeypatch):
    started = {}
    monkeypatch.setattr(subprocess, "Popen", lambda command, **settings: started.update(settings))
    monkeypatch.setattr(sys, "platform", "win32")
    spawned.SpawnedProcess()
    assert started["creationflags"] == 0x200  # CREATE_NEW_PROCESS_GROUP in the Win32 reference
    assert "start_new_session" not in started


def test_a_process_ignores_ctrl_c_and_no_thread_waits_on_its_standard_input():
    with spawned.SpawnedProcess() as process:
        assert process.submit(standing).result() == (True, signal.SIG_IGN)

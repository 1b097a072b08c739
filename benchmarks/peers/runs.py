"""Running one tool on one case, in a fresh process."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from benchmarks import series
from benchmarks.peers.environments import PEER_NAMED, ROOT
from benchmarks.peers.plan import WHOLE, Case

# A cap binds the solver alone; a process still there this much later is ended.
GRACE_SECONDS = 300
# Runs are repeated only while they have taken less than this together.
REPEAT_SECONDS = 10
# Python indents the imports that others cause, and counts their time in the unindented ones.
_OUTERMOST_IMPORT = re.compile(r"^import time: +\d+ \| +(\d+) \| \S", re.MULTILINE)
_NO_SOLUTION_IN_TIME = 4
HUBDSL = str(Path(sys.executable).with_name("hubdsl"))


@frozen
class Run:
    """`finished` is false where a cap cut in, and `failure` says why there is no answer at all."""

    tool: str
    seconds: float
    import_seconds: float
    peak_bytes: int
    cap: float
    objective: float | None = None
    bound: float | None = None
    finished: bool = False
    failure: str | None = None
    method: str = ""  # a peer's

    @property
    def working_seconds(self) -> float:
        return self.seconds - self.import_seconds

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return max(self.objective - self.bound, 0) / abs(self.objective)


def write_series(case: Case, folder: Path) -> None:
    """All tools read one CSV file, which holds just the case's steps."""
    getattr(series, case.data)(case.steps).to_csv(folder / "series.csv", index=False)


def write_inputs(case: Case, folder: Path) -> None:
    write_series(case, folder)
    text = (ROOT / "benchmarks" / "hubs" / f"{case.hub}.hub").read_text(encoding="utf-8")
    text = re.sub(r"(?m)^time \d+", f"time {case.steps}", text)
    text = re.sub(r"(?m)^data series = .*", 'data series = "series.csv"', text)
    (folder / "model.hub").write_text(text, encoding="utf-8")


def _command(tool: str, case: Case, folder: Path, cap: float, method: str) -> list[str]:
    if tool in PEER_NAMED:
        peer = PEER_NAMED[tool]
        options = {"output_flag": False, "time_limit": cap}
        options |= (
            {"solver": method} if case.gap is None else {"mip_lp_solver": method, "mip_rel_gap": case.gap}
        )
        module = f"benchmarks.peers.models.in_{peer.key}"
        return [str(peer.python), "-m", module, case.hub, str(folder / "series.csv"), json.dumps(options)]
    command = [HUBDSL, "solve", str(folder / "model.hub"), "--json"]
    command += ["--time-limit", str(cap)]
    if case.gap is not None:
        command += ["--gap", str(case.gap)]
    return command + (["--no-windows", "--solver", "highs"] if tool == WHOLE else [])


def import_seconds(log: str) -> float:
    """The time of all imports in the log of `python -X importtime`, those deferred to first use included."""
    return sum(map(int, _OUTERMOST_IMPORT.findall(log))) / 1e6


def timed(command: list[str], patience: float) -> tuple[subprocess.CompletedProcess[str], dict[str, Any]]:
    """The finished process, and its `seconds`, `peak_bytes` and exit `status`."""
    # Every tool may cache its bytecode, as an installed package does.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.NamedTemporaryFile("r") as report:
        stopwatch = [sys.executable, "-m", "benchmarks.peers.stopwatch", report.name]
        done = subprocess.run(
            [*stopwatch, str(patience), *command], cwd=ROOT, env=environment, capture_output=True, text=True
        )
        return done, json.load(report)


def _run_once(tool: str, case: Case, folder: Path, cap: float, method: str) -> Run:
    command = ["env", "PYTHONPROFILEIMPORTTIME=1", *_command(tool, case, folder, cap, method)]
    done, usage = timed(command, cap + GRACE_SECONDS)
    cost = (tool, usage["seconds"], import_seconds(done.stderr), usage["peak_bytes"], cap)
    if tool not in PEER_NAMED and usage["status"] == _NO_SOLUTION_IN_TIME:
        return Run(*cost)
    if usage["status"]:
        said = [line for line in done.stderr.splitlines() if not line.startswith("import time:")]
        return Run(*cost, failure="\n".join([f"exit status {usage['status']}", *said[-12:]]))
    answer = json.loads(done.stdout.splitlines()[-1] if tool in PEER_NAMED else done.stdout)
    finished = answer["status"] == "optimal"
    if not finished and answer["status"] not in ("feasible", "time limit reached"):
        return Run(*cost, failure=f"ended as {answer['status']}")
    return Run(*cost, answer["objective"], answer["bound"], finished)


def best(runs: list[Run]) -> Run:
    """A failure is never hidden. Otherwise the quickest that finished, or the one with the least gap."""

    def rank(run: Run) -> tuple[bool, bool, float]:
        gap = math.inf if run.gap is None else run.gap
        return not run.failure, not run.finished, run.seconds if run.finished else gap

    return min(runs, key=rank)


def measure(tool: str, case: Case, folder: Path, cap: float, repeats: int) -> Run:
    """The best of one run for each of a peer's methods, and of up to `repeats` runs of the winner."""
    runs: list[Run] = []
    for method in case.methods if tool in PEER_NAMED else ("",):
        to_beat = min([cap, *(run.seconds for run in runs if run.finished)])
        runs.append(evolve(_run_once(tool, case, folder, to_beat, method), method=method))
    runs = [first := best(runs)]
    while runs[-1].finished and len(runs) < repeats and sum(run.seconds for run in runs) < REPEAT_SECONDS:
        runs.append(evolve(_run_once(tool, case, folder, cap, first.method), method=first.method))
    return best(runs)

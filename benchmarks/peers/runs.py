"""Running one tool on one case, in a fresh process."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from attrs import frozen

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

    @property
    def working_seconds(self) -> float:
        return self.seconds - self.import_seconds

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return max(self.objective - self.bound, 0) / abs(self.objective)


def write_inputs(case: Case, folder: Path) -> None:
    """All tools read one CSV file, which holds just the case's steps."""
    getattr(series, case.data)(case.steps).to_csv(folder / "series.csv", index=False)
    text = (ROOT / "benchmarks" / "hubs" / f"{case.hub}.hub").read_text(encoding="utf-8")
    text = re.sub(r"(?m)^time \d+", f"time {case.steps}", text)
    text = re.sub(r"(?m)^data series = .*", 'data series = "series.csv"', text)
    (folder / "model.hub").write_text(text, encoding="utf-8")


def _command(tool: str, case: Case, folder: Path, cap: float) -> list[str]:
    if tool in PEER_NAMED:
        peer = PEER_NAMED[tool]
        options = {"output_flag": False, "solver": case.peer_method, "time_limit": cap}
        if case.gap is not None:
            options["mip_rel_gap"] = case.gap
        module = f"benchmarks.peers.models.in_{peer.key}"
        return [str(peer.python), "-m", module, case.hub, str(folder / "series.csv"), json.dumps(options)]
    command = [str(Path(sys.executable).with_name("hubdsl")), "solve", str(folder / "model.hub"), "--json"]
    command += ["--time-limit", str(cap)]
    if case.gap is not None:
        command += ["--gap", str(case.gap)]
    return command + (["--no-windows", "--solver", "highs"] if tool == WHOLE else [])


def import_seconds(log: str) -> float:
    """The time of all imports in the log of `python -X importtime`, those deferred to first use included."""
    return sum(map(int, _OUTERMOST_IMPORT.findall(log))) / 1e6


def _run_once(tool: str, case: Case, folder: Path, cap: float) -> Run:
    # Every tool may cache its bytecode, as an installed package does.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.NamedTemporaryFile("r") as report:
        stopwatch = [sys.executable, "-m", "benchmarks.peers.stopwatch", report.name]
        command = ["env", "PYTHONPROFILEIMPORTTIME=1", *_command(tool, case, folder, cap)]
        patience = str(cap + GRACE_SECONDS)
        done = subprocess.run(
            [*stopwatch, patience, *command], cwd=ROOT, env=environment, capture_output=True, text=True
        )
        usage = json.load(report)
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


def measure(tool: str, case: Case, folder: Path, cap: float, repeats: int) -> Run:
    """The quickest of up to `repeats` runs."""
    runs: list[Run] = []
    while len(runs) < repeats and sum(run.seconds for run in runs) < REPEAT_SECONDS:
        runs.append(_run_once(tool, case, folder, cap))
        if not runs[-1].finished:
            return runs[-1]
    return min(runs, key=lambda run: run.seconds)

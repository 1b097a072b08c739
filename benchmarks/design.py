"""Choosing sizes: hubs of many shapes, in multiples of the time P that PyPSA takes for one site."""

import argparse
import json
import re
import shlex
import sys
import tempfile
from pathlib import Path

from benchmarks import series
from benchmarks.peers import environments
from benchmarks.peers.environments import PEER_NAMED, ROOT, BenchmarkError
from benchmarks.peers.plan import YEAR, Case
from benchmarks.peers.runs import HUBDSL, Run, measure, timed, write_series
from benchmarks.peers.verdicts import TOLERANCE

HUBS = ROOT / "benchmarks" / "hubs" / "design"
_ONE_SITE = Case("One site", "one_site", YEAR, "district", methods=("hipo", "ipx", "simplex"))
_PATIENCE = 600  # seconds


def arguments_of(hub: Path) -> list[str]:
    """The command and flags in the file's comment `# run …`."""
    stated = re.search(r"(?m)^# run (.+)", hub.read_text(encoding="utf-8"))
    return shlex.split(stated[1]) if stated else ["solve"]


def gap_of(hub: Path) -> float:
    arguments = arguments_of(hub)
    text = arguments[arguments.index("--gap") + 1] if "--gap" in arguments else "0.0001"
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _pypsa() -> Run:
    peer = PEER_NAMED["PyPSA"]
    environments.install(peer, again=False)
    print(f"- {environments.versions(peer.python, peer.packages)}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        write_series(_ONE_SITE, Path(folder))
        run = measure("PyPSA", _ONE_SITE, Path(folder), _PATIENCE, repeats=1)
    if not run.finished:
        raise BenchmarkError(f"PyPSA did not finish: {run.failure}")
    return run


def _first_design(hub: Path, objective: float) -> list[str]:
    done, usage = timed(
        [sys.executable, "-m", "benchmarks.first_design", str(hub), str(gap_of(hub))], _PATIENCE
    )
    if usage["status"]:
        raise BenchmarkError(f"{hub.name} has no first design: {done.stderr}")
    return [f"{usage['seconds']:.1f}", f"{abs(float(done.stdout) / objective - 1):.1%}"]


def _row(hub: Path, peer: Run) -> str:
    command, *flags = arguments_of(hub)
    done, usage = timed([HUBDSL, command, str(hub), *flags, "--json"], _PATIENCE)
    if usage["status"]:
        raise BenchmarkError(f"{hub.name} failed: {done.stderr}")
    answer, seconds = json.loads(done.stdout), usage["seconds"]
    cells = [hub.stem, f"{seconds:.1f}", f"{seconds / peer.seconds:.2f}", f"{usage['peak_bytes'] / 1e6:.0f}"]
    if command == "solve":
        cost = answer["objective"]
        if hub.stem == _ONE_SITE.hub and abs(cost - peer.objective) > TOLERANCE * cost:
            raise BenchmarkError(f"the costs disagree: {cost}, and {peer.objective} in PyPSA")
        cells += [f"{answer['status']}, gap {answer['gap']:.3%}", *_first_design(hub, cost)]
    else:
        cells += [f"{len(answer['front'])} points" + ("" if answer["complete"] else ", unfinished"), "", ""]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.design", description=__doc__)
    parser.add_argument("hubs", nargs="*", type=Path, default=sorted(HUBS.glob("*.hub")), metavar="FILE")
    hubs = [hub.resolve() for hub in parser.parse_args().hubs]
    series.write(YEAR)
    print(f"- Hardware: {environments.hardware()}")
    peer = _pypsa()
    print(f"- P is {peer.seconds:.1f} s in {peer.peak_bytes / 1e6:.0f} MB, by {peer.method}\n")
    print("| hub | seconds | in P | MB | outcome | first design, s | its extra cost |")
    print("|---|--:|--:|--:|---|--:|--:|")
    for hub in hubs:
        print(_row(hub, peer), flush=True)


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(f"error: {error}")

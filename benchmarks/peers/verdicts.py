"""Whether the tools agree, and which peer is the fastest."""

from collections.abc import Iterator

from benchmarks.peers.plan import PEERS, Case
from benchmarks.peers.runs import Run

TOLERANCE = 1e-6
Runs = dict[str, Run]


def faults(case: Case, runs: Runs) -> Iterator[str]:
    """No cost may lie below any tool's proven bound, and a finished run must be within its gap."""
    for run in runs.values():
        if run.failure:
            yield f"{case.title}: {run.tool} failed: {run.failure}"
        elif run.finished and (run.gap is None or run.gap > (case.gap or 0) * 1.01 + TOLERANCE):
            yield f"{case.title}: {run.tool} calls {run.objective} optimal, with a bound of {run.bound}"
        for other in runs.values():
            if run.objective is None or other.bound is None:
                continue
            if run.objective < other.bound - TOLERANCE * abs(other.bound):
                yield (
                    f"{case.title}: COSTS DISAGREE: {run.tool} found {run.objective:.4f},"
                    f" but {other.tool} proved at least {other.bound:.4f}"
                )


def fastest_peer(runs: Runs) -> Run | None:
    """Among the peers that finished, or failing that among those that were capped."""
    peers = [run for run in runs.values() if run.tool in PEERS and not run.failure]
    return min(peers, key=lambda run: (not run.finished, run.seconds), default=None)

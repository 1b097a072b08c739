"""Whether the tools agree, and whether hubdsl meets its targets."""

from collections.abc import Iterator

from attrs import frozen

from benchmarks.peers.plan import PEERS, WHOLE, WINDOWS, Case
from benchmarks.peers.runs import Run

TOLERANCE = 1e-6
Runs = dict[str, Run]


@frozen
class Verdict:
    target: str
    measured: str
    met: bool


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


def _speed(target: str, ours: Run, theirs: Run, factor: float) -> Verdict:
    ratio = theirs.seconds / ours.seconds
    measured = f"{ratio:.2f} ({ours.seconds:.2f} s; {theirs.tool} {theirs.seconds:.2f} s"
    if not theirs.finished:
        reached = "no schedule" if theirs.gap is None else f"a gap of {theirs.gap:.3%}"
        measured = f"{'over ' if ours.finished else ''}{measured}, capped at {theirs.cap:g} s with {reached}"
    return _if_finished(target, measured + ")", ratio >= factor, ours)


def _if_finished(target: str, measured: str, met: bool, *ours: Run) -> Verdict:
    if all(run.finished for run in ours):
        return Verdict(target, measured, met)
    return Verdict(target, f"hubdsl did not finish: {measured}", False)


def _at_most(target: str, ours: Run, base: Run, limit: float, *, memory: bool) -> Verdict:
    if memory:
        ratio = ours.peak_bytes / base.peak_bytes
        detail = f"{ours.peak_bytes / 1e6:.0f} MB against {base.peak_bytes / 1e6:.0f} MB"
    else:
        ratio = ours.seconds / base.seconds
        detail = f"{ours.seconds:.2f} s against {base.seconds:.2f} s"
        detail += f"; {ours.working_seconds / base.working_seconds:.2f} without imports"
    return _if_finished(target, f"{ratio:.2f} ({detail})", ratio <= limit, ours, base)


_TIMES_THE_FASTEST_PEER = {
    "day": ("District LP, one day", 1.5),
    "year": ("District LP, one year", 3),
    "sizing": ("Sizing, one year", 2),
}


def targets(part: str, results: list[Runs]) -> Iterator[Verdict]:
    """The targets that this part bears on, all in whole-process figures."""
    runs = results[-1]
    ours, peer = runs.get(WINDOWS), fastest_peer(runs)
    if ours is None:
        return
    if peer and part in _TIMES_THE_FASTEST_PEER:
        work, factor = _TIMES_THE_FASTEST_PEER[part]
        yield _speed(f"{work}: {factor} times as fast as the fastest peer", ours, peer, factor)
    if peer and part == "year":
        yield _at_most("District LP, one year: half that peer's memory", ours, peer, 0.5, memory=True)
    if part == "milp" and WHOLE in runs and not runs[WHOLE].failure:
        target = "District MILP, one year, gap 0.1 %: 30 times as fast as the whole program in HiGHS"
        yield _speed(target, ours, runs[WHOLE], 30)
    if part.startswith("growth-"):
        for measure in ("time", "memory"):
            target = (
                f"Ten times the steps, {part.removeprefix('growth-').upper()}: at most 12 times the {measure}"
            )
            yield _at_most(target, ours, results[0][WINDOWS], 12, memory=measure == "memory")

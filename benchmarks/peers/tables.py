"""The report's Markdown."""

from benchmarks import series
from benchmarks.peers.plan import ONE_PEER, PEERS, Case
from benchmarks.peers.runs import Run
from benchmarks.peers.verdicts import Runs, fastest_peer


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def case_heading(case: Case) -> str:
    measured = case.data == "district" and series.has_measured(case.steps)
    facts = f"{case.steps} steps, {'measured' if measured else 'synthetic'} series"
    if case.gap is not None:
        facts += f", gap {100 * case.gap:g} %"
    if case.tools == ONE_PEER:
        facts += "; of the peers only PyPSA, which builds a year quickest, is run"
    columns = ("tool", "whole process, s", "without imports, s", "peak memory, MB", "cost, EUR", "outcome")
    return f"\n### {case.title}\n\n{facts}.\n\n{_row(*columns)}\n|---|--:|--:|--:|--:|---|"


def _outcome(case: Case, run: Run) -> str:
    if run.failure:
        return "**FAILED**"
    if case.gap is None:
        return "optimal" if run.finished else f"capped at {run.cap:g} s"
    reached = (
        "no schedule" if run.objective is None else "no bound" if run.gap is None else f"gap {run.gap:.3%}"
    )
    return reached if run.finished else f"capped at {run.cap:g} s, {reached}"


def run_row(case: Case, run: Run) -> str:
    cost = "" if run.objective is None else f"{run.objective:.2f}"
    times = (f"{run.seconds:.2f}", f"{run.working_seconds:.2f}")
    tool = f"{run.tool}, {run.method}" if run.method else run.tool
    return _row(tool, *times, f"{run.peak_bytes / 1e6:.0f}", cost, _outcome(case, run))


def _ratio_row(case: Case, ours: Run, runs: Runs, peer: Run) -> str:
    if not ours.finished:
        return _row(case.title, ours.tool, peer.tool, "did not finish", "", "")
    # The peer that starts quickest need not be the one that works quickest.
    alike = [run for run in runs.values() if run.tool in PEERS and run.finished == peer.finished]
    working = min(run.working_seconds for run in alike if not run.failure)
    over = "" if peer.finished else "over "
    return _row(
        case.title,
        ours.tool,
        peer.tool,
        f"{over}{peer.seconds / ours.seconds:.2f}",
        f"{over}{working / ours.working_seconds:.2f}",
        f"{ours.peak_bytes / peer.peak_bytes:.2f}",
    )


def ratios(results: list[tuple[Case, Runs]]) -> str:
    rows = [
        _ratio_row(case, ours, runs, peer)
        for case, runs in results
        if (peer := fastest_peer(runs))
        for ours in runs.values()
        if ours.tool not in PEERS
    ]
    columns = ("work", "tool", "fastest peer", "times as fast", "without imports", "share of its memory")
    heading = ["\n### Against the fastest peer\n", _row(*columns), "|---|---|---|--:|--:|--:|"]
    return "\n".join(heading + rows) if rows else ""


def growth(results: list[tuple[Case, Runs]]) -> str:
    """Time and memory on the longest horizon of a growth part, as multiples of those on the shortest."""
    (_, shortest), (case, longest) = results[0], results[-1]
    rows = [
        _row(tool, f"{run.seconds / base.seconds:.2f}", f"{run.peak_bytes / base.peak_bytes:.2f}")
        if run.finished and base.finished
        else _row(tool, "did not finish", "")
        for tool, run in longest.items()
        if (base := shortest.get(tool))
    ]
    heading = [f"\n### {case.title}, against the shortest horizon\n", _row("tool", "time", "memory")]
    return "\n".join([*heading, "|---|--:|--:|", *rows]) if rows else ""

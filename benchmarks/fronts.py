"""How long the fronts of the published hubs A and B take.

python -m benchmarks.fronts [a] [b]

Times are wall seconds in this process, from reading the file to the audited points. The exit status is 1 if
hub A's front and its points solved one by one disagree.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import hubdsl

EXAMPLES = Path(__file__).parent.parent / "examples"
POINTS, GAP = 20, 1e-4
# Hub B is stopped here, so that the whole run stays short.
LIMIT = 75.0
T = TypeVar("T")


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    began = time.perf_counter()
    outcome = work(*arguments, **options)
    return time.perf_counter() - began, outcome


def front_of(name: str, **options: Any) -> hubdsl.Front:
    return hubdsl.pareto(hubdsl.load(EXAMPLES / name), gap=GAP, **options)


def point_of_a(goals: str) -> list[float]:
    """Load, compile and solve hub A with other last lines. The second goal keeps the point undominated."""
    text = (EXAMPLES / "paper_a.hub").read_text(encoding="utf-8").replace("minimize cost, emissions", goals)
    effects = hubdsl.solve(hubdsl.loads(text, files=EXAMPLES), gap=GAP).effects
    return [effects["cost"], effects["emissions"]]


def one_by_one(goals: str) -> list[list[float]]:
    """The two ends give the caps. The gap is coarser than the one that `pareto` refines it to."""
    cheapest, cleanest = point_of_a("minimize cost, emissions"), point_of_a("minimize emissions, cost")
    caps = np.linspace(cheapest[1], cleanest[1], POINTS)[1:-1]
    inner = [point_of_a(f"constraint cap: emissions <= {cap} kg\nminimize {goals}") for cap in caps]
    return [cheapest, *inner, cleanest]


def agree(front: list[list[float]], points: list[list[float]]) -> bool:
    """Each point lies within a quarter of the caps' spacing, in both objectives, of its counterpart."""
    if len(front) != len(points):
        return False
    spacing = np.ptp(np.array(points), axis=0) / (len(points) - 1)
    return bool((np.abs(np.subtract(front, points)) <= spacing / 4).all())


def row(work: str, seconds: float, measured: str = "") -> None:
    print(f"| {work} | {seconds:.1f} s | {measured} |", flush=True)


def hub_a() -> bool:
    point_of_a("minimize cost")  # so that neither side pays for the imports
    baseline, points = timed(one_by_one, "cost, emissions")
    row(f"hub A, {POINTS} points one by one", baseline)
    quicker, _ = timed(one_by_one, "cost")
    row("the same with cost alone under each cap", quicker, "no proof that a point is undominated")
    agreements = []
    for label, workers in (("one worker", 1), ("all cores", None)):
        seconds, front = timed(front_of, "paper_a.hub", points=POINTS, workers=workers)
        agreements.append(agree(front.front, points))
        measured = (
            f"{baseline / seconds:.1f} times as fast; the points {'agree' if agreements[-1] else 'DIFFER'}"
        )
        row(f"hub A, the front, {label}", seconds, measured)
    return all(agreements)


def hub_b() -> None:
    seconds, front = timed(front_of, "paper_b.hub", time_limit=LIMIT)
    work = f"hub B, {len(front.objectives)} objectives, {len(front.results[0].cases)} scenarios, all cores"
    measured = f"{len(front.front)} points" + ("" if front.complete else ", stopped unfinished")
    row(work, seconds, measured)


def main() -> None:
    chosen = set(sys.argv[1:]) or {"a", "b"}
    if not chosen <= {"a", "b"}:
        sys.exit("usage: python -m benchmarks.fronts [a] [b]")
    print("| work | time | result |\n|---|--:|---|")
    do_agree = "a" not in chosen or hub_a()
    if "b" in chosen:
        hub_b()
    sys.exit(0 if do_agree else 1)


if __name__ == "__main__":
    main()

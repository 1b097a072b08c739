"""What each part of the decomposition gains: a hub is solved with it, and without it."""

import argparse
import math
import tempfile
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from attrs import frozen

import hubdsl
from benchmarks import series
from benchmarks.design import HUBS, gap_of

_PACKAGE = "hubdsl.solvers.decomposition"
_PATIENCE = 3  # a solve without the part is stopped at so many times the seconds with it


@frozen
class Part:
    title: str
    hub: str  # a file of hubs/design
    name: str  # of what is replaced
    stand_in: Any
    change: tuple[str, str] = ("", "")  # to the hub's text
    gap: float | None = None
    points: int = 0  # of a front

    def left_out(self) -> AbstractContextManager[Any]:
        return patch(self.name, self.stand_in)


def _nothing(*arguments: object) -> None:
    return None


def _typical_sizes(timeline: Any, threads: object) -> np.ndarray:
    return np.where(timeline.problem.col_step < 0, timeline.problem.col_typical, 0.0)


_BENDERS, _SEARCH = f"{_PACKAGE}.benders", f"{_PACKAGE}.milp.window_search.WindowSearch"
PARTS = {
    "sample": Part(
        "a start from sample days", "three_sites", f"{_PACKAGE}.relaxation.sampled_sizes", _typical_sizes
    ),
    "screening": Part(
        "screening by a quarter of the weeks", "ten_sites", f"{_BENDERS}.search._MOST_SCREENINGS", 1
    ),
    "completion": Part(
        "completing a schedule that has slack", "three_sites", f"{_BENDERS}.search.completed", _nothing
    ),
    "levels": Part(
        "a wide radius for a full store's levels", "seasonal", f"{_BENDERS}.trust_region._OF_A_LEVEL", 0.0
    ),
    "cuts": Part(
        "cuts kept from point to point", "front", f"{_BENDERS}.weeks.Weeks.lessons", _nothing, points=4
    ),
    "face": Part(
        "a second goal on the optimal face",
        "three_periods",
        "hubdsl.solvers.engine._Optimum.face_for",
        _nothing,
        change=("minimize cost", "minimize cost, co2"),
        gap=1e-4,
    ),
    "operation": Part(
        "operating the relaxation's design first", "committed", f"{_SEARCH}.operate_design", _nothing
    ),
    "forward": Part(
        "a forward pass where seams cannot be repaired",
        "one_speed",
        f"{_PACKAGE}.repair._TELLING_FAILURES",
        math.inf,
    ),
    "multipliers": Part(
        "better multipliers for copies of sizes", "high_minimum", f"{_SEARCH}.correct_multipliers", _nothing
    ),
}


def _solver(part: Part) -> Callable[[float | None], tuple[float, str]]:
    file = (HUBS / f"{part.hub}.hub").resolve()
    text, gap = file.read_text(encoding="utf-8").replace(*part.change), part.gap or gap_of(file)
    with tempfile.NamedTemporaryFile("w", suffix=".hub", dir=file.parent, encoding="utf-8") as changed:
        Path(changed.name).write_text(text, encoding="utf-8")
        hub = hubdsl.load(changed.name)

    def solve(limit: float | None) -> tuple[float, str]:
        """The seconds, and how far it got if it was stopped."""
        began = time.perf_counter()
        try:
            if part.points:
                front = hubdsl.pareto(hub, part.points, gap=gap, time_limit=limit, workers=1)
                short = "" if front.complete else f"{len(front.front)} points"
            else:
                result = hubdsl.solve(hub, gap=gap, time_limit=limit)
                short = "" if result.status == "optimal" else f"gap {result.gap or 0:.2%}"
        except hubdsl.NoSolutionError:
            short = "no schedule"
        return time.perf_counter() - began, short

    return solve


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    series.write(series.YEAR)
    print("| part | hub | with it, s | without it, s | ratio |\n|---|---|--:|--:|--:|")
    for part in map(PARTS.__getitem__, parser.parse_args().only):
        solve, seconds = _solver(part), []
        for context in (nullcontext(), part.left_out()):
            with context:
                taken, short = solve(_PATIENCE * seconds[0] if seconds else None)
            seconds.append(taken)
        ratio = f"{'over ' * bool(short)}{seconds[1] / seconds[0]:.1f}"
        without = f"{seconds[1]:.1f}" + (f", stopped with {short}" if short else "")
        print(f"| {part.title} | {part.hub} | {seconds[0]:.1f} | {without} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()

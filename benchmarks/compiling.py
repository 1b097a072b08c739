"""Compiling the district's year against solving it: `python -m benchmarks.compiling [REPEATS]`.

Compiling is all the way from the text to the sparse program. The data is read beforehand, and imports are
done by a first, untimed round.
"""

import sys
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import hubdsl
from benchmarks import series
from benchmarks.peers.environments import hardware
from hubdsl.compiler.build import compile_hub

MODEL = Path(__file__).parent / "hubs" / "district_lp.hub"


def quickest(work: Callable[[], object], repeats: int) -> float:
    work()
    return min(timeit.repeat(work, setup="import gc; gc.enable()", number=1, repeat=repeats))


def main() -> None:
    repeats = int(sys.argv[1]) if sys.argv[1:] else 15
    data = {"series": series.district(series.YEAR)}
    hub = hubdsl.load(MODEL, data=data)
    checking = quickest(lambda: hubdsl.load(MODEL, data=data), repeats)
    building = quickest(lambda: compile_hub(hub), repeats)
    compiling = checking + building

    origin = "measured" if series.has_measured(series.YEAR) else "synthetic"
    print(f"District LP, {series.YEAR} steps, {origin} series; quickest of {repeats}. {hardware()}.\n")
    print(f"Compiling takes {compiling:.3f} s: {checking:.3f} s to check, {building:.3f} s to build.\n")
    print("| solved | solving, s | compiling, as a share of it |\n|---|--:|--:|")
    for label, windows in (("by default", True), ("as one whole program", False)):
        # `solve` builds the program again, which is no part of solving it.
        solving = quickest(partial(hubdsl.solve, hub, windows=windows), repeats) - building
        print(f"| {label} | {solving:.3f} | {compiling / solving:.1%} |", flush=True)


if __name__ == "__main__":
    main()

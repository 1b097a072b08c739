"""How long explaining a year takes, against a solve of its feasible twin.

python -m benchmarks.explaining [--show] [WORD ...]

Words choose among the cases, and `--show` prints each explanation. Times are CPU seconds, compiling included.
"""

from __future__ import annotations

import functools
import re
import sys
import time
from pathlib import Path

import hubdsl
from benchmarks import series
from hubdsl.diagnostics import HubError
from hubdsl.model.hub import Hub
from hubdsl.solvers.outcome import Control
from hubdsl.solving.explain import explain_infeasible, explain_unbounded

HUBS = Path(__file__).parent / "hubs"
# A twin that takes longer is stopped, which can only make its ratio look worse.
TWIN_SECONDS = 10.0

SPIKE = "demand works: heat { load = where(elapsed == 5000 h, 20 MW, 0 MW) }"
STEAM = """carrier steam in kW
source raiser: steam { 50 kW <= flow <= 100 kW; commit {} }
demand press: steam { load = where(elapsed >= 8000 h and elapsed <= 8002 h, 20 kW, 0 kW) }"""
# The hub, what is done to it, the lines added, and words that the explanation must hold.
CASES = (
    ("district_lp", "one hour's heat too high", SPIKE, "step 5001"),
    ("district_lp", "too little gas", "constraint main: gas_main.flow <= 300 kW", "`heat` is short"),
    ("district_lp", "an emission cap", "constraint climate: co2 <= 100 t", "`co2`"),
    ("district_lp", "a contradiction", "constraint base: grid.flow >= 3 MW", "`base`"),
    ("district_lp", "unbounded", "source a: gas {}\nsink b: gas { cost -= market * flow }", "`b`"),
    ("hydrogen", "the cavern cannot be refilled", "constraint a: trailer.flow <= 0 kW\n"
     "constraint b: electrolyser.electricity <= 140 kW", "`hydrogen` is short"),
    ("sizing", "sizes too small", "constraint a: boiler.rating <= 100 kW\n"
     "constraint b: heat_pump.rating <= 100 kW\nconstraint c: tank.capacity <= 1 MWh", "`heat` is short"),
    ("district_milp", "one hour's heat too high", SPIKE, "step 5001"),
    ("district_milp", "an emission cap", "constraint climate: co2 <= 100 t", "`co2`"),
    ("district_milp", "a minimum load in December", STEAM, "step 8001"),
    ("units", "one hour's heat too high", SPIKE, "step 5001"),
    ("units", "a minimum load in December", STEAM, "step 8001"),
)  # fmt: skip


def load(name: str, more: str = "") -> Hub:
    text = (HUBS / f"{name}.hub").read_text(encoding="utf-8")
    return hubdsl.loads(re.sub(r"\.\./generated/", "", text) + more + "\n", files=series.GENERATED)


@functools.cache
def twin_seconds(name: str) -> tuple[float, bool]:
    """The time, and whether the solve ended in it."""
    hub, began = load(name), time.process_time()
    try:
        has_ended = hubdsl.solve(hub, solver="highs", time_limit=TWIN_SECONDS).status == "optimal"
    except HubError:
        has_ended = False
    return time.process_time() - began, has_ended


def explanation(hub: Hub, is_unbounded: bool) -> tuple[float, str]:
    began = time.process_time()
    found = explain_unbounded(hub, Control(), 0) if is_unbounded else explain_infeasible(hub, Control())
    return time.process_time() - began, "\n".join(map(str, found))


def main() -> None:
    words = [word for word in sys.argv[1:] if word != "--show"]
    if not (series.GENERATED / "district.csv").exists():
        sys.exit("run `python -m benchmarks.series` first")
    print("| hub | fault | twin | explanation | ratio | names the fault |\n|---|---|--:|--:|--:|---|")
    for name, fault, more, expected in CASES:
        if not all(word in f"{name} {fault}" for word in words):
            continue
        seconds, text = explanation(load(name, more), fault == "unbounded")
        twin, has_ended = twin_seconds(name)
        is_named = "yes" if expected in text else "**NO**"
        more_than, less_than = ("", "") if has_ended else ("> ", "< ")
        times = f"{more_than}{twin:.1f} s | {seconds:.1f} s | {less_than}{seconds / twin:.2f}"
        print(f"| {name} | {fault} | {times} | {is_named} |", flush=True)
        if "--show" in sys.argv:
            print(text)


if __name__ == "__main__":
    main()

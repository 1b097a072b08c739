"""Compile time and memory as a district grows, over a year: `python -m benchmarks.sites [SITES...]`.

Each size is compiled in a fresh process, from the text to the sparse program. The memory is the peak above
what the process held before.
"""

import json
import resource
import subprocess
import sys
import time

import hubdsl
from benchmarks.peers.environments import hardware
from hubdsl.compiler.build import compile_hub

DISTRICT = """
import "library"
time 8760 steps of 1 h
effect cost in EUR
param air = 10 °C - 9 K * cos(2 * pi * elapsed / 1 a)
param sun = 700 W/m2 * max(-cos(2 * pi * hour / 24), 0)

site centre {
  carrier power, gas, heat in kW
  source grid: power { cost += 25 ct/kWh * flow }
  source main: gas { cost += 8 ct/kWh * flow }
  boiler boiler: gas -> heat { rating = 50 MW }
}
template site block {
  param flats
  carrier power, heat in kW
  link cable: centre.power <-> power { efficiency = 98%; flow <= 200 kW }
  link pipe: centre.heat -> heat { efficiency = 90% }
  pv roof: power { size rating in kW; irradiance = sun; cost += 80 EUR/kW/a * rating }
  battery battery: power { capacity = flats * 1 kWh }
  heat_pump pump: power -> heat { rating = flats * 2 kW; source_temperature = air }
  demand lights: power { load = flats * (0.4 kW + 0.1 kW * sin(hour)) }
  demand rooms: heat { load = flats * 0.1 kW/K * max(16 °C - air, 0) }
}
minimize cost
"""


def district(sites: int) -> str:
    return DISTRICT + "".join(
        f"block b{number} {{ flats = {20 + number % 17} }}\n" for number in range(sites)
    )


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(sites: int) -> tuple[float, float, int]:
    hubdsl.loads(district(1).replace("8760", "2"))  # the imports and the parser's tables are no part of it
    before, began = peak_megabytes(), time.perf_counter()
    problem = compile_hub(hubdsl.loads(district(sites))).problem
    return time.perf_counter() - began, peak_megabytes() - before, problem.columns


def in_a_fresh_process(sites: int) -> tuple[float, float, int]:
    code = f"import json, benchmarks.sites as s; print(json.dumps(s.measure({sites})))"
    runs = (subprocess.run([sys.executable, "-c", code], capture_output=True, check=True) for _ in range(3))
    return min(tuple(json.loads(run.stdout)) for run in runs)


def main() -> None:
    counts = [int(count) for count in sys.argv[1:]] or [10, 30, 100]
    print(f"Sites of seven components, 8760 steps, synthetic; quickest of 3. {hardware()}.\n")
    print("| sites | columns | time, s | memory, MB | time a site | memory a site |")
    print("|--:|--:|--:|--:|--:|--:|")
    first = None
    for sites in counts:
        seconds, megabytes, columns = in_a_fresh_process(sites)
        first = first or (seconds / sites, megabytes / sites)
        growth = seconds / sites / first[0], megabytes / sites / first[1]
        ratios = " | ".join(f"{ratio:.2f} ×" for ratio in growth)
        print(f"| {sites} | {columns:,} | {seconds:.2f} | {megabytes:.0f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()

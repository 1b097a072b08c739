"""The default method against the whole program, on seeded random hubs of 200 to 1500 steps."""

import argparse
import statistics
import time

import numpy as np

import hubdsl
from benchmarks import series

FEATURES = ("sizes", "peak", "peaks", "cap", "commit", "built", "modules", "goals", "scenarios", "shift")
_MILP_GAP = 1e-3


def random_hub(seed: int) -> tuple[hubdsl.Hub, list[str]]:
    rng = np.random.default_rng(seed)
    steps, first = int(rng.integers(200, 1501)), 24 * int(rng.integers(0, 300))
    features = [name for name in FEATURES if rng.random() < (0.7 if name == "sizes" else 0.27)]
    if "sizes" not in features:
        features = [name for name in features if name not in ("built", "modules")]

    def given(feature: str, text: str, otherwise: str = "") -> str:
        return text if feature in features else otherwise

    def rating(name: str, unit: str, fixed: float, price: float, block: str = "") -> str:
        yearly = f"{price * rng.uniform(0.7, 1.3):.1f} EUR/{unit}/a * {name}"
        held = f"{'param ' * (name == 'rating')}{name} = {fixed} {unit}"
        return given(
            "sizes", f"size {name} in {unit} {block}; {name} <= {3 * fixed} {unit}; cost += {yearly}", held
        )

    weekly = " + ".join(
        f"peak((floor(elapsed / 168 h) == {week}) * flow)" for week in range(steps // 168 + 1)
    )
    commit = (
        f"electricity >= {rng.integers(30, 71)}% * rating; commit {{ min_up = 3 h }}; cost += 15 EUR * start"
    )
    shift = (
        f"shift {{ {rng.choice(['period = 24 h', 'delay = 4 h'])}; up <= 20% * load; down <= 20% * load }}"
    )
    text = f"""
time {steps} steps of 1 h
data series = "series.csv"
carrier electricity, heat, gas in kW
effect cost in EUR
effect co2 in kg
param market in EUR/MWh = series.spot
param gas_price = {rng.uniform(45, 80):.0f} EUR/MWh
demand town: electricity {{ load = 1 kW * series.power; {given("shift", shift)} }}
demand heating: heat {{ load = 1 kW * series.heat }}
source grid: electricity {{
  flow <= 3000 kW; cost += (market + 130 EUR/MWh) * flow; co2 += 1 kg/kWh * series.intensity * flow
  {given("peak", "cost += 80 EUR/kW/a * peak(flow)")}
  {given("peaks", f"cost += 2 EUR/kW * ({weekly})")}
}}
sink export: electricity {{ flow <= 1000 kW; cost -= market * flow }}
source gas_main: gas {{ cost += gas_price * flow; co2 += 200 g/kWh * flow }}
source biogas: gas {{ cost += 160 EUR/MWh * flow }}
source pv: electricity {{
  {rating("rating", "kW", 1000, 60)}; flow <= series.sun * rating
  {given("built", "cost += 4000 EUR/a * built(rating)")}
}}
converter chp: gas -> electricity, heat {{
  {rating("rating", "kW", 500, 105, given("modules", "{ module = 150 kW }"))}
  electricity = 38% * gas; heat = 47% * gas; electricity <= rating
  {given("commit", commit)}
}}
converter pump: electricity -> heat {{
  {rating("rating", "kW", 700, 45)}; heat <= rating
  heat = clip(3 + series.temperature / 12, 1.8, 4.5) * electricity
  {given("built", "cost += 5000 EUR/a * built(rating)")}
}}
converter boiler: gas -> heat {{ {rating("rating", "kW", 2500, 8)}; heat = 90% * gas; heat <= rating }}
storage battery: electricity {{
  {rating("capacity", "kWh", 1000, 21)}
  charge <= capacity / 2 h; discharge <= capacity / 2 h; charge_efficiency = 90%
}}
storage tank: heat {{ {rating("capacity", "kWh", 3000, 2)}; loss = 0.5 %/h }}
{given("cap", f"constraint cap: co2 <= {rng.integers(90, 140)} g/kWh * total(town.load + heating.load)")}
{given("scenarios", "scenario cheap {}; scenario dear { gas_price = 1.6 * gas_price }")}
minimize cost{given("goals", ", co2")}
"""
    table = series.synthetic(series.YEAR).iloc[first : first + steps].reset_index(drop=True)
    return hubdsl.loads(text, data={"series": table}), [f"{steps} steps", *features]


def _timed(
    hub: hubdsl.Hub, gap: float, cap: float, windows: bool
) -> tuple[float, float, hubdsl.Result | None]:
    began, worked = time.perf_counter(), time.process_time()
    try:
        result = hubdsl.solve(hub, solver="highs", gap=gap, time_limit=cap, windows=windows, workers=None)
    except hubdsl.NoSolutionError:
        result = None
    return time.perf_counter() - began, time.process_time() - worked, result


def _outcome(result: hubdsl.Result | None) -> str:
    if result is None:
        return "no schedule"
    return "" if result.status == "optimal" else f"stopped at {result.gap or 0:.2%}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.whole", description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(24))
    parser.add_argument("--cap", type=float, default=20, metavar="SECONDS", help="the limit of a solve (20)")
    arguments, ratios = parser.parse_args(), []
    print("| seed | hub | default, s | whole, s | ratio | ratio of CPU time | default | whole |")
    print("|--:|---|--:|--:|--:|--:|---|---|")
    for seed in arguments.seeds:
        hub, features = random_hub(seed)
        gap = _MILP_GAP if {"commit", "built", "modules"} & set(features) else 1e-4
        (seconds, work, ours), (whole_seconds, whole_work, whole) = (
            _timed(hub, gap, arguments.cap, windows) for windows in (True, False)
        )
        for one, other in ((ours, whole), (whole, ours)):
            if (
                one
                and other
                and other.bound is not None
                and one.objective < other.bound - 1e-6 * abs(other.bound)
            ):
                raise SystemExit(
                    f"seed {seed}: a cost of {one.objective} lies below a bound of {other.bound}"
                )
        ratios.append(seconds / whole_seconds)
        figures = (f"{number:.2f}" for number in (seconds, whole_seconds, ratios[-1], work / whole_work))
        print(
            "|",
            " | ".join([str(seed), ", ".join(features), *figures, _outcome(ours), _outcome(whole)]),
            "|",
            flush=True,
        )
    print(f"\nThe median ratio is {statistics.median(ratios):.2f}, and the greatest {max(ratios):.2f}.")


if __name__ == "__main__":
    main()

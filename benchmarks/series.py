"""Hourly series for the hubs in benchmarks/hubs: `python -m benchmarks.series [YEARS]` writes them.

Columns: power and heat (loads, kW), spot (EUR/MWh), temperature (°C), sun and wind (shares of the rating)
and intensity (the grid's kg of CO2 a kWh).
"""

import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd

YEAR = 8760
GENERATED = Path(__file__).parent / "generated"
MEASURED = Path(__file__).resolve().parents[2] / "shared" / "data" / "series"


def _weather_noise(rng: np.random.Generator, memory_hours: float) -> np.ndarray:
    """A year of noise with unit variance that forgets its past over `memory_hours`."""
    kernel = np.exp(-np.arange(int(8 * memory_hours)) / memory_hours)
    white = rng.standard_normal(YEAR + len(kernel) - 1)
    return np.convolve(white, kernel / np.linalg.norm(kernel), "valid")


def _synthetic_year(seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    step = np.arange(YEAR)
    hour, workday = step % 24, step // 24 % 7 < 5
    winter = np.cos(2 * np.pi * (step - 360) / YEAR)
    noon = -np.cos(2 * np.pi * (hour + 0.5) / 24)
    rush = np.exp(-((hour - 8) ** 2) / 6) + np.exp(-((hour - 18.5) ** 2) / 8)

    temperature = 9.5 - 9.5 * winter + 3 * noon + 3.5 * _weather_noise(rng, 72)
    clear_sky = np.clip(0.6 * noon + 0.08 - 0.3 * winter, 0, None)
    sun = clear_sky * np.clip(0.7 + 0.25 * _weather_noise(rng, 18), 0.15, 1)
    speed = 6.8 + 1.1 * winter + 2.8 * _weather_noise(rng, 30)
    wind = np.clip((speed - 3) / 9, 0, 1) ** 2
    power = 440 + 50 * winter + 80 * noon + 130 * rush + 90 * workday + 25 * _weather_noise(rng, 4)
    heat = (200 + 75 * np.clip(16 - temperature, 0, None)) * (0.95 + 0.2 * rush)
    scarcity = (power - 570) / 110 - 2.2 * (wind - 0.28) - 2.5 * (sun - 0.12)
    return pd.DataFrame(
        {
            "power": power,
            "heat": heat * (1 + 0.04 * _weather_noise(rng, 3)),
            "spot": 38 + 10 * scarcity + 8 * _weather_noise(rng, 6),
            "temperature": temperature,
            "sun": sun,
            "wind": wind,
            "intensity": np.clip(0.38 + 0.07 * scarcity, 0.08, None),
        }
    ).round(3)


def synthetic(steps: int) -> pd.DataFrame:
    """Seeded synthetic series, each year different; a longer horizon extends a shorter one."""
    years = [_synthetic_year(seed) for seed in range(math.ceil(steps / YEAR))]
    return pd.concat(years, ignore_index=True).head(steps)


def has_measured(steps: int) -> bool:
    return steps <= YEAR and MEASURED.is_dir()


def district(steps: int) -> pd.DataFrame:
    """The measured year where it is at hand and long enough, else synthetic series."""
    if not has_measured(steps):
        return synthetic(steps)
    site = pd.read_csv(MEASURED / "hub_year_8760.csv")
    market = pd.read_csv(MEASURED / "oemof_district_heating_2019.csv", sep=";")
    columns = {
        "power": 6 * site["el_demand_MW"],
        "heat": 8 * site["heat_demand_MW"],
        "spot": market["el_spot_price"],
        "temperature": site["temperature_C"],
        "sun": site["ghi_W_m2"] / 1000,
    }
    return pd.DataFrame(columns).round(9).head(steps)


def write(steps: int) -> None:
    GENERATED.mkdir(exist_ok=True)
    synthetic(steps).to_csv(GENERATED / "synthetic.csv", index=False)
    district(steps).to_csv(GENERATED / "district.csv", index=False)


def main() -> None:
    steps = YEAR * int(sys.argv[1]) if sys.argv[1:] else YEAR
    write(steps)
    print(f"Wrote {steps} steps; the district's are {'measured' if has_measured(steps) else 'synthetic'}.")


if __name__ == "__main__":
    main()

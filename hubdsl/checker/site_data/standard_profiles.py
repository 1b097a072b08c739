"""The shapes of BDEW's standard load profiles, from demandlib. Days are local, and counted from 1970."""

from __future__ import annotations

import functools
import importlib.resources
import warnings
from typing import Any

import numpy as np

from hubdsl.checker.site_data.series import cached_by_content
from hubdsl.data.calendar.horizon import Floats

POWER_KINDS = {
    "household": "H25", "house": "H25", "apartments": "H25", "commercial": "G25", "office": "G1",
    "school": "G1", "workshop": "G1", "hotel": "G2", "restaurant": "G2", "continuous": "G3", "shop": "G4",
    "bakery": "G5", "weekend": "G6", "farm": "L25", "dairy": "L1",
}  # fmt: skip
POWER_CODES = (*dict.fromkeys(POWER_KINDS.values()), "H0", "G0", "L0", "L2")
HEAT_KINDS = {
    "household": "EFH", "house": "EFH", "apartments": "MFH", "commercial": "GHD", "office": "GKO",
    "school": "GKO", "workshop": "GMK", "hotel": "GBH", "restaurant": "GGA", "shop": "GHA", "bakery": "GBA",
    "laundry": "GWA", "horticulture": "GGB", "paper": "GPD", "services": "GBD",
}  # fmt: skip
HEAT_CODES = (*dict.fromkeys(HEAT_KINDS.values()), "GMF")
_GERMAN_AVERAGE = 11  # BDEW's class of residential buildings
_COLDEST, _WARMEST = -20.0, 39.0  # °C, the range of daily means that demandlib takes
_DAYS_REMEMBERED = 3  # by a building, of the weather before
_SEASONS = {321: "transition", 515: "summer", 915: "transition", 1101: "winter"}  # from month and day on


def _clock(first_day: int, days: int, per_day: int) -> Any:
    import pandas as pd

    return pd.date_range(np.datetime64(first_day, "D"), periods=days * per_day, freq=f"{1440 // per_day}min")


def _dates(days: tuple[int, ...]) -> list[Any] | None:
    return np.array(days, dtype="datetime64[D]").tolist() or None


def _packaged(path: str, **options: Any) -> Any:
    import pandas as pd

    with importlib.resources.files("demandlib").joinpath(path).open(encoding="latin-1") as file:
        return pd.read_csv(file, **options)


@functools.lru_cache(maxsize=32)
def power_shape(code: str, first_day: int, days: int, holidays: tuple[int, ...]) -> Floats:
    """96 values for each day on the clock, at any scale."""
    from demandlib import bdew

    if code.endswith("25"):
        with warnings.catch_warnings(action="ignore"):  # of its use of pandas
            return np.array(getattr(bdew, code)(_clock(first_day, days, 96), holidays=_dates(holidays)))
    # demandlib's ElecSlp turns all warnings into errors, and so fails on pandas 3.1. This lays out its table.
    table, dates = _packaged("bdew/bdew_data/selp_series.csv"), _clock(first_day, days, 1)
    typical = {key: rows[code.lower()].to_numpy() for key, rows in table.groupby(["period", "weekday"])}
    passed = np.searchsorted(list(_SEASONS), dates.month * 100 + dates.day, side="right")
    seasons = np.array(["winter", *_SEASONS.values()])[passed]
    weekdays = np.where(np.isin(first_day + np.arange(days), holidays), 7, dates.day_of_week + 1)
    shape = np.concatenate([typical[key] for key in zip(seasons, weekdays, strict=True)])
    if code == "H0":
        shape *= np.repeat(bdew.H25.dynamisation_function(dates).to_numpy(), 96)
    return shape


@cached_by_content
def heat_shape(code: str, first_day: int, air: Floats, holidays: tuple[int, ...], hot_water: bool) -> Floats:
    """96 values for each day on the clock, at any scale, from its mean temperature in °C."""
    import pandas as pd
    from demandlib import bdew

    # demandlib takes the last days for those before the first, which suits only whole years.
    lead = 0 if len(air) % 365 <= len(air) // 365 else _DAYS_REMEMBERED
    daily = np.pad(air, (lead, 0), mode="edge").clip(_COLDEST, _WARMEST)
    hours = _clock(first_day - lead, len(daily), 24)
    with warnings.catch_warnings(action="ignore"):  # of its use of pandas
        building = bdew.HeatBuilding(
            hours,
            holidays=_dates(holidays),
            temperature=pd.Series(np.repeat(daily, 24), hours),
            shlp_type=code,
            building_class=_GERMAN_AVERAGE if code in ("EFH", "MFH") else 0,
            wind_class=0,
            ww_incl=hot_water,
        )
        return np.repeat(building.get_normalized_bdew_profile().to_numpy()[lead * 24 :], 4)


@functools.cache
def reference_temperatures() -> Floats:
    """The 365 daily means in °C of DWD's test reference year for Potsdam."""
    text = importlib.resources.files("demandlib").joinpath("vdi/resources_weather/TRY2010_04_Jahr.dat")
    head, _, rows = text.read_text(encoding="latin-1").rpartition("***")
    column = head.strip().splitlines()[-1].split().index("t")
    return (
        np.array([float(row.split()[column]) for row in rows.strip().splitlines()]).reshape(365, 24).mean(1)
    )

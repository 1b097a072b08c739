"""The files of benchmarks/hubs, transcribed without hubdsl so that equal costs mean something.

A store whose efficiencies are 100 % is not marked exclusive: netting its flows is free, so the peers are
spared those binaries.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.peers.models.parts import Commitment, Converter, Exchange, Hub, Sized, Store

Series = dict[str, np.ndarray]


def _heat_pump(series: Series, capacity: float | Sized) -> Converter:
    return Converter("electricity", capacity, {"heat": np.clip(3 + series["temperature"] / 12, 1.8, 4.5)})


def _chp(capacity: float, electric: float, thermal: float, commitment: Commitment | None = None) -> Converter:
    return Converter("gas", capacity, {"electricity": electric, "heat": thermal}, commitment)


def _boiler(capacity: float | Sized) -> Converter:
    return Converter("gas", capacity, {"heat": 0.9})


def _market(series: Series, capacity: float, fees: float) -> Exchange:
    return Exchange("electricity", capacity, price=(series["spot"] + fees) / 1000)


def _export(series: Series, capacity: float) -> Exchange:
    return Exchange("electricity", capacity, price=-series["spot"] / 1000)


def district_lp(series: Series) -> Hub:
    return Hub(
        steps=len(series["spot"]),
        loads={"electricity": series["power"], "heat": series["heat"]},
        sources={
            "pv": Exchange("electricity", 900, series["sun"]),
            "grid": _market(series, 2000, fees=120),
            "gas_main": Exchange("gas", price=0.05),
        },
        sinks={"export": _export(series, 1000)},
        converters={
            "heat_pump": _heat_pump(series, 200),
            "boiler": _boiler(2500),
            "chp": _chp(1500, 0.38, 0.47),
        },
        stores={
            "tank": Store("heat", 4000, 0.2, 0.2, loss=0.005),
            "battery": Store("electricity", 1000, 0.4, 0.4, 0.95, 0.95, loss=0.0001),
        },
    )


def district_milp(series: Series) -> Hub:
    hub = district_lp(series)
    chp = replace(hub.converters["chp"], commitment=Commitment(0.5, min_up=3, min_down=2, start_cost=15))
    battery = replace(hub.stores["battery"], exclusive=True)
    return replace(hub, converters=hub.converters | {"chp": chp}, stores=hub.stores | {"battery": battery})


def hydrogen(series: Series) -> Hub:
    return Hub(
        steps=len(series["spot"]),
        loads={"electricity": series["power"], "hydrogen": 100.0},
        sources={
            "pv": Exchange("electricity", 4000, series["sun"]),
            "wind": Exchange("electricity", 1000, series["wind"]),
            "grid": _market(series, 1500, fees=220),
            "trailer": Exchange("hydrogen", price=0.3),
        },
        sinks={"export": _export(series, 200)},
        converters={
            "electrolyser": Converter("electricity", 1200, {"hydrogen": 0.68}),
            "fuel_cell": Converter("hydrogen", 900, {"electricity": 0.52}),
        },
        stores={
            "cavern": Store("hydrogen", 500_000, 800 / 500_000, 1000 / 500_000, charge_efficiency=0.96),
            "battery": Store("electricity", 2000, 0.35, 0.35, 0.95, 0.95),
        },
    )


def units(series: Series) -> Hub:
    return Hub(
        steps=len(series["spot"]),
        loads={"electricity": series["power"], "heat": 2 * series["heat"]},
        sources={
            "grid": _market(series, 2000, fees=90),
            "gas_main": Exchange("gas", price=0.045),
            "yard": Exchange("wood", price=0.032),
        },
        sinks={"export": _export(series, 1500)},
        converters={
            "large": _chp(1500, 0.41, 0.45, Commitment(0.6, min_up=6, min_down=4, start_cost=40)),
            "medium": _chp(900, 0.38, 0.48, Commitment(0.5, min_up=4, min_down=2, start_cost=18)),
            "small": _chp(400, 0.34, 0.52, Commitment(0.5, min_up=2, min_down=2, start_cost=6)),
            "wood_boiler": Converter(
                "wood", 1200, {"heat": 0.84}, Commitment(0.4, min_up=8, min_down=6, start_cost=50)
            ),
            "peak_boiler": _boiler(6000),
        },
        stores={"tank": Store("heat", 5000, 0.24, 0.24, loss=0.004)},
    )


def shifting(series: Series) -> Hub:
    moved_power = Exchange("electricity", 0.25, series["power"], price=0.003)
    moved_heat = Exchange("heat", 0.1, series["heat"], price=0.001)
    return Hub(
        steps=len(series["spot"]),
        loads={"electricity": series["power"], "heat": series["heat"]},
        sources={
            "pv": Exchange("electricity", 1500, series["sun"]),
            "grid": replace(_market(series, 2000, fees=120), co2=series["intensity"]),
            "gas_main": Exchange("gas", price=0.05, co2=0.2),
            "biogas": Exchange("gas", price=0.16),
            "town_down": moved_power,
            "heating_down": moved_heat,
        },
        sinks={"export": _export(series, 1000), "town_up": moved_power, "heating_up": moved_heat},
        converters={
            "chp": _chp(1500, 0.38, 0.47),
            "boiler": _boiler(3000),
            "heat_pump": _heat_pump(series, 500),
        },
        stores={"tank": Store("heat", 3000, 800 / 3000, 800 / 3000, loss=0.005)},
        shifts=[("town_up", "town_down"), ("heating_up", "heating_down")],
        co2_cap=0.17 * float(np.sum(series["power"] + series["heat"])),
    )


def sizing(series: Series) -> Hub:
    return Hub(
        steps=len(series["spot"]),
        loads={"electricity": series["power"], "heat": series["heat"]},
        sources={
            "grid": _market(series, 3000, fees=140),
            "gas_main": Exchange("gas", price=0.08),
            "pv": Exchange("electricity", Sized(65), series["sun"]),
        },
        sinks={"export": _export(series, 1000)},
        converters={"heat_pump": _heat_pump(series, Sized(210)), "boiler": _boiler(Sized(9))},
        stores={
            "battery": Store("electricity", Sized(24), 0.5, 0.5, 0.95, 0.95),
            "tank": Store("heat", Sized(2), 0.25, 0.25, loss=0.005),
        },
    )


def _annuity(price: float, years: int) -> float:
    return price * 0.05 / (1 - 1.05**-years)


def one_site(series: Series) -> Hub:
    """The charge on the grid's peak is the price of a connection's size."""
    pump = _heat_pump(series, Sized(_annuity(550, 20)))
    return Hub(
        steps=len(series["spot"]),
        loads={"electricity": series["power"], "heat": series["heat"]},
        sources={
            "grid": replace(_market(series, 0, fees=130), capacity=Sized(80, 3000)),
            "gas_main": Exchange("gas", price=0.07),
            "pv": Exchange("electricity", Sized(_annuity(800, 25), 3000), series["sun"]),
        },
        sinks={"export": _export(series, 1000)},
        converters={
            "chp": replace(_chp(0, 0.38, 0.47), capacity=Sized(0.38 * _annuity(1100, 15), 1500 / 0.38)),
            "heat_pump": replace(pump, share=1 / pump.gains["heat"]),
            "boiler": _boiler(Sized(0.9 * _annuity(100, 20))),
        },
        stores={
            "battery": Store("electricity", Sized(_annuity(220, 15)), 0.5, 0.5, 0.95, 0.95),
            "tank": Store("heat", Sized(_annuity(25, 25)), np.inf, np.inf, loss=0.005),
        },
    )


HUBS: dict[str, Callable[[Series], Hub]] = {
    build.__name__: build
    for build in (district_lp, district_milp, hydrogen, units, shifting, sizing, one_site)
}


def read_hub(name: str, data_file: str) -> Hub:
    table = pd.read_csv(data_file)
    return HUBS[name]({column: table[column].to_numpy() for column in table})

"""A benchmark hub in PyPSA, through linopy's direct interface to HiGHS."""

import logging
from typing import Any

import numpy as np
import pypsa
import xarray as xr

from benchmarks.peers.models import job
from benchmarks.peers.models.parts import STEPS_A_DAY, Converter, Exchange, Hub, Sized, Store


def _rating(hub: Hub, capacity: float | Sized, hours: float = 1.0) -> dict[str, Any]:
    if isinstance(capacity, Sized):
        return {
            "p_nom_extendable": True,
            "p_nom_max": capacity.most / hours,
            "capital_cost": capacity.cost(hub.steps) * hours,
        }
    return {"p_nom": capacity / hours}


def _add_exchange(network: pypsa.Network, hub: Hub, name: str, part: Exchange, sign: int) -> None:
    network.add(
        "Generator",
        name,
        bus=part.carrier,
        sign=sign,
        p_max_pu=part.share,
        marginal_cost=part.price,
        **_rating(hub, part.capacity),
    )


def _add_converter(network: pypsa.Network, hub: Hub, name: str, part: Converter) -> None:
    settings = _rating(hub, part.capacity) | {"p_max_pu": part.share}
    for port, (carrier, gain) in enumerate(part.gains.items(), 1):
        settings |= {f"bus{port}": carrier, "efficiency" if port == 1 else f"efficiency{port}": gain}
    if rule := part.commitment:
        settings |= {
            "committable": True,
            "p_min_pu": rule.min_share,
            "min_up_time": rule.min_up,
            "min_down_time": rule.min_down,
            "up_time_before": 0,
            "down_time_before": rule.min_down,
            "start_up_cost": rule.start_cost,
        }
    network.add("Link", name, bus0=part.carrier, **settings)


def _add_store(network: pypsa.Network, hub: Hub, name: str, part: Store) -> None:
    if isinstance(part.capacity, Sized) and np.isinf(part.discharge_rate):
        cost = part.capacity.cost(hub.steps)
        network.add(
            "Store",
            name,
            bus=part.carrier,
            e_nom_extendable=True,
            e_cyclic=True,
            standing_loss=part.loss,
            capital_cost=cost,
        )
        return
    hours = 1 / part.discharge_rate
    network.add(
        "StorageUnit",
        name,
        bus=part.carrier,
        max_hours=hours,
        p_min_pu=-part.charge_rate * hours,
        efficiency_store=part.charge_efficiency,
        efficiency_dispatch=part.discharge_efficiency,
        standing_loss=part.loss,
        cyclic_state_of_charge=True,
        **_rating(hub, part.capacity, hours),
    )


def build(hub: Hub) -> pypsa.Network:
    network = pypsa.Network()
    network.set_snapshots(range(hub.steps))
    network.add("Bus", hub.carriers)
    for carrier, load in hub.loads.items():
        network.add("Load", f"{carrier}_load", bus=carrier, p_set=load)
    for sign, parts in ((1, hub.sources), (-1, hub.sinks)):
        for name, part in parts.items():
            _add_exchange(network, hub, name, part, sign)
    for name, converter in hub.converters.items():
        _add_converter(network, hub, name, converter)
    for name, store in hub.stores.items():
        _add_store(network, hub, name, store)
    return network


def _add_custom_constraints(network: pypsa.Network, hub: Hub) -> None:
    model = network.model

    def pick(variable: str, name: str) -> Any:
        return model[variable].sel(name=name, drop=True)

    def by_snapshot(values: Any) -> xr.DataArray:
        return xr.DataArray(values, coords={"snapshot": network.snapshots})

    for name, store in hub.stores.items():
        if store.exclusive:
            charging = model.add_variables(binary=True, coords=[network.snapshots], name=f"charging_{name}")
            most_in, most_out = store.most_in, store.most_out
            model.add_constraints(pick("StorageUnit-p_store", name) - most_in * charging <= 0)
            model.add_constraints(pick("StorageUnit-p_dispatch", name) + most_out * charging <= most_out)
    for up, down in hub.shifts:
        day = by_snapshot(np.arange(hub.steps) // STEPS_A_DAY).rename("day")
        model.add_constraints((pick("Generator-p", up) - pick("Generator-p", down)).groupby(day).sum() == 0)
    if hub.co2_cap is not None:
        emitted = sum(
            (pick("Generator-p", name) * by_snapshot(hub.by_step(source.co2))).sum()
            for name, source in hub.sources.items()
            if np.any(source.co2)
        )
        model.add_constraints(emitted <= hub.co2_cap)


def solve(hub: Hub, options: dict[str, Any]) -> Any:
    logging.disable(logging.WARNING)
    network = build(hub)
    network.optimize.create_model(consistency_check=False, include_objective_constant=False)
    _add_custom_constraints(network, hub)
    network.optimize.solve_model(
        solver_name="highs", solver_options=options, io_api="direct", set_names=False, log_to_console=False
    )
    return network.model.solver_model


if __name__ == "__main__":
    job.run(solve)

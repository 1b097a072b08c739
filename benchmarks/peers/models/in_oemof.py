"""A benchmark hub in oemof.solph.

An LP file handed to highspy is quicker than Pyomo's appsi and contrib.solver interfaces and than its matrix
compiler. The solution goes back into the model's variables; solph's slow result tables are left out.
"""

import math
import tempfile
from typing import Any

import highspy
import numpy as np
import pandas as pd
import pyomo.environ as pyomo
from oemof import solph

from benchmarks.peers.models import job
from benchmarks.peers.models.parts import STEPS_A_DAY, Converter, Exchange, Hub, Sized, Store

Buses = dict[str, solph.Bus]


def _capacity(hub: Hub, capacity: float | Sized) -> Any:
    return solph.Investment(ep_costs=capacity.cost(hub.steps)) if isinstance(capacity, Sized) else capacity


def _exchange_flow(hub: Hub, part: Exchange) -> solph.Flow:
    if part.capacity == math.inf:
        return solph.Flow(variable_costs=part.price)
    capacity = _capacity(hub, part.capacity)
    return solph.Flow(nominal_capacity=capacity, maximum=part.share, variable_costs=part.price)


def _converter(hub: Hub, buses: Buses, name: str, part: Converter) -> solph.components.Converter:
    settings = {}
    if rule := part.commitment:
        # With constant minimum times, solph would forbid a start in the first and in the last steps.
        min_down = [0] + [rule.min_down] * (hub.steps - 1)
        min_up = np.minimum(rule.min_up, np.arange(hub.steps, 0, -1))
        switching = solph.NonConvex(
            minimum_uptime=min_up, minimum_downtime=min_down, startup_costs=rule.start_cost
        )
        settings = {"minimum": rule.min_share, "nonconvex": switching}
    return solph.components.Converter(
        label=name,
        inputs={buses[part.carrier]: solph.Flow(nominal_capacity=_capacity(hub, part.capacity), **settings)},
        outputs={buses[carrier]: solph.Flow() for carrier in part.gains},
        conversion_factors={buses[carrier]: gain for carrier, gain in part.gains.items()},
    )


def _store(hub: Hub, bus: solph.Bus, name: str, part: Store) -> solph.components.GenericStorage:
    if isinstance(part.capacity, Sized):
        most_in, most_out = solph.Investment(), solph.Investment()
        ties = {
            "invest_relation_input_capacity": part.charge_rate,
            "invest_relation_output_capacity": part.discharge_rate,
        }
    else:
        most_in, most_out, ties = part.most_in, part.most_out, {}
    return solph.components.GenericStorage(
        label=name,
        inputs={bus: solph.Flow(nominal_capacity=most_in)},
        outputs={bus: solph.Flow(nominal_capacity=most_out)},
        nominal_capacity=_capacity(hub, part.capacity),
        inflow_conversion_factor=part.charge_efficiency,
        outflow_conversion_factor=part.discharge_efficiency,
        loss_rate=part.loss,
        **ties,
    )


def build(hub: Hub) -> solph.Model:
    buses = {carrier: solph.Bus(label=carrier) for carrier in hub.carriers}
    nodes: dict[str, Any] = dict(buses)
    for carrier, load in hub.loads.items():
        name, flow = f"{carrier}_load", solph.Flow(nominal_capacity=1, fix=load)
        nodes[name] = solph.components.Sink(label=name, inputs={buses[carrier]: flow})
    for name, part in hub.sources.items():
        nodes[name] = solph.components.Source(name, outputs={buses[part.carrier]: _exchange_flow(hub, part)})
    for name, part in hub.sinks.items():
        nodes[name] = solph.components.Sink(name, inputs={buses[part.carrier]: _exchange_flow(hub, part)})
    for name, converter in hub.converters.items():
        nodes[name] = _converter(hub, buses, name, converter)
    for name, store in hub.stores.items():
        nodes[name] = _store(hub, buses[store.carrier], name, store)

    hours = pd.date_range("2019-01-01", periods=hub.steps + 1, freq="h")
    system = solph.EnergySystem(timeindex=hours, infer_last_interval=False)
    system.add(*nodes.values())
    model = solph.Model(system)
    _add_custom_constraints(model, hub, nodes)
    return model


def _add_custom_constraints(model: solph.Model, hub: Hub, nodes: dict[str, Any]) -> None:
    def flows(origin: str, target: str) -> list[Any]:
        return [model.flow[nodes[origin], nodes[target], step] for step in range(hub.steps)]

    model.custom = rows = pyomo.ConstraintList()
    model.charging = pyomo.VarList(domain=pyomo.Binary)
    for name, store in hub.stores.items():
        if store.exclusive:
            for charge, discharge in zip(flows(store.carrier, name), flows(name, store.carrier), strict=True):
                charging = model.charging.add()
                rows.add(charge <= store.most_in * charging)
                rows.add(discharge <= store.most_out * (1 - charging))
    for up, down in hub.shifts:
        carrier = hub.sinks[up].carrier
        raised, lowered = flows(carrier, up), flows(down, carrier)
        for first in range(0, hub.steps, STEPS_A_DAY):
            day = slice(first, first + STEPS_A_DAY)
            rows.add(sum(raised[day]) == sum(lowered[day]))
    if hub.co2_cap is not None:
        emitted = pyomo.quicksum(
            factor * flow
            for name, source in hub.sources.items()
            if np.any(source.co2)
            for factor, flow in zip(
                hub.by_step(source.co2).tolist(), flows(name, source.carrier), strict=True
            )
        )
        rows.add(emitted <= hub.co2_cap)


def solve(hub: Hub, options: dict[str, Any]) -> highspy.Highs:
    model = build(hub)
    highs = highspy.Highs()
    for option, value in options.items():
        highs.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        file, symbols_id = model.write(f"{folder}/hub.lp")
        highs.readModel(file)
    highs.run()
    variables = model.solutions.symbol_map[symbols_id].bySymbol
    for name, value in zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=False):
        if name in variables:
            variables[name].set_value(value, skip_validation=True)
    return highs


if __name__ == "__main__":
    job.run(solve)

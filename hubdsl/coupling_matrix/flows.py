"""The solved flows of a network in declared units, for one case or as the mean of several."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.coupling_matrix.gains import rated_gains
from hubdsl.coupling_matrix.network import Network, PortFlow
from hubdsl.model.analysis.magnitudes import magnitudes
from hubdsl.model.analysis.switching import switched
from hubdsl.model.linear import Extent, Numbers
from hubdsl.model.schedule import Schedule

_NOISE = 1e-9  # of a carrier's scale


@attrs.frozen(eq=False)
class Exchange:
    """A store draws charge − discharge = rate / e + burnt from its carrier."""

    rate: Floats  # Ė
    e: Floats
    burnt: Floats  # above zero only where it charges and discharges at once


@attrs.frozen(eq=False)
class Flows:
    port_flows: dict[PortFlow, Floats]
    stores: dict[PortFlow, Exchange]
    rated: dict[PortFlow, Floats]  # the gains that equations fix, which an idle converter cannot show
    scales: dict[str, float]  # the largest flow of each carrier over the horizon

    def __getitem__(self, port_flow: PortFlow) -> Floats:
        return self.port_flows[port_flow]

    def noise(self, carrier: str) -> float:
        """A flow below this is the solver's rounding."""
        return _NOISE * self.scales[carrier]

    def is_flowing(self, port_flow: PortFlow) -> Numbers:
        return self.port_flows[port_flow] > self.noise(port_flow.carrier)

    def at(self, steps: Numbers) -> Flows:
        stores = {
            port_flow: Exchange(x.rate[steps], x.e[steps], x.burnt[steps])
            for port_flow, x in self.stores.items()
        }
        port_flows, rated = (
            {port_flow: x[steps] for port_flow, x in table.items()} for table in (self.port_flows, self.rated)
        )
        return Flows(port_flows, stores, rated, self.scales)


def flows_of(schedule: Schedule, network: Network, weights: Floats, *, as_one_step: bool = False) -> Flows:
    """Balances are linear, so a weighted mean of cases, or of steps, balances as each of them does."""
    hub = schedule.hub

    def mean(values: Numbers) -> Floats:
        by_step = weights @ np.broadcast_to(values, hub.shape(Extent.STEP))
        return hub.hours @ by_step / hub.horizon.duration if as_one_step else by_step

    ports = (
        port_flow for conversion in network.conversions for port_flow in (*conversion.taken, *conversion.made)
    )
    port_flows = {
        port_flow: mean(schedule(port_flow.flow)) / port_flow.unit.factor
        for port_flow in (*network.inputs, *network.outputs, *network.stores, *ports)
    }
    stores = {port_flow: _exchange(schedule, port_flow, mean) for port_flow in network.stores}
    rated = {port_flow: mean(gain) for port_flow, gain in rated_gains(hub, network).items()}
    usual, scales = magnitudes(switched(hub)), dict.fromkeys(network.consumers, 0.0)
    for port_flow, flow in port_flows.items():
        # A carrier that is idle all along has nothing but rounding to be measured by.
        floor = 1e-3 * min(usual[symbol] for symbol in port_flow.flow.terms) / port_flow.unit.factor
        scales[port_flow.carrier] = max(scales[port_flow.carrier], float(np.max(np.abs(flow))), floor)
    return Flows(port_flows, stores, rated, scales)


def _exchange(schedule: Schedule, port_flow: PortFlow, mean: Callable[[Numbers], Floats]) -> Exchange:
    store = port_flow.component.storage
    assert store

    def side(name: str, e: Numbers) -> tuple[Floats, Floats]:
        """The mean flow, and its e weighted by the flows."""
        flows = np.maximum(schedule(port_flow.component[name]), 0.0) / port_flow.unit.factor
        flow = mean(flows)
        return flow, np.divide(mean(flows * e), flow, out=mean(e), where=flow > 0)

    charge, inward = side("charge", store.charge_efficiency)
    discharge, outward = side("discharge", 1 / store.discharge_efficiency)
    rate = inward * charge - outward * discharge
    burnt = np.where(rate >= 0, discharge * (outward / inward - 1), charge * (1 - inward / outward))
    return Exchange(rate, np.where(rate >= 0, inward, outward), burnt)

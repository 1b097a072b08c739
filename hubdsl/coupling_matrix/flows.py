"""The solved flows of a network in declared units, for one case or as the mean of several."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.coupling_matrix.gains import rated_gains
from hubdsl.coupling_matrix.network import Network, Tap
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
    taps: dict[Tap, Floats]
    stores: dict[Tap, Exchange]
    rated: dict[Tap, Floats]  # the gains that equations fix, which an idle converter cannot show
    scales: dict[str, float]  # the largest flow of each carrier over the horizon

    def __getitem__(self, tap: Tap) -> Floats:
        return self.taps[tap]

    def noise(self, carrier: str) -> float:
        """A flow below this is the solver's rounding."""
        return _NOISE * self.scales[carrier]

    def is_flowing(self, tap: Tap) -> Numbers:
        return self.taps[tap] > self.noise(tap.carrier)

    def at(self, steps: Numbers) -> Flows:
        stores = {tap: Exchange(x.rate[steps], x.e[steps], x.burnt[steps]) for tap, x in self.stores.items()}
        taps, rated = ({tap: x[steps] for tap, x in table.items()} for table in (self.taps, self.rated))
        return Flows(taps, stores, rated, self.scales)


def flows_of(schedule: Schedule, network: Network, weights: Floats, *, as_one_step: bool = False) -> Flows:
    """Balances are linear, so a weighted mean of cases, or of steps, balances as each of them does."""
    hub = schedule.hub

    def mean(values: Numbers) -> Floats:
        by_step = weights @ np.broadcast_to(values, hub.shape(Extent.STEP))
        return hub.hours @ by_step / hub.horizon.duration if as_one_step else by_step

    ports = (tap for passage in network.passages for tap in (*passage.taken, *passage.made))
    taps = {
        tap: mean(schedule(tap.flow)) / tap.unit.factor
        for tap in (*network.inputs, *network.outputs, *network.stores, *ports)
    }
    stores = {tap: _exchange(schedule, tap, mean) for tap in network.stores}
    rated = {tap: mean(gain) for tap, gain in rated_gains(hub, network).items()}
    usual, scales = magnitudes(switched(hub)), dict.fromkeys(network.consumers, 0.0)
    for tap, flow in taps.items():
        # A carrier that is idle all along has nothing but rounding to be measured by.
        floor = 1e-3 * min(usual[symbol] for symbol in tap.flow.terms) / tap.unit.factor
        scales[tap.carrier] = max(scales[tap.carrier], float(np.max(np.abs(flow))), floor)
    return Flows(taps, stores, rated, scales)


def _exchange(schedule: Schedule, tap: Tap, mean: Callable[[Numbers], Floats]) -> Exchange:
    store = tap.component.storage
    assert store

    def side(name: str, e: Numbers) -> tuple[Floats, Floats]:
        """The mean flow, and its e weighted by the flows."""
        flows = np.maximum(schedule(tap.component[name]), 0.0) / tap.unit.factor
        flow = mean(flows)
        return flow, np.divide(mean(flows * e), flow, out=mean(e), where=flow > 0)

    charge, inward = side("charge", store.charge_efficiency)
    discharge, outward = side("discharge", 1 / store.discharge_efficiency)
    rate = inward * charge - outward * discharge
    burnt = np.where(rate >= 0, discharge * (outward / inward - 1), charge * (1 - inward / outward))
    return Exchange(rate, np.where(rate >= 0, inward, outward), burnt)

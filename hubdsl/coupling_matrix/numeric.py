"""The input-output form in numbers, for all steps at once, checked against the flows that it describes."""

from __future__ import annotations

import enum
from collections.abc import Iterable

import attrs
import networkx as nx
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.coupling_matrix.elimination import Row, add_to, throughputs
from hubdsl.coupling_matrix.flows import Flows
from hubdsl.coupling_matrix.network import Conversion, Network, PortFlow, loss_name
from hubdsl.diagnostics import HubError, error
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers

TOLERANCE = 1e-6  # of the largest flow on the output's carrier
MOST_NUMBERS = 100_000_000
_AT_ONCE = 10_000_000  # numbers in the working
_LEAST_LEAK = 1e-7  # a loop that loses less counts as closed

Shares = dict[str, dict[str, Floats]]


class _Attribution(enum.IntEnum):
    """Ways to attribute flows. A step takes the first under which every loop leaks and the identity holds."""

    FIRST_INPUT = 0
    IDLE_PASS_NOTHING = 1  # the shares made up for an idle carrier may be what closes a loop
    ALL_INPUTS_IN_LOOPS = 2
    ALL_INPUTS = 3


@attrs.frozen(eq=False)
class Matrices:
    """The first axis is the step."""

    C: Floats
    S: Floats
    P: Floats
    L: Floats
    dE: Floats
    shares: Shares

    def take(self, where: Numbers, other: Matrices, which: Numbers) -> None:
        self.C[where], self.S[where] = other.C[which], other.S[which]
        for carrier, shares in other.shares.items():
            for name, share in shares.items():
                self.shares[carrier][name][where] = share[which]


def matrices(hub: Hub, network: Network, flows: Flows, steps: Numbers) -> Matrices:
    """For the steps with these indices. Raises an error rather than return numbers that do not add up."""
    if len(steps) * len(network.outputs) * (len(network.inputs) + len(network.stores)) > MOST_NUMBERS:
        hint = "take one `--site`, or one `--step`"
        raise HubError(error("the matrices of all steps are too large to hold", None, hint))
    flows = flows.at(steps)
    found = _blank(network, flows, len(steps), _shares(network, flows, len(steps), _Attribution.FIRST_INPUT))
    batch = max(1, _AT_ONCE // max(1, len(network.consumers) * len(network.entries)))
    for start in range(0, len(steps), batch):
        failed = _fill(found, network, flows, np.arange(start, min(start + batch, len(steps))))
        if len(failed):
            raise _impossible(network, flows.at(failed[:1]), hub.horizon.label(int(steps[failed[0]])))
    for store in network.stores:
        if np.all(flows.stores[store].burnt <= flows.noise(store.carrier)):
            del found.shares[store.carrier][loss_name(store)]
    return attrs.evolve(found, shares={carrier: shares for carrier, shares in found.shares.items() if shares})


def _fill(found: Matrices, network: Network, flows: Flows, pending: Numbers) -> Numbers:
    """Returns the steps that no rule explains. One whose loops never leak keeps the first that adds up."""
    is_explained = np.zeros(len(found.L), dtype=bool)
    for rule in _Attribution:
        here = flows.at(pending)
        trial, leaks = _attempt(network, here, len(pending), rule)
        holds = _holds(trial, network, here)
        is_taken = holds & (leaks | ~is_explained[pending])
        found.take(pending[is_taken], trial, is_taken)
        is_explained[pending[is_taken]] = True
        pending = pending[~(holds & leaks)]
        if not len(pending):
            break
    return pending[~is_explained[pending]]


def _blank(network: Network, flows: Flows, steps: int, shares: Shares) -> Matrices:
    def table(columns: list[Floats]) -> Floats:
        return np.array(columns, dtype=float).reshape(len(columns), steps).T

    return Matrices(
        np.zeros((steps, len(network.outputs), len(network.inputs))),
        np.zeros((steps, len(network.outputs), len(network.stores))),
        table([flows[port_flow] for port_flow in network.inputs]),
        table([flows[port_flow] for port_flow in network.outputs]),
        table([flows.stores[port_flow].rate for port_flow in network.stores]),
        shares,
    )


def _attempt(network: Network, flows: Flows, steps: int, rule: _Attribution) -> tuple[Matrices, Numbers]:
    trial = _blank(network, flows, steps, _shares(network, flows, steps, rule))
    leaks = np.ones(steps, dtype=bool)

    def recycled(gain: Floats) -> Floats:
        """What goes round a closed loop never reaches an output, and is left out."""
        leaks[gain > 1 - _LEAST_LEAK] = False
        return _ratio(np.ones(steps), 1 - gain, np.abs(1 - gain) > _LEAST_LEAK)

    reach = throughputs(_gains(network, flows, trial.shares, rule), network.entries, np.ones(steps), recycled)
    for row, output in enumerate(network.outputs):
        share, passing = trial.shares[output.carrier][output.name], reach[output.carrier]
        for column, port_flow in enumerate(network.inputs):
            if port_flow.carrier in passing:
                trial.C[:, row, column] = share * passing[port_flow.carrier]
        for column, port_flow in enumerate(network.stores):
            if port_flow.carrier in passing:
                trial.S[:, row, column] = share * passing[port_flow.carrier] / flows.stores[port_flow].e
    return trial, leaks


def _ratio(above: Floats, below: Floats, where: Numbers) -> Floats:
    return np.divide(above, below, out=np.zeros(len(above)), where=where)


def _shares(network: Network, flows: Flows, steps: int, rule: _Attribution) -> Shares:
    """A carrier with no throughput is shared equally among the consumers nearest to an output."""
    taken = {
        c: {port_flow.name: np.maximum(flows[port_flow], 0.0) for port_flow in port_flows}
        for c, port_flows in network.consumers.items()
    }
    for store in network.stores:
        taken[store.carrier][loss_name(store)] = flows.stores[store].burnt
    nearest, shares = _nearest_to_outputs(network), {}
    for carrier, amounts in taken.items():
        total = sum(amounts.values(), np.zeros(steps))
        is_busy, heirs = (
            total > flows.noise(carrier),
            nearest[carrier] if rule == _Attribution.FIRST_INPUT else [],
        )
        shares[carrier] = {
            name: _ratio(amount, total, is_busy) + (~is_busy / len(heirs) if name in heirs else 0.0)
            for name, amount in amounts.items()
        }
    return shares


def _nearest_to_outputs(network: Network) -> dict[str, list[str]]:
    layers = nx.bfs_layers(
        network.carrier_graph.reverse(copy=False), list({t.carrier for t in network.outputs})
    )
    depth = {carrier: number for number, layer in enumerate(layers) for carrier in layer}
    distance: dict[PortFlow, float] = dict.fromkeys(network.outputs, -1.0)
    for conversion in network.conversions:
        distance |= dict.fromkeys(
            conversion.taken, min(depth.get(made.carrier, np.inf) for made in conversion.made)
        )
    least = {
        c: min((distance[port_flow] for port_flow in port_flows), default=0.0)
        for c, port_flows in network.consumers.items()
    }
    return {
        c: [t.name for t in port_flows if distance[t] == least[c]]
        for c, port_flows in network.consumers.items()
    }


def _gains(network: Network, flows: Flows, shares: Shares, rule: _Attribution) -> dict[str, Row]:
    gains: dict[str, Row] = {carrier: {} for carrier in network.consumers}
    for conversion in network.conversions:
        is_shared = rule == _Attribution.ALL_INPUTS or (
            rule == _Attribution.ALL_INPUTS_IN_LOOPS and network.is_looped(conversion)
        )
        for taken, credit in zip(conversion.taken, _credits(conversion, flows, is_shared), strict=True):
            for made in conversion.made:
                gain = _ratio(credit * flows[made], flows[taken], credit > 0)
                if taken is conversion.taken[0] and made in flows.rated:
                    gain = np.where(credit > 0, gain, flows.rated[made] * _is_idle(conversion.taken, flows))
                if np.any(gain := gain * shares[taken.carrier][taken.name]):
                    add_to(gains[made.carrier], taken.carrier, gain)
    return gains


def _is_idle(port_flows: Iterable[PortFlow], flows: Flows) -> Numbers:
    return ~np.any([flows.is_flowing(port_flow) for port_flow in port_flows], axis=0)


def _credits(conversion: Conversion, flows: Flows, is_shared: bool) -> Floats:
    """Each input's part in the outputs: all to the first that flows, or equal parts to all that do."""
    flowing = np.array([flows.is_flowing(port_flow) for port_flow in conversion.taken])
    if is_shared:
        return flowing / np.maximum(flowing.sum(axis=0), 1)
    return 1.0 * (flowing & (np.cumsum(flowing, axis=0) == 1))


def _holds(trial: Matrices, network: Network, flows: Flows) -> Numbers:
    given = np.einsum("toi,ti->to", trial.C, trial.P) - np.einsum("tos,ts->to", trial.S, trial.dE)
    allowed = [TOLERANCE * flows.scales[port_flow.carrier] for port_flow in network.outputs]
    return np.all(np.abs(given - trial.L) <= allowed, axis=1)


def _impossible(network: Network, flows: Flows, step: str) -> HubError:
    message, hint = f"L = C·P − S·Ė cannot hold in {step}", "the `--linear` form describes any hub"
    for conversion in network.conversions:
        if _is_idle(conversion.taken, flows)[0] and not _is_idle(conversion.made, flows)[0]:
            cause = f"`{conversion.component.name}` gives an output while it takes no input"
            return HubError(error(f"{message}: {cause}", conversion.component.span, hint))
    looped = [p for p in network.conversions if network.is_looped(p) and not _is_idle(p.taken, flows)[0]]
    if looped:
        fed = _fed_carriers(network, flows)
        culprit = min(
            looped, key=lambda conversion: any(port_flow.carrier in fed for port_flow in conversion.taken)
        ).component
        cause = f"the loop through `{culprit.name}` delivers what no input has fed it"
        return HubError(error(f"{message}: {cause}", culprit.span, hint))
    return HubError(error(f"{message}: the flows do not balance closely enough", None, hint))


def _fed_carriers(network: Network, flows: Flows) -> set[str]:
    """Those that something from an input or a store reaches in the first step of `flows`."""
    running = nx.DiGraph()
    running.add_node("")
    running.add_edges_from(
        ("", port_flow.carrier) for port_flow in network.inputs if flows.is_flowing(port_flow)[0]
    )
    running.add_edges_from(
        ("", port_flow.carrier) for port_flow in network.stores if flows.stores[port_flow].rate[0] < 0
    )
    for conversion in network.conversions:
        taken = (port_flow.carrier for port_flow in conversion.taken if flows.is_flowing(port_flow)[0])
        running.add_edges_from((carrier, made.carrier) for carrier in taken for made in conversion.made)
    return nx.descendants(running, "")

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
from hubdsl.coupling_matrix.network import Network, Passage, Tap, loss_name
from hubdsl.diagnostics import HubError, error
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers

TOLERANCE = 1e-6  # of the largest flow on the output's carrier
MOST_NUMBERS = 100_000_000
_AT_ONCE = 10_000_000  # numbers in the working
_LEAST_LEAK = 1e-7  # a loop that loses less counts as closed

Shares = dict[str, dict[str, Floats]]


class _Rule(enum.IntEnum):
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
    found = _blank(network, flows, len(steps), _shares(network, flows, len(steps), _Rule.FIRST_INPUT))
    piece = max(1, _AT_ONCE // max(1, len(network.consumers) * len(network.entries)))
    for start in range(0, len(steps), piece):
        failed = _fill(found, network, flows, np.arange(start, min(start + piece, len(steps))))
        if len(failed):
            raise _impossible(network, flows.at(failed[:1]), hub.horizon.label(int(steps[failed[0]])))
    for store in network.stores:
        if np.all(flows.stores[store].burnt <= flows.noise(store.carrier)):
            del found.shares[store.carrier][loss_name(store)]
    return attrs.evolve(found, shares={carrier: shares for carrier, shares in found.shares.items() if shares})


def _fill(found: Matrices, network: Network, flows: Flows, pending: Numbers) -> Numbers:
    """Returns the steps that no rule explains. One whose loops never leak keeps the first that adds up."""
    is_explained = np.zeros(len(found.L), dtype=bool)
    for rule in _Rule:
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
        table([flows[tap] for tap in network.inputs]),
        table([flows[tap] for tap in network.outputs]),
        table([flows.stores[tap].rate for tap in network.stores]),
        shares,
    )


def _attempt(network: Network, flows: Flows, steps: int, rule: _Rule) -> tuple[Matrices, Numbers]:
    trial = _blank(network, flows, steps, _shares(network, flows, steps, rule))
    leaks = np.ones(steps, dtype=bool)

    def recycled(gain: Floats) -> Floats:
        """What goes round a closed loop never reaches an output, and is left out."""
        leaks[gain > 1 - _LEAST_LEAK] = False
        return _ratio(np.ones(steps), 1 - gain, np.abs(1 - gain) > _LEAST_LEAK)

    reach = throughputs(_gains(network, flows, trial.shares, rule), network.entries, np.ones(steps), recycled)
    for row, output in enumerate(network.outputs):
        share, passing = trial.shares[output.carrier][output.name], reach[output.carrier]
        for column, tap in enumerate(network.inputs):
            if tap.carrier in passing:
                trial.C[:, row, column] = share * passing[tap.carrier]
        for column, tap in enumerate(network.stores):
            if tap.carrier in passing:
                trial.S[:, row, column] = share * passing[tap.carrier] / flows.stores[tap].e
    return trial, leaks


def _ratio(above: Floats, below: Floats, where: Numbers) -> Floats:
    return np.divide(above, below, out=np.zeros(len(above)), where=where)


def _shares(network: Network, flows: Flows, steps: int, rule: _Rule) -> Shares:
    """A carrier with no throughput is shared equally among the consumers nearest to an output."""
    taken = {
        c: {tap.name: np.maximum(flows[tap], 0.0) for tap in taps} for c, taps in network.consumers.items()
    }
    for store in network.stores:
        taken[store.carrier][loss_name(store)] = flows.stores[store].burnt
    nearest, shares = _nearest_to_outputs(network), {}
    for carrier, amounts in taken.items():
        total = sum(amounts.values(), np.zeros(steps))
        is_busy, heirs = total > flows.noise(carrier), nearest[carrier] if rule == _Rule.FIRST_INPUT else []
        shares[carrier] = {
            name: _ratio(amount, total, is_busy) + (~is_busy / len(heirs) if name in heirs else 0.0)
            for name, amount in amounts.items()
        }
    return shares


def _nearest_to_outputs(network: Network) -> dict[str, list[str]]:
    layers = nx.bfs_layers(
        network.conversions.reverse(copy=False), list({t.carrier for t in network.outputs})
    )
    depth = {carrier: number for number, layer in enumerate(layers) for carrier in layer}
    distance: dict[Tap, float] = dict.fromkeys(network.outputs, -1.0)
    for passage in network.passages:
        distance |= dict.fromkeys(
            passage.taken, min(depth.get(made.carrier, np.inf) for made in passage.made)
        )
    least = {c: min((distance[tap] for tap in taps), default=0.0) for c, taps in network.consumers.items()}
    return {c: [t.name for t in taps if distance[t] == least[c]] for c, taps in network.consumers.items()}


def _gains(network: Network, flows: Flows, shares: Shares, rule: _Rule) -> dict[str, Row]:
    gains: dict[str, Row] = {carrier: {} for carrier in network.consumers}
    for passage in network.passages:
        is_shared = rule == _Rule.ALL_INPUTS or (
            rule == _Rule.ALL_INPUTS_IN_LOOPS and network.is_looped(passage)
        )
        for taken, credit in zip(passage.taken, _credits(passage, flows, is_shared), strict=True):
            for made in passage.made:
                gain = _ratio(credit * flows[made], flows[taken], credit > 0)
                if taken is passage.taken[0] and made in flows.rated:
                    gain = np.where(credit > 0, gain, flows.rated[made] * _is_idle(passage.taken, flows))
                if np.any(gain := gain * shares[taken.carrier][taken.name]):
                    add_to(gains[made.carrier], taken.carrier, gain)
    return gains


def _is_idle(taps: Iterable[Tap], flows: Flows) -> Numbers:
    return ~np.any([flows.is_flowing(tap) for tap in taps], axis=0)


def _credits(passage: Passage, flows: Flows, is_shared: bool) -> Floats:
    """Each input's part in the outputs: all to the first that flows, or equal parts to all that do."""
    flowing = np.array([flows.is_flowing(tap) for tap in passage.taken])
    if is_shared:
        return flowing / np.maximum(flowing.sum(axis=0), 1)
    return 1.0 * (flowing & (np.cumsum(flowing, axis=0) == 1))


def _holds(trial: Matrices, network: Network, flows: Flows) -> Numbers:
    given = np.einsum("toi,ti->to", trial.C, trial.P) - np.einsum("tos,ts->to", trial.S, trial.dE)
    allowed = [TOLERANCE * flows.scales[tap.carrier] for tap in network.outputs]
    return np.all(np.abs(given - trial.L) <= allowed, axis=1)


def _impossible(network: Network, flows: Flows, step: str) -> HubError:
    message, hint = f"L = C·P − S·Ė cannot hold in {step}", "the `--linear` form describes any hub"
    for passage in network.passages:
        if _is_idle(passage.taken, flows)[0] and not _is_idle(passage.made, flows)[0]:
            cause = f"`{passage.component.name}` gives an output while it takes no input"
            return HubError(error(f"{message}: {cause}", passage.component.span, hint))
    looped = [p for p in network.passages if network.is_looped(p) and not _is_idle(p.taken, flows)[0]]
    if looped:
        fed = _fed_carriers(network, flows)
        culprit = min(looped, key=lambda passage: any(tap.carrier in fed for tap in passage.taken)).component
        cause = f"the loop through `{culprit.name}` delivers what no input has fed it"
        return HubError(error(f"{message}: {cause}", culprit.span, hint))
    return HubError(error(f"{message}: the flows do not balance closely enough", None, hint))


def _fed_carriers(network: Network, flows: Flows) -> set[str]:
    """Those that something from an input or a store reaches in the first step of `flows`."""
    running = nx.DiGraph()
    running.add_node("")
    running.add_edges_from(("", tap.carrier) for tap in network.inputs if flows.is_flowing(tap)[0])
    running.add_edges_from(("", tap.carrier) for tap in network.stores if flows.stores[tap].rate[0] < 0)
    for passage in network.passages:
        taken = (tap.carrier for tap in passage.taken if flows.is_flowing(tap)[0])
        running.add_edges_from((carrier, made.carrier) for carrier in taken for made in passage.made)
    return nx.descendants(running, "")

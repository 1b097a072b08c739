"""The coupling matrix of a horizon's mean flows, as a report shows it."""

from __future__ import annotations

import numpy as np

from hubdsl.coupling_matrix.flows import flows_of
from hubdsl.coupling_matrix.input_output import case_weights
from hubdsl.coupling_matrix.network import network_of
from hubdsl.coupling_matrix.numeric import matrices
from hubdsl.diagnostics import HubError
from hubdsl.model.schedule import Schedule
from hubdsl.solving.outline import Matrix

_MOST_LINES_SHOWN, _MOST_SITES_SHOWN = 20, 6


def matrices_to_show(schedule: Schedule) -> list[Matrix]:
    """For a report: C and S of the horizon's mean flows, of the whole hub or else of its first sites."""
    sites = list(dict.fromkeys(carrier.site for carrier in schedule.hub.carriers.values() if carrier.site))
    return _mean_matrices(schedule, None) or [
        matrix for site in sites[:_MOST_SITES_SHOWN] for matrix in _mean_matrices(schedule, site)
    ]


def _mean_matrices(schedule: Schedule, site: str | None) -> list[Matrix]:
    hub, network = schedule.hub, network_of(schedule.hub, site)
    if max(len(network.outputs), len(network.inputs), len(network.stores)) > _MOST_LINES_SHOWN:
        return []
    flows = flows_of(schedule, network, case_weights(hub), as_one_step=True)
    try:
        found = matrices(hub, network, flows, np.array([0]))
    except HubError:
        return []  # `hubdsl matrix --solved` says why
    rows, inputs, stores = (
        [f"{port_flow.name} ({port_flow.unit.text})" for port_flow in port_flows]
        for port_flows in (network.outputs, network.inputs, network.stores)
    )
    place, means = f" of {site}" if site else "", "L = C·P − S·Ė for the mean flows of the horizon"
    parts = (
        (f"C{place}", f"{means}: what one unit of each input gives each output.", inputs, found.C[0]),
        (f"S{place}", "What each output loses for one unit that a store gains.", stores, found.S[0]),
    )
    return [
        Matrix(title, note, rows, columns, [[f"{value + 0.0:.3g}" for value in row] for row in cells])
        for title, note, columns, cells in parts
        if rows and columns
    ]

"""The input-output form of L = C·P − S·Ė: C = D·(I − G)⁻¹·B_sources, S = D·(I − G)⁻¹·B_stores·diag(1/e)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.coupling_matrix.flows import flows_of
from hubdsl.coupling_matrix.network import Network, network_of
from hubdsl.coupling_matrix.numeric import matrices
from hubdsl.diagnostics import UsageError, did_you_mean, error, listing
from hubdsl.model.hub import Hub
from hubdsl.model.schedule import Schedule
from hubdsl.supplied import Shown


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Coupling(Shown):
    """L = C·P − S·Ė in declared units. Rows are `outputs`; columns are `inputs` in C and `storages` in S.

    Of a hub alone, C and S are sympy matrices. Of a result they are arrays whose first axis is the step,
    as are P, L and dE.
    """

    C: Any
    S: Any
    inputs: list[str]
    outputs: list[str]
    storages: list[str]
    dispatch_factors: dict[str, dict[str, Any]]  # by carrier and consumer
    units: dict[str, list[str]]  # of the `inputs`, `outputs` and `storages`
    legend: dict[str, str] = attrs.field(factory=dict)  # what each symbol means
    P: Floats | None = None
    L: Floats | None = None
    dE: Floats | None = None

    def __repr__(self) -> str:
        state = "symbolic" if self.P is None else f"{len(self.P)} steps"
        return f"<Coupling, {state}: inputs {self.inputs}, outputs {self.outputs}, storages {self.storages}>"


def case_weights(hub: Hub, scenario: str | None = None, period: str | None = None) -> Floats:
    """Each case's part in the mean over those chosen; with no choice, the weights of a result's series."""
    cases, periods = hub.cases, [period.name for period in hub.cases.periods]
    is_chosen = np.outer(
        _chosen("period", period, periods), _chosen("scenario", scenario, cases.scenarios)
    ).ravel()
    weights = cases.share[:, 0] * is_chosen
    return weights / weights.sum() if weights.any() else is_chosen / is_chosen.sum()


def _chosen(noun: str, name: str | None, names: Sequence[str]) -> list[bool]:
    known = [known for known in names if known]
    if name is not None and name not in known:
        others = f"there are {listing(known[:12])}" if known else f"this hub has no {noun}s"
        raise UsageError(
            error(f"there is no {noun} `{name}`", None, did_you_mean(str(name), known) or others)
        )
    return [name in (None, other) for other in known] or [True]


def step_indices(hub: Hub, step: int | None) -> Any:
    """All, or that of one step counted from 1."""
    if step is None:
        return np.arange(hub.horizon.steps)
    if not isinstance(step, int | np.integer) or not 1 <= step <= hub.horizon.steps:
        raise UsageError(
            error(f"there is no step {step}", None, f"steps count from 1 to {hub.horizon.steps}")
        )
    return np.array([step - 1])


def _labels(network: Network) -> dict[str, Any]:
    groups = {"inputs": network.inputs, "outputs": network.outputs, "storages": network.stores}
    units = {key: [port_flow.unit.text for port_flow in port_flows] for key, port_flows in groups.items()}
    return {key: [port_flow.name for port_flow in port_flows] for key, port_flows in groups.items()} | {
        "units": units
    }


def symbolic_coupling(hub: Hub, site: str | None, weights: Floats, *, symbols: bool = False) -> Coupling:
    import sympy

    from hubdsl.coupling_matrix.symbolic import formulas

    network = network_of(hub, site)
    form = formulas(hub, network, weights, symbols=symbols)

    def matrix(rows: list[list[Any]], columns: int) -> sympy.Matrix:
        return sympy.Matrix(len(rows), columns, [form.written_out(entry) for row in rows for entry in row])

    return Coupling(
        C=matrix(form.C, len(network.inputs)),
        S=matrix(form.S, len(network.stores)),
        dispatch_factors={
            carrier: {name: form.written_out(share) for name, share in shares.items()}
            for carrier, shares in form.shares.items()
        },
        legend={symbol.name: meaning for symbol, meaning in form.legend.items()},
        **_labels(network),
    )


def solved_coupling(
    schedule: Schedule, site: str | None, weights: Floats, step: int | None = None
) -> Coupling:
    hub = schedule.hub
    network, steps = network_of(hub, site), step_indices(hub, step)
    found = matrices(hub, network, flows_of(schedule, network, weights), steps)
    return Coupling(
        C=found.C,
        S=found.S,
        P=found.P,
        L=found.L,
        dE=found.dE,
        dispatch_factors=found.shares,
        **_labels(network),
    )


def coupling(
    hub: Hub,
    result: Any = None,
    site: str | None = None,
    *,
    scenario: str | None = None,
    period: str | None = None,
    step: int | None = None,
    symbols: bool = False,
) -> Coupling:
    """The hub's coupling matrix: as formulas in the dispatch factors, or in numbers for a `result` of it.

    With `site`, what crosses that site's border is among the inputs and outputs. The numbers describe the
    expected flows unless a `scenario` or `period` is named, in all steps unless a `step` is (from 1).
    With `symbols`, formulas name every gain η, even a constant one.
    """
    if not isinstance(hub, Hub):
        raise UsageError(error("`coupling` takes a hub first", None, "write `coupling(hub, result)`"))
    if result is None:
        if step is not None:
            raise UsageError(error("a `step` needs a result", None, "the formulas hold in every step"))
        return symbolic_coupling(hub, site, case_weights(hub, scenario, period), symbols=symbols)
    schedule = getattr(result, "_schedule", None)
    if schedule is None:
        raise UsageError(error("this result holds no schedule", None, "pass what `hubdsl.solve` returned"))
    if _wiring(schedule.hub) != _wiring(hub):
        raise UsageError(error("this result is of another hub"))
    return solved_coupling(schedule, site, case_weights(schedule.hub, scenario, period), step)


def _wiring(hub: Hub) -> set[tuple[str, ...]]:
    return set(hub.graph.edges)

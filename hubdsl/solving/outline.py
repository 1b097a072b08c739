"""The shape of a solved hub in plain values: what a result needs to be shown without its model."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.diagnostics import Diagnostic
from hubdsl.model.hub import Hub
from hubdsl.model.parts import Component, Port
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import POWER
from hubdsl.solving.remarks import diagnostics_of


@attrs.frozen(eq=False, kw_only=True)
class Bus:
    """A carrier."""

    site: str
    unit: str
    amount_unit: str  # of `unit` times an hour
    kilowatts: float | None  # in one `unit`; None where the carrier is not energy


@attrs.frozen(eq=False, kw_only=True)
class Plant:
    """A component. The figures of a store are in the unit of its level."""

    kind: str
    site: str
    is_committed: bool = False
    capacity: float | None = None  # the largest in any case and step
    level_changes: list[float] = attrs.field(factory=list)  # over the horizon, by case
    standby: list[float] | None = None  # drawn over the horizon, by case; a saved result may lack it


@attrs.frozen(eq=False, kw_only=True)
class Connection:
    """A port, whose flow in the carrier's unit is `gain` times the series."""

    component: str
    carrier: str
    is_input: bool  # takes from the carrier
    series: str
    gain: Floats  # of shape (cases or 1, steps or 1)


@attrs.frozen
class Matrix:
    title: str
    note: str
    rows: list[str]
    columns: list[str]
    cells: list[list[str]]


@attrs.frozen(eq=False, kw_only=True)
class Outline:
    name: str = ""
    carriers: dict[str, Bus] = attrs.field(factory=dict)
    components: dict[str, Plant] = attrs.field(factory=dict)
    connections: list[Connection] = attrs.field(factory=list)
    vars: list[str] = attrs.field(factory=list)  # the series that are declared with `var`
    shares: list[float] = attrs.field(factory=lambda: [1.0])  # each case's weight in the result's series
    goals: list[str] = attrs.field(factory=list)  # such as `minimize cost`
    remarks: list[str] = attrs.field(factory=list)  # overridden parameters, warnings and notes
    title: str = ""
    labels: dict[str, str] = attrs.field(factory=dict)
    latitude: float | None = None
    charge_owners: dict[str, list[str]] = attrs.field(factory=dict)  # the components of each named charge
    # These two take time, and are added when a result is saved or reported.
    diagram: str = ""
    matrices: list[Matrix] = attrs.field(factory=list)

    @property
    def delayed_links(self) -> set[str]:
        """Only with a delay has what arrives through a link a series of its own."""
        sent = {port.series for port in self.connections if port.is_input}
        ports = (port for port in self.connections if port.series not in sent)
        return {port.component for port in ports if self.components[port.component].kind == "link"}


def outline_of(schedule: Schedule, notes: Sequence[Diagnostic] = ()) -> Outline:
    hub = schedule.hub
    overrides = [
        f"`{name}` was set to {value if isinstance(value, str | int | float) else 'a series'}"
        for name, value in hub.inputs.params.items()
        if name not in hub.business_case.hidden_params
    ]
    overrides = [f"the variant is `{hub.inputs.variant}`"] * bool(hub.inputs.variant) + overrides
    owners: dict[str, dict[str, None]] = {}
    for charge in hub.charges:
        if charge.name and charge.owner in hub.components:
            owners.setdefault(charge.name, {})[charge.owner] = None
    return Outline(
        title=hub.business_case.title,
        labels=dict(hub.business_case.labels),
        latitude=hub.business_case.latitude,
        charge_owners={name: list(components) for name, components in owners.items()},
        name=hub.inputs.path.name if hub.inputs.path else "",
        carriers={
            name: Bus(
                site=carrier.site,
                unit=carrier.unit.text,
                amount_unit=carrier.unit.times_hour().text,
                kilowatts=carrier.unit.factor if carrier.unit.dimension == POWER else None,
            )
            for name, carrier in hub.carriers.items()
        },
        components={name: _plant(schedule, component) for name, component in hub.components.items()},
        connections=[
            _connection(schedule, name, port)
            for name, component in hub.components.items()
            for port in component.ports
        ],
        vars=[variable.symbol.name for variable in hub.vars],
        shares=hub.cases.share[:, 0].tolist(),
        goals=[f"{'minimize' if goal.sign > 0 else 'maximize'} {goal.objective.name}" for goal in hub.goals],
        remarks=overrides + [_remark(hub, found) for found in (*diagnostics_of(schedule), *notes)],
    )


def _remark(hub: Hub, said: Diagnostic) -> str:
    """It goes to readers, to whom the author's folders are nothing."""
    message = said.message
    for name in sorted((table.name for table in hub.inputs.tables.values()), key=len, reverse=True):
        message = message.replace(name, PurePath(name).name)
    return f"{said.severity}: {message}"


def _plant(schedule: Schedule, component: Component) -> Plant:
    plant = Plant(kind=component.kind, site=component.site, is_committed=component.commitment is not None)
    if (store := component.storage) is None:
        return plant
    factor = component.variables["level"].unit.factor
    last = schedule.by_step(component["level"])[:, -1]
    change = 0 * last if store.initial is None else last - schedule.by_step(store.initial)[:, 0]
    return attrs.evolve(
        plant,
        capacity=None if store.capacity is None else float(schedule(store.capacity).max()) / factor,
        level_changes=(change / factor + 0.0).tolist(),
        standby=(schedule.by_step(store.standby) @ schedule.hub.horizon.hours / factor + 0.0).tolist(),
    )


def _connection(schedule: Schedule, component: str, port: Port) -> Connection:
    hub = schedule.hub
    ((symbol, gain),) = port.flow.terms.items()
    scale = hub.variables[symbol].unit.factor / hub.carriers[port.carrier].unit.factor
    return Connection(
        component=component,
        carrier=port.carrier,
        is_input=port.is_input,
        series=symbol.name,
        gain=np.atleast_2d(gain * scale),
    )

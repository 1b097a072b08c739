"""The rules of the hub as a whole: its variables, balances, relations and exclusions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.model.atoms.curve import Curve
from hubdsl.model.linear import Linear
from hubdsl.model.parts import Component
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import ONE
from hubdsl.solving.audit.rule import Auditor, AuditRule


def variables(auditor: Auditor) -> Iterator[AuditRule]:
    for symbol, variable in auditor.schedule.hub.variables.items():
        value, own = auditor.schedule[symbol], Linear.of(symbol)
        if variable.is_binary:
            what = "0 or 1" if variable.units == 1 else f"a whole number up to {variable.units}"
            excess = abs(value - np.clip(np.round(value), 0, variable.units))
            yield AuditRule(f"`{symbol.name}` being {what}", variable.span, excess, 0.0, ONE)
        elif variable.is_whole:
            number = (value - variable.unit.offset) / variable.unit.factor
            yield AuditRule(
                f"`{symbol.name}` being whole", variable.span, abs(number - np.round(number)), 1e-3, ONE
            )
        if not (variable.is_binary or symbol.is_signed):
            scale = auditor.scale(own, variable.definition or own)
            yield AuditRule(
                f"`{symbol.name}` being at least zero", variable.span, -value, scale, variable.unit
            )
        if variable.definition is not None:
            yield auditor.rule(
                f"the meaning of `{symbol.name}`",
                variable.span,
                own - variable.definition,
                variable.unit,
                is_equation=True,
            )


def balances(auditor: Auditor) -> Iterator[AuditRule]:
    hub = auditor.schedule.hub
    flows: dict[str, list[Linear]] = {name: [] for name in hub.carriers}
    for port in (port for component in hub.components.values() for port in component.ports):
        flows[port.carrier].append(-port.flow if port.is_input else port.flow)
    for name, carrier in hub.carriers.items():
        yield auditor.rule(
            f"the balance of `{name}`",
            carrier.span,
            Linear.sum(flows[name]),
            carrier.unit,
            is_equation=True,
        )


def relations(auditor: Auditor) -> Iterator[AuditRule]:
    hub = auditor.schedule.hub
    of_one_unit = {name: _one_unit(auditor, c) for name, c in hub.components.items() if c.commitment}
    for relation in hub.relations():
        judge = of_one_unit[relation.owner] if relation.while_on else auditor
        where = judge.schedule(hub.components[relation.owner]["on"]) if relation.while_on else True
        yield judge.rule(
            "this relation",
            relation.span,
            relation.linear,
            relation.unit,
            is_equation=relation.is_equation,
            where=where,
        )
    for exclusion in hub.exclusions:
        yield auditor.apart("`exclusive`", exclusion.span, exclusion.members)


def _one_unit(auditor: Auditor, component: Component) -> Auditor:
    """Sees the mean of a component's running units in its place."""
    schedule, on = auditor.schedule, component.variables["on"]
    if on.units == 1:
        return auditor
    running = np.maximum(schedule[on.symbol], 1.0)
    own = {v.symbol: schedule[v.symbol] / running for v in component.variables.values() if v.role != "size"}
    own[component.variables["stop"].symbol] = 0 * running  # a unit that runs has not stopped
    return Auditor(Schedule(schedule.hub, schedule.values | own), auditor.magnitudes)


def curves(auditor: Auditor) -> Iterator[AuditRule]:
    schedule = auditor.schedule
    for atom in schedule.hub.used_atoms.values():
        if isinstance(atom, Curve):
            x, (places, _) = atom.place(schedule), atom.points
            outside = np.maximum(places[0] - x, x - places[-1]) * (schedule[atom.gate] if atom.gate else 1)
            yield AuditRule(
                "the range of this curve", atom.span, outside, auditor.scale(atom.arguments[0]), ONE
            )

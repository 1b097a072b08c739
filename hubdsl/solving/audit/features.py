"""The rules that a component's features stand for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.model.hub import INSTANT
from hubdsl.model.linear import Linear
from hubdsl.model.parts import Component, Size
from hubdsl.solving.audit.rule import Auditor, AuditRule


def storage(auditor: Auditor, component: Component) -> Iterator[AuditRule]:
    if not (store := component.storage):
        return
    at, hours, unit = auditor.schedule.by_step, auditor.schedule.hub.hours, component.variables["level"].unit
    charge, discharge, level = (at(component[name]) for name in ("charge", "discharge", "level"))
    first = level[:, -1:] if store.initial is None else at(store.initial)[:, :1]
    gained = hours * (
        store.charge_efficiency * charge - discharge / store.discharge_efficiency - at(store.standby)
    )
    expected = ((1 - store.loss) ** hours * np.hstack((first, level[:, :-1])) + gained) / (
        1 + store.end_loss
    ) ** hours
    scale = auditor.scale(component["level"], component["charge"] * hours, component["discharge"] * hours)
    yield AuditRule(f"the level of `{component.name}`", component.span, np.abs(level - expected), scale, unit)
    if store.capacity is not None:
        yield auditor.rule(
            "this capacity", component.place("capacity"), component["level"] - store.capacity, unit
        )
        yield AuditRule(
            "the initial level",
            component.place("initial"),
            (first - at(store.capacity)[:, :1]) * (store.initial is not None),
            scale[:, :1],
            unit,
        )
        cycles = component.settings.get("cycles", np.inf)
        drawn = np.sum(hours * discharge / store.discharge_efficiency, axis=1, keepdims=True)
        full = np.average(at(store.capacity), axis=1, weights=hours[0])[:, None]
        excess = np.where(np.isinf(cycles), 0.0, drawn - np.nan_to_num(cycles, posinf=0.0) * full)
        yield AuditRule("`cycles`", component.place("cycles"), excess, drawn + np.max(scale), unit)
    if not store.simultaneous:
        yield auditor.apart(
            "one direction at a time", component.span, (component["charge"], component["discharge"])
        )
    switches = {
        n: flow
        for n, flow in (("charging", "charge"), ("discharging", "discharge"))
        if n in component.variables
    }
    for name, flow in switches.items():
        is_off = 1 - at(component[name])
        yield auditor.rule(
            f"`{name}`", component.span, component[flow], component.variables[flow].unit, where=is_off
        )
    if len(switches) == 2 and not store.simultaneous:
        yield auditor.apart(
            "one direction at a time", component.span, tuple(component[name] for name in switches)
        )


def shift(auditor: Auditor, component: Component) -> Iterator[AuditRule]:
    if not (shift := component.shift) or component.load is None:
        return
    hub, span, unit = auditor.schedule.hub, component.place("shift"), component.variables["up"].unit
    yield auditor.rule("`down <= load`", span, component["down"] - component.load, unit)
    ages, owed = np.reshape(shift.owed, (-1, 2)).T  # as steps before the horizon
    up, down = (
        np.cumsum(np.hstack((np.tile(before, (hub.cases.count, 1)), moved * hub.hours)), axis=1)
        for before, moved in (
            (np.maximum(-owed, 0), auditor.schedule.by_step(component["up"])),
            (np.maximum(owed, 0), auditor.schedule.by_step(component["down"])),
        )
    )
    begins, lead = np.append(-ages, hub.step_starts[:-1]), hub.horizon.lead
    next_begins = hub.horizon.duration
    scale = (
        np.max(auditor.scale(component["up"] * hub.hours, component["down"] * hub.hours)) * 10
        + 1e-6 * up[:, -1:]
    )
    if shift.period:
        clock = np.append(np.maximum(begins, 0), next_begins) + (lead or 0.0)
        ends = np.diff((clock + INSTANT) // shift.period) > 0
        ends[-1] |= lead is None  # a controller may leave open what goes on after its horizon
        excess = np.zeros_like(up)
        excess[:, ends] = np.abs(np.diff((up - down)[:, ends], axis=1, prepend=0.0))
    else:  # first in, first out: all that is moved by a step has arrived by the last step in its reach
        reach = np.searchsorted(begins, begins + (shift.delay or 0.0) + INSTANT) - 1
        reach = np.maximum(reach, len(ages))
        is_due = lead is None or begins + (shift.delay or 0.0) + INSTANT < next_begins
        excess = np.maximum(down - up[:, reach], up - down[:, reach]) * is_due
    excess = np.hstack((excess[:, : len(ages) + 1].max(axis=1, keepdims=True), excess[:, len(ages) + 1 :]))
    yield AuditRule("the balance of shifted load", span, excess, scale, unit.times_hour())


def delay(auditor: Auditor, component: Component) -> Iterator[AuditRule]:
    """By each step's end, as much has arrived as had been sent by `delay` before it."""
    schedule, hub = auditor.schedule, auditor.schedule.hub
    edges, duration = hub.step_starts, hub.horizon.duration
    for port in (port for port in component.ports if port.sent):
        then = edges - float(np.max(component.settings["delay"]))
        totals = np.cumsum(np.pad(schedule.by_step(port.at_once) * hub.hours, ((0, 0), (1, 0))), axis=1)
        if port.under_way is None:
            rounds, within = np.divmod(then, duration)
            due = np.diff([np.interp(within, edges, total) + rounds * total[-1] for total in totals])
        else:
            due = np.diff([np.interp(then, edges, total) for total in totals])
            due = due + port.under_way * np.diff(np.minimum(then, 0.0))
        excess, scale = abs(schedule(port.flow) - due / hub.hours), auditor.scale(port.flow, port.at_once)
        unit = hub.carriers[port.carrier].unit
        yield AuditRule("this delay", component.place("delay"), excess, np.max(scale), unit)


def sizes(auditor: Auditor, component: Component) -> Iterator[AuditRule]:
    for size in component.sizes:
        yield from _size(auditor, size)


def _size(auditor: Auditor, size: Size) -> Iterator[AuditRule]:
    cases, variable = auditor.schedule.hub.cases, auditor.schedule.hub.variables[size.installed]
    new, installed = (
        auditor.schedule.by_case(Linear.of(s))[:: len(cases.scenarios)] for s in (size.new, size.installed)
    )
    standing = np.array(size.existing) + new
    for later, period in enumerate(cases.periods):
        lives = [period.end - cases.periods[n].start <= size.lifetime[n] + 1e-9 for n in range(later)]
        standing[later] += new[:later] @ lives
    excesses = [np.abs(installed - standing), (size.minimum - new) * (new > 0)]
    if size.held:
        excesses.append(np.abs(installed - size.held.installed))
    if size.module:
        excesses.append(np.abs(new - size.module * np.round(new / size.module)))
    scale = np.max(auditor.scale(Linear.of(size.installed)))
    yield AuditRule(
        "this size", variable.span, cases.by_period(np.max(excesses, axis=0)), scale, variable.unit
    )

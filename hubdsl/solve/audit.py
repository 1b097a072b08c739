"""Checks a schedule against the hub as it was written. It shares no code with the program's rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from hubdsl.diagnostics import AuditError, Diagnostic, Span, error
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.parts import Component, Size
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import ONE, Unit

TOLERANCE = 2e-6  # of the largest term
_INSTANT = 1e-7  # hours


@attrs.frozen(eq=False)
class _Rule:
    """`excess` is at most rounding, given terms of the size of `scale`."""

    what: str
    span: Span
    excess: Numbers
    scale: Numbers
    unit: Unit


@attrs.frozen(eq=False)
class _Auditor:
    schedule: Schedule
    magnitudes: Mapping[Symbol, float]

    def scale(self, *expressions: Linear) -> Numbers:
        """The largest term in each case and step; a flow counts at no less than its usual size."""
        largest: Numbers = 0.0
        for linear in expressions:
            largest = np.maximum(largest, np.abs(linear.constant))
            for symbol, value in linear.terms.items():
                variable, atom = self.schedule.hub.variables.get(symbol), self.schedule.hub.atoms.get(symbol)
                is_exact = variable.is_binary if variable else bool(atom and atom.kind == "built")
                usual = 0.0 if is_exact else self.magnitudes[symbol]
                largest = np.maximum(
                    largest, np.abs(value) * np.maximum(np.abs(self.schedule[symbol]), usual)
                )
        return largest

    def rule(
        self,
        what: str,
        span: Span,
        linear: Linear,
        unit: Unit,
        *,
        is_equation: bool = False,
        where: Numbers = True,
    ) -> _Rule:
        value = self.schedule(linear)
        return _Rule(what, span, (np.abs(value) if is_equation else value) * where, self.scale(linear), unit)

    def rules(self) -> Iterator[_Rule]:
        hub = self.schedule.hub
        yield from self._variables()
        yield from self._balances()
        for relation in hub.relations():
            where = self.schedule(hub.components[relation.owner]["on"]) if relation.while_on else True
            yield self.rule(
                "this relation",
                relation.span,
                relation.linear,
                relation.unit,
                is_equation=relation.is_equation,
                where=where,
            )
        for exclusion in hub.exclusions:
            yield self._apart("`exclusive`", exclusion.span, exclusion.members)
        for component in hub.components.values():
            yield from self._storage(component)
            yield from self._commitment(component)
            yield from self._ramps(component)
            yield from self._shift(component)
            for size in component.sizes:
                yield from self._size(size)
        for atom in hub.atoms.values():
            if atom.kind == "curve" and self.schedule.has_needed(atom.symbol):
                x, (places, _) = self.schedule(atom.arguments[0]), atom.points
                outside = np.maximum(places[0] - x, x - places[-1]) * (
                    self.schedule[atom.gate] if atom.gate else 1
                )
                yield _Rule("the range of this curve", atom.span, outside, self.scale(atom.arguments[0]), ONE)

    def _variables(self) -> Iterator[_Rule]:
        for symbol, variable in self.schedule.hub.variables.items():
            value, own = self.schedule[symbol], Linear.of(symbol)
            if variable.is_binary:
                yield _Rule(
                    f"`{symbol.name}` being 0 or 1",
                    variable.span,
                    np.minimum(abs(value), abs(value - 1)),
                    0.0,
                    ONE,
                )
            else:
                scale = self.scale(own, variable.definition or own)
                yield _Rule(
                    f"`{symbol.name}` being at least zero", variable.span, -value, scale, variable.unit
                )
            if variable.definition is not None:
                yield self.rule(
                    f"the meaning of `{symbol.name}`",
                    variable.span,
                    own - variable.definition,
                    variable.unit,
                    is_equation=True,
                )

    def _balances(self) -> Iterator[_Rule]:
        hub = self.schedule.hub
        flows: dict[str, list[Linear]] = {name: [] for name in hub.carriers}
        for port in (port for component in hub.components.values() for port in component.ports):
            flows[port.carrier].append(-port.flow if port.is_input else port.flow)
        for name, carrier in hub.carriers.items():
            yield self.rule(
                f"the balance of `{name}`",
                carrier.span,
                Linear.sum(flows[name]),
                carrier.unit,
                is_equation=True,
            )

    def _apart(self, what: str, span: Span, members: tuple[Linear, ...]) -> _Rule:
        shares = [self.schedule(member) / np.maximum(self.scale(member), 1e-300) for member in members]
        return _Rule(what, span, np.sort(np.broadcast_arrays(*shares), axis=0)[-2], 1.0, ONE)

    def _storage(self, component: Component) -> Iterator[_Rule]:
        if not (store := component.storage):
            return
        at, hours, unit = self.schedule.by_step, self.schedule.hub.hours, component.variables["level"].unit
        charge, discharge, level = (at(component[name]) for name in ("charge", "discharge", "level"))
        first = level[:, -1:] if store.initial is None else at(store.initial)[:, :1]
        gained = hours * (
            store.charge_efficiency * charge - discharge / store.discharge_efficiency - at(store.standby)
        )
        expected = ((1 - store.loss) ** hours * np.hstack((first, level[:, :-1])) + gained) / (
            1 + store.end_loss
        ) ** hours
        scale = self.scale(component["level"], component["charge"] * hours, component["discharge"] * hours)
        yield _Rule(f"the level of `{component.name}`", component.span, np.abs(level - expected), scale, unit)
        if store.capacity is not None:
            yield self.rule(
                "this capacity", component.place("capacity"), component["level"] - store.capacity, unit
            )
            yield _Rule(
                "the initial level",
                component.place("initial"),
                (first - at(store.capacity)[:, :1]) * (store.initial is not None),
                scale[:, :1],
                unit,
            )
        if not store.simultaneous:
            yield self._apart(
                "one direction at a time", component.span, (component["charge"], component["discharge"])
            )
        switches = {
            n: flow
            for n, flow in (("charging", "charge"), ("discharging", "discharge"))
            if n in component.variables
        }
        for name, flow in switches.items():
            is_off = 1 - at(component[name])
            yield self.rule(
                f"`{name}`", component.span, component[flow], component.variables[flow].unit, where=is_off
            )
        if len(switches) == 2 and not store.simultaneous:
            yield self._apart(
                "one direction at a time", component.span, tuple(component[name] for name in switches)
            )

    def _commitment(self, component: Component) -> Iterator[_Rule]:
        if not (commitment := component.commitment):
            return
        on, start, stop = (self.schedule.by_step(component[name]) for name in ("on", "start", "stop"))
        span, begins = component.place("commit"), self.schedule.hub.step_starts[:-1]
        change = np.diff(on, axis=1, prepend=float(commitment.initially_on))
        yield _Rule(
            "`start` and `stop`", span, abs(start - (change > 0)) + abs(stop - (change < 0)), 0.0, ONE
        )
        for port in component.ports:
            unit = self.schedule.hub.carriers[port.carrier].unit
            yield self.rule(f"`{port.name}` being zero while off", span, port.flow, unit, where=1 - on)
        switched_at = np.maximum.accumulate(np.where(change != 0, begins, -commitment.since), axis=1)
        lasted = begins - np.hstack((np.full((len(on), 1), -commitment.since), switched_at[:, :-1]))
        for name, hours, ends in (
            ("min_up", commitment.min_up, change < 0),
            ("min_down", commitment.min_down, change > 0),
        ):
            yield _Rule(
                f"`{name}`", component.place(name), (ends & (lasted < hours - _INSTANT)) * 1.0, 0.0, ONE
            )

    def _ramps(self, component: Component) -> Iterator[_Rule]:
        at, hours = self.schedule.by_step, self.schedule.hub.horizon.hours
        for ramp in component.ramps:
            now, scale = at(ramp.quantity), np.max(self.scale(ramp.quantity))
            before = np.hstack((now[:, :1] if ramp.initial is None else at(ramp.initial)[:, :1], now[:, :-1]))
            start, stop = (at(component[name]) if component.commitment else 0.0 for name in ("start", "stop"))
            apart = np.diff(np.cumsum(hours) - hours / 2, prepend=-hours[0] / 2)
            yield _Rule(
                "this ramp",
                ramp.span,
                (abs(now - before) - at(ramp.rate) * apart) * (1 - start - stop),
                scale,
                ramp.unit,
            )
            if ramp.at_start is not None:
                yield _Rule("`at_start`", ramp.span, (now - at(ramp.at_start)) * start, scale, ramp.unit)
            if ramp.at_stop is not None:
                is_known = (np.arange(len(hours)) > 0) | (ramp.initial is not None)
                yield _Rule(
                    "`at_stop`", ramp.span, (before - at(ramp.at_stop)) * stop * is_known, scale, ramp.unit
                )

    def _shift(self, component: Component) -> Iterator[_Rule]:
        if not (shift := component.shift) or component.load is None:
            return
        hub, span, unit = self.schedule.hub, component.place("shift"), component.variables["up"].unit
        yield self.rule("`down <= load`", span, component["down"] - component.load, unit)
        up, down = (
            np.cumsum(self.schedule.by_step(component[name]) * hub.hours, axis=1) for name in ("up", "down")
        )
        begins = hub.step_starts[:-1]
        scale = (
            np.max(self.scale(component["up"] * hub.hours, component["down"] * hub.hours)) * 10
            + 1e-6 * up[:, -1:]
        )
        if shift.period:
            ends = np.diff((begins + _INSTANT) // shift.period, append=np.inf) > 0
            excess = np.zeros_like(up)
            excess[:, ends] = np.abs(np.diff((up - down)[:, ends], axis=1, prepend=0.0))
        else:  # first in, first out: all that is moved by a step has arrived by the last step in its reach
            reach = np.searchsorted(begins, begins + (shift.delay or 0.0) + _INSTANT) - 1
            excess = np.maximum(down - up[:, reach], up - down[:, reach])
        yield _Rule("the balance of shifted load", span, excess, scale, unit.times_hour())

    def _size(self, size: Size) -> Iterator[_Rule]:
        cases, variable = self.schedule.hub.cases, self.schedule.hub.variables[size.installed]
        new, installed = (
            self.schedule.by_case(Linear.of(s))[:: len(cases.scenarios)] for s in (size.new, size.installed)
        )
        standing = np.array(size.existing) + new
        for later, period in enumerate(cases.periods):
            lives = [period.end - earlier.start <= size.lifetime + 1e-9 for earlier in cases.periods[:later]]
            standing[later] += new[:later] @ lives
        excesses = [np.abs(installed - standing), (size.minimum - new) * (new > 0)]
        if size.module:
            excesses.append(np.abs(new - size.module * np.round(new / size.module)))
        scale = np.max(self.scale(Linear.of(size.installed)))
        yield _Rule(
            "this size", variable.span, cases.by_period(np.max(excesses, axis=0)), scale, variable.unit
        )


def audit(schedule: Schedule, magnitudes: Mapping[Symbol, float]) -> None:
    """Raise an AuditError unless the schedule keeps every rule of its hub."""
    for charge in schedule.hub.charges:
        schedule(charge.amount)  # so that the curves in it are known to be in use
    breaches = [_breach(schedule, rule) for rule in _Auditor(schedule, magnitudes).rules()]
    if found := [breach for breach in breaches if breach]:
        raise AuditError(*found[:5])


def _breach(schedule: Schedule, rule: _Rule) -> Diagnostic | None:
    hub, excess = schedule.hub, np.atleast_2d(rule.excess)
    is_broken = ~(excess <= TOLERANCE * rule.scale)  # true of a NaN too
    if not is_broken.any():
        return None
    case, step = map(int, np.argwhere(is_broken)[0])
    by_step = is_broken.shape[1] == hub.shape(Extent.STEP)[1]
    places = [hub.horizon.label(step) if by_step else "", hub.cases.label(case) if len(is_broken) > 1 else ""]
    where = " in " + ", ".join(filter(None, places)) if any(places) else ""
    amount = rule.unit.show(np.broadcast_to(excess, is_broken.shape)[case, step])
    return failed_audit(f"it breaks {rule.what}{where}, by {amount}", rule.span)


def failed_audit(finding: str, span: Span | None) -> Diagnostic:
    hint = "numbers far apart in size can cause this: lower huge limits and prices, or try another `--solver`"
    return error(f"the solver's answer failed its audit and is withheld: {finding}", span, hint)

"""The rules of `commit` and of ramps, for one unit or several."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.model.hub import INSTANT
from hubdsl.model.linear import Numbers
from hubdsl.model.parts import Commitment, Component
from hubdsl.model.units import ONE
from hubdsl.solving.audit.rule import Auditor, AuditRule


def on_and_off(auditor: Auditor, component: Component) -> Iterator[AuditRule]:
    if not (commitment := component.commitment):
        return
    hub, span = auditor.schedule.hub, component.place("commit")
    on, start, stop = (auditor.schedule.by_step(component[name]) for name in ("on", "start", "stop"))
    change = np.diff(on, axis=1, prepend=float(commitment.initially_on))
    wrong = (
        abs(change - start + stop) + np.maximum(start - on, 0) + np.maximum(stop + on - commitment.units, 0)
    )
    yield AuditRule("`start` and `stop`", span, wrong, 0.0, ONE)
    for port in component.ports:
        unit = hub.carriers[port.carrier].unit
        yield auditor.rule(f"`{port.name}` being zero while off", span, port.at_once, unit, where=on < 0.5)
    if np.all(wrong == 0) and np.all(np.minimum(start, stop) >= 0):
        events = zip(np.rint(start).astype(int), np.rint(stop).astype(int), strict=True)
        broken = np.stack([_broken_times(commitment, hub.step_starts, *case) for case in events], axis=1)
        for name, excess in zip(("min_up", "min_down", "max_up"), broken, strict=True):
            yield AuditRule(f"`{name}`", component.place(name), excess, 0.0, ONE)


def _broken_times(commitment: Commitment, edges: Numbers, starts: Numbers, stops: Numbers) -> Numbers:
    """For each of the three times, 1 in the steps that end a spell against it.

    The unit that has been on or off longest is the next to switch, which keeps the times if any order does.
    """
    steps = len(starts)
    started, stopped = (np.repeat(np.arange(steps), events) for events in (starts, stops))

    def spells(ages: Numbers, begun: Numbers, ended: Numbers) -> tuple[Numbers, Numbers]:
        """How long each lasts, and the step that follows it."""
        begins = np.concatenate((-ages, edges[begun]))
        after = np.concatenate((ended, np.full(len(begins), steps)))[: len(begins)]
        return edges[after] - begins, after

    broken = np.zeros((3, steps + 1))
    lasted, after = spells(commitment.initial_ages(is_on=True), started, stopped)
    broken[0, after[lasted < commitment.min_up - INSTANT]] = 1
    lasted, after = spells(commitment.initial_ages(is_on=False), stopped, started)
    broken[1, after[lasted < commitment.min_down - INSTANT]] = 1
    lasted, after = spells(
        commitment.initial_ages(is_on=True, default=commitment.run_so_far), started, stopped
    )
    broken[2, after[lasted > commitment.max_up + INSTANT] - 1] = 1
    return broken[:, :steps]  # a spell that the horizon cuts, or one that ends before it, breaks nothing


def ramps(auditor: Auditor, component: Component) -> Iterator[AuditRule]:
    """Of several units it sees the sum, and so judges what every split of that must keep to."""
    at, hours = auditor.schedule.by_step, auditor.schedule.hub.horizon.hours
    for ramp in component.ramps:
        now, scale = at(ramp.quantity), np.max(auditor.scale(ramp.quantity))
        before = np.hstack((now[:, :1] if ramp.initial is None else at(ramp.initial)[:, :1], now[:, :-1]))
        on, start, stop = (at(component[n]) if component.commitment else 0.0 for n in ("on", "start", "stop"))
        apart = np.diff(np.cumsum(hours) - hours / 2, prepend=-hours[0] / 2)
        excess = abs(now - before) - at(ramp.rate) * apart
        if ramp.while_on:
            moving = np.where(on > 0, on, component.variables["on"].units)
            excess = (abs(now - before) - at(ramp.rate) * apart * moving) * (start + stop == 0)
        yield AuditRule("this ramp", ramp.span, excess, scale, ramp.unit)
        if ramp.while_on and ramp.quantity.is_non_negative and component.variables["on"].units > 1:
            # Those that run on have their ramp. A stop only lowers the sum, and a start only raises it.
            room = at(ramp.rate) * apart * (on - start)
            for change, events, limit in (
                (now - before, start, ramp.at_start),
                (before - now, stop, ramp.at_stop),
            ):
                jump = np.where(events > 0, np.inf, 0.0) if limit is None else at(limit) * events
                excess = np.maximum(change - room - jump, 0.0) * (on > start)
                yield AuditRule("this ramp", ramp.span, excess, scale, ramp.unit)
        if ramp.at_start is not None:
            excess = (now - at(ramp.at_start) * start) * (start > 0) * (start == on)
            yield AuditRule("`at_start`", ramp.span, excess, scale, ramp.unit)
        if ramp.at_stop is not None:
            is_known = (np.arange(len(hours)) > 0) | (ramp.initial is not None)
            excess = (before - at(ramp.at_stop) * stop) * (stop > 0) * (start == on) * is_known
            yield AuditRule("`at_stop`", ramp.span, excess, scale, ramp.unit)

"""Earlier values and moving windows, worked out again from running totals over time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.arrays import Floats
from hubdsl.model.atoms.moving_peak import MovingPeak
from hubdsl.model.atoms.moving_sum import MovingSum
from hubdsl.model.atoms.previous import Previous
from hubdsl.model.hub import INSTANT
from hubdsl.model.linear import Linear
from hubdsl.model.schedule import Schedule
from hubdsl.solving.audit.rule import Auditor, AuditRule


def values(auditor: Auditor) -> Iterator[AuditRule]:
    """Relations and charges are judged by these values, whose overlaps the program's rows were made from."""
    schedule = auditor.schedule
    for atom in schedule.hub.used_atoms.values():
        if isinstance(atom, Previous | MovingSum | MovingPeak):
            slots, own = atom.slots(schedule.horizon), Linear.of(atom.symbol)
            x = schedule.by_step(atom.arguments[0])[:, slots.firsts]
            found = _previous(schedule, atom, x) if isinstance(atom, Previous) else _moving(schedule, atom, x)
            excess, scale = (
                np.abs(schedule(own) - found[:, slots.number]),
                auditor.scale(own, *atom.arguments),
            )
            yield AuditRule("the meaning of this function", atom.span, excess, np.max(scale), atom.unit)


def _twice(lengths: Floats) -> Floats:
    """The edges of the horizon's slots, after those of a like horizon before it."""
    return np.cumsum([-lengths.sum(), *lengths, *lengths], dtype=np.longdouble).astype(float)


def _between(begins: Floats, ends: Floats, edges: Floats, amounts: Floats) -> Floats:
    """By case, what falls between the times if each slot's amount is spread evenly over it."""
    totals = np.cumsum(np.pad(amounts, ((0, 0), (1, 0))), axis=1)
    return np.array([np.interp(ends, edges, total) - np.interp(begins, edges, total) for total in totals])


def _previous(schedule: Schedule, atom: Previous, x: Floats) -> Floats:
    lengths, edges = atom.lag.lengths, _twice(atom.lag.lengths)
    before = x if atom.first is None else schedule.by_step(atom.first)[:, : len(lengths)]
    ends = edges[len(lengths) + 1 :] - atom.lag.distance
    return _between(ends - lengths, ends, edges, np.hstack((before * lengths, x * lengths))) / lengths


def _moving(schedule: Schedule, atom: MovingSum | MovingPeak, x: Floats) -> Floats:
    window, edges = atom.window, _twice(atom.window.lengths)
    stop = np.arange(len(window.lengths)) + len(window.lengths) + 1
    begins = np.maximum(edges[stop] - window.length, edges[0] if window.is_cyclic else 0.0)
    touched = np.searchsorted(edges, begins + INSTANT) - 1
    if isinstance(atom, MovingPeak):
        ranges = np.column_stack((touched, stop)).ravel()[:-1]
        return np.maximum.reduceat(np.tile(x, 2), ranges, axis=1)[:, ::2]
    if not atom.by_time:
        return _between(edges[touched], edges[stop], edges, np.tile(x, 2))
    hours = np.bincount(atom.slots(schedule.horizon).number, schedule.horizon.hours)
    return _between(begins, edges[stop], edges, np.tile(x * hours, 2))

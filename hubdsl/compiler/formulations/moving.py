"""Sums and peaks over moving windows, in a size that does not grow with the window."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, origin_of
from hubdsl.compiler.formulations.recent import Slots, recent_sum
from hubdsl.compiler.roles import Seam
from hubdsl.model.analysis.signs import is_never_negative
from hubdsl.model.atoms.moving_peak import MovingPeak
from hubdsl.model.atoms.moving_sum import MovingSum
from hubdsl.model.linear import Linear, Numbers

_FEW_SLOTS = 12  # up to here, a term for each takes about as much as the running columns and their rows


def _block_starts(first: Ints) -> Ints:
    """For each slot, the start of its block. A block ends before a window would begin inside it."""
    starts, start = [], 0
    for slot, begin in enumerate(first.tolist()):
        start = slot if begin > start else start
        starts.append(start)
    return np.array(starts)


def moving_sum(builder: Builder, atom: MovingSum) -> Affine:
    """Σ weight_s·x_s over the window, less what it leaves out of its first slot."""
    horizon, window = builder.hub.horizon, atom.window
    slots = Slots(atom.slots(horizon))
    x = builder.lower(atom.arguments[0]) * slots.row(atom.slot_weights(horizon))
    origin, magnitude = origin_of(atom), builder.magnitudes[atom.symbol]
    is_signed = not is_never_negative(atom.arguments[0], builder.hub.atoms)
    whole = recent_sum(builder, origin, x, window.first, magnitude, _FEW_SLOTS, is_signed=is_signed)
    is_partial = atom.by_time and window.left_out.any()
    return whole - slots.at(x, window.first, window.left_out) if is_partial else whole


def moving_peak(builder: Builder, atom: MovingPeak) -> Affine:
    """y_t >= x_s for each slot s of the window.

    For long ones the slots are cut into blocks, so that each window is the end of one block and the start of
    the next, as in van Herk's algorithm. y_t then lies above the running maxima of those two parts.
    """
    origin, first = origin_of(atom), atom.window.first
    slots, x = Slots(atom.slots(builder.hub.horizon)), builder.lower(atom.arguments[0])
    slot, start = slots.own, _block_starts(first)
    floor = 0.0 if is_never_negative(Linear.of(atom.symbol), builder.hub.atoms) else -np.inf

    def columns(name: str) -> Affine:
        own = origin.but(name, seam=Seam.RUNNING_MAXIMUM)
        return builder.columns(own, builder.magnitudes[atom.symbol], lower=floor)

    def at_least(name: str, above: Affine, below: Affine, which: Ints, where: Numbers) -> None:
        builder.at_most_zero(origin.but(name), slots.at(below, which) - above, slots.row(where))

    def running(name: str, way: int, goes_on: Numbers) -> Affine:
        maxima = columns(name)
        at_least(name, maxima, x, slot, True)
        at_least(name, maxima, maxima, slot - way, goes_on)
        return maxima

    peak, longest = columns(""), int(atom.window.counts.max())
    if longest <= _FEW_SLOTS:
        for back in range(longest):
            at_least("", peak, x, slot - back, slot - back >= first)
        return peak
    inside = np.maximum(first, 0)
    at_least("", peak, running("prefix", 1, slot > start), slot, True)
    if np.any(inside < start):
        at_least(
            "", peak, running("suffix", -1, np.append(start[1:] == start[:-1], False)), inside, inside < start
        )
    if first[0] < 0:
        at_least("", peak, running("tail", -1, slot < slot[-1]), first, first < 0)
    return peak

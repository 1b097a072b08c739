"""Which earlier slots a value draws on. A slot is a step, or a group for a value by group."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.data.calendar.horizon import INSTANT
from hubdsl.model.linear import Numbers

BEFORE = -1  # the slot of all that lies before the horizon


def _edges(hours: Floats) -> Floats:
    return np.append(0.0, np.cumsum(hours, dtype=np.longdouble)).astype(float)


@attrs.frozen(eq=False)
class Lag:
    """Slot `target[i]` takes `share[i]` of the value in slot `source[i]`. The targets are in order."""

    target: Ints
    source: Ints
    share: Floats
    lengths: Floats  # of the slots, in hours or 1 each
    distance: float  # in the same measure

    @classmethod
    def by_count(cls, slots: int, count: int, is_ring: bool) -> Lag:
        return cls.by_time(np.ones(slots), count % slots if is_ring else min(count, slots), is_ring)

    @classmethod
    def by_time(cls, hours: Floats, delay: float, is_ring: bool) -> Lag:
        """Each slot, moved back by `delay`, takes from those that it then overlaps, in proportion."""
        edges = _edges(hours)
        delay = delay % edges[-1] if is_ring else min(delay, edges[-1])
        moved, sources = edges - delay, np.append(edges[:-1] - edges[-1], edges)
        cuts = np.sort(np.append(moved, sources.clip(moved[0], moved[-1])))
        is_piece = np.diff(cuts) > INSTANT
        lengths, middles = np.diff(cuts)[is_piece], ((cuts[1:] + cuts[:-1]) / 2)[is_piece]
        target, source = np.searchsorted(moved, middles) - 1, np.searchsorted(sources, middles) - 1
        source = np.where(is_ring | (middles > 0), source % len(hours), BEFORE)
        return cls(target, source, lengths / np.bincount(target, lengths)[target], hours, delay)

    @property
    def before(self) -> Floats:
        """The share of each slot that stems from before the horizon."""
        return np.bincount(self.target, self.share * (self.source == BEFORE)).astype(float)

    def applied(self, by_slot: Floats, first: Numbers) -> Floats:
        pieces = np.where(self.source == BEFORE, first, by_slot[:, self.source]) * self.share
        return np.add.reduceat(pieces, np.searchsorted(self.target, np.arange(len(self.lengths))), axis=1)


@attrs.frozen(eq=False)
class MovingWindow:
    """The window that ends with slot t begins in slot `first[t]`, of which it leaves out `left_out[t]`.

    In a cyclic one, a slot below 0 counts from the horizon's end.
    """

    first: Ints
    left_out: Floats
    lengths: Floats  # of the slots, in hours or 1 each
    length: float  # its own, in the same measure
    is_cyclic: bool

    @classmethod
    def of(cls, lengths: Floats, length: float, is_cyclic: bool) -> MovingWindow:
        edges, slots = _edges(lengths), len(lengths)
        length = min(length, edges[-1])
        starts = np.append(edges[:-1] - edges[-1], edges[:-1])
        begins = edges[1:] - length if is_cyclic else np.maximum(edges[1:] - length, 0.0)
        first = np.minimum(np.searchsorted(starts, begins + INSTANT) - 1, slots + np.arange(slots))
        missed = begins - starts[first]
        left_out = np.where(missed > INSTANT, missed / lengths[first - slots], 0.0)
        return cls(first - slots, left_out, lengths, length, is_cyclic)

    @property
    def counts(self) -> Ints:
        """How many slots each window touches."""
        return np.arange(len(self.first)) - self.first + 1

    def sums(self, by_slot: Floats, *, in_full: bool) -> Floats:
        """`in_full`: a slot that is partly covered counts whole, and not by the share that is."""
        whole = self._reduced(np.add, by_slot, 0.0)
        return whole if in_full else whole - by_slot[:, self.first] * self.left_out

    def maxima(self, by_slot: Floats) -> Floats:
        return self._reduced(np.maximum, by_slot, -np.inf)

    def _reduced(self, combine: np.ufunc, by_slot: Floats, neutral: float) -> Floats:
        """Each window is put together from runs of 1, 2, 4, … slots."""
        result, runs, at, counts = np.full(by_slot.shape, neutral), by_slot, self.first, self.counts
        for length in (1 << bit for bit in range(int(counts.max()).bit_length())):
            taken = counts & length
            result = np.where(taken, combine(result, runs[:, at % len(at)]), result)
            runs, at = combine(runs, np.roll(runs, -length, axis=1)), at + taken
        return result

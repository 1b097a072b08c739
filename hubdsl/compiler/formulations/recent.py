"""Sums over the last steps or groups, as minimum up times, delayed loads and moving totals need them."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Numbers

_MOST_TERMS = 4_000_000  # spelt out over all steps and cases, which takes some hundred megabytes
_FEW_STEPS = 12  # up to here a running sum's own column and row take about as much


@attrs.frozen(eq=False)
class Slots:
    """Picks steps, or groups, out of expressions by step. Its arguments have one entry a slot."""

    grouping: Grouping

    @property
    def own(self) -> Ints:
        return np.arange(self.grouping.count)

    def at(self, x: Affine, slots: Ints, factor: Numbers = 1.0) -> Affine:
        steps = self.grouping.lasts[slots % self.grouping.count]
        return x.at(steps[self.grouping.number]) * self.row(factor)

    def row(self, numbers: Numbers) -> Numbers:
        return self.grouping.repeated(numbers) if np.ndim(numbers) else numbers


def recent_sum(
    builder: Builder,
    origin: Origin,
    affine: Affine,
    first: Ints,
    magnitude: float,
    spelt_out: int,
    *,
    is_signed: bool = False,
) -> Affine:
    """In each slot t, the sum over the slots from first[t] to t. Those below 0 count from the horizon's end.

    Solvers and time windows do best with a term for each slot, so sums of up to `spelt_out` slots get that.
    """
    slots = Slots(origin.per or Grouping.of_steps(builder.steps))
    reach = slots.own - first
    longest = int(reach.max()) + 1
    terms = longest * builder.steps * builder.hub.cases.count
    if longest <= spelt_out and (longest <= _FEW_STEPS or terms <= _MOST_TERMS):
        return Affine.sum(slots.at(affine, slots.own - back, reach >= back) for back in range(longest))

    def running(name: str, way: int, goes_on: Numbers) -> Affine:
        own = origin.but(name, meaning=None)
        sums = builder.columns(own, magnitude, lower=-np.inf if is_signed else 0.0)
        builder.equal_zero(own, sums - slots.at(sums, slots.own - way, goes_on) - affine)
        return sums

    # The running sum begins anew every `longest` slots, so that it stays small and a change local. Slots f
    # to t add up to sum_t − sum_(f−1), plus the last sum of the run before if f lies in that.
    slot, inside = slots.own, np.maximum(first, 0)
    begin = slot - slot % longest
    sums = running("sum", 1, slot > begin)
    whole = (
        sums + slots.at(sums, begin - 1, inside < begin) - slots.at(sums, inside - 1, inside % longest > 0)
    )
    if first[0] < 0:
        tail = running("tail", -1, (slot < slot[-1]) & (slot >= first[0] + len(slot)))
        whole += slots.at(tail, first, first < 0)
    return whole * slots.row(reach >= 0)

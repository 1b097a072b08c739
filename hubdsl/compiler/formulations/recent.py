"""Sums over the last steps, as minimum up times and delayed loads need them."""

from __future__ import annotations

import numpy as np

from hubdsl.arrays import Ints
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.model.linear import Numbers

_MOST_TERMS = 4_000_000  # spelt out over all steps and cases, which takes some hundred megabytes
_FEW_STEPS = 12  # up to here a running sum's own column and row take about as much


def recent_sum(
    builder: Builder, origin: Origin, affine: Affine, first: Ints, magnitude: float, spelt_out: int
) -> Affine:
    """In each step t, the sum over the steps from first[t] to t of what is never negative.

    Solvers and time windows do best with a term for each step, so sums of up to `spelt_out` steps get that.
    """
    reach = np.arange(builder.steps) - first
    longest = int(reach.max()) + 1
    terms = longest * builder.steps * builder.hub.cases.count
    if longest > spelt_out or (longest > _FEW_STEPS and terms > _MOST_TERMS):
        return _by_running_sum(builder, origin.but("sum", meaning=None), affine, first, longest, magnitude)
    return Affine.sum(
        affine.earlier(builder.steps, by=back, cyclic=True) * (reach[None, :] >= back)
        for back in range(longest)
    )


def _by_running_sum(
    builder: Builder, origin: Origin, affine: Affine, first: Ints, length: int, magnitude: float
) -> Affine:
    """sum_t = sum_(t−1) + x_t, begun anew every `length` steps, so that it stays small and a change local.

    Steps f to t then add up to sum_t − sum_(f−1), plus the last sum of the run before if f lies in that.
    """
    step = np.arange(builder.steps)
    begin = step - step % length
    running = builder.columns(origin, magnitude)
    ((columns, factor),) = running.terms

    def at(steps: Ints, where: Numbers) -> Affine:
        return Affine(((columns[:, steps], factor * where[None, :]),))

    builder.equal_zero(origin, running - at(step - 1, step > begin) - affine)
    whole = running + at(begin - 1, first < begin) - at(first - 1, first % length > 0)
    return whole * (first <= step)[None, :]

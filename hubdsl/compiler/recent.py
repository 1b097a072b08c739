"""Sums over the last steps, as minimum up times and delayed loads need them."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.problem import Ints
from hubdsl.model.linear import Numbers

# Solvers and time windows do best with a sum spelt out, so that is kept for up to a day of quarter hours,
# unless the terms of all steps and cases would take some hundred megabytes.
_MOST_STEPS, _MOST_TERMS = 100, 4_000_000
_FEW_STEPS = 12  # up to here a running sum's own column and row take about as much


def recent_sum(builder: Builder, origin: Origin, affine: Affine, first: Ints, magnitude: float) -> Affine:
    """In each step t, the sum over the steps from first[t] to t of what is never negative."""
    reach = np.arange(builder.steps) - first
    longest = int(reach.max()) + 1
    terms = longest * builder.steps * builder.hub.cases.count
    if longest > _MOST_STEPS or (longest > _FEW_STEPS and terms > _MOST_TERMS):
        return _by_running_sum(builder, origin.but("sum", is_stated=False), affine, first, longest, magnitude)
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

"""A first estimate of the sizes, and of the prices of long rows, from a sample of the horizon."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from hubdsl.compiler.problem import Floats
from hubdsl.solve import highs
from hubdsl.solve.edit import relaxed
from hubdsl.solve.outcome import Control
from hubdsl.solve.windows.timeline import Stretch, Timeline, part, totals

_STRETCHES = 10
_SHARE = 0.06


@attrs.frozen(eq=False)
class Guess:
    sizes: Floats  # by wide column
    prices: Floats  # by long row


def estimate(timeline: Timeline, control: Control, critical: Sequence[int] = ()) -> Guess | None:
    """None if the sample has no optimum. It also holds the time around the `critical` steps."""
    problem, steps, wide, long = timeline.problem, timeline.steps, timeline.wide_cols, timeline.long_rows
    unit = timeline.reach  # whole periods of any rows that repeat
    length = max(round(_SHARE * steps / _STRETCHES / unit), 1) * unit
    begins = ((np.arange(_STRETCHES) + 0.5) * steps / _STRETCHES // unit).astype(int) * unit
    stretches = [Stretch(begin, begin + length) for begin in begins.tolist()]
    # Each sampled step stands for several, in the cost and in the long rows.
    stands_for = np.ones(steps + 1)
    sampled = np.unique((begins[:, None] + np.arange(length)) % steps)
    stands_for[sampled] = steps / len(sampled)
    for step in critical:
        stretches.append(Stretch((step - length) // unit * unit, (step + length // 4) // unit * unit + unit))
    cols = np.unique(np.concatenate([wide, *map(timeline.cols, stretches)]))
    local = np.unique(np.concatenate([timeline.rows(stretch) for stretch in stretches]))
    weight = stands_for[problem.col_step[cols]]
    # Stores begin each stretch empty: a free filling would make them look too good.
    resting = np.clip(0.0, problem.col_lower, problem.col_upper)
    rows = np.concatenate([long, local, timeline.design_rows])
    sample = part(problem, rows, cols, problem.cost[cols] * weight, resting)
    in_long = slice(0, sample.row_start[len(long)])
    sample.entry_value[in_long] *= weight[sample.entry_col[in_long]]
    absent = totals(sample.entry_row()[in_long], np.ones(in_long.stop), len(long)) == 0
    sample.row_lower[: len(long)] = np.where(absent, -np.inf, problem.row_lower[long])
    sample.row_upper[: len(long)] = np.where(absent, np.inf, problem.row_upper[long])
    found = highs.run(highs.load(relaxed(sample)), attrs.evolve(control, progress=None), integer=False)
    if found.x is None or found.duals is None:
        return None
    return Guess(found.x[np.searchsorted(cols, wide)], found.duals[: len(long)])

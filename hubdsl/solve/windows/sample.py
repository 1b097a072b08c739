"""A first estimate of the sizes, and of the prices of long rows, from a sample of the horizon."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.compiler.problem import WHOLE_HORIZON, Floats
from hubdsl.solve import highs
from hubdsl.solve.edit import relaxed
from hubdsl.solve.outcome import Control
from hubdsl.solve.windows.timeline import Stretch, Timeline, part, totals

_STRETCHES = 8
_SHARE = 0.05


@attrs.frozen(eq=False)
class Guess:
    sizes: Floats  # by wide column
    prices: Floats  # by long row


def estimate(timeline: Timeline, control: Control) -> Guess | None:
    """None if the sample has no optimum."""
    problem = timeline.problem
    steps, reach, wide, long = timeline.steps, timeline.reach, timeline.wide_cols, timeline.long_rows
    length = max(round(_SHARE * steps / _STRETCHES / reach), 1) * reach
    begins = np.unique(((np.arange(_STRETCHES) + 0.5) * steps / _STRETCHES // reach).astype(int) * reach)
    stretches = [Stretch(begin, begin + length) for begin in begins.tolist()]
    timed = np.unique(np.concatenate([timeline.cols(stretch) for stretch in stretches]))
    local = np.unique(np.concatenate([timeline.rows(stretch) for stretch in stretches]))
    cols = np.union1d(timed, wide)
    # Each sampled step stands for several, in the cost and in the long rows.
    weight = np.where(problem.col_step[cols] == WHOLE_HORIZON, 1.0, steps / min(length * len(begins), steps))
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

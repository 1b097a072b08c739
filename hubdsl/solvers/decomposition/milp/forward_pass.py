"""Decide the windows one after the other, each from the state in which the one before has ended.

Where on/off decisions alone move a store, as when a heat pump of one speed fills a tank, no stretch can meet
a given level at both its ends, and so no seam can be repaired. Here only the start is given.
"""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.decomposition.milp.lagrange import Lagrangian, Window
from hubdsl.solvers.decomposition.threads import Effort, SolverThreads
from hubdsl.solvers.decomposition.timeline import Stretch
from hubdsl.solvers.edit import with_fixed
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem


@attrs.frozen(eq=False)
class ForwardPass:
    lagrangian: Lagrangian
    blocks: list[list[Window]]  # the windows of each independent block, in order
    workers: SolverThreads
    effort: Callable[[int], Effort]  # for so many steps
    suspects: Mask  # as in `Repairer`
    growing: Ints

    def draft(self, base: Floats) -> Floats | None:
        """Decisions for the sizes of `base`. Its rings need not close, which an LP can often mend."""
        passes = self.workers.map(lambda windows: self._through(windows, base), self.blocks)
        draft = base.copy()
        for windows, found in zip(self.blocks, passes, strict=True):
            if found is None:
                return None
            block = windows[0].block
            cols = block.cols(Stretch(0, block.steps))
            draft[cols] = found[cols]
        return draft

    def with_rings_closed(self, draft: Floats) -> Floats | None:
        """The decisions at both ends of the horizon are taken again, with every level free to follow."""
        problem = self.lagrangian.timeline.problem
        ends = [window for windows in self.blocks for window in (windows[0], windows[-1])]
        open_cols = np.concatenate([window.block.cols(window.stretch) for window in ends])
        kept = np.setdiff1d(np.flatnonzero(problem.integer), open_cols)
        program = with_fixed(problem, kept, np.round(draft[kept]))
        return self.workers.call(lambda: self._solve(program, np.arange(problem.columns), len(problem.hours)))

    def _through(self, windows: list[Window], base: Floats) -> Floats | None:
        """Each window looks a little further than it decides, and the multipliers value what it leaves."""
        draft, block = base.copy(), windows[0].block
        is_settled = block.problem.col_step == WHOLE_HORIZON
        end = windows[0].stretch.begin + block.steps
        for stretch in (window.stretch for window in windows):
            ahead = max(stretch.length // 3, block.reach)
            window = self.lagrangian.window(block, Stretch(stretch.begin, min(stretch.end + ahead, end)))
            cols, program = window.cols, window.program()
            # The first window takes its levels from the end of `base`, whose decisions need not be whole.
            is_held = is_settled[cols] | ~(np.isin(cols, block.cols(window.stretch)) | program.integer)
            may_grow = np.isin(cols, self.growing)
            program = attrs.evolve(
                program,
                cost=np.where(may_grow, self.lagrangian.cost[cols], program.cost),
                col_lower=np.where(is_held, draft[cols], program.col_lower),
                col_upper=np.where(is_held & ~may_grow, draft[cols], program.col_upper),
            )
            if (x := self._solve(program, cols, window.stretch.length)) is None:
                return None
            is_decided = np.isin(cols, block.cols(stretch)) | may_grow
            draft[cols[is_decided]], is_settled[cols[is_decided]] = x[is_decided], True
        return draft

    def _solve(self, program: Problem, cols: Ints, steps: int) -> Floats | None:
        return self.workers.solve(program, self.effort(steps), self.suspects[cols[program.exclusive[:, 0]]]).x

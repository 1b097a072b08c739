"""Solve the windows of a MILP for a bound, and join their solutions into a schedule."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.incumbent import Incumbent
from hubdsl.solvers.decomposition.independent_blocks import independent_blocks
from hubdsl.solvers.decomposition.milp.forward_pass import ForwardPass
from hubdsl.solvers.decomposition.milp.lagrange import Lagrangian, Window, merged
from hubdsl.solvers.decomposition.milp.multipliers import Multipliers
from hubdsl.solvers.decomposition.milp.seams import first_cut, next_moves
from hubdsl.solvers.decomposition.repair import Repairer, fractional, growing_columns
from hubdsl.solvers.decomposition.threads import Effort, SolverThreads
from hubdsl.solvers.problem import WHOLE_HORIZON

_FIRST_NODES, _MOST_NODES = 1000, 2**30
_UNPROVEN_SHARE = 0.15  # of the allowed gap, left open inside the windows
_BATCHES = 4  # in the first pass; the schedule improves after each
_MULTIPLIER_ROUNDS = 12
_SAME_SIZES = 0.03  # designs that differ by less are not operated twice


class WindowSearch:
    """Works under one set of prices for the linking constraints. Integer linking variables must be fixed."""

    def __init__(
        self, lagrangian: Lagrangian, incumbent: Incumbent, workers: SolverThreads, length: int
    ) -> None:
        self.lagrangian, self.incumbent, self.workers, self.length = lagrangian, incumbent, workers, length
        self.timeline = timeline = lagrangian.timeline
        problem, relaxed = timeline.problem, lagrangian.relaxed
        self.sized = bool((problem.col_lower < problem.col_upper)[timeline.linking_cols].any())
        self.schedule: Floats | None = None  # keeps to everything but the linking constraints
        self.work = 0
        self.is_rigid = False  # seams cannot be repaired, so schedules come from forward passes
        self.undrafted: Floats | None = None  # a base with sizes for which such a pass is still due
        self._drafted: list[Floats] = []  # the sizes that have had theirs
        self._unsound, self._growing = fractional(problem, relaxed), growing_columns(timeline)
        self.repairers = [
            Repairer(block, workers, lagrangian.cost, self._unsound, self._growing)
            for block in independent_blocks(timeline)
        ]
        self.windows = [
            lagrangian.window(repairer.timeline, stretch)
            for repairer in self.repairers
            for stretch in first_cut(repairer.timeline, relaxed, length)
        ]
        for window in self.windows:
            if not self._unsound[window.cols].any():
                window.x = relaxed[window.cols]
        self._open_steps = max(sum(w.stretch.length for w in self.windows if w.x is None), 1)
        self._design_bound = lagrangian.design_bound

    @property
    def bound(self) -> float:
        return self.lagrangian.offset + self._design_bound + sum(window.bound for window in self.windows)

    @property
    def gap(self) -> float:
        """Of the program with prices for its linking constraints."""
        if self.schedule is None:
            return math.inf
        return float(self.lagrangian.cost @ self.schedule) + self.lagrangian.offset - self.bound

    @property
    def over(self) -> bool:
        return self.workers.stopped or self.incumbent.met(self.bound)

    def take(self, schedule: Floats) -> None:
        if self.schedule is None or self.lagrangian.cost @ (schedule - self.schedule) < 0:
            self.schedule = schedule
        for window in self.windows:
            # A solver's bound on a window is not believed against a schedule that beats it.
            window.bound = min(window.bound, window.cost_of(schedule))
        self.incumbent.offer(schedule)
        self.incumbent.show(self.bound)

    def begin_from(self, draft: Floats) -> None:
        """Make a rough schedule of a draft, as quickly as may be."""
        hurried = self._effort(1000 * self.length)
        if all(repairer.repair(draft, 2, hurried, 8 * self.length) == "sound" for repairer in self.repairers):
            self.take(draft)
        else:
            self._ask_for_draft(self.lagrangian.relaxed)

    def forward_drafts(self) -> Iterator[Floats]:
        """If a forward pass is due, its decisions, and for a caller that cannot use those a second try."""
        base, self.undrafted = self.undrafted, None
        if base is None:
            return
        self._drafted.append(base[self.timeline.linking_cols])
        blocks = [list(windows) for _, windows in groupby(self.windows, key=lambda window: window.block)]
        forward = ForwardPass(
            self.lagrangian, blocks, self.workers, self._effort, self._unsound, self._growing
        )
        if (draft := forward.draft(base)) is not None:
            yield draft
            if (closed := forward.with_rings_closed(draft)) is not None:
                yield closed

    def _ask_for_draft(self, base: Floats) -> None:
        sizes = base[self.timeline.linking_cols]
        if not any(np.allclose(drafted, sizes, rtol=_SAME_SIZES) for drafted in self._drafted):
            self.undrafted = base

    def operate_design(self) -> None:
        """A schedule for the relaxation's sizes. The relaxation's own bound may be proof enough for it."""
        self._improve(self.windows, self.lagrangian.relaxed, for_bound=False)

    def first_pass(self) -> None:
        if self.schedule is None:
            self._improve(self.windows, self.lagrangian.relaxed)
            return
        if self.sized:
            if not self.over:
                self.workers.map(lambda window: self._solve(window, None), self.windows)
                self.work += sum(window.work for window in self.windows)
                self.incumbent.show(self.bound)
            return
        for batch in np.array_split(np.arange(len(self.windows)), _BATCHES):
            self._improve([self.windows[k] for k in batch], self.schedule)

    def correct_multipliers(self) -> None:
        """Raise the bound by better prices for the copies of the sizes, and try the sizes they suggest."""
        multipliers, reach, sizes = Multipliers(self.lagrangian, self.windows), 0.2, None
        tried = self.windows
        for index, window in enumerate(self.windows):
            if self.schedule is not None:
                multipliers.learn(index, window, self.schedule[window.cols])
        for _ in range(_MULTIPLIER_ROUNDS):
            for index, window in enumerate(tried):
                if window.x is not None:
                    multipliers.learn(index, window, window.x)
            offer = None if self.over else multipliers.next(self.windows, reach, self.workers)
            if offer is None:
                break
            sizes, before, tried = offer.sizes, self.bound, offer.windows
            hoped = self.lagrangian.offset + offer.hope - before
            if hoped < max(0.3 * self.incumbent.allowed, 0.05 * min(self.gap, 10 * self.incumbent.allowed)):
                break
            starts = [window.x for window in self.windows]
            self.workers.map(lambda pair: self._solve(*pair), list(zip(tried, starts, strict=True)))
            gain = (
                self.lagrangian.offset + offer.design_bound + sum(window.bound for window in tried) - before
            )
            if gain > 0:
                self.windows, self._design_bound = tried, offer.design_bound
                self.incumbent.show(self.bound)
            reach *= 1.5 if gain > 0.5 * hoped else 1.0 if gain > 0 else 0.4
        base, linking = self.lagrangian.relaxed.copy(), self.timeline.linking_cols
        if sizes is not None and (
            self.schedule is None or not np.allclose(sizes, self.schedule[linking], rtol=_SAME_SIZES)
        ):
            base[linking] = sizes
            self._improve(self.windows, base)

    def tighten(self) -> bool:
        """Merge the windows that hold the gap, or branch further in them. False if that cannot be done."""
        assert self.schedule is not None
        wanted = 1.2 * (self.gap - self.incumbent.allowed)
        moves = next_moves(self.windows, self.schedule, wanted, self._cut_short)
        successors = {members[0]: merged(members) for members in moves}
        for members in moves:
            successors[members[0]].nodes *= 8 if len(members) == 1 else 2
        absorbed = {window for members in moves for window in members[1:]}
        self.windows = [successors.get(window, window) for window in self.windows if window not in absorbed]
        self._improve(list(successors.values()), self.schedule)
        return bool(moves)

    def _cut_short(self, window: Window) -> bool:
        return (
            window.unproven > 2 * self._effort(window.stretch.length).gap + 1e-6
            and window.nodes < _MOST_NODES
        )

    def _effort(self, steps: int, nodes: int = 0) -> Effort:
        gap = _UNPROVEN_SHARE * self.incumbent.allowed * steps / self._open_steps
        return Effort(gap, min(max(nodes, _FIRST_NODES), _MOST_NODES))

    def _improve(self, windows: list[Window], base: Floats, for_bound: bool = True) -> None:
        """Solve the windows, put their solutions into `base`, and repair the seams."""

        def proposal(window: Window) -> Floats | None:
            if for_bound:
                self._solve(window, base[window.cols] if window.nodes and base is self.schedule else None)
            return None if for_bound and window.x is None else self._with_sizes_of(base, window)

        if self.over:
            return
        hardest_first = sorted(windows, key=lambda window: -window.work)
        proposals = self.workers.map(proposal, hardest_first)
        self.work += sum(window.work for window in windows)
        self.incumbent.show(self.bound)
        if self.over:
            return
        if not self.is_rigid:
            self._adopt(self._joined(base, hardest_first, proposals), base is self.schedule)
        if self.is_rigid:
            self._ask_for_draft(base)

    def _joined(self, base: Floats, windows: list[Window], proposals: list[Floats | None]) -> Floats:
        draft = base.copy()
        for window, x in zip(windows, proposals, strict=True):
            if x is not None:
                own = window.block.cols(window.stretch)
                draft[own] = x[np.searchsorted(window.cols, own)]
                grown = np.isin(window.cols, self._growing)
                draft[window.cols[grown]] = np.maximum(draft[window.cols[grown]], x[grown])
        return draft

    def _adopt(self, draft: Floats, in_parts: bool) -> None:
        margin, cost = max(self.length // 3, 1), self.lagrangian.cost
        longest = 4 * self.length if in_parts else self.timeline.steps
        effort = self._effort(2 * margin)
        repairs = {r.repair(draft, margin, effort, longest) for r in self.repairers}
        self.is_rigid = "rigid" in repairs
        if in_parts and self.schedule is not None:
            better = self.schedule.copy()
            for repairer in self.repairers:
                for cols in repairer.sound_changes(self.schedule, draft):
                    if cost[cols] @ (draft[cols] - better[cols]) < 0:
                        better[cols] = draft[cols]
            self.take(better)
        if repairs <= {"sound"}:
            self.take(draft)

    def _solve(self, window: Window, start: Floats | None) -> None:
        if window.x is not None:
            return
        subproblem, effort = window.program(), self._effort(window.stretch.length, window.nodes)
        attempt = self.workers.solve(
            subproblem, effort, self._unsound[window.cols[subproblem.exclusive[:, 0]]], start
        )
        window.x, window.nodes, window.work = attempt.x, effort.nodes, attempt.work
        window.bound = (
            math.inf if attempt.infeasible and self.schedule is None else max(window.bound, attempt.bound)
        )

    def _with_sizes_of(self, base: Floats, window: Window) -> Floats | None:
        """A solution of the window with the sizes of `base`, save for those that it pays to let grow."""
        linking, held = window.block.problem.col_step[window.cols] == WHOLE_HORIZON, base[window.cols]
        if window.x is not None and np.allclose(window.x[linking], held[linking], rtol=1e-9, atol=1e-9):
            return window.x
        subproblem = window.program()
        subproblem = attrs.evolve(
            subproblem,
            cost=np.where(linking, self.lagrangian.cost[window.cols], subproblem.cost),
            col_lower=np.where(linking, held, subproblem.col_lower),
            col_upper=np.where(linking & ~np.isin(window.cols, self._growing), held, subproblem.col_upper),
        )
        suspects = self._unsound[window.cols[subproblem.exclusive[:, 0]]]
        start = (
            held if base is self.schedule else None if window.x is None else np.where(linking, held, window.x)
        )
        return self.workers.solve(
            subproblem, self._effort(window.stretch.length, window.nodes), suspects, start
        ).x

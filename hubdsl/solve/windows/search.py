"""Close the gap of a long MILP: solve windows, join their solutions, and merge those that hold the gap."""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.compiler.problem import WHOLE_HORIZON, Floats, Ints, Problem
from hubdsl.solve.outcome import Outcome
from hubdsl.solve.windows.lagrange import Lagrangian, Window
from hubdsl.solve.windows.mend import Mender, fractional, violated
from hubdsl.solve.windows.record import Record
from hubdsl.solve.windows.rounding import rounded, settled
from hubdsl.solve.windows.seams import first_cut, seam_gaps
from hubdsl.solve.windows.timeline import Stretch, Timeline
from hubdsl.solve.windows.workers import Effort, Workers
import os, time

P = dict(nodes=300, share=0.15, margin=0.33, thr=0.01, lns=0, frac=4)
P.update(eval(os.environ.get("WP", "{}")))


def log(*a):
    if os.environ.get("WL"):
        print("%.1f" % time.process_time(), *a, flush=True)


_FIRST_NODES = P["nodes"]
_UNPROVEN_SHARE = P["share"]  # of the allowed gap, left open inside the windows
_BATCHES = 4


class Search:
    """Works under one set of prices for the long rows. Integer wide columns must be fixed."""

    def __init__(self, lagrangian: Lagrangian, record: Record, workers: Workers, length: int) -> None:
        self.lagrangian, self.record, self.workers, self.length = lagrangian, record, workers, length
        self.timeline = timeline = lagrangian.timeline
        self.problem = timeline.problem
        self.unsound = fractional(self.problem, lagrangian.relaxed)
        self.mender = Mender(timeline, workers, lagrangian.cost, self.unsound, _growing(timeline))
        self.windows = [self._window(stretch) for stretch in first_cut(lagrangian, length)]
        self.sized = bool((self.problem.col_lower < self.problem.col_upper)[timeline.wide_cols].any())
        self.schedule: Floats | None = None  # keeps to everything but the long rows
        self.infeasible = False
        self.work = 0
        open_steps = sum(window.stretch.length for window in self.windows if window.x is None)
        self._open_steps = max(open_steps, 1)

    @property
    def bound(self) -> float:
        return math.inf if self.infeasible else self.lagrangian.bound(self.windows)

    @property
    def gap(self) -> float:
        """Of the program with prices for its long rows."""
        if self.schedule is None:
            return math.inf
        return float(self.lagrangian.cost @ self.schedule) + self.lagrangian.offset - self.bound

    def rough(self, window: int | None) -> None:
        draft = rounded(self.lagrangian, self.workers, window, P["thr"])
        log("rounded", draft is not None and self.mender.faults(draft).sum())
        if (
            draft is not None
            and not self.mender.mend(draft, 2, self._effort(1000 * self.length), 8 * self.length).any()
        ):
            self.record.offer(draft)
            # Sizes that rounding has pushed up would never come down again.
            self.schedule = None if self.sized else draft
        log("rough", self.record.objective)

    def first_pass(self) -> None:
        count = 1 if self.schedule is None else _BATCHES
        for batch in np.array_split(np.arange(len(self.windows)), count):
            self._improve([self.windows[k] for k in batch])

    def tighten(self) -> bool:
        """Merge windows across the seams that hold the gap, or branch further in them. False if none is left."""
        windows, chosen = self.windows, []
        assert self.schedule is not None
        # Each step is listed with the gap that it might close and the work of the windows concerned.
        steps = [(gap / 2, 3, (k - 1, k)) for k, gap in enumerate(seam_gaps(windows, self.schedule))]
        steps += [(window.unproven, 6, (k,)) for k, window in enumerate(windows) if self._cut_short(window)]
        steps.sort(
            key=lambda step: (
                -step[0] / (step[1] * sum(windows[k].work + 10 * windows[k].stretch.length for k in step[2]))
            )
        )
        wanted, taken = 1.2 * (self.gap - self.record.allowed), set[int]()
        for gain, _, members in steps:
            members = tuple(k % len(windows) for k in members)
            if len(chosen) >= max(len(windows) // P["frac"] // 2, 4) or (wanted <= 0 and len(chosen) >= 4):
                break
            if gain > 0 and taken.isdisjoint(members) and len(windows) - len(chosen) > 2:
                taken.update(members)
                chosen.append(self._merged([windows[k] for k in members]))
                wanted -= gain
        self.windows = [window for k, window in enumerate(windows) if k not in taken] + chosen
        self.windows.sort(key=lambda window: window.stretch)
        self._improve(chosen)
        return bool(chosen)

    def _window(self, stretch: Stretch) -> Window:
        window = self.lagrangian.window(stretch)
        if not self.unsound[window.cols].any():
            window.x = self.lagrangian.relaxed[window.cols]
        return window

    def _merged(self, members: list[Window]) -> Window:
        begin = members[0].stretch.begin
        window = self._window(Stretch(begin, begin + sum(member.stretch.length for member in members)))
        window.bound = max(window.bound, sum(member.bound for member in members))
        window.nodes = max(member.nodes for member in members) * (8 if len(members) == 1 else 2)
        window.work = sum(member.work for member in members)
        return window

    def _cut_short(self, window: Window) -> bool:
        return window.unproven > 2 * self._effort(window.stretch.length).gap + 1e-6 and window.nodes < 2**30

    def _effort(self, steps: int, nodes: int = 0) -> Effort:
        return Effort(
            _UNPROVEN_SHARE * self.record.allowed * steps / self._open_steps, max(nodes, _FIRST_NODES)
        )

    def _improve(self, windows: list[Window]) -> None:
        if self.infeasible or self.workers.stopped or self.record.met(self.bound):
            return
        draft = (self.lagrangian.relaxed if self.schedule is None else self.schedule).copy()
        hardest_first = sorted(windows, key=lambda window: -window.work)
        proposals = self.workers.map(lambda window: self._solve(window, draft), hardest_first)
        self.work += sum(window.work for window in windows)
        self.record.show(self.bound)
        log(
            "solved",
            len(windows),
            self.bound,
            self.gap,
            self.record.allowed,
            "unproven",
            sum(w.unproven for w in self.windows if w.x is not None),
            len(self.windows),
            max(w.stretch.length for w in self.windows),
        )
        if self.infeasible or self.record.met(self.bound):
            return
        growing = self.mender.growing
        for window, x in zip(hardest_first, proposals, strict=True):
            if x is not None:
                step = self.problem.col_step[window.cols]
                own = (step != WHOLE_HORIZON) & (
                    (step - window.stretch.begin) % self.timeline.steps < window.stretch.length
                )
                draft[window.cols[own]] = x[own]
                grown = np.isin(window.cols, growing)
                draft[window.cols[grown]] = np.maximum(draft[window.cols[grown]], x[grown])
        self._adopt(draft)
        log("adopted", self.record.objective, self.gap)

    def _adopt(self, draft: Floats) -> None:
        margin = max(round(self.length * P["margin"]), 1)
        longest = self.timeline.steps if self.schedule is None else 4 * self.length
        faults = self.mender.mend(draft, margin, self._effort(2 * margin), longest)
        if self.schedule is not None:
            self.schedule = self.mender.better_parts(self.schedule, draft, faults)
        elif not faults.any():
            self.schedule = draft
        if self.schedule is not None:
            self.record.offer(self.schedule)
            self.record.show(self.bound)

    def _solve(self, window: Window, draft: Floats) -> Floats | None:
        """Solve a window for its bound, and return a solution of it that suits the draft's sizes."""
        piece = self.lagrangian.program(window)
        suspects = self.unsound[window.cols[piece.exclusive[:, 0]]]
        effort = self._effort(window.stretch.length, window.nodes)
        if window.x is None:
            start = None if self.schedule is None or not window.nodes else self.schedule[window.cols]
            attempt = self.workers.solve(piece, effort, suspects, start)
            window.x, window.bound = attempt.x, max(window.bound, attempt.bound)
            window.nodes, window.work = effort.nodes, attempt.work
            self.infeasible |= attempt.infeasible
        wide, held = piece.col_step == WHOLE_HORIZON, draft[window.cols]
        growing = np.isin(window.cols, self.mender.growing)
        if window.x is None or np.allclose(window.x[wide], held[wide], rtol=1e-9, atol=1e-9):
            return window.x
        piece = attrs.evolve(
            piece,
            cost=np.where(wide, self.lagrangian.cost[window.cols], piece.cost),
            col_lower=np.where(wide, held, piece.col_lower),
            col_upper=np.where(wide & ~growing, held, piece.col_upper),
        )
        return self.workers.solve(piece, effort, suspects).x


def _growing(timeline: Timeline) -> Ints:
    """The wide columns that cost something, and loosen every local or design row that holds them as they grow."""
    problem, rows = timeline.problem, timeline.entry_row
    limit = np.where(problem.entry_value > 0, problem.row_upper[rows], problem.row_lower[rows])
    binds = np.isfinite(limit) & (timeline.is_local | (timeline.row_span == 0))[rows]
    wide = np.setdiff1d(timeline.wide_cols, problem.entry_col[binds])
    return wide[(problem.cost[wide] > 0) & (problem.col_lower[wide] < problem.col_upper[wide])]

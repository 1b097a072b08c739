"""Turn a draft into a schedule by solving short stretches around its faults, with all else held."""

from __future__ import annotations

from typing import Literal

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.solvers.decomposition.threads import TOLERANCE, Effort, SolverThreads
from hubdsl.solvers.decomposition.timeline import Stretch, Timeline
from hubdsl.solvers.edit import broken_rows
from hubdsl.solvers.problem import WHOLE_HORIZON, Problem
from hubdsl.solvers.reformulations import exclusive
from hubdsl.solvers.subproblem import part

_FIRST_TRIES, _TELLING_FAILURES = 8, 6  # stretches; in most programs none fails

# `rigid`: most stretches have no solution with both their ends held, so longer ones are not tried.
Repair = Literal["sound", "faulty", "rigid"]


def fractional(problem: Problem, x: Floats) -> Mask:
    """The columns that break a discrete rule: integrality, or exclusion."""
    wrong = problem.integer & (np.abs(x - np.round(x)) > TOLERANCE)
    wrong[problem.exclusive[exclusive.broken(problem.exclusive, x)]] = True
    return wrong


def runs(marked: Mask, apart: int) -> list[Stretch]:
    """The marked steps as stretches of the ring, with at least `apart` unmarked steps between two."""
    steps, at = len(marked), np.flatnonzero(marked)
    ends = np.flatnonzero(np.diff(at, append=at[:1] + steps) > apart)
    if not len(ends):
        return [Stretch(0, steps)] if len(at) else []
    begins = at[(np.roll(ends, 1) + 1) % len(at)]
    return [
        Stretch(int(begin), int(begin + (last - begin) % steps + 1))
        for begin, last in zip(begins, at[ends], strict=True)
    ]


@attrs.frozen(eq=False)
class Repairer:
    """Keeps to the local rows and discrete rules. Linking constraints count only by their price in `cost`."""

    timeline: Timeline
    workers: SolverThreads
    cost: Floats
    suspects: Mask  # columns whose exclusive pair is likely to need its binary
    growing: Ints  # linking variables that break no row by growing, such as a peak

    def repair(self, draft: Floats, margin: int, effort: Effort, longest: int) -> Repair:
        """Repair `draft` in place, in stretches of up to `longest` steps."""
        margins, tries, failures = np.full(self.timeline.steps, margin), 0, 0
        while True:
            faults = self.faults(draft)
            wave = self._wave(faults, margins, longest)
            if not wave or self.workers.stopped:
                return "faulty" if faults.any() else "sound"
            if failures >= max(_TELLING_FAILURES, tries / 2):
                return "rigid"
            # A few stretches from all over the horizon tell whether the rest are worth trying.
            wave = wave if tries else wave[:: max(len(wave) // _FIRST_TRIES, 1)]
            patches = self.workers.map(lambda stretch: self._resolve(draft, stretch, effort), wave)
            tries, failures = tries + len(wave), failures + sum(patch is None for patch in patches)
            grown = draft[self.growing]
            for stretch, patch in zip(wave, patches, strict=True):
                # Also after a success, so that a fault which rounding brings back cannot loop for ever.
                steps = np.arange(stretch.begin, stretch.end) % len(margins)
                margins[steps[faults[steps]]] *= 2
                if patch is not None:
                    draft[patch[0]] = patch[1]
                    grown = np.maximum(grown, draft[self.growing])
            draft[self.growing] = grown

    def faults(self, draft: Floats) -> Mask:
        timeline = self.timeline
        faults = np.zeros(timeline.steps, dtype=bool)
        faults[timeline.row_step[broken_rows(timeline.problem, draft, TOLERANCE) & timeline.is_local]] = True
        steps = timeline.col_step[fractional(timeline.problem, draft)]
        faults[steps[steps != WHOLE_HORIZON]] = True
        return faults

    def _wave(self, faults: Mask, margins: Ints, longest: int) -> list[Stretch]:
        """Stretches around faults that share no row, and so can be solved side by side."""
        steps, reach = self.timeline.steps, self.timeline.reach
        taken = np.zeros(steps, dtype=bool)
        wave = []
        for spot in runs(faults, reach):
            margin = int(margins[np.arange(spot.begin, spot.end) % steps].max())
            begin, end = spot.begin - margin, spot.end + margin - 1
            # An end that is held must be sound.
            while end - begin < steps and faults[np.arange(begin - reach, begin + 1) % steps].any():
                begin -= 1
            while end - begin < steps and faults[np.arange(end - 1, end + reach) % steps].any():
                end += 1
            if end - begin <= longest and not taken[np.arange(begin - reach, end + reach) % steps].any():
                taken[np.arange(begin, end) % steps] = True
                wave.append(Stretch(begin, end))
        return wave

    def _resolve(self, draft: Floats, stretch: Stretch, effort: Effort) -> tuple[Ints, Floats] | None:
        """The columns of a stretch, and their best values."""
        cols = np.union1d(self.timeline.cols(stretch), self.growing)
        rows = self.timeline.rows_touching(stretch)
        subproblem = part(self.timeline.problem, rows, cols, self.cost[cols], draft)
        subproblem.col_lower[np.searchsorted(cols, self.growing)] = draft[self.growing]
        x = self.workers.solve(subproblem, effort, self.suspects[cols[subproblem.exclusive[:, 0]]]).x
        return None if x is None else (cols, x)

    def sound_changes(self, schedule: Floats, draft: Floats) -> list[Ints]:
        """Sets of columns that the schedule can take from the draft, each regardless of the others."""
        timeline, linking = self.timeline, self.timeline.linking_cols
        draft = draft.copy()
        draft[linking] = schedule[linking]
        faults = self.faults(draft)
        changed = faults.copy()
        changed[timeline.col_step[(np.abs(draft - schedule) > 1e-9) & (timeline.col_step >= 0)]] = True
        return [
            timeline.cols(stretch)
            for stretch in runs(changed, max(timeline.reach - 1, 1))
            if not faults[np.arange(stretch.begin, stretch.end) % timeline.steps].any()
        ]


def growing_columns(timeline: Timeline) -> Ints:
    """The linking variables that cost something, and that loosen every local or design row as they grow."""
    problem, rows = timeline.problem, timeline.entry_row
    limit = np.where(problem.entry_value > 0, problem.row_upper[rows], problem.row_lower[rows])
    binds = np.isfinite(limit) & (timeline.is_local | (timeline.row_span == 0))[rows]
    linking = np.setdiff1d(timeline.linking_cols, problem.entry_col[binds])
    return linking[(problem.cost[linking] > 0) & (problem.col_lower[linking] < problem.col_upper[linking])]

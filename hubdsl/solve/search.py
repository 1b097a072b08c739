"""One objective, solved by turns on a relaxation and on its choices.

The *master* has tangents in place of squares, and binaries only for the exclusive pairs that were seen
broken, so its bound is valid. *Settling* fixes a master solution's choices and solves the LP that is
left until every square and pair truly holds, which gives a schedule, its cost and its duals. What that
teaches goes into the next master, until the two are within the gap.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.compiler.problem import NO_LIMIT, Floats, Problem
from hubdsl.solve import exclusive
from hubdsl.solve.big_m import solve_safely, without_unsafe_ms
from hubdsl.solve.edit import Mask, broken_rows, relaxed, with_fixed
from hubdsl.solve.interrupt import with_time_to_finish
from hubdsl.solve.linear import Linear
from hubdsl.solve.outcome import Control, Outcome, Progress
from hubdsl.solve.switches import UNSAFE
from hubdsl.solve.tangents import Tangents, shortfalls, with_true_squares

_SMALL = 3000  # columns, up to which more accuracy than was asked for costs no time worth saving
_ROW_TOLERANCE = 1e-7
_MOST_REFINEMENTS = 60


@attrs.define(eq=False)
class Learnt:
    """What stays true of a problem from one objective to the next."""

    limits: Floats  # on each column of each exclusive pair, while its partner is zero
    enforced: Mask  # the pairs that have a binary
    tangents: Tangents


def is_solution(problem: Problem, x: Floats, tolerance: float) -> bool:
    excess = np.maximum(problem.col_lower - x, x - problem.col_upper)
    return bool(
        (excess <= tolerance * np.maximum(np.abs(x), 1)).all()
        and (x[problem.integer] % 1 == 0).all()
        and not exclusive.broken(problem.exclusive, x).any()
        and not broken_rows(problem, x, tolerance).any()
    )


class Search:
    def __init__(
        self, problem: Problem, learnt: Learnt, linear: Linear, control: Control, duals: bool
    ) -> None:
        self.problem, self.learnt, self.linear, self.control = problem, learnt, linear, control
        self.wants_duals = duals
        self.ratios = exclusive.netting_ratios(problem)
        self.best = Outcome("stopped")
        self.bound = -math.inf
        self.method = "whole"
        self.small = problem.columns <= _SMALL
        self.quiet = attrs.evolve(control, progress=None)

    def run(self, start: Floats | None) -> Outcome:
        """`start` must be a solution."""
        self.linear.careful = False
        if start is not None:
            self._offer(Outcome("feasible", start))
        if len(self.problem.squares) and (self.problem.integer.any() or self._enforced().any()):
            self._learn_from_relaxation()
        gap = self.control.gap / (2 if len(self.problem.squares) else 1)
        while True:
            master = self._master(gap)
            if master.status == "unbounded":
                if self._restrain():
                    continue
                return self._unbounded()
            if master.status == "infeasible" and self.best.x is None:
                return master
            self.bound = max(self.bound, master.bound)
            known = len(self.learnt.tangents), self._enforced().sum()
            if master.x is not None:
                self._settle(master)
                self._enforce_broken(master.x)
            learnt = known != (len(self.learnt.tangents), self._enforced().sum())
            self._report(Progress("solving"))
            if self._refuted():
                self.bound = -math.inf
            elif self._within(0 if self.small and known[1] < self._enforced().sum() else self.control.gap):
                break
            if not self.control.seconds_left() or (self.linear.careful and not learnt):
                break
            if not learnt:
                self.linear.careful, gap = True, gap / 2
        return self._answer()

    def _answer(self) -> Outcome:
        if self.best.x is not None and self.wants_duals and self.best.duals is None:
            self._settle(Outcome("feasible", self.best.x), final=True)
        if self.best.x is None:
            return Outcome("stopped", bound=self.bound)
        optimal = self._within(self.control.gap)
        bound = self.best.objective if self._within(0) else self.bound
        return attrs.evolve(
            self.best, status="optimal" if optimal else "feasible", bound=bound, method=self.method
        )

    def _rounding(self, x: Floats) -> float:
        return 1e-9 * float(np.abs(self.problem.cost) @ np.abs(x)) + 1e-15 * abs(self.problem.offset) + 1e-9

    def _within(self, gap: float) -> bool:
        if self.best.x is None:
            return False
        allowed = max(gap * abs(self.best.objective), self._rounding(self.best.x))
        return self.best.objective - self.bound <= allowed

    def _refuted(self) -> bool:
        """Whether a solution lies below the solver's bound, by more than its tolerances explain."""
        if self.best.x is None or len(self.problem.squares):
            return False
        return self.bound - self.best.objective > 1e4 * self._rounding(self.best.x)

    def _enforced(self) -> Mask:
        return self.learnt.enforced & (self.ratios == 0)

    def _master(self, gap: float) -> Outcome:
        pairs, limits, enforced = self.problem.exclusive, self.learnt.limits, self._enforced()
        pending = (self.ratios == 0) & ~enforced
        limited = pending & (limits < UNSAFE / 10).all(axis=1)
        upper = self.problem.col_upper.copy()
        np.minimum.at(upper, pairs[limited], limits[limited])
        master = attrs.evolve(self.problem, col_upper=upper, exclusive=pairs[limited])
        master, start = self.learnt.tangents.added_to(master), self.best.x
        if enforced.any():
            master = exclusive.with_switches(master, pairs[enforced], np.minimum(limits[enforced], NO_LIMIT))
            if start is not None:
                start = np.append(start, exclusive.switch_positions(pairs[enforced], start))
        exact = not len(self.problem.squares) and (pending == limited).all()

        def report(progress: Progress) -> None:
            self._report(progress if exact else attrs.evolve(progress, objective=None))

        control = attrs.evolve(self.control, gap=gap, progress=self.control.progress and report)
        found = solve_safely(master, self.linear, control, start)
        if found.method != "whole":
            self.method = found.method
        if found.x is None:
            return found
        fixed = found.decisions_fixed or bool(master.integer.any())
        return attrs.evolve(found, x=self._cleaned(found.x[: self.problem.columns]), decisions_fixed=fixed)

    def _report(self, progress: Progress) -> None:
        objective = min(self.best.objective, math.inf if progress.objective is None else progress.objective)
        bound = min(objective, max(self.bound, -math.inf if progress.bound is None else progress.bound))
        known = [value if math.isfinite(value) else None for value in (objective, bound)]
        self.control.report(attrs.evolve(progress, objective=known[0], bound=known[1]))

    def _cleaned(self, x: Floats) -> Floats:
        x = np.clip(
            np.where(self.problem.integer, x.round(), x), self.problem.col_lower, self.problem.col_upper
        )
        return exclusive.netted(self.problem.exclusive, self.ratios, x)

    def _offer(self, found: Outcome, final: bool = False) -> None:
        assert found.x is not None
        x = found.x + 0.0  # no −0
        x[exclusive.smaller_columns(self.problem.exclusive, x)] = 0
        x = with_true_squares(self.problem.squares, x)
        objective = float(self.problem.cost @ x + self.problem.offset)
        ties = self._rounding(x) if found.duals is not None and self.best.duals is None else 0
        if objective < self.best.objective + ties:
            self.best = attrs.evolve(found, x=x, objective=objective)
        elif final:
            self.best = attrs.evolve(self.best, duals=found.duals, decisions_fixed=found.decisions_fixed)

    def _settle(self, master: Outcome, final: bool = False) -> None:
        x = master.x
        assert x is not None
        pairs, integers = self.problem.exclusive, np.flatnonzero(self.problem.integer)
        if is_solution(self.problem, with_true_squares(self.problem.squares, x), _ROW_TOLERANCE):
            self._offer(master)
            done = master.duals is not None or not (self.small or self.wants_duals)
            if done and not self._coarse(x, self._accuracy()).any():
                return
        sides = self._enforced()
        lp = without_unsafe_ms(with_fixed(self.problem, integers, x[integers]))
        lp = relaxed(exclusive.with_sides_fixed(lp, pairs[sides], x))
        fixed = bool(len(integers) or sides.any())
        tangents, control = self.learnt.tangents, with_time_to_finish(self.quiet)
        if not fixed and not len(self.problem.squares):
            lp, fixed = self._with_new_sides(lp, x), bool(exclusive.broken(pairs, x).any())
        tangents = self.learnt.tangents = tangents.refined(self.problem, x, self._coarse(x, self._accuracy()))
        for _ in range(_MOST_REFINEMENTS):
            found = self.linear.solve(tangents.added_to(lp), control)
            if found.x is None:
                break
            if not fixed:
                self.bound = max(self.bound, found.bound)
            x = self._cleaned(found.x)
            finer = tangents.refined(self.problem, x, self._coarse(x, self._accuracy()))
            if exclusive.broken(pairs, x).any():
                lp, fixed = self._with_new_sides(lp, x), True
            elif len(finer) == len(tangents):
                break
            tangents = finer
        if found.x is None:
            # The tangents may have shown that these choices cannot meet a cap: the master must know them.
            self.learnt.tangents = tangents
        else:
            self.learnt.tangents = self.learnt.tangents.joined(tangents.thinned(x, _near(self.control.gap)))
        if is_solution(self.problem, with_true_squares(self.problem.squares, x), 10 * _ROW_TOLERANCE):
            self._offer(attrs.evolve(found, x=x, decisions_fixed=fixed), final)

    def _with_new_sides(self, lp: Problem, x: Floats) -> Problem:
        pairs = self.problem.exclusive
        return exclusive.with_sides_fixed(lp, pairs[exclusive.broken(pairs, x)], x)

    def _accuracy(self) -> float:
        """Of the objective. The error in x and in the duals is about its square root."""
        return (
            1e-10
            if self.small and (self.wants_duals or not self.problem.integer.any())
            else self.control.gap / 8
        )

    def _coarse(self, x: Floats, accuracy: float, tolerance: float = _ROW_TOLERANCE / 2) -> Mask:
        """The squares whose tangents hide too much of the objective, or a broken row."""
        problem, squares = self.problem, self.problem.squares
        if not len(squares):
            return np.zeros(0, dtype=bool)
        true, errors = with_true_squares(squares, x), shortfalls(squares, x)
        hidden = errors * problem.cost[squares[:, 0]]
        allowed = max(accuracy * abs(problem.cost @ true + problem.offset), self._rounding(true) / 10)
        coarse = (hidden > allowed / len(squares)) & (hidden.sum() > allowed)
        guilty = true > problem.col_upper + tolerance * np.maximum(true, 1)
        guilty[problem.entry_col[broken_rows(problem, true, tolerance)[problem.entry_row()]]] = True
        return np.asarray(coarse | (guilty[squares[:, 0]] & (errors > tolerance / 100)))

    def _learn_from_relaxation(self) -> None:
        """Tangents near the relaxation's optimum are cheap, and spare the MILP most of its rounds."""
        lp, tangents = relaxed(without_unsafe_ms(self.problem)), self.learnt.tangents
        accuracy = max(self.control.gap / 4, 1e-6)
        for _ in range(_MOST_REFINEMENTS):
            found = self.linear.solve(tangents.added_to(lp), self.quiet)
            if found.x is None:
                self.learnt.tangents = tangents
                return
            self.bound = max(self.bound, found.bound)
            finer = tangents.refined(self.problem, found.x, self._coarse(found.x, accuracy, accuracy))
            if len(finer) == len(tangents):
                break
            tangents = finer
        assert found.x is not None
        self.learnt.tangents = tangents.thinned(found.x, _near(self.control.gap))

    def _enforce_broken(self, x: Floats) -> None:
        """A pair that is barred from one step tends to break in the next: after the first round, or on a
        small problem, the pairs of the neighbouring steps get their binaries too."""
        pairs = self.problem.exclusive
        broken = exclusive.broken(pairs, x)
        if broken.any() and self.learnt.enforced.any():
            steps = self.problem.col_step[pairs[:, 0]]
            nearby = np.isin(steps, steps[broken, None] + np.arange(-12, 13))
            broken |= nearby & (self.learnt.limits < UNSAFE / 10).all(axis=1)
        self.learnt.enforced = self.learnt.enforced | broken

    def _restrain(self) -> bool:
        """Give an unbounded master more of what it leaves out, if there is any."""
        tangents = self.learnt.tangents
        self.learnt.tangents = tangents.widened(self.problem)
        if len(self.learnt.tangents) > len(tangents) and self._enforced().sum() == (self.ratios == 0).sum():
            return True
        missing = (self.ratios == 0) & ~self.learnt.enforced
        self.learnt.enforced = self.learnt.enforced | missing
        return bool(missing.any())

    def _unbounded(self) -> Outcome:
        if self.best.x is not None or not len(self.problem.squares):
            return Outcome("unbounded")
        anything = attrs.evolve(self.problem, cost=np.zeros(self.problem.columns))
        found = Search(anything, self.learnt, self.linear, self.quiet, duals=False).run(None)
        return Outcome("unbounded" if found.x is not None else found.status)


def _near(gap: float) -> float:
    """Tangents this far apart hide about `gap` of a square."""
    return math.sqrt(max(gap, 1e-10))

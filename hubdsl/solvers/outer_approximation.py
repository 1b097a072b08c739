"""Outer approximation: one objective, solved by turns on a relaxation and with its choices fixed.

The *master* has tangents in place of squares, and binaries only for the exclusive pairs that were seen
broken, so its bound is valid. *Fixing* a master's choices and *re-solving* gives a schedule, its true cost
and its duals. What that teaches goes into the next master, until the two are within the gap.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask
from hubdsl.solvers.big_m import solve_safely
from hubdsl.solvers.driver import Driver
from hubdsl.solvers.edit import without_cost
from hubdsl.solvers.fix_and_resolve import ROW_TOLERANCE, FixAndResolve, is_solution, rounding
from hubdsl.solvers.interrupt import with_time_to_finish
from hubdsl.solvers.outcome import Control, Outcome, Progress
from hubdsl.solvers.problem import NO_LIMIT, Problem
from hubdsl.solvers.reformulations import exclusive
from hubdsl.solvers.reformulations.switches import UNSAFE
from hubdsl.solvers.reformulations.tangents import Tangents, with_true_squares

SMALL = 3000  # columns, up to which more accuracy than was asked for costs no time worth saving
_NEARBY_STEPS = np.arange(-12, 13)
_MOST_IDLE_ROUNDS = 8


@attrs.define(eq=False)
class Learnt:
    """What stays true of a problem from one objective to the next."""

    limits: Floats  # on each column of each exclusive pair, while its partner is zero
    enforced: Mask  # the pairs that have a binary
    tangents: Tangents
    solution: Floats | None = None  # the last answer

    def limited(self) -> Mask:
        return np.asarray((self.limits < UNSAFE / 10).all(axis=1))


class OuterApproximation:
    def __init__(
        self, problem: Problem, learnt: Learnt, driver: Driver, control: Control, duals: bool
    ) -> None:
        self.problem, self.learnt, self.driver, self.control = problem, learnt, driver, control
        self.quiet = attrs.evolve(control, progress=None)
        self.wants_duals, self.small = duals, problem.columns <= SMALL
        precise = self.small and (duals or not problem.integer.any())
        ratios = exclusive.netting_ratios(problem)
        self.resolver = FixAndResolve(problem, driver, ratios, 1e-10 if precise else control.gap / 8)
        self.unnettable = ratios == 0
        self.spacing = math.sqrt(max(control.gap, 1e-10))  # of tangents that hide about the gap
        self.start: Floats | None = None
        self.finishing = self.quiet
        self.best, self.bound, self.method = Outcome("stopped"), -math.inf, "whole"

    def run(self, start: Floats | None) -> Outcome:
        """`start` must be a solution."""
        self.driver.careful, self.start = False, start
        if start is not None:
            self._offer(Outcome("feasible", start))
        if len(self.problem.squares):
            for guess in (self._learn_from_relaxation(), self.learnt.solution if start is None else start):
                if guess is not None and self.problem.integer.any() and self.control.seconds_left():
                    self._try_choices(guess)
            if self._within(0 if self.small else self.control.gap) and not self._refuted():
                return self._answer()
        gap, idle = self.control.gap / (2 if len(self.problem.squares) else 1), 0
        while True:
            master = self._master(gap)
            if master.status == "unbounded":
                if self._restrain():
                    continue
                return self._unbounded()
            if master.status == "infeasible" and self.best.x is None:
                return master
            distance, tangents = self.best.objective - self.bound, len(self.learnt.tangents)
            new_pairs = self._take(master)
            # On a small problem, a broken pair is worth another round even within the gap.
            if (
                self._within(0 if self.small and new_pairs else self.control.gap)
                or not self.control.seconds_left()
            ):
                return self._answer()
            idle = 0 if self.best.objective - self.bound <= 0.99 * distance else idle + 1
            if not new_pairs and (tangents == len(self.learnt.tangents) or idle >= _MOST_IDLE_ROUNDS):
                if self.driver.careful:
                    return self._answer(tolerance=100)
                self.driver.careful, gap = True, gap / 2

    def _master(self, gap: float) -> Outcome:
        pairs, limits, enforced = self.problem.exclusive, self.learnt.limits, self._enforced()
        # These are passed on, for the windows to enforce.
        passed = self.unnettable & ~enforced & self.learnt.limited()
        upper = self.problem.col_upper.copy()
        np.minimum.at(upper, pairs[passed], limits[passed])
        master = attrs.evolve(self.problem, col_upper=upper, exclusive=pairs[passed])
        master, start = self.learnt.tangents.added_to(master), self.best.x
        if enforced.any():
            master = exclusive.with_switches(master, pairs[enforced], np.minimum(limits[enforced], NO_LIMIT))
            if start is not None:
                start = np.append(start, exclusive.switch_positions(pairs[enforced], start))
        exact = not len(self.problem.squares) and (self.unnettable == (enforced | passed)).all()

        def report(progress: Progress) -> None:
            self._report(progress if exact else attrs.evolve(progress, objective=None))

        control = attrs.evolve(self.control, gap=gap, progress=self.control.progress and report)
        found = solve_safely(master, self.driver, control, start)
        if found.x is None:
            return found
        x = self.resolver.cleaned(found.x[: self.problem.columns])
        return attrs.evolve(found, x=x, decisions_fixed=found.decisions_fixed or bool(master.integer.any()))

    def _take(self, master: Outcome) -> bool:
        """Learn from a master's answer; True if it showed more pairs to need a binary."""
        self.bound = max(self.bound, master.bound)
        if master.method != "whole":
            self.method = master.method
        if master.x is None:
            return False
        usable = is_solution(self.problem, master.x, ROW_TOLERANCE)
        if usable:
            self._offer(master)
        polished = master.duals is not None or not (self.small or self.wants_duals)
        if not (usable and polished) or self.resolver.coarse(self.learnt.tangents, master.x).any():
            self._fix_and_resolve(master.x)
        if self._refuted():
            self.bound = -math.inf
        self._report(Progress("solving"))
        return self._enforce_broken(master.x)

    def _fix_and_resolve(self, x: Floats, for_duals: bool = False) -> None:
        if self.finishing is self.quiet:
            self.finishing = with_time_to_finish(self.quiet)
        known = self.learnt.tangents.refined(self.problem, x, self.resolver.coarse(self.learnt.tangents, x))
        resolved = self.resolver.resolve(x, self._enforced(), known, self.finishing, self.start)
        found, self.bound = resolved.outcome, max(self.bound, resolved.outcome.bound)
        if found.x is None:
            # The tangents may have shown that these choices cannot meet a cap: the master must know them all.
            self.learnt.tangents = resolved.tangents
            return
        self.learnt.tangents = known.joined(resolved.tangents.thinned(found.x, self.spacing))
        if is_solution(self.problem, found.x, 10 * ROW_TOLERANCE):
            self._offer(found)
            if for_duals and self.best.duals is None:
                self.best = attrs.evolve(self.best, duals=found.duals, decisions_fixed=found.decisions_fixed)

    def _offer(self, found: Outcome) -> None:
        assert found.x is not None
        x = found.x + 0.0  # no −0
        x[exclusive.smaller_columns(self.problem.exclusive, x)] = 0
        x = with_true_squares(self.problem.squares, x)
        objective = float(self.problem.cost @ x + self.problem.offset)
        # An LP's vertex is cleaner than what a MILP solver returns, so it wins a tie.
        ties = rounding(self.problem, x) if found.duals is not None and self.best.duals is None else 0
        if objective < self.best.objective + ties:
            self.best = attrs.evolve(found, x=x, objective=objective)

    def _answer(self, tolerance: float = 1) -> Outcome:
        """`tolerance` widens what counts as rounding, once the solver can do no better."""
        if self.best.x is not None and self.wants_duals and self.best.duals is None:
            self._fix_and_resolve(self.best.x, for_duals=True)
        if self.best.x is None:
            return Outcome("stopped", bound=self.bound)
        self.learnt.solution = self.best.x
        if self.best.objective - self.bound <= tolerance * rounding(self.problem, self.best.x):
            self.bound = self.best.objective
        return attrs.evolve(
            self.best,
            status="optimal" if self._within(self.control.gap) else "feasible",
            bound=self.bound,
            method=self.method,
        )

    def _within(self, gap: float) -> bool:
        if self.best.x is None:
            return False
        allowed = max(gap * abs(self.best.objective), rounding(self.problem, self.best.x))
        return self.best.objective - self.bound <= allowed

    def _refuted(self) -> bool:
        """Whether a solution lies below the solver's bound, by more than its tolerances explain."""
        if self.best.x is None:
            return False
        tolerance = 1e7 if len(self.problem.squares) else 1e4
        return self.bound - self.best.objective > tolerance * rounding(self.problem, self.best.x)

    def _report(self, progress: Progress) -> None:
        objective = min(self.best.objective, math.inf if progress.objective is None else progress.objective)
        bound = min(objective, max(self.bound, -math.inf if progress.bound is None else progress.bound))
        known = [value if math.isfinite(value) else None for value in (objective, bound)]
        self.control.report(attrs.evolve(progress, objective=known[0], bound=known[1]))

    def _learn_from_relaxation(self) -> Floats | None:
        rough = attrs.evolve(self.resolver, accuracy=max(self.control.gap / 2, 1e-6))
        resolved = rough.relax(self.learnt.tangents, self.quiet)
        self.bound, self.learnt.tangents = resolved.outcome.bound, resolved.tangents
        if resolved.outcome.x is None:
            return None
        self.learnt.tangents = resolved.tangents.thinned(resolved.outcome.x, self.spacing)
        x, self.method = self.resolver.cleaned(resolved.outcome.x), resolved.outcome.method
        if not (self.small or self.problem.integer.any()) and is_solution(self.problem, x, ROW_TOLERANCE):
            self._offer(attrs.evolve(resolved.outcome, x=x))
        return x

    def _try_choices(self, x: Floats) -> None:
        """A guess's choices may serve as they are, and put tangents where the master needs them."""
        known, best = self.learnt.tangents, self.best
        self._fix_and_resolve(self.resolver.cleaned(x))
        if self.best is best:
            self.learnt.tangents = known

    def _enforced(self) -> Mask:
        return self.learnt.enforced & self.unnettable

    def _enforce_broken(self, x: Floats) -> bool:
        broken = exclusive.broken(self.problem.exclusive, x)
        new = broken & ~self.learnt.enforced
        if new.any() and self.learnt.enforced.any():
            # A pair that is barred from one step tends to break in the next.
            steps = self.problem.col_step[self.problem.exclusive[:, 0]]
            broken |= np.isin(steps, steps[new, None] + _NEARBY_STEPS) & self.learnt.limited()
        self.learnt.enforced = self.learnt.enforced | broken
        return bool(new.any())

    def _restrain(self) -> bool:
        """Give an unbounded master more of what it leaves out, if there is any."""
        tangents, missing = self.learnt.tangents, self.unnettable & ~self.learnt.enforced
        self.learnt.tangents = tangents.widened(self.problem)
        self.learnt.enforced = self.learnt.enforced | missing
        return len(self.learnt.tangents) > len(tangents) or bool(missing.any())

    def _unbounded(self) -> Outcome:
        if self.best.x is not None or not len(self.problem.squares):
            return Outcome("unbounded")
        found = OuterApproximation(
            without_cost(self.problem), self.learnt, self.driver, self.quiet, duals=False
        ).run(None)
        return Outcome("unbounded" if found.x is not None else found.status)

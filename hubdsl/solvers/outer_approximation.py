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
from hubdsl.solvers.reformulations.lazy_binaries import LazyBinaries
from hubdsl.solvers.reformulations.switches import ImpliedBounds, are_safe
from hubdsl.solvers.reformulations.tangents import Tangents, with_true_squares

SMALL = 3000  # columns, up to which more accuracy than was asked for costs no time worth saving
_NEARBY_STEPS = np.arange(-12, 13)  # half a day of hours each way: a store's cycle
_LEAST_PROGRESS = 0.01  # a round that closes less of the gap than this is idle
_MOST_IDLE_ROUNDS = 8  # then more tangents are taken not to help
_FULL_ACCURACY = 1e-10  # of the objective: flows and duals under squares are good to its square root
_RESOLVE_SHARE = 1 / 8  # of the gap, that tangents may hide in a re-solve; the master takes half
_RELAXATION_ACCURACY = 1e-6  # the finest that is worth having for tangents that only seed the master
_RESOLVED_TOLERANCE = 10 * ROW_TOLERANCE  # true squares add to the error of the LP's rows
# In multiples of the objective's `rounding`:
_STALLED_ROUNDINGS = 100  # a gap that counts as closed once the solver can do no better
_REFUTING_ROUNDINGS = 1e4  # a bound so far above a solution is beyond the solver's tolerances
_REFUTING_ROUNDINGS_WITH_SQUARES = 1e7  # each of many tangents adds its own tolerance


@attrs.define(eq=False)
class Learnt:
    """What stays true of a problem from one objective to the next."""

    implied: ImpliedBounds
    binaries: LazyBinaries
    tangents: Tangents
    solution: Floats | None = None  # the last answer

    def limited(self) -> Mask:
        """The pairs whose limits are safe as big Ms."""
        return are_safe(self.implied.pair_limits)


class OuterApproximation:
    def __init__(
        self, problem: Problem, learnt: Learnt, driver: Driver, control: Control, duals: bool
    ) -> None:
        self.problem, self.learnt, self.driver, self.control = problem, learnt, driver, control
        self.quiet = attrs.evolve(control, progress=None, gap=_RESOLVE_SHARE * control.gap)
        self.wants_duals, self.small = duals, problem.columns <= SMALL
        self.has_squares = len(problem.squares) > 0
        precise = self.small and (duals or not problem.integer.any())
        ratios = exclusive.netting_ratios(problem)
        accuracy = _FULL_ACCURACY if precise else _RESOLVE_SHARE * control.gap
        self.resolver = FixAndResolve(problem, driver, ratios, accuracy)
        self.unnettable = ratios == 0  # the pairs that may need a binary
        self.spacing = math.sqrt(max(control.gap, _FULL_ACCURACY))  # of tangents that hide about the gap
        self.start: Floats | None = None
        self.finishing = self.quiet  # gets time beyond the limit at the first re-solve
        self.best, self.bound, self.method = Outcome("stopped"), -math.inf, "whole"

    def run(self, start: Floats | None) -> Outcome:
        """The best solution and bound. `start` must be a solution."""
        self.driver.careful, self.start = False, start
        if start is not None:
            self._offer(Outcome("feasible", start))
        if self.has_squares:
            self._seed_tangents(self.learnt.solution if start is None else start)
            if self._within(0 if self.small else self.control.gap) and not self._bound_is_refuted():
                return self._answer()
        return self._iterate()

    def _seed_tangents(self, earlier: Floats | None) -> None:
        """Place tangents by LPs alone: at the relaxation's optimum, and with the integers of two guesses."""
        for guess in (self._learn_from_relaxation(), earlier):
            if guess is not None and self.problem.integer.any() and self.control.seconds_left():
                self._try_choices(guess)

    def _iterate(self) -> Outcome:
        """Solve masters until the gap closes, time runs out, or even a careful solve adds nothing."""
        master_gap = self.control.gap / 2 if self.has_squares else self.control.gap
        idle_rounds = 0
        while True:
            master = self._solve_master(master_gap)
            if master.status == "unbounded":
                if self._tighten_unbounded_master():
                    continue
                return self._unbounded_or_infeasible()
            if master.status == "infeasible" and self.best.x is None:
                return master
            gap_before, tangents_before = self.best.objective - self.bound, len(self.learnt.tangents)
            has_new_binaries = self._learn_from_master(master)
            # On a small problem, a broken pair is worth another round even within the gap.
            wanted = 0 if self.small and has_new_binaries else self.control.gap
            if self._within(wanted) or not self.control.seconds_left():
                return self._answer()
            has_progressed = self.best.objective - self.bound <= (1 - _LEAST_PROGRESS) * gap_before
            idle_rounds = 0 if has_progressed else idle_rounds + 1
            tangents_help = len(self.learnt.tangents) != tangents_before and idle_rounds < _MOST_IDLE_ROUNDS
            if has_new_binaries or tangents_help:
                continue
            if self.driver.careful:
                return self._answer(_STALLED_ROUNDINGS)
            self.driver.careful, master_gap = True, master_gap / 2

    def _solve_master(self, gap: float) -> Outcome:
        pairs, left = self.problem.exclusive, self.unnettable & ~self._enforced()
        limits = self.learnt.implied.pair_limits if self.unnettable.any() else np.zeros(pairs.shape)
        # Pairs without a binary stay pairs of the master. A solve in windows enforces those with limits.
        passed = left & are_safe(limits)
        upper = self.problem.col_upper.copy()
        np.minimum.at(upper, pairs[passed], limits[passed])
        master = attrs.evolve(self.problem, col_upper=upper, exclusive=pairs[left])
        master, start = self.learnt.binaries.among(self.unnettable).added_to(
            self.learnt.tangents.added_to(master), self.best.x, np.minimum(limits, NO_LIMIT)
        )

        def report(progress: Progress) -> None:
            self._report(attrs.evolve(progress, objective=None) if self.has_squares else progress)

        control = attrs.evolve(self.control, gap=gap, progress=self.control.progress and report)
        found = solve_safely(master, self.driver, control, start)
        if found.x is None:
            return found
        x = self.resolver.cleaned(found.x[: self.problem.columns])
        return attrs.evolve(found, x=x, decisions_fixed=found.decisions_fixed or bool(master.integer.any()))

    def _learn_from_master(self, master: Outcome) -> bool:
        """Learn from a master's answer; True if it showed more pairs to need a binary."""
        self.bound = max(self.bound, master.bound)
        if master.method != "whole":
            self.method = master.method
        if master.x is None:
            return False
        usable = is_solution(self.problem, master.x, ROW_TOLERANCE)
        if usable:
            self._offer(master)
        polished = master.duals is not None or not (self.small or self._seeks_duals())
        if not (usable and polished) or self.resolver.coarse(self.learnt.tangents, master.x).any():
            self._fix_and_resolve(master.x)
        if self._bound_is_refuted():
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
        if is_solution(self.problem, found.x, _RESOLVED_TOLERANCE):
            self._offer(found)
            if for_duals and self.best.duals is None:
                self.best = attrs.evolve(
                    self.best,
                    duals=found.duals,
                    decisions_fixed=found.decisions_fixed,
                    approximate_duals=found.approximate_duals,
                )

    def _offer(self, found: Outcome) -> None:
        """Keep a solution as the incumbent if its true objective is the best so far."""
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
        if self.best.x is not None and self._seeks_duals() and self.best.duals is None:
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

    def _seeks_duals(self) -> bool:
        """A large LP that ran out of time would not end in a moment more."""
        can_finish = self.small or self.problem.integer.any() or self.control.seconds_left() > 0
        return self.wants_duals and bool(can_finish)

    def _within(self, gap: float) -> bool:
        if self.best.x is None:
            return False
        allowed = max(gap * abs(self.best.objective), rounding(self.problem, self.best.x))
        return self.best.objective - self.bound <= allowed

    def _bound_is_refuted(self) -> bool:
        """Whether a solution lies below the solver's bound, by more than its tolerances explain."""
        if self.best.x is None:
            return False
        tolerance = _REFUTING_ROUNDINGS_WITH_SQUARES if self.has_squares else _REFUTING_ROUNDINGS
        return self.bound - self.best.objective > tolerance * rounding(self.problem, self.best.x)

    def _report(self, progress: Progress) -> None:
        objective = min(self.best.objective, math.inf if progress.objective is None else progress.objective)
        bound = min(objective, max(self.bound, -math.inf if progress.bound is None else progress.bound))
        known = [value if math.isfinite(value) else None for value in (objective, bound)]
        self.control.report(attrs.evolve(progress, objective=known[0], bound=known[1]))

    def _learn_from_relaxation(self) -> Floats | None:
        rough = attrs.evolve(self.resolver, accuracy=max(self.control.gap / 2, _RELAXATION_ACCURACY))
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
        """Re-solve with the integers of x, and keep the new tangents only if that improves the incumbent."""
        known, best = self.learnt.tangents, self.best
        self._fix_and_resolve(self.resolver.cleaned(x))
        if self.best is best:
            self.learnt.tangents = known

    def _enforced(self) -> Mask:
        return self.learnt.binaries.enforced & self.unnettable

    def _enforce_broken(self, x: Floats) -> bool:
        binaries = self.learnt.binaries
        is_recurring = binaries.enforced.any()
        new = binaries.enforce_broken(x)
        if is_recurring and new.any():
            # A pair that is barred from one step tends to break in the next.
            steps = self.problem.col_step[self.problem.exclusive[:, 0]]
            binaries.enforce(np.isin(steps, steps[new, None] + _NEARBY_STEPS) & self.learnt.limited())
        return bool(new.any())

    def _tighten_unbounded_master(self) -> bool:
        """Add steeper tangents and all missing binaries; False if there were none to add."""
        tangents, missing = self.learnt.tangents, self.unnettable & ~self.learnt.binaries.enforced
        self.learnt.tangents = tangents.widened(self.problem)
        self.learnt.binaries.enforce(missing)
        return len(self.learnt.tangents) > len(tangents) or bool(missing.any())

    def _unbounded_or_infeasible(self) -> Outcome:
        """An unbounded master proves the problem unbounded only if that has a solution."""
        if self.best.x is not None or not self.has_squares:
            return Outcome("unbounded")
        found = OuterApproximation(
            without_cost(self.problem), self.learnt, self.driver, self.quiet, duals=False
        ).run(None)
        return Outcome("unbounded" if found.x is not None else found.status)

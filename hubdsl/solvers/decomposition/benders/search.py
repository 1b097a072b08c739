"""Multi-cut Benders decomposition in a trust region (Linderoth and Wright, 2003), with exact penalties.

Each round solves the weeks at the master's proposal, and each week returns a cut. The master's optimum within
the trust region is the next proposal; its optimum without that region is a proven bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.benders.completion import completed
from hubdsl.solvers.decomposition.benders.master import Proposal
from hubdsl.solvers.decomposition.benders.penalties import RISE
from hubdsl.solvers.decomposition.benders.trust_region import TrustRegion
from hubdsl.solvers.decomposition.benders.weeks import Trial, Weeks
from hubdsl.solvers.edit import satisfies
from hubdsl.solvers.outcome import Outcome
from hubdsl.solvers.problem import Problem

Watcher = Callable[[Floats | None, float], None]  # hears of each better solution, and of the bound

_TOLERANCE = 2e-8  # of a solution's rows; a fifth of what the caller checks
_PLAINLY_SLACK = 1e-2  # more is beyond that tolerance even in the longest row
_ROUNDING = 1e-9  # of the sum of the objective's terms
_FIRST_RADIUS, _FIRST_BUDGET_RADIUS = 0.1, 0.04  # as shares of the first value
_FIRST_SEAM_RADIUS = 0.5  # of a typical value
_SCREENED = 0.25  # the share of the weeks that are solved first, and may rule a proposal out
_MOST_SCREENINGS = 8
_NEAR = 3e-3  # a promised gain below this share of the cost makes the bound worth computing
_ROUNDS_A_BOUND = 2  # before that, it is computed only for the progress and for a stop
_LEAST_AMBITION = 0.2  # the share of the gap that a step should promise to close
_MARGIN = 0.3  # the share of a step's promise that is spent on room under the linking constraints
_STUBBORN = 0.3  # penalties rise once a step promises less than this share of what slack costs
_ROUNDS_A_COMPLETION = 4  # a third as often once there is a good solution, unless one could end the search
_MOST_WIDENINGS = 4
_TRUSTED = 0.1  # after a step of this success, slack may just be for want of a wider region
_FARTHEST = 1e7  # a scaled value beyond this suggests an unbounded program
_NOISE = 100  # roundings, within which the solvers' tolerances may stop all progress
_PATIENCE = 40  # rounds without a tenth of the gap closed


class DesignSearch:
    """One search, within the bounds of `box` on the linking columns."""

    def __init__(self, weeks: Weeks, box: Problem, gap: float, cutoff: float, watch: Watcher) -> None:
        self.weeks, self.master, self.penalties = weeks, weeks.master, weeks.penalties
        self.box, self.gap, self.cutoff, self.watch = box, gap, cutoff, watch
        problem, linking = weeks.partition.problem, weeks.partition.linking
        lower, upper = problem.col_lower.copy(), problem.col_upper.copy()
        lower[linking], upper[linking] = box.col_lower, box.col_upper
        self.problem = attrs.evolve(problem, col_lower=lower, col_upper=upper)
        self.limits = self.master.limits(box)
        self.x: Floats | None = None
        self.objective, self.bound = math.inf, -math.inf
        self._proof: Proposal | None = None
        self._surprise = np.zeros(len(weeks.weeks))  # how far each week has lately exceeded its cuts
        self._rounding = 0.0
        self._completed: Trial | None = None
        self._honest_promise = math.inf  # just after a rise, the cuts still price slack at the old penalty

    def offer(self, x: Floats | None) -> None:
        if x is None:
            return
        objective = float(self.problem.cost @ x) + self.problem.offset
        if objective < self.objective and satisfies(self.problem, x, _TOLERANCE):
            self.x, self.objective = x, objective
            self.watch(x, self.bound)

    def run(self, guess: Floats, any_solution: Callable[[Floats], Outcome] | None = None) -> Outcome:
        """From these values of the linking columns. It is `feasible` or `stopped` also where it gives up."""
        first = self.master.nearest(guess, self.box)
        if first.x is None:
            return first
        centre = self._first_trial(first.x)
        if centre is None:
            return self._outcome()
        self.centre, self.region = centre, self._first_region(centre)
        rounds, milestone, has_doubted = 0, (0, math.inf), False
        while (proposal := self._propose(rounds)) and not self._is_over():
            if any_solution and self.penalties.are_doubtful and self.x is None and not has_doubted:
                has_doubted = True
                found = any_solution(self.centre.values[: self.box.columns])
                if found.status == "infeasible":
                    return found
                self.offer(found.x)
            if not self._step(proposal):
                break
            rounds += 1
            self.master.age()
            distance = self._merit(self.centre) - self.bound
            if not distance > 0.9 * milestone[1] and distance > self._rounding:
                milestone = rounds, distance
            runaway = np.abs(self.centre.values[: self.box.columns]).max(initial=0) > _FARTHEST
            patience = _PATIENCE if distance > _NOISE * self._rounding else 3
            if rounds > milestone[0] + patience or self.penalties.are_hopeless or runaway:
                break
        self.weeks.latest = self.centre.values[: self.box.columns]
        return self._outcome()

    def _first_trial(self, values: Floats) -> Trial | None:
        """Each linking constraint is shared evenly among its weeks."""
        own, constraints = self.master.own, self.master.budget_constraints
        rows = own.rows - len(self.penalties.of_constraints) + constraints
        limits = np.where(np.isfinite(own.row_upper), own.row_upper, own.row_lower) - own.activity(values)
        values = np.append(values, limits[rows] / np.bincount(constraints)[constraints])
        found = self.weeks.evaluate(values, np.arange(len(self._surprise)))
        if found is None:
            return None
        trial = self.weeks.joined(values, found)
        self._surprise = np.array([found[k].slack[:2].sum() for k in range(len(found))])
        self._take(trial)
        return trial

    def _first_region(self, centre: Trial) -> TrustRegion:
        sizes, budgets = np.split(np.abs(centre.values), [self.box.columns])
        constraints = self.master.budget_constraints
        usual = (np.bincount(constraints, budgets) / np.maximum(np.bincount(constraints), 1))[constraints]
        linking = np.where(self.box.col_step < 0, _FIRST_RADIUS * np.maximum(sizes, 0.5), _FIRST_SEAM_RADIUS)
        shares = _FIRST_BUDGET_RADIUS * np.maximum(np.maximum(budgets, usual), 1.0)
        return TrustRegion(np.append(linking, shares), self.weeks.partition.states)

    def _merit(self, trial: Trial) -> float:
        return trial.cost + float(self.penalties.values @ trial.slack)

    def _take(self, trial: Trial) -> None:
        terms = float(np.abs(self.problem.cost) @ np.abs(trial.x))
        self._rounding = _ROUNDING * (terms + 1) / 2
        if trial.slack.max() < _PLAINLY_SLACK:
            self.offer(trial.x)

    @property
    def _allowed(self) -> float:
        size = min(abs(self.objective), abs(self.bound))
        return max(0.999 * self.gap * size if math.isfinite(size) else 0.0, self._rounding)

    def _is_over(self) -> bool:
        return self.objective - self.bound <= self._allowed or self.bound >= self.cutoff

    def _within_region(self, margins: Floats | float = 0.0) -> Proposal | None:
        if self.x is not None and self.objective < self._merit(self.centre):
            self.centre = self.weeks.trial_of(self.x)
        self.master.set_penalties(self.penalties.of_constraints)
        return self.master.minimise(*self.region.around(self.centre.values, *self.limits), margins)

    def _propose(self, rounds: int) -> Proposal | None:
        """The next point to try, once the solution, the bound and the penalties are brought up to date."""
        is_due = rounds % (_ROUNDS_A_COMPLETION * (1 if self.x is None or rounds < 8 else 3)) == 0
        # A few steps cannot make up for a cap that is missed widely.
        if is_due and (self.x is None or not self.master.excess(self.centre.values).any()):
            self._complete()
        if (proposal := self._within_region()) is None:
            return None
        is_near = self._promise(proposal) < max(self.gap, _NEAR) * abs(proposal.objective) + self._rounding
        if is_near or rounds % _ROUNDS_A_BOUND == 0 or self.cutoff < math.inf:
            self._prove()
        merit = self._merit(self.centre)
        if merit - self.bound <= self._allowed:
            self._complete()
        if self._is_over():
            return proposal
        fine = _STUBBORN * (merit - self.centre.cost)
        wanted = max(_LEAST_AMBITION * (merit - self.bound), self._allowed / 3) if is_near else 0.0
        if self.region.success > _TRUSTED and merit - self.bound > fine:
            wanted = max(wanted, fine)
        if (proposal := self._widened(proposal, wanted)) is None:
            return None
        is_stuck = (
            merit - self.bound < fine
            or self.region.success <= _TRUSTED
            or self._promise(proposal) < fine / 10
        )
        if self.centre.slack.any() and self._promise(proposal) < fine + self._rounding and is_stuck:
            self._honest_promise = RISE * max(self._promise(proposal), 0.0)
            self.penalties.rise(self.centre.slack)
            proposal = self._within_region()
        return self._with_room(proposal)

    def _widened(self, proposal: Proposal, wanted: float) -> Proposal | None:
        """In a region that is wide enough to promise so much, if a few widenings do."""
        for _ in range(_MOST_WIDENINGS):
            if self._promise(proposal) >= wanted or not self.region.widen(self._way_to(proposal)):
                break
            if (wider := self._within_region()) is None:
                return None
            proposal = wider
        return proposal

    def _way_to(self, proposal: Proposal) -> Floats:
        return proposal.values - self.centre.values

    def _promise(self, proposal: Proposal) -> float:
        return self._merit(self.centre) - proposal.objective

    def _with_room(self, proposal: Proposal | None) -> Proposal | None:
        """The cuts are too hopeful, so a proposal that just meets a cap would miss it until the very end."""
        if proposal is None:
            return None
        prices = np.abs(self.master.multipliers(proposal))
        is_binding = prices > 0
        if not is_binding.any():
            return proposal
        worth = _MARGIN * max(self._merit(self.centre) - proposal.objective, 0.0) / is_binding.sum()
        roomy = self._within_region(worth * is_binding / np.where(is_binding, prices, 1.0))
        return roomy if roomy and roomy.objective < self._merit(self.centre) else proposal

    def _prove(self) -> None:
        lowest = self.master.minimise(*self.limits)
        if lowest and lowest.objective >= self.bound:
            self.bound, self._proof = lowest.objective, lowest
            self.watch(None, self.bound)

    def _complete(self) -> None:
        centre = self.centre
        if centre is not self._completed and centre.cost < self.objective and not self._is_over():
            self._completed = centre
            self._offer_completed(centre.x)
            # A few steps cannot empty a store that a week has left full.
            if self.x is None and self.penalties.at_seams(centre.slack).any():
                self._offer_completed(self.weeks.with_tight_seams(centre))

    def _offer_completed(self, x: Floats) -> None:
        self.offer(completed(self.weeks.partition, self.problem, x, _TOLERANCE, self.weeks.threads))

    def _step(self, proposal: Proposal) -> bool:
        """Try the proposal, or what the weeks that most often object leave of it. False if a solve fails."""
        merit, order = self._merit(self.centre), np.argsort(-self._surprise, kind="stable")
        first, rest = np.split(order, [math.ceil(_SCREENED * len(order))])
        for screenings_left in reversed(range(_MOST_SCREENINGS)):
            if (found := self.weeks.evaluate(proposal.values, first)) is None:
                return False
            errors = sum(found[k].value - proposal.costs[k] for k in found)
            if errors <= max(merit - proposal.objective, self._rounding) or not screenings_left:
                break
            if (revised := self._with_room(self._within_region())) is None:
                return False
            proposal = revised
        if found is None or (others := self.weeks.evaluate(proposal.values, rest)) is None:
            return False
        found |= others
        errors = np.maximum([found[k].value - proposal.costs[k] for k in range(len(order))], 0.0)
        self._surprise = self._surprise / max(2 * self._surprise.sum(), 1e-12) + errors / max(
            errors.sum(), 1e-12
        )
        trial, step = self.weeks.joined(proposal.values, found), self._way_to(proposal)
        self._take(trial)
        gain = merit - self._merit(trial)
        promise, self._honest_promise = min(merit - proposal.objective, self._honest_promise), math.inf
        self.region.learn(step, gain / max(promise, self._rounding))
        if gain > 0:
            self.centre = trial
            self.region.follow(trial.values)
        return True

    def _outcome(self) -> Outcome:
        if self.x is None:
            return Outcome("stopped", bound=self.bound)
        distance, bound = self.objective - self.bound, min(self.bound, self.objective)
        if distance > max(self._allowed, _NOISE * self._rounding) or self._proof is None:
            return Outcome("feasible", self.x, self.objective, bound)
        is_exact = distance <= _NOISE * self._rounding
        duals = self.master.duals(self._proof)
        return Outcome(
            "optimal",
            self.x,
            self.objective,
            self.objective if distance <= self._rounding else bound,
            duals,
            approximate_duals=not is_exact,
        )

"""The weeks of a program and their master, as they last from one search to the next."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.solvers.decomposition.basis import Basis
from hubdsl.solvers.decomposition.benders.cuts import Cut, cuts_from_bounds, restated
from hubdsl.solvers.decomposition.benders.master import Master
from hubdsl.solvers.decomposition.benders.partition import Partition, Week
from hubdsl.solvers.decomposition.benders.penalties import Penalties
from hubdsl.solvers.decomposition.benders.pools import LocalWeeks, RemoteWeeks, WeekRequest
from hubdsl.solvers.decomposition.benders.subproblem import FIRST_BUDGET, Evaluation
from hubdsl.solvers.decomposition.threads import SolverThreads

NO_SLACK = 1e-9  # scaled; less is the solver's rounding


@attrs.frozen(eq=False)
class Lessons:
    """What one solve leaves for the next of a similar program."""

    linking: Ints
    values: Floats  # of the linking columns, at the best point
    weeks: list[Week]
    cuts: list[Cut]
    bases: list[Basis | None]
    penalty_factors: Floats


@attrs.frozen(eq=False)
class Trial:
    """A schedule of the whole horizon, which may need slack."""

    x: Floats
    values: Floats  # of the master variables, with the budgets that x really takes
    cost: float
    slack: Floats  # by penalty


class Weeks:
    """The weeks of a program with their master: all that lasts from one search to the next."""

    def __init__(self, partition: Partition, threads: SolverThreads, lessons: Lessons | None = None) -> None:
        self.partition, self.threads, self.weeks = partition, threads, partition.weeks()
        self.master = Master(partition, self.weeks, threads)
        self.master.add(cuts_from_bounds(self.weeks))
        if lessons and not (
            np.array_equal(lessons.linking, partition.linking) and len(lessons.weeks) == len(self.weeks)
        ):
            lessons = None
        self.latest: Floats | None = lessons.values if lessons else None
        self.penalties = Penalties(partition, len(self.weeks), lessons.penalty_factors if lessons else None)
        hosts = threads.control.hosts and threads.control.hosts()
        self._pool = (
            RemoteWeeks(self.weeks, threads, hosts)
            if hosts
            else LocalWeeks(self.weeks, threads, lessons.bases if lessons else [])
        )
        if lessons:
            self._take_cuts(lessons)

    def _take_cuts(self, lessons: Lessons) -> None:
        by_week: list[list[Cut]] = [[] for _ in self.weeks]
        for cut in lessons.cuts:
            by_week[cut.week].append(cut)
        for old, new, cuts in zip(lessons.weeks, self.weeks, by_week, strict=True):
            if old.fingerprint(lessons.linking) == new.fingerprint(lessons.linking):
                self.master.add(restated(cuts, old, new))

    def close(self) -> None:
        self._pool.close()

    def lessons(self) -> Lessons | None:
        if self.latest is None:
            return None
        bases = self._pool.bases()
        return Lessons(
            self.partition.linking, self.latest, self.weeks, self.master.cuts, bases, self.penalties.factors
        )

    def evaluate(self, values: Floats, numbers: Ints) -> dict[int, Evaluation] | None:
        """Solve these weeks and give their cuts to the master. None if one of them has no optimum."""
        requests = self._requests(values, numbers, self.penalties.values)
        answers = self._pool.evaluate(requests)
        found = {request.week: answer for request, answer in zip(requests, answers, strict=True) if answer}
        self.master.add([Cut.touching(r.week, r.values, found[r.week]) for r in requests if r.week in found])
        return found if len(found) == len(requests) else None

    def with_tight_seams(self, trial: Trial) -> Floats:
        """The trial's schedule, with each week that missed its levels at a seam made to meet them."""
        missed = np.flatnonzero(self.penalties.at_seams(trial.slack))
        requests, x = self._requests(trial.values, missed, self.penalties.with_dear_seams()), trial.x.copy()
        for request, answer in zip(requests, self._pool.evaluate(requests), strict=True):
            if answer:
                x[self.weeks[request.week].cols] = answer.x
        return x

    def _requests(self, values: Floats, numbers: Ints, prices: Floats) -> list[WeekRequest]:
        return [
            WeekRequest(k, values[week.variables], prices[self.penalties.kinds(k, week.constraints)])
            for k in sorted(numbers.tolist())
            for week in [self.weeks[k]]
        ]

    def trial_of(self, solution: Floats) -> Trial:
        problem = self.partition.problem
        budgets = [week.program.activity(solution[week.cols])[week.kept :] for week in self.weeks]
        values = np.concatenate([solution[self.partition.linking], *budgets])
        cost = float(problem.cost @ solution) + problem.offset
        return Trial(solution, values, cost, np.zeros_like(self.penalties.factors))

    def joined(self, values: Floats, found: dict[int, Evaluation]) -> Trial:
        problem, linking = self.partition.problem, self.partition.linking
        x, answers = np.empty(problem.columns), [found[k] for k in range(len(self.weeks))]
        x[linking] = values[: len(linking)]
        for week, answer in zip(self.weeks, answers, strict=True):
            x[week.cols] = answer.x
        values = np.concatenate([x[linking], *(answer.budgets for answer in answers)])
        # One week may overspend what another leaves.
        slack = np.concatenate(
            [*(answer.slack[:FIRST_BUDGET] for answer in answers), self.master.excess(values)]
        )
        return Trial(
            x, values, float(problem.cost @ x) + problem.offset, np.where(slack > NO_SLACK, slack, 0.0)
        )

"""A long LP without free linking columns, solved whole from the joined basis of its windows."""

from __future__ import annotations

import attrs

from hubdsl.solvers.backends import highs
from hubdsl.solvers.decomposition.basis import DEVEX, joined_basis
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.solvers.decomposition.timeline import Timeline
from hubdsl.solvers.edit import relaxed
from hubdsl.solvers.outcome import Outcome


def solve_from_windows(timeline: Timeline, threads: SolverThreads, window: int | None) -> Outcome:
    problem = relaxed(timeline.problem)
    basis = joined_basis(timeline, problem, threads, window)
    if basis.infeasible:
        return Outcome("infeasible")
    solver = highs.load(problem)
    highs.set_options(solver, DEVEX)
    # No more than a cold start would take, to which the caller then falls back.
    solver.setOptionValue("simplex_iteration_limit", 1000 + 2 * problem.rows)
    solver.setBasis(basis.for_highs())
    found = highs.run(solver, attrs.evolve(threads.control, progress=None), integer=False)
    return Outcome("stopped") if found.status == "unbounded" else found

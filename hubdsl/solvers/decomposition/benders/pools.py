"""Where the weeks stay loaded: in this process, or on the workers of a cluster."""

from __future__ import annotations

import contextlib
import logging
import uuid
from collections.abc import Sequence
from concurrent import futures

import attrs
import highspy

from hubdsl.arrays import Floats
from hubdsl.solvers.decomposition.basis import Basis
from hubdsl.solvers.decomposition.benders.partition import Week
from hubdsl.solvers.decomposition.benders.subproblem import Evaluation, Runner, WeekSolver
from hubdsl.solvers.decomposition.threads import SolverThreads
from hubdsl.text import printable

_CHAIN = 13  # weeks in a row that are loaded in turn, each from the basis of the one before
_POLL_SECONDS = 0.05


@attrs.frozen(eq=False)
class WeekRequest:
    week: int
    values: Floats
    penalties: Floats


class LocalWeeks:
    """A week's answer depends on its own history alone, and so not on the number of threads."""

    def __init__(self, weeks: Sequence[Week], threads: SolverThreads, bases: Sequence[Basis | None]) -> None:
        self._weeks, self._threads, self._bases = weeks, threads, bases
        self._solvers: dict[int, WeekSolver] = {}

    def evaluate(self, requests: Sequence[WeekRequest]) -> list[Evaluation | None]:
        def work(chain: Sequence[WeekRequest]) -> list[Evaluation | None]:
            if self._threads.stopped:
                return [None] * len(chain)
            weeks = {request.week: self._weeks[request.week] for request in chain}
            return _in_turn(self._solvers, weeks, chain, self._threads.resume, self._bases)

        size = 1 if self._solvers else _CHAIN
        chains = [requests[first : first + size] for first in range(0, len(requests), size)]
        return [found for chain in self._threads.map(work, chains) for found in chain]

    def bases(self) -> list[Basis | None]:
        return [self._solvers[k].basis() if k in self._solvers else None for k in range(len(self._weeks))]

    def close(self) -> None:
        self._solvers.clear()


def _in_turn(
    solvers: dict[int, WeekSolver],
    weeks: dict[int, Week],
    requests: Sequence[WeekRequest],
    run: Runner,
    bases: Sequence[Basis | None] = (),
) -> list[Evaluation | None]:
    found, before = [], None
    for request in requests:
        if request.week not in solvers:
            solver = solvers[request.week] = WeekSolver(weeks[request.week])
            known = bases[request.week] if request.week < len(bases) else None
            solver.start_from(known or (before.basis() if before else None))
        before = solvers[request.week]
        found.append(before.evaluate(request.values, request.penalties, run))
    return found


class RemoteWeeks:
    """Each host keeps a run of weeks. A week is sent when a host turns out not to have it: at first, and
    after its worker was lost and another took the task. If the cluster fails, the solve goes on here."""

    def __init__(
        self, weeks: Sequence[Week], threads: SolverThreads, hosts: Sequence[futures.Executor]
    ) -> None:
        self._weeks, self._threads, self._hosts = weeks, threads, hosts
        self._solve_id = uuid.uuid4().hex
        self._instead: LocalWeeks | None = None

    def evaluate(self, requests: Sequence[WeekRequest]) -> list[Evaluation | None]:
        if self._instead is None:
            try:
                return self._on_hosts(requests)
            except Exception as failure:
                reason = f"{type(failure).__name__}: {failure}".partition("\n")[0][:300].rstrip(": ")
                logging.getLogger("hubdsl").warning(
                    "warning: the cluster failed (%s); solving here", printable(reason)
                )
                self._instead = LocalWeeks(self._weeks, self._threads, [])
        return self._instead.evaluate(requests)

    def _on_hosts(self, requests: Sequence[WeekRequest]) -> list[Evaluation | None]:
        shares: dict[int, list[WeekRequest]] = {}
        for request in requests:
            shares.setdefault(request.week * len(self._hosts) // len(self._weeks), []).append(request)
        running = {self._submit(host, share, {}): host for host, share in shares.items()}
        found: dict[int, Evaluation | None] = {}
        while running and not self._threads.stopped:
            for future in futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                host, answers = running.pop(future), future.result()
                if answers is None:
                    weeks = {request.week: self._weeks[request.week] for request in shares[host]}
                    running[self._submit(host, shares[host], weeks)] = host
                else:
                    found.update(zip((request.week for request in shares[host]), answers, strict=True))
        for future in running:
            future.cancel()
        return [found.get(request.week) for request in requests]

    def _submit(
        self, host: int, requests: Sequence[WeekRequest], weeks: dict[int, Week]
    ) -> futures.Future[list[Evaluation | None] | None]:
        return self._hosts[host].submit(evaluate_on_worker, self._solve_id, requests, weeks)

    def bases(self) -> list[Basis | None]:
        return []

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the cluster may be gone, and its weeks with it
            futures.wait([host.submit(unload, self._solve_id) for host in self._hosts], timeout=2)


_LOADED: dict[str, dict[int, WeekSolver]] = {}  # on a worker, by solve
_MOST_LOADED = 4  # solves; the weeks of one that never said goodbye give way to newer ones


def evaluate_on_worker(
    solve_id: str, requests: Sequence[WeekRequest], weeks: dict[int, Week]
) -> list[Evaluation | None] | None:
    """None if a week is neither loaded here nor among `weeks`."""
    solvers = _LOADED.setdefault(solve_id, {})
    for old in [key for key in list(_LOADED) if key != solve_id][: -_MOST_LOADED + 1]:
        unload(old)
    if any(request.week not in solvers and request.week not in weeks for request in requests):
        return None
    return _in_turn(solvers, weeks, requests, highspy.Highs.run)


def unload(solve_id: str) -> None:
    _LOADED.pop(solve_id, None)

"""No clock decides here: a search is cut short, as if out of time, unless its share is large enough."""

import attrs
import numpy as np
import pytest

import hubdsl
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solvers.outer_approximation import OuterApproximation
from hubdsl.solving.executors.workers import Workers
from tests.studies.hubs import hub_of

RATES = [[1, 9], [4, 8], [5, 3], [9, 1]]
LIMIT = 1e6


def cut_short(monkeypatch, is_cut, leaves):
    """The seconds that each search was given."""
    run, shares = OuterApproximation.run, []

    def timed(search, start):
        shares.append(search.control.seconds_left())
        found = run(search, start)
        return leaves(found) if is_cut(shares[-1]) else found

    monkeypatch.setattr(OuterApproximation, "run", timed)
    return shares


def unproven(found):
    return found if found.x is None else attrs.evolve(found, status="feasible", bound=-np.inf)


@pytest.mark.parametrize("leaves", [unproven, lambda found: Outcome("stopped")])
def test_a_front_shares_its_time_and_returns_to_points_cut_short(monkeypatch, leaves):
    shares = cut_short(monkeypatch, lambda seconds: seconds < LIMIT / 5, leaves)
    front = hubdsl.pareto(hub_of(RATES, whole=True), 9, time_limit=LIMIT, workers=1, solver="highs")
    assert shares[0] < LIMIT / 9
    assert front.front == RATES
    assert (front.complete, set(front.statuses)) == (True, {"optimal"})


def test_a_front_that_is_never_proven_has_all_its_points(monkeypatch):
    cut_short(monkeypatch, lambda seconds: True, unproven)
    front = hubdsl.pareto(hub_of(RATES, whole=True), 9, time_limit=LIMIT, workers=1, solver="highs")
    assert front.front == RATES
    assert (front.complete, set(front.statuses)) == (False, {"feasible"})


def test_a_sweep_shares_its_time_and_returns_to_points_cut_short(monkeypatch):
    shares = cut_short(monkeypatch, lambda seconds: seconds < LIMIT / 2, unproven)
    hub = hub_of(RATES, "minimize f0", whole=True)
    table = hubdsl.sweep(hub, {"need": [1, 2, 3, 9]}, time_limit=LIMIT, workers=1, solver="highs")
    assert shares[0] <= LIMIT / 4
    assert (table.statuses, table.complete) == (["optimal"] * 3 + ["infeasible"], True)
    assert [result.objective for result in table.results[:3]] == [1, 5, 10]


def test_a_sweep_stays_with_a_point_until_it_has_a_schedule(monkeypatch):
    shares = cut_short(monkeypatch, lambda seconds: seconds < LIMIT / 3, lambda found: Outcome("stopped"))
    hub = hub_of(RATES, "minimize f0", whole=True)
    table = hubdsl.sweep(hub, {"need": [1, 2, 3, 4]}, time_limit=LIMIT, workers=1, solver="highs")
    assert shares[:2] == pytest.approx([LIMIT / 4, LIMIT / 2], rel=0.01)
    assert table.statuses == ["optimal"] * 4


def test_linear_programs_are_not_cut_short(monkeypatch):
    shares = cut_short(monkeypatch, lambda seconds: False, None)
    hubdsl.pareto(hub_of(RATES), 3, time_limit=LIMIT, workers=1, solver="highs")
    hubdsl.sweep(hub_of(RATES), {"need": [1, 2, 3]}, time_limit=LIMIT, workers=1, solver="highs")
    assert min(shares) > 0.9 * LIMIT


def test_without_a_limit_nothing_is_shared():
    assert Workers(Control(), 2).share(50) == np.inf

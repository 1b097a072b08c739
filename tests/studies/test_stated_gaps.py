"""The gap of a part is never shown as the gap of the answer."""

import attrs
import pytest

import hubdsl
from hubdsl.cli.progress import describe
from hubdsl.output.documents import result_document
from hubdsl.solvers.outcome import Progress
from hubdsl.solvers.outer_approximation import OuterApproximation
from tests.solving.test_merging import PLANT
from tests.studies.hubs import TWO_TIERS
from tests.support import model


@pytest.fixture
def heard(monkeypatch):
    """A list for `progress`. Every search reports its end, however quick it is."""
    run = OuterApproximation.run

    def reporting(search, start):
        found = run(search, start)
        search.control.report(Progress("solving", found.objective, found.bound))
        return found

    monkeypatch.setattr(OuterApproximation, "run", reporting)
    return []


def test_merging_states_no_gap_anywhere(heard, solver):
    hub = hubdsl.loads(model(PLANT + "param sun = [0.25, 0.75]", price=9, need=2))
    result = hubdsl.solve(hub, solver=solver, merge=1, progress=heard.append)
    assert {progress.bound for progress in heard} == {None}
    assert {round(progress.objective) for progress in heard if progress.objective} == {13}  # merged: 4
    assert not any("gap" in text for text in [str(result), *map(describe, heard)])
    assert result_document(result)["gap"] is None


def test_rolling_states_no_gap_while_it_seeks_a_cause(heard):
    body = "storage s: power { capacity = 5 kWh; initial = 0 kWh }\nconstraint weak: grid.flow <= 2 kW"
    with pytest.raises(hubdsl.InfeasibleError, match="rolling"):
        hubdsl.solve(hubdsl.loads(model(body, need=[1, 3])), roll=1, keep=1, progress=heard.append)
    assert {progress.bound for progress in heard} == {None}


def test_one_scenario_states_no_gap(heard):
    lows = "".join(f"scenario s{number} {{}}\n" for number in range(31))
    with pytest.raises(hubdsl.InfeasibleError, match="high"):
        hub = hubdsl.loads(TWO_TIERS + lows + "scenario high { need = 9 kW }")
        hubdsl.solve(hub, workers=1, progress=heard.append)
    assert {progress.bound for progress in heard} == {None}


def test_the_first_goals_gap_is_named_as_that():
    result = attrs.evolve(hubdsl.solve(hubdsl.loads(TWO_TIERS)), status="feasible")
    assert "gap 0% for cost alone" in str(result)


def test_the_gap_of_the_optimum_is_not_that_of_the_ranges(heard):
    hubdsl.ranges(hubdsl.loads(model(PLANT + "param sun = 1", price=9)), workers=1, progress=heard.append)
    assert {progress.stage for progress in heard if progress.bound is not None} == {"finding the optimum"}

from datetime import timedelta

import pytest

import hubdsl
from hubdsl.solving.settings import hours_in
from tests.studies.hubs import hub_of

RATES = [[1, 9], [1, 8], [5, 3]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [({"time_limit": "60"}, "not '60'"), ({"points": "3"}, "not '3'"), ({"progress": True}, "a function")],
)
def test_an_argument_of_the_wrong_type_is_told_as_such(arguments, words):
    with pytest.raises(hubdsl.UsageError, match=words):
        hubdsl.pareto(hub_of(RATES), **arguments)


def test_a_slice_is_shown_as_a_range():
    with pytest.raises(hubdsl.UsageError) as caught:
        hubdsl.sweep(hub_of(RATES), {"need": "30:50:10 kW"})
    assert "`30..50 kW step 10`" in caught.value.diagnostics[0].hint


@pytest.mark.parametrize("duration", [36, "1.5 d", timedelta(days=1, hours=12)])
def test_durations(duration):
    assert hours_in(duration, "roll") == 36


def test_progress_says_whose_figures_it_has():
    reports = []
    hubdsl.solve(hub_of(RATES, "minimize f0\nmaximize f1"), progress=reports.append)
    assert {report.goal: report.objective for report in reports} == pytest.approx({0: 1, 1: -9})

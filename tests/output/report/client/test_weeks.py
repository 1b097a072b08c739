"""Which weeks a client is shown."""

import pytest

import hubdsl
from hubdsl.data.calendar.horizon import dated_horizon
from hubdsl.output.report.client.seasons import excerpts
from tests.output.report.test_report import charts_of, result_of, traces
from tests.support import model

JANUARY, JULY = "13 Jan 2025 to 19 Jan 2025", "14 Jul 2025 to 20 Jul 2025"


@pytest.mark.parametrize(
    ("zone", "latitude", "end", "expected"),
    [
        ("Europe/Berlin", None, "2026-01-01", {"A winter week": JANUARY, "A summer week": JULY}),
        ("Australia/Sydney", None, "2026-01-01", {"A winter week": JULY, "A summer week": JANUARY}),
        ("UTC", -34.0, "2026-01-01", {"A winter week": JULY, "A summer week": JANUARY}),
        ("Asia/Singapore", None, "2026-01-01", {"A week in Jan": JANUARY, "A week in Jul": JULY}),
        ("Europe/Berlin", None, "2025-03-01", {"A winter week": JANUARY}),
        ("Europe/Berlin", None, "2025-01-04", {"The whole horizon": "1 Jan 2025 to 3 Jan 2025"}),
    ],
)
def test_the_seasons_follow_the_hemisphere(zone, latitude, end, expected):
    horizon = dated_horizon("2025-01-01", end, 1.0, zone, hubdsl.Limits(), None)
    assert {week.title: week.dates for week in excerpts(horizon, latitude)} == expected


def test_a_week_runs_from_monday_by_the_local_clock_and_shares_its_scale():
    text = model("", time='from 2025-01-01 to 2025-08-01 step 6 h zone "America/Phoenix"')
    charts = charts_of(result_of(text.replace("load = need", "load = (10 * month + weekday) * 1 kW")))
    winter, summer = charts["winter week power"], charts["summer week power"]
    assert list(traces(winter)["grid"]["y"][:-1:4]) == [11, 12, 13, 14, 15, 16, 17]
    assert list(traces(summer)["grid"]["y"][:-1:4]) == [71, 72, 73, 74, 75, 76, 77]
    assert winter.views[""]["layout"]["yaxis"]["range"] == summer.views[""]["layout"]["yaxis"]["range"]

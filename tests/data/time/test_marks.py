"""Stamps that mark the ends of intervals."""

import pytest

from tests.data.reading import BERLIN, dated, hinted, lines, read, refusal, said, undated, values

HOUR = dated("2025-01-15 08:00", "2025-01-15 09:00", 0.5, BERLIN)
ROWS = [f"2025-01-15 {clock};{n}" for n, clock in enumerate(["08:00", "08:30", "09:00", "09:30"])]
APART = [row.replace(" ", ";") for row in ROWS]
DAY = [(f"2025-01-{15 + n // 96} {n // 4 % 24:02}:{n % 4 * 15:02}", n) for n in range(1, 97)]


@pytest.mark.parametrize(
    "content",
    [
        lines("End of Period;price", *ROWS),
        lines("time;price;basis", *(f"{row};End of Period" for row in ROWS)),
        lines("Intervallende;price", *ROWS),
        lines("Date;Period ending;price", *APART),
        lines("Time stamps;End of Period\ntime;price", *ROWS),
        lines("# Der Zeitstempel bezeichnet das Ende der Viertelstunde\nZeit;price", *ROWS),
        lines("time;price\nEnd of Period;kW", *ROWS),
        lines("Interval;Spot\nEnd;price", *ROWS),
        lines("time;price", *ROWS, "", "Values refer to the end of each interval"),
        lines("Identifiant PRM;Unite\n1;W\nHorodate;price", *ROWS),
    ],
)
def test_ends_by_the_files_words_or_publisher(tmp_path, content):
    aligned = read(tmp_path, content, HOUR)
    assert aligned.values.tolist() == [1, 2]
    assert values(tmp_path, content, HOUR, **hinted(said(aligned), "stamps")) == [0, 1]


@pytest.mark.parametrize(
    "title",
    [
        "End of period;31.01.2025",
        "Site;End of period\nMill;2025-01-31",
        "End use;Heating",
        "Start, not end of period",
    ],
)
def test_words_about_something_else(tmp_path, title):
    assert values(tmp_path, lines(f"{title}\ntime;price", *ROWS), HOUR) == [0, 1]


@pytest.mark.parametrize("horizon", [HOUR, undated(4, 0.25)], ids=["inside", "undated"])
def test_rows_from_a_quarter_past_to_midnight_are_warned_of(tmp_path, horizon):
    content = lines("time,price", *DAY)
    remarks = said(read(tmp_path, content, horizon))
    assert "warning: the rows" in remarks and "from 00:15 to 00:00" in remarks
    assert values(tmp_path, content, HOUR, **hinted(remarks, "stamps")) == [33.5, 35.5]
    assert "warning" not in said(read(tmp_path, content, horizon, stamps="start"))
    assert "`stamps = end`" in refusal(tmp_path, content, dated("2025-01-15", "2025-01-16"))


def test_a_local_day_written_in_utc_is_warned_of(tmp_path):
    content = lines("time,price", *((f"{stamp.replace(' ', 'T')}+01:00", n) for stamp, n in DAY))
    assert "`stamps = end`" in said(read(tmp_path, content, HOUR))
    in_utc = lines("timestamp,price", *((1736895600 + 900 * n, 1) for n in range(1, 97)))
    assert "`stamps = end`" in said(read(tmp_path, in_utc, HOUR))
    utc_day = lines("time,price", *((f"2025-01-15T{hour:02}:00Z", 1) for hour in range(24)))
    assert "warning" not in said(read(tmp_path, utc_day, HOUR))


def test_a_german_load_profile_has_ends_only_if_its_rows_agree(tmp_path):
    assert values(tmp_path, lines("Lastgang 1-1:1.29.0\nZeit,price", *DAY), HOUR) == [33.5, 35.5]
    from_midnight = lines("Lastgang\nZeit,price", ("2025-01-15 00:00", 0), *DAY[:-1])
    assert values(tmp_path, from_midnight, HOUR) == [32.5, 34.5]
    assert "often mark ends" in said(read(tmp_path, lines("Lastgang\nZeit;price", *ROWS), HOUR))


def test_a_midnight_under_the_old_date_closes_that_day(tmp_path):
    rows = [
        ("15.01.2025", "23:00", 1),
        ("15.01.2025", "23:30", 2),
        ("15.01.2025", "00:00", 3),
        ("16.01.2025", "00:30", 4),
    ]
    night = dated("2025-01-15 23:00", "2025-01-16 00:30", 0.5)
    assert values(tmp_path, lines("Datum,Zeit,price", *rows), night, stamps="end") == [2, 3, 4]


def test_a_last_stamp_of_a_minute_to_midnight_closes_the_day(tmp_path):
    rows = [(f"2025-01-15 {clock}", n) for n, clock in enumerate(["23:00", "23:30", "23:59"])]
    last_hour = dated("2025-01-15 23:00", "2025-01-16", 0.5)
    assert values(tmp_path, lines("end,price", *rows), last_hour) == [1, 2]

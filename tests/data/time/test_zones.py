"""Zones that a file states in words, tables without a year, and hints about summer time."""

import datetime as dt
import zoneinfo

import pytest

from tests.data.reading import BERLIN, dated, hinted, lines, read, refusal, said, stamped, values

NOON_UTC = dated("2025-06-13 12:00", "2025-06-13 13:00", zone="UTC")
HOURS = [(f"2025-06-13 {hour:02}:00", hour) for hour in range(24)]
DENVER = "America/Denver"


@pytest.mark.parametrize(
    ("header", "hour"),
    [
        ("datetime_beginning_ept,price", 8),
        ("Time (PPT),price", 5),
        ("Time (CT),price", 7),
        ("Time (Central),price", 7),
        ("Time (US/Eastern),price", 8),
        ("Time (UTC\N{MINUS SIGN}5),price", 7),
        ("Time (AWST),price", 20),
        ("Timezone,-03:00\ntime,price", 9),
        ("Time (GMT/BST),price", 13),
        ("Zeit (MEZ),price", 13),
        ("Zeit (MEZ/MESZ),price", 14),
        ("time,price\nUTC+2,EUR/MWh", 14),
        ("Alle Zeitangaben in MEZ\nZeit,price", 13),
        ("Messwerte (MEZ)\nZeit,price", 13),
        ("# Time reference: UTC + 3\ntime,price", 15),
        ("All times are in Pacific Standard Time\ntime,price", 4),
        ("Time zone: Eastern Prevailing Time\ntime,price", 8),
        ("Time zone,Asia/Tokyo\ntime,price", 21),
    ],
)
def test_zones_in_words(tmp_path, header, hour):
    assert values(tmp_path, lines(header, *HOURS), NOON_UTC) == [hour]


@pytest.mark.parametrize(
    ("title", "hour"),
    [
        ("# Time reference: Universal time (UT)", 12),
        ("Times are in local standard time", 13),
        ("Salt Lake City UT", 14),
        ("Report generated 2025-07-01 09:30 UTC", 14),
        ("Time zone: local, not UTC", 14),
        ("UTC offset: 2", 14),
    ],
)
def test_only_statements_about_the_stamps_count(tmp_path, title, hour):
    two = dated("2025-06-13 14:00", "2025-06-13 15:00", zone=BERLIN)
    assert values(tmp_path, lines(f"{title}\ntime,price", *HOURS), two) == [hour]


@pytest.mark.parametrize("header", ["Datetime (Z)", "Heure (TU)", "utctime", "TIMESTAMPUTC", "GMTInterval"])
def test_other_words_for_utc(tmp_path, header):
    two = dated("2025-06-13 14:00", "2025-06-13 15:00", zone=BERLIN)
    assert values(tmp_path, lines(f"{header},price", *HOURS), two) == [12]


def test_a_zone_that_is_not_settled_is_warned_of(tmp_path):
    def remarks(local, **settings):
        noon = dated("2025-06-13 12:00", "2025-06-13 13:00", zone=local)
        return said(read(tmp_path, lines("Time (IST),price", *HOURS), noon, **settings))

    assert "`IST` does not settle their zone" in remarks(BERLIN)
    assert remarks("Asia/Kolkata") == remarks(BERLIN, zone="Europe/Dublin") == ""


def test_the_rows_settle_whether_mez_has_summer_time(tmp_path):
    late = dated("2025-03-30 04:00", "2025-03-30 05:00", zone=BERLIN)
    for hours, expected in ([0, 1, 2, 3, 4, 5], 3), ([0, 1, 3, 4, 5], 4):
        aligned = read(
            tmp_path, lines("Zeit (MEZ),price", *((f"2025-03-30 0{h}:00", h) for h in hours)), late
        )
        assert (aligned.values.tolist(), "warning" in said(aligned)) == ([expected], False)
    assert "may or may not have summer time" in said(
        read(tmp_path, lines("Zeit (MEZ),price", *HOURS), NOON_UTC)
    )


def test_a_column_of_zones_gives_each_row_its_offset(tmp_path):
    rows = [("01:00", "EST", 3), ("00:00", "EDT", 1), ("01:00", "EDT", 2), ("02:00", "EST", 4)]
    content = lines("time,Time Zone,price", *((f"2025-11-02 {clock}", *rest) for clock, *rest in rows))
    assert values(tmp_path, content, dated("2025-11-02 04:00", "2025-11-02 08:00", zone="UTC")) == [
        1,
        2,
        3,
        4,
    ]


def test_dwds_ten_minutes_are_in_mez_before_2000(tmp_path):
    def at_noon(year, minutes):
        rows = [f"1;{year}0613{hour}{minute};3;{hour}.0;eor" for hour in (12, 13) for minute in minutes]
        horizon = dated(f"{year}-06-13 12:00", f"{year}-06-13 13:00", zone="UTC")
        return values(tmp_path, lines("STATIONS_ID;MESS_DATUM;QN;TT_10;eor", *rows), horizon, "TT_10")

    tens = [f"{minute}0" for minute in range(6)]
    assert [at_noon(1999, tens), at_noon(2000, tens), at_noon(1999, [""])] == [[13], [12], [12]]


def hours_of(year, zone):
    """From March to November, each with its hour of the day in standard time."""
    first = dt.datetime(year, 3, 1, 7, tzinfo=dt.UTC)
    local = [(first + dt.timedelta(hours=n)).astimezone(zoneinfo.ZoneInfo(zone)) for n in range(24 * 260)]
    return lines("Month,Day,Hour,price", *((t.month, t.day, t.hour, n % 24) for n, t in enumerate(local)))


@pytest.mark.parametrize(
    ("zone", "remark"), [("Etc/GMT+7", "standard time, UTC-07:00"), (DENVER, "show the clock changes")]
)
def test_a_table_without_a_year_has_no_hole_in_any_year(tmp_path, zone, remark):
    aligned = read(tmp_path, hours_of(2019, zone), dated("2023-03-02", "2023-11-10", zone=DENVER))
    assert aligned.values.tolist() == list(range(24)) * 253
    assert remark in said(aligned) and "warning" not in said(aligned)


def test_a_table_without_a_year_can_follow_the_clock(tmp_path):
    content = hours_of(2019, "Etc/GMT+7")
    spring, autumn = (dated(f"2023-{day}", f"2023-{day} 04:00", zone=DENVER) for day in ("03-12", "11-05"))
    by_clock = hinted(said(read(tmp_path, content, spring)), "zone")
    assert values(tmp_path, content, spring, **by_clock) == [0, 1, 3]
    assert values(tmp_path, content, autumn, **by_clock) == [0, 1, 1, 2, 3]


def test_days_without_a_year_follow_the_calendar(tmp_path):
    content = lines("month,day,price", (3, 11, 24), (3, 12, 46), (3, 13, 72))
    days = dated("2023-03-11", "2023-03-14", zone=DENVER)
    assert values(tmp_path, content, days, energy="true") == [1] * 24 + [2] * 23 + [3] * 24


def test_energyplus_has_no_year_and_marks_ends(tmp_path):
    content = lines(
        "Date/Time,Zone:price [W](Hourly)", " 01/02  23:00:00,1", " 01/02  24:00:00,2", " 01/03  01:00:00,3"
    )
    assert values(tmp_path, content, dated("2031-01-02 22:00", "2031-01-03 01:00"), "column_2") == [1, 2, 3]


@pytest.mark.parametrize(
    ("day", "expected"), [("2025-03-09", [0, 1, 2, 3]), ("2025-11-02", [23, 0, 1, 2, 3, 4])]
)
def test_the_hint_about_summer_time_names_the_horizons_standard_time(tmp_path, day, expected):
    eve = dt.date.fromisoformat(day) - dt.timedelta(days=1)
    content = lines("time,price", (f"{eve} 23:00", 23), *((f"{day} 0{hour}:00", hour) for hour in range(8)))
    horizon = dated(day, f"{day} 05:00", zone=DENVER)
    assert (
        values(tmp_path, content, horizon, **hinted(refusal(tmp_path, content, horizon), "zone")) == expected
    )


def test_a_file_that_keeps_summer_time_is_not_told_to_drop_it(tmp_path):
    spring = [(f"2025-03-30 0{hour}:00", 1) for hour in range(5)]
    autumn = [(f"2025-10-26 0{hour}:00", 1) for hour in (1, 2, 2, 3)]
    message = refusal(
        tmp_path, lines("time,price", *spring, *autumn), dated("2025-03-30", "2025-03-30 05:00", zone=BERLIN)
    )
    assert "keeps summer time" in message and "zone =" not in message


def test_the_skipped_hour_in_place_of_the_next_or_as_zeros(tmp_path):
    horizon = dated("2025-03-09 01:00", "2025-03-09 05:00", zone=DENVER)
    halves = [(f"0{hour}:{minute}", hour) for hour in (1, 2, 4) for minute in ("00", "30")]
    assert values(tmp_path, stamped(*halves, day="2025-03-09"), horizon) == [1, 2, 4]
    padded = stamped(("01:00", 1), ("02:00", 0), ("03:00", 3), ("04:00", 4), day="2025-03-09")
    assert values(tmp_path, padded, horizon) == [1, 3, 4]
    assert values(tmp_path, padded, horizon, **hinted(said(read(tmp_path, padded, horizon)), "zone")) == [
        1,
        0,
        3,
    ]
    assert "does not exist" in refusal(tmp_path, padded.replace(",1\n", ",0\n"), horizon)


def test_the_zone_proposed_for_a_horizon_has_the_files_offsets(tmp_path):
    content = stamped(("01:00:00-06:00", 1), ("03:00:00-05:00", 2), day="2025-03-09")
    assert 'zone "America/Chicago"' in refusal(
        tmp_path, content, dated("2025-03-09 01:00", "2025-03-09 02:00")
    )


@pytest.mark.parametrize(
    ("title", "hint"),
    [
        ("Prices 01.06.2025 - 30.06.2025 (UTC)", 'zone = "UTC"'),
        ("Prices (Europe/London)", 'zone = "Europe/London"'),
        ("UTC offset: 1", 'zone = "UTC+01:00"'),
        ("# Offset to UTC: -5.5 h", 'zone = "UTC-05:30"'),
        ("Time zone: IST", 'zone = "..."'),
        ("UTC offset: 2", None),
        ("Prices (CET/CEST)", None),
        ("Time zone: local", None),
        ("Time zone: Berlin", None),
        ("Exported 2025-07-01 (UTC)", None),
    ],
)
def test_a_title_that_mentions_another_zone_is_warned_of(tmp_path, title, hint):
    content, two = (
        lines(f"{title}\ntime,price", *HOURS),
        dated("2025-06-13 14:00", "2025-06-13 15:00", zone=BERLIN),
    )
    remarks = said(read(tmp_path, content, two))
    assert hint in remarks if hint else not remarks
    assert not said(read(tmp_path, content, two, zone=BERLIN))

"""Ways of writing the time, and clock changes."""

import datetime as dt
import zoneinfo

import pytest

from tests.data.reading import BERLIN, dated, read, refusal, said, stamped, undated, values

NIGHT = dated("2025-06-13 23:00", "2025-06-14 02:00", zone=BERLIN)
STARTS = [
    dt.datetime(2025, 6, 13, 23, tzinfo=zoneinfo.ZoneInfo(BERLIN)) + dt.timedelta(hours=n) for n in range(3)
]
SPRING = dated("2025-03-30 01:00", "2025-03-30 05:00", zone=BERLIN)
AUTUMN = dated("2025-10-26 01:00", "2025-10-26 04:00", zone=BERLIN)

SPELLINGS = [
    ("time", "{s:%Y-%m-%dT%H:%M:%S}"),
    ("time", "{s:%Y/%m/%d %H:%M:%S}.000"),
    ("time", "{s:%Y-%m-%dT%H:%M}+02:00"),
    ("time", "{s:%Y-%m-%d %H:%M:%S}+0200"),
    ("time", "{s:%Y-%m-%d %H:%M:%S}+02"),
    ("time", "{s:%Y-%m-%dT%H:%M}+02:00[Europe/Berlin]"),
    ("time", "{s:%Y-%m-%d %H:%M} CEST"),
    ("time", "{s:%a %b %d %Y %H:%M:%S} GMT+0200"),
    ("time", "{u:%Y-%m-%dT%H:%M:%S}Z"),
    ("time", "{u:%Y%m%dT%H%M%S}Z"),
    ("time", "{u:%Y-%m-%d %H:%M} UTC"),
    ("time", "{w:%Y-%m-%dT%H:%M}-04:00"),
    ("time", "{w:%Y-%m-%d %H:%M}-04:00"),
    ("time (UTC)", "{u:%Y-%m-%d %H:%M}"),
    ("time;utc_timestamp", "{s:%Y-%m-%d %H:%M};{u:%Y-%m-%d %H:%M}"),
    ("time (Europe/London)", "{l:%Y-%m-%d %H:%M}"),
    ("time;timezone", "{u:%Y-%m-%d %H:%M};UTC"),
    ("date;time", "{s:%Y-%m-%d;%H%M}"),
    ("date;time", "{s:%Y-%m-%d};{s.hour}"),
    ("timestamp", "{unix}"),
    ("timestamp", "{unix}000"),
    ("Date", "{serial:.8f}"),
    ("date;time", "{day};{s:%H:%M}"),
    ("date", "{s:%Y%m%d%H}"),
    ("date", "{s:%Y%m%d%H%M}"),
    ("time", "{s:%d.%m.%Y %H:%M}"),
    ("time", "{s:%d.%m.%y %H.%M} Uhr"),
    ("time", "{s.day}.{s.month}.{s.year} {s.hour}:00"),
    ("time", "{s:%d/%m/%Y %H:%M}"),
    ("time", "{s:%d-%m-%Y %H:%M}"),
    ("time", "{s.month}/{s.day}/{s:%y %I:%M %p}"),
    ("time", "{s:%d-%b-%Y %H:%M}"),
    ("time", "{s:%A, %B %d, %Y %I %p}"),
    ("time", "{s.day}. Juni 2025, {s:%H:%M}"),
    ("date;time", "{s:%d.%m.%Y;%H:%M}"),
    ("time;date", "{s:%H:%M:%S;%Y-%m-%d}"),
    ("date;time", "{s:%b %d, %Y;%I:%M %p}"),
    ("date;time", "{s:%d.%m.%Y 00:00:00;%H:%M}"),
    ("date;time", "{s:%d.%m.%Y;%H.%M}"),
    ("date;hour", "{s:%Y%m%d};{s.hour}"),
    ("year;month;day;hour", "{s.year};{s.month};{s.day};{s.hour}"),
    ("YEAR;MO;DY;HR;MI", "{s:%Y;%m;%d;%H;%M}"),
    ("Jahr;Monat;Tag;Zeit", "{s:%Y;%m;%d;%H:%M}"),
    ("Month;Day;Hour", "{l:%m;%d;%H}"),  # without a year, in standard time
    ("time", "{l:%d.%m. %H:%M}"),
    ("time", "{l:%b %d, %I:%M %p}"),
    ("date;time", "{l:%m/%d;%H:%M}"),
    ("date;hour", "{l:%d.%m.;%H}"),
    ("date;time", "{s:%d.%m.%Y;%H:%M} - {e:%H:%M}"),
    ("date;hours", "{s:%d-%m-%Y;%H} - {e:%H}"),
    ("time", "{s:%Y-%m-%d %H:%M}-{e:%H:%M}"),
    ("time", "{s:%Y-%m-%d %H:%M} – {s:%H}:59"),
    ("time", "{s:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M}"),
    ("time", "{s:%Y-%m-%dT%H:%M%z}/{e:%Y-%m-%dT%H:%M%z}"),
    ("Datum von;Datum bis", "{s:%d.%m.%Y %H:%M};{e:%d.%m.%Y %H:%M}"),
    ("end;start", "{e:%Y-%m-%d %H:%M};{s:%Y-%m-%d %H:%M}"),
    ("TYPE;DATE;START TIME;END TIME", "Electric usage;{s:%Y-%m-%d;%H:%M;%H}:59"),
    ("Datum;von;bis", "{s:%d.%m.%Y;%H:%M};{e:%H:%M}"),
    ("Interval End", "{e:%Y-%m-%d %H:%M}"),
    ("exported;time", "2025-07-01 09:30;{s:%Y-%m-%d %H:%M}"),
]


@pytest.mark.parametrize(("header", "spelling"), SPELLINGS)
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_spelling(tmp_path, header, spelling, order):
    lines = [f"{header};price"]
    for n in order:
        start = STARTS[n]
        fields = {
            "s": start,
            "e": start + dt.timedelta(hours=1),
            "u": start.astimezone(dt.UTC),
            "w": start.astimezone(zoneinfo.ZoneInfo("America/New_York")),
            "l": start.astimezone(zoneinfo.ZoneInfo("Europe/London")),
            "day": (start.date() - dt.date(1899, 12, 30)).days,
            "unix": int(start.timestamp()),
            "serial": (start.replace(tzinfo=None) - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1),
        }
        lines.append(f"{spelling.format(**fields)};{n + 1}")
    assert values(tmp_path, "\n".join(lines), NIGHT) == [1, 2, 3]


def test_noon_and_midnight_on_a_twelve_hour_clock(tmp_path):
    content = stamped(("12:00 PM", 2), ("12:00 AM", 1))
    assert values(tmp_path, content, dated("2025-06-13", "2025-06-14", 12)) == [1, 2]


def test_midnight_without_its_time_and_dates_given_once(tmp_path):
    assert values(tmp_path, "time,price\n6/13/2025 23:00,1\n6/14/2025,2\n6/14/2025 1:00,3", NIGHT) == [
        1,
        2,
        3,
    ]
    assert values(tmp_path, "date,time,price\n6/13/2025,23:00,1\n6/14/2025,0:00,2\n,1:00,3", NIGHT) == [
        1,
        2,
        3,
    ]


def test_24_00(tmp_path):
    content = stamped(("23:00", 1), ("24:00", 2))
    as_start = read(tmp_path, content, dated("2025-06-13 23:00", "2025-06-14 01:00"))
    assert as_start.values.tolist() == [1, 2]
    assert "`stamps = end`" in said(as_start)
    assert values(tmp_path, content, dated("2025-06-13 22:00", "2025-06-14"), stamps="end") == [1, 2]
    assert values(tmp_path, stamped(("23:00 - 24:00", 7)), dated("2025-06-13 23:00", "2025-06-14")) == [7]


def test_hours_numbered_from_one(tmp_path):
    content = "date,hour,price\n" + "".join(f"2025-06-13,{hour},{hour}\n" for hour in range(1, 25))
    aligned = read(tmp_path, content, dated("2025-06-13", "2025-06-14"))
    assert aligned.values.tolist() == list(range(1, 25))
    assert "hour 1 is read as 00:00 to 01:00" in said(aligned)


def test_day_or_month_first(tmp_path):
    content = "time,price\n01/02/2025 00:00,1\n01/02/2025 01:00,2\n"
    february, january = dated("2025-02-01", "2025-02-01 02:00"), dated("2025-01-02", "2025-01-02 02:00")
    assert "`dates = day_first` or `dates = month_first`" in refusal(tmp_path, content, february)
    assert values(tmp_path, content, february, dates="day_first") == [1, 2]
    assert values(tmp_path, content, january, dates="month_first") == [1, 2]
    assert values(tmp_path, content.replace("time", "time (MM/DD/YYYY)"), january) == [1, 2]
    assert values(tmp_path, content, undated(2)) == [1, 2]
    short = "time,price\n25-02-01 00:00,1\n25-02-01 01:00,2\n"
    assert "year_first" in refusal(tmp_path, short, february)
    assert values(tmp_path, short, february, dates="year_first") == [1, 2]


@pytest.mark.parametrize(
    "stamp",
    [
        "2025-02-29 00:00",
        "2025-13-01 00:00",
        "2025-06-13 24:30",
        "2025-06-13 13:00 PM",
        "2025-06-13 01:00 IST",
        "x",
        "",
    ],
)
def test_a_stamp_that_is_no_time(tmp_path, stamp):
    content = f"time,price\n2025-06-13 23:00,1\n{stamp},9\n2025-06-14 00:00,2\n2025-06-14 01:00,3\n"
    assert "d.csv:3:1" in refusal(tmp_path, content, NIGHT)


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        ([("01:00", 1), ("03:00", 2), ("04:00", 3)], {}),
        ([("01:00", 1), ("02:00", ""), ("03:00", 2), ("04:00", 3)], {}),
        ([("01:00", 1), ("02:00", "-"), ("03:00", 2), ("04:00", 3)], {}),
        ([("01:00 - 03:00", 1), ("03:00 - 04:00", 2), ("04:00 - 05:00", 3)], {}),
        ([("01:00 - 02:00", 1), ("02:00 - 03:00", ""), ("03:00 - 04:00", 2), ("04:00 - 05:00", 3)], {}),
        ([("03:00", 1), ("04:00", 2), ("05:00", 3)], {"stamps": "end"}),
        ([("02:00", 1), ("04:00", 2), ("05:00", 3)], {"stamps": "end"}),
        ([("01:00", 0), ("02:00", ""), ("03:00", 1), ("04:00", 2), ("05:00", 3)], {"stamps": "end"}),
        ([("01:00", 0), ("02:00", 1), ("03:00", ""), ("04:00", 2), ("05:00", 3)], {"stamps": "end"}),
        ([("00:00", 1), ("01:00", 2), ("02:00", 3)], {"zone": "UTC"}),
        ([("01:00", 1), ("02:00", 2), ("03:00", 3)], {"zone": "UTC+1"}),
    ],
)
def test_spring(tmp_path, rows, settings):
    assert values(tmp_path, stamped(*rows, day="2025-03-30"), SPRING, **settings) == [1, 2, 3]


@pytest.mark.parametrize(
    ("clocks", "settings"),
    [
        (["01:00", "02:00", "02:00", "03:00"], {}),
        (["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"], {}),
        (["01:00", "02:00 (CEST)", "02:00 (CET)", "03:00"], {}),
        (["01:00 - 02:00", "02:00 - 03:00", "02:00 - 03:00", "03:00 - 04:00"], {}),
        (["01:00 - 02:00", "02:00 - 02:00", "02:00 - 03:00", "03:00 - 04:00"], {}),
        (["01:00", "2A:00", "2B:00", "03:00"], {}),
        (["02:00", "02:00", "03:00", "04:00"], {"stamps": "end"}),
        (["02:00", "03:00", "03:00", "04:00"], {"stamps": "end"}),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_autumn(tmp_path, clocks, settings, direction):
    rows = list(zip(clocks, [1, 2, 3, 4], strict=True))[::direction]
    assert values(tmp_path, stamped(*rows, day="2025-10-26"), AUTUMN, **settings) == [1, 2, 3, 4]


@pytest.mark.parametrize("by_clock", [False, True])
def test_quarter_hours_of_the_repeated_hour(tmp_path, by_clock):
    rows = [(f"0{hour}:{m:02}", n + m) for n, hour in enumerate([1, 2, 2, 3]) for m in (0, 15, 30, 45)]
    content = stamped(*(sorted(rows) if by_clock else rows), day="2025-10-26")
    assert values(tmp_path, content, AUTUMN) == [22.5, 23.5, 24.5, 25.5]


def test_files_that_ignore_summer_time(tmp_path):
    spring = stamped(*((f"0{hour}:00", hour) for hour in range(8)), day="2025-03-30")
    assert "does not exist in Europe/Berlin" in refusal(tmp_path, spring, SPRING)
    later = read(tmp_path, spring, dated("2025-03-30 06:00", "2025-03-30 07:00", zone=BERLIN))
    assert "warning: 2025-03-30 02:00 does not exist" in said(later)
    autumn = spring.replace("03-30", "10-26")
    assert "2025-10-26 02:00+01:00 to 2025-10-26 03:00 are missing" in refusal(tmp_path, autumn, AUTUMN)


def test_local_time_on_a_horizon_without_a_zone(tmp_path):
    autumn = stamped(("01:00", 1), ("02:00", 2), ("02:00", 3), ("03:00", 4), day="2025-10-26")
    assert "give the horizon its zone" in refusal(
        tmp_path, autumn, dated("2025-10-26 01:00", "2025-10-26 04:00")
    )
    spring = stamped(("01:00", 1), ("03:00", 2), ("04:00", 3), day="2025-03-30")
    assert "give the horizon its zone" in refusal(
        tmp_path, spring, dated("2025-03-30 01:00", "2025-03-30 04:00")
    )


def test_offsets_need_a_zone_on_the_horizon_unless_they_are_utc(tmp_path):
    hour = dated("2025-06-13", "2025-06-13 01:00")
    assert "the horizon has none" in refusal(tmp_path, stamped(("00:00+02:00", 1)), hour)
    assert "which is UTC" in said(read(tmp_path, stamped(("00:00Z", 1)), hour))


def test_the_time_option_chooses_the_column(tmp_path):
    content = "planned,done,price\n2025-06-13 00:00,2025-06-13 01:00,1\n2025-06-13 01:00,2025-06-13 00:00,2\n"
    hours = dated("2025-06-13", "2025-06-13 02:00")
    assert "matched by `planned`" in said(read(tmp_path, content, hours))
    assert values(tmp_path, content, hours, time="done") == [2, 1]
    assert "did you mean `done`" in refusal(tmp_path, content, hours, time="donne")
    assert values(tmp_path, "d,n,price\n2025-06-13,1,2\n2025-06-13,0,1\n", hours, time=["d", "n"]) == [1, 2]

"""Hours and periods that are numbered within their days."""

import pandas as pd
import pytest

from hubdsl.data.reading import table_from_object
from hubdsl.data.time.align import column_values
from tests.data.reading import BERLIN, SPAN, dated, hinted, lines, options, read, refusal, said, values

DAYS = {"2025-03-30": ("2025-03-31", 23), "2025-06-13": ("2025-06-14", 24), "2025-10-26": ("2025-10-27", 25)}
FALL = dated("2025-11-02 05:00", "2025-11-02 09:00", zone="UTC")  # from midnight in Chicago


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize(
    ("name", "per_hour"), [("hour", 1), ("period", 1), ("period", 2), ("interval", 4), ("Hora", 4)]
)
def test_periods_run_on_through_a_clock_change(tmp_path, day, name, per_hour):
    following, hours = DAYS[day]
    numbers = list(range(1, hours * per_hour + 1))
    content = lines(f"date,{name},price", *((day, n, n) for n in reversed(numbers)))
    assert values(tmp_path, content, dated(day, following, 1 / per_hour, BERLIN)) == numbers


def test_settlement_periods_are_british_half_hours(tmp_path):
    content = lines("Settlement Date,Settlement Period,price", *(("01/06/2025", n, n) for n in (3, 4, 5, 6)))
    assert values(tmp_path, content, dated("2025-06-01", "2025-06-01 02:00", zone="UTC")) == [3.5, 5.5]


def test_a_frames_dates_with_their_periods():
    frame = pd.DataFrame({"day": pd.Timestamp("2025-10-26"), "period": range(1, 51), "price": range(50)})
    found = table_from_object(frame, "d", options(), SPAN)
    horizon = dated("2025-10-26", "2025-10-27", 0.5, BERLIN)
    assert column_values(found, "price", horizon, SPAN).values.tolist() == list(range(50))


def test_numbers_that_cannot_be_placed(tmp_path):
    hour = dated("2025-06-13", "2025-06-13 01:00", zone=BERLIN)
    assert "how long a period is" in refusal(
        tmp_path, lines("date,period,price", *(("2025-06-13", n, 1) for n in (1, 2, 3))), hour
    )
    long_day = lines("date,hour,price", *(("2025-06-13", n, 1) for n in range(1, 26)))
    assert "has no hour or period 25" in refusal(
        tmp_path, long_day, dated("2025-06-13", "2025-06-14", zone=BERLIN)
    )


def test_a_period_beside_the_hour(tmp_path):
    day = dated("2025-06-13", "2025-06-14")
    tariffs = lines("date,hour,period,price", *(("2025-06-13", h, 1 + h // 12, h) for h in range(24)))
    halves = lines(
        "date,hour,period,price", *(("2025-06-13", n // 2, n + 1, n // 2 + n % 2 - 0.5) for n in range(48))
    )
    assert values(tmp_path, tariffs, day) == values(tmp_path, halves, day) == list(range(24))


def test_hours_that_follow_the_clock(tmp_path):
    hours = [1, 2, *range(4, 25)]
    content = lines("date,hour,price", *(("2025-03-30", hour, hour) for hour in hours))
    assert values(tmp_path, content, dated("2025-03-30", "2025-03-31", zone=BERLIN)) == hours
    afternoon = lines("date,hour ending,price", *(("2025-03-30", hour, hour) for hour in (13, 14, 15)))
    assert values(tmp_path, afternoon, dated("2025-03-30 12:00", "2025-03-30 15:00", zone=BERLIN)) == [
        13,
        14,
        15,
    ]


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("Hour Ending", [" 01:00", " 02:00", " 02:00 DST", " 03:00"]),
        ("Date,Hour Ending", [",01", ",02", ",02X", ",03"]),
        ("Date (HE)", [" 01", " 02", " 02*", " 03"]),
        ("Date,HE", [",1", ",2", ",2*", ",3"]),
        ("Date,HourEnding,DSTFlag", [",01:00,N", ",02:00,N", ",02:00,Y", ",03:00,N"]),
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3)])
def test_a_marked_hour_is_the_second(tmp_path, header, stamps, order):
    content = lines(f"{header},price", *(f"2025-11-02{stamps[n]},{n}" for n in order))
    assert values(tmp_path, content, FALL, zone="America/Chicago") == [0, 1, 2, 3]


def test_hour_25_in_the_place_of_the_repeated_one(tmp_path):
    content = lines(
        "OPR_DT,OPR_HR,price", *(("2025-11-02", hour, n) for n, hour in enumerate([1, 2, 25, *range(3, 25)]))
    )
    assert values(tmp_path, content, FALL, zone="America/Chicago") == [0, 1, 2, 3]


def test_ercots_quarters_of_each_hour(tmp_path):
    hours = [(1, "N"), (2, "N"), (2, "Y"), (3, "N")]
    rows = [
        ("11/02/2025", hour, k, 10 * n + k, flag)
        for n, (hour, flag) in enumerate(hours)
        for k in (1, 2, 3, 4)
    ]
    content = lines("DeliveryDate,DeliveryHour,DeliveryInterval,price,DSTFlag", *rows)
    assert values(tmp_path, content, FALL) == [2.5, 12.5, 22.5, 32.5]


def test_iso_new_englands_tagged_lines(tmp_path):
    head = '"C","Synthetic"\n"C","Report generated: 11/03/2025 10:00:00 EST"\n'
    head += '"H","Date","Hour Ending","price","Load"'
    rows = [f'"D","11/02/2025","{hour}",{n},9' for n, hour in enumerate(["01", "02", "02X", "03", "04"])]
    content = lines(head, '"H","Date","HE","Number","MWh"', *rows, '"T","5 lines"')
    assert values(tmp_path, content, FALL) == [1, 2, 3, 4]


def test_omie_from_hours_to_quarter_hours(tmp_path):
    first = lines("MARGINALPDBC;", *(f"2025;09;30;{n};0.5;{n}.0;" for n in range(1, 25)), "*")
    second = lines("MARGINALPDBC;", *(f"2025;10;01;{n};0.5;{n}.0;" for n in range(1, 97)), "*")
    night = dated("2025-09-30 22:00", "2025-10-01 01:00", zone="Europe/Lisbon")
    assert values(tmp_path, first + second, night, "spain") == [24, 2.5, 6.5]
    by_place = [f"column_{n}" for n in (1, 2, 3, 4)]
    assert values(tmp_path, first, dated("2025-09-30", "2025-09-30 02:00"), "column_6", time=by_place) == [
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("a,b,c,e", "2025,6,3,{}"),
        ("Vuosi,Kk,Pv,Klo", "2025,6,3,0{}:00"),
        ("d,m,y,t", "3,6,2025,{}"),
        ("YY,MM,DD,hh,mm", "25,06,03,0{},00"),
        ("when,a,b", "2025-06-03,{},0"),
    ],
)
def test_time_as_columns_under_any_names(tmp_path, header, stamp):
    content = lines(f"{header},price", *(f"{stamp.format(hour)},{hour}" for hour in (0, 2, 1)))
    assert values(
        tmp_path, content, dated("2025-06-03 01:00", "2025-06-03 03:00"), time=header.split(",")
    ) == [1, 2]


def test_a_day_and_month_that_could_be_swapped(tmp_path):
    content, hour = lines("a,b,c,e,price", "3,6,2025,0,7"), dated("2025-06-03", "2025-06-03 01:00")
    assert "`dates = day_first`" in refusal(tmp_path, content, hour, time=list("abce"))
    assert values(tmp_path, content, hour, time=list("abce"), dates="day_first") == [7]


@pytest.mark.parametrize("count", [24, 48])
def test_periods_under_an_unknown_name_are_not_taken_for_series(tmp_path, count):
    rows = [(f"2025-06-{day}", n + 1, n % 7) for day in (13, 14) for n in range(count)]
    content, day = lines("date,slot,price", *rows), dated("2025-06-13", "2025-06-14", 24 / count)
    message = refusal(tmp_path, content, day)
    assert "only =" not in message
    assert values(tmp_path, content, day, **hinted(message, "time")) == [n % 7 for n in range(count)]
    assert '`only = ["meter", "1"]`' in refusal(tmp_path, content.replace("slot", "meter"), day)


def test_hour_25_is_in_doubt_where_spring_skips_a_number(tmp_path):
    def autumn(spring):
        rows = [("2025-03-30", hour, 0) for hour in spring]
        rows += [("2025-10-26", hour, hour % 9) for hour in range(1, 26)]
        night = dated("2025-10-26", "2025-10-26 04:00", zone=BERLIN)
        aligned = read(tmp_path, lines("date,hour,price", *rows), night)
        return aligned.values.tolist(), "hour 25 is read as the day's last" in said(aligned)

    assert autumn(range(1, 24)) == ([1, 2, 3, 4, 5], False)
    assert autumn([1, 2, *range(4, 25)]) == ([1, 2, 3, 4, 5], True)
    assert autumn([]) == ([1, 2, 3, 4, 5], True)


@pytest.mark.parametrize("marks", [("2", "2A"), ("2A", "2B")])
def test_a_marked_hour_has_its_place_wherever_its_row_stands(tmp_path, marks):
    hours = [0, 1, *marks, *range(3, 24)]
    rows = [("2025-10-26", hour, place) for place, hour in enumerate(hours)]
    night = dated("2025-10-26", "2025-10-26 04:00", zone=BERLIN)
    assert values(tmp_path, lines("date,hour,price", rows.pop(3), *rows), night) == [0, 1, 2, 3, 4]

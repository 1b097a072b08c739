"""Meter readings, and loggers that write a row for each change."""

import datetime as dt
import random

import numpy as np
import pytest
from pytest import approx

from tests.data.reading import BERLIN, dated, hinted, lines, read, refusal, said, stamped, undated, values
from tests.support import seeds

TWO, FOUR = dated("2025-06-13", "2025-06-13 02:00"), dated("2025-06-13", "2025-06-13 04:00")
ON = {"cumulative": "true"}


def hourly(*cells):
    return stamped(*((f"{hour:02}:00", cell) for hour, cell in enumerate(cells)), header="time,price [kWh]")


@pytest.mark.parametrize("horizon", [FOUR, undated(4)], ids=["dated", "undated"])
def test_readings_are_warned_of_and_the_hint_reads_their_rise(tmp_path, horizon):
    content = hourly(900, 901, 903, 903, 907)
    remarks = said(read(tmp_path, content, horizon, energy="true"))
    assert "never falls" in remarks
    aligned = read(tmp_path, content, horizon, energy="true", **hinted(remarks, "cumulative"))
    assert (aligned.values.tolist(), aligned.unit, said(aligned)) == ([1, 2, 0, 4], "kWh/h", "")
    assert said(read(tmp_path, content, FOUR, cumulative="false")) == ""
    assert "a reading" in refusal(tmp_path, hourly(900, 901, 903, 903), horizon, **ON)


def test_what_only_happens_to_rise_is_not_warned_of(tmp_path):
    assert said(read(tmp_path, hourly(1, 2, 3, 4), FOUR, energy="true")) == ""
    assert said(read(tmp_path, hourly(*range(900, 920)).replace("kWh", "EUR/MWh"), FOUR)) == ""
    assert said(read(tmp_path, lines("price", *zip(range(200))), undated(200))) == ""


def test_uneven_stamps_newest_first(tmp_path):
    content = stamped(("02:30:00", 19), ("01:30:00", 13), ("00:20:30", 10), ("00:00:00", 10))
    rate = 3 / 69.5  # a minute, from 00:20:30 to 01:30
    assert values(tmp_path, content, TWO, **ON) == approx([39.5 * rate, 30 * rate + 3])


@pytest.mark.parametrize("seed", seeds(5))
def test_readings_and_changes_agree_with_interpolation(tmp_path, seed):
    rng = random.Random(seed)
    seconds = np.array(sorted({-1000, 14_500_000, *rng.sample(range(14_400_000), 30)})) / 1000
    stamps = [
        (dt.datetime(2025, 6, 13) + dt.timedelta(seconds=s)).isoformat(timespec="milliseconds")
        for s in seconds
    ]
    rates = np.array([rng.randrange(9) for _ in seconds])
    total = np.append(0, np.cumsum(rates[:-1] * np.diff(seconds) / 3600))
    expected = np.diff(np.interp(np.arange(5) * 3600, seconds, total))
    content = lines("time,price,meter", *zip(stamps, rates, total, strict=True))
    settings = {"cumulative": ["meter"], "gaps": "hold"}
    for column in ("price", "meter"):
        assert values(tmp_path, content, FOUR, column, **settings) == approx(expected, abs=1e-6)


@pytest.mark.parametrize("horizon", [FOUR, undated(4)], ids=["dated", "undated"])
def test_resets(tmp_path, horizon):
    aligned = read(tmp_path, hourly(900, 902, 1, 3, 4), horizon, **ON)
    assert aligned.values.tolist() == [2, 1, 2, 1]
    assert "warning: `price [kWh]` falls from 902 to 1, as when a meter is reset" in said(aligned)
    replaced = hourly(900, 902, 500, 504, 505)
    message = refusal(tmp_path, replaced, horizon, **ON)
    assert "reset" in message and "line 4" in message
    assert values(tmp_path, replaced, horizon, **ON, **hinted(message, "gaps")) == [2, 3, 4, 1]


def test_a_reset_outside_the_horizon_does_no_harm(tmp_path):
    aligned = read(tmp_path, hourly(900, 902, 905, 500, 501), TWO, **ON)
    assert (aligned.values.tolist(), said(aligned)) == ([2, 3], "")


@pytest.mark.parametrize("cell", ["", 0])
@pytest.mark.parametrize("method", ["interpolate", "hold", 0.0])
def test_a_missing_reading_or_a_dropout_keeps_the_total(tmp_path, cell, method):
    content = hourly(900, 901, cell, 905, 906)
    assert "has a gap" in refusal(tmp_path, content, FOUR, **ON)
    assert values(tmp_path, content, FOUR, **ON, gaps=method) == [1, 2, 2, 1]


def test_readings_with_other_options(tmp_path):
    autumn = stamped(("01:00", 1), ("02:00", 2), ("02:00", 4), ("03:00", 7), day="2025-10-26")
    night = dated("2025-10-26 01:00", "2025-10-26 03:00", zone=BERLIN)
    assert (
        values(tmp_path, autumn, night, **ON)
        == values(tmp_path, autumn, night, **ON, stamps="end")
        == [1, 2, 3]
    )
    later = dated("2031-06-13", "2031-06-13 02:00", zone=BERLIN)
    assert values(tmp_path, hourly(5, 6, 8), later, **ON, typical="true", zone="UTC+2") == [1, 2]
    two = lines(
        "time,meter,price",
        *((f"2025-06-13 0{h}:00", m, k * h) for h in range(3) for m, k in (("a", 1), ("b", 5))),
    )
    assert "told apart by `meter`" in refusal(tmp_path, two, TWO, **ON)
    assert values(tmp_path, two, TWO, **ON, only=["meter", "b"]) == [5, 5]
    wide = lines("day,00:00,12:00", "2025-06-13,0,12", "2025-06-14,36,40")
    assert values(tmp_path, wide, dated("2025-06-13", "2025-06-14", 12), **ON, across="price") == [1, 2]


def test_home_assistant_needs_no_option(tmp_path):
    states = [("00:00:00.000", 6), ("00:10:00.500", 12), ("00:10:30.500", 0), ("01:00:00.000", "unavailable")]
    states += [("01:30:00.000", 2), ("02:05:00.000", 1)]
    content = lines(
        "entity_id,state,last_changed", *(f"sensor.p,{state},2025-06-13T{at}Z" for at, state in states)
    )
    first = (6 * 600.5 + 12 * 30) / 3600
    assert values(tmp_path, content, dated("2025-06-13", "2025-06-13 01:00"), "state") == approx([first])
    assert "`unavailable`" in refusal(tmp_path, content, TWO, "state")
    assert values(tmp_path, content, TWO, "state", gaps="hold") == approx([first, 1])


@pytest.mark.parametrize("settings", [{}, ON])
def test_sensors_with_times_of_their_own_are_not_mixed(tmp_path, settings):
    rows = [
        (f"sensor.power_{k}", k * hour, f"2025-06-13T0{hour}:00:0{k - 1}Z")
        for k in (1, 2)
        for hour in range(4)
    ]
    content = lines("entity_id,state,last_changed", *rows)
    only = hinted(refusal(tmp_path, content, TWO, "state", **settings), "only")
    assert values(tmp_path, content, TWO, "state", **settings, **only) == ([1, 1] if settings else [0, 1])


def test_the_hint_takes_in_a_register_that_stands_still(tmp_path):
    content = lines(
        "time,day [kWh],night [kWh],price", *((f"2025-06-13 0{h}:00", 900 + h, 500, 7) for h in range(4))
    )
    settings = {"energy": ["day", "night"]}
    settings |= hinted(said(read(tmp_path, content, TWO, "day", **settings)), "cumulative")
    assert [values(tmp_path, content, TWO, name, **settings) for name in ("day", "night", "price")] == [
        [1, 1],
        [0, 0],
        [7, 7],
    ]


def test_changes_through_the_repeated_hour(tmp_path):
    content = stamped(
        ("01:59:59", 1),
        ("02:45:00", 5),
        ("02:15:00", 9),
        *((f"0{h}:00:07", 0) for h in range(3, 8)),
        day="2025-10-26",
    )
    night = dated("2025-10-26 00:00", "2025-10-26 02:00", zone="UTC")
    assert values(tmp_path, content, night, gaps="hold", zone=BERLIN) == [2, 8]


def test_a_logger_at_fixed_times_is_rounded_under_hold_too(tmp_path):
    assert values(tmp_path, stamped(("00:00:02", 1), ("00:59:58", 2)), TWO, gaps="hold") == [1, 2]


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", [0, 1, 2, 4]), ("2025-10-26", [0, 1, 2, 3, 3, 4])])
def test_a_reading_at_a_clock_change_may_be_on_the_old_clock(tmp_path, day, hours):
    content = stamped(*((f"0{hour}:00", 100 + n * n) for n, hour in enumerate(hours)), day=day)
    night = dated(day, f"{day} 04:00", zone=BERLIN)
    assert values(tmp_path, content, night, cumulative="true") == [1, 3, 5, 7, 9][: len(hours) - 1]


@pytest.mark.parametrize(
    ("header", "readings"),
    [
        ("price", [24_000 + 2 * n for n in range(12)]),
        ("price", [n * n for n in range(24)]),
        ("price [kWh]", [0, 1, 3, 7, 12, 15, 16, 17, 17, 17, 17, 17] * 2),
    ],
    ids=["steady", "from zero", "a day's yield"],
)
def test_less_plain_readings_are_warned_of(tmp_path, header, readings):
    content = stamped(*((f"{n:02}:00", each) for n, each in enumerate(readings)), header=f"time,{header}")
    assert "never falls" in said(read(tmp_path, content, dated("2025-06-13", "2025-06-13 02:00")))


@pytest.mark.parametrize("readings", [[0, 9001, 9002, 9004, 9005], [10, 11, 9002, 9004, 9005]])
def test_a_leap_is_warned_of_inside_the_horizon(tmp_path, readings):
    content = stamped(*((f"0{n}:00", each) for n, each in enumerate(readings)))
    whole, late = (dated(f"2025-06-13 0{hour}:00", "2025-06-13 04:00") for hour in (0, 2))
    assert "leaps from" in said(read(tmp_path, content, whole, cumulative="true"))
    assert said(read(tmp_path, content, late, cumulative="true")) == ""

"""The library's vehicle and the daily windows behind it, over clock changes and on uneven steps."""

import datetime as dt
import random
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from pytest import approx

import hubdsl
from hubdsl.checker.functions.daily_window import DailyWindow
from tests.support import errors_in, model, solved

SPRING = 'from 2025-03-29 12:00 to 2025-03-30 {} zone "Europe/Berlin"'
AUTUMN = 'from 2025-10-25 12:00 to 2025-10-26 {} zone "Europe/Berlin"'


def car(settings):
    return f'import "library"\nvehicle car: power {{ capacity = 60 kWh; {settings} }}'


@pytest.mark.parametrize(
    "time",
    [
        SPRING.format("12:00 step 1 h"),
        SPRING.format("12:00 step 24 h"),
        AUTUMN.format("12:00 step 15 min"),
        AUTUMN.format("12:00 step 5 h"),
        'from 2025-10-04 12:00 to 2025-10-05 12:00 step 30 min zone "Australia/Lord_Howe"',
        'from 2025-09-06 12:00 to 2025-09-07 12:00 step 1 h zone "America/Santiago"',
        "steps [20 min, 5 h, 100 min, 17 h]",
    ],
)
@pytest.mark.parametrize(("departure", "arrival"), [(22, 6), (2.5, 9), (20, 2.5), (2.25, 2.75)])
def test_one_trip_of_18_kwh_takes_20_from_the_grid(solver, time, departure, arrival):
    body = car(f"trip = 18 kWh; departure = {departure}; arrival = {arrival}")
    assert solved(solver, body, time=time).objective == approx(20)


@pytest.mark.parametrize(
    ("time", "kwh"),
    [
        (SPRING.format("04:00 step 1 h"), 63 * 5 / 7),
        (AUTUMN.format("04:00 step 1 h"), 63 * 7 / 9),
        ('from 2025-03-30 04:00 to 2025-03-30 20:00 step 2 h zone "Europe/Berlin"', 63 * 2 / 7),
        ('from 2025-10-24 12:00 to 2025-10-30 12:00 step 3 d zone "Europe/Berlin"', 63 * 6),
    ],
)
def test_a_horizon_counts_its_part_of_each_trip(solver, time, kwh):
    body = car("trip = 63 kWh; departure = 22; arrival = 6; departure_share = 0").replace("60 kWh", "99 kWh")
    assert solved(solver, body, time=time).objective == approx(kwh / 0.9)


def test_a_departure_in_the_hour_that_a_long_step_gains(solver):
    """The first step ends at 07:00, when the 30 kWh must have become 48."""
    time = 'from 2025-03-30 00:00 to 2025-03-30 19:00 step 6 h zone "Europe/Berlin"'
    result = solved(solver, car("initial = 30 kWh; trip = 9 kWh"), time=time)
    assert result.series["car.level"] == approx([48, 48 - 5.4, 39])


def test_it_leaves_once_in_the_repeated_hour(solver):
    time = 'from 2025-10-26 01:00 to 2025-10-26 05:00 step 1 h zone "Europe/Berlin"'
    result = solved(solver, car("initial = 48 kWh; trip = 9 kWh; departure = 2; arrival = 4"), time=time)
    assert result.series["car.level"] == approx([48, 45, 42, 39, 39])


def test_a_models_own_names_do_not_move_the_trip(solver):
    names = "param hour = 9; param minute = 0; param step_length = 2 h; param daily_share = 1\n"
    assert solved(solver, names + car("trip = 18 kWh"), time="24 steps of 1 h").objective == approx(20)


def test_hours_that_differ_by_scenario(solver):
    """Until noon it drives 5 of 10 hours, or 3 + 5 of 20."""
    body = "param back = 17\nscenario a { probability = 50% }\nscenario b { probability = 50%; back = 3 }\n"
    result = solved(solver, body + car("trip = 18 kWh; arrival = back"), time="4 steps of 3 h")
    assert [case.effects["cost"] for case in result.cases] == approx([10, 8])


def test_a_negative_trip_is_refused():
    assert errors_in(model(car("trip = -9 kWh"), time="24 steps of 1 h"))


@pytest.mark.parametrize("call", ["daily_share(25, 1)", "daily_share(1, 0)", "daily_length(1, 2 h)"])
def test_a_window_that_fits_no_day_is_refused(call):
    (error,) = errors_in(model(f"param x = {call}"))
    assert error.labels[0].span.text in call


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Europe/Berlin", "2025-03-29"),
        ("Europe/Berlin", "2025-10-25"),
        ("America/Havana", "2025-11-01"),
        ("America/Santiago", "2025-04-05"),
        ("America/Santiago", "2025-09-06"),
        ("Australia/Lord_Howe", "2025-04-05"),
        ("Antarctica/Troll", "2025-03-29"),
        ("Antarctica/Troll", "2025-10-25"),
    ],
)
def test_windows_agree_with_a_walk_along_the_clock(zone, day):
    """By quarter hours, with the standard library's zones."""
    first = dt.datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone))
    instants = int(first.timestamp()) + 900 * np.arange(-300, 600)
    readings = [dt.datetime.fromtimestamp(t, first.tzinfo).replace(tzinfo=dt.UTC) for t in instants.tolist()]
    clock = np.maximum.accumulate([reading.timestamp() / 3600 for reading in readings])
    text = f'from {day} to {first.date() + dt.timedelta(4)} step 15 min zone "{zone}"'
    fine, draw = hubdsl.loads(model("", time=text)).horizon, random.Random(day)
    for _ in range(25):
        start, hours = draw.choice([0, 0.5, 1, 2, 2.25, 3, 7, 23.5, 24]), draw.choice([2.25, 3, 8, 23, 24])
        firsts = np.array([0, *sorted(draw.sample(range(1, fine.steps), draw.choice([0, 3, 200])))])
        days, is_open = (clock - start) // 24, (clock - start) % 24 < hours
        driven = is_open / np.array([max(is_open[days == d].sum(), 1) for d in days])

        def by_step(quarters, firsts=firsts):
            return np.add.reduceat(quarters[300 : 300 + fine.steps] * 1.0, firsts)

        horizon = fine.merged(firsts)
        window = DailyWindow.over(horizon, np.float64(start), np.float64(hours))
        assert window.share()[0] * horizon.hours == approx(by_step(is_open) / 4)
        assert window.openings()[0] == approx(by_step(np.diff(days)))
        assert (window.share() * horizon.hours / window.hours())[0] == approx(by_step(driven))


@pytest.mark.parametrize(
    ("name", "time", "hours"),
    [
        ("before", "4 steps of 6 h", [-7, -1, 5, 11]),
        ("after", "4 steps of 6 h", [-1, 5, 11, 17]),
        ("away_before", "4 steps of 6 h", [10, 10, 5, 10]),
        ("away_after", "4 steps of 6 h", [10, 5, 10, 10]),
        ("away_before", SPRING.format("12:00 step 24 h"), [5]),
        ("away_after", SPRING.format("12:00 step 24 h"), [5]),
    ],
)
def test_the_hours_since_departure_can_be_read(solver, name, time, hours):
    body = car("trip = 18 kWh") + f"\ndemand probe: power {{ load = (car.{name} + 24) * 1 kW }}"
    assert solved(solver, body, time=time).series["probe.flow"] - 24 == approx(hours)

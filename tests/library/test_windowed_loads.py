"""Appliances and charging sessions."""

import datetime as dt
import random

import numpy as np
import pytest
from pytest import approx

import hubdsl
from tests.library.support import AUTUMN, SPRING, controlled, loaded, refusal, scenarios, solved
from tests.support import seeds

WEEK = "from 2025-01-06 to 2025-01-13 step 6 h"  # from a Monday
DAY = "24 steps of 1 h"


def washer(window, more="", profile="[2, 1] kW", duration="2 h"):
    earliest, deadline = window
    return f"""appliance washer: power {{
      profile = {profile}; duration = {duration}; earliest = {earliest}; deadline = {deadline}; {more} }}"""


def car(window, more="", energy="10 kWh", power="4 kW"):
    arrival, departure = window
    return f"""charging_session car: power {{
      energy = {energy}; power = {power}; arrival = {arrival}; departure = {departure}; {more} }}"""


def test_it_runs_once_where_it_is_cheapest_within_its_window(solver):
    result = solved(solver, washer(("1 h", "5 h")), price=[0, 5, 2, 3, 2, 0])
    assert result.series["washer.flow"] == approx([0, 0, 2, 1, 0, 0])
    assert result.objective == approx(2 * 2 + 3)


def test_a_profile_that_is_finer_than_the_steps(solver):
    """Half hours at 2, 4 and 6 kW."""
    body = washer(("0 h", "2 h"), profile="[2, 4, 6] kW", duration="90 min")
    assert solved(solver, body).series["washer.flow"] == approx([3, 3])


def test_paid_to_run_they_still_take_no_more(solver):
    body = washer((2, 20)) + "\n" + car((2, 20))
    assert solved(solver, body, price=-1, time="48 steps of 1 h").objective == approx(-2 * (3 + 10))


@pytest.mark.parametrize("seed", seeds(16))
def test_both_agree_with_a_search_by_quarter_hours(seed):
    """Two days of uneven steps. Windows that pass midnight are joined into a ring."""
    draw = random.Random(seed)
    edges = np.append(0, np.cumsum([n for _ in range(16) for n in draw.sample([2, 4, 6], 3)]))
    prices = [draw.randint(-2, 9) for _ in edges[1:]]
    by_quarter = np.repeat(prices, np.diff(edges))
    opens, length = draw.choice([5, 33, 70, 90]), draw.randint(18, 80)
    profile, quarters = [draw.randint(0, 5) for _ in range(draw.randint(1, 4))], draw.randint(1, 3)
    run, expected = np.repeat(profile, quarters), 0
    for first in (opens, opens + 96):
        inside = by_quarter.take(range(first, first + length), mode="wrap")
        starts = (start for start in range(length - len(run) + 1) if (first + start) % 192 in edges)
        expected += min(inside[start : start + len(run)] @ run for start in starts) / 4
        expected += np.sort(inside)[:10].sum()  # a quarter hour gives the car 1 kWh
    window = opens / 4, (opens + length) % 96 / 4
    body = (
        washer(window, "cyclic = true", f"{profile} kW", f"{len(run) / 4} h")
        + "\n"
        + car(window, "cyclic = true")
    )
    time = f"steps {(np.diff(edges) / 4).tolist()} h"
    assert solved(("cbc", "highs")[seed % 2], body, price=prices, time=time).objective == approx(expected)


@pytest.mark.parametrize(("time", "hours"), [(SPRING, 7), (AUTUMN, 9)])
def test_the_night_of_a_clock_change_has_its_true_hours(solver, time, hours):
    body = (
        washer((22, 6), profile="1 kW", duration=f"{hours} h")
        + "\n"
        + car((22, 6), energy=f"{4 * hours} kWh")
    )
    series = solved(solver, body, time=time.format("1 h")).series
    night = np.array([0] * 10 + [1] * hours + [0] * 6)
    assert series["washer.flow"] == approx(night) and series["car.flow"] == approx(4 * night)
    assert "does not fit" in refusal(washer((22, 6), duration=f"{hours}.1 h"), time=time.format("1 h"))
    assert "cannot deliver" in refusal(car((22, 6), energy=f"{4 * hours}.1 kWh"), time=time.format("1 h"))


def test_sessions_from_a_table_by_date_and_time(solver):
    """The van has half of the hour from 01:00, and then the two hours that are both called 02:00."""
    table = {
        "name": ["van", "bus"],
        "arrives": ["2025-10-26 01:30", "2025-10-26T02:00+01:00"],
        "leaves": ["2025-10-26 03:00", "2025-10-26 03:00"],
        "kwh": [10, 4],
    }
    body = 'data list = "list.csv"\n' + car(("list.arrives", "list.leaves"), energy="list.kwh * 1 kWh")
    time = 'from 2025-10-26 01:00 to 2025-10-26 04:00 step 1 h zone "Europe/Berlin"'
    series = solved(solver, body.replace("car:", "cars for list:"), data={"list": table}, time=time).series
    assert series["cars.van.flow"] == approx([2, 4, 4, 0]) and series["cars.bus.flow"] == approx([0, 0, 4, 0])


def test_days_and_energy_are_those_of_the_deadline(solver):
    body = washer((18, 6), "days = (weekday == 2 or weekday == 7)") + "\n"
    body += car(('"18:00"', '"6:00"'), "days = (weekday <= 5)", energy="weekday * 1 kWh")
    series = solved(solver, body, time=WEEK).series
    assert np.cumsum(series["washer.start"])[::4] == approx([0, 1, 1, 1, 1, 1, 2])
    assert series["car.delivered"][::4] == approx([1, 2, 3, 4, 5, 0, 0])


def test_a_window_that_the_horizon_cuts(solver):
    """The evening is cheap, but belongs to the next day's window unless the ends are joined."""
    frame = {"price": "where(hour >= 22, 1, 2)", "time": DAY}
    result = solved(solver, washer((22, 6)), **frame)
    assert (
        result.objective == approx(6)
        and "the horizon cuts the window of `washer`" in result.diagnostics[0].message
    )
    result = solved(solver, washer((22, 6), "cyclic = true"), **frame)
    assert result.objective == approx(3) and not result.diagnostics


def test_what_was_done_before_the_horizon(solver):
    body = washer((22, 1), "done = true") + "\n" + car((22, 1), "already = 7 kWh")
    assert solved(solver, body, time=DAY).objective == approx(
        3 + 6
    )  # the next session has one hour after the horizon


def test_a_run_that_the_horizons_start_leaves_no_room_for_is_not_dropped(solver):
    with pytest.raises(hubdsl.InfeasibleError, match="one run in each window"):
        solved(solver, washer((22, 1)), time=DAY)


@pytest.mark.parametrize("window", [("-9 h", "-1 h"), ("1 h", "9 h"), (8, 20)])
def test_a_window_that_closes_outside_the_horizon_gets_a_warning(window):
    result = solved("highs", washer(window) + "\n" + car(window), time="3 steps of 1 h")
    assert result.objective == 0
    assert sum("does not close within the horizon" in said.message for said in result.diagnostics) == 2


def test_windows_and_profiles_by_scenario(solver):
    body = "param by = 3; param kw = 1 kW" + scenarios("by = 3", "by = 4; kw = 2 kW")
    body += washer((0, "by"), profile="[2, 1] * kw") + "\n" + car((0, "by"))
    result = solved(solver, body, price=[4, 3, 2, 1])
    assert [case.effects["cost"] for case in result.cases] == approx([8 + 28, 10 + 18])


def test_short_sight_puts_them_off_but_never_too_long(solver):
    body = washer((1, 7), duration="3 h") + "\n" + car((1, 7))
    result = solved(solver, body, roll="2h", time="8 steps of 1 h")
    assert result.series["washer.flow"] == approx([0, 0, 0, 0, 2, 1.5, 1, 0])
    assert result.series["car.delivered"][6] == approx(10) and not result.diagnostics


def test_a_controller_runs_each_once_a_night():
    body = washer((21, 9), duration="6 h") + "\n" + car((21, 9), energy="15 kWh")
    time = 'from 2025-01-06 18:00 to 2025-01-07 12:00 step 3 h zone "Europe/Berlin"'
    steps = controlled(loaded(body, price="where(hour == 0, 1, 2 + hour / 24)", time=time), cycles=13)
    assert steps["washer.flow"] == approx([0, 0, 2, 1, 0, 0, 0, 0, 0, 0, 2, 1, 0])
    assert steps["car.flow"] == approx([0, 0, 4, 1, 0, 0, 0, 0, 0, 0, 4, 1, 0])


def test_a_models_own_names_do_not_move_the_window():
    names = "param step_length = 9 h; param elapsed = 99 h; param room = 1; param days = 0\n"
    assert solved("highs", names + washer((0, 2))).objective == approx(3)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (washer((8, 9)), "its sides are 2 h and 1 h; the run does not fit"),
        (washer((8.25, 10.5)), "its sides are 2 h and 1.5 h; the run does not fit"),
        (washer((8, 12), duration="0 h"), "longer than zero"),
        (washer((8, 12), profile="[1, -1] kW"), "must not be negative"),
        (washer((8, 25)), "between 0 and 24"),
        (washer((8, "12 h")), "both be clock hours"),
        (washer(("8 h", "2 h")), "must close after it opens"),
        (washer((8, "12 kW")), "in kW, and so no time"),
        (washer((8, "hour")), "must be one number"),
        (washer((8, '"2025-01-01 08:00"')), "the horizon has no dates"),
        (washer((8, 12), "days = hour <= 5"), "write `days = (hour <= 5)`"),
        (washer(("20 h", "30 h"), "cyclic = true"), "cannot be cyclic"),
        (car((8, 10)), "its sides are 10 kWh and 8 kWh; `power` cannot deliver"),
        (car((8, 12), "already = 11 kWh"), "11 kWh and 10 kWh"),
    ],
)
def test_wrong_parameters(body, words):
    assert words in refusal(body, time=DAY)


@pytest.mark.parametrize(
    ("body", "time", "words"),
    [
        (washer((0, 24)), "2 steps of 2 d", "closes twice in step 1"),
        (car(('"2025-01-01"', '"2025-02-30 07:00"')), WEEK, "not a date and time"),
        (car(('"2025-01-01"', '"2025-03-30 02:30"')), SPRING.format("1 h"), "the clocks skip it"),
    ],
)
def test_windows_that_the_horizon_has_no_place_for(body, time, words):
    assert words in refusal(body, time=time)


@pytest.mark.parametrize("leaves", ["2025-01-06 12:00", dt.datetime(2025, 1, 6, 11, tzinfo=dt.UTC)])
def test_a_program_sets_the_departure(leaves):
    body = car(('"2025-01-06 06:00"', '"2025-01-07 00:00"'))
    hub = loaded(body, price=[1, 3, 2, 2], time='from 2025-01-06 to 2025-01-07 step 6 h zone "Europe/Berlin"')
    assert hubdsl.solve(hub.update({"car.departure": leaves})).objective == approx(30)


def test_a_single_window_stays_where_it_is_when_a_controller_moves_on():
    steps = controlled(loaded(washer(("1 h", "3 h")), time="3 steps of 1 h"), cycles=5)
    assert steps["washer.flow"] == approx([0, 2, 1, 0, 0])


def test_energy_and_days_by_scenario():
    body = "param kwh = [1, 2, 3, 4] kWh; param goes = true" + scenarios(
        "", "kwh = 2 * kwh; goes = (day == 2)"
    )
    result = solved("highs", body + car((0, 12), "days = goes", energy="kwh"), time="4 steps of 12 h")
    assert [case.effects["cost"] for case in result.cases] == approx([1 + 3, 6])


def test_a_date_in_a_local_form():
    body = (
        'charging_session car: power {{ arrival = "{}"; departure = "Jan 6, 2025 3:00 AM"; energy = 2 kWh }}'
    )
    frame = {"time": "from 2025-01-06 to 2025-01-06 04:00 step 1 h", "price": [1, 3, 2, 1]}
    assert solved("highs", body.format("06.01.2025 01:00"), **frame).series["car.flow"] == approx(
        [0, 0, 2, 0]
    )
    assert "not a date and time" in refusal(body.format("01/06/2025 01:00"), **frame)

"""A vehicle that does not drive every day. A trip of 18 kWh takes 20 from the grid."""

import pytest
from pytest import approx

from tests.library.support import scenarios, solved


def car(settings, at_home="(weekday >= 6)"):
    return f"vehicle car: power {{ capacity = 99 kWh; trip = 18 kWh; days_at_home = {at_home}; {settings} }}"


@pytest.mark.parametrize("week", ["2025-03-24 to 2025-03-31", "2025-10-22 to 2025-10-29"])
@pytest.mark.parametrize(
    ("hours", "step"), [((7, 17), "1 d"), ((22, 6), "1 h"), ((22, 6), "1 d"), ((0, 3), "1 h")]
)
def test_a_week_with_a_clock_change_has_five_trips(week, hours, step):
    body = car("departure = {}; arrival = {}; departure_share = 0".format(*hours))
    assert solved("highs", body, time=f'from {week} step {step} zone "Europe/Berlin"').objective == approx(
        100
    )


def test_at_home_it_charges_by_day_and_need_not_be_full_in_the_morning(solver):
    body = car("initial = 0 kWh; departure = 6; arrival = 18; departure_share = 1 / 11", "(day == 1)")
    result = solved(
        solver, body.replace("18 kWh", "9 kWh"), price=[2, 2, 1, 2, 2, 0, 0, 2], time="8 steps of 6 h"
    )
    assert result.series["car.level"] == approx([0, 0, 9, 9, 9, 4.5, 0, 0])


def test_by_scenario_rolled_and_on_uneven_steps(solver):
    body = "param free = (day == 2)" + scenarios("", "free = false") + car("departure_share = 0", "free")
    result = solved(solver, body, time="steps [9 h, 15 h, 20 h, 28 h]", roll="48h")
    assert [case.effects["cost"] for case in result.cases] == approx([20 * 1, 60])


@pytest.mark.parametrize("own", ["param days_at_home = 2\n{car} }}", "{car}; param days_at_home = 2 }}"])
def test_a_models_own_days_at_home_keep_their_meaning(own):
    body = own.format(car="vehicle car: power { capacity = 99 kWh; trip = days_at_home * 9 kWh")
    assert solved("highs", body, time="4 steps of 6 h").objective == approx(20)

"""`per`, `last` and `previous` on data, the calendar's names, and what is refused."""

import numpy as np
import pytest
from pytest import approx

import hubdsl
from tests.support import errors_in, model

DAYS = "from 2025-01-30 to 2025-02-03 step 1 d"
SPRING = 'from 2025-03-29 to 2025-04-02 step 1 d zone "Europe/Berlin"'  # the second day has 23 hours


def series(expression, time):
    hub = hubdsl.loads(model(f"demand probe: power {{ load = 1 kW * ({expression}) }}", time=time))
    return np.ravel(hub.components["probe"].load.constant).tolist()


@pytest.mark.parametrize(
    ("expression", "time", "values"),
    [
        ("day", DAYS, [30, 31, 1, 2]),
        ("day", "4 steps of 12 h", [1, 1, 2, 2]),
        ("day", 'from 2025-01-01 23:00 to 2025-01-02 01:00 step 1 h zone "Asia/Tokyo"', [1, 2]),
        ("week", "from 2021-01-02 to 2021-01-05 step 1 d", [53, 53, 1]),
        ("week + year", "from 2024-12-29 to 2025-01-02 step 1 d", [52 + 2024, 2025, 2025, 2026]),
        ("count([1, 2, 4, 8], per = [1, 1, 2, 1])", DAYS, [3, 3, 4, 8]),
        ("count(peak(1, per = month)) * [1, 1]", "from 2024-01-01 to 2025-12-31 step 365 d", [2, 2]),
        ("mean([1, 4, 6], per = 3 h)", "steps [2, 1, 3] h", [2, 2, 6]),
        ("total([1, 4, 6], last = 2 h) / 1 h", "steps [2, 1, 3] h", [2, 5, 12]),
        ("mean([1, 4, 6], last = 4 h)", "steps [2, 1, 3] h", [1, 2, 5.5]),
        ("count([1, 4, 6], last = 2 h)", "steps [2, 1, 3] h", [1, 5, 6]),
        ("peak([5, 1, 2, 9], last = 2)", DAYS, [5, 5, 2, 9]),
        ("peak([5, 1, 2, 9], last = 2, cyclic = true)", DAYS, [9, 5, 2, 9]),
        ("count([1, 2, 4, 8], per = 6 h, last = 12 h)", "4 steps of 6 h", [1, 3, 6, 12]),
        ("[1, 3, 8, 2] > mean([1, 3, 8, 2], per = month)", DAYS, [0, 1, 1, 0]),
        ("previous(peak([1, 3, 8, 2], per = month))", DAYS, [8, 8, 3, 3]),
        ("previous([1, 2, 4, 8], by = 1 d, first = 0)", SPRING, [0, 1, 2, 4]),
        ("count([1, 2, 4, 8], per = 2 d)", SPRING, [3, 3, 12, 12]),
        ("total(1, last = 2 d) / 1 h", SPRING, [24, 47, 47, 48]),
        ("(previous([1, 2] °C, first = 5 °C) - 0 °C) / 1 K", "2 steps of 1 h", [5, 1]),
    ],
)
def test_values(expression, time, values):
    assert series(expression, time) == approx(values)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("cost += [1, 2, 3, 3] EUR/kW * peak(grid.flow, per = month)", "varies within January 2025"),
        ("constraint c: mean(grid.flow, per = month) <= [1, 1, 2, 3] kW", "varies within February 2025"),
        ("objective o = count([1, 2, 3, 3] * peak(grid.flow, per = month))", "varies within January"),
        ("constraint c: mean(grid.flow, per = day) <= mean(grid.flow, per = month)", "cannot combine"),
        ("objective o = count(count(peak(grid.flow, per = week), per = month))", "do not each lie in one"),
        ("constraint c: peak([1, 1, 3, 1], per = month) <= 2", "does not hold in February 2025"),
        ("minimize peak(grid.flow, per = month)", "one number for the horizon"),
        ("cost -= 1 EUR/kW * peak(grid.flow, per = month)", "not convex"),
        ("cost -= 1 EUR/kWh * peak(grid.flow, last = 2 d)", "not convex"),
        ("param x = peak(1, per = 3)", "a duration or a series"),
        ("param x = peak(1, per = 0 h)", "longer than zero"),
        ("param x = peak(1, per = grid.flow)", "cannot depend on a decision"),
        (
            "param x = peak(1, per = need)\nscenario a { need = [1, 1, 2, 2] }\nscenario b {}",
            "the same in every",
        ),
        ("param x = peak(1, last = 0)", "longer than zero"),
        ("param x = peak(1, last = 1.5)", "a duration or a whole number"),
        ("param x = peak(1, per = month, last = 1 h)", "whole number of groups"),
        ("param x = peak(1, cyclic = true)", "goes with `last`"),
        ("param x = total(1, last = 9 d, cyclic = true)", "longer than the horizon"),
        ("param x = previous(1, by = -1 h)", "must not be negative"),
        ("param x = previous(1 kW, first = 2)", "needs a unit"),
        ("param x = previous(1, first = [1, 2, 3, 4])", "must be one number"),
        ("cost += 9 EUR/kW/month * peak(grid.flow)", "peak(flow, per = month)"),
    ],
)
def test_errors(body, words):
    (found,) = errors_in(model(body, time=DAYS))
    assert words in f"{found.message} {found.hint}"


def remarks(body, time):
    return [(d.severity, d.message) for d in hubdsl.loads(model(body, time=time)).diagnostics]


def test_a_group_that_the_horizon_cuts_gets_one_note():
    charges = "cost += 1 EUR/kW * peak(grid.flow, per = month) + mean(1 EUR, per = month)"
    assert remarks(charges, "from 2025-01-01 to 2025-03-01 step 1 d") == []
    assert remarks(charges, "from 2025-01-01 to 2025-02-10 step 1 d") == [
        ("note", "the horizon holds only a part of February 2025, which counts in full")
    ]


def test_a_step_that_lies_in_two_blocks_gets_a_warning():
    assert remarks("cost += mean(1 EUR, per = 3 h)", "3 steps of 2 h") == [
        ("warning", "step 2 reaches into the next block of 3 h")
    ]


def test_a_step_that_lies_in_two_days_gets_a_warning():
    for time in ("3 steps of 16 h", "from 2025-03-03 to 2025-03-05 step 16 h"):
        ((severity, message),) = remarks("cost += mean(1 EUR, per = day)", time)
        assert severity == "warning" and message.startswith("step 2") and message.endswith("the next day")


def test_a_group_is_named_by_what_per_stands_for_and_not_by_its_numbers():
    time, body = "from 2025-03-03 to 2025-03-04 step 12 h", "param p = {}\ncost += mean(1 EUR, per = p)"
    assert remarks(body.format("day"), time) == remarks(body.format("[3, 3]"), time) == []
    assert "March 2025" in remarks(body.format("month"), time)[0][1]


def test_a_models_own_names_win():
    body = """param day = 2; param week = 3 kW; param year = 5; param per = 1; param last = 1
sink previous: power { flow = day * week * year * per * last }"""
    assert hubdsl.solve(hubdsl.loads(model(body))).series["previous.flow"] == approx([30, 30])

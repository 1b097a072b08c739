"""Threads, progress, and being cut short."""

import numpy as np
import pytest

from hubdsl.solvers.decomposition import solve_in_windows
from hubdsl.solvers.outcome import Control
from tests.solvers.decomposition.random_programs import assert_solves, random_program, true_optimum


@pytest.fixture(scope="module")
def problem():
    return random_program(7, {"commit", "cyclic", "exclusive"}, steps=36)


@pytest.fixture(scope="module")
def optimum(problem):
    return true_optimum(problem)


def test_the_schedule_does_not_depend_on_the_number_of_threads(problem):
    one, five = (solve_in_windows(problem, Control(gap=0.02, threads=n), window=5) for n in (1, 5))
    assert np.array_equal(one.x, five.x)
    assert one.bound == five.bound


def test_an_interrupt_returns_the_first_schedule_with_its_true_gap(problem, optimum):
    def stop_at_a_schedule(progress):
        if progress.objective is not None:
            control.interrupt.set()

    control = Control(gap=0, progress=stop_at_a_schedule)
    found = solve_in_windows(problem, control, window=5)
    assert found.status == "feasible"
    assert_solves(problem, found)
    assert found.bound < optimum <= found.objective + 1e-6


def test_progress_only_ever_improves(problem):
    reports = []
    solve_in_windows(problem, Control(gap=0.02, progress=reports.append), window=5)
    costs = [report.objective for report in reports if report.objective is not None]
    bounds = [report.bound for report in reports if report.bound is not None]
    assert (np.diff(costs) <= 1e-6).all() and costs[-1] < costs[0]
    assert (np.diff(bounds) >= -1e-6).all() and bounds[-1] > bounds[0]


def test_with_no_time_left_the_start_is_the_answer(problem):
    start = solve_in_windows(problem, Control(gap=0.5), window=5).x
    found = solve_in_windows(problem, Control(deadline=0), start, window=5)
    assert found.status == "feasible"
    assert np.array_equal(found.x, start)
    assert solve_in_windows(problem, Control(deadline=0), window=5).status == "stopped"


def test_an_interrupted_sizing_returns_the_best_sizes_tried():
    problem = random_program(2, {"size", "peak"}, steps=60)
    control = Control(progress=lambda progress: control.interrupt.set())
    found = solve_in_windows(problem, control, window=10)
    assert found.status == "feasible"
    assert_solves(problem, found)
    assert found.bound <= true_optimum(problem) <= found.objective

"""Time limits, Ctrl-C, progress and a clean standard output."""

import signal
import threading
import time

import attrs
import numpy as np
import pytest

from hubdsl.solvers import interrupt
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.interrupt import interruptible, solver_left_running, supervise
from hubdsl.solvers.outcome import Control
from tests.solvers.programs import SOLVERS, Sketch, assert_solves, district, solve


def market_split():
    """Solutions are easy to find, and a proof of the best would take days. The offset is 1000."""
    rng, sketch = np.random.default_rng(0), Sketch()
    items = [sketch.binary() for _ in range(60)]
    for _ in range(7):
        weights = rng.integers(1, 100, len(items))
        misses = {sketch.column(64): 1, sketch.column(64): -1}
        sketch.equal(dict(zip(items, weights / 100, strict=True)) | misses, weights.sum() // 2 / 100)
    return sketch.problem(offset=1000)


@pytest.mark.parametrize("solver", SOLVERS)
def test_ctrl_c_gives_the_best_solution_and_its_gap(solver):
    problem, reports = market_split(), []

    def press_at_the_first_solution(progress):
        if progress.objective is not None and not reports:
            reports.append(progress)
            signal.raise_signal(signal.SIGINT)

    control = Control(
        solver=solver, gap=0, progress=press_at_the_first_solution, deadline=time.monotonic() + 60
    )
    with interruptible(control):
        found = Engine(problem, control).solve(problem.cost, problem.offset, duals=True)
    assert control.interrupt.is_set()
    assert (found.status, found.decisions_fixed) == ("feasible", True)
    assert 1000 - 1e-6 <= found.bound < found.objective <= reports[0].objective + 1e-6
    assert_solves(problem, found.x)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_ends_the_search(solver):
    problem = market_split()
    engine = Engine(problem, Control(solver=solver, gap=0))
    engine.control = attrs.evolve(engine.control, deadline=time.monotonic() + 0.3)
    assert engine.solve(problem.cost).status in ("feasible", "stopped")


@pytest.mark.parametrize("solver", SOLVERS)
def test_with_no_time_the_start_is_the_answer(solver):
    problem, co2 = district(4)
    start, engine = solve(problem, solver).x, Engine(problem, Control(solver=solver, deadline=0))
    assert engine.solve(co2).status == "stopped"
    found = engine.solve(co2, start=start)
    assert (found.status, found.objective) == ("feasible", pytest.approx(co2 @ start))


def test_the_echo_of_a_ctrl_c_is_no_second_one(monkeypatch):
    monkeypatch.setattr(interrupt, "_ECHO_SECONDS", 3600)
    with interruptible(control := Control()):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
    assert control.interrupt.is_set()


def test_a_second_ctrl_c_raises(monkeypatch):
    monkeypatch.setattr(interrupt, "_ECHO_SECONDS", 0)
    with interruptible(Control()):
        signal.raise_signal(signal.SIGINT)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_solver_that_does_not_answer_is_left_behind():
    release = threading.Event()
    try:
        assert not supervise(release.wait, Control(deadline=0), stop=lambda: False, tick=lambda: None)
        assert solver_left_running()
    finally:
        release.set()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("units", [0, 1])
def test_nothing_is_printed(capfd, solver, units):
    assert solve(district(4, units)[0], solver, duals=True).status == "optimal"
    print("ours")
    assert capfd.readouterr() == ("ours\n", "")

"""Studies under a time limit and Ctrl-C. The clock is ours, and moves only when work is done."""

import time
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest

import hubdsl
from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control, Outcome
from hubdsl.solving.executors.workers import Workers
from hubdsl.studies import fronts, grids, sweeps
from hubdsl.studies.tradeoffs import FrontPoint, Request
from tests.studies.hubs import TWO_TIERS, hub_of, two_tier_cost
from tests.support import model

THREE = [[1, 9, 9], [9, 1, 9], [9, 9, 1]]
PLANT = "source plant: power { size rating in kW; flow <= rating; cost += 1 EUR/kW * rating }\n"
UNIT = "source unit: power { 1 kW <= flow <= 2 kW; commit {}; cost += 0.5 EUR/kWh * flow }\n"


class Clock:
    def __init__(self, monkeypatch):
        self.now, self.monkeypatch = 0.0, monkeypatch
        monkeypatch.setattr(time, "monotonic", lambda: self.now)

    def charge(self, owner, name, seconds=0):
        """The calls, each of which takes so long."""
        real, calls = getattr(owner, name), []

        def slow(*arguments, **more):
            calls.append(arguments)
            found = real(*arguments, **more)
            self.now += seconds
            return found

        self.monkeypatch.setattr(owner, name, slow)
        return calls

    def never_prove(self):
        """Every search with on/off decisions takes all the time that it is given."""
        real = Engine.solve

        def endless(engine, *arguments, **more):
            if not engine.control.seconds_left():
                return Outcome("stopped")
            found = real(engine, *arguments, **more)
            self.now += min(engine.control.seconds_left(), engine._patience)
            return attrs.evolve(found, status="feasible", bound=found.objective - 1)

        self.monkeypatch.setattr(Engine, "solve", endless)


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


def test_a_resumed_sweep_spends_its_whole_limit_on_new_points(clock, tmp_path):
    hub, checks = hubdsl.loads(TWO_TIERS), clock.charge(sweeps, "analyse", 1)
    saved = 0
    for new in (4, 4, 4):
        checks.clear()
        table = hubdsl.sweep(hub, {"need": "1..4 count 3001"}, time_limit=4.5, workers=1, checkpoint=tmp_path)
        assert (table.resumed, table.statuses.count("optimal")) == (saved, saved + new)
        assert len(checks) <= new + 1
        saved += new
    assert table.results[7].objective == pytest.approx(two_tier_cost(1.007))


@pytest.mark.parametrize(
    ("goal", "points", "method"),
    [("f0, f1", 10_000, "epsilon"), ("f0, f1", 10_000, "weighted"), ("f0, f1, f2", 100, "epsilon")],
)
def test_a_huge_front_does_no_work_for_each_cell_after_its_limit(clock, goal, points, method):
    clock.charge(Engine, "solve", 1)
    comparisons, runs = clock.charge(FrontPoint, "settles"), clock.charge(Workers, "run")
    hub = hub_of(THREE, f"minimize {goal}")
    front = hubdsl.pareto(hub, points, method=method, time_limit=25, workers=1)
    assert (front.complete, front.counts["solved"] > 3) == (False, True)
    assert clock.now <= 28
    assert len(comparisons) < 1000
    assert len(runs) <= 3


def test_a_stopped_front_has_points_all_over_and_resumes(clock, tmp_path):
    clock.charge(Engine, "solve", 1)
    clock.charge(fronts._Tracer, "_audit", 1)
    hub, settings = hub_of([[1, 9], [9, 1]]), {"time_limit": 40, "workers": 1, "checkpoint": tmp_path}
    first = hubdsl.pareto(hub, 1000, **settings)
    assert any(4 < f0 < 7 for f0, _ in first.front)
    clock.charge(fronts._Tracer, "_load", 0.01)
    second = hubdsl.pareto(hub, 1000, **settings)
    assert {*map(tuple, first.front)} < {*map(tuple, second.front)}
    assert np.sum(second.front, axis=1) == pytest.approx(10)


def test_ctrl_c_keeps_the_points_of_a_huge_front(clock):
    solves, real = [], Engine.solve

    def pressing(engine, *arguments, **more):
        solves.append(real(engine, *arguments, **more))
        if len(solves) == 8:
            engine.control.interrupt.set()
        return solves[-1]

    clock.monkeypatch.setattr(Engine, "solve", pressing)
    front = hubdsl.pareto(hub_of([[1, 9], [9, 1]]), 10_000, workers=1)
    assert (len(solves), len(front.front), front.complete) == (8, 6, False)


def press_and_listen(shared, item, control):
    shared.interrupt.set()
    yield control.seconds_left()


class Caller:
    interrupt = None


def test_ctrl_c_reaches_the_threads_of_an_executor(monkeypatch):
    control, heard = Control(), []
    monkeypatch.setattr(Caller, "interrupt", control.interrupt)
    with ThreadPoolExecutor(1) as executor, Workers(control, executor=executor) as team:
        team.run(press_and_listen, Caller, range(5000), heard.append)
    assert heard == [0]


def test_cells_are_settled_as_each_point_says():
    random, tolerances = np.random.default_rng(1), np.full(3, 0.01)
    cells = grids.cap_grid(np.array(THREE, dtype=float), tolerances, 7)
    for cell in cells[::3]:
        status = random.choice(["optimal", "feasible", "infeasible", "stopped"])
        values = (
            np.minimum(cell.target, random.uniform(1, 9, 3)) if status in ("optimal", "feasible") else None
        )
        point, settled = FrontPoint(cell, Outcome(status), values), grids.Settled(cells, tolerances)
        settled.add(point)
        assert [bool(settled.by(c)) for c in cells] == [point.settles(c, tolerances) for c in cells]
    assert settled.by(Request("end", (0,))) is None


@pytest.mark.parametrize(
    ("body", "how"),
    [
        ("", {"roll": 1, "keep": 1}),
        (PLANT, {"merge": 2}),
        ("scenario a {}; scenario b { need = 2 * need }; scenario c { need = 3 * need }", {"workers": 1}),
    ],
)
def test_no_part_of_an_answer_takes_the_time_of_the_others(clock, body, how):
    clock.never_prove()
    result = hubdsl.solve(hubdsl.loads(model(UNIT + body, need=[2, 3, 2, 4])), time_limit=100, **how)
    assert (result.status, clock.now) == ("feasible", pytest.approx(100))


def test_every_end_of_a_range_gets_time(clock):
    clock.never_prove()
    found = hubdsl.ranges(
        hubdsl.loads(model(UNIT + PLANT, price=9, need=[5, 5])), 0.5, time_limit=100, workers=1
    )
    # The optimum is a plant of 5 kW for 5 EUR, and half as much again buys 7.5 kW.
    assert (found.sizes[0].status, found.sizes[0].greatest) == ("feasible", pytest.approx(7.5))
    assert clock.now == pytest.approx(100)


def test_what_the_limit_cut_short_is_said(clock):
    clock.never_prove()
    hub = hubdsl.loads(model(UNIT + PLANT, need=[2, 3, 2, 4]))
    assert hubdsl.solve(hub, merge=2, time_limit=9).details["merging"]["cut_short"] == "finding the sizes"
    rolled = hubdsl.solve(hubdsl.loads(model(UNIT, need=[2, 3, 2])), roll=1, keep=1, time_limit=9)
    assert rolled.details["rolling"]["windows_cut_short"] == 3


def test_ctrl_c_leaves_a_moment_for_the_last_scenarios(clock):
    real = Engine.solve

    def pressing(engine, *arguments, **more):
        found = real(engine, *arguments, **more)
        if engine.control.deadline == np.inf:
            engine.control.interrupt.set()
        return found

    clock.monkeypatch.setattr(Engine, "solve", pressing)
    hub = hubdsl.loads(TWO_TIERS + "scenario a {}; scenario b { need = 3 kW }")
    assert hubdsl.solve(hub, workers=1).objective == pytest.approx((two_tier_cost(1) + two_tier_cost(3)) / 2)

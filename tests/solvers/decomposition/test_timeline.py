import numpy as np
import pytest

from hubdsl.solvers.decomposition.independent_blocks import independent_blocks
from hubdsl.solvers.decomposition.milp.lagrange import Lagrangian
from hubdsl.solvers.decomposition.milp.seams import first_cut
from hubdsl.solvers.decomposition.repair import runs
from hubdsl.solvers.decomposition.seasonal_stores import seasonal_store_rows
from hubdsl.solvers.decomposition.timeline import Stretch, Timeline
from tests.solvers.decomposition.random_programs import Sketch, random_program


def ring_with_a_cap():
    sketch = Sketch(10)
    level = sketch.series()
    sketch.each_step([(level, 1), (np.roll(level, 1), -1)], upper=0)
    sketch.row([(level, 1)], upper=5)
    return Timeline(sketch.problem(), reach=3)


def test_the_row_that_closes_a_ring_is_local_and_a_cap_is_long():
    timeline = ring_with_a_cap()
    assert timeline.row_step.tolist() == [*range(10), -1]
    assert timeline.linking_rows.tolist() == [10]


def test_rows_of_a_stretch_that_wraps():
    timeline, stretch = ring_with_a_cap(), Stretch(8, 11)
    assert timeline.cols(stretch).tolist() == [0, 8, 9]
    assert timeline.rows(stretch).tolist() == [0, 8, 9]
    assert timeline.rows_inside(stretch).tolist() == [0, 9]
    assert timeline.rows_touching(stretch).tolist() == [0, 1, 8, 9]


def test_runs_join_round_the_end():
    marked = np.isin(np.arange(12), [0, 4, 6, 11])
    assert sorted(runs(marked, apart=2)) == [Stretch(4, 7), Stretch(11, 13)]
    assert runs(marked, apart=5) == [Stretch(0, 12)]


def test_seams_fall_between_periods():
    sketch = Sketch(60)
    moved = sketch.series()
    for first in range(0, 60, 6):
        sketch.row([(moved[first : first + 6], 1)], 0, 0)
    stretches = first_cut(Timeline(sketch.problem(), reach=6), np.zeros(60), length=10)
    assert [stretch.begin for stretch in stretches] == [0, 12, 24, 36, 48]


def test_scenarios_that_share_a_size_are_independent_blocks():
    problem = random_program(0, {"commit", "scenarios", "size"}, steps=12)
    first, second = (block.cols(Stretch(0, 12)) for block in independent_blocks(Timeline(problem, reach=4)))
    assert [*first, *second] == list(range(1, problem.columns))
    assert len(first) == len(second)


def test_the_costs_of_the_windows_add_up_to_the_true_cost_at_any_prices():
    problem = random_program(0, {"commit", "cyclic", "shift"}, steps=20)
    timeline, rng = Timeline(problem, reach=6), np.random.default_rng(0)
    x = rng.uniform(size=problem.columns)
    lagrangian = Lagrangian(timeline, x, rng.normal(size=problem.rows))
    windows = [lagrangian.window(timeline, Stretch(begin, begin + 4)) for begin in range(0, 20, 4)]
    assert np.isclose(sum(window.cost_of(x) for window in windows), problem.cost @ x)


@pytest.mark.parametrize(
    ("capacity", "levels", "expected"),
    [
        (100.0, np.zeros(20), True),
        (3.0, np.zeros(20), False),
        (np.inf, np.arange(20) % 2.0, False),
        (np.inf, 10.0 - np.abs(np.arange(20) - 10), True),
    ],
)
def test_a_store_is_seasonal_by_its_limits_or_by_its_use(capacity, levels, expected):
    sketch = Sketch(20)
    level, inflow = sketch.series(capacity), sketch.series(1.0, lower=-1.0)
    sketch.each_step([(level, 1), (np.roll(level, 1), -1), (inflow, -1)], 0, 0)
    relaxed = np.concatenate([levels, levels - np.roll(levels, 1)])
    assert (
        seasonal_store_rows(Timeline(sketch.problem(), reach=4), relaxed, length=5).tolist()
        == [expected] * 20
    )

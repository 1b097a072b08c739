import pytest

from hubdsl.solvers.gap_sharing import SumOfParts
from hubdsl.solvers.outcome import Outcome


def sum_of(*figures):
    return SumOfParts.of([[Outcome("feasible", None, *pair)] for pair in figures], [0.0])


def test_parts_within_the_gap_whose_objectives_cancel_get_a_finer_one():
    total = sum_of((100.0, 99.5), (-90.0, -90.0))
    assert not total.is_within(0.01)
    gap, unfinished = total.next_pass(0.01, last_gap=0.02)
    assert gap == pytest.approx(0.9 * 0.1 / 190)
    assert unfinished == [0]


def test_a_coarse_small_part_is_covered_by_an_exact_large_one():
    assert sum_of((1000.0, 1000.0), (10.0, 5.0)).is_within(0.01)

"""The benchmark of fronts must notice points that differ."""

import pytest

from benchmarks.fronts import agree

POINTS = [[100, 80], [104, 40], [120, 0]]


@pytest.mark.parametrize(
    ("front", "expected"),
    [
        ([[100.1, 79.5], [104, 40.2], [120, 0]], True),
        ([[100, 80], [108, 40], [120, 0]], False),
        ([[100, 80], [104, 25], [120, 0]], False),
        ([[100, 80], [120, 0]], False),
    ],
)
def test_only_the_same_points_agree(front, expected):
    assert agree(front, POINTS) == expected

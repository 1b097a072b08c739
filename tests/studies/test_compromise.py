import numpy as np
import pytest

import hubdsl
from hubdsl.studies.compromise import choose

# Regrets: (0.5, 0.5) has the least maximum, (0.1, 0.6) the least length.
ROWS = [[0, 100], [1, 60], [5, 50], [10, 0]]


def test_the_two_rules():
    assert (choose(ROWS), choose(ROWS, "fuzzy"), choose(np.array(ROWS), "ideal")) == (2, 2, 1)


def test_senses():
    assert choose([[x, -y] for x, y in ROWS], "ideal", senses=["minimize", "maximize"]) == 1


def test_constant_objectives_single_rows_and_ties():
    assert choose([[*row, 7] for row in ROWS]) == 2
    assert choose([[3, 4]]) == 0
    assert choose([[0, 10], [5, 5], [5, 4], [10, 0]]) == 2


@pytest.mark.parametrize("front", [[], [[]], [1, 2], [[1, 2], [3]], [[1, float("nan")]], "front", None])
def test_what_is_no_front(front):
    with pytest.raises(hubdsl.UsageError, match="not a front"):
        choose(front)


def test_unknown_words():
    with pytest.raises(hubdsl.UsageError, match="did you mean `fuzzy`"):
        choose(ROWS, "fuzy")
    with pytest.raises(hubdsl.UsageError, match="2 objectives"):
        choose(ROWS, senses=["minimize"])

"""An LP that stays loaded follows every change of its rows."""

import attrs
import numpy as np
from pytest import approx

from hubdsl.solvers.backends.backend import Precision
from hubdsl.solvers.driver import Driver
from hubdsl.solvers.outcome import Control
from tests.solvers.programs import INF, Sketch


def test_a_row_changes_its_sides_and_its_sense(solver):
    """The least of 3·x − 2·y, with x in a row from below and y in one from above."""
    sketch = Sketch()
    x, y = sketch.column(3), sketch.column(-2)
    sketch.row({x: 1}, lower=1), sketch.row({y: 1}, upper=4)
    problem, backend = sketch.problem(), Driver(solver, Precision()).backend
    for lower, upper in [
        ([1, -INF], [INF, 4]),
        ([2, -INF], [INF, 5]),
        ([3, 1], [9, 6]),
        ([4, 2], [8, 7]),
        ([5, 3], [5, 3]),
        ([6, 1], [6, 1]),
        ([1, -INF], [INF, 4]),
    ]:
        changed = attrs.evolve(problem, row_lower=np.array(lower, float), row_upper=np.array(upper, float))
        found = backend.solve_lp(changed, Control(), Precision())
        assert [*found.x, *found.duals] == approx([lower[0], upper[1], 3, -2])

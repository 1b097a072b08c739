"""Pairs of columns of which at most one may be above zero."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.problem import Floats, Ints, Problem
from hubdsl.solve.edit import Mask, with_binaries, with_rows

ZERO = 1e-9  # of a scaled column


def broken(pairs: Ints, x: Floats) -> Mask:
    return np.asarray(x[pairs].min(axis=1) > ZERO)


def with_switches(problem: Problem, pairs: Ints, limits: Floats | None = None) -> Problem:
    """Append a binary z and two rows for each pair: first <= M·z, second <= M·(1 − z).

    `limits` holds the Ms, shaped like `pairs`; by default they are the columns' upper bounds.
    """
    limits = problem.col_upper[pairs] if limits is None else limits
    switches = np.repeat(problem.columns + np.arange(len(pairs)), 2)
    return with_rows(
        with_binaries(problem, problem.col_step[pairs[:, 0]]),
        np.column_stack([pairs.ravel(), switches]),
        np.column_stack([np.ones(pairs.size), (limits * [-1, 1]).ravel()]),
        (limits * [0, 1]).ravel(),
    )


def switch_positions(pairs: Ints, x: Floats) -> Floats:
    """The values of the binaries of `with_switches` that suit x."""
    return np.asarray(x[pairs[:, 0]] > x[pairs[:, 1]], dtype=np.float64)

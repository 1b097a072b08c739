"""Seeded random programs with every kind of link across time, and an independent solver for them."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from hubdsl.solvers.problem import WHOLE_HORIZON, Problem

INF = np.inf
ABSENT = -1


class Sketch:
    """Builds a Problem from columns and rows that have one member a step."""

    def __init__(self, steps):
        self.steps, self.cols, self.rows, self.pairs = steps, [], [], []

    def series(self, upper=INF, cost=0.0, integer=False, lower=0.0):
        fields = np.broadcast_arrays(cost, lower, upper, integer, np.arange(self.steps))
        self.cols += zip(*fields, strict=True)
        return np.arange(len(self.cols) - self.steps, len(self.cols))

    def linking(self, upper=INF, cost=0.0, integer=False):
        self.cols.append((cost, 0.0, upper, integer, WHOLE_HORIZON))
        return len(self.cols) - 1

    def row(self, terms, lower=-INF, upper=INF):
        entries = {}
        for cols, values in terms:
            for col, value in np.broadcast(cols, values):
                entries[col] = entries.get(col, 0.0) + value
        self.rows.append(({c: v for c, v in entries.items() if v and c != ABSENT}, lower, upper))

    def each_step(self, terms, lower=-INF, upper=INF):
        def at(values, step):
            return np.broadcast_to(values, self.steps)[step]

        for t in range(self.steps):
            self.row([(at(cols, t), at(values, t)) for cols, values in terms], at(lower, t), at(upper, t))

    def problem(self, offset=0.0):
        cost, lower, upper, integer, step = map(np.array, zip(*self.cols, strict=True))
        entries, row_lower, row_upper = zip(*self.rows, strict=True)
        return Problem(
            cost=cost.astype(float),
            offset=offset,
            col_lower=lower.astype(float),
            col_upper=upper.astype(float),
            integer=integer.astype(bool),
            col_step=step,
            col_typical=np.ones(len(cost)),
            row_lower=np.array(row_lower, dtype=float),
            row_upper=np.array(row_upper, dtype=float),
            row_start=np.cumsum([0, *map(len, entries)]),
            entry_col=np.array([col for row in entries for col in row], dtype=np.int64),
            entry_value=np.array([value for row in entries for value in row.values()]),
            hours=np.ones(self.steps),
            exclusive=np.array(self.pairs, dtype=np.int64).reshape(-1, 2),
        )


def earlier(cols, by):
    return np.concatenate([np.full(by, ABSENT), cols[: len(cols) - by]])


FEATURES = ("commit", "exclusive", "cyclic", "shift", "cap", "starts", "peak", "size", "build", "modules")
FEATURES += ("scenarios", "scarce")


def random_program(seed, features=None, steps=None):
    """One carrier with a grid, a unit and a store, and the named features (by default a random third)."""
    rng = np.random.default_rng(seed)
    steps = steps or int(rng.integers(12, 25))
    if features is None:
        features = {name for name in FEATURES if rng.random() < (0.65 if name == "commit" else 0.3)}
    sketch = Sketch(steps)
    peak = sketch.linking(cost=rng.uniform(1, 6)) if "peak" in features else None
    size = (
        sketch.linking(upper=6.0, cost=rng.uniform(0.1, 2))
        if {"size", "build", "modules"} & features
        else None
    )
    if "build" in features:
        sketch.row([(size, 1), (sketch.linking(1, rng.uniform(0, 3), integer=True), -6)], upper=0)
    if "modules" in features:
        sketch.row([(size, 1), (sketch.linking(8, integer=True), -0.7)], 0, 0)
    for _ in range(2 if "scenarios" in features else 1):
        _operation(sketch, rng, features, peak, size)
    return sketch.problem(offset=rng.uniform(-5, 5))


def _operation(sketch, rng, features, peak, size):
    steps = sketch.steps
    load, price = rng.uniform(0.3, 2, steps), rng.uniform(-1 if "exclusive" in features else 0.5, 4, steps)
    grid = sketch.series(1.0 if "scarce" in features else 4.0, price)
    unit = sketch.series(2.5, rng.uniform(1, 2))
    charge, discharge = sketch.series(1.0), sketch.series(1.0)
    level = sketch.series(2.0 if size is None else INF)
    before = np.roll(level, 1) if "cyclic" in features else earlier(level, 1)
    sketch.each_step([(level, 1), (before, -0.98), (charge, -0.9), (discharge, 1.1)], 0, 0)
    balance = [(grid, 1), (unit, 1), (discharge, 1), (charge, -1)]
    if "exclusive" in features:
        sketch.pairs += zip(charge, discharge, strict=True)
    if "shift" in features:
        moved = sketch.series(0.3, lower=-0.3)
        balance.append((moved, -1))
        period = int(rng.integers(2, 7))
        for first in range(0, steps, period):
            sketch.row([(moved[first : first + period], 1)], 0, 0)
    sketch.each_step(balance, load, load)
    if "commit" in features:
        start = _commit(sketch, rng, unit)
        if "starts" in features:
            sketch.row([(start, 1)], upper=int(rng.integers(1, 4)))
    if "cap" in features:
        sketch.row([(grid, 1), (unit, 0.3)], upper=rng.uniform(0.35, 0.7) * load.sum())
    if peak is not None:
        sketch.each_step([(grid, 1), (peak, -1)], upper=0)
    if size is not None:
        sketch.each_step([(level, 1), (size, -1)], upper=0)


def _commit(sketch, rng, unit):
    on, start, stop = (sketch.series(1, cost, integer=True) for cost in (0.2, rng.uniform(0, 2), 0.0))
    sketch.each_step([(unit, 1), (on, -2.5)], upper=0)
    sketch.each_step([(unit, 1), (on, -rng.uniform(0.8, 1.8))], lower=0)
    sketch.each_step([(on, 1), (earlier(on, 1), -1), (start, -1), (stop, 1)], 0, 0)
    sketch.each_step([(on, -1), *((earlier(start, k), 1) for k in range(rng.integers(1, 5)))], upper=0)
    sketch.each_step([(on, 1), *((earlier(stop, k), 1) for k in range(rng.integers(1, 4)))], upper=1)
    return start


def matrix(problem):
    shape = (problem.rows, problem.columns)
    return csr_array((problem.entry_value, problem.entry_col, problem.row_start), shape=shape)


def true_optimum(problem):
    """By SciPy on the whole program, with a binary for every pair; None if there is no solution."""
    pairs, count = problem.exclusive, len(problem.exclusive)
    switches = np.zeros((2, count, problem.columns + count))
    for k, (first, second) in enumerate(pairs):
        switches[0, k, [first, problem.columns + k]] = 1, -problem.col_upper[first]
        switches[1, k, [second, problem.columns + k]] = 1, problem.col_upper[second]
    rows = np.vstack([np.pad(matrix(problem).toarray(), ((0, 0), (0, count))), *switches])
    lower = np.concatenate([problem.row_lower, np.full(2 * count, -INF)])
    upper = np.concatenate([problem.row_upper, np.zeros(count), problem.col_upper[pairs[:, 1]]])

    def extended(values, value):
        return np.pad(values, (0, count), constant_values=value)

    found = milp(
        extended(problem.cost, 0),
        constraints=LinearConstraint(rows, lower, upper),
        integrality=extended(problem.integer, 1),
        bounds=Bounds(extended(problem.col_lower, 0), extended(problem.col_upper, 1)),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert found.status in (0, 2), found.message
    return None if found.status == 2 else found.fun + problem.offset


def assert_solves(problem, outcome, tolerance=1e-5):
    x = outcome.x
    activity = matrix(problem) @ x
    assert (x >= problem.col_lower - tolerance).all() and (x <= problem.col_upper + tolerance).all()
    assert (activity >= problem.row_lower - tolerance).all() and (
        activity <= problem.row_upper + tolerance
    ).all()
    assert np.abs(x - np.round(x))[problem.integer].max(initial=0) <= tolerance
    assert x[problem.exclusive].min(axis=1).max(initial=0) <= tolerance
    assert abs(problem.cost @ x + problem.offset - outcome.objective) <= tolerance

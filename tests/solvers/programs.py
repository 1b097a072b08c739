"""Small Problems written out by hand, random ones, and an optimum by brute force."""

import itertools
import math

import attrs
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from hubdsl.solvers.engine import Engine
from hubdsl.solvers.outcome import Control
from hubdsl.solvers.problem import NO_LIMIT, WHOLE_HORIZON, Problem

INF = math.inf
SOLVERS = ["cbc", "highs"]


class Sketch:
    def __init__(self):
        self.columns, self.rows, self.exclusive, self.squares = [], [], [], []

    def column(self, cost=0.0, lower=0.0, upper=INF, step=0, typical=1.0, integer=False):
        self.columns.append((cost, lower, upper, step, typical, integer))
        return len(self.columns) - 1

    def binary(self, cost=0.0, step=0):
        return self.column(cost, upper=1, step=step, integer=True)

    def square(self, column, cost=0.0):
        _, _, _, step, typical, _ = self.columns[column]
        self.squares.append((self.column(cost, step=step, typical=typical**2), column))
        return self.squares[-1][0]

    def row(self, terms, lower=-INF, upper=INF):
        self.rows.append(({column: value for column, value in terms.items() if value}, lower, upper))
        return len(self.rows) - 1

    def equal(self, terms, value=0.0):
        return self.row(terms, value, value)

    def problem(self, offset=0.0):
        cost, lower, upper, step, typical, integer = np.array(self.columns, dtype=float).reshape(-1, 6).T
        return Problem(
            cost=cost.copy(),
            offset=offset,
            col_lower=lower.copy(),
            col_upper=upper.copy(),
            integer=integer.astype(bool),
            col_step=step.astype(np.int64),
            col_typical=typical.copy(),
            row_lower=np.array([row[1] for row in self.rows], dtype=float),
            row_upper=np.array([row[2] for row in self.rows], dtype=float),
            row_start=np.cumsum([0, *(len(row[0]) for row in self.rows)]),
            entry_col=np.array([c for row in self.rows for c in row[0]], dtype=np.int64),
            entry_value=np.array([v for row in self.rows for v in row[0].values()], dtype=float),
            hours=np.ones(int(step.max(initial=0)) + 1),
            exclusive=np.array(self.exclusive, dtype=np.int64).reshape(-1, 2),
            squares=np.array(self.squares, dtype=np.int64).reshape(-1, 2),
        )


def solve(problem, solver, gap=1e-9, **options):
    return Engine(problem, Control(solver=solver, gap=gap)).solve(problem.cost, problem.offset, **options)


def dense(problem):
    matrix = np.zeros((problem.rows, problem.columns))
    matrix[problem.entry_row(), problem.entry_col] = problem.entry_value
    return matrix


def in_other_units(problem, flow, money):
    """The same problem with continuous columns and rows times `flow`, and its cost times `money`."""
    unit = np.where(problem.integer, 1.0, flow)
    unit[problem.squares[:, 0]] = flow**2

    def unless_unlimited(old, new):
        return np.where(np.abs(old) == NO_LIMIT, old, new)

    return attrs.evolve(
        problem,
        cost=problem.cost * money / unit,
        offset=problem.offset * money,
        col_lower=problem.col_lower * unit,
        col_upper=problem.col_upper * unit,
        col_typical=problem.col_typical * unit,
        row_lower=problem.row_lower * flow,
        row_upper=unless_unlimited(problem.row_upper, problem.row_upper * flow),
        entry_value=unless_unlimited(
            problem.entry_value, problem.entry_value * flow / unit[problem.entry_col]
        ),
    )


def assert_solves(problem, x):
    activity = dense(problem) @ np.where(problem.integer, 0, x)
    switched = dense(problem) @ np.where(problem.integer, x, 0)
    assert (activity >= problem.row_lower - switched - 1e-5).all()
    assert (activity <= problem.row_upper - switched + 1e-5).all()
    assert (x >= problem.col_lower).all() and (x <= problem.col_upper).all()
    assert (x[problem.integer] % 1 == 0).all()
    assert (x[problem.exclusive].min(axis=1) == 0).all()
    assert (x[problem.squares[:, 0]] == x[problem.squares[:, 1]] ** 2).all()


def brute_force(problem):
    """The least cost over every choice of binaries and sides: inf if infeasible, −inf if unbounded."""
    binaries, best = np.flatnonzero(problem.integer), INF
    matrix = dense(problem)
    switches = matrix[:, binaries].copy()
    matrix[:, binaries] = 0
    for choice in itertools.product((0, 1), repeat=len(binaries)):
        row_upper = problem.row_upper - switches @ choice
        rows = LinearConstraint(
            matrix, problem.row_lower - switches @ choice, np.where(row_upper > 1e19, INF, row_upper)
        )
        for zeros in itertools.product(*problem.exclusive):
            lower, upper = problem.col_lower.copy(), problem.col_upper.copy()
            lower[binaries] = upper[binaries] = choice
            upper[list(zeros)] = 0
            lp = {"constraints": rows, "bounds": Bounds(lower, upper), "options": {"presolve": False}}
            found = milp(problem.cost, **lp)
            if found.status == 0:
                best = min(best, found.fun + problem.offset)
            elif found.status != 2 and milp(0 * problem.cost, **lp).status == 0:
                return -INF
    return best


def random_hub(seed, steps=2, squares=False, features=2):
    """A bus with a grid, and some of: a meter, a store, a committed unit, a plant to build, a sized unit."""
    rng, sketch = np.random.default_rng(seed), Sketch()
    has = rng.permutation(["meter", "store", "unit", "plant", "sized"])[:features]

    def limit():
        return rng.choice([12, 1e3, 1e7, 1e9, NO_LIMIT])

    def bound():
        return rng.choice([3, 8, 1e7, INF])

    def column(*arguments, **options):
        return sketch.column(*arguments, typical=4, **options)

    buses = [{} for _ in range(steps)]
    for step, bus in enumerate(buses):
        buy = column(rng.uniform(-3, 10), upper=bound(), step=step)
        bus[buy] = 1
        if squares:
            sketch.square(buy, rng.uniform(0.05, 1))
        if "meter" in has:
            sell = column(-rng.uniform(0, 6), upper=bound(), step=step)
            bus[sell] = -1
            sketch.exclusive.append((buy, sell))
    if "store" in has:
        efficiency, power = rng.choice([1, 0.9, 0.5]), bound()
        levels = [column(upper=6, step=step) for step in range(steps)]
        for step, bus in enumerate(buses):
            charge, discharge = column(upper=power, step=step), column(upper=power, step=step)
            bus |= {charge: -1, discharge: 1}
            sketch.equal(
                {levels[step]: 1, levels[step - 1]: -1, charge: -efficiency, discharge: 1 / efficiency}
            )
            sketch.exclusive.append((charge, discharge))
    if "unit" in has:
        most = limit()
        for step, bus in enumerate(buses):
            flow, on = column(rng.uniform(1, 8), step=step), sketch.binary(rng.uniform(0, 9), step)
            bus[flow] = 1
            sketch.row({flow: 1, on: -most}, upper=0)
            sketch.row({flow: 1, on: -2}, lower=0)
    if "plant" in has:
        size, built = column(rng.choice([0, 1]), step=WHOLE_HORIZON), sketch.binary(10, WHOLE_HORIZON)
        sketch.row({size: 1, built: -limit()}, upper=0)
        for step, bus in enumerate(buses):
            flow = column(rng.uniform(0, 6), step=step)
            bus[flow] = 1
            sketch.row({flow: 1, size: -1}, upper=0)
    if "sized" in has:
        most = limit()
        size = column(rng.choice([0, 2]), upper=most if most < NO_LIMIT else INF, step=WHOLE_HORIZON)
        for step, bus in enumerate(buses):
            flow, on = column(rng.uniform(1, 6), step=step), sketch.binary(rng.uniform(0, 3), step)
            bus[flow] = 1
            sketch.row({flow: 1, size: -1}, upper=0)
            sketch.row({flow: 1, on: -most}, upper=0)
            sketch.row({size: 0.6, flow: -1, on: most}, upper=most)
    for bus in buses:
        sketch.equal(bus, rng.uniform(0.5, 7))
    return sketch.problem(offset=rng.choice([0, -30, 100]))


def district(steps, units=1, scenarios=1, squares=False, seed=0):
    """Committed CHPs, a boiler and a lossy battery. Returns the problem and its emissions by column."""
    rng, sketch, emissions = np.random.default_rng(seed), Sketch(), {}

    def flow(step, price=0.0, upper=INF, co2=0.0, curvature=0.0):
        column = sketch.column(price / scenarios, upper=upper, step=step, typical=500)
        emissions[column] = co2 / scenarios
        if squares and curvature:
            emissions[sketch.square(column, curvature / scenarios)] = 1e-4 * co2 / scenarios
        return column

    for _ in range(scenarios):
        levels = [flow(step, upper=800) for step in range(steps)]
        states = [[sketch.binary(2 / scenarios, step) for step in range(steps)] for _ in range(units)]
        for step in range(steps):
            wave = math.sin(step * math.pi / 12)
            grid = flow(step, 0.13 + 0.06 * wave + rng.normal(0, 0.02), 2000, 0.25, 3e-5)
            boiler, charge, discharge = (
                flow(step, 0.05, 2500, 0.2, 1e-5),
                flow(step, 0, 300),
                flow(step, 0, 300),
            )
            power, heat = {grid: 1, charge: -1, discharge: 1}, {boiler: 0.9}
            for number, on in enumerate(states):
                gas = flow(step, 0.05 + 0.003 * number, co2=0.22, curvature=1e-5 * (number == 0))
                power[gas], heat[gas] = 0.38, 0.47
                sketch.row({gas: 1, on[step]: -1200 / units}, upper=0)
                sketch.row({gas: 1, on[step]: -600 / units}, lower=0)
                start = sketch.column(8 / scenarios, upper=1, step=step)
                sketch.row({start: 1, on[step]: -1, on[step - 1]: 1}, lower=0)
            sketch.equal({levels[step]: 1, levels[step - 1]: -0.999, charge: -0.95, discharge: 1 / 0.95})
            sketch.exclusive.append((charge, discharge))
            sketch.equal(power, 450 + 200 * wave + rng.uniform(-80, 80))
            sketch.equal(heat, 420 - 250 * wave + rng.uniform(-80, 80))
    problem = sketch.problem()
    return problem, np.array([emissions.get(column, 0.0) for column in range(problem.columns)])

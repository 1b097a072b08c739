"""A mixed-integer program that is written one number at a time, and solved by scipy."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

BIG = 200.0  # above every flow, level and size of the reference hubs


class Sum:
    """Coefficients by the number of a variable; the constant is under None."""

    def __init__(self, terms):
        self.terms = terms

    def __add__(self, other):
        terms = dict(self.terms)
        for key, value in (other.terms if isinstance(other, Sum) else {None: other}).items():
            terms[key] = terms.get(key, 0) + value
        return Sum(terms)

    def __mul__(self, factor):
        return Sum({key: value * factor for key, value in self.terms.items()})

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


class ScalarProgram:
    def __init__(self):
        self.variables, self.rows = [], []

    def variable(self, high=np.inf, low=0.0, whole=False):
        self.variables.append((low, high, whole))
        return Sum({len(self.variables) - 1: 1.0})

    def binary(self):
        return self.variable(1, whole=True)

    def at_most(self, left, right, unless=0):
        """It is lifted where `unless` is 1 or more."""
        self.rows.append(Sum({}) + left - right - BIG * unless)

    def equal(self, left, right, unless=0):
        self.at_most(left, right, unless)
        self.at_most(right, left, unless)

    def greatest(self, values):
        """Exact only where it is minimised."""
        above = self.variable(low=-np.inf)
        for value in values:
            self.at_most(value, above)
        return above

    def dense(self, expression):
        return [expression.terms.get(key, 0.0) for key in (*range(len(self.variables)), None)]

    def least(self, objective):
        """None if there is no solution."""
        low, high, whole = zip(*self.variables, strict=True)
        rows, cost = np.array([self.dense(row) for row in self.rows]), self.dense(objective)
        found = milp(
            cost[:-1],
            constraints=LinearConstraint(rows[:, :-1], ub=-rows[:, -1]),
            integrality=whole,
            bounds=Bounds(low, high),
            options={"mip_rel_gap": 1e-9},
        )
        assert found.status in (0, 2), found.message
        return found.fun + cost[-1] if found.status == 0 else None

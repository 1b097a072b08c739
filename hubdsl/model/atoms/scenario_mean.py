"""`expected(x)` of a value by step: in each step, the mean over the scenarios of the same period."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.cases import Cases
from hubdsl.model.linear import Linear, Numbers


def over_scenarios(by_case: Numbers, cases: Cases) -> Numbers:
    """The mean, repeated for each scenario."""
    by_period = (
        (by_case * cases.probability).reshape(cases.period_count, len(cases.scenarios), -1).sum(axis=1)
    )
    return np.repeat(by_period, len(cases.scenarios), axis=0)


@attrs.frozen(eq=False)
class ScenarioMean(Atom):
    kind = "scenario_mean"
    curvature = Curvature.AFFINE
    weighing = Weighing.POINTWISE
    spans_scenarios = True

    def value(self, at: Valuation) -> Numbers:
        return over_scenarios(at.by_step(self.arguments[0]), at.cases)

    @property
    def straight_line(self) -> Linear:
        return self.arguments[0]

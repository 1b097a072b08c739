"""`cvar(x, confidence)`: the conditional value at risk of x, summed over the periods."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.cases import Cases
from hubdsl.model.linear import Extent, Numbers


def tail_mean(by_case: Numbers, cases: Cases, level: float) -> float:
    """The mean over the highest 1 − level of the scenarios, each summed over the periods."""
    totals = np.broadcast_to(by_case, (cases.count, 1)).reshape(cases.period_count, -1).sum(axis=0)
    order = np.argsort(-totals)
    taken = np.diff(np.minimum(np.cumsum(np.array(cases.probabilities)[order]), 1 - level), prepend=0.0)
    return float(totals[order] @ taken / (1 - level))


@attrs.frozen(eq=False)
class Cvar(Atom):
    level: float = attrs.field(kw_only=True)  # the confidence

    kind = "cvar"
    curvature = Curvature.CONVEX
    weighing = Weighing.WHOLE_PLAN

    def value(self, at: Valuation) -> Numbers:
        return tail_mean(at(self.arguments[0]), at.cases, self.level)

    @property
    def argument_extent(self) -> Extent:
        return Extent.CASE

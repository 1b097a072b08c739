"""`total(x, per = …)` and `count(x, per = …)`: a sum over each group."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import Atom, Curvature, Magnitude, Valuation, Weighing
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Linear, Numbers


@attrs.frozen(eq=False)
class GroupSum(Atom):
    per: Grouping = attrs.field(kw_only=True)
    by_time: bool = attrs.field(kw_only=True)  # it weighs each step by its length
    terms: float = attrs.field(kw_only=True)  # the mean sum of a group's weights

    kind = "group_sum"
    curvature = Curvature.AFFINE
    weighing = Weighing.POINTWISE
    spans_steps = True

    def step_weights(self, horizon: Horizon) -> Numbers:
        return horizon.hours[None, :] if self.by_time else self.over.is_last if self.over else 1.0

    def value(self, at: Valuation) -> Numbers:
        return self.per.repeated(self.per.sums(at(self.arguments[0]) * self.step_weights(at.horizon)))

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        return of(self.arguments[0]) * float(np.mean(self.per.sums(self.step_weights(horizon))))

    @property
    def straight_line(self) -> Linear:
        return self.arguments[0] * self.terms

"""`total(x, last = …)` and `count(x, last = …)`: a sum over a moving window."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import Atom, Curvature, Magnitude, Valuation, Weighing
from hubdsl.model.lags import MovingWindow
from hubdsl.model.linear import Linear, Numbers


@attrs.frozen(eq=False)
class MovingSum(Atom):
    window: MovingWindow = attrs.field(kw_only=True)
    by_time: bool = attrs.field(kw_only=True)  # it weighs each slot by the time that the window covers of it
    terms: float = attrs.field(kw_only=True)  # the greatest sum of a window's weights

    kind = "moving_sum"
    curvature = Curvature.AFFINE
    weighing = Weighing.POINTWISE
    spans_steps = True
    looks_back = True

    def slot_weights(self, horizon: Horizon) -> Numbers:
        slots = self.slots(horizon)
        return slots.sums(horizon.hours) if self.by_time else np.ones((1, slots.count))

    def value(self, at: Valuation) -> Numbers:
        slots = self.slots(at.horizon)
        weighed = slots.picked(at(self.arguments[0])) * self.slot_weights(at.horizon)
        return slots.repeated(self.window.sums(weighed, in_full=not self.by_time))

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        return of(self.arguments[0]) * self.terms

    @property
    def straight_line(self) -> Linear:
        return self.arguments[0] * self.terms

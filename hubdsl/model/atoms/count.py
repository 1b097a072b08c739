"""`count(x)`: the sum of x over the steps, whatever their length, or over the groups of x."""

from __future__ import annotations

import attrs

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import Magnitude, StepSum, Weighing
from hubdsl.model.linear import Numbers


@attrs.frozen(eq=False)
class Count(StepSum):
    kind = "count"
    weighing = Weighing.RECURRING

    def step_weights(self, horizon: Horizon) -> Numbers:
        return self.over.is_last * 1.0 if self.over else 1.0

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        return of(self.arguments[0]) * (self.over.count if self.over else horizon.steps)

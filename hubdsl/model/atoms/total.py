"""`total(x)`: the integral of x over the horizon."""

from __future__ import annotations

import attrs

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import Magnitude, StepSum, Weighing
from hubdsl.model.linear import Linear, Numbers


@attrs.frozen(eq=False)
class Total(StepSum):
    kind = "total"
    weighing = Weighing.RECURRING

    def step_weights(self, horizon: Horizon) -> Numbers:
        return horizon.hours[None, :]

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        return of(self.arguments[0]) * horizon.duration

    @property
    def straight_line(self) -> Linear:
        return self.arguments[0]

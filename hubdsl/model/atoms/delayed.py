"""What arrives through a link with a `delay`. A second argument is what was sent before the horizon."""

from __future__ import annotations

import attrs

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import Valuation
from hubdsl.model.atoms.previous import Previous
from hubdsl.model.lags import Lag
from hubdsl.model.linear import Linear, Numbers


@attrs.frozen(eq=False)
class Delayed(Previous):
    """Its `first` may be a series: the entry of a step is what was sent so as to arrive in it."""

    kind = "delayed"

    def value(self, at: Valuation) -> Numbers:
        sent_before = at(self.first or Linear()) * self.lag.before
        return self.lag.applied(at.by_step(self.arguments[0]), 0.0) + sent_before

    def on_steps_of(self, horizon: Horizon) -> Delayed:
        return attrs.evolve(self, lag=Lag.by_time(horizon.hours, self.lag.distance, self.first is None))

"""The value of x in the last step, as in a store's `final`."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import StepSum, Valuation, Weighing
from hubdsl.model.linear import Numbers


@attrs.frozen(eq=False)
class Last(StepSum):
    kind = "last"
    weighing = Weighing.STATE
    is_final_value = True

    def step_weights(self, horizon: Horizon) -> Numbers:
        return np.arange(horizon.steps)[None, :] == horizon.steps - 1

    def value(self, at: Valuation) -> Numbers:
        return at.by_step(self.arguments[0])[:, -1:]

"""`peak(x, last = …)`: the greatest value of x in a moving window."""

from __future__ import annotations

import attrs

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.lags import MovingWindow
from hubdsl.model.linear import Numbers


@attrs.frozen(eq=False)
class MovingPeak(Atom):
    window: MovingWindow = attrs.field(kw_only=True)

    kind = "moving_peak"
    curvature = Curvature.CONVEX
    weighing = Weighing.STATE
    spans_steps = True
    looks_back = True

    def value(self, at: Valuation) -> Numbers:
        slots = self.slots(at.horizon)
        return slots.repeated(self.window.maxima(slots.picked(at(self.arguments[0]))))

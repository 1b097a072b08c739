"""`previous(x)`: an earlier value of x. A second argument is its value before the horizon."""

from __future__ import annotations

import attrs

from hubdsl.model.atoms.atom import Atom, Curvature, SignTest, Valuation, Weighing
from hubdsl.model.lags import Lag
from hubdsl.model.linear import Linear, Numbers


@attrs.frozen(eq=False)
class Previous(Atom):
    lag: Lag = attrs.field(kw_only=True)

    kind = "previous"
    curvature = Curvature.AFFINE
    weighing = Weighing.POINTWISE
    spans_steps = True
    looks_back = True
    is_earlier_value = True

    @property
    def first(self) -> Linear | None:
        """None where the horizon is a ring."""
        return self.arguments[1] if len(self.arguments) > 1 else None

    def value(self, at: Valuation) -> Numbers:
        slots, first = self.slots(at.horizon), at(self.first or Linear())
        return slots.repeated(self.lag.applied(slots.picked(at(self.arguments[0])), first))

    def is_never_negative(self, is_never_negative: SignTest) -> bool:
        return all(map(is_never_negative, self.arguments))

    @property
    def straight_line(self) -> Linear:
        return self.arguments[0]

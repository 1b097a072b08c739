"""x·on. Switching a committed component makes these."""

from __future__ import annotations

import attrs

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import Atom, Curvature, Magnitude, SignTest, Valuation, Weighing
from hubdsl.model.linear import Linear, Numbers


@attrs.frozen(eq=False)
class ProductWithOn(Atom):
    kind = "product"
    curvature = Curvature.GENERAL
    weighing = Weighing.POINTWISE

    def value(self, at: Valuation) -> Numbers:
        return at(self.arguments[0]) * at(self.arguments[1])

    def is_never_negative(self, is_never_negative: SignTest) -> bool:
        return is_never_negative(self.arguments[0])

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        return of(self.arguments[0])

    @property
    def while_on(self) -> Linear:
        return self.arguments[0]

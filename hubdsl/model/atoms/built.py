"""`built(size)`: 1 where the size is above zero, else 0."""

from __future__ import annotations

import attrs

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import NON_MONOTONE, Atom, Curvature, Magnitude, SignTest, Valuation, Weighing
from hubdsl.model.linear import Numbers


@attrs.frozen(eq=False)
class Built(Atom):
    kind = "built"
    curvature = Curvature.GENERAL
    weighing = Weighing.POINTWISE
    is_indicator = True

    def value(self, at: Valuation) -> Numbers:
        return (at(self.arguments[0]) > 0) * 1.0

    def monotonicity(self, is_never_negative: SignTest) -> tuple[int, ...]:
        return NON_MONOTONE

    def is_never_negative(self, is_never_negative: SignTest) -> bool:
        return True

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        return 1.0

"""The square of x."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import (
    DECREASING,
    INCREASING,
    NON_MONOTONE,
    Atom,
    Curvature,
    Magnitude,
    SignTest,
    Valuation,
    Weighing,
)
from hubdsl.model.linear import Extent, Linear, Numbers


@attrs.frozen(eq=False)
class Square(Atom):
    kind = "square"
    curvature = Curvature.CONVEX
    weighing = Weighing.POINTWISE

    def value(self, at: Valuation) -> Numbers:
        return at(self.arguments[0]) ** 2

    def monotonicity(self, is_never_negative: SignTest) -> tuple[int, ...]:
        if is_never_negative(self.arguments[0]):
            return INCREASING
        return DECREASING if is_never_negative(-self.arguments[0]) else NON_MONOTONE

    def is_never_negative(self, is_never_negative: SignTest) -> bool:
        return True

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, np.inf

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        return (root := of(self.arguments[0])) * root

    @property
    def straight_line(self) -> Linear | None:
        line = super().straight_line
        return None if line is None else line * float(np.sqrt(self.unit.factor))

    @property
    def is_switched_inside(self) -> bool:
        return self.symbol.extent == Extent.STEP

"""`max(a, b, …)`: the greatest of its arguments. `min` and `abs` are written with it."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Atom, Curvature, SignTest, Valuation, Weighing
from hubdsl.model.linear import Extent, Linear, Numbers


@attrs.frozen(eq=False)
class Maximum(Atom):
    kind = "max"
    curvature = Curvature.CONVEX
    weighing = Weighing.POINTWISE
    is_homogeneous = True

    def value(self, at: Valuation) -> Numbers:
        return functools.reduce(np.maximum, map(at, self.arguments))

    def is_never_negative(self, is_never_negative: SignTest) -> bool:
        is_abs = len(self.arguments) == 2 and not any(map(np.any, Linear.sum(self.arguments).numbers))
        return is_abs or any(map(is_never_negative, self.arguments))

    @property
    def is_switched_inside(self) -> bool:
        return self.symbol.extent == Extent.STEP

"""`peak(x)`: the greatest value of x over the horizon."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.linear import Extent, Numbers


@attrs.frozen(eq=False)
class Peak(Atom):
    kind = "peak"
    curvature = Curvature.CONVEX
    weighing = Weighing.STATE
    is_running_maximum = True

    def value(self, at: Valuation) -> Numbers:
        return np.max(at.by_step(self.arguments[0]), axis=1, keepdims=True)

    @property
    def argument_extent(self) -> Extent:
        return Extent.STEP

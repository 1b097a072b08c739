"""A total divided by time or by another total. It equals its argument, but does not add up over a plan."""

from __future__ import annotations

import attrs

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.linear import Linear, Numbers


@attrs.frozen(eq=False)
class Ratio(Atom):
    kind = "ratio"
    curvature = Curvature.AFFINE
    weighing = Weighing.RATIO
    is_transparent = True

    def value(self, at: Valuation) -> Numbers:
        return at(self.arguments[0])

    @property
    def straight_line(self) -> Linear:
        return self.arguments[0]

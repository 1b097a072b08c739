"""An effect, or a site's or component's share of one: the sum of its charges."""

from __future__ import annotations

import attrs

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.linear import Numbers


@attrs.frozen(eq=False)
class EffectSum(Atom):
    kind = "effect"
    curvature = Curvature.AFFINE
    weighing = Weighing.ACCOUNT
    is_transparent = True

    def value(self, at: Valuation) -> Numbers:
        return at(self.arguments[0])

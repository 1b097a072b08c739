"""`expected(x)`: the sum of x over the cases. The checker puts the weights into x."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.cases import Cases
from hubdsl.model.linear import Extent, Numbers


@attrs.frozen(eq=False)
class Expected(Atom):
    kind = "expected"
    curvature = Curvature.AFFINE
    weighing = Weighing.WHOLE_PLAN

    def value(self, at: Valuation) -> Numbers:
        return np.sum(at.by_case(self.arguments[0]))

    @property
    def argument_extent(self) -> Extent:
        return Extent.CASE

    def case_weights(self, cases: Cases) -> Numbers:
        return cases.probability

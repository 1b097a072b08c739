"""`peak(x, per = …)`: the greatest value of x in each group."""

from __future__ import annotations

import attrs

from hubdsl.model.atoms.atom import Atom, Curvature, Valuation, Weighing
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Numbers


@attrs.frozen(eq=False)
class GroupPeak(Atom):
    per: Grouping = attrs.field(kw_only=True)

    kind = "group_peak"
    curvature = Curvature.CONVEX
    weighing = Weighing.STATE
    is_running_maximum = True
    spans_steps = True

    def value(self, at: Valuation) -> Numbers:
        return self.per.repeated(self.per.maxima(at(self.arguments[0])))

"""`built` of a size that has no least value. No row can keep it from being 1 while the size is 0.

So the program is a relaxation. Where its optimum makes no use of that, it is the hub's optimum too;
where it does, the hub has none, as a smaller size would always be better.
"""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.compiler.affine import Affine
from hubdsl.diagnostics import Diagnostic, ModelError
from hubdsl.model.analysis.monotonicity import uses_in_settings
from hubdsl.model.linear import Symbol
from hubdsl.model.schedule import Schedule


@attrs.frozen(eq=False)
class BuiltWithoutMinimum:
    symbol: Symbol
    switch: Affine
    warning: Diagnostic

    def refuse_if_used(self, true: Schedule, x: Floats) -> None:
        hub, claim = true.hub, np.round(self.switch.value(x, true.hub.shape(self.symbol.extent)))
        if np.all(claim <= true[self.symbol]):
            return
        claimed = Schedule(hub, {**true.values, self.symbol: claim})
        losses = [(true(g.objective.overall) - claimed(g.objective.overall)) * g.sign for g in hub.goals]
        losses += [np.abs(true(linear) - claimed(linear)) for linear, *_ in uses_in_settings(hub)]
        for relation in hub.relations():
            excess, allowed = true(relation.linear), claimed(relation.linear)
            losses.append(
                np.abs(excess - allowed) if relation.is_equation else np.minimum(excess - allowed, excess)
            )
        if any(np.any(loss > 0) for loss in losses):
            raise ModelError(attrs.evolve(self.warning, severity="error"))

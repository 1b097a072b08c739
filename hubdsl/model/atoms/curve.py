"""`curve(x, xs, ys)`: a piecewise linear function. x stays between the first and the last point."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import NON_MONOTONE, Atom, Curvature, Magnitude, SignTest, Valuation, Weighing
from hubdsl.model.linear import Linear, Numbers, Symbol


@attrs.frozen(eq=False)
class Curve(Atom):
    points: tuple[tuple[float, ...], tuple[float, ...]] = attrs.field(kw_only=True)  # xs and ys
    summed: frozenset[Symbol] = attrs.field(
        kw_only=True, default=frozenset()
    )  # over the units that `gate` counts

    kind = "curve"
    curvature = Curvature.GENERAL
    weighing = Weighing.POINTWISE

    def place(self, at: Valuation) -> Numbers:
        """Where each running unit is on the curve."""
        (x,), running = self.arguments, np.maximum(self._running(at), 1.0)
        own = Linear({symbol: value for symbol, value in x.terms.items() if symbol in self.summed})
        return at(x) - at(own) * (1 - 1 / running)

    def value(self, at: Valuation) -> Numbers:
        return np.interp(self.place(at), *self.points) * self._running(at)

    def _running(self, at: Valuation) -> Numbers:
        return at(Linear.of(self.gate)) if self.gate else 1.0

    def monotonicity(self, is_never_negative: SignTest) -> tuple[int, ...]:
        return NON_MONOTONE

    def is_never_negative(self, is_never_negative: SignTest) -> bool:
        return min(self.points[1]) >= 0

    @property
    def range(self) -> tuple[float, float]:
        return min(0.0, *self.points[1]), max(0.0, *self.points[1])

    @property
    def domain_end(self) -> float:
        return self.points[0][-1]

    def admits(self, at: Valuation) -> bool:
        x, places = at(self.arguments[0]), self.points[0]
        return bool(np.all((x >= places[0]) & (x <= places[-1])))

    def magnitude(self, of: Magnitude, horizon: Horizon) -> float:
        heights = np.abs(self.points[1])
        mean_height = heights.sum() / max(1, np.count_nonzero(heights))
        return float(abs(np.interp(of(self.arguments[0]), *self.points)) or mean_height)

    @property
    def straight_line(self) -> Linear | None:
        line, (xs, ys) = super().straight_line, self.points
        return line * (ys[-1] / xs[-1]) if line is not None and xs[-1] else line

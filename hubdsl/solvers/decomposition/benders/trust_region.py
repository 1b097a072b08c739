"""A box around the best point, with a radius for each variable."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Mask

_GOOD, _BAD = 0.3, -1.0  # a step's gain as a share of the gain that the cuts promised
_FAST, _SLOW, _TURN, _RETREAT, _WIDEN = 1.7, 1.2, 0.6, 0.7, 1.5  # factors on a radius


@attrs.define(eq=False)
class TrustRegion:
    """A radius grows while its variable keeps going one way and shrinks when it turns, so the method needs no
    sense of a variable's scale. Short steps keep each week's pivots few."""

    radius: Floats
    _heading: Floats | float = 0.0

    def around(self, centre: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        return np.maximum(lower, centre - self.radius), np.minimum(upper, centre + self.radius)

    def learn(self, step: Floats, success: float) -> None:
        at_edge, turned = self._at_edge(step), step * self._heading < 0
        if success > 0:
            onward = _FAST if success > _GOOD else _SLOW
            self.radius = self.radius * np.where(at_edge, np.where(turned, _TURN, onward), 1.0)
            self._heading = np.where(np.abs(step) > self.radius / 4, step, self._heading)
        elif success < _BAD:
            self.radius = self.radius * np.where(at_edge, _RETREAT, 1.0)

    def widen(self, step: Floats) -> bool:
        """Give way where the box holds a step back. False if it does so nowhere."""
        at_edge = self._at_edge(step)
        self.radius = self.radius * np.where(at_edge, _WIDEN, 1.0)
        return bool(at_edge.any())

    def _at_edge(self, step: Floats) -> Mask:
        return np.asarray(np.abs(step) > 0.99 * self.radius)

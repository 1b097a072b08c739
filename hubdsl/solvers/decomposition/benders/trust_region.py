"""A box around the best point, with a radius for each variable."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask

# A step's success is its gain as a share of the gain that the cuts promised. Above each success, the
# factors on the radius of a variable that the box held back: if it kept its heading, and if it turned.
_FACTORS = ((0.7, 2.5, 1.1), (0.3, 1.7, 0.8), (0.0, 1.2, 0.6), (-1.0, 1.0, 1.0), (-np.inf, 0.7, 0.7))
_WIDEN = 1.5
_OF_A_LEVEL = 0.5  # the least radius of a level, as a share of its store's highest


@attrs.define(eq=False)
class TrustRegion:
    """A radius grows while its variable keeps going one way and shrinks when it turns, so the method needs no
    sense of a variable's scale. Short steps keep each week's pivots few."""

    radius: Floats
    states: Ints  # as in `Partition`
    success: float = 0.0  # of the last step
    _heading: Floats | float = 0.0

    def around(self, centre: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        return np.maximum(lower, centre - self.radius), np.minimum(upper, centre + self.radius)

    def learn(self, step: Floats, success: float) -> None:
        at_edge, turned = self._at_edge(step), step * self._heading < 0
        _, onward, back = next((row for row in _FACTORS if success > row[0]), _FACTORS[-1])
        if success > 0:
            self._heading = np.where(np.abs(step) > self.radius / 3, step, self._heading)
        self.radius = self.radius * np.where(at_edge, np.where(turned, back, onward), 1.0)
        self.success = success

    def follow(self, centre: Floats) -> None:
        """A seasonal store's levels must move far and together, and one small radius would hold them all."""
        levels = np.flatnonzero(self.states >= 0)
        states, highest = self.states[levels], np.zeros(self.states.max(initial=0) + 1)
        np.maximum.at(highest, states, np.abs(centre[levels]))
        self.radius[levels] = np.maximum(self.radius[levels], _OF_A_LEVEL * highest[states])

    def widen(self, step: Floats) -> bool:
        """Give way where the box holds a step back. False if it does so nowhere."""
        at_edge = self._at_edge(step)
        self.radius = self.radius * np.where(at_edge, _WIDEN, 1.0)
        return bool(at_edge.any())

    def _at_edge(self, step: Floats) -> Mask:
        return np.asarray(np.abs(step) > 0.99 * self.radius)

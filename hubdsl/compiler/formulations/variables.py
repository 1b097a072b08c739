"""The columns of a `var`."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.roles import Meaning, Role, Seam
from hubdsl.model.analysis.upper_bounds import negative
from hubdsl.model.parts import Variable

_ROUNDING = 1e-9  # of a bound that was converted between units


def columns(builder: Builder, variable: Variable, origin: Origin) -> Affine:
    """They count in the declared unit from its own zero, so that 20 °C is 20 in an export too."""
    symbol, unit = variable.symbol, variable.unit
    lower, upper = -np.inf, np.inf
    if variable.per and symbol not in builder.settled_in_hindsight:
        origin = origin.but(seam=Seam.DECIDED_AHEAD)
    if variable.is_whole:
        meaning = Meaning(Role.INTEGRALITY, f"`{symbol.name}` is a whole number", span=variable.span)
        origin = origin.but(meaning=meaning)
    if variable.is_whole and not builder.is_literal:
        # Rows never become bounds of an integer column, and one between 0 and 1 should be known as a binary.
        bounds = builder.upper_bounds
        least = np.ceil((-bounds.get(negative(symbol), np.inf) - unit.offset) / unit.factor - _ROUNDING)
        most = np.floor((bounds.get(symbol, np.inf) - unit.offset) / unit.factor + _ROUNDING)
        if least <= most:
            lower, upper = least * unit.factor, most * unit.factor
    magnitude = builder.magnitudes[symbol]
    return (
        builder.columns(origin, magnitude, lower=lower, upper=upper, integer=variable.is_whole) + unit.offset
    )

"""A size, or another non-negative decision, times an `on`."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.assembler import switch_limit
from hubdsl.compiler.builder import Builder, origin_of
from hubdsl.model.analysis.monotonicity import DOWN, UP
from hubdsl.model.analysis.upper_bounds import highest
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.units import ONE


def product(builder: Builder, atom: Atom) -> Affine:
    """z <= x and z <= M·on where a higher z can pay; z >= x − M·off where a lower one can."""
    origin, ways = origin_of(atom), builder.monotonicity.get(atom.symbol, (DOWN, UP))
    x, on = map(builder.lower, atom.arguments)
    upper_bound = (
        np.inf if builder.is_literal else highest(builder.hub, atom.arguments[0], builder.size_upper_bounds)
    )
    most = switch_limit(upper_bound, atom.unit.factor)
    z = builder.columns(origin, builder.magnitudes[atom.symbol])
    if UP in ways:
        builder.at_most_zero(origin.but("factor"), z - x)
        builder.at_most_zero(origin.but("off"), z - on * most)
    if DOWN in ways:
        # The solver can shrink a huge M only where it stands on a binary of its own.
        off = builder.binaries(origin.but("off"))
        builder.equal_zero(origin.but("either", unit=ONE), on + off - 1.0)
        builder.at_most_zero(origin.but("on"), x - z - off * most)
    return z

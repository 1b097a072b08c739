"""A size, a `var` or another decision, times an `on`."""

from __future__ import annotations

import itertools
import math

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.assembler import switch_limit
from hubdsl.compiler.builder import Builder, Origin, origin_of
from hubdsl.compiler.footprint import BYTES_A_COLUMN
from hubdsl.limits import check_memory
from hubdsl.model.analysis.monotonicity import DOWN, UP
from hubdsl.model.analysis.signs import is_never_negative
from hubdsl.model.analysis.upper_bounds import highest
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.linear import Extent, Linear, Numbers
from hubdsl.model.parts import Variable
from hubdsl.model.units import ONE


def product(builder: Builder, atom: Atom) -> Affine:
    """A count of like units is a sum of binaries, each with a product of its own."""
    (on,) = atom.arguments[1].terms
    return Affine.sum(
        _times(builder, atom, switch) for switch in _switches(builder, builder.hub.variables[on])
    )


def _switches(builder: Builder, on: Variable) -> list[Affine]:
    """Binaries that add up to `on`. The k-th says that at least k units run."""
    count = builder.lower(Linear.of(on.symbol))
    if on.units == 1:
        return [count]
    symbols = [on.symbol._replace(name=f"{on.symbol.name}.at_least{k + 1}") for k in range(on.units)]
    if symbols and symbols[0] not in builder.known:
        size = BYTES_A_COLUMN * on.units * math.prod(builder.hub.shape(Extent.STEP))
        check_memory(size, f"a binary for each of {on.units:,} units", on.span, "give the size as a number")
        origin = Origin(f"{on.symbol.name}.at_least", on.owner, on.span)
        switches = [builder.binaries(origin.but(str(k + 1))) for k in range(on.units)]
        builder.known.update(zip(symbols, switches, strict=True))
        builder.equal_zero(origin, count - Affine.sum(switches))
        for earlier, later in itertools.pairwise(switches):
            builder.at_most_zero(origin.but("order"), later - earlier)
    return [builder.known[symbol] for symbol in symbols]


def _times(builder: Builder, atom: Atom, on: Affine) -> Affine:
    """For −L <= x <= M: z <= x + L·off and z <= M·on where a higher z can pay; z >= x − M·off and
    z >= −L·on where a lower one can."""
    origin, ways = origin_of(atom), builder.monotonicity.get(atom.symbol, (DOWN, UP))
    x = builder.lower(atom.arguments[0])

    def limit(sign: float) -> Numbers:
        bound = (
            np.inf
            if builder.is_literal
            else highest(builder.hub, atom.arguments[0] * sign, builder.upper_bounds)
        )
        return switch_limit(np.maximum(bound, 0.0), atom.unit.factor)

    is_signed = not is_never_negative(atom.arguments[0], builder.hub.atoms)
    most, below = limit(1.0), limit(-1.0) if is_signed else 0.0
    z = builder.columns(origin, builder.magnitudes[atom.symbol], lower=-np.inf if is_signed else 0.0)
    off = Affine()
    if DOWN in ways or is_signed:
        # The solver can shrink a huge M only where it stands on a binary of its own.
        off = builder.binaries(origin.but("off"))
        builder.equal_zero(origin.but("either", unit=ONE), on + off - 1.0)
    if UP in ways:
        builder.at_most_zero(origin.but("factor"), z - x - off * below)
        builder.at_most_zero(origin.but("off"), z - on * most)
    if DOWN in ways:
        builder.at_most_zero(origin.but("on"), x - z - off * most)
    if DOWN in ways and is_signed:
        builder.at_most_zero(origin.but("off_below"), -z - on * below)
    return z

"""Piecewise linear curves."""

from __future__ import annotations

import math

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, origin_of
from hubdsl.compiler.footprint import BYTES_A_COLUMN
from hubdsl.compiler.roles import Meaning, Role
from hubdsl.limits import check_memory
from hubdsl.model.analysis.monotonicity import DOWN, UP
from hubdsl.model.atoms.curve import Curve
from hubdsl.model.linear import Linear
from hubdsl.model.units import ONE, Unit

ON_THE_CURVE = "{owner} stays on this curve, between its ends"


def curve(builder: Builder, atom: Curve) -> Affine:
    """x = x_0·on + Σ d_i and y = y_0·on + Σ slope_i·d_i, with 0 <= d_i <= length_i·on.

    A binary at a bend makes the segments before it fill first. It is left out where the optimum does
    that by itself: on a convex curve that is minimised, or a concave one that is maximised.
    Where `on` counts like units, all that run are on the same segment.
    """
    places, heights = map(np.array, atom.points)
    lengths, slopes = np.diff(places), np.diff(heights) / np.diff(places)
    (x,), magnitude = atom.arguments, builder.magnitude(atom.arguments[0])
    origin = origin_of(atom).but(unit=_unit_of(builder, x))
    on = builder.lower(Linear.of(atom.gate)) if atom.gate else Affine((), 1.0)
    units = builder.hub.variables[atom.gate].units if atom.gate else 1
    count = len(lengths) * math.prod(builder.hub.shape(origin.extent))
    what = f"a curve of {len(places):,} points in every step and scenario"
    check_memory(BYTES_A_COLUMN * count, what, atom.span, "use fewer points")
    parts = [
        builder.columns(origin.but(f"part{n + 1}"), min(magnitude, length), upper=length * units)
        for n, length in enumerate(lengths)
    ]
    stated = origin.but(meaning=Meaning(Role.LIMIT, ON_THE_CURVE))
    builder.equal_zero(stated, builder.lower(x, atom.symbol.extent) - on * places[0] - Affine.sum(parts))
    bends = np.diff(slopes) / (np.abs(slopes).max() or 1.0)
    ways = builder.monotonicity.get(atom.symbol, {})
    needs_order = (DOWN in ways and np.any(bends < -1e-12)) or (UP in ways and np.any(bends > 1e-12))
    allowed = on
    for number, (part, length) in enumerate(zip(parts, lengths, strict=True)):
        if allowed.terms:
            builder.at_most_zero(origin.but("open"), part - allowed * length)
        if units != 1 and allowed is not on:
            builder.at_most_zero(origin.but("running"), part - on * length)
        if needs_order and number < len(parts) - 1:
            allowed = builder.binaries(origin.but(f"past{number + 1}")) * units
            filled = allowed if units == 1 else allowed + on - units
            builder.at_most_zero(origin.but("full"), filled * length - part)
    return on * heights[0] + Affine.sum(part * slope for part, slope in zip(parts, slopes, strict=True))


def _unit_of(builder: Builder, x: Linear) -> Unit:
    if not x.terms:  # it is of a held size
        return ONE
    symbol, value = next(iter(x.terms.items()))
    unit = (builder.hub.variables.get(symbol) or builder.hub.atoms[symbol]).unit
    return (
        unit
        if np.all(value == 1)
        else Unit("", unit.factor * float(np.max(np.abs(value)) or 1.0), ONE.dimension)
    )

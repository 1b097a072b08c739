"""Convex functions, as columns that lie on or above them. The checker allows only convex uses."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.arrays import Mask
from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, origin_of
from hubdsl.compiler.roles import Seam
from hubdsl.model.analysis.signs import is_never_negative
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.linear import Linear
from hubdsl.model.units import Unit


def greatest(builder: Builder, atom: Atom) -> Affine:
    """y >= x for each argument of `max`, or in each step for `peak`."""
    origin = origin_of(atom)
    extent = atom.argument_extent
    is_signed = not is_never_negative(Linear.of(atom.symbol), builder.hub.atoms)
    seam = Seam.RUNNING_MAXIMUM if atom.is_running_maximum else Seam.CARRY
    above = builder.columns(
        origin.but(seam=seam), builder.magnitudes[atom.symbol], lower=-np.inf if is_signed else 0.0
    )
    for x in atom.arguments:
        below = builder.lower(x, extent)
        if atom.is_running_maximum:
            where = _telling_steps(below, builder.hub.shape(extent), is_signed)
            builder.at_most_zero(origin.but(extent=extent, per=atom.over), below - above, where)
        else:
            builder.at_most_zero(origin, below - above)
    return above


def _telling_steps(x: Affine, shape: tuple[int, int], is_signed: bool) -> Mask:
    """A peak over a part of the horizon needs no rows for the rest, where x is a constant zero."""
    telling = np.broadcast_to(np.not_equal(x.constant, 0) | is_signed, shape)
    for _, coefficient in x.terms:
        telling = telling | np.not_equal(coefficient, 0)
    return telling


def square(builder: Builder, atom: Atom) -> Affine:
    """y >= x², which the solver holds by tangents."""
    origin, magnitude = origin_of(atom), builder.magnitudes[atom.symbol]
    root = Unit("", atom.unit.factor**0.5, atom.unit.dimension)
    x = builder.lower(atom.arguments[0], atom.symbol.extent)
    shape = builder.hub.shape(atom.symbol.extent)
    if (
        len(x.terms) != 1
        or x.terms[0][0].shape != shape
        or np.ndim(x.terms[0][1])
        or np.any(x.constant)
        or not x.terms[0][1]
    ):
        x = builder.one_column(origin.but("root", unit=root), x, magnitude**0.5, lower=-np.inf)
    ((columns, slope),) = x.terms
    # In this unit y is the square of x's own column.
    above = builder.columns(origin.but(unit=attrs.evolve(atom.unit, factor=slope**2)), magnitude)
    builder.assembler.squares.append(
        np.unique(np.column_stack((above.terms[0][0].ravel(), columns.ravel())), axis=0)
    )
    return above

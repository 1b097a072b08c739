"""Sums over groups of steps. A group's peak is in `convex.py`."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, origin_of
from hubdsl.compiler.roles import Seam
from hubdsl.model.atoms.group_sum import GroupSum


def group_sum(builder: Builder, atom: GroupSum) -> Affine:
    """y_g = Σ weight_t·x_t over the steps of group g."""
    origin, groups = origin_of(atom).but(seam=Seam.TOTAL), atom.per
    x = builder.lower(atom.arguments[0]) * atom.step_weights(builder.hub.horizon)
    sums = builder.columns(origin, builder.magnitudes[atom.symbol], lower=-np.inf)
    shares = Affine(x.terms, groups.repeated(groups.sums(x.constant))) - sums * groups.is_last
    builder.gathered(origin, shares, groups.lasts[groups.number])
    return sums

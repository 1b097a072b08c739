"""Targets for the groups that a controller's horizon cuts. They hold unless no schedule can meet them."""

from __future__ import annotations

import numpy as np

from hubdsl.compiler.affine import Affine
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.roles import Seam
from hubdsl.model.linear import Extent


def allowance(builder: Builder, origin: Origin, magnitude: float) -> Affine:
    """By how much a row of the last step may be missed: nothing at first, and anything in an explanation."""
    own = origin.but("missed", extent=Extent.CASE, per=None, meaning=None, seam=Seam.ALLOWANCE)
    missed = builder.columns(own, magnitude, upper=np.inf if builder.is_literal else 0.0)
    return missed * (np.arange(builder.steps)[None, :] == builder.steps - 1)


def emit_targets(builder: Builder) -> None:
    """linear <= missed, in the last group."""
    for target in builder.hub.targets:
        origin = Origin(f"{target.owner}.target", target.owner, target.span, unit=target.unit, per=target.per)
        missed = allowance(builder, origin, builder.magnitude(target.linear))
        is_last = np.arange(builder.steps)[None, :] == builder.steps - 1
        builder.at_most_zero(origin, builder.lower(target.linear) - missed, is_last)

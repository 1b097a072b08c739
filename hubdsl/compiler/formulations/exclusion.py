"""`exclusive`: pairs of columns that the solver keeps apart, with binaries only where it must."""

from __future__ import annotations

import itertools

import numpy as np

from hubdsl.arrays import Ints
from hubdsl.compiler.builder import Builder, Origin
from hubdsl.compiler.roles import Meaning, Occurrence, Role
from hubdsl.model.linear import Linear
from hubdsl.model.parts import Exclusion
from hubdsl.model.units import Unit


def emit(builder: Builder, exclusion: Exclusion) -> None:
    columns = [
        _columns(builder, exclusion, *member)
        for member in zip(exclusion.members, exclusion.units, strict=True)
    ]
    for pair in itertools.combinations(columns, 2):
        builder.assembler.exclusive.append(
            np.unique(np.column_stack([c.ravel() for c in np.broadcast_arrays(*pair)]), axis=0)
        )


def _columns(builder: Builder, exclusion: Exclusion, member: Linear, unit: Unit) -> Ints:
    """Columns that are above zero exactly where the member is."""
    affine = builder.lower(member, member.extent)
    is_column = len(affine.terms) == 1 and np.all(affine.terms[0][1] > 0) and not np.any(affine.constant)
    is_flow = all(not builder.hub.variables[symbol].is_binary for symbol in member.terms)
    if builder.is_literal or not (is_column and is_flow):
        name = f"{exclusion.owner}.exclusive".lstrip(".")
        origin = Origin(
            name,
            exclusion.owner,
            exclusion.span,
            member.extent,
            unit,
            meaning=Meaning(Role.EXCLUSION, _phrase),
        )
        affine = builder.one_column(origin, affine, builder.magnitude(member))
    return affine.terms[0][0]


def _phrase(at: Occurrence) -> str:
    exclusion = next(e for e in at.hub.exclusions if (e.span, e.owner) == (at.span, at.owner))
    component = at.hub.components.get(at.owner)
    if component and component.kind == "link" and at.span.end == component.span.end:
        return f"`{at.owner}` carries only one way in a step"
    return f"{at.names([s.name for member in exclusion.members for s in member.terms])} exclude each other"

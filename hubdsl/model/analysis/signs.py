"""What can be told of an expression's sign from its form alone."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from hubdsl.model.linear import Linear, Symbol
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Atom


def is_never_negative(linear: Linear, atoms: Mapping[Symbol, Atom]) -> bool:
    signed: set[Symbol] = set()

    def holds(x: Linear) -> bool:
        return x.is_non_negative and signed.isdisjoint(x.terms)

    for atom in innermost_first(linear.terms, atoms):
        if not (
            _is_never_negative_by_itself(atom) or (atom.kind != "curve" and any(map(holds, atom.arguments)))
        ):
            signed.add(atom.symbol)
    return holds(linear)


def _is_never_negative_by_itself(atom: Atom) -> bool:
    if atom.kind == "curve":
        return min(atom.points[1]) >= 0
    is_abs = len(atom.arguments) == 2 and not any(map(np.any, Linear.sum(atom.arguments).numbers))
    return is_abs or atom.kind in ("square", "built")

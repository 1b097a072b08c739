"""What can be told of an expression's sign from its form alone."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from hubdsl.model.linear import Linear, Symbol
from hubdsl.model.parts import Atom


def is_never_negative(linear: Linear, atoms: Mapping[Symbol, Atom]) -> bool:
    inner = (atoms[symbol] for symbol in linear.terms if symbol in atoms)
    return linear.is_non_negative and all(_atom_is_never_negative(atom, atoms) for atom in inner)


def _atom_is_never_negative(atom: Atom, atoms: Mapping[Symbol, Atom]) -> bool:
    if atom.kind in ("square", "built"):
        return True
    if atom.kind == "curve":
        return min(atom.points[1]) >= 0
    is_abs = len(atom.arguments) == 2 and not any(map(np.any, Linear.sum(atom.arguments).numbers))
    return is_abs or any(is_never_negative(x, atoms) for x in atom.arguments)

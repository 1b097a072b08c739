"""What can be told of an expression's sign from its form alone."""

from __future__ import annotations

from collections.abc import Mapping

from hubdsl.model.atoms.atom import Atom
from hubdsl.model.linear import Linear, Symbol
from hubdsl.model.nesting import innermost_first


def is_never_negative(linear: Linear, atoms: Mapping[Symbol, Atom]) -> bool:
    signed: set[Symbol] = set()

    def holds(x: Linear) -> bool:
        return x.is_non_negative and signed.isdisjoint(x.terms)

    for atom in innermost_first(linear.terms, atoms):
        if not atom.is_never_negative(holds):
            signed.add(atom.symbol)
    return holds(linear)

"""What switching a component off applies to: its flows, and never a `var`."""

from __future__ import annotations

from collections.abc import Mapping

from hubdsl.model.atoms.atom import Atom
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.nesting import inner_symbols, innermost_first
from hubdsl.model.parts import Variable


def is_about_vars(linear: Linear, variables: Mapping[Symbol, Variable], atoms: Mapping[Symbol, Atom]) -> bool:
    """Whether it holds a `var`, and no flow or level of the step, however deep inside functions."""
    functions = innermost_first(linear.terms, atoms, lambda atom: atom.symbol.extent == Extent.STEP)
    symbols = (*linear.terms, *(symbol for atom in functions for symbol in inner_symbols(atom)))
    roles = {variables[symbol].role for symbol in symbols if symbol in variables}
    return "var" in roles and roles.isdisjoint(("flow", "level"))

"""Which `var`s by group cannot be decided when their group begins."""

from __future__ import annotations

from hubdsl.model.hub import Hub
from hubdsl.model.nesting import inner_symbols, innermost_first
from hubdsl.model.parts import Variable


def settled_in_hindsight(hub: Hub) -> list[Variable]:
    """Those that a relation ties to a total or a peak by group, which is known only at the group's end."""
    by_group = {variable.symbol: variable for variable in hub.vars if variable.per}
    tied = set()
    for relation in (*hub.relations(), *hub.targets) if by_group else ():
        atoms = innermost_first(relation.linear.terms, hub.atoms, lambda atom: not atom.is_account)
        if any(atom.per and atom.spans_steps and not atom.looks_back for atom in atoms):
            tied |= {*relation.linear.terms, *(symbol for atom in atoms for symbol in inner_symbols(atom))}
    return [variable for symbol, variable in by_group.items() if symbol in tied]

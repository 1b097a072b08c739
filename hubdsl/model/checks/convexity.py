"""`abs`, `peak`, squares and their like are exact only where the program pushes them down."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.diagnostics import Diagnostic, Label, Span, error
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Symbol
from hubdsl.model.parts import LINEAR_ATOMS, Atom, Relation

DOWN, UP = 1, -1
# For each atom: the ways in which the solver gains by moving it, and a place that makes it so.
Pushes = dict[Symbol, dict[int, Label]]


def _uses(hub: Hub) -> Iterator[tuple[Linear, tuple[int, ...], Span, str]]:
    """Each expression that reaches the solver, and the ways in which it is pushed."""
    both = (DOWN, UP)
    for goal in hub.goals:
        yield goal.objective.overall * goal.sign, (DOWN,), goal.span, "this objective gains by it"
    for relation in hub.relations():
        if not _only_caps_its_size(hub, relation):
            why = "this equation pushes both ways" if relation.is_equation else "this relation gains by it"
            yield relation.linear, both if relation.is_equation else (DOWN,), relation.span, why
    for component in hub.components.values():
        parts: list[tuple[Linear | None, tuple[int, ...]]] = [(component.load, both)]
        if storage := component.storage:
            parts += [(storage.capacity, (UP,)), (storage.standby, both), (storage.initial, both)]
        for ramp in component.ramps:
            parts += [
                (ramp.quantity, both),
                (ramp.rate, (UP,)),
                (ramp.at_start, (UP,)),
                (ramp.at_stop, (UP,)),
            ]
        yield from ((linear, ways, component.span, "it is used here") for linear, ways in parts if linear)


def pushes(hub: Hub) -> Pushes:
    found: Pushes = {}
    pending = [(linear, way, Label(span, why)) for linear, ways, span, why in _uses(hub) for way in ways]
    while pending:
        linear, way, reason = pending.pop()
        for symbol, value in linear.terms.items():
            if not (atom := hub.atoms.get(symbol)):
                continue
            for own in (sign * way for sign in (1, -1) if np.any(sign * value > 0)):
                if own not in found.setdefault(symbol, {}):
                    found[symbol][own] = reason
                    is_monotone = atom.kind not in ("square", "curve", "built")
                    pending += [
                        (x, w, reason)
                        for x in atom.arguments
                        for w in ((own,) if is_monotone else (DOWN, UP))
                    ]
    return found


def _size_and_switch(hub: Hub, relation: Relation) -> tuple[Symbol, float] | None:
    """For `a·size + b·built(size) <= 0` with a and b of opposite signs: the atom and the sign of a."""
    terms = relation.linear.terms
    atom = next((hub.atoms[s] for s in terms if s in hub.atoms and hub.atoms[s].kind == "built"), None)
    if atom is None or len(terms) != 2 or np.any(relation.linear.constant):
        return None
    (size,) = atom.arguments[0].terms
    if size in terms and np.all(terms[size] * terms[atom.symbol] < 0):
        return atom.symbol, float(np.max(np.sign(terms[size])))
    return None


def _only_caps_its_size(hub: Hub, relation: Relation) -> bool:
    return _size_and_switch(hub, relation) is not None


def _has_least_size(hub: Hub, atom: Atom) -> bool:
    (symbol,) = atom.arguments[0].terms
    sizes = (size for component in hub.components.values() for size in component.sizes)
    if any(symbol in (size.new, size.installed) and (size.minimum or size.module) for size in sizes):
        return True
    found = ((relation, _size_and_switch(hub, relation)) for relation in hub.relations())
    return any(pair and pair[0] == atom.symbol and (pair[1] < 0 or r.is_equation) for r, pair in found)


def check(hub: Hub, is_whole: bool) -> Iterator[tuple[str, Diagnostic]]:
    for symbol, ways in pushes(hub).items():
        atom = hub.atoms[symbol]
        if UP not in ways or atom.kind in (*LINEAR_ATOMS, "curve"):
            continue
        if atom.kind != "built":
            message = "this is not convex here, so no linear program can hold it"
            hint = (
                "`abs`, `max`, `peak`, `cvar` and squares may be minimised or limited from above, `min` the "
            )
            hint += "other way round; `curve` takes any shape"
        elif is_whole and not _has_least_size(hub, atom):
            message = "the model gains by this being 1, which the tiniest size would achieve"
            hint = "give the size a least value, as in `size rating in kW { minimum = 10 kW }`"
        else:
            continue
        yield atom.owner, error(message, atom.span, hint).also(ways[UP].span, ways[UP].text)

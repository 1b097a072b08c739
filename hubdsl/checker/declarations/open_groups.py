"""A controller's last group goes on after its horizon, so later steps may still meet a relation on it."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.model.linear import Linear
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Relation


def with_open_end(context: Context, relation: Relation) -> list[Relation]:
    """The relation, without the sides that later steps can help in the last group. These become targets.

    A target asks for the horizon's share, by time, of what the group still needs.
    """
    groups = relation.per
    if context.horizon.lead is None or groups is None or groups.hours_beyond == 0:
        return [relation]
    sides = [relation.linear, -relation.linear] if relation.is_equation else [relation.linear]
    can_wait = [_later_steps_help(context, side) for side in sides]
    if not any(can_wait):
        return [relation]
    is_open = (groups.number == groups.count - 1)[None, :] * 1.0
    hours = float(context.horizon.hours @ is_open[0])
    share = hours / (hours + (groups.hours_beyond or 0.0))
    held = [attrs.evolve(relation, linear=relation.linear * (1 - is_open))]
    for side, waits in zip(sides, can_wait, strict=True):
        need = np.minimum(side.constant, side.constant * share) if waits else side.constant
        last = attrs.evolve(relation, linear=Linear(side.terms, need) * is_open, is_equation=False)
        (context.targets if waits else held).append(last)
    return held


def _later_steps_help(context: Context, side: Linear) -> bool:
    """Whether the side falls as a sum by group rises."""
    for symbol, factor in side.terms.items():
        inside = innermost_first([symbol], context.atoms)
        is_sum = any(atom.per and atom.is_affine and not atom.looks_back for atom in inside)
        if is_sum and np.any(np.atleast_2d(factor)[:, -1] < 0):
            return True
    return False

"""The same hub over other cases or steps."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model import parts
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.business_case import BusinessCase
from hubdsl.model.cases import Cases
from hubdsl.model.grouping import Grouping
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Numbers


def reshaped(
    hub: Hub,
    change: Callable[[Numbers], Numbers],
    horizon: Horizon,
    cases: Cases,
    regroup: Callable[[Grouping], Grouping] = lambda groups: groups,
) -> Hub:
    """`change` is given every array of numbers, each of shape (cases or 1, steps or 1).

    What was worked out from the old horizon stays as it is: `mean(x)` still divides by its length, and the
    arguments of `expected` still carry the old probabilities.
    """

    def changed(item: Any) -> Any:
        if isinstance(item, np.ndarray):
            return change(item) if item.ndim == 2 else item
        if not isinstance(item, Grouping | Linear):
            return item
        return regroup(item) if isinstance(item, Grouping) else item.map(changed)

    hub = rebuilt(hub, changed)
    atoms = {symbol: atom.on_steps_of(horizon) for symbol, atom in hub.atoms.items()}
    return attrs.evolve(hub, horizon=horizon, cases=cases, atoms=atoms, business_case=BusinessCase())


def rebuilt(hub: Hub, change: Callable[[Any], Any]) -> Hub:
    """`change` is given each expression, array and grouping in the hub's parts and atoms."""

    def visit(item: Any) -> Any:
        if isinstance(item, np.ndarray | Linear | Grouping):
            return change(item)
        if type(item) is tuple:
            return tuple(map(visit, item))
        if isinstance(item, dict):
            return {key: visit(value) for key, value in item.items()}
        if isinstance(item, Atom) or type(item).__module__ == parts.__name__:
            return attrs.evolve(item, **visit(attrs.asdict(item, recurse=False)))
        return item

    return Hub(**visit(attrs.asdict(hub, recurse=False)))

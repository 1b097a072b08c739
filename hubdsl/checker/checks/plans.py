"""Warns of common errors in plans: fixed costs that recur, and stores that are refilled for free."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hubdsl.diagnostics import Diagnostic, warning
from hubdsl.model.analysis.outlays import present
from hubdsl.model.atoms.atom import Weighing
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.nesting import inner_symbols
from hubdsl.model.parts import Charge, Component
from hubdsl.model.units import PLAIN


def check(hub: Hub) -> Iterator[tuple[str, Diagnostic]]:
    if not hub.cases.periods:
        return
    horizons = float(hub.case_weights(PLAIN).sum())
    if horizons <= 1 + 1e-9:
        return
    standing, limited = _standing(hub), {s.name for r in hub.relations() for s in r.linear.terms}
    for charge in hub.charges:
        # A limit on land or weight is meant for what stands in each period.
        is_stock = not hub.effects[charge.effect].unit.dimension.is_money and limited & set(charge.accounts)
        if not is_stock and (finding := _recurring_fixed_cost(hub, charge, standing, horizons)):
            yield charge.owner, finding
    for name, component in hub.components.items():
        if _is_refilled(hub, component):
            message = f"`{name}` is refilled to `initial` for nothing, {horizons:,.0f} times in the plan"
            hint = "leave `initial` out, so that the store ends as it began, or add `final >= initial`"
            yield name, warning(message, component.place("initial"), hint)


def _standing(hub: Hub) -> dict[Symbol, Symbol]:
    """Maps each installed size, and each function of installed sizes alone, to one such size."""
    found = {size.installed: size.installed for c in hub.components.values() for size in c.sizes}
    for symbol, atom in hub.atoms.items():
        inner = list(inner_symbols(atom))
        if atom.weighing is Weighing.POINTWISE and inner and all(s in found for s in inner):
            found[symbol] = found[inner[0]]
    return found


def _recurring_fixed_cost(
    hub: Hub, charge: Charge, standing: dict[Symbol, Symbol], horizons: float
) -> Diagnostic | None:
    symbols = present(charge.rest)
    if not all(symbol in standing for symbol in symbols):
        return None
    if symbols:
        size = standing[symbols[0]].name.removeprefix(f"{charge.owner}.")
        is_switch = symbols[0] in hub.atoms and hub.atoms[symbols[0]].is_indicator
        once = f"write `built(new({size}))`" if is_switch else f"write `new({size})` for `{size}`"
    elif charge.is_lump_sum and np.any(charge.rest.constant):
        owner = hub.components.get(charge.owner)
        size = owner.sizes[0].installed.name.rpartition(".")[2] if owner and owner.sizes else "…"
        once = f"multiply it by `built(new({size}))`"
    else:
        return None
    message = f"this amount recurs with each horizon, {horizons:,.0f} times in the plan"
    return warning(
        message, charge.span, f"to pay it once, {once}; to pay it yearly, give it a unit with `/a`"
    )


def _is_refilled(hub: Hub, component: Component) -> bool:
    initial = component.storage.initial if component.storage else None
    if initial is None or not any(map(np.any, initial.numbers)):
        return False
    level = component.variables["level"].symbol
    finals = {atom.symbol for atom in hub.atoms_of.get(component.name, ()) if atom.is_final_value}
    if any(not finals.isdisjoint(charge.amount.terms) for charge in hub.charges):
        return False  # what is missing at the end has a price
    for relation in hub.relations():
        for symbol in relation.linear.terms.keys() & {level, *finals}:
            for side in (relation.linear, -relation.linear)[: 1 + relation.is_equation]:
                if _keeps_up(side.map(lambda x: x[:, -1:] if np.ndim(x) else x), symbol, initial):
                    return False
    return True


def _keeps_up(side: Linear, end: Symbol, initial: Linear) -> bool:
    """Whether `side <= 0` may hold the level at the end at `initial` or above."""
    if not np.all(side.terms[end] < 0):
        return False
    floor = side.without(end) * (-1 / side.terms[end])
    if any(symbol.extent != Extent.PERIOD for symbol in floor.terms):
        return False
    if floor.terms.keys() != initial.terms.keys():
        return any(map(np.any, floor.numbers))  # it depends on the sizes that are chosen
    return (floor * (1 + 1e-9) - initial).is_non_negative

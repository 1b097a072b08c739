"""A goal taken apart into its charges."""

from __future__ import annotations

from collections import defaultdict

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Weighing
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.parts import Charge, Goal, Outlay, part_symbol

# The headings of what a goal holds besides effects.
_REST_OF_GOAL, _RISK_PREMIUM = "Other terms", "Risk premium"


@attrs.frozen(eq=False)
class LedgerLine:
    """Part of a charge, as the goal weighs it: a cost for one horizon and the outlays of a plan, by case."""

    charge: Charge
    amount: Linear
    outlays: tuple[Outlay, ...]
    fixed_by_month: tuple[Numbers, ...]


def ledger_of(hub: Hub, goal: Goal) -> list[LedgerLine]:
    """The lines add up to the goal, as a cost in its unit.

    Money that one effect passes to another is listed where it arises, unless the passing charge has a name.
    """
    charges = defaultdict(list)
    for charge in hub.charges:
        for account in charge.accounts:
            charges[account].append(charge)
    weights: dict[Symbol, Numbers] = {}
    lines: list[LedgerLine] = []

    def has_outlays(symbol: Symbol) -> bool:
        return part_symbol(symbol, "paid") in hub.atoms

    def enter(charge: Charge, weight: Numbers) -> None:
        kept = {}
        for symbol, factor in charge.rest.terms.items():
            atom = hub.atoms.get(symbol)
            is_money = atom is not None and atom.unit.dimension.is_money and not charge.name
            if atom and atom.is_account and (is_money or not charge.effect or has_outlays(symbol)):
                weights[symbol] = weights.get(symbol, 0.0) + factor * weight
            else:
                kept[symbol] = factor
        if kept or charge.outlays or np.any(charge.rest.constant) or not charge.rest.terms:
            outlays = tuple(attrs.evolve(outlay, amount=outlay.amount * weight) for outlay in charge.outlays)
            fixed = tuple(amount * weight for amount in charge.fixed_by_month)
            lines.append(LedgerLine(charge, Linear(kept, charge.rest.constant) * weight, outlays, fixed))

    whole = Charge("", Linear(), "", goal.span, outlays=goal.outlays, rest=goal.rest, name=_REST_OF_GOAL)
    weight = goal.sign / goal.objective.unit.factor
    for symbol, factor in goal.rest.terms.items():
        risk = hub.atoms.get(symbol)
        if risk and risk.weighing is Weighing.WHOLE_PLAN and not hub.cases.periods:
            premium = (
                Linear.of(symbol) - risk.arguments[0]
            ) * factor  # what `cvar` adds to the expected value
            charge = Charge("", premium, "", risk.span, rest=premium, name=_RISK_PREMIUM)
            lines.append(LedgerLine(charge, premium * weight, (), ()))
            whole = attrs.evolve(whole, rest=whole.rest.without(symbol) + risk.arguments[0] * factor)
    enter(whole, weight)
    for atom in reversed(list(hub.atoms.values())):  # each before those inside it
        if atom.symbol in weights:
            for charge in charges[atom.symbol.name]:
                enter(charge, weights[atom.symbol])
    return lines

"""A goal or an effect taken apart into the charges from which it arises."""

from __future__ import annotations

from collections import defaultdict

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Weighing
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.parts import Charge, Goal, Outlay

# The headings of what a goal holds besides effects.
_REST_OF_GOAL, _RISK_PREMIUM = "Other terms", "Risk premium"
Heading = tuple[str, str]  # a charge's name and owner


@attrs.frozen(eq=False)
class LedgerLine:
    """Part of a charge, as the goal weighs it: a cost for one horizon and the outlays of a plan, by case."""

    charge: Charge  # with the name and owner that it is listed under
    amount: Linear
    outlays: tuple[Outlay, ...]
    fixed_by_month: tuple[Numbers, ...]


def ledger_of(hub: Hub, goal: Goal) -> list[LedgerLine]:
    """The lines add up to the goal, as a cost in its unit.

    A charge on another effect has a line for each of that effect's charges, since each counts in its own way
    in a year. They are listed under the outer charge, unless that has no name and only passes money on.
    """
    charges = defaultdict(list)
    for charge in hub.charges:
        for account in charge.accounts:
            charges[account].append(charge)
    weights: dict[Symbol, dict[Heading | None, Numbers]] = defaultdict(dict)
    lines: list[LedgerLine] = []

    def enter(charge: Charge, weight: Numbers, heading: Heading | None) -> None:
        kept, own = {}, (charge.name, charge.owner)
        for symbol, factor in charge.rest.terms.items():
            if (atom := hub.atoms.get(symbol)) and atom.is_account:
                passes_on = not charge.effect or (atom.unit.dimension.is_money and not charge.name)
                under = heading or (None if passes_on else own)
                weights[symbol][under] = weights[symbol].get(under, 0.0) + factor * weight
            else:
                kept[symbol] = factor
        if kept or charge.outlays or np.any(charge.rest.constant) or not charge.rest.terms:
            listed = attrs.evolve(charge, name=heading[0], owner=heading[1]) if heading else charge
            outlays = tuple(attrs.evolve(outlay, amount=outlay.amount * weight) for outlay in charge.outlays)
            fixed = tuple(amount * weight for amount in charge.fixed_by_month)
            lines.append(LedgerLine(listed, Linear(kept, charge.rest.constant) * weight, outlays, fixed))

    whole = Charge("", Linear(), "", goal.span, outlays=goal.outlays, rest=goal.rest, name=_REST_OF_GOAL)
    weight = goal.sign / goal.objective.unit.factor
    for symbol, factor in goal.rest.terms.items():
        risk = hub.atoms.get(symbol)
        if risk and risk.weighing is Weighing.WHOLE_PLAN and not hub.cases.periods:
            premium = (Linear.of(symbol) - risk.arguments[0]) * factor  # what `cvar` adds to the mean
            charge = Charge("", premium, "", risk.span, rest=premium, name=_RISK_PREMIUM)
            lines.append(LedgerLine(charge, premium * weight, (), ()))
            whole = attrs.evolve(whole, rest=whole.rest.without(symbol) + risk.arguments[0] * factor)
    enter(whole, weight, None)
    for symbol in reversed(list(hub.atoms)):  # each before those inside it
        for heading, weight in weights.pop(symbol, {}).items():
            for charge in charges[symbol.name]:
                enter(charge, weight, heading)
    return lines

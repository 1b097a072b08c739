"""One-off amounts in a plan: which terms are paid once, and what they count for in each use.

An outlay is `paid` in full at its period's start. Its `worth` in money is discounted, and credited for life
beyond the plan. All else recurs with each horizon, or is a state such as a size or a peak.
"""

from __future__ import annotations

from collections.abc import Iterable

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Atom
from hubdsl.model.cases import Cases, Lifetime
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.parts import Outlay, part_symbol
from hubdsl.model.units import TIME, Dimension, parse_unit

MONEY = parse_unit("EUR").dimension  # every currency is discounted alike


def _is_mean_over_time(atom: Atom | None, dimension: Dimension) -> bool:
    return atom is not None and atom.is_amount and atom.unit.dimension == dimension * TIME


def shortest(lifetimes: Iterable[Lifetime]) -> Lifetime:
    """Period by period; empty if there are none."""
    return tuple(map(min, zip(*lifetimes, strict=True)))


def present(linear: Linear) -> list[Symbol]:
    return [symbol for symbol, value in linear.terms.items() if np.any(value)]


@attrs.define(eq=False)
class Outlays:
    """Classifies symbols as one-off or recurring, and weighs them. Atoms are entered innermost first."""

    cases: Cases
    hours: float  # of the horizon
    lifetimes: dict[Symbol, Lifetime]  # of the symbols that are one-off throughout
    atoms: dict[Symbol, Atom] = attrs.field(factory=dict)
    recurring: set[Symbol] = attrs.field(factory=set)  # those with a part that adds up with each horizon
    priced: set[Symbol] = attrs.field(factory=set)  # those of them that are, or hold, an effect

    def is_effect(self, symbol: Symbol) -> bool:
        return symbol in self.atoms and self.atoms[symbol].is_account

    def has_parts(self, symbol: Symbol) -> bool:
        return self.is_effect(symbol) and part_symbol(symbol, "worth") in self.atoms

    def lifetime(self, symbols: Iterable[Symbol]) -> Lifetime | None:
        """The shortest lifetime among the one-off symbols; None if there are none."""
        return shortest(self.lifetimes[s] for s in symbols if s in self.lifetimes) or None

    def is_one_off(self, linear: Linear) -> bool:
        symbols = present(linear)
        return self.lifetime(symbols) is not None and self.recurring.isdisjoint(symbols)

    def split(self, linear: Linear, *, is_term: bool = False) -> tuple[Linear, list[Outlay]]:
        """Splits it into a rest, with effects whole, and outlays. `is_term`: it is one term of a charge."""
        once = [s for s in linear.terms if s in self.lifetimes and not self.is_effect(s)]
        outlays = [Outlay(Linear({s: linear.terms[s]}), self.lifetimes[s], s in linear.money) for s in once]
        rest = Linear({s: v for s, v in linear.terms.items() if s not in once}, linear.constant)
        for beside, constant in linear.addends.items():
            lifetime = self.lifetime(beside)
            is_once = self.recurring.isdisjoint(beside) or (is_term and not beside.isdisjoint(once))
            if lifetime is not None and is_once:
                outlays.append(Outlay(Linear({}, constant), lifetime, beside <= linear.money))
                rest -= outlays[-1].amount
        return rest, outlays

    def counted(self, outlays: Iterable[Outlay], *, as_money: bool) -> Linear:
        return Linear.sum(
            outlay.amount * self.cases.outlay_share(outlay.lifetime) if as_money else outlay.amount
            for outlay in outlays
        )

    def part(self, linear: Linear, name: str) -> Linear:
        """What the effects in it hold of this part: `paid`, `worth` or `recurring`."""
        parts = ((part_symbol(s, name), v) for s, v in linear.terms.items() if self.has_parts(s))
        return Linear({symbol: value for symbol, value in parts if symbol in self.atoms})

    def recurring_part(self, rest: Linear) -> Linear:
        plain = Linear({s: v for s, v in rest.terms.items() if not self.has_parts(s)}, rest.constant)
        return plain + self.part(rest, "recurring")

    def spread(self, once: Linear, dimension: Dimension) -> Linear:
        """A one-off amount as an equal amount for each horizon of its period."""
        return once * (1 / self.cases.repeats(dimension, self.hours))

    def for_horizon(self, linear: Linear, dimension: Dimension) -> Linear:
        """The expression for one horizon, with its outlays spread over their period."""
        rest, outlays = self.split(linear)
        for outlay in outlays:
            measure = MONEY if dimension.is_money or outlay.was_money else dimension
            rest += self.spread(self.counted([outlay], as_money=measure.is_money), measure)
        return rest if outlays else linear

    def weighs_outlays(self, linear: Linear, dimension: Dimension) -> bool:
        """Whether `new` is set against running amounts. In `total(flow) <= 900 h * new(size)` it is not."""
        return not (self.recurring if dimension.is_money else self.priced).isdisjoint(present(linear))

    def as_limited(self, linear: Linear, dimension: Dimension) -> Linear:
        """The expression for a relation or function: outlays in full, or spread if beside recurring terms."""
        if self.weighs_outlays(linear, dimension):
            linear = self.for_horizon(linear, dimension)
        is_one_off = self.is_one_off(linear)
        in_full = {
            symbol: Linear.of(paid)
            for symbol in linear.terms
            if (paid := part_symbol(symbol, "paid")) in self.atoms
            and (is_one_off or not self.is_effect(symbol))
        }
        return linear.substitute(in_full)

    def over_plan(self, linear: Linear, dimension: Dimension, probability: Numbers) -> Linear:
        """Each case's part of a figure for the whole plan."""
        if any(_is_mean_over_time(self.atoms.get(symbol), dimension) for symbol in linear.terms):
            return self._weighted(self.for_horizon(linear, dimension), dimension, probability)
        rest, outlays = self.split(linear)
        once = Linear.sum(self.counted([o], as_money=dimension.is_money or o.was_money) for o in outlays)
        if dimension.is_money:  # a price makes money of another effect's outlays
            others = Linear({s: v for s, v in rest.terms.items() if self._is_priced_outlay(s)})
            once += self.part(others, "worth")
            kept = {s: v for s, v in rest.terms.items() if s not in others.terms}
            rest = Linear(kept, rest.constant) + self.part(others, "recurring")
        return self._weighted(rest, dimension, probability) + once * probability

    def paid_over_plan(self, linear: Linear, dimension: Dimension, probability: Numbers) -> Linear:
        """Like `over_plan`, for a one-off expression, with no discount and no salvage value."""
        rest, outlays = self.split(linear)
        once = self.counted(outlays, as_money=False) + self.part(rest, "paid")
        return self._weighted(self.recurring_part(rest), dimension, probability) + once * probability

    def _is_priced_outlay(self, symbol: Symbol) -> bool:
        return self.has_parts(symbol) and not self.atoms[symbol].unit.dimension.is_money

    def _weighted(self, linear: Linear, dimension: Dimension, probability: Numbers) -> Linear:
        """Totals recur in their period, and the rest is averaged over the years."""
        cases = self.cases

        def recurs(atom: Atom | None) -> bool:
            return atom is not None and atom.is_amount and not _is_mean_over_time(atom, dimension)

        def weight(atom: Atom | None) -> Numbers:
            if atom and recurs(atom):
                measure = dimension if dimension.is_money else atom.unit.dimension
                return probability * cases.repeats(measure, self.hours)
            return probability * cases.share / cases.probability

        terms = {s: value * weight(self.atoms.get(s)) for s, value in linear.terms.items()}
        # A constant beside a total is stated for one horizon, as the total is.
        total = next(filter(recurs, map(self.atoms.get, linear.terms)), None)
        return Linear(terms, linear.constant * weight(total))

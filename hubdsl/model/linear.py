"""Linear expressions of decisions, with one coefficient for each case and step."""

from __future__ import annotations

import enum
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

# A float, or an array of shape (cases or 1, steps or 1), in base units.
Numbers = Any


class Extent(enum.IntEnum):
    """The index set of a decision: one value in all, or one a period, a case or a step."""

    ONCE = 0
    PERIOD = 1  # shared by the scenarios
    CASE = 2  # one scenario in one investment period
    STEP = 3


class Symbol(NamedTuple):
    name: str
    extent: Extent
    is_signed: bool = False  # a `var`; no other variable falls below zero


def _add(left: Numbers, right: Numbers) -> Numbers:
    """The sum, set to exactly zero where the terms cancel but for rounding."""
    total = left + right
    if np.ndim(total) == 0:
        return 0.0 if abs(total) < 1e-14 * abs(left) else total
    return np.where(np.abs(total) < 1e-14 * np.abs(left), 0.0, total)


@attrs.frozen(eq=False)
class Linear:
    terms: Mapping[Symbol, Numbers] = attrs.field(factory=dict)
    constant: Numbers = 0.0
    # Parts of the constant, by the symbols that each was written beside: it is paid as often as they are.
    addends: Mapping[frozenset[Symbol], Numbers] = attrs.field(factory=dict)
    money: frozenset[Symbol] = frozenset()  # those whose terms were money before a factor changed the unit

    @classmethod
    def of(cls, symbol: Symbol) -> Linear:
        return cls({symbol: 1.0})

    @classmethod
    def sum(cls, parts: Iterable[Linear]) -> Linear:
        terms: dict[Symbol, Numbers] = {}
        constant: Numbers = 0.0
        addends: dict[frozenset[Symbol], Numbers] = {}
        money: set[Symbol] = set()
        for part in parts:
            money |= part.money
            for beside, addend in part.addends.items():
                addends[beside] = addends.get(beside, 0.0) + addend
            if np.ndim(part.constant) or part.constant:
                constant = _add(constant, part.constant) if np.ndim(constant) or constant else part.constant
            for symbol, coefficient in part.terms.items():
                terms[symbol] = _add(terms[symbol], coefficient) if symbol in terms else coefficient
        return cls(terms, constant, addends, frozenset(money))

    def __add__(self, other: Linear) -> Linear:
        return Linear.sum((self, other))

    def __sub__(self, other: Linear) -> Linear:
        return Linear.sum((self, -other))

    def __neg__(self) -> Linear:
        return self * -1.0

    def __mul__(self, factor: Numbers) -> Linear:
        terms = {symbol: coefficient * factor for symbol, coefficient in self.terms.items()}
        is_zero = bool(terms) and np.ndim(self.constant) == 0 and self.constant == 0
        addends = {beside: addend * factor for beside, addend in self.addends.items()}
        return Linear(terms, 0.0 if is_zero else self.constant * factor, addends, self.money)

    def map(self, change: Callable[[Numbers], Numbers]) -> Linear:
        return Linear({symbol: change(value) for symbol, value in self.terms.items()}, change(self.constant))

    def without(self, symbol: Symbol) -> Linear:
        return Linear({other: value for other, value in self.terms.items() if other != symbol}, self.constant)

    def substitute(self, replacements: Mapping[Symbol, Linear]) -> Linear:
        if not any(symbol in replacements for symbol in self.terms):
            return self
        parts = (
            replacements[symbol] * value if symbol in replacements else Linear({symbol: value})
            for symbol, value in self.terms.items()
        )
        return Linear.sum((Linear({}, self.constant), *parts))

    @property
    def numbers(self) -> list[Numbers]:
        return [*self.terms.values(), self.constant]

    @property
    def extent(self) -> Extent:
        """The finest thing that the expression varies with, through its decisions or its numbers."""
        extent = max((symbol.extent for symbol in self.terms), default=Extent.ONCE)
        for number in self.numbers:
            if np.ndim(number):
                cases, steps = np.shape(number)
                extent = max(extent, Extent.STEP if steps > 1 else Extent.CASE if cases > 1 else Extent.ONCE)
        return extent

    @property
    def is_non_negative(self) -> bool:
        """True if it cannot fall below zero while the functions in it do not."""
        has_var = any(symbol.is_signed and np.any(value) for symbol, value in self.terms.items())
        return not has_var and all(np.all(number >= 0) for number in self.numbers)

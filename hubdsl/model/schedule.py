"""The true value of any expression, given the values of the variables. No program takes part."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from hubdsl.model.cases import Cases
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Atom


def tail_mean(by_case: Numbers, cases: Cases, level: float) -> float:
    """The mean over the highest 1 − level of the scenarios, each summed over the periods."""
    totals = np.broadcast_to(by_case, (cases.count, 1)).reshape(cases.period_count, -1).sum(axis=0)
    order = np.argsort(-totals)
    taken = np.diff(np.minimum(np.cumsum(np.array(cases.probabilities)[order]), 1 - level), prepend=0.0)
    return float(totals[order] @ taken / (1 - level))


@attrs.frozen(eq=False)
class Schedule:
    """`values` holds every variable of the hub, in base units and in the shape of its extent."""

    hub: Hub
    values: dict[Symbol, Numbers]
    _atoms: dict[Symbol, Numbers] = attrs.field(factory=dict, init=False)

    def __getitem__(self, symbol: Symbol) -> Numbers:
        if symbol in self.values:
            return self.values[symbol]
        if symbol not in self._atoms:
            for atom in innermost_first([symbol], self.hub.atoms, self._is_open):
                self._atoms[atom.symbol] = np.broadcast_to(
                    self._atom(atom), self.hub.shape(atom.symbol.extent)
                )
        return self._atoms[symbol]

    def __call__(self, linear: Linear) -> Numbers:
        parts = (coefficient * self[symbol] for symbol, coefficient in linear.terms.items())
        return np.atleast_2d(sum(parts, linear.constant))

    def _is_open(self, atom: Atom) -> bool:
        return atom.symbol not in self._atoms and atom.symbol not in self.values

    def by_step(self, linear: Linear) -> Numbers:
        return np.broadcast_to(self(linear), self.hub.shape(Extent.STEP))

    def by_case(self, linear: Linear) -> Numbers:
        return np.broadcast_to(self(linear), self.hub.shape(Extent.CASE))[:, 0]

    def number(self, linear: Linear) -> float:
        return float(self(linear).item())

    def _atom(self, atom: Atom) -> Numbers:
        x = atom.arguments[0]
        match atom.kind:
            case "effect" | "ratio":
                return self(x)
            case "total":
                return np.sum(self.by_step(x) * self.hub.hours, axis=1, keepdims=True)
            case "count":
                return np.sum(self.by_step(x), axis=1, keepdims=True)
            case "last":
                return self.by_step(x)[:, -1:]
            case "peak":
                return np.max(self.by_step(x), axis=1, keepdims=True)
            case "expected":
                return np.sum(self.by_case(x))
            case "cvar":
                return tail_mean(self(x), self.hub.cases, atom.level)
            case "max":
                return functools.reduce(np.maximum, map(self, atom.arguments))
            case "square":
                return self(x) ** 2
            case "built":
                return (self(x) > 0) * 1.0
            case "curve":
                return np.interp(self(x), *atom.points) * (self[atom.gate] if atom.gate else 1.0)
            case "product":
                return self(x) * self(atom.arguments[1])

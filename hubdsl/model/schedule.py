"""Evaluates expressions from the values of the variables, independently of the compiled program."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Horizon
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.cases import Cases
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.nesting import innermost_first


@attrs.frozen(eq=False)
class Schedule:
    """`values` holds every variable of the hub, in base units and in the shape of its extent."""

    hub: Hub
    values: dict[Symbol, Numbers]
    _atoms: dict[Symbol, Numbers] = attrs.field(factory=dict, init=False)

    @property
    def horizon(self) -> Horizon:
        return self.hub.horizon

    @property
    def cases(self) -> Cases:
        return self.hub.cases

    def __getitem__(self, symbol: Symbol) -> Numbers:
        if symbol in self.values:
            return self.values[symbol]
        if symbol not in self._atoms:
            for atom in innermost_first([symbol], self.hub.atoms, self._is_open):
                self._atoms[atom.symbol] = np.broadcast_to(
                    atom.value(self), self.hub.shape(atom.symbol.extent)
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

"""Rewrites the relations of committed components so that they hold in every step.

Each term that does not vanish by itself when the component is off is multiplied by `on`:
`gas = 200 kW + 2.1 * power` becomes `gas = 200 kW * on + 2.1 * power`. That is tight, and needs no big-M.
"""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.model.atoms.atom import Atom
from hubdsl.model.atoms.product import ProductWithOn
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Component


def switched(hub: Hub) -> Hub:
    if not any(component.commitment for component in hub.components.values()):
        return hub
    atoms, components = dict(hub.atoms), dict(hub.components)
    for name, component in hub.components.items():
        if component.commitment:
            times_on = _TimesOn(hub, component, atoms)
            for atom in hub.atoms_of.get(name, ()):
                if atom.gate == times_on.on:
                    atoms[atom.symbol] = attrs.evolve(atom, arguments=(times_on(atom.arguments[0]),))
            relations = tuple(
                attrs.evolve(relation, linear=times_on(relation.linear), while_on=False)
                if relation.while_on
                else relation
                for relation in component.relations
            )
            components[name] = attrs.evolve(component, relations=relations)
    return attrs.evolve(hub, atoms=atoms, components=components)


@attrs.frozen
class _TimesOn:
    hub: Hub
    component: Component
    atoms: dict[Symbol, Atom]

    @property
    def on(self) -> Symbol:
        return self.component.variables["on"].symbol

    def __call__(self, linear: Linear) -> Linear:
        parts = [self._symbol(symbol) * value for symbol, value in linear.terms.items()]
        has_constant = np.any(linear.constant)
        return Linear.sum([*parts, Linear({self.on: linear.constant})] if has_constant else parts)

    def _is_zero_while_off(self, symbol: Symbol) -> bool:
        """As `0 <= reserve <= 5 kW * on` makes it. Of like units, a `var` is read per running unit."""
        limits = (r.linear for r in self.component.relations if not r.while_on)
        slopes = [
            limit.terms[symbol]
            for limit in limits
            if limit.terms.keys() - {self.on} == {symbol} and not np.any(limit.constant)
        ]
        is_pinned = all(any(np.all(slope * way > 0) for slope in slopes) for way in (1, -1))
        return is_pinned and self.component.variables["on"].units == 1

    def _symbol(self, symbol: Symbol) -> Linear:
        variable, atom = self.hub.variables.get(symbol), self.hub.atoms.get(symbol)
        is_own = variable and variable.owner == self.component.name and variable.role != "var"
        if is_own and symbol.extent == Extent.STEP:
            return Linear() if variable is self.component.variables["stop"] else Linear.of(symbol)
        if (atom and atom.gate == self.on) or (variable and self._is_zero_while_off(symbol)):
            return Linear.of(symbol)
        product = Symbol(f"{symbol.name}.times.{self.on.name}", Extent.STEP)
        if product in self.atoms:
            return Linear.of(product)
        if atom and atom.is_switched_inside:
            self.atoms[product] = attrs.evolve(
                atom, symbol=product, arguments=tuple(map(self, atom.arguments)), per=None
            )
        else:
            factors, unit = (Linear.of(symbol), Linear.of(self.on)), (variable or self.hub.atoms[symbol]).unit
            span = self.component.place("commit")
            self.atoms[product] = ProductWithOn(product, factors, unit, self.component.name, span)
        return Linear.of(product)

"""Recession directions: flows that can grow without limit under relations without their constants."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence

import numpy as np

from hubdsl.model.analysis.upper_bounds import UpperBounds, flow_upper_bounds, highest
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Linear, Numbers, Symbol
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Component, Relation
from hubdsl.model.units import Dimension, unit_for

Row = tuple[Linear, bool]  # linear <= 0, or = 0 if true
_MOST_PLACES = 24


@functools.cache
def usual_factor(dimension: Dimension) -> float:
    """The factor of the usual unit, such as kW, so that findings do not depend on the declared units."""
    return unit_for(dimension).factor


def skeleton(hub: Hub, linear: Linear, flows: Iterable[Symbol]) -> Linear:
    """The terms in these flows and in any `var`. A function becomes a straight line through its argument."""
    flows, lines = set(flows), dict[Symbol, Linear]()

    def of(x: Linear) -> Linear:
        own = Linear(
            {symbol: value for symbol, value in x.terms.items() if symbol in flows or symbol.is_signed}
        )
        return Linear.sum([own, *(lines[s] * value for s, value in x.terms.items() if s in lines)])

    for atom in innermost_first(linear.terms, hub.atoms, lambda atom: atom.straight_line is not None):
        lines[atom.symbol] = of(atom.straight_line or Linear())
    return of(linear)


def flows_of(component: Component) -> list[Symbol]:
    return list(dict.fromkeys(symbol for port in component.ports for symbol in port.at_once.terms))


def conversion_rows(hub: Hub, component: Component) -> list[Row]:
    """The relations that set one flow against another; mere limits are left out."""
    rows = [(skeleton(hub, r.linear, flows_of(component)), r) for r in component.relations]
    return [(linear, relation.is_equation) for linear, relation in rows if _converts(linear, relation)]


def _converts(linear: Linear, relation: Relation) -> bool:
    if any(symbol.is_signed for symbol in linear.terms):  # `x >= 0` gives a `var` the sign that a flow has
        return len(linear.terms) > 1 or bool(np.all(relation.linear.constant >= 0))
    return all(any(np.any(sign * value > 0) for value in linear.terms.values()) for sign in (1, -1))


def _at(number: Numbers, place: tuple[int, int]) -> float:
    return float(number[tuple(np.minimum(place, np.array(number.shape) - 1))] if np.ndim(number) else number)


def _telling_places(rows: Sequence[Row]) -> list[tuple[int, int]]:
    """The cases and steps at which a coefficient is at its extremes."""
    arrays = (value for linear, _ in rows for value in linear.terms.values() if np.ndim(value))
    extremes = (
        divmod(int(index), array.shape[1])
        for array in arrays
        for index in (array.argmin(), array.argmax(), np.abs(array).argmin())
    )
    return list(dict.fromkeys([(0, 0), *extremes]))[:_MOST_PLACES]


def growing(hub: Hub, rows: Sequence[Row], target: Linear) -> set[Symbol]:
    """Variables that can raise `target` above zero together; none if the rows keep it down."""
    import highspy

    symbols = sorted({*target.terms, *(symbol for linear, _ in rows for symbol in linear.terms)})
    numbers = {symbol: number for number, symbol in enumerate(symbols)}

    def sparse(linear: Linear, place: tuple[int, int]) -> tuple[int, Numbers, Numbers]:
        factors = np.array([usual_factor(hub.variables[symbol].unit.dimension) for symbol in linear.terms])
        values = factors * [_at(value, place) for value in linear.terms.values()]
        columns = np.array([numbers[symbol] for symbol in linear.terms], dtype=np.int32)
        return len(columns), columns, values / (np.abs(values).max(initial=0.0) or 1.0)

    for place in _telling_places([*rows, (target, False)]):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.addVars(len(symbols), -np.array([s.is_signed for s in symbols], float), np.ones(len(symbols)))
        highs.changeColsCost(*sparse(-target, place))
        for linear, is_equation in rows:
            highs.addRow(0.0 if is_equation else -np.inf, 0.0, *sparse(linear, place))
        highs.run()
        if highs.getInfo().objective_function_value < -1e-6:
            return {
                s
                for s, value in zip(symbols, highs.getSolution().col_value, strict=True)
                if abs(value) > 1e-9
            }
    return set()


def open_flows(hub: Hub, component: Component, sizes: UpperBounds) -> dict[Symbol, set[Symbol]]:
    """The flows that the body does not limit, each with the variables that can grow with it."""
    upper_bounds = flow_upper_bounds(hub, component, sizes)

    def is_open(symbol: Symbol) -> bool:
        return not all(
            np.all(np.isfinite(highest(hub, Linear({symbol: way}), upper_bounds))) for way in (1.0, -1.0)
        )

    plain = (r for r in component.relations if all(s in hub.variables for s in r.linear.terms))
    rows = [(Linear({s: v for s, v in r.linear.terms.items() if is_open(s)}), r.is_equation) for r in plain]
    found = {symbol: growing(hub, rows, Linear.of(symbol)) for symbol in filter(is_open, flows_of(component))}
    return {symbol: others for symbol, others in found.items() if others}

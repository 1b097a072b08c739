"""The gains that a converter's equations fix, and how legends describe them."""

from __future__ import annotations

import numpy as np

from hubdsl.coupling_matrix.linear_form import linear_form
from hubdsl.coupling_matrix.network import Network, PortFlow
from hubdsl.model.analysis.switching import switched
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers
from hubdsl.model.units import Unit


def rated_gains(hub: Hub, network: Network) -> dict[PortFlow, Numbers]:
    """Of the outputs that are in proportion to the first input, in declared units, by case and step."""
    eliminated, gains = linear_form(switched(hub)).eliminated, {}
    for conversion in network.conversions:
        first = conversion.taken[0]
        (symbol,) = first.flow.terms
        for made in conversion.made:
            flow = made.flow.substitute(eliminated)
            if not any(np.any(number) for number in flow.without(symbol).numbers):
                gains[made] = flow.terms.get(symbol, 0.0) * first.unit.factor / made.unit.factor
    return gains


def in_cases(values: Numbers, weights: Numbers) -> Numbers:
    return values[weights > 0] if np.ndim(values) and len(values) > 1 else values


def is_constant(values: Numbers) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.max(np.abs(values)))


def describe(values: Numbers, unit: str = "") -> str:
    """A number, or the range of several and what they vary with."""
    values = np.atleast_2d(values)
    if is_constant(values):
        return f"{values.flat[0]:.6g} {unit}".rstrip()
    cause = "scenario or period" if all(map(is_constant, values)) else "step"
    return f"{values.min():.6g} to {values.max():.6g} {unit}".rstrip() + f" by {cause}"


def ratio_text(above: Unit, below: Unit) -> str:
    return "" if above.text == below.text else above.per(below).text if below.text else above.text

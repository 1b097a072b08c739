"""Each form of the coupling matrix as a sheet: labels, entries written out, and a legend."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from hubdsl.arrays import Floats
from hubdsl.coupling_matrix.gains import describe, in_cases, is_constant, ratio_text
from hubdsl.coupling_matrix.input_output import Coupling
from hubdsl.coupling_matrix.linear_form import linear_form
from hubdsl.coupling_matrix.network import PortFlow, carriers_of, factor_names, network_of
from hubdsl.diagnostics import HubError, error
from hubdsl.model.analysis.switching import switched
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers
from hubdsl.model.units import ONE, Unit
from hubdsl.output.matrix.notation import Notation

_MOST_LINEAR_ENTRIES = 5_000_000


@attrs.frozen
class Entry:
    """An entry of one of the vectors L, P and Ė."""

    name: str
    unit: str
    value: str = ""


@attrs.frozen(eq=False)
class Sheet:
    title: str
    outputs: list[Entry]
    inputs: list[Entry]
    storages: list[Entry]
    C: list[list[str]]
    S: list[list[str]]
    legend: list[tuple[str, str]]  # a symbol in the notation, and its meaning as plain text


def symbolic_sheet(hub: Hub, site: str | None, weights: Floats, notation: Notation, symbols: bool) -> Sheet:
    from hubdsl.coupling_matrix.symbolic import formulas

    network = network_of(hub, site)
    form = formulas(hub, network, weights, symbols=symbols)

    def entries(port_flows: list[PortFlow]) -> list[Entry]:
        return [Entry(port_flow.name, port_flow.unit.text) for port_flow in port_flows]

    used = set().union(*(entry.free_symbols for row in (*form.C, *form.S) for entry in row))
    for shares in form.shares.values():  # who takes the rest is told with the last of a carrier's factors
        if used.intersection(shares.values()):
            used.update(shares.values())
    return Sheet(
        "the input-output form",
        entries(network.outputs),
        entries(network.inputs),
        entries(network.stores),
        [[notation.formula(entry, form.rests) for entry in row] for row in form.C],
        [[notation.formula(entry, form.rests) for entry in row] for row in form.S],
        [(notation.symbol(symbol.name), text) for symbol, text in form.legend.items() if symbol in used],
    )


def solved_sheet(found: Coupling, title: str, notation: Notation) -> Sheet:
    """The matrices in numbers, for the first step that `found` holds."""

    def written(values: Any) -> list[str]:
        return [notation.number(float(value)) for value in values]

    def entries(key: str, values: Any) -> list[Entry]:
        columns = getattr(found, key), found.units[key], written(values[0])
        return [Entry(*entry) for entry in zip(*columns, strict=True)]

    split = {carrier: shares for carrier, shares in found.dispatch_factors.items() if len(shares) > 1}
    legend = [
        (
            f"{notation.symbol(symbol)} = {notation.number(float(split[carrier][name][0]))}",
            f"the share of {carrier} that goes to {name}",
        )
        for (carrier, name), symbol in factor_names(split).items()
    ]
    vectors = entries("outputs", found.L), entries("inputs", found.P), entries("storages", found.dE)
    return Sheet(title, *vectors, list(map(written, found.C[0])), list(map(written, found.S[0])), legend)


def linear_sheet(hub: Hub, site: str | None, weights: Floats, notation: Notation) -> Sheet:
    """The balance rows that reach the solver. A coefficient that varies is a symbol c."""
    carriers, plain = carriers_of(hub, site), switched(hub)
    form = linear_form(plain)
    known: dict[Any, Any] = {**plain.variables, **plain.atoms}
    used = {
        symbol for name in carriers for symbol, value in form.conversion[name].terms.items() if np.any(value)
    }
    columns = {symbol.name: record.unit for symbol, record in known.items() if symbol in used}
    rows = {name: {s.name: value for s, value in form.conversion[name].terms.items()} for name in carriers}
    for name in carriers:
        if np.any(form.conversion[name].constant):
            columns["1"], rows[name]["1"] = ONE, form.conversion[name].constant
    parts = {part: hub.carriers[name].unit for name in carriers for part in sorted(form.storage[name])}
    if len(carriers) * (len(columns) + len(parts)) > _MOST_LINEAR_ENTRIES:
        raise HubError(error("the linear form of this hub is too large to write", None, "take one `--site`"))
    legend: list[tuple[str, str]] = []

    def written(carrier: str, column: str, unit: Unit, value: Numbers | None) -> str:
        if value is None:
            return "0"
        own = hub.carriers[carrier].unit
        values = in_cases(value, weights) * unit.factor / own.factor
        if is_constant(values):
            return notation.number(float(np.mean(values)))
        meaning = f"{carrier} for each unit of {column}: {describe(values, ratio_text(own, unit))}"
        legend.append((notation.symbol(f"c_{len(legend) + 1}"), meaning))
        return legend[-1][0]

    C, S = (
        [[written(name, key, unit, table[name].get(key)) for key, unit in keys.items()] for name in carriers]
        for table, keys in ((rows, columns), (form.storage, parts))
    )
    for name in carriers:
        if takers := " + ".join(symbol.name for symbol in form.outputs[name].terms):
            legend.append((notation.symbol(f"L_{name}"), takers))
    if parts:
        legend.append((notation.symbol("Ė"), "has two parts for each store: η_c·charge, and −discharge/η_d"))
    vectors = (
        [Entry(name, unit.text) for name, unit in units.items()]
        for units in ({name: hub.carriers[name].unit for name in carriers}, columns, parts)
    )
    outputs, inputs, storages = vectors
    return Sheet("the linear form", outputs, inputs, storages, C, S, legend)

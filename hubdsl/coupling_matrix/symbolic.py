"""The input-output form as formulas in the dispatch factors."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import sympy

from hubdsl.coupling_matrix.elimination import Row, add_to, throughputs
from hubdsl.coupling_matrix.gains import describe, in_cases, is_constant, rated_gains, ratio_text
from hubdsl.coupling_matrix.network import Conversion, Network, PortFlow, factor_names, loss_name
from hubdsl.diagnostics import HubError, ModelError, error
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Numbers

MOST_ENTRIES = 40_000
MOST_TERMS = 40_000  # symbols and numbers in all formulas together
_DEEPEST = 30


@attrs.frozen(eq=False)
class Formulas:
    """A carrier's last share is one symbol of `rests` here, so that `1 − ν` is not multiplied out."""

    C: list[list[sympy.Expr]]
    S: list[list[sympy.Expr]]
    shares: dict[str, dict[str, sympy.Expr]]
    rests: dict[sympy.Symbol, list[sympy.Symbol]]  # each stands for 1 minus these
    legend: dict[sympy.Symbol, str]

    def written_out(self, formula: sympy.Expr) -> sympy.Expr:
        used = formula.free_symbols & self.rests.keys()
        return formula.xreplace({rest: 1 - sympy.Add(*self.rests[rest]) for rest in used})


def formulas(hub: Hub, network: Network, weights: Numbers, *, symbols: bool = False) -> Formulas:
    """With `symbols` a constant gain is a named η too. `weights` is above zero for the cases that count."""
    if len(network.outputs) * (len(network.inputs) + len(network.stores)) > MOST_ENTRIES:
        raise _too_large()
    form = Formulas([], [], {}, {}, {})
    _add_shares(form, network)
    rated = rated_gains(hub, network)
    gains: dict[str, Row] = {carrier: {} for carrier in network.consumers}
    for conversion in network.conversions:
        first = conversion.taken[0]
        for made in conversion.made:
            values = in_cases(rated.get(made), weights)
            gain = _gain(form, conversion, made, values, symbols)
            if gain != 0:
                add_to(gains[made.carrier], first.carrier, form.shares[first.carrier][first.name] * gain)
    _refuse_long_formulas(gains, network)
    reach = throughputs(gains, network.entries, sympy.S.One, _recycled)
    per_e = [1 / _efficiency(form, store, weights) for store in network.stores]
    for output in network.outputs:
        share, row = form.shares[output.carrier][output.name], reach[output.carrier]
        form.C.append([share * row.get(port_flow.carrier, 0) for port_flow in network.inputs])
        form.S.append([share * row.get(t.carrier, 0) * e for t, e in zip(network.stores, per_e, strict=True)])
    return form


def _add_shares(form: Formulas, network: Network) -> None:
    consumers = {
        carrier: [port_flow.name for port_flow in port_flows]
        for carrier, port_flows in network.consumers.items()
    }
    for store in filter(_can_burn, network.stores):
        consumers[store.carrier].insert(0, loss_name(store))
    factors = factor_names({carrier: names[:-1] for carrier, names in consumers.items()})
    for carrier, names in consumers.items():
        free = [sympy.Symbol(factors[carrier, name]) for name in names[:-1]]
        for symbol, name in zip(free, names, strict=False):
            form.legend[symbol] = f"the share of {carrier} that goes to {name}"
        rest = sympy.Symbol(f"rest of {carrier}") if free else sympy.S.One
        if free:
            form.rests[rest] = free
            form.legend[free[-1]] += f"; {names[-1]} takes the rest"
        if names:
            form.shares[carrier] = dict(zip(names, [*free, rest], strict=True))


def _can_burn(port_flow: PortFlow) -> bool:
    store = port_flow.component.storage
    assert store
    return store.simultaneous and bool(np.any(store.charge_efficiency * store.discharge_efficiency != 1))


def _gain(
    form: Formulas, conversion: Conversion, made: PortFlow, values: Numbers, symbols: bool
) -> sympy.Expr:
    if values is not None and is_constant(values) and not symbols:
        number = float(f"{np.mean(values):.15g}")
        return sympy.Integer(number) if number in (0, 1) else sympy.Float(number)
    symbol, first = sympy.Symbol(f"η_{made.name}"), conversion.taken[0]
    amount = (
        "depends on how it runs" if values is None else describe(values, ratio_text(made.unit, first.unit))
    )
    form.legend[symbol] = f"the gain of {conversion.name} from {first.carrier} to {made.carrier}: {amount}"
    return symbol


def _efficiency(form: Formulas, port_flow: PortFlow, weights: Numbers) -> sympy.Symbol:
    store, symbol = port_flow.component.storage, sympy.Symbol(f"e_{port_flow.name}")
    assert store
    inward, outward = (
        describe(in_cases(value, weights))
        for value in (store.charge_efficiency, 1 / store.discharge_efficiency)
    )
    form.legend[symbol] = f"{inward} while {port_flow.name} charges, {outward} while it discharges"
    return symbol


def _recycled(gain: sympy.Expr) -> sympy.Expr:
    if gain.is_number and abs(1 - gain) < 1e-12:
        hint = "see it in numbers with `--solved`, or take the `--linear` form"
        raise ModelError(error("a loop returns all that enters it, so I − G has no inverse", None, hint))
    return 1 / (1 - gain)


def _too_large() -> HubError:
    hint = "take one `--site`, the `--linear` form, or numbers with `--solved`"
    return HubError(error("the coupling matrix of this hub is too large to write as formulas", None, hint))


@attrs.frozen
class _Length:
    """Stands in for a formula, to learn how long it would grow before any is built."""

    terms: int
    allowance: list[int]  # shared: the terms that may still be written
    depth: int = 0  # of brackets
    is_sum: bool = False

    def __add__(self, other: _Length) -> _Length:
        return self._joined(other, max(self.depth, other.depth), is_sum=True)

    def __mul__(self, other: _Length) -> _Length:
        return self._joined(other, max(self.depth + self.is_sum, other.depth + other.is_sum), is_sum=False)

    def _joined(self, other: _Length, depth: int, is_sum: bool) -> _Length:
        self.allowance[0] -= self.terms + other.terms
        if self.allowance[0] < 0 or depth > _DEEPEST:
            raise _too_large()
        return _Length(self.terms + other.terms, self.allowance, depth, is_sum)


def _refuse_long_formulas(gains: dict[str, Row], network: Network) -> None:
    allowance = [10 * MOST_TERMS]  # of the working, which writes each term several times

    def length(gain: Any) -> _Length:
        return _Length(1 + sympy.count_ops(gain), allowance)

    lengths = {made: {taken: length(gain) for taken, gain in row.items()} for made, row in gains.items()}
    reach = throughputs(lengths, network.entries, _Length(1, allowance), lambda gain: gain + length(1))
    columns = [port_flow.carrier for port_flow in (*network.inputs, *network.stores)]
    rows = (reach[output.carrier] for output in network.outputs)
    if sum(row[column].terms for row in rows for column in columns if column in row) > MOST_TERMS:
        raise _too_large()

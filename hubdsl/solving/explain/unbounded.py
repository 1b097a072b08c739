"""Finds the trades that gain without limit, and puts each into words."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import networkx as nx
import numpy as np

from hubdsl.arrays import Floats, Ints
from hubdsl.compiler.program import Program
from hubdsl.diagnostics import Diagnostic, Label
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Numbers, Symbol
from hubdsl.model.parts import Component, Goal, Variable
from hubdsl.model.schedule import Schedule
from hubdsl.model.units import unit_for
from hubdsl.solving.explain.phrases import amount, case_text, joined, names, other_cases_text, steps_text
from hubdsl.solving.explain.rays import RecessionCone
from hubdsl.solving.explain.trials import Trials

_MOST_TRADES = 3
_MOST_LABELS = 8
_FAR = 1e6  # times a move, beside which the constants inside `max` and `abs` do not count


def trades(program: Program, goal: int, trials: Trials) -> Iterator[Diagnostic]:
    """One error a trade. Each is sought with the limits proposed for those before it in place."""
    cone = RecessionCone.of(program, goal)
    for number in range(_MOST_TRADES + 1):
        if (move := cone.every_gain(trials)) is None:
            return
        if number == _MOST_TRADES:
            yield Diagnostic("note", "these limits are not yet enough: there are more ways to gain")
            return
        trade = _Trade.of(program, goal, cone.simplest(move, trials))
        if not trade.moves:
            return
        others = [
            _columns(program, s) for s, v in program.hub.variables.items() if _owner(v) not in trade.owners
        ]
        alone = cone.holding(np.concatenate([np.empty(0, np.int64), *others]))
        is_all = not any(move[columns].any() for columns in others)
        everywhere = move if is_all else alone.every_gain(trials)
        yield trade.told(trade if everywhere is None else _Trade.of(program, goal, everywhere), number == 0)
        cone = cone.holding(_columns(program, trade.lead.symbol))


def _owner(variable: Variable) -> str:
    """A `var` outside any component stands for itself."""
    return variable.owner or variable.symbol.name


def _columns(program: Program, symbol: Symbol) -> Ints:
    if program.hub.variables[symbol].definition is not None:
        return np.empty(0, np.int64)
    return program.expressions[symbol].terms[0][0].ravel()


@attrs.frozen(eq=False)
class _Trade:
    program: Program
    goal: Goal
    moves: dict[Symbol, Numbers]  # of the variables that grow, and of each `var` that moves, in base units
    gain: float  # in the goal's unit

    @classmethod
    def of(cls, program: Program, goal: int, move: Floats) -> _Trade:
        hub = program.hub
        moves = {
            symbol: attrs.evolve(program.expressions[symbol], constant=0.0).value(
                move, hub.shape(symbol.extent)
            )
            for symbol in hub.variables
        }
        growing = {
            s: values for s, values in moves.items() if np.any(values != 0 if s.is_signed else values > 0)
        }
        return cls(program, hub.goals[goal], growing, float(-program.goals[goal][0] @ move))

    @property
    def hub(self) -> Hub:
        return self.program.hub

    @property
    def owners(self) -> list[str]:
        return list(dict.fromkeys(_owner(self.hub.variables[symbol]) for symbol in self.moves))

    @property
    def lead(self) -> Variable:
        """The variable to limit: a size if one grows, else a flow of whatever earns most."""
        hub, cost = self.hub, self.program.goals[self.hub.goals.index(self.goal)][0]

        def rank(variable: Variable) -> tuple[bool, bool, bool, float]:
            columns = _columns(self.program, variable.symbol)
            moved = self.moves[variable.symbol].ravel() / variable.unit.factor
            sizes = hub.components[variable.owner].sizes if variable.role == "size" else ()
            is_addition = any(variable.symbol == size.new != size.installed for size in sizes)
            outlay = float(cost[columns] @ moved)
            return is_addition, variable.role != "size", variable.role != "flow", outlay

        return min((v for s in self.moves if (v := hub.variables[s]).definition is None), key=rank)

    def told(self, everywhere: _Trade, is_first: bool) -> Diagnostic:
        hub, lead, objective = self.hub, self.lead, self.goal.objective
        moved = np.abs(self.moves[lead.symbol])
        case = int(np.argmax(moved.sum(axis=1)))
        steps = np.flatnonzero(self._activity().any(axis=0))
        if lead.role == "size":
            unit, size = lead.unit, float(moved.max())
        elif lead.role == "var":  # it is no rate, and a move of a temperature is a difference
            unit, size = unit_for(lead.unit.dimension, [lead.unit]), float(moved.max())
        else:
            unit, size = lead.unit.times_hour(), float(moved[case] @ hub.horizon.hours)
        share = unit.factor / size
        verb = "falls" if self.goal.sign > 0 else "rises"
        message = "the hub is unbounded: " if is_first else "besides, "
        message += f"`{objective.name}` {verb} without limit through {names(self.owners)}{everywhere._when()}"
        if lead.role == "var":
            way = "fall" if self._falls(lead) else "rise"
            message += f"; each {way} of `{lead.symbol.name}` by {amount(1, unit)}"
        else:
            message += f"; each further {amount(1, unit).removeprefix('1 ')} of `{lead.symbol.name}`"
        if len(steps) == 1 and lead.role != "size":
            message += f" in step {steps[0] + 1}{case_text(hub, case)}"
        message += f" gains {amount(self.gain * share, objective.unit)}"
        if hub.cases.periods or hub.cases.count > 1:
            message += " over the whole plan" if hub.cases.periods else " in expectation"
        if loop := self._loop():
            message += f", as the loop through {names(loop)} gives back more than it takes"
        owners = sorted(self.owners, key=lambda name: name != _owner(lead))[:_MOST_LABELS]
        charges = self._charges()
        labels = [
            self._label(hub.components[n], share, charges.get(n, 0.0)) for n in owners if n in hub.components
        ]
        free = (v for v in hub.vars if v.symbol in self.moves and _owner(v) in owners)
        labels += [self._label_of_var(variable) for variable in free][:_MOST_LABELS]
        return Diagnostic("error", message, tuple(labels), self._hint(bool(loop)))

    def _falls(self, variable: Variable) -> bool:
        moves = self.moves[variable.symbol]
        return bool(-moves.min() > moves.max())

    def _label_of_var(self, variable: Variable) -> Label:
        side = "lower" if self._falls(variable) else "upper"
        return Label(variable.span, f"`{variable.symbol.name}` has no {side} limit")

    def _activity(self) -> Numbers:
        moving = (values != 0 for symbol, values in self.moves.items() if symbol.extent == Extent.STEP)
        return sum(moving, np.zeros(self.hub.shape(Extent.STEP))) > 0

    def _when(self) -> str:
        hub, active = self.hub, self._activity()
        if not active.any():
            return ""
        cases = np.flatnonzero(active.any(axis=1))
        case = int(cases[0])
        others = other_cases_text(hub, cases, case).removeprefix("; ")
        steps = steps_text(hub.horizon, np.flatnonzero(active[case]))
        return f", in {steps}{case_text(hub, case)}" + (f" ({others})" if others else "")

    def _flow(self, linear: Linear) -> float:
        """The expression's growth over the horizon, in the case where that is greatest."""
        parts = (self.moves[s] * value for s, value in linear.terms.items() if s in self.moves)
        return float((sum(parts, np.zeros(self.hub.shape(Extent.STEP))) @ self.hub.horizon.hours).max())

    def _charges(self) -> dict[str, float]:
        """What each component adds to the goal's effect in the case where the trade is, in base units."""
        hub, added = self.hub, dict[str, float]()
        rest = {symbol: np.zeros(hub.shape(symbol.extent)) for symbol in hub.variables}
        near, far = (
            Schedule(hub, rest | {s: v * k for s, v in self.moves.items()}) for k in (_FAR, 2 * _FAR)
        )
        case = int(np.argmax(self._activity().sum(axis=1)))
        for charge in hub.charges:
            if charge.effect == self.goal.objective.name:
                growth = float((far.by_case(charge.amount) - near.by_case(charge.amount))[case]) / _FAR
                added[charge.owner] = added.get(charge.owner, 0.0) + growth
        return added

    def _label(self, component: Component, share: float, charge: float) -> Label:
        hub, objective, parts = self.hub, self.goal.objective, []
        for size in component.sizes:
            if size.installed in self.moves:
                unit = hub.variables[size.installed].unit
                parts.append(
                    f"grows by {amount(self.moves[size.installed].max() * share / unit.factor, unit)}"
                )
        for port in component.ports:
            if (flow := self._flow(port.flow) * share) > 0:
                unit = hub.carriers[port.carrier].unit.times_hour()
                verb = "takes" if port.is_input else "supplies"
                parts.append(f"{verb} {amount(flow / unit.factor, unit)} of `{port.carrier}`")
        value = charge * share / objective.unit.factor
        if abs(value) > 1e-9 * self.gain * share:
            shown = amount(abs(value), objective.unit)
            if objective.unit.dimension.is_money and self.goal.sign > 0:
                parts.append(f"{'costs' if value > 0 else 'earns'} {shown}")
            else:
                parts.append(f"{'raises' if value > 0 else 'lowers'} `{objective.name}` by {shown}")
        return Label(component.span, f"`{component.name}` {joined(parts) or 'has no limit'}")

    def _loop(self) -> list[str]:
        """The converters that feed a sink though no source takes part."""
        members = [self.hub.components[name] for name in self.owners if name in self.hub.components]
        kinds = {member.kind for member in members}
        if "source" in kinds or "sink" not in kinds:
            return []
        graph = nx.DiGraph()
        for member in members:
            for port in member.ports if member.kind in ("converter", "link") else ():
                if self._flow(port.flow) > 0:
                    ends = ("carrier", port.carrier), member.name
                    graph.add_edge(*(ends if port.is_input else ends[::-1]))
        looped = {
            node for nodes in nx.strongly_connected_components(graph) if len(nodes) > 1 for node in nodes
        }
        return [name for name in self.owners if name in looped]

    def _hint(self, is_loop: bool) -> str:
        lead = self.lead
        usual = self.program.magnitudes[lead.symbol] / lead.unit.factor
        limit = amount(10.0 ** math.ceil(math.log10(usual) + 0.5), lead.unit)
        side = f">= {amount(0, lead.unit)}" if self._falls(lead) else f"<= {limit}"
        line = f"constraint {lead.symbol.name.replace('.', '_')}_limit: {lead.symbol.name} {side}"
        first = "check the loop's efficiencies, or state" if is_loop else "state"
        return f"{first} the real limit of `{_owner(lead)}`, as in `{line}`"

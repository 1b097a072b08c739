"""The last pass of the checker: sums the charges into their effects, and weighs amounts over the plan.

Only here is it known what an effect holds, so until here every expression stays as it was written.
"""

from __future__ import annotations

import math
from collections import defaultdict

import attrs
import networkx as nx
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.values import fail
from hubdsl.diagnostics import Label, error, note, warning
from hubdsl.model.analysis.outlays import Outlays, present, shortest
from hubdsl.model.atoms.atom import Atom, Weighing
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.nesting import depths, inner_symbols, innermost_first
from hubdsl.model.parts import Charge, Goal, Objective, Relation, part_symbol

DEEPEST = 100  # functions of decisions inside each other; the compiler recurses through them
_NAMED_IN_A_CYCLE = 12


def close_accounts(context: Context, hub: Hub) -> Hub:
    charges = defaultdict(list)
    for charge in hub.charges:
        for account in charge.accounts:
            charges[account].append(charge)
    atoms = {
        symbol: attrs.evolve(atom, arguments=tuple(charge.amount for charge in charges[symbol.name]))
        if atom.is_account
        else atom
        for symbol, atom in hub.atoms.items()
    }
    _refuse_cycles(hub, atoms)
    _refuse_deep_nesting(atoms)
    sizes = (binding.value for binding in context.sizes.values() if binding.value and hub.cases.periods)
    outlays = Outlays(hub.cases, hub.horizon.duration, {size.new: size.lifetime for size in sizes})
    books = _Books(context, outlays, charges)
    for atom in innermost_first(atoms, atoms):
        books.enter(atom)
    return attrs.evolve(
        hub,
        atoms=outlays.atoms,
        charges=tuple(books.closed.get(charge, charge) for charge in hub.charges),
        components={
            name: attrs.evolve(component, relations=tuple(map(books.relation, component.relations)))
            for name, component in hub.components.items()
        },
        constraints=tuple(map(books.relation, hub.constraints)),
        effects={name: books.objective(effect) for name, effect in hub.effects.items()},
        objectives={name: books.objective(objective) for name, objective in hub.objectives.items()},
        goals=tuple(map(books.goal, hub.goals)),
    )


def _refuse_cycles(hub: Hub, atoms: dict[Symbol, Atom]) -> None:
    needs = nx.DiGraph(
        (symbol, s) for symbol, atom in atoms.items() for s in inner_symbols(atom) if s in atoms
    )
    if not nx.is_directed_acyclic_graph(needs):
        knots = (needs.subgraph(members) for members in nx.strongly_connected_components(needs))
        knot = next(knot for knot in knots if knot.number_of_edges())
        cycle = [symbol for symbol, _ in nx.find_cycle(knot, next(s for s in atoms if s in knot))]
        names = [symbol.name for symbol in cycle if atoms[symbol].is_account]
        route = [*names[:_NAMED_IN_A_CYCLE], *["…"] * (len(names) > _NAMED_IN_A_CYCLE), names[0]]
        members = set(cycle)
        spans = [c.span for c in hub.charges if not members.isdisjoint(c.amount.terms)]
        others = (Label(span, "part of the cycle") for span in spans[1:_NAMED_IN_A_CYCLE])
        fail(f"effects charge each other in a cycle: {' → '.join(route)}", spans[0], None, *others)


def _refuse_deep_nesting(atoms: dict[Symbol, Atom]) -> None:
    for symbol, depth in depths(atoms).items():
        if depth > DEEPEST:
            message = f"more than {DEEPEST} functions of decisions stand inside each other here"
            fail(message, atoms[symbol].span, "`max` and `min` take any number of arguments at once")


@attrs.define(eq=False)
class _Books:
    context: Context
    outlays: Outlays
    charges: dict[str, list[Charge]]  # by account
    closed: dict[Charge, Charge] = attrs.field(factory=dict)
    mixed: set[Symbol] = attrs.field(factory=set)  # those that hold both outlays and recurring amounts
    totals: set[Symbol] = attrs.field(factory=set)  # `expected` and `cvar` that sum over the plan
    mixed_totals: set[Symbol] = attrs.field(factory=set)

    def enter(self, atom: Atom) -> None:
        """Weighs an atom over the plan. The atoms inside it must have been entered."""
        if atom.is_account:
            self._effect(atom)
        elif atom.weighing is Weighing.WHOLE_PLAN:
            self._over_plan(atom)
        elif atom.weighing is Weighing.RATIO:
            (x,), dimension = atom.arguments, atom.unit.dimension
            is_spread = dimension.is_money or self.outlays.weighs_outlays(x, dimension)
            self._put(atom, self.outlays.for_horizon(x, dimension) if is_spread else x)
        elif atom.weighing is Weighing.RECURRING:
            self._put(atom, *atom.arguments)
            if present(atom.arguments[0]):
                self.outlays.recurring.add(atom.symbol)
        else:
            self._function(atom)

    def _put(self, atom: Atom, *arguments: Linear, part: str = "") -> None:
        symbol = part_symbol(atom.symbol, part) if part else atom.symbol
        self.outlays.atoms[symbol] = attrs.evolve(atom, symbol=symbol, arguments=arguments)

    def _effect(self, atom: Atom) -> None:
        outlays, symbol = self.outlays, atom.symbol
        charges = [self._close(charge, atom) for charge in self.charges[symbol.name]]
        rest = Linear.sum(charge.rest for charge in charges)
        own = [outlay for charge in charges for outlay in charge.outlays]
        recurring = outlays.recurring_part(rest)
        recurs = bool(np.any(recurring.constant)) or not all(map(self._is_nothing, present(recurring)))
        if own or any(map(outlays.has_parts, rest.terms)):
            for name in ("paid", "worth"):
                once = outlays.counted(own, as_money=name == "worth") + outlays.part(rest, name)
                self._put(atom, once, part=name)
            if recurs:
                self._put(atom, recurring, part="recurring")
                self.mixed.add(symbol)
            else:
                inner = outlays.lifetime(rest.terms) or (math.inf,) * outlays.cases.period_count
                outlays.lifetimes[symbol] = shortest([inner, *(outlay.lifetime for outlay in own)])
        if recurs:
            outlays.recurring.add(symbol)
            outlays.priced.add(symbol)
        self._put(atom, Linear.sum(charge.amount for charge in charges))

    def _is_nothing(self, symbol: Symbol) -> bool:
        """Whether it is an amount that is always zero, such as a total at a price of zero."""
        atom = self.outlays.atoms.get(symbol)
        if atom is None or not atom.is_amount:
            return False
        return not any(map(np.any, atom.arguments[0].numbers))

    def _close(self, charge: Charge, effect: Atom) -> Charge:
        if charge not in self.closed:
            outlays, dimension = self.outlays, effect.unit.dimension
            if charge.is_rate:
                self._check_outlay_by_time(charge)
            rest, own = outlays.split(charge.amount, is_term=True)
            if totals := self.totals.intersection(rest.terms):  # each has counted all the horizons already
                cases = outlays.cases
                share = 1 / np.sum(cases.probability * cases.repeats(dimension, outlays.hours))
                rest = rest.substitute({total: Linear({total: share}) for total in totals})
            once = outlays.counted(own, as_money=dimension.is_money)
            once += outlays.part(rest, "worth" if dimension.is_money else "paid")
            amount = outlays.recurring_part(rest)
            if once.terms or own:
                amount += outlays.spread(once, dimension)
            self.closed[charge] = attrs.evolve(charge, amount=amount, rest=rest, outlays=tuple(own))
        return self.closed[charge]

    def _check_outlay_by_time(self, charge: Charge) -> None:
        """Refuses `new(…)` in a rate, and warns where it stands there through an effect."""
        outlays, written = self.outlays, self.context.atoms  # as written, an effect holds no charges
        rates = [s for total in charge.amount.terms for s in inner_symbols(outlays.atoms[total])]
        if outlays.lifetime(rates) is None:
            return
        functions = innermost_first(rates, written, lambda atom: atom.symbol.extent != Extent.STEP)
        named = [*rates, *(s for atom in functions for s in inner_symbols(atom))]
        if outlays.lifetime(s for s in named if s not in written) is not None:
            hint = "charge `new(…)` once, as in `800 EUR/kW * new(rating)`, or the size itself by time"
            self.context.say(error("what is added in a period cannot be charged by time", charge.span, hint))
            return
        how = (
            "the effect is spread over its period, so the rate applies for the length of one horizon in all"
            if any(outlays.is_effect(s) for s in rates if s in outlays.lifetimes)
            else "the rate applies only in the period of the addition"
        )
        hint = "to pay for upkeep in every year, charge the size itself by time, as in `16 EUR/kW/a * rating`"
        self.context.say(warning(f"this charges a one-off amount by time: {how}", charge.span, hint))

    def _over_plan(self, atom: Atom) -> None:
        outlays, (x,), dimension = self.outlays, atom.arguments, atom.unit.dimension
        probability = atom.case_weights(outlays.cases)
        if outlays.cases.periods and (outlays.is_one_off(x) or not outlays.recurring.isdisjoint(x.terms)):
            self.totals.add(atom.symbol)
        if outlays.is_one_off(x):
            self._put(atom, outlays.paid_over_plan(x, dimension, probability), part="paid")
        elif self._mixes(x):
            self.mixed_totals.add(atom.symbol)
        self._put(atom, outlays.over_plan(x, dimension, probability))

    def _function(self, atom: Atom) -> None:
        """A function of outlays is an outlay. The arguments of `max` are read together, as a relation is."""
        outlays, symbols = self.outlays, [s for x in atom.arguments for s in present(x)]
        dimension, is_scalar = atom.unit.dimension, atom.symbol.extent != Extent.STEP
        lifetime = outlays.lifetime(symbols)
        is_spread = any(outlays.weighs_outlays(x, dimension) for x in atom.arguments)
        read = outlays.for_horizon if is_spread else outlays.as_limited
        self._put(atom, *(read(x, dimension) for x in atom.arguments))
        if not is_scalar or atom.weighing is Weighing.STATE:
            return
        if lifetime is not None and not is_spread:
            outlays.lifetimes[atom.symbol] = lifetime
            return
        for kind in (outlays.recurring, outlays.priced, self.mixed):
            if not kind.isdisjoint(symbols):
                kind.add(atom.symbol)

    def _mixes(self, linear: Linear) -> bool:
        symbols = present(linear)
        has_outlay = self.outlays.lifetime(symbols) is not None
        return not self.mixed.isdisjoint(symbols) or (has_outlay and not self.outlays.is_one_off(linear))

    def relation(self, relation: Relation) -> Relation:
        outlays, linear, dimension = self.outlays, relation.linear, relation.unit.dimension
        if not outlays.lifetimes:
            return relation
        how = None
        is_weighed = outlays.weighs_outlays(linear, dimension) or any(map(outlays.has_parts, linear.terms))
        if is_weighed and self._mixes(linear):
            how = "it holds for one horizon, with each one-off amount spread over its period"
        elif not self.mixed_totals.isdisjoint(linear.terms):
            how = "each one-off amount counts once in the plan's total, and the others with every horizon"
        if how:
            money = "; money is discounted, and credited for life beyond the plan" * dimension.is_money
            message = f"`{relation.owner}` limits a mix of one-off and recurring amounts: {how}{money}"
            hint = "to limit what is paid for additions, charge `new(…)` to an effect of its own"
            self.context.say(note(message, relation.span, hint))
        return attrs.evolve(relation, linear=outlays.as_limited(linear, dimension))

    def goal(self, goal: Goal) -> Goal:
        """A goal is an expected value anyway, so its terms are taken out of `expected`."""
        linear, written = goal.objective.by_case, self.context.atoms
        for symbol, factor in goal.objective.by_case.terms.items():
            atom = written.get(symbol)
            if atom and atom.is_affine and atom.weighing is Weighing.WHOLE_PLAN and np.size(factor) == 1:
                linear = linear.without(symbol) + atom.arguments[0] * factor
        rest, outlays = self.outlays.split(linear)
        return attrs.evolve(goal, objective=self.objective(goal.objective), rest=rest, outlays=tuple(outlays))

    def objective(self, objective: Objective) -> Objective:
        outlays, linear, dimension = self.outlays, objective.by_case, objective.unit.dimension
        is_amount = any(outlays.is_effect(s) or s in outlays.recurring for s in linear.terms)
        return attrs.evolve(
            objective,
            by_case=outlays.for_horizon(linear, dimension) if is_amount else linear,
            by_scenario=outlays.over_plan(linear, dimension, 1.0),
        )

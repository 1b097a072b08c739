"""A hub as a list of rules: the declarations that can be named in a conflict, each with its rows."""

from __future__ import annotations

from collections.abc import Iterable

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.program import Block, Program
from hubdsl.diagnostics import Span
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent
from hubdsl.model.parts import LINEAR_ATOMS, Component, Relation, Storage
from hubdsl.model.units import ONE, Unit
from hubdsl.solvers.reformulations.scaling import row_references
from hubdsl.solving.explain.subproblem import NO_RULE, Subproblem

EVERYWHERE = -1  # the step or case of a row that has none
_SETTINGS = ("capacity", "initial", "min_up", "min_down", "period", "delay")


@attrs.frozen
class Rule:
    """`kind` is one of _SETTINGS, or: limit, cap, load, balance, store, one_way, commit, ramp, exclusive,
    curve, size. A cap is a relation on the whole horizon, a limit any other.
    """

    kind: str
    owner: str
    span: Span
    unit: Unit = attrs.field(default=ONE, eq=False)
    relation: Relation | None = attrs.field(default=None, eq=False)


@attrs.frozen(eq=False)
class Rulebook:
    """The arrays go by the rows of the whole program."""

    hub: Hub
    rules: tuple[Rule, ...]
    whole: Subproblem
    step: Ints
    case: Ints
    scale: Floats  # the usual size of a row's terms, in its unit
    magnitudes: dict[str, float]  # of each carrier, in base units

    def numbers(self, *kinds: str) -> list[int]:
        return [number for number, rule in enumerate(self.rules) if rule.kind in kinds]

    def rows_of(self, numbers: Iterable[int]) -> Mask:
        return np.isin(self.whole.row_rule, list(numbers))

    def carrier_of(self, rule: Rule) -> str:
        """Of a load or a balance."""
        return rule.owner if rule.kind == "balance" else self.hub.components[rule.owner].ports[0].carrier


def rulebook(hub: Hub) -> Rulebook:
    components = {name: _with_load_as_relation(c) for name, c in hub.components.items()}
    program = compile_hub(attrs.evolve(hub, components=components), literal=True)
    problem, numbers = program.problem, dict[Rule, int]()
    relations = {(relation.owner, relation.span): relation for relation in program.hub.relations()}

    def number(rule: Rule | None) -> int:
        return NO_RULE if rule is None else numbers.setdefault(rule, len(numbers))

    row_rule, step, case = np.full((3, problem.rows), -1)
    for block in program.row_blocks:
        cases, steps = np.nonzero(block.index >= 0)
        rows = block.index[cases, steps]
        row_rule[rows] = number(_rule_of_rows(program, block, relations.get((block.owner, block.span))))
        step[rows] = steps if block.extent == Extent.STEP else EVERYWHERE
        case[rows] = cases if block.extent >= Extent.CASE else EVERYWHERE
    column_rule = np.full(problem.columns, NO_RULE)
    for block in program.column_blocks:
        column_rule[block.index] = number(_rule_of_columns(program.hub, block))
    is_balance = np.isin(row_rule, [n for rule, n in numbers.items() if rule.kind == "balance"])
    pair_rule = column_rule[problem.exclusive[:, 0]]
    problem = attrs.evolve(problem, cost=_moving_in_time(program), offset=0.0)
    whole = Subproblem(problem, np.arange(problem.rows), row_rule, is_balance, pair_rule, column_rule)
    scale = row_references(problem, np.abs(problem.entry_value) * problem.col_typical[problem.entry_col])
    magnitudes = {name: carrier.unit.factor for name, carrier in hub.carriers.items()} | {
        v.carrier: program.magnitudes[s] for s, v in hub.variables.items() if v.carrier and v.role == "flow"
    }
    return Rulebook(program.hub, tuple(numbers), whole, step, case, scale, magnitudes)


def _moving_in_time(program: Program) -> Floats:
    """With losses a detour is dearer by itself, and needs no mark."""
    marks = np.zeros(program.problem.columns)
    for component in program.hub.components.values():
        if component.shift or (component.storage and _is_lossless(component.storage)):
            symbol = component.variables["charge" if component.storage else "up"].symbol
            marks[program.expressions[symbol].terms[0][0]] = 1.0
    return marks


def _is_lossless(store: Storage) -> bool:
    kept = store.charge_efficiency * store.discharge_efficiency * (1 - store.loss) / (1 + store.end_loss)
    return bool(np.max(kept) > 0.999)


def _with_load_as_relation(component: Component) -> Component:
    """`flow = load` as a row can be missed, or left out, like any other."""
    if component.load is None:
        return component
    flow = component.variables["flow"]
    assert flow.definition is not None
    served = Relation(
        component["flow"] - flow.definition, True, flow.unit, component.name, component.place("load")
    )
    variables = {**component.variables, "flow": attrs.evolve(flow, definition=None)}
    return attrs.evolve(component, variables=variables, relations=(*component.relations, served))


def _rule_of_rows(program: Program, block: Block, relation: Relation | None) -> Rule | None:
    hub = program.hub
    if block is program.balances.get(block.owner):
        return Rule("balance", block.owner, block.span, block.unit)
    component = hub.components.get(block.owner)
    if relation and block.is_stated:
        is_load = component and component.load is not None and block.span == component.place("load")
        sums = (*LINEAR_ATOMS, "cvar")
        is_sum = any(s in hub.atoms and hub.atoms[s].kind in sums for s in relation.linear.terms)
        kind = "load" if is_load else "cap" if is_sum and block.extent != Extent.STEP else "limit"
        return Rule(kind, block.owner, block.span, block.unit, relation)
    if (
        component
        and component.storage
        and block.name in (f"{block.owner}.dynamics", f"{block.owner}.one_way")
    ):
        kind = "store" if block.name.endswith("dynamics") else "one_way"
        return Rule(kind, block.owner, component.span, block.unit)
    kind = _stated_kind(hub, block, component) if block.is_stated else ""
    return Rule(kind, block.owner, block.span, block.unit) if kind else None


def _stated_kind(hub: Hub, block: Block, component: Component | None) -> str:
    kinds = {exclusion.span: "exclusive" for exclusion in hub.exclusions}
    if component:
        kinds |= {v.span: "size" for v in component.variables.values() if v.role == "size"}
        kinds |= {ramp.span: "ramp" for ramp in component.ramps}
        kinds |= {component.places[name]: name for name in _SETTINGS if name in component.places}
        if component.storage and block.name == f"{block.owner}.capacity":
            return "capacity"
        if component.shift and block.span == component.place("shift"):
            return ""  # what is owed only keeps the books for `delay`
    is_curve = any(atom.kind == "curve" and atom.span == block.span for atom in hub.atoms.values())
    return kinds.get(block.span, "curve" if is_curve else "limit")


def _rule_of_columns(hub: Hub, block: Block) -> Rule | None:
    """The rule that makes them whole numbers, or keeps them apart from others."""
    if any(block.span == exclusion.span for exclusion in hub.exclusions) and block.is_stated:
        return Rule("exclusive", block.owner, block.span)
    component, name = hub.components.get(block.owner), block.name.removeprefix(f"{block.owner}.")
    if component and component.commitment and name in ("on", "start", "stop"):
        return Rule("commit", block.owner, component.place("commit"))
    if component and component.storage and name in ("charge", "discharge"):
        return Rule("one_way", block.owner, component.span)
    return None

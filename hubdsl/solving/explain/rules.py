"""A hub as a list of rules: the declarations that can be named in a conflict, each with its rows."""

from __future__ import annotations

from collections.abc import Iterable

import attrs
import numpy as np

from hubdsl.arrays import Floats, Ints, Mask
from hubdsl.compiler.build import compile_hub
from hubdsl.compiler.program import Block, Program
from hubdsl.compiler.roles import Meaning, Role
from hubdsl.diagnostics import Span
from hubdsl.model.atoms.atom import Weighing
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent
from hubdsl.model.parts import Component, Relation
from hubdsl.model.units import ONE, Unit
from hubdsl.solvers.reformulations.scaling import row_references
from hubdsl.solving.explain.subproblem import NO_RULE, Subproblem

EVERYWHERE = -1  # the step or case of a row that has none
_BALANCE = Meaning(Role.BALANCE, "nothing else takes {owner}, and it cannot be thrown away")


@attrs.frozen
class Rule:
    """One declaration: the blocks that have the same meaning, owner and place."""

    meaning: Meaning
    owner: str
    span: Span
    unit: Unit = attrs.field(default=ONE, eq=False)
    relation: Relation | None = attrs.field(default=None, eq=False)

    @property
    def role(self) -> Role:
        return self.meaning.role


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

    def numbers(self, *roles: Role) -> list[int]:
        return [number for number, rule in enumerate(self.rules) if rule.role in roles]

    def rows_of(self, numbers: Iterable[int]) -> Mask:
        return np.isin(self.whole.row_rule, list(numbers))

    def carrier_of(self, rule: Rule) -> str:
        """Of a load or a balance."""
        return rule.owner if rule.role is Role.BALANCE else self.hub.components[rule.owner].ports[0].carrier


def rulebook(hub: Hub) -> Rulebook:
    """Compile the hub with a row for every relation, and give each row and column its rule."""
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
        column_rule[block.index] = number(_rule_of_columns(block))
    is_balance = np.isin(row_rule, [n for rule, n in numbers.items() if rule.role is Role.BALANCE])
    pair_rule = column_rule[problem.exclusive[:, 0]]
    problem = attrs.evolve(problem, cost=_free_detours(program), offset=0.0)
    whole = Subproblem(problem, np.arange(problem.rows), row_rule, is_balance, pair_rule, column_rule)
    scale = row_references(problem, np.abs(problem.entry_value) * problem.col_typical[problem.entry_col])
    magnitudes = {name: carrier.unit.factor for name, carrier in hub.carriers.items()} | {
        v.carrier: program.magnitudes[s] for s, v in hub.variables.items() if v.carrier and v.role == "flow"
    }
    return Rulebook(program.hub, tuple(numbers), whole, step, case, scale, magnitudes)


def _free_detours(program: Program) -> Floats:
    """1 for each column that moves energy in time at no loss, else 0."""
    marks = np.zeros(program.problem.columns)
    for block in program.column_blocks:
        marks[block.index] = block.is_free_detour
    return marks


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
    if block.meaning:
        return Rule(block.meaning, block.owner, block.meaning.span or block.span, block.unit)
    if block is program.balances.get(block.owner):
        return Rule(_BALANCE, block.owner, block.span, block.unit)
    if block.is_stated:
        role = _role_of_relation(program.hub, relation, block.extent) if relation else Role.LIMIT
        return Rule(Meaning(role), block.owner, block.span, block.unit, relation)
    return None


def _role_of_relation(hub: Hub, relation: Relation, extent: Extent) -> Role:
    component = hub.components.get(relation.owner)
    if component and component.load is not None and relation.span == component.place("load"):
        return Role.LOAD
    atoms = (hub.atoms[symbol] for symbol in relation.linear.terms if symbol in hub.atoms)
    is_sum = any(atom.is_affine or atom.weighing is Weighing.WHOLE_PLAN for atom in atoms)
    return Role.CAP if is_sum and (extent != Extent.STEP or relation.per) else Role.LIMIT


def _rule_of_columns(block: Block) -> Rule | None:
    """The rule that makes them whole numbers, or keeps them apart from others."""
    if block.meaning and block.meaning.role in (Role.INTEGRALITY, Role.DIRECTION, Role.EXCLUSION):
        return Rule(block.meaning, block.owner, block.meaning.span or block.span)
    return None

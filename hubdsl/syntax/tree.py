"""The syntax tree. Every node knows its span, which takes no part in comparisons."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs

from hubdsl.diagnostics import Source, Span


@attrs.frozen
class Node:
    span: Span = attrs.field(eq=False, repr=False)


@attrs.frozen
class Word(Node):
    """A name, unit, date or operator as written, or the inside of a quoted text."""

    text: str


@attrs.frozen
class Pick(Word):
    """A word that a table's cell supplies, as in `homes[pipes.end].heat`. Its `text` is only for messages."""

    cell: Path | Column


@attrs.frozen
class Number(Node):
    value: float
    unit: Word | None


@attrs.frozen
class List(Node):
    items: tuple[Expr, ...]
    unit: Word | None


@attrs.frozen
class String(Node):
    text: str


@attrs.frozen
class Path(Node):
    """`price`, `boiler.heat`, `north.boiler.heat`. `homes["Elm St 1"].pv` is `homes.Elm_St_1.pv`."""

    parts: tuple[Word, ...]

    @property
    def text(self) -> str:
        return ".".join(part.text for part in self.parts)


@attrs.frozen
class Column(Node):
    """`table["any header"]`, or `table[list.meter]`."""

    table: Path
    header: Word

    @property
    def text(self) -> str:
        return self.table.text + (
            self.header.text if isinstance(self.header, Pick) else f'["{self.header.text}"]'
        )


@attrs.frozen
class Call(Node):
    function: Word
    arguments: tuple[Expr, ...]
    keywords: tuple[tuple[Word, Expr], ...]


@attrs.frozen
class Negation(Node):
    operand: Expr


@attrs.frozen
class Power(Node):
    base: Expr
    exponent: Expr


@attrs.frozen
class Chain(Node):
    """Operands with one operator fewer between them. Flat, so that a long sum is not a deep tree."""

    operands: tuple[Expr, ...]
    operators: tuple[str, ...]


@attrs.frozen
class Sum(Chain):
    """`+` and `-`."""


@attrs.frozen
class Product(Chain):
    """`*` and `/`."""


@attrs.frozen
class Condition(Chain):
    """`<`, `<=`, `>`, `>=`, `==` and `!=` inside an expression."""


@attrs.frozen
class Logic(Chain):
    """All `and`, or all `or`."""


# Parentheses leave no node: they widen the span of what they hold.
Expr = Number | List | String | Path | Column | Call | Negation | Power | Sum | Product | Condition | Logic


@attrs.frozen
class EvenTime(Node):
    count: Number
    step: Expr


@attrs.frozen
class UnevenTime(Node):
    steps: List


@attrs.frozen
class DatedTime(Node):
    start: Word
    end: Word
    step: Expr
    zone: Word | None


@attrs.frozen
class Carriers(Node):
    names: tuple[Word, ...]
    unit: Word


@attrs.frozen
class Effects(Node):
    names: tuple[Word, ...]
    unit: Word


@attrs.frozen
class Data(Node):
    name: Word
    file: Word
    body: Body


@attrs.frozen
class Param(Node):
    name: Word
    unit: Word | None
    value: Expr | None  # a template's parameter may have no default


@attrs.frozen
class Import(Node):
    file: Word


@attrs.frozen
class ComponentDeclaration(Node):
    kind: Word  # `source`, `converter`, ..., or the name of a template
    name: Word
    inputs: tuple[Path, ...]  # all carriers, where there is no arrow
    arrow: Word | None
    outputs: tuple[Path, ...]
    body: Body
    table: Word | None = None  # after `for`


@attrs.frozen
class Group(Node):
    kind: Word  # `scenario`, `period`, `site`, or the name of a site template
    name: Word
    body: Body
    table: Word | None = None  # after `for`


@attrs.frozen
class Template(Node):
    pattern: ComponentDeclaration | Group


@attrs.frozen
class BlockStatement(Node):
    name: Word
    body: Body


@attrs.frozen
class SizeDeclaration(Node):
    name: Word
    unit: Word
    body: Body


@attrs.frozen
class VarDeclaration(Node):
    name: Word
    unit: Word | None
    body: Body


@attrs.frozen
class RelationStatement(Chain):
    """A statement of `=`, `<=` and `>=`. A setting is a relation with a bare name before one `=`."""


@attrs.frozen
class RampStatement(Node):
    relation: RelationStatement
    body: Body


@attrs.frozen
class ChargeStatement(Node):
    effect: Word
    operator: str  # `+=` or `-=`
    value: Expr
    name: Word | None = None  # after `as`


@attrs.frozen
class Constraint(Node):
    name: Word
    relation: RelationStatement


@attrs.frozen
class Exclusive(Node):
    members: tuple[Expr, ...]


@attrs.frozen
class ObjectiveDeclaration(Node):
    name: Word
    unit: Word | None
    value: Expr


@attrs.frozen
class GoalStatement(Node):
    sense: str  # `minimize` or `maximize`
    targets: tuple[Expr, ...]


@attrs.frozen
class FigureDeclaration(Node):
    name: Word
    unit: Word | None
    value: Expr


@attrs.frozen
class Title(Node):
    text: Word


@attrs.frozen
class Broken(Node):
    """A statement with a syntax error. The checker keeps quiet about the words that it holds."""

    words: tuple[str, ...]


Time = EvenTime | UnevenTime | DatedTime
Statement = (
    Time
    | Carriers
    | Effects
    | Data
    | Param
    | Import
    | ComponentDeclaration
    | Group
    | Template
    | BlockStatement
    | SizeDeclaration
    | VarDeclaration
    | RelationStatement
    | RampStatement
    | ChargeStatement
    | Constraint
    | Exclusive
    | ObjectiveDeclaration
    | GoalStatement
    | FigureDeclaration
    | Title
    | Broken
)
Body = tuple[Statement, ...]


@attrs.frozen
class File:
    source: Source = attrs.field(eq=False)
    body: Body


def walk(node: Any) -> Iterator[Node]:
    """Every node at or below this one."""
    pending = [node]
    while pending:
        item = pending.pop()
        if isinstance(item, tuple):
            pending += item
        elif isinstance(item, Node):
            yield item
            pending += (getattr(item, field.name) for field in attrs.fields(type(item))[1:])

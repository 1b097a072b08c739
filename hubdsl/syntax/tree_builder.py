"""From lark's tree of one statement's head to the nodes of tree.py."""

from __future__ import annotations

from typing import Any

import attrs
from lark import Token, Tree

from hubdsl.diagnostics import ModelError, Source, Span, error
from hubdsl.limits import Limits
from hubdsl.syntax import tree
from hubdsl.syntax.characters import describe, member_name, spelling

_CHAINS = {
    "expr": tree.Logic,
    "conjunction": tree.Logic,
    "comparison": tree.Condition,
    "sum": tree.Sum,
    "product": tree.Product,
    "relation": tree.RelationStatement,
}
_NESTING = {"list", "call", "parenthesised", "signed", "power", "key"}
_FILE_SUFFIXES = {
    "csv",
    "tsv",
    "txt",
    "dat",
    "xlsx",
    "xls",
    "ods",
    "parquet",
    "epw",
    "xml",
    "json",
    "gz",
    "zip",
}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")  # co₂


@attrs.define
class TreeBuilder:
    """A method for each rule of the grammar. The text that lark saw begins at `offset` of the source."""

    source: Source
    offset: int
    limits: Limits
    depth: int = 0

    def build(self, node: Tree[Token]) -> Any:
        nests = node.data in _NESTING
        self.depth += nests
        if self.depth > self.limits.nesting:
            self.limits.check("nesting", self.depth, "levels of nesting", self._span(node))
        if node.data in _CHAINS:
            built = self._chain(node)
        else:
            parts = [self.build(child) for child in node.children if isinstance(child, Tree)]
            built = getattr(self, f"_{node.data}")(node, *parts)
        self.depth -= nests
        return built

    def _span(self, node: Any) -> Span:
        first = last = node
        while isinstance(first, Tree):
            first = first.children[0]
        while isinstance(last, Tree):
            last = last.children[-1]
        return Span(self.source, self.offset + first.start_pos, self.offset + last.end_pos)

    def _word(self, token: Token) -> tree.Word:
        span = self._span(token)
        if token.type == "STRING":
            return tree.Word(span, span.text[1:-1])
        if token.type == "NAME" and not token.isascii():
            _check_name(span)
        return tree.Word(span, spelling(span.text))

    def _words(self, node: Tree[Token], kind: str) -> list[tree.Word]:
        return [self._word(part) for part in node.children if isinstance(part, Token) and part.type == kind]

    def _optional(self, node: Tree[Token], kind: str) -> tree.Word | None:
        return next(iter(self._words(node, kind)), None)

    def _one(self, node: Tree[Token], kind: str) -> tree.Word:
        return self._words(node, kind)[0]

    def _chain(self, node: Any) -> tree.Chain:
        operands = tuple(map(self.build, node.children[::2]))
        operators = tuple(spelling(str(token)) for token in node.children[1::2])
        return _CHAINS[node.data](self._span(node), operands, operators)

    # Expressions

    def _number(self, node: Any) -> tree.Number:
        return tree.Number(self._span(node), float(node.children[0]), self._optional(node, "UNIT"))

    def _list(self, node: Any, *items: tree.Expr) -> tree.List:
        return tree.List(self._span(node), items, self._optional(node, "UNIT"))

    def _string(self, node: Any) -> tree.String:
        return tree.String(self._span(node), self._one(node, "STRING").text)

    def _path(self, node: Any, *keys: tree.Word) -> tree.Path | tree.Column:
        if isinstance(node.children[-1], Tree):
            table = self._path(Tree("path", node.children[:-1]), *keys[:-1])
            if isinstance(table, tree.Column):
                raise ModelError(error("a column has no parts", self._span(node.children[-1])))
            return tree.Column(self._span(node), table, keys[-1])
        members = (
            key if isinstance(key, tree.Pick) else tree.Word(key.span, member_name(key.text)) for key in keys
        )
        parts = (next(members) if isinstance(p, Tree) else self._word(p) for p in node.children if p != ".")
        return tree.Path(self._span(node), tuple(parts))

    def _key(self, node: Any, cell: tree.Path | tree.Column | None = None) -> tree.Word:
        return tree.Pick(cell.span, f"[{cell.text}]", cell) if cell else self._one(node, "STRING")

    def _call(self, node: Any, *arguments: Any) -> tree.Call:
        plain: list[tree.Expr] = []
        named: list[tuple[tree.Word, tree.Expr]] = []
        for argument in arguments:
            if isinstance(argument, tuple):
                named.append(argument)
            elif named:
                hint = "put the arguments without a name first"
                raise ModelError(
                    error("this argument has no name, but follows one that has", argument.span, hint)
                )
            else:
                plain.append(argument)
        return tree.Call(self._span(node), self._one(node, "NAME"), tuple(plain), tuple(named))

    def _keyword(self, node: Any, value: tree.Expr) -> tuple[tree.Word, tree.Expr]:
        return self._one(node, "NAME"), value

    def _parenthesised(self, node: Any, inner: tree.Expr) -> tree.Expr:
        return attrs.evolve(inner, span=self._span(node))

    def _signed(self, node: Any, operand: tree.Expr) -> tree.Expr:
        if node.children[0] == "-":
            return tree.Negation(self._span(node), operand)
        return attrs.evolve(operand, span=self._span(node))

    def _power(self, node: Any, base: tree.Expr, exponent: tree.Expr) -> tree.Power:
        return tree.Power(self._span(node), base, exponent)

    # Statements. Their bodies are empty here: the parser fills them in.

    def _start(self, node: Any, statement: tree.Statement) -> tree.Statement:
        return statement

    def _body(self, node: Any) -> tree.Body:
        return ()

    def _names(self, node: Any) -> tuple[tree.Word, ...]:
        return tuple(self._words(node, "NAME"))

    def _paths(self, node: Any, *paths: Any) -> tuple[tree.Path, ...]:
        for path in paths:
            if isinstance(path, tree.Column):
                hint = "a member's carrier is written `homes[pipes.end].heat`"
                raise ModelError(error("a carrier's name is missing after this", path.span, hint))
        return paths

    def _even_time(self, node: Any, step: tree.Expr) -> tree.EvenTime:
        count = node.children[1]
        return tree.EvenTime(self._span(node), tree.Number(self._span(count), float(count), None), step)

    def _uneven_time(self, node: Any, steps: tree.List) -> tree.UnevenTime:
        return tree.UnevenTime(self._span(node), steps)

    def _dated_time(self, node: Any, step: tree.Expr) -> tree.DatedTime:
        start, end = (tree.Word(date.span, " ".join(date.text.split())) for date in self._words(node, "DATE"))
        return tree.DatedTime(self._span(node), start, end, step, self._optional(node, "STRING"))

    def _carrier(self, node: Any, names: tuple[tree.Word, ...]) -> tree.Carriers:
        return tree.Carriers(self._span(node), names, self._one(node, "UNIT"))

    def _effect(self, node: Any, names: tuple[tree.Word, ...]) -> tree.Effects:
        return tree.Effects(self._span(node), names, self._one(node, "UNIT"))

    def _data(self, node: Any, *parts: Any) -> tree.Data:
        file = self._optional(node, "STRING")
        if file is None:
            cell = parts[0]
            if isinstance(cell, tree.Path) and cell.parts[-1].text.lower() in _FILE_SUFFIXES:
                raise ModelError(error("this text needs double quotes", cell.span, 'write it as `"…"`'))
            file = tree.Pick(cell.span, cell.text, cell)
        return tree.Data(self._span(node), self._one(node, "NAME"), file, ())

    def _param(self, node: Any, value: tree.Expr | None = None) -> tree.Param:
        return tree.Param(self._span(node), self._one(node, "NAME"), self._optional(node, "UNIT"), value)

    def _import_(self, node: Any) -> tree.Import:
        return tree.Import(self._span(node), self._one(node, "STRING"))

    def _template(self, node: Any, pattern: tree.ComponentDeclaration | tree.Group) -> tree.Template:
        if pattern.table:
            hint = "write `for` where the template is used"
            raise ModelError(error("a template cannot have `for`", pattern.table.span, hint))
        return tree.Template(self._span(node), pattern)

    def _component(self, node: Any, inputs: tuple[tree.Path, ...], *rest: Any) -> tree.ComponentDeclaration:
        kind, name, *table = self._words(node, "NAME")
        arrow = self._optional(node, "ARROW")
        return tree.ComponentDeclaration(
            self._span(node), kind, name, inputs, arrow, rest[0] if arrow else (), (), *table
        )

    def _group(self, node: Any, body: tree.Body) -> tree.Group:
        kind, name, *table = self._words(node, "NAME")
        return tree.Group(self._span(node), kind, name, body, *table)

    def _block(self, node: Any, body: tree.Body) -> tree.BlockStatement:
        return tree.BlockStatement(self._span(node), self._one(node, "NAME"), body)

    def _size(self, node: Any, body: tree.Body = ()) -> tree.SizeDeclaration:
        return tree.SizeDeclaration(self._span(node), self._one(node, "NAME"), self._one(node, "UNIT"), body)

    def _var(self, node: Any, body: tree.Body = ()) -> tree.VarDeclaration:
        name, unit = self._one(node, "NAME"), self._optional(node, "UNIT")
        return tree.VarDeclaration(self._span(node), name, unit, body)

    def _ramp(self, node: Any, relation: tree.RelationStatement, body: tree.Body = ()) -> tree.RampStatement:
        return tree.RampStatement(self._span(node), relation, body)

    def _charge(self, node: Any, value: tree.Expr) -> tree.ChargeStatement:
        effect, operator = self._one(node, "NAME"), self._one(node, "CHARGE").text
        return tree.ChargeStatement(self._span(node), effect, operator, value, self._optional(node, "STRING"))

    def _constraint(self, node: Any, relation: tree.RelationStatement) -> tree.Constraint:
        return tree.Constraint(self._span(node), self._one(node, "NAME"), relation)

    def _exclusive(self, node: Any, *members: tree.Expr) -> tree.Exclusive:
        return tree.Exclusive(self._span(node), members)

    def _objective(self, node: Any, value: tree.Expr) -> tree.ObjectiveDeclaration:
        return tree.ObjectiveDeclaration(
            self._span(node), self._one(node, "NAME"), self._optional(node, "UNIT"), value
        )

    def _figure(self, node: Any, value: tree.Expr) -> tree.FigureDeclaration:
        return tree.FigureDeclaration(
            self._span(node), self._one(node, "NAME"), self._optional(node, "UNIT"), value
        )

    def _title(self, node: Any) -> tree.Title:
        return tree.Title(self._span(node), self._one(node, "STRING"))

    def _goal(self, node: Any, *targets: tree.Expr) -> tree.GoalStatement:
        return tree.GoalStatement(self._span(node), str(node.children[0]), targets)


def _check_name(span: Span) -> None:
    """`\\w` matches more than identifiers hold, such as the `²` of `flow²`."""
    for at, character in enumerate(span.text.translate(_SUBSCRIPTS), span.start):
        if not f"_{character}".isidentifier():
            hint = "write a power with `^`, as in `flow^2`" if character in "⁰¹²³⁴⁵⁶⁷⁸⁹" else None
            place = Span(span.source, at, at + 1)
            raise ModelError(error(f"a name cannot hold {describe(character)}", place, hint))

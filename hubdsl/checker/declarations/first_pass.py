"""The first pass: enters every name of the file, its imports and its sites, and evaluates nothing."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.declarations import plan
from hubdsl.checker.declarations.component_names import declare_component
from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.library import declare_library
from hubdsl.checker.declarations.location_block import declare_location
from hubdsl.checker.declarations.params import declare_param
from hubdsl.checker.declarations.tables import declare_table
from hubdsl.checker.declarations.template_layers import (
    Written,
    assignment,
    declare_in,
    misplaced,
    parameters_behind,
    take_assignments,
    unfold,
)
from hubdsl.checker.declarations.variables import declare_var
from hubdsl.checker.declarations.variants import declare_variant
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.families import Family
from hubdsl.checker.functions import CallSite
from hubdsl.checker.loading import imported_file
from hubdsl.checker.lookup import table_of_members
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Label, did_you_mean
from hubdsl.model.atoms.effect import EffectSum
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Carrier
from hubdsl.model.settings import BLOCKS, KINDS
from hubdsl.model.units import CURRENCIES, POWER, TIME, UnknownUnit, parse_unit
from hubdsl.syntax import tree
from hubdsl.syntax.errors.common_errors import FORMS

_RESERVED_KINDS = {*KINDS, "site", "scenario", "period"}
_SINGLE_BLOCKS = ("sample", "plan", "appraisal", "labels")


@attrs.define(eq=False)
class Declared:
    """What the first pass leaves for the second."""

    context: Context
    singles: dict[str, Any] = attrs.field(factory=dict)  # `time`, `title` and the top-level blocks
    group_settings: dict[str, dict[str, Written]] = attrs.field(factory=dict)
    drafts: list[Draft] = attrs.field(factory=list)
    statements: list[tuple[tree.Statement, Scope]] = attrs.field(factory=list)
    figures: list[tree.FigureDeclaration] = attrs.field(factory=list)
    units_declared: int = 0  # components and sites


def declare_file(context: Context) -> Declared:
    declared, inputs = Declared(context), context.inputs
    context.diagnostics += inputs.syntax_errors
    seen = {Path(os.path.realpath(inputs.path))} if inputs.path else set()
    body = list(_with_imports(context, inputs.file, inputs.folder, seen, 0))
    context.currency = _currency(body)
    costs = [s for s in body if isinstance(s, tree.Effects) and any(name.text == "cost" for name in s.names)]
    context.cost_currency = context.currency or _currency([*costs])
    # Periods come first, as they decide what variables a size has.
    body.sort(key=lambda s: not (isinstance(s, tree.Group) and s.kind.text == "period"))
    _declare_all(declared, body, [context.root], {})
    return declared


def _with_imports(
    context: Context, file: tree.File, folder: Path, seen: set[Path], depth: int
) -> Iterator[tree.Statement]:
    context.folders[file.source.name] = folder
    if context.diagnostics:
        context.broken_words |= {
            w for n in tree.walk(file.body) if isinstance(n, tree.Broken) for w in n.words
        }
    for statement in file.body:
        if not isinstance(statement, tree.Import):
            yield statement
            continue
        if statement.file.text == "library":
            declare_library(context)
            continue
        imported = None
        with context.recovering():
            context.inputs.limits.check("nesting", depth, "imports inside each other", statement.span)
            imported = imported_file(context.inputs, statement.file, folder)
        if imported is None:  # what it would have declared is not worth a complaint each
            context.broken_words |= {
                node.text for node in tree.walk(file.body) if isinstance(node, tree.Word)
            }
        elif imported.path not in seen:
            seen.add(imported.path)
            context.diagnostics += imported.diagnostics
            yield from _with_imports(context, imported.file, imported.path.parent, seen, depth + 1)


def _currency(body: list[tree.Statement]) -> str | None:
    """The model's currency: that of the effects, else the one that the text names."""
    found: set[str] = set()
    for statement in body:
        if isinstance(statement, tree.Effects) and not statement.unit.text.startswith(("ct", "cent")):
            try:
                found |= {name for name, _ in parse_unit(statement.unit.text).dimension.powers} & CURRENCIES
            except UnknownUnit:
                continue
    if not found:
        words = {node.unit.text for node in tree.walk(tuple(body)) if getattr(node, "unit", None)}  # type: ignore[attr-defined]
        text = " ".join(words).replace("€", "EUR").replace("$", "USD").replace("£", "GBP")
        found = set(re.findall("[A-Z]{3}(?![A-Za-z])", text)) & CURRENCIES
    return None if len(found) > 1 else next(iter(found), "EUR")


def _declare_all(
    declared: Declared, body: list[tree.Statement], scopes: list[Scope], given: dict[str, Written]
) -> None:
    for statement in sorted(body, key=lambda s: not isinstance(s, tree.Template | tree.Data)):
        is_done = False
        with declared.context.recovering(scopes[-1]):
            _declare(declared, statement, scopes, given)
            is_done = True
        if not is_done:
            declared.context.broken_words |= {
                n.text for n in tree.walk(statement) if isinstance(n, tree.Word)
            }


def _declare(
    declared: Declared, node: tree.Statement, scopes: list[Scope], given: dict[str, Written]
) -> None:
    context, scope = declared.context, scopes[-1]
    match node:
        case tree.Carriers():
            for name in node.names:
                with context.recovering(scope):
                    make = functools.partial(_carrier, context, scope, name, node.unit)
                    declare_in(context, scopes, "carriers", name, "carrier", make)
        case tree.Param():
            declare_param(context, scopes, node, given.get(node.name.text))
        case tree.VarDeclaration() if node.unit is None and "var" in scope.visible("templates"):
            site = tree.Group(node.span, _first_word(node), node.name, node.body)
            _declare_site(declared, site, scope, scopes)
        case tree.VarDeclaration():
            declare_var(context, scopes, node)
        case tree.Data():
            declare_table(context, scopes, node)
        case tree.Template():
            if node.pattern.name.text in _RESERVED_KINDS:
                fail(f"a template cannot be called `{node.pattern.name.text}`", node.pattern.name.span)
            declare_in(context, scopes, "templates", node.pattern.name, "template", lambda: node.pattern)
        case tree.ComponentDeclaration(table=tree.Word() as table) | tree.Group(table=tree.Word() as table):
            _declare_family(declared, node, table, scopes)
        case tree.ComponentDeclaration():
            _declare_component(declared, node, scope, scopes)
        case tree.Group() if node.kind.text == "variant" and "variant" not in scope.visible("templates"):
            if scope is not context.root:
                misplaced(node)
            declare_variant(context, node)
        case tree.Group() if node.kind.text not in context.groups:
            _declare_site(declared, node, scope, scopes)
        case tree.Constraint():
            declare_in(context, scopes, "labels", node.name, "constraint", lambda: node)
            declared.statements.append((node, scope))
        case tree.ChargeStatement() | tree.Exclusive():
            declared.statements.append((node, scope))
        case tree.RelationStatement():
            _stray_relation(node, scope)
        case tree.BlockStatement() if node.name.text == "location":
            declare_location(context, scopes, node)
        case tree.BlockStatement() if node.name.text in BLOCKS:
            fail(f"`{node.name.text}` belongs inside a component", node.name.span)
        case _ if scope is context.root:
            _declare_global(declared, node)
        case _:
            misplaced(node)


def _declare_global(declared: Declared, node: tree.Statement) -> None:
    context, root = declared.context, declared.context.root
    match node:
        case tree.EvenTime() | tree.UnevenTime() | tree.DatedTime():
            _once(declared, "time", node)
        case tree.BlockStatement():
            if node.name.text not in _SINGLE_BLOCKS:
                fail(
                    f"unknown block `{node.name.text}`",
                    node.name.span,
                    did_you_mean(node.name.text, (*_SINGLE_BLOCKS, "location")),
                )
            _once(declared, node.name.text, node)
        case tree.Title():
            _once(declared, "title", node)
        case tree.FigureDeclaration():
            declared.figures.append(node)
        case tree.Effects():
            for name in node.names:
                with context.recovering():
                    context.declare(
                        root, "values", name, "effect", functools.partial(_effect, context, name, node.unit)
                    )
        case tree.ObjectiveDeclaration():
            context.declare(root, "values", node.name, "objective", lambda: _objective(context, node))
        case tree.Group():
            declared.group_settings[node.name.text] = plan.declare_group(context, node)
        case tree.GoalStatement():
            declared.statements.append((node, root))
        case _:
            misplaced(node)


def _first_word(node: tree.VarDeclaration) -> tree.Word:
    """A model's own site template called `var` wins over the keyword."""
    return tree.Word(attrs.evolve(node.span, end=node.span.start + len("var")), "var")


def _once(declared: Declared, name: str, node: tree.Statement) -> None:
    if (first := declared.singles.setdefault(name, node)) is not node:
        fail(f"a model has one `{name}`", node.span, None, Label(first.span, "first given here"))


def _count(declared: Declared, node: tree.ComponentDeclaration | tree.Group) -> None:
    declared.units_declared += 1
    if declared.units_declared > declared.context.inputs.limits.components:
        raise TooManyComponents(node.name)


class TooManyComponents(Exception):
    """Ends the pass at once: templates inside templates can go on for ever."""


def _stray_relation(node: tree.RelationStatement, scope: Scope) -> None:
    if sides := assignment(node):
        name = sides[0].text
        hint = did_you_mean(name, scope.values) if scope.site else None
        hint = f"write `{FORMS[name]}`" if name in ("title", "figure") else hint
        fail(
            f"`{name}` is not declared by this",
            sides[0].span,
            hint or f"a parameter is written `param {name} = …`",
        )
    fail("outside a component, a relation needs a name", node.span, "write `constraint NAME: …`")


def _declare_family(
    declared: Declared, node: tree.ComponentDeclaration | tree.Group, name: tree.Word, scopes: list[Scope]
) -> None:
    """A member sees the names around the family and its own row, but not the names of the other members."""
    context, scope = declared.context, scopes[-1]
    if node.kind.text in (*context.groups, "variant") and node.kind.text not in scope.visible("templates"):
        fail(f"`for` makes sites and components, but no {node.kind.text}s", name.span)
    table = table_of_members(context, scope, name)
    rows = context.value_of(table, name.span).rows
    family = Family(scope, scope.qualify(node.name.text), scope.site, table=table)
    binding = declare_in(context, scopes, "members", node.name, "family", lambda: family)
    binding.has_failed = True  # until it has all its members
    for row in rows:
        context.members[family.qualify(row.name)] = row.label
        around = Scope(scope, family.path, scope.site, "", (row.label, *scope.uses), scope.is_template)
        around.rows = {**scope.rows, table: row}
        member = attrs.evolve(node, name=tree.Word(node.name.span, row.name), table=None)
        if isinstance(member, tree.Group):
            _declare_site(declared, member, around, [family])
        else:
            _declare_component(declared, member, around, [family])
    binding.has_failed = False


def _declare_component(
    declared: Declared, node: tree.ComponentDeclaration, parent: Scope, homes: list[Scope]
) -> None:
    _count(declared, node)
    draft = declare_component(declared.context, node, parent)
    declare_in(declared.context, homes, "members", node.name, draft.kind, lambda: draft.scope)
    declared.drafts.append(draft)


def _declare_site(declared: Declared, node: tree.Group, parent: Scope, homes: list[Scope]) -> None:
    context = declared.context
    _count(declared, node)
    layers = unfold(context, node, parent, ["site"])
    declare_in(context, homes, "members", node.name, "site", lambda: layers[0].scope)
    given: dict[str, Written] = {}
    bodies = [
        take_assignments(context, layer.node.body, layer.scope, parameters_behind(layers, depth), given)
        for depth, layer in enumerate(layers)
    ]
    for depth in reversed(range(len(layers))):
        scopes = [layer.scope for layer in layers[: depth + 1]]
        outer = {name: written for name, written in given.items() if written.scope in scopes[:-1]}
        _declare_all(declared, bodies[depth], scopes, outer)


def _carrier(context: Context, scope: Scope, name: tree.Word, written: tree.Word) -> Carrier:
    unit = context.unit(written, scope)
    last = parse_unit(written.text.split("/")[-1], context.currency)
    if unit.dimension != POWER and not ("/" in written.text and last.dimension == TIME):
        hint = "write `kW`" if unit.dimension == POWER * TIME else f"write `{unit.text}/h`"
        fail(
            f"a carrier's unit is a rate, such as kW, m3/h or kg/h, but {unit.text} is not",
            written.span,
            hint,
        )
    return Carrier(scope.qualify(name.text), unit, name.span, scope.site)


def _effect(context: Context, name: tree.Word, written: tree.Word) -> Value:
    """Declares an effect. Its atom gets the sum of the charges once they are all known."""
    unit, symbol = context.unit(written, context.root), Symbol(name.text, Extent.CASE)
    if unit.offset:
        fail("an effect cannot be in a unit with an offset", written.span, "use K")
    context.atoms[symbol] = EffectSum(symbol, (Linear(),), unit, "", name.span)
    return Value(Linear.of(symbol), name.span, unit.dimension, unit)


def _objective(context: Context, node: tree.ObjectiveDeclaration) -> Value:
    value = Evaluator(context, context.root)(node.value)
    CallSite(context, context.root, node.span, "objective").scalar(value)
    if node.unit:
        unit = context.unit(node.unit, context.root)
        return value.expect(unit, f"`{node.name.text}`").but(unit=unit)
    return value.but(unit=context.unit_of(value.linear, value.dimension, value.unit))

"""Declares the names of a component: its ports, settings, variables and sizes."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from hubdsl.checker.context import Context
from hubdsl.checker.declarations import measured, sizes
from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.library import gives_way
from hubdsl.checker.declarations.params import declare_param
from hubdsl.checker.declarations.setting_values import checked, setting_value, unit_of
from hubdsl.checker.declarations.template_layers import (
    declare_in,
    parameters_behind,
    take_assignments,
    unfold,
)
from hubdsl.checker.declarations.unreserved_settings import declare_unreserved_settings
from hubdsl.checker.declarations.variables import declare_var, refuse_name_of_the_kind
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Label, Span, did_you_mean, listing
from hubdsl.model.atoms.last import Last
from hubdsl.model.linear import Extent, Symbol
from hubdsl.model.parts import Variable
from hubdsl.model.settings import BLOCKS, KINDS, Setting
from hubdsl.model.units import ONE
from hubdsl.syntax import tree

_BINARIES = {"on": "state", "charging": "state", "discharging": "state", "start": "event", "stop": "event"}


def declare_component(context: Context, node: tree.ComponentDeclaration, parent: Scope) -> Draft:
    draft = Draft(context, unfold(context, node, parent, KINDS))
    _check_ports(draft)
    _declare_carriers_of_ports(draft)
    sized = {
        s.name.text for layer in draft.layers for s in layer.node.body if isinstance(s, tree.SizeDeclaration)
    }
    settings = {name: s for name, s in KINDS[draft.kind].reserved_settings.items() if name not in sized}
    bodies = [_sort_body(draft, depth, set(settings), sized) for depth in range(len(draft.layers))]
    for block in draft.blocks:
        settings |= BLOCKS[block].reserved_settings
    _declare_variables(draft, sized)
    for name, setting in settings.items():
        with context.recovering(parent):
            _declare_setting(draft, name, setting)
    for depth, body in enumerate(bodies):
        for statement in body:
            with context.recovering(draft.layers[depth].scope):
                _declare_statement(draft, depth, statement)
    declare_unreserved_settings(draft)
    return draft


def _check_ports(draft: Draft) -> None:
    for layer in draft.layers:
        node, span = (
            layer.node,
            layer.node.inputs[0].span.to((layer.node.outputs or layer.node.inputs)[-1].span),
        )
        arrow, counts = node.arrow.text if node.arrow else "", (len(node.inputs), len(node.outputs))
        if draft.kind == "converter" and arrow != "->":
            fail(
                "a converter has inputs and outputs, with `->` between them",
                span,
                "as in `gas -> power, heat`",
            )
        if draft.kind == "link" and counts != (1, 1):
            fail("a link joins two carriers", span, "as in `north.power -> south.power`, or with `<->`")
        if draft.kind not in ("converter", "link") and counts != (1, 0):
            fail(
                f"a {draft.kind} has one carrier", span, "to turn one carrier into another, use a `converter`"
            )
        if counts != (len(draft.node.inputs), len(draft.node.outputs)) or node.arrow != draft.node.arrow:
            message = f"the template `{node.name.text}` connects `{span.text}`; give it as many carriers"
            fail(message, draft.node.inputs[0].span, None, Label(span, "the template's ports"))


def _declare_carriers_of_ports(draft: Draft) -> None:
    """In a template, a port's name stands for the carrier that it is connected to."""
    for layer in draft.layers[1:]:
        formals, actuals = (node.inputs + node.outputs for node in (layer.node, draft.node))
        for formal, actual in zip(formals, actuals, strict=True):
            name, compute = formal.parts[-1].text, functools.partial(draft.carrier, actual)
            layer.scope.carriers[name] = Binding(name, "carrier", formal.span, compute, draft.scope)


def _sort_body(draft: Draft, depth: int, settings: set[str], sized: set[str]) -> list[tree.Statement]:
    """Take the settings out of a layer's body, and open its blocks."""
    context, scope = draft.context, draft.layers[depth].scope
    names = settings | (parameters_behind(draft.layers, depth) - sized)
    rest: list[tree.Statement] = []
    seen: dict[str, Span] = {}
    for statement in take_assignments(context, draft.layers[depth].node.body, scope, names, draft.written):
        if not isinstance(statement, tree.BlockStatement):
            rest.append(statement)
            continue
        with context.recovering(scope):
            name = _checked_block(draft, statement, seen)
            draft.blocks.setdefault(name, statement.span)
            inside = {*BLOCKS[name].reserved_settings, *names}
            rest += take_assignments(context, statement.body, scope, inside, draft.written)
    return rest


def _checked_block(draft: Draft, block: tree.BlockStatement, seen: dict[str, Span]) -> str:
    name, span = block.name.text, block.name.span
    if name not in BLOCKS or draft.kind not in BLOCKS[name].kinds:
        draft.context.broken_words |= {word for spec in BLOCKS.values() for word in spec.variables}
    if name not in BLOCKS:
        fail(f"unknown block `{name}`", span, did_you_mean(name, BLOCKS) or f"there are {listing(BLOCKS)}")
    if draft.kind not in BLOCKS[name].kinds:
        hint = f"it belongs in a {listing(BLOCKS[name].kinds, 'or')}"
        if (name, draft.kind) == ("commit", "storage"):
            hint = "a store has the binaries `charging` and `discharging`"
        fail(f"a {draft.kind} cannot have a `{name}` block", span, hint)
    if seen.setdefault(name, span) is not span:
        fail(f"`{name}` is given twice", span, None, Label(seen[name], "first given here"))
    return name


def _declare_variables(draft: Draft, sized: set[str]) -> None:
    names = [name for block in draft.blocks for name in BLOCKS[block].variables] + [
        *KINDS[draft.kind].variables
    ]
    for name in names:
        is_set = name == "initial" and (
            name in draft.written or name in sized or measured.is_in_state(draft, name)
        )
        if is_set or (name in ("forward", "backward") and not draft.is_two_way):
            continue
        word = tree.Word(draft.node.name.span, name)
        declare_in(
            draft.context, draft.scopes(), "values", word, "variable", _maker(draft, name), scope=draft.scope
        )
    if draft.kind == "converter":
        _declare_ports(draft)


def _declare_ports(draft: Draft) -> None:
    for number, path in enumerate(draft.node.inputs + draft.node.outputs):
        word = path.parts[-1]
        if earlier := draft.scope.values.get(word.text):
            hint = "ports are named after their carriers; to join two sites use a `link`"
            assert earlier.span
            fail(
                f"this converter has `{word.text}` twice", path.span, hint, Label(earlier.span, "first here")
            )
        binding = draft.context.declare(
            draft.scope, "values", word, "variable", _maker(draft, word.text, path)
        )
        for layer in draft.layers[1:]:
            formal = (layer.node.inputs + layer.node.outputs)[number]
            layer.scope.declare("values", formal.parts[-1].text, binding)


def _maker(draft: Draft, name: str, port: tree.Path | None = None) -> Callable[[], Value]:
    def make() -> Value:
        carrier, span = draft.carrier(port), port.span if port else draft.node.name.span
        if port is None and name == "initial":
            return draft["final"]
        if port is None and name == "final":
            level, unit = draft["level"], carrier.unit.times_hour()
            last = draft.context.atom(Last, [level.linear], Extent.CASE, unit, draft.scope, span)
            return level.but(linear=last, length=None)
        role: Any = "flow" if port else _BINARIES.get(name, "level" if name == "level" else "flow")
        unit = {"flow": carrier.unit, "level": carrier.unit.times_hour()}.get(role, ONE)
        symbol = Symbol(draft.scope.qualify(name), Extent.STEP)
        return draft.register(name, Variable(symbol, unit, draft.scope.path, span, role, carrier.name))

    return make


def _declare_setting(draft: Draft, name: str, setting: Setting) -> None:
    written = draft.written.get(name)
    is_in_state = measured.is_in_state(draft, name)
    if written is None and setting.default is None and not is_in_state:
        return

    def adjusted(value: Value) -> Value:
        return (
            measured.within_capacity(draft, value) if (draft.kind, name) == ("storage", "initial") else value
        )

    def compute() -> Value:
        own = draft.carrier().unit
        if not is_in_state:
            return setting_value(draft.context, binding, setting, written, own, adjusted)
        value = measured.from_state(draft, binding, name, unit_of(setting, own))
        return checked(draft.context, adjusted(value), name, setting, own)

    word = written.name if written else tree.Word(draft.node.name.span, name)
    home = written.scope if written else draft.scope
    binding: Binding = declare_in(
        draft.context, draft.scopes(), "values", word, "setting", compute, scope=home
    )
    binding.yields = written is None
    binding.definition = written.value if written and not is_in_state else None
    binding.shadows = isinstance(binding.definition, tree.Path) and binding.definition.text == name
    draft.context.overridable.add(binding.name)


def _declare_statement(draft: Draft, depth: int, statement: tree.Statement) -> None:
    scopes = draft.scopes(depth)
    if isinstance(statement, tree.SizeDeclaration):
        is_setting = statement.name.text in KINDS[draft.kind].reserved_settings
        sizes.declare_size(draft, scopes, statement)
        for scope in draft.scopes()[depth + 1 :] if is_setting else ():
            scope.declare("values", statement.name.text, draft.scope.values[statement.name.text])
    elif isinstance(statement, tree.VarDeclaration):
        refuse_name_of_the_kind(draft.kind, statement)
        declare_var(draft.context, scopes, statement)
    elif isinstance(statement, tree.Param):
        name = statement.name.text
        outer = draft.scope.values.get(name)
        if outer and statement.value and gives_way(statement):
            default = functools.partial(Evaluator(draft.context, scopes[-1]), statement.value)
            scopes[-1].declare("values", name, Binding(name, "parameter", statement.name.span, default))
        elif depth and outer and outer.kind == "size":  # the user of the template lets the solver choose it
            scopes[-1].declare("values", name, outer)
            for between in scopes[1:-1]:
                between.values.setdefault(name, outer)
        else:
            given = draft.written.get(name)
            declare_param(
                draft.context, scopes, statement, given if given and given.scope in scopes[:-1] else None
            )
    else:
        draft.statements.append((statement, scopes[-1]))

"""Turns the draft of a component into its record."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from hubdsl.checker.declarations import measured, statements
from hubdsl.checker.declarations.commit_block import commitment_of
from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.durations import hours_of
from hubdsl.checker.declarations.links import link_ports
from hubdsl.checker.declarations.setting_values import checked, unit_of
from hubdsl.checker.declarations.template_layers import (
    assignment,
    misplaced,
    only_assignments,
    parameters_behind,
)
from hubdsl.checker.declarations.unreserved_settings import unreserved_settings
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.given_state import latest
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import fail
from hubdsl.diagnostics import ModelError, did_you_mean, listing
from hubdsl.model.analysis.switched_terms import is_about_vars
from hubdsl.model.linear import Extent, Linear
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Component, Port, Ramp, Relation, Shift, Storage
from hubdsl.model.settings import BLOCKS, KINDS, RAMP
from hubdsl.model.units import HOUR
from hubdsl.syntax import tree
from hubdsl.syntax.errors.peer_terms import peer_hint

# These cost a binary in every step, and so exist only where the model names them.
ON_REQUEST = ("charging", "discharging", "initial", "final")


def finish_component(draft: Draft) -> Component:
    """Its `variables` stay open to additions: a later constraint may name `charging`."""
    context, errors = draft.context, len(draft.context.diagnostics)
    for name, binding in draft.scope.values.items():
        if not (draft.kind == "storage" and binding.kind == "variable" and name in ON_REQUEST):
            with context.recovering(draft.scope):
                context.value_of(binding)
    for binding in draft.unreserved.values():
        with context.recovering(draft.scope):
            context.value_of(binding)
    relations: list[Relation] = []
    ramps: list[Ramp] = []
    is_whole = True
    for statement, scope in draft.statements:
        was_whole, is_whole = is_whole, False
        with context.recovering(scope):
            _evaluate(draft, statement, scope, relations, ramps)
            is_whole = was_whole
    if not is_whole and "capacity" not in draft.scope.values and "load" not in draft.scope.values:
        raise ModelError  # what looks absent is probably misspelt
    places = {name: written.name.span.to(written.value.span) for name, written in draft.written.items()}
    component = Component(
        draft.scope.path,
        draft.kind,
        draft.node.kind.span.to(draft.node.name.span),
        draft.scope.site,
        _ports(draft),
        draft.variables,
        places | draft.blocks,
        tuple(_conditional(draft, relation) for relation in relations),
        tuple(context.size(symbol) for symbol in draft.sizes),
        tuple(ramps),
        settings=unreserved_settings(draft),
        **_features(draft, relations),
    )
    if not is_whole or any(d.severity == "error" for d in context.diagnostics[errors:]):
        raise ModelError
    return component


def _evaluate(
    draft: Draft, statement: tree.Statement, scope: Scope, relations: list[Relation], ramps: list[Ramp]
) -> None:
    match statement:
        case tree.RelationStatement():
            _refuse_unknown_setting(draft, statement, scope)
            relations += statements.relations_of(draft.context, scope, statement, draft.scope.path)
        case tree.ChargeStatement():
            statements.add_charge(draft.context, scope, statement)
        case tree.Exclusive():
            statements.add_exclusion(draft.context, scope, statement)
        case tree.RampStatement():
            ramps.append(_ramp(draft, statement, scope))
        case tree.Broken():
            raise ModelError
        case tree.BlockStatement():
            fail("a block cannot stand inside another", statement.name.span)
        case _:
            misplaced(statement)


def _refuse_unknown_setting(draft: Draft, statement: tree.RelationStatement, scope: Scope) -> None:
    if not (sides := assignment(statement)) or sides[0].text in draft.context.broken_words:
        return
    name = sides[0]
    for block in draft.blocks:
        if name.text in BLOCKS[block].reserved_settings:
            fail(f"`{name.text}` belongs inside the `{block} {{ }}` block", name.span)
    if known := scope.find("values", name.text, name.span):
        # `efficiency = efficiency` holds of a parameter of that name, and would set nothing.
        sides_of = Evaluator(draft.context, scope).each
        if known.kind != "parameter" or not all(side.is_data for side in sides_of(statement.operands)):
            return
    elif any(name.text in block.variables for block in BLOCKS.values()):
        return
    message = f"the {draft.kind} `{draft.scope.path}` has no setting or variable `{name.text}`"
    fail(message, name.span, peer_hint(name.text) or _setting_hint(draft, scope, name.text))


def _setting_hint(draft: Draft, scope: Scope, name: str) -> str:
    if home := next((block for block, spec in BLOCKS.items() if name in spec.settings), None):
        return f"it is a setting of the `{home} {{ }}` block"
    if (name, draft.kind, len(draft.layers)) == ("efficiency", "converter", 1):
        taken, made = (side[0].parts[-1].text for side in (draft.node.inputs, draft.node.outputs))
        return f"write a relation, such as `{made} = 90% * {taken}`"
    known = [*KINDS[draft.kind].settings, *sorted(parameters_behind(draft.layers, 0))]
    known += [setting for block in draft.blocks for setting in BLOCKS[block].settings]
    known += [word for word, binding in scope.values.items() if binding.kind in ("variable", "var", "size")]
    return did_you_mean(name, known) or f"it has {listing(dict.fromkeys(known))}"


def _ramp(draft: Draft, node: tree.RampStatement, scope: Scope) -> Ramp:
    context, evaluate = draft.context, Evaluator(draft.context, scope)
    if node.relation.operators != ("<=",):
        fail("a ramp has the form `ramp flow <= 2 kW/h`", node.relation.span)
    quantity, rate = map(context.fitted, evaluate.each(node.relation.operands))
    if not any(s.extent == Extent.STEP and s in context.variables for s in quantity.linear.terms):
        fail("a ramp limits a variable of each step", quantity.span)
    unit = context.unit_of(quantity.linear, quantity.dimension)
    rate = checked(context, rate, "ramp", RAMP["at_start"], unit.per(HOUR))
    limits: dict[str, Linear] = {}
    for name, written in only_assignments(context, node.body, scope, RAMP, "a ramp").items():
        if name != "initial" and "commit" not in draft.blocks:
            fail(f"`{name}` needs a `commit {{ }}` block", written.name.span)
        setting = attrs.evolve(RAMP[name], is_signed=not quantity.linear.is_non_negative)
        limits[name] = checked(context, evaluate(written.value), name, setting, unit).linear
    if "initial" in limits and limits["initial"].extent == Extent.STEP:
        fail("`initial` must be one number", node.span)
    at_start, at_stop, initial = (limits.get(name) for name in ("at_start", "at_stop", "initial"))
    if (carried := latest(context, scope, quantity)) is not None:
        initial = Linear({}, carried)
    while_on = "commit" in draft.blocks and not is_about_vars(
        quantity.linear, context.variables, context.atoms
    )
    return Ramp(quantity.linear, rate.linear, at_start, at_stop, initial, unit, node.span, while_on)


def _conditional(draft: Draft, relation: Relation) -> Relation:
    """Under `commit`, a relation on the flows holds while on. Others always do, as do those that
    look at other steps or scenarios."""
    atoms = innermost_first(
        relation.linear.terms, draft.context.atoms, lambda a: a.symbol.extent == Extent.STEP
    )
    if relation.per or any(atom.looks_back or atom.spans_scenarios for atom in atoms):
        return relation
    variables = draft.context.variables
    by_step = [symbol for symbol in relation.linear.terms if symbol.extent == Extent.STEP]
    has_flow = any(symbol not in variables or not variables[symbol].is_binary for symbol in by_step)
    has_flow = has_flow and not is_about_vars(relation.linear, variables, draft.context.atoms)
    return attrs.evolve(relation, while_on=has_flow and "commit" in draft.blocks)


def _ports(draft: Draft) -> tuple[Port, ...]:
    node, carrier = draft.node, draft.carrier().name
    if draft.kind == "converter":
        ends = [(path, number < len(node.inputs)) for number, path in enumerate(node.inputs + node.outputs)]
        return tuple(
            Port(path.parts[-1].text, draft.carrier(path).name, is_input, draft[path.parts[-1].text].linear)
            for path, is_input in ends
        )
    if draft.kind == "link":
        return link_ports(draft)
    names = ("charge", "discharge") if draft.kind == "storage" else ("flow",)
    return tuple(
        Port(n, carrier, n != "discharge" and draft.kind != "source", draft[n].linear) for n in names
    )


def _define(draft: Draft, name: str, definition: Linear) -> None:
    draft.register(name, attrs.evolve(draft.variables[name], definition=definition))


def _features(draft: Draft, relations: list[Relation]) -> dict[str, Any]:
    features: dict[str, Any] = {}
    if draft.kind == "demand":
        features["load"] = _load(draft)
    if draft.kind == "storage":
        features["storage"] = measured.within_limits(draft, _storage(draft, relations), relations)
        if not any(draft.context.variables[size] is draft.variables.get("initial") for size in draft.sizes):
            latest(draft.context, draft.scope, draft["level"])
    if "commit" in draft.blocks:
        features["commitment"] = commitment_of(draft)
    if "shift" in draft.blocks:
        period, delay = (hours_of(draft, name, draft.get(name)) for name in ("period", "delay"))
        features["shift"] = Shift(period, delay, measured.owed_load(draft))
        if (features["shift"].period is None) == (features["shift"].delay is None):
            fail(
                "`shift` needs either a `period` or a `delay`", draft.blocks["shift"], "as in `period = 24 h`"
            )
    return features


def _own_setting(draft: Draft, name: str) -> Linear | None:
    """A setting, or the size that takes its place."""
    value = draft.get(name)
    if value is None or draft.scope.values[name].kind == "variable":
        return None
    setting = KINDS[draft.kind].settings[name]
    if not setting.takes_decisions:
        value.data(f"`{name}`")
    return value.expect(unit_of(setting, draft.carrier().unit), f"`{name}`").linear


def _load(draft: Draft) -> Linear:
    load = _own_setting(draft, "load")
    if load is None:
        hint = "write `load = …`; what may be taken freely is a `sink`"
        fail(f"the demand `{draft.scope.path}` has no `load`", draft.node.name.span, hint)
    signs = {"up": 1.0, "down": -1.0, "unmet": -1.0}
    _define(
        draft,
        "flow",
        Linear.sum([load, *(draft[n].linear * s for n, s in signs.items() if n in draft.variables)]),
    )
    return load


def _storage(draft: Draft, relations: list[Relation]) -> Storage:
    given: dict[str, Any] = {name: _own_setting(draft, name) for name in KINDS["storage"].reserved_settings}
    capacity, initial = given["capacity"], given["initial"]
    (level,) = draft["level"].linear.terms
    if capacity is None and not any(np.all(r.linear.terms.get(level, 0) > 0) for r in relations):
        unit = draft.carrier().unit.times_hour().text
        hint = f"write `capacity = 100 {unit}`, or `size capacity in {unit}` to let the solver choose"
        fail(f"the store `{draft.scope.path}` has no `capacity`", draft.node.name.span, hint)
    if initial is not None:
        value = draft["initial"]
        if value.length is not None:
            fail("`initial` must be one number", value.span)
        if capacity is not None and not capacity.terms and value.is_data:
            first = np.atleast_2d(capacity.constant)[:, :1]
            draft.context.require(
                value, initial.constant <= first * (1 + 1e-9), "`initial` must fit the capacity"
            )
    numbers = (
        given[name].constant for name in ("charge_efficiency", "discharge_efficiency", "loss", "end_loss")
    )
    is_free = bool(draft["simultaneous"].number("`simultaneous`"))
    return Storage(capacity, *numbers, given["standby"], initial, is_free)  # type: ignore[call-arg]

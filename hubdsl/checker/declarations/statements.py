"""Relations, charges and exclusions, wherever they stand."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NoReturn

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.open_groups import with_open_end
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.functions import CallSite, decisions
from hubdsl.checker.functions.groups import note_cut_groups
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import Value, alike, common_length, fail
from hubdsl.data.calendar.billing_months import Months
from hubdsl.diagnostics import ModelError, did_you_mean, warning
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Extent, Linear, Numbers
from hubdsl.model.nesting import innermost_first
from hubdsl.model.parts import Charge, Exclusion, Relation
from hubdsl.model.units import HOUR, PLAIN, TIME, Unit, unit_for
from hubdsl.syntax import tree

_INSTEAD = {"<": "<=", ">": ">=", "==": "="}
_COMMENT = re.compile(r"[ \t]*#[ \t]*(\S.*)")


def relations_of(context: Context, scope: Scope, node: tree.RelationStatement, owner: str) -> list[Relation]:
    for operator in node.operators:
        if operator not in ("=", "<=", ">=", "<", ">"):
            _refuse_operator(operator, node)
    sides = [context.fitted(side) for side in Evaluator(context, scope).each(node.operands)]
    if like := next((side for side in sides if not (side.cell_unit or side.is_bare_zero)), None):
        sides = [side.as_stated(like.dimension) for side in sides]
    alike(sorted(sides, key=lambda side: side.is_data), "relate")
    relations = []
    names = itertools.pairwise(map(_name_of, node.operands))
    for (left, right), (first, second), operator in zip(
        itertools.pairwise(sides), names, node.operators, strict=True
    ):
        linear = right.linear - left.linear if operator in (">=", ">") else left.linear - right.linear
        span = left.span.to(right.span)
        if left.is_data and right.is_data:
            _assert(context, left, right, linear, operator, _reason(scope, node))
            continue
        if operator in _INSTEAD:
            _refuse_operator(operator, node)
        decision = right if left.is_data else left
        unit = context.unit_of(decision.linear, decision.dimension, decision.unit)
        side_names = (second, first) if operator == ">=" else (first, second)
        per = _groups_of_relation(context, scope, left, right)
        relation = Relation(linear, operator == "=", unit, owner, span, side_names=side_names, per=per)
        relations += with_open_end(context, relation)
    return relations


def _refuse_operator(operator: str, node: tree.RelationStatement) -> NoReturn:
    hint = f"write `{_INSTEAD[operator]}`" if operator in _INSTEAD else None
    fail(
        f"a relation is written with `=`, `<=` or `>=`, not with `{operator}`",
        node.span,
        _as_setting(node) or hint,
    )


def _groups_of_relation(context: Context, scope: Scope, left: Value, right: Value) -> Grouping | None:
    """A `var` by group may face data by step, as a size may. For a group's total that would be a slip."""
    both = common_length((left, right), context.known_steps)
    symbols = (*left.linear.terms, *right.linear.terms)
    if any(symbol in context.atoms and context.atoms[symbol].per for symbol in symbols):
        both.refuse_if_repeated()
    if both.per and any(atom.per and atom.is_affine for atom in innermost_first(symbols, context.atoms)):
        note_cut_groups(context, scope, both.per, left.span.to(right.span))
    return both.per


def _name_of(side: tree.Expr) -> str:
    """`co2` or `total(flow)`; nothing for a longer expression."""
    match side:
        case tree.Path():
            return side.text
        case tree.Call(arguments=(tree.Path() as argument,), keywords=()):
            return f"{side.function.text}({argument.text})"
    return ""


def _as_setting(node: tree.RelationStatement) -> str | None:
    """`days = weekday <= 5` is a chain of relations, but is meant to set `days`."""
    name, first, *rest = node.operands
    if not (rest and node.operators[0] == "=" and isinstance(name, tree.Path)):
        return None
    return f"to set `{name.text}` to a condition, write `{name.text} = ({first.span.to(rest[-1].span).text})`"


def _reason(scope: Scope, condition: tree.RelationStatement) -> str:
    """A template's author tells its users why a condition must hold in a comment behind it."""
    comment = _COMMENT.match(condition.span.source.text, condition.span.end) if scope.is_template else None
    usual = _as_setting(condition) or "it holds no decision, so it is a condition on the data"
    return comment[1] if comment else usual


def _assert(context: Context, left: Value, right: Value, excess: Linear, operator: str, hint: str) -> None:
    """A relation without a decision states what the data must be like."""
    tolerance = 1e-9 * np.maximum(np.abs(left.linear.constant), np.abs(right.linear.constant))
    missed_by = np.abs(excess.constant) if operator == "=" else excess.constant
    is_wrong = missed_by >= -tolerance if operator in ("<", ">") else missed_by > tolerance
    if np.any(is_wrong):
        shown = [
            side.shown_unit.show(np.broadcast_to(side.linear.constant, np.shape(is_wrong))[is_wrong].flat[0])
            for side in (left, right)
        ]
        where = context.where(is_wrong)
        if groups := common_length((left, right), context.known_steps).per:
            case, step = np.argwhere(is_wrong)[0]
            where = " in " + ", ".join(filter(None, (groups.label(step), context.cases.label(case))))
        message = f"this does not hold{where}: its sides are {shown[0]} and {shown[1]}"
        fail(message, left.span.to(right.span), hint)


def _terms(node: tree.Expr, sign: float) -> Iterator[tuple[tree.Expr, float]]:
    if isinstance(node, tree.Sum):
        for operator, operand in zip(("+", *node.operators), node.operands, strict=True):
            yield from _terms(operand, sign if operator == "+" else -sign)
    elif isinstance(node, tree.Negation):
        yield from _terms(node.operand, -sign)
    else:
        yield node, sign


def add_charge(context: Context, scope: Scope, node: tree.ChargeStatement) -> None:
    name = node.effect
    effect = context.root.values.get(name.text)
    if effect is None or effect.kind != "effect":
        effects = [word for word, binding in context.root.values.items() if binding.kind == "effect"]
        if other := scope.visible("values").get(name.text):
            fail(f"`{name.text}` is a {other.kind}; only an effect can be added to", name.span)
        if name.text in context.broken_words:
            raise ModelError
        hint = did_you_mean(name.text, effects) or f"declare it, as in `effect {name.text} in EUR`"
        fail(f"unknown effect `{name.text}`", name.span, hint)
    unit, heading = context.value_of(effect, name.span).unit, node.name.text.strip() if node.name else ""
    if node.name and not heading:
        fail("the name of this charge is empty", node.name.span)
    for term, sign in _terms(node.value, 1.0 if node.operator == "+=" else -1.0):
        with context.recovering(scope):
            value = context.fitted(Evaluator(context, scope)(term))
            amount = _amount(CallSite(context, scope, value.span, "+="), value, name.text, unit)
            is_rate, owner = value.dimension != unit.dimension, scope.owner or scope.site
            is_derived = bool(value.is_total or value.per) or any(
                isinstance(part, tree.Call) for part in tree.walk(term)
            )
            is_lump_sum = value.is_data and not (is_rate or is_derived)
            charge = Charge(name.text, amount * sign, owner, value.span, is_rate, is_lump_sum)
            fixed = tuple(amount * sign for amount in _by_month(context, value, is_rate))
            charge = attrs.evolve(charge, name=heading, per=None if is_rate else value.per)
            context.charges.append(attrs.evolve(charge, fixed_by_month=fixed, is_total=value.is_total))


def _by_month(context: Context, term: Value, is_rate: bool) -> tuple[Numbers, ...]:
    """What the data in a term come to in each month, by case, if they vary in time or count once a group."""
    data = term.linear.constant
    weights: Numbers = context.horizon.hours[None, :]
    if groups := None if is_rate else term.per:
        weights = groups.is_last
    elif np.ndim(data) < 2 or data.shape[1] == 1:
        return ()
    if not (months := Months.of(context.horizon) if np.any(data) else None):
        return ()
    return tuple(np.hsplit(months.sums(data * weights, is_by_group=bool(groups)), len(months.names)))


def _amount(call: CallSite, term: Value, effect: str, unit: Unit) -> Linear:
    """What a term of a charge comes to over the horizon."""
    context = call.context
    if term.is_bare_zero:
        return Linear()
    if term.dimension == unit.dimension / TIME:
        return decisions.total(call, term).linear
    if term.dimension != unit.dimension:
        _wrong_dimension(context, term, effect, unit)
    term.refuse_if_repeated()
    if term.per:
        if not any(map(np.any, term.linear.numbers)):  # a template's unused price adds nothing to the program
            return Linear()
        note_cut_groups(context, call.scope, term.per, term.span)
        return decisions.count(call, term).linear
    events = {s: c for s, c in term.linear.terms.items() if context.is_event(s)}
    once = attrs.evolve(term.linear, terms={s: c for s, c in term.linear.terms.items() if s not in events})
    if once.extent == Extent.STEP or (term.length is not None and not events):
        hint = f"make it a rate, in {unit.per(HOUR).text}, or reduce it with `count`, `mean` or `peak`"
        fail(
            f"this term is in {unit.text} in every step, so its sum would depend on the step length",
            term.span,
            hint,
        )
    if events:
        once += decisions.count(call, term.but(linear=Linear(events))).linear
    return once


def _wrong_dimension(context: Context, term: Value, effect: str, unit: Unit) -> None:
    rate = unit.per(HOUR)
    is_rate = term.length is not None or any(s.extent == Extent.STEP for s in term.linear.terms)
    is_rate = is_rate and term.per is None
    own = context.unit_of(term.linear, term.dimension, term.unit)
    missing = unit_for((rate if is_rate else unit).dimension / term.dimension, (unit, own))
    message = f"a term of `{effect}` must be in {unit.text} or {rate.text}, but this is "
    message += "a plain number" if term.dimension == PLAIN else f"in {own.text}"
    fail(message, term.span, f"a unit is missing or wrong: the term lacks a factor in {missing.text}")


def add_exclusion(context: Context, scope: Scope, node: tree.Exclusive) -> None:
    members = [context.fitted(member) for member in Evaluator(context, scope).each(node.members)]
    for member in members:
        if any(symbol.is_signed for symbol in member.linear.terms):
            hint = "choose between its cases with a `var` that has `whole = true`"
            fail("`exclusive` cannot take a `var`, which may be negative", member.span, hint)
        is_plain = all(symbol in context.variables for symbol in member.linear.terms)
        if (
            member.is_data
            or not is_plain
            or not member.linear.is_non_negative
            or np.any(member.linear.constant)
        ):
            fail("`exclusive` takes variables, or sums of them", member.span, "such as `grid.flow`")
        if (member.length is None) != (members[0].length is None):
            fail("`exclusive` takes either sizes or variables of each step, not both", member.span)
    for left, right in itertools.combinations(members, 2):
        if left.linear.terms.keys() & right.linear.terms.keys():
            context.say(warning("this excludes itself, and so is always zero", right.span), scope)
    units = tuple(context.unit_of(member.linear, member.dimension) for member in members)
    context.exclusions.append(Exclusion(tuple(m.linear for m in members), units, scope.owner, node.span))

"""`size`: one decision for the whole horizon, and one more in each investment period."""

from __future__ import annotations

import math

import attrs
import numpy as np

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.holds import hold_of
from hubdsl.checker.declarations.setting_values import checked
from hubdsl.checker.declarations.template_layers import Written, declare_in, only_assignments
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import warning
from hubdsl.model.cases import HOURS_A_YEAR
from hubdsl.model.linear import Extent, Numbers, Symbol
from hubdsl.model.parts import Size, Variable
from hubdsl.model.settings import SIZE
from hubdsl.model.units import Unit
from hubdsl.syntax import tree


def declare_size(draft: Draft, scopes: list[Scope], node: tree.SizeDeclaration) -> None:
    context, scope, name = draft.context, scopes[-1], node.name.text
    written = only_assignments(context, node.body, scope, SIZE, "a size")
    installed = Symbol(scope.qualify(name), Extent.PERIOD)
    grows = "existing" in written or bool(context.groups["period"])
    new = Symbol(scope.qualify(f"new({name})"), Extent.PERIOD) if grows else installed

    def register() -> Value:
        unit = context.unit(node.unit, scope)
        if unit.offset:
            fail("a size cannot be in a unit with an offset", node.unit.span, "use K")
        if grows:
            draft.register(f"new({name})", Variable(new, unit, scope.path, node.span, "size"))
        return draft.register(name, Variable(installed, unit, scope.path, node.span, "size"))

    def details() -> Size:
        unit = context.value_of(binding).unit
        size = _details(context, written, unit, installed, new)
        return attrs.evolve(size, held=hold_of(context, size, unit, node.span))

    binding = declare_in(context, scopes, "values", node.name, "size", register)
    context.sizes[installed] = context.sizes[new] = Binding(installed.name, "size", node.span, details, scope)
    draft.sizes.append(installed)
    context.holdable |= {installed.name, f"new({installed.name})"}


def _details(
    context: Context, written: dict[str, Written], unit: Unit, installed: Symbol, new: Symbol
) -> Size:
    given = {
        name: checked(context, Evaluator(context, w.scope)(w.value), name, SIZE[name], unit)
        for name, w in written.items()
    }
    numbers = {n: value.number(f"`{n}`") for n, value in given.items() if n not in ("existing", "lifetime")}
    cases = context.cases
    existing = _by_period(context, given, "existing", 0.0)
    if "retires" in numbers:
        if not cases.periods or "existing" not in given:
            fail("`retires` needs `existing` plant and investment periods", written["retires"].name.span)
        existing = existing * [period.end <= numbers["retires"] for period in cases.periods]
    lifetime = tuple((_by_period(context, given, "lifetime", math.inf) / HOURS_A_YEAR).tolist())
    for period, years in zip(cases.periods, lifetime, strict=False):
        if years < period.end - period.start - 1e-9:
            message = f"this lifetime is shorter than the period `{period.name}`"
            fail(message, given["lifetime"].span, "split the period, so that the plant can be replaced")
    if "retires" not in given and cases.periods and existing[0] and np.all(existing == existing[0]):
        _warn_if_never_retired(context, written["existing"], lifetime[0])
    return Size(installed, new, numbers.get("module"), numbers.get("minimum", 0.0), lifetime, tuple(existing))


def _by_period(context: Context, given: dict[str, Value], name: str, default: float) -> Numbers:
    cases = context.cases
    if (value := given.get(name)) is None:
        return np.full(cases.period_count, default)
    numbers = np.atleast_2d(value.linear.constant)
    if np.any(numbers != numbers[:, :1]):
        fail(f"`{name}` must be one number", value.span)
    table = np.broadcast_to(numbers[:, :1], (cases.count, 1)).reshape(cases.period_count, -1)
    if np.any(table != table[:, :1]):
        fail(f"`{name}` must be the same in every scenario", value.span)
    return table[:, 0]


def _warn_if_never_retired(context: Context, existing: Written, lifetime: float) -> None:
    start, end = context.cases.periods[0].start, context.cases.periods[-1].end
    if start + lifetime < end - 1e-9:
        message = f"the existing plant stands until {end:g}, as `lifetime` applies to additions alone"
        hint = f"say when it `retires`, as in `retires = {start + lifetime:g}`"
        context.say(warning(message, existing.name.span.to(existing.value.span), hint), existing.scope)

"""Parameters and settings: the value as written, then in the variant, from the caller, and by case."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from hubdsl.checker.cells import unscaled_share
from hubdsl.checker.context import Context, Override
from hubdsl.checker.declarations.template_layers import Written, declare_in
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.paths import parameter_text
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.trade_units import lint_header
from hubdsl.checker.values import Value, alike, check_reading, common_length, fail
from hubdsl.data.options import parse_options
from hubdsl.data.reading import table_from_object
from hubdsl.data.time.align import column_values
from hubdsl.diagnostics import Label, Span, warning
from hubdsl.model.linear import Linear
from hubdsl.model.units import PLAIN, Unit, UnknownUnit, parse_unit
from hubdsl.syntax import tree
from hubdsl.syntax.parser import parse_expression
from hubdsl.syntax.source import make_source

Conform = Callable[[Value], Value]
Earlier = Callable[[], Value] | None  # gives the value that an override may build on; a size has none


def declare_param(context: Context, scopes: list[Scope], node: tree.Param, given: Written | None) -> Binding:
    """`given` is what the user of a template sets it to."""
    home = scopes[-1]
    written = given or (Written(node.name, node.value, home) if node.value else None)

    def compute() -> Value | tree.String:
        if node.unit is None and (text := parameter_text(context, binding, unless_number=True)):
            return text
        unit = context.unit(node.unit, home) if node.unit else None
        gives_unit = given is None or unit is None or unit.dimension == PLAIN

        def conform(value: Value) -> Value:
            if unit and given:
                value = value.as_stated(unit.dimension)
            if unit and not gives_unit:  # in the body of a component, a bare number never gets a unit
                if value.is_bare_zero and unit.offset:
                    message = f"without a unit, this sets `{node.name.text}` to absolute zero"
                    context.say(
                        warning(message, value.span, f"write `0 {unit.text}`, or `0 K` if that is meant")
                    )
                value = value.expect(unit, f"`{node.name.text}`")
            return in_declared_unit(context, value, unit, node.name, home)

        if written is None and not context.is_set(binding.name):
            how = (
                "set it where the template is used"
                if home.is_template
                else "give it one here, or with `--set`"
            )
            fail(f"the parameter `{node.name.text}` has no value", node.name.span, how)
        return resolve(context, binding, written, conform)

    passes_on = bool(given and isinstance(given.value, tree.Path) and given.value.text == node.name.text)
    is_default = given is None and len(scopes) > 1
    binding = declare_in(context, scopes, "values", node.name, "parameter", compute, shadows=passes_on)
    binding.yields = is_default
    if given:
        binding.scope = given.scope
        context.references.append((given.name.span, binding))
    binding.definition = written.value if written else None
    context.overridable.add(binding.name)
    return binding


def in_declared_unit(
    context: Context, value: Value, unit: Unit | None, name: tree.Word, scope: Scope
) -> Value:
    check_reading(value)
    if value.origin and value.origin.text == "this list":
        value = attrs.evolve(value, origin=Label(value.origin.span, f"`{name.text}`"))
    if unit is None:
        if lint := unscaled_share(value):
            context.say(lint, scope)
        return value
    is_percentage = re.fullmatch(r"[\d.]+ *%", value.span.text)
    takes_unit = value.unit is None or (unit.dimension != PLAIN and not is_percentage)
    if value.is_data and value.dimension == PLAIN and takes_unit:
        _compare_with_header(context, value, unit, scope)
        return value.given(unit)
    value = value.expect(unit, f"`{name.text}`")
    return value.but(unit=unit) if not unit.offset or value.celsius else value


def _compare_with_header(context: Context, value: Value, unit: Unit, scope: Scope) -> None:
    if lint := lint_header(value.header_unit, unit, value.span):
        context.say(lint, scope)
        return
    try:
        stated = parse_unit((value.header_unit or unit.text).replace(" ", ""), context.currency)
    except UnknownUnit:
        return
    is_same = np.isclose(stated.factor, unit.factor, atol=0) and stated.offset == unit.offset
    if stated.dimension != unit.dimension or not is_same:
        hint = f"if the header is right, write `in {stated.text}`"
        if stated.dimension == unit.times_hour().dimension:
            hint = (
                "for energy per interval, give the table the option `energy = true`; "
                'if it has other columns too, such as prices, list these alone: `energy = ["..."]`'
            )
        message = f"the column's header says {value.header_unit}, but its numbers are read as {unit.text}"
        context.say(warning(message, value.span, hint), scope)


def resolve(context: Context, binding: Binding, written: Written | Value | None, conform: Conform) -> Value:
    def as_written() -> Value:
        if written is None:
            fail(f"`{binding.name}` has no value to build on", binding.span)
        if isinstance(written, Value):
            return written
        return conform(Evaluator(context, written.scope, binding)(written.value))

    def replaced(given: Callable[[Earlier], Value], earlier: Earlier) -> Value:
        value = conform(given(earlier))
        if isinstance(binding.definition, tree.Number | tree.List) and binding.definition.unit:
            value = value.expect(as_written().shown_unit, f"the value given for `{binding.name}`")
        context.broken_words |= {n.text for n in tree.walk(binding.definition) if isinstance(n, tree.Word)}
        return value

    latest: Earlier = None if binding.kind == "size" else as_written
    for given in _replacements(context, binding):
        latest = functools.partial(replaced, given, latest)
    value = (latest or as_written)()
    for kind, groups in context.groups.items():
        base, overrides = (
            value,
            [o for o in context.overrides.get(binding.name, ()) if o.group.kind.text == kind],
        )
        for override in overrides:
            other = conform(_evaluator_over(context, binding, lambda base=base: base)(override.value))  # type: ignore[misc]
            value = _merged(context, value, other, _cases_of(context, override.group))
            if kind == "scenario":
                _warn_if_periods_hidden(context, binding, override, base, other)
        if context.is_set(binding.name) and groups and len(overrides) == len(groups):
            _warn_if_hidden(context, binding, [override.value for override in overrides], kind)
    return value


def _replacements(context: Context, binding: Binding) -> list[Callable[[Earlier], Value]]:
    """The caller has the last word, unless the variant builds on the earlier value."""
    found: list[Callable[[Earlier], Value]] = []
    if binding.name in context.inputs.params:
        found.append(functools.partial(_from_caller, context, binding))
    if variant := context.in_variant(binding.name):
        place = len(found) if variant.builds_on_earlier and binding.kind != "size" else 0
        found.insert(place, lambda earlier: _evaluator_over(context, binding, earlier)(variant.value))
    return found


def _warn_if_periods_hidden(
    context: Context, binding: Binding, scenario: Override, before: Value, after: Value
) -> None:
    """A scenario has the last word, so a plain value in it undoes what the periods set."""

    def differs_by_period(value: Value) -> bool:
        numbers = np.atleast_2d(value.linear.constant)
        by_period = numbers.reshape(min(len(numbers), context.cases.period_count), -1)
        return bool(np.any(by_period != by_period[0]))

    periods = [o for o in context.overrides[binding.name] if o.group.kind.text == "period"]
    name = binding.name.rpartition(".")[2]
    is_changed = np.any(before.linear.constant != after.linear.constant)
    if periods and is_changed and not scenario.builds_on_earlier and not differs_by_period(after):
        message = f"the scenario `{scenario.group.name.text}` hides what the periods set `{binding.name}` to"
        hint = f"to build on each period's value, write `{binding.name} = 120% * {name}` or the like"
        finding = warning(message, scenario.target.span.to(scenario.value.span), hint)
        context.say(
            finding.also(periods[0].target.span, f"set for the period `{periods[0].group.name.text}`")
        )


def _warn_if_hidden(context: Context, binding: Binding, values: list[tree.Expr], kind: str) -> None:
    if not any(
        isinstance(node, tree.Path) and node.text == binding.name for node in tree.walk(tuple(values))
    ):
        message = f"setting `{binding.name}` has no effect: every {kind} gives it a value of its own"
        context.say(warning(message, binding.span))


def _evaluator_over(context: Context, binding: Binding, earlier: Earlier) -> Evaluator:
    """In an override, the parameter's own name is the value that it had before: `price = 2 * price`."""
    rows = binding.scope.rows if binding.scope else {}
    if earlier is None:
        return Evaluator(context, attrs.evolve(context.root, rows=rows))
    name = binding.name.rpartition(".")[2]
    before = Binding(binding.name, binding.kind, binding.span, earlier, binding.scope, shadows=True)
    return Evaluator(context, Scope(context.root, values={name: before}, rows=rows))


def _cases_of(context: Context, group: tree.Group) -> Any:
    cases, named = context.cases, context.groups["scenario"]
    if group.kind.text == "period":
        return cases.by_period([period.name == group.name.text for period in cases.periods])
    scenario = np.arange(cases.count) % len(cases.scenarios)
    return (scenario // (len(cases.scenarios) // len(named)) == named.index(group))[:, None]


def _merged(context: Context, value: Value, other: Value, applies: Any) -> Value:
    like, longest = alike((value, other), "mix"), common_length((value, other), context.known_steps)
    what = "a value that a scenario or period overrides"
    merged = Linear({}, np.where(applies, other.data(what), value.data(what)))
    return like.but(linear=merged).as_long_as(longest)


def _from_caller(context: Context, binding: Binding, earlier: Earlier) -> Value:
    given, span = context.inputs.params[binding.name], binding.span
    assert span
    if isinstance(given, str):
        node = parse_expression(make_source(given, f"<value of {binding.name}>"), context.inputs.limits)
        return _evaluator_over(context, binding, earlier)(node)
    series = _numbers_from(context, given, binding.name, span)
    if not np.all(np.isfinite(series)):
        fail(f"the value given for `{binding.name}` is not a finite number throughout", span)
    if series.ndim == 0:
        return Value(Linear({}, np.float64(series)), span, is_bare_zero=bool(series == 0))
    origin = Label(span, f"the value given for `{binding.name}`")
    return Value(Linear({}, series[None, :]), span, length=len(series), origin=origin)


def _numbers_from(context: Context, given: Any, name: str, span: Span) -> Any:
    if hasattr(getattr(given, "index", None), "tz") and context.horizon.dated:
        table = table_from_object(given, name, parse_options({}), span)
        aligned = column_values(table, table.headers[-1], context.horizon, span)
        context.diagnostics += [remark for remark in aligned.diagnostics if remark.severity == "warning"]
        return aligned.values
    try:
        # A quantity of another library would lose its unit on the way.
        series = None if given is None or hasattr(given, "units") else np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        series = None
    if series is None or series.ndim > 1 or not series.size:
        hint = 'give a number, a sequence of numbers, or a text such as "7 ct/kWh"'
        fail(f"the value given for `{name}` is of a kind that hubdsl cannot use", span, hint)
    return series

"""Evaluates expressions: data becomes arrays, decisions stay symbols, and every step is checked."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from hubdsl.checker import values
from hubdsl.checker.cells import compare_with_headers, compare_with_shares
from hubdsl.checker.context import Context
from hubdsl.checker.functions import CallSite, apply
from hubdsl.checker.functions.decisions import as_ratio, square
from hubdsl.checker.lookup import compared_texts, look_up, look_up_column
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value, fail
from hubdsl.diagnostics import Diagnostic, Label, ModelError, Span
from hubdsl.model.linear import Linear
from hubdsl.model.units import ONE, PLAIN
from hubdsl.syntax import tree

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": lambda difference, close: (difference < 0) & ~close,
    "<=": lambda difference, close: (difference < 0) | close,
    ">": lambda difference, close: (difference > 0) & ~close,
    ">=": lambda difference, close: (difference > 0) | close,
    "==": lambda _, close: close,
    "!=": lambda _, close: ~close,
}


@attrs.frozen
class Evaluator:
    context: Context
    scope: Scope
    defining: Binding | None = None  # the setting whose own name means an outer one

    def __call__(self, node: tree.Expr) -> Value:
        with np.errstate(all="ignore"):
            value: Value = getattr(self, f"_{type(node).__name__.lower()}")(node)
        if not self.context.tolerates_infinity and not isinstance(node, tree.Path):
            self._check_finite(value)
        return value

    def each(self, nodes: Iterable[tree.Expr], scope: Scope | None = None) -> list[Value]:
        """Evaluate all of them, so that one mistake does not hide the next."""
        if scope:
            return attrs.evolve(self, scope=scope).each(nodes)
        results: list[Value] = []
        diagnostics: list[Diagnostic] = []
        has_failed = False
        for node in nodes:
            try:
                results.append(self(node))
            except ModelError as failure:
                has_failed = True
                diagnostics += failure.diagnostics
        if has_failed:
            raise ModelError(*diagnostics)
        return results

    def _check_finite(self, value: Value) -> None:
        for number in value.linear.numbers:
            if not np.all(is_finite := np.isfinite(number)):
                hint = "look for a division by zero, the root of a negative number, or an overflow"
                fail(f"this is not a finite number{self.context.where(~is_finite)}", value.span, hint)

    def _number(self, node: tree.Number) -> Value:
        if node.unit is None:
            return Value(Linear({}, np.float64(node.value)), node.span, is_bare_zero=node.value == 0)
        unit = self.context.unit(node.unit, self.scope, f"{node.value:g}")
        return Value.of(np.float64(node.value), node.span, unit)

    def _string(self, node: tree.String) -> Value:
        fail("a text cannot stand here", node.span, 'a column of a table is written `table["header"]`')

    def _list(self, node: tree.List) -> Value:
        if not node.items:
            fail("this list is empty", node.span)
        literals = [item.value for item in node.items if isinstance(item, tree.Number) and not item.unit]
        if len(literals) == len(node.items):
            value = Value(Linear({}, np.array([literals])), node.span, is_bare_zero=not any(literals))
        else:
            items = self.each(node.items)
            for item in items:
                if item.length is not None:
                    fail("an entry of a list must be one number", item.span)
            entries = np.broadcast_arrays(*(np.atleast_2d(item.data("a list")) for item in items))
            value = values.alike(items, "list").but(linear=Linear({}, np.hstack(entries)), span=node.span)
        if node.unit:
            if value.unit:
                fail("this list has units on its entries already", node.unit.span)
            value = value.given(self.context.unit(node.unit, self.scope))
        return attrs.evolve(value, length=len(node.items), origin=Label(node.span, "this list"))

    def _path(self, node: tree.Path) -> Value:
        return look_up(self.context, self.scope, node, self.defining)

    def _column(self, node: tree.Column) -> Value:
        return look_up_column(self.context, self.scope, node)

    def _call(self, node: tree.Call) -> Value:
        return apply(node, CallSite(self.context, self.scope, node.span, node.function.text), self.each)

    def _negation(self, node: tree.Negation) -> Value:
        value = self(node.operand)
        if isinstance(node.operand, tree.Number) and value.unit and value.unit.offset:
            return Value.of(np.float64(-node.operand.value), node.span, value.unit)  # −5 °C is 268.15 K
        celsius = None if value.celsius is None else -value.celsius
        return attrs.evolve(value, linear=-value.linear, span=node.span, celsius=celsius)

    def _sum(self, node: tree.Sum) -> Value:
        signs = [1.0, *(1.0 if operator == "+" else -1.0 for operator in node.operators)]
        terms = self.each(node.operands)
        compare_with_shares(self.context, self.scope, node, terms)
        return values.add(terms, signs, node.span, self.context.known_steps)

    def _product(self, node: tree.Product) -> Value:
        result, *factors = given = self.each(node.operands)
        for operator, operand, value in zip(("*", *node.operators), node.operands, given, strict=True):
            if isinstance(operand, tree.Number) and value.celsius:
                _refuse_degrees_as_a_scale(operand, operator == "/", given)
        compare_with_headers(self.context, self.scope, node, given)
        for operator, factor in zip(node.operators, factors, strict=True):
            combine = values.multiply if operator == "*" else values.divide
            result = combine(result, factor, result.span.to(factor.span), self.context.known_steps)
            if operator == "/" and factor.is_total:
                result = as_ratio(CallSite(self.context, self.scope, result.span, "/"), result)
        return attrs.evolve(result, span=node.span)

    def _power(self, node: tree.Power) -> Value:
        base, exponent = self.each((node.base, node.exponent))
        if not exponent.is_data:
            fail("this is not linear: the exponent is a decision", exponent.span)
        powers = exponent.expect(ONE, "an exponent").linear.constant
        if base.is_data and base.dimension == PLAIN:
            longest = values.common_length((base, exponent), self.context.known_steps)
            linear = Linear({}, np.power(base.linear.constant, powers))
            return Value(linear, node.span, PLAIN, base.unit and ONE).as_long_as(longest)
        power = exponent.number("the exponent of a quantity with a unit")
        if base.is_data:
            dimension = base.dimension ** Fraction(power).limit_denominator(1000)
            linear = Linear({}, np.power(base.linear.constant, power))
            return base.but(linear=linear, span=node.span, dimension=dimension, celsius=None)
        if power not in (1, 2):
            hint = "a decision may be squared; for other shapes use `curve`"
            fail("this is not linear: it raises a decision to a power", node.span, hint)
        return base if power == 1 else square(CallSite(self.context, self.scope, node.span, "^2"), base)

    def _condition(self, node: tree.Condition) -> Value:
        if (holds := compared_texts(self.context, self.scope, node)) is not None:
            return Value(Linear({}, np.float64(holds)), node.span)
        operands = self.each(node.operands)
        if like := next((operand for operand in operands if operand.unit), None):
            operands = [operand.as_stated(like.dimension) for operand in operands]
        values.alike(operands, "compare")
        longest = values.common_length(operands, self.context.known_steps)
        for operand in operands:
            self._check_finite(operand)
        numbers = [operand.data("a comparison inside an expression") for operand in operands]
        truths = (
            _COMPARISONS[operator](left - right, np.isclose(left, right, rtol=1e-12, atol=0))
            for left, operator, right in zip(numbers, node.operators, numbers[1:], strict=False)
        )
        return _truth(functools.reduce(np.logical_and, truths), longest, node.span)

    def _logic(self, node: tree.Logic) -> Value:
        operands = self.each(node.operands)
        longest = values.common_length(operands, self.context.known_steps)
        truths = (operand.expect(ONE, "a condition").data("a condition") != 0 for operand in operands)
        combine = np.logical_and if node.operators[0] == "and" else np.logical_or
        return _truth(functools.reduce(combine, truths), longest, node.span)


def _refuse_degrees_as_a_scale(number: tree.Number, divides: bool, factors: list[Value]) -> None:
    """`1 °C` is 274.15 K, which is right in a Carnot factor and wrong as a means to add or drop the unit."""
    text, differences = number.span.text, [value.span.text for value in factors if value.celsius == 0]
    if number.value == 1 or (divides and differences and not any(text in other for other in differences)):
        hint = "write differences in K, as in `(t - 0 °C) / 1 K`; `param t in °C = …` gives numbers the unit"
        fail(
            f"`{text}` is a temperature, which counts from an arbitrary zero, and no scale", number.span, hint
        )


def _truth(holds: Any, longest: Value, span: Span) -> Value:
    return Value(Linear({}, holds * 1.0), span).as_long_as(longest)

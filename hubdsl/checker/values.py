"""What an expression evaluates to, and the rules of dimension that arithmetic on it obeys."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NoReturn

import attrs
import numpy as np

from hubdsl.diagnostics import Diagnostic, Label, ModelError, Span, error
from hubdsl.model.grouping import Grouping
from hubdsl.model.linear import Extent, Linear, Numbers
from hubdsl.model.units import ONE, PLAIN, TEMPERATURE, Dimension, Unit, unit_for


def fail(message: str, span: Span | None, hint: str | None = None, *also: Label) -> NoReturn:
    diagnostic = error(message, span, hint)
    raise ModelError(attrs.evolve(diagnostic, labels=(*diagnostic.labels, *also)))


@attrs.frozen(eq=False)
class Value:
    linear: Linear
    span: Span
    dimension: Dimension = PLAIN
    unit: Unit | None = None  # the one that it was written in; None for bare numbers
    length: int | None = None  # of a series or list; None for one number
    origin: Label | None = None  # the list that the length comes from
    is_bare_zero: bool = False
    # How many readings on the Celsius scale it adds up to: 1 for a temperature, 0 for a difference of two.
    celsius: float | None = None
    header_unit: str | None = None  # of a data column
    cell_unit: Unit | None = None  # that header's unit, for a member's cell
    is_total: bool = False  # data that is summed over the horizon
    per: Grouping | None = None  # it has one number in each of these, which its series repeats
    # Of a decision by group that data has made vary by step: what to say where it must count once a group.
    repeated: Diagnostic | None = None

    @classmethod
    def of(cls, numbers: Numbers, span: Span, unit: Unit | None = None, length: int | None = None) -> Value:
        value = cls(Linear({}, numbers), span, length=length)
        return value.given(unit) if unit else value

    def given(self, unit: Unit) -> Value:
        """Plain numbers, read as so many of `unit`."""
        linear = self.linear * unit.factor + Linear({}, unit.offset)
        celsius = 1.0 if unit.offset else None
        return self.but(linear=linear, dimension=unit.dimension, unit=unit, celsius=celsius)

    def but(self, **changes: Any) -> Value:
        stale = {"per": None, "repeated": None} if "length" in changes else {}
        return attrs.evolve(
            self, **{"is_bare_zero": False, "header_unit": None, "cell_unit": None, **stale, **changes}
        )

    def as_long_as(self, other: Value) -> Value:
        """The same value, with the other's steps or groups."""
        return attrs.evolve(
            self, length=other.length, origin=other.origin, per=other.per, repeated=other.repeated
        )

    def refuse_if_repeated(self) -> None:
        if self.repeated:
            raise ModelError(self.repeated)

    @property
    def is_decided_by_step(self) -> bool:
        return not (self.per or self.repeated) and any(s.extent == Extent.STEP for s in self.linear.terms)

    def as_stated(self, dimension: Dimension) -> Value:
        """A cell that stands alone where this dimension is wanted takes its header's unit."""
        return (
            self.given(self.cell_unit) if self.cell_unit and self.cell_unit.dimension == dimension else self
        )

    @property
    def is_data(self) -> bool:
        return not self.linear.terms

    @property
    def shown_unit(self) -> Unit:
        if self.unit and self.unit.dimension == self.dimension:
            return self.unit
        return unit_for(self.dimension, [self.unit] if self.unit else [])

    @property
    def described(self) -> str:
        return "a plain number" if self.dimension == PLAIN else f"in {self.shown_unit.text}"

    def data(self, what: str) -> Numbers:
        if not self.is_data:
            fail(f"{what} cannot depend on a decision", self.span)
        return self.linear.constant

    def number(self, what: str) -> float:
        numbers = np.ravel(self.data(what))
        if np.any(numbers != numbers[0]):
            fail(f"{what} must be one number, the same in every step and scenario", self.span)
        return float(numbers[0])

    def expect(self, unit: Unit, what: str) -> Value:
        """The value itself; fails unless it has the dimension of `unit`."""
        if (stated := self.as_stated(unit.dimension)).dimension == unit.dimension:
            return stated
        if self.is_bare_zero:
            return self.but(dimension=unit.dimension, unit=unit)
        if unit.dimension == PLAIN:
            fail(f"{what} must be a plain number or a percentage, but this is {self.described}", self.span)
        if self.dimension == PLAIN:
            fail(f"{what} needs a unit such as {unit.text}", self.span, unit_hint(self, unit))
        fail(f"{what} must be in {unit.text} or a like unit, but this is {self.described}", self.span)


def unit_hint(value: Value, unit: Unit) -> str:
    text = value.span.text
    if value.cell_unit:
        return f"the column's header says {value.header_unit}: write `{text} * 1 {value.cell_unit.text}`"
    if text.replace(".", "").isdigit() or text.startswith("["):
        return f"write `{text if len(text) < 30 else '[…]'} {unit.text}`, if that is what you mean"
    if unit.text == "%/h" and text.endswith("%"):
        return f"write `{text}/h`, if it is a share of each hour"
    hint = f"give plain numbers a unit with `param NAME in {unit.text} = …`"
    return hint if unit.offset else f"{hint}, or multiply by `1 {unit.text}`"


def common_length(values: Sequence[Value], steps: int | None) -> Value:
    """The operand whose length they all share, with the groups of what they make together."""
    series = [value for value in values if value.length is not None]
    if any(value.length != series[0].length for value in series):
        wrong = next(value for value in series if value.length != (steps or series[0].length))
        wrong_length(wrong, steps or series[0].length or 0)
    if not any(value.per or value.repeated for value in series):
        return series[0] if series else values[0]
    per, repeated = _common_groups(series)
    return attrs.evolve(series[0], per=per, repeated=repeated)


def _common_groups(series: Sequence[Value]) -> tuple[Grouping | None, Diagnostic | None]:
    """Beside a decision by step, or data that varies within its groups, a value by group is repeated."""
    if any(value.is_decided_by_step for value in series):
        return None, None
    if repeated := next((value.repeated for value in series if value.repeated), None):
        return None, repeated
    lead = max(series, key=lambda value: (not value.is_data, value.per.count) if value.per else (False, 0))
    groups = lead.per
    assert groups
    for value in series:
        changes = [step for step in map(groups.first_change, value.linear.numbers) if step is not None]
        has_own = Label(lead.span, f"one number for each `{groups.name}`")
        if value.per and value.per != groups and (changes or not value.is_data):
            message = f"cannot combine a value by `{value.per.name}` with one by `{groups.name}`"
            hint = f"give both the same `per`, or regroup this one, as in `mean(…, per = {groups.name})`"
            fail(message, value.span, hint, has_own)
        if changes and not repeated:
            message = f"this varies within {groups.label(min(changes))}, but meets a value by `{groups.name}`"
            hint = f"move it inside the function, or reduce it, as in `mean(…, per = {groups.name})`"
            repeated = error(message, value.span, hint).also(has_own.span, has_own.text)
    return (None, None if lead.is_data else repeated) if repeated else (groups, None)


def wrong_length(value: Value, steps: int) -> NoReturn:
    origin = value.origin or Label(value.span, "this list")
    count = f"{value.length} value{'s' * (value.length != 1)}"
    message = f"{origin.text} has {count}, but the horizon has {steps} step{'s' * (steps != 1)}"
    fail(message, origin.span, "give one value for each step, or a single number for all")


def alike(values: Sequence[Value], verb: str, *, as_readings: bool = True) -> Value:
    """The operand whose dimension they all share. `as_readings`: they are compared, not added."""
    first = next((value for value in values if not value.is_bare_zero), values[0])
    for value in values:
        if value.is_bare_zero:
            if first.celsius and as_readings:
                fail("a temperature of 0 needs its unit", value.span, "write `0 °C` or `0 K`")
        elif value.dimension != first.dimension:
            _mismatch(first, value, verb)
    if as_readings:
        _check_readings(values)
    return next((value for value in values if value.unit and not value.is_bare_zero), first)


def _mismatch(left: Value, right: Value, verb: str) -> NoReturn:
    for bare, other in ((right, left), (left, right)):
        if bare.dimension == PLAIN and bare.is_data and bare.unit is None:
            message = f"this needs a unit such as {other.shown_unit.text}"
            fail(message, bare.span, unit_hint(bare, other.shown_unit), Label(other.span, other.described))
    left_text, right_text = (value.shown_unit.text or "a plain number" for value in (left, right))
    message = f"cannot {verb} {left_text} and {right_text}: the units differ in dimension"
    missing = unit_for(left.dimension / right.dimension, (left.shown_unit, right.shown_unit))
    hint = f"a factor in {missing.text} on this term would make them agree"
    raise ModelError(error(message, right.span, hint, right.described).also(left.span, left.described))


def _check_readings(values: Sequence[Value]) -> None:
    for value in values:
        check_reading(value)
    kinds = {round(value.celsius): value for value in values if value.celsius is not None}
    if len(kinds) > 1:
        message = "this is a difference of temperatures, but it is set against a temperature"
        hint = "write differences in K, such as `5 K`"
        fail(message, kinds[0].span, hint, Label(kinds[1].span, "a temperature"))


def check_reading(value: Value) -> None:
    if value.celsius is not None and min(abs(value.celsius), abs(value.celsius - 1)) > 1e-9:
        hint = "°C counts from an arbitrary zero: add a difference such as `5 K`, or scale `t - 0 °C`"
        fail("temperatures in °C cannot be added to each other or scaled", value.span, hint)


def add(values: Sequence[Value], signs: Sequence[float], span: Span, steps: int | None) -> Value:
    first, longest = alike(values, "add", as_readings=False), common_length(values, steps)
    pairs = list(zip(values, signs, strict=True))
    readings = [sign * value.celsius for value, sign in pairs if value.celsius is not None]
    celsius = sum(readings) if readings else None
    if celsius == -1 and any(sign > 0 and v.celsius is None and not v.is_bare_zero for v, sign in pairs):
        celsius = 0.0  # a temperature in K less one in °C
    linear = Linear.sum(value.linear if sign > 0 else -value.linear for value, sign in pairs)
    if linear.terms and longest.length is None:
        addend = sum(value.linear.constant * sign for value, sign in pairs if value.is_data)
        if np.any(addend):
            linear += Linear({}, 0.0, {frozenset(linear.terms): addend})
    return Value(
        linear,
        span,
        first.dimension,
        next((value.unit for value in (first, *values) if value.unit and not value.unit.offset), None),
        celsius=celsius,
        is_total=any(value.is_total for value in values),
    ).as_long_as(longest)


def multiply(left: Value, right: Value, span: Span, steps: int | None) -> Value:
    if not (left.is_data or right.is_data):
        same = left.span.text == right.span.text
        hint = f"write `{left.span.text}^2`" if same else "one of the factors must be a number or data"
        message = "this is not linear: it multiplies one decision by another"
        fail(message, span, hint, Label(left.span, "a decision"), Label(right.span, "another"))
    longest = common_length((left, right), steps)
    factor, other = (left, right) if left.is_data else (right, left)
    dimension = left.dimension * right.dimension
    units = [value.unit for value in (other, factor) if value.unit and not value.unit.offset]
    unit = next((unit for unit in units if unit.dimension == dimension), units[0] if units else None)
    linear = other.linear * factor.linear.constant
    if linear.terms and other.dimension.is_money and not dimension.is_money:
        linear = attrs.evolve(linear, money=frozenset(linear.terms))
    return Value(
        linear,
        span,
        dimension,
        unit or (ONE if left.unit or right.unit else None),
        is_bare_zero=left.is_bare_zero or right.is_bare_zero,
        celsius=_celsius_of_product(left, right),
        is_total=left.is_total or right.is_total,
    ).as_long_as(longest)


def _celsius_of_product(left: Value, right: Value) -> float | None:
    for reading, factor in ((left, right), (right, left)):
        if reading.celsius is None:
            continue
        if factor.dimension == PLAIN and np.ndim(factor.linear.constant) == 0 and factor.is_data:
            return reading.celsius * float(factor.linear.constant)
        if reading.celsius and factor.dimension.power_of("temperature") < 0:
            hint = f"subtract the temperature that it counts from, as in `({reading.span.text} - 0 °C)`"
            fail("a factor per kelvin needs a difference of temperatures", reading.span, hint)
    return None


def divide(left: Value, right: Value, span: Span, steps: int | None) -> Value:
    if not right.is_data:
        fail("this is not linear: it divides by a decision", right.span, "multiply both sides by it instead")
    inverse = right.but(
        linear=Linear({}, np.divide(1.0, right.linear.constant)),
        dimension=right.dimension**-1,
        celsius=None,
    )
    # A ratio of temperatures, as in a Carnot factor, is taken in kelvin.
    if right.dimension == TEMPERATURE:
        left = left.but(celsius=None)
    quotient = multiply(left, inverse, span, steps).but(is_total=left.is_total and not right.is_total)
    if left.is_data:  # exact where the quotient is whole, which comparisons rely on
        return quotient.but(linear=Linear({}, np.divide(left.linear.constant, right.linear.constant)))
    return quotient

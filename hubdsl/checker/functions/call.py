"""What the implementation of a function is given."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import Value, common_length, fail
from hubdsl.data.calendar.zones import Seconds
from hubdsl.diagnostics import Span
from hubdsl.model.atoms.atom import Atom
from hubdsl.model.linear import Extent, Linear, Numbers
from hubdsl.model.units import ONE, Dimension, Unit, parse_unit
from hubdsl.syntax import tree


@attrs.frozen
class CallSite:
    context: Context
    scope: Scope
    span: Span
    name: str

    def data(self, value: Value, unit: str | None = None) -> Numbers:
        """An argument that must be data: in base units, or as so many of `unit`."""
        what = f"this argument of `{self.name}`"
        if unit is None:
            return value.data(what)
        wanted = parse_unit(unit) if unit else Unit("", 1.0, Dimension())
        return value.expect(wanted, what).data(what) / wanted.factor

    def switch(self, value: Value | None, name: str) -> bool:
        """An optional argument that is true or false, and false without it."""
        return bool(value and value.expect(ONE, f"`{name}`").number(f"`{name}`"))

    def result(self, numbers: Numbers, like: Value | None, *arguments: Value | None) -> Value:
        """Data in the unit of `like`, as long as the arguments are."""
        longest = common_length([value for value in arguments if value], self.context.known_steps)
        plain = Value(Linear({}, numbers), self.span).as_long_as(longest)
        if (
            plain.per and plain.per.first_change(numbers) is not None
        ):  # as with the sun, which moves by itself
            plain = plain.but(per=None)
        return plain.but(dimension=like.dimension, unit=like.unit, celsius=like.celsius) if like else plain

    def atom(
        self, function: type[Atom], arguments: list[Linear], extent: Extent, unit: Unit, **more: Any
    ) -> Value:
        linear = self.context.atom(function, arguments, extent, unit, self.scope, self.span, **more)
        length = self.context.horizon.steps if extent == Extent.STEP else None
        return Value(linear, self.span, unit.dimension, unit, length, per=more.get("per"))

    def unit_of(self, value: Value) -> Unit:
        return self.context.unit_of(value.linear, value.dimension, value.unit)

    def dated_edges(self) -> Seconds:
        if (edges := self.context.horizon.edges) is None:
            hint = 'write the horizon as `time from 2025-01-01 to 2026-01-01 step 1 h zone "Europe/Berlin"`'
            fail(f"`{self.name}` needs a dated horizon", self.span, hint)
        return edges

    def scalar(self, value: Value) -> Value:
        if value.length is not None:
            fail(
                f"`{self.name}` needs one number for the horizon",
                value.span,
                "use `total`, `mean`, `count` or `peak`",
            )
        return value


@attrs.frozen
class Unevaluated:
    """An argument as it is written, for a function that takes a text or a table."""

    node: tree.Expr
    _evaluate: Callable[..., list[Value]]

    def value(self, scope: Scope | None = None) -> Value:
        return self._evaluate([self.node], scope)[0]


@attrs.frozen
class Function:
    """Its arguments are those of `implementation` after the first; its first paragraph of doc is shown."""

    implementation: Callable[..., Value]
    discards_infinity: bool = False
    unevaluated: tuple[str, ...] = ()  # the arguments that arrive as `Unevaluated`

"""A component while it is being checked: its names are declared first, their values follow on demand."""

from __future__ import annotations

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.template_layers import (
    Layer,
    Written,
)
from hubdsl.checker.lookup import look_up_carrier
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value
from hubdsl.diagnostics import Span
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Carrier, Variable
from hubdsl.syntax import tree


@attrs.define(eq=False)
class Draft:
    context: Context
    layers: list[Layer]
    statements: list[tuple[tree.Statement, Scope]] = attrs.field(factory=list)  # all that declare no name
    blocks: dict[str, Span] = attrs.field(factory=dict)
    written: dict[str, Written] = attrs.field(factory=dict)
    variables: dict[str, Variable] = attrs.field(factory=dict)  # those worked out so far
    sizes: list[Symbol] = attrs.field(factory=list)
    unreserved: dict[str, Binding] = attrs.field(factory=dict)  # the settings that give way to other names

    @property
    def node(self) -> tree.ComponentDeclaration:
        return self.layers[0].node

    @property
    def scope(self) -> Scope:
        return self.layers[0].scope

    @property
    def kind(self) -> str:
        return self.layers[-1].node.kind.text

    @property
    def is_two_way(self) -> bool:
        return bool(self.node.arrow and self.node.arrow.text == "<->")

    def scopes(self, depth: int | None = None) -> list[Scope]:
        return [layer.scope for layer in self.layers[: None if depth is None else depth + 1]]

    def carrier(self, path: tree.Path | None = None) -> Carrier:
        return look_up_carrier(self.context, self.scope, path or self.node.inputs[0])

    def get(self, name: str) -> Value | None:
        """A setting or variable of its own, if it has that."""
        binding = self.scope.values.get(name)
        return self.context.value_of(binding) if binding else None

    def unreserved_value(self, name: str) -> Value | None:
        """Such a setting, unless the component uses its name for something else."""
        binding = self.unreserved.get(name)
        return self.context.value_of(binding) if binding else None

    def __getitem__(self, name: str) -> Value:
        return self.context.value_of(self.scope.values[name])

    def register(self, name: str, variable: Variable) -> Value:
        self.variables[name] = self.context.variables[variable.symbol] = variable
        steps = self.context.horizon.steps if variable.symbol.extent == Extent.STEP else None
        linear, unit = Linear.of(variable.symbol), variable.unit
        return Value(linear, variable.span, unit.dimension, unit, steps, per=variable.per)

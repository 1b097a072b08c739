"""`var`: a decision of either sign in each step, which only the model's own relations give a meaning."""

from __future__ import annotations

from hubdsl.checker.context import Context
from hubdsl.checker.declarations.setting_values import checked
from hubdsl.checker.declarations.template_layers import declare_in, only_assignments
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.functions.groups import grouping_of
from hubdsl.checker.scope import Scope
from hubdsl.checker.values import Value, fail
from hubdsl.model.linear import Extent, Linear, Symbol
from hubdsl.model.parts import Variable
from hubdsl.model.settings import BLOCKS, KINDS, VAR
from hubdsl.model.units import ONE
from hubdsl.syntax import tree

_COLUMNS_OF_RESULTS = ("step", "step_length", "time", "scenario", "period", "quantile")


def declare_var(context: Context, scopes: list[Scope], node: tree.VarDeclaration) -> None:
    scope = scopes[-1]
    written = only_assignments(context, node.body, scope, VAR, "a `var`")
    if not scope.path and node.name.text in _COLUMNS_OF_RESULTS:
        message = f"the tables of a result have a column `{node.name.text}` already"
        fail(message, node.name.span, "choose another name")
    evaluate = Evaluator(context, scope)

    def register() -> Value:
        unit = context.unit(node.unit, scope) if node.unit else ONE
        is_whole = False
        if whole := written.get("whole"):
            value = checked(context, evaluate(whole.value), "whole", VAR["whole"], unit)
            is_whole = bool(value.number("`whole`"))
        per = grouping_of(context, scope, evaluate(written["per"].value)) if "per" in written else None
        symbol = Symbol(scope.qualify(node.name.text), Extent.STEP, is_signed=True)
        context.variables[symbol] = Variable(
            symbol, unit, scope.owner, node.span, "var", is_whole=is_whole, per=per
        )
        value = Value(Linear.of(symbol), node.name.span, unit.dimension, unit, context.horizon.steps, per=per)
        return value.but(celsius=1.0 if unit.offset else None)

    declare_in(context, scopes, "values", node.name, "var", register)


def refuse_name_of_the_kind(kind: str, node: tree.VarDeclaration) -> None:
    """These names have a meaning in the component and its results, even where it does not use them."""
    taken = set(KINDS[kind].reserved_settings)
    taken |= {name for block in BLOCKS.values() if block.kinds == (kind,) for name in block.variables}
    if node.name.text in taken:
        fail(f"in a {kind}, `{node.name.text}` has a meaning already", node.name.span, "choose another name")

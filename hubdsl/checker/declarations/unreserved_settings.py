"""Settings that give way to a model's own use of their name."""

from __future__ import annotations

from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.setting_values import setting_value
from hubdsl.checker.declarations.template_layers import assignment, declare_in, take_assignments
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value
from hubdsl.model.linear import Numbers
from hubdsl.model.settings import KINDS, Setting
from hubdsl.syntax import tree


def declare_unreserved_settings(draft: Draft) -> None:
    """Call it last: a component that declares such a name itself does not have the setting."""
    for name, setting in KINDS[draft.kind].settings.items():
        if not setting.reserved and not any(name in scope.values for scope in draft.scopes()):
            _declare(draft, name, setting)


def unreserved_settings(draft: Draft) -> dict[str, Numbers]:
    names = [name for name, binding in draft.scope.values.items() if binding.is_fallback]
    return {name: draft[name].linear.constant for name in names}


def _declare(draft: Draft, name: str, setting: Setting) -> None:
    context = draft.context

    def compute() -> Value:
        # Only now are all names known, which decide whether `name = …` is a setting or an equation.
        own = [entry for entry in draft.statements if _sets(draft, name, *entry)]
        draft.statements = [entry for entry in draft.statements if not any(entry is other for other in own)]
        for statement, scope in own:
            take_assignments(context, (statement,), scope, [name], draft.written)
        if written := draft.written.get(name):
            binding.span, binding.definition, binding.scope = written.name.span, written.value, written.scope
            context.references.append((written.name.span, binding))
        return setting_value(context, binding, setting, written, draft.carrier().unit)

    word = tree.Word(draft.node.name.span, name)
    binding: Binding = declare_in(
        context, draft.scopes(), "values", word, "setting", compute, scope=draft.scope, is_fallback=True
    )
    context.overridable.add(binding.name)


def _sets(draft: Draft, name: str, statement: tree.Statement, scope: Scope) -> bool:
    """Whether it is `name = value`, and no equation on decisions by way of another thing of that name."""
    sides = assignment(statement)
    if sides is None or sides[0].text != name:
        return False
    known = scope.find("values", name, sides[0].span)
    assert known and isinstance(statement, tree.RelationStatement)
    if known.kind != "parameter":
        return known.is_fallback
    return all(side.is_data for side in Evaluator(draft.context, scope).each(statement.operands))

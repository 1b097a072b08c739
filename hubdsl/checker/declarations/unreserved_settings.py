"""Settings that give way to a model's own use of their name."""

from __future__ import annotations

from hubdsl.checker.declarations.draft import Draft
from hubdsl.checker.declarations.setting_values import setting_value
from hubdsl.checker.declarations.template_layers import Written, assignment, declare_in, take_assignments
from hubdsl.checker.expressions import Evaluator
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import Value
from hubdsl.model.linear import Numbers
from hubdsl.model.settings import BLOCKS, KINDS, Setting
from hubdsl.syntax import tree


def declare_unreserved_settings(draft: Draft) -> None:
    """Call it last: a component that declares such a name itself has the setting only by `name = …`."""
    for spec in (KINDS[draft.kind], *(BLOCKS[block] for block in draft.blocks)):
        for name, setting in spec.settings.items():
            own = [scope.values[name] for scope in draft.scopes() if name in scope.values]
            if not setting.reserved and all(binding.kind == "parameter" for binding in own):
                _declare(draft, name, setting, is_hidden=bool(own))


def unreserved_settings(draft: Draft) -> dict[str, Numbers]:
    return {
        name: draft.context.value_of(binding).linear.constant for name, binding in draft.unreserved.items()
    }


def _declare(draft: Draft, name: str, setting: Setting, *, is_hidden: bool) -> None:
    """`is_hidden`: a parameter of the component has the name, and `units = units` passes it on."""
    context = draft.context

    def compute() -> Value:
        # Only now are all names known, which decide whether `name = …` is a setting or an equation.
        own = [entry for entry in draft.statements if _sets(draft, name, *entry)]
        draft.statements = [entry for entry in draft.statements if not any(entry is other for other in own)]
        given: dict[str, Written] = {}
        for statement, scope in own:
            take_assignments(context, (statement,), scope, [name], given)
        draft.written |= given
        if written := given.get(name):
            binding.span, binding.definition, binding.scope = written.name.span, written.value, written.scope
            context.references.append((written.name.span, binding))
        return setting_value(context, binding, setting, written, draft.carrier().unit)

    word = tree.Word(draft.node.name.span, name)
    if is_hidden:
        binding = Binding(draft.scope.qualify(f"setting.{name}"), "setting", word.span, compute, draft.scope)
    else:
        more = {"scope": draft.scope, "is_fallback": True}
        binding = declare_in(context, draft.scopes(), "values", word, "setting", compute, **more)
        context.overridable.add(binding.name)
    draft.unreserved[name] = binding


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

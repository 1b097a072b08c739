"""`variant`: other values for parameters and settings, and held sizes. One at most is in force."""

from __future__ import annotations

import attrs

from hubdsl.checker.context import Context, Override
from hubdsl.checker.values import fail
from hubdsl.diagnostics import Label, UsageError, did_you_mean, error, listing
from hubdsl.model.business_case import DeclaredVariant
from hubdsl.syntax import tree


def declare_variant(context: Context, group: tree.Group) -> None:
    name, overrides, titles = group.name, dict[str, Override](), list[tree.Title]()
    if earlier := context.variants.get(name.text):
        fail(
            f"the variant `{name.text}` is declared twice", name.span, None, Label(earlier.span, "first here")
        )
    for statement in group.body:
        with context.recovering():
            if isinstance(statement, tree.Title):
                if titles:
                    fail("a variant has one `title`", statement.span)
                titles.append(statement)
            elif not isinstance(statement, tree.Broken):
                target, override = _override(group, statement)
                if (first := overrides.setdefault(target, override)) is not override:
                    also = Label(first.target.span, "first set here")
                    fail(f"`{target}` is set twice", override.target.span, None, also)
    context.variant_overrides[name.text] = overrides
    context.variants[name.text] = DeclaredVariant(
        name.span,
        titles[0].text.text if titles else "",
        {target: " ".join(override.value.span.text.split()) for target, override in overrides.items()},
    )


def _override(group: tree.Group, statement: tree.Statement) -> tuple[str, Override]:
    match statement:
        case tree.RelationStatement(operands=(tree.Path() as target, value), operators=("=",)):
            return target.text, Override(group, target, value)
        case tree.RelationStatement(
            operands=(
                tree.Call(function=tree.Word(text="new"), arguments=(tree.Path() as size,), keywords=()),
                value,
            ),
            operators=("=",),
        ):
            return f"new({size.text})", Override(group, size, value)
    hint = "write `name = value`; to limit a size, limit it by a parameter and set that"
    fail("a variant only sets parameters and settings, and holds sizes", statement.span, hint)


def drop_hidden_params(context: Context) -> None:
    """In a comparison, what the variant sets outright hides the caller's value."""
    if not context.inputs.variant_goes_first:
        return

    def subject(target: str) -> str:
        return target.removeprefix("new(").removesuffix(")")

    inputs, overrides = context.inputs, context.variant_overrides.get(context.inputs.variant or "", {})
    hidden = {subject(target) for target, override in overrides.items() if not override.builds_on_earlier}
    params = {name: value for name, value in inputs.params.items() if subject(name) not in hidden}
    context.hidden_params = tuple(name for name in inputs.params if name not in params)
    context.inputs = attrs.evolve(inputs, params=params)


def check_variants(context: Context) -> None:
    """The names in every variant. Values are checked only in the one that is in force."""
    chosen, known = context.inputs.variant, context.overridable | context.holdable
    if not isinstance(chosen, str | None):
        raise UsageError(error("`variant` is the name of one, as a text"))
    if chosen is not None and chosen not in context.variants and chosen not in context.broken_words:
        hint = did_you_mean(chosen, context.variants)
        hint = hint or (f"the model has {listing(context.variants)}" if context.variants else None)
        raise UsageError(error(f"there is no variant `{chosen}`", None, hint))
    bindings = {binding.name: binding for binding in context.bindings} if context.variants else {}
    for overrides in context.variant_overrides.values():
        for name, override in overrides.items():
            target = override.target
            if name in known and target.text in bindings:
                context.references.append((target.parts[-1].span, bindings[target.text]))
            elif name not in known and context.broken_words.isdisjoint(part.text for part in target.parts):
                with context.recovering():
                    what = "parameter, setting or size" if name == target.text else "size"
                    fail(f"there is no {what} `{target.text}`", target.span, did_you_mean(name, known))
            for path in (node for node in tree.walk(override.value) if isinstance(node, tree.Path)):
                for used in filter(None, map(bindings.get, (path.text, path.text.rpartition(".")[0]))):
                    used.is_used = True

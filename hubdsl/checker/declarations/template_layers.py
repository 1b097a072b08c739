"""Unfolds the use of a template into layers: the body as written, then that of each template behind it."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.values import fail
from hubdsl.diagnostics import Label, ModelError, did_you_mean, listing
from hubdsl.model.inputs import is_from_library
from hubdsl.model.settings import KINDS
from hubdsl.syntax import tree
from hubdsl.syntax.errors.peer_terms import peer_hint


@attrs.frozen(eq=False)
class Layer:
    node: Any  # a tree.Component or tree.Group
    scope: Scope


@attrs.frozen(eq=False)
class Written:
    """An expression that is given to a parameter or setting, and the scope that it stands in."""

    name: tree.Word
    value: tree.Expr
    scope: Scope


def unfold(context: Context, node: Any, parent: Scope, kinds: Collection[str]) -> list[Layer]:
    path, is_site = parent.qualify(node.name.text), isinstance(node, tree.Group)
    place: dict[str, Any] = {
        "path": path,
        "site": path if is_site else parent.site,
        "owner": "" if is_site else path,
        "rows": parent.rows,
    }
    layers = [Layer(node, Scope(parent, uses=parent.uses, is_template=parent.is_template, **place))]
    while (outer := layers[-1]).node.kind.text not in kinds:
        pattern, home = _template(context, outer, kinds)
        use = Label(outer.node.kind.span.to(outer.node.name.span), "the template is used here")
        if use in outer.scope.uses:
            fail(f"the template `{pattern.name.text}` uses itself", use.span)
        context.inputs.limits.check("nesting", len(outer.scope.uses), "templates inside each other", use.span)
        uses = outer.scope.uses if is_from_library(use.span) else (use, *outer.scope.uses)
        layers.append(Layer(pattern, Scope(home, uses=uses, is_template=True, **place)))
    context.bodies += [(layer.node.span, layer.scope, layers[-1].node.kind.text) for layer in layers]
    return layers


def _template(context: Context, layer: Layer, kinds: Collection[str]) -> tuple[Any, Scope]:
    kind = layer.node.kind
    binding = layer.scope.find("templates", kind.text, kind.span)
    if binding is None:
        if kind.text in context.broken_words:
            raise ModelError
        name = layer.node.name.text
        if kind.text in KINDS:
            ports = "INPUTS -> OUTPUTS" if kind.text in ("converter", "link") else "CARRIER"
            fail(
                f"a {kind.text} needs its carriers", kind.span, f"write `{kind.text} {name}: {ports} {{ … }}`"
            )
        known = [*kinds, *layer.scope.visible("templates")]
        if isinstance(layer.node, tree.Group):
            known += ["scenario", "period"]
        hint = peer_hint(kind.text) or did_you_mean(kind.text, known)
        hint = hint or f"write {listing(known[:8], 'or')}, or import a template"
        fail(f"`{kind.text}` is no kind of declaration, and no template", kind.span, hint)
    pattern = context.value_of(binding, kind.span)
    if type(pattern) is not type(layer.node):
        form = "NAME { … }" if isinstance(pattern, tree.Group) else "NAME: CARRIERS { … }"
        fail(f"this template is used as `{kind.text} {form}`", kind.span, None, Label(pattern.name.span))
    assert binding.scope
    return pattern, binding.scope


def declare_in(
    context: Context,
    scopes: list[Scope],
    table: str,
    name: tree.Word,
    kind: str,
    compute: Callable[[], Any],
    **more: Any,
) -> Binding:
    """Declare a name in the last of the scopes, and show it to those before, which use that template."""
    binding = context.declare(scopes[-1], table, name, kind, compute, **more)
    for scope in scopes[:-1]:
        scope.declare(table, name.text, binding)
    return binding


def assignment(statement: tree.Statement) -> tuple[tree.Word, tree.Expr] | None:
    """The two sides of `name = value`."""
    if isinstance(statement, tree.RelationStatement) and statement.operators == ("=",):
        target, value = statement.operands
        if isinstance(target, tree.Path) and len(target.parts) == 1:
            return target.parts[0], value
    return None


def take_assignments(
    context: Context, body: tree.Body, scope: Scope, names: Collection[str], into: dict[str, Written]
) -> list[tree.Statement]:
    """Move `name = value` for these names out of a body. An outer layer, taken first, has the last word."""
    rest: list[tree.Statement] = []
    for statement in body:
        name, value = assignment(statement) or (None, None)
        if name is None or value is None or name.text not in names:
            rest.append(statement)
            continue
        earlier = into.setdefault(name.text, Written(name, value, scope))
        with context.recovering(scope):
            if earlier.scope is scope and earlier.name is not name:
                fail(
                    f"`{name.text}` is set twice", name.span, None, Label(earlier.name.span, "first set here")
                )
    return rest


def only_assignments(
    context: Context, body: tree.Body, scope: Scope, names: Collection[str], what: str
) -> dict[str, Written]:
    """The settings of a body that may hold nothing else."""
    written: dict[str, Written] = {}
    for statement in take_assignments(context, body, scope, names, written):
        with context.recovering(scope):
            if isinstance(statement, tree.Broken):
                continue
            hint = f"its settings are {listing(names)}"
            if not (sides := assignment(statement)):
                fail(f"{what} holds only settings of the form `name = value`", statement.span, hint)
            name = sides[0]
            fail(f"{what} has no setting `{name.text}`", name.span, did_you_mean(name.text, names) or hint)
    return written


def parameters_behind(layers: list[Layer], depth: int) -> set[str]:
    """The parameters of the templates that the layer at `depth` uses."""
    bodies = (layer.node.body for layer in layers[depth + 1 :])
    return {statement.name.text for body in bodies for statement in body if isinstance(statement, tree.Param)}


_PLACES = {
    (tree.SizeDeclaration, tree.RampStatement): "inside a component",
    (
        tree.Constraint,
        tree.ComponentDeclaration,
        tree.Carriers,
        tree.Data,
        tree.Template,
    ): "outside the components",
}


def misplaced(statement: tree.Statement) -> None:
    if isinstance(statement, tree.Broken):
        return
    word = statement.span.text.split()[0]
    span = attrs.evolve(statement.span, end=statement.span.start + len(word))
    place = next(
        (text for kinds, text in _PLACES.items() if isinstance(statement, kinds)), "at the top level"
    )
    fail(f"`{word}` belongs {place}", span, "is a `}` missing above?" if "inside" not in place else None)

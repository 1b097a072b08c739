"""Names: what is declared where, and what a name means at the place that uses it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import attrs

from hubdsl.checker.values import fail
from hubdsl.diagnostics import Label, Span


@attrs.define(eq=False)
class Binding:
    """A declared name. Its value is worked out when it is first needed, so that order does not matter."""

    name: str  # qualified
    kind: str  # such as parameter, variable, setting, effect, carrier, table, site, or a kind of component
    span: Span | None  # None for built-in names
    compute: Callable[[], Any]
    scope: Scope | None = None  # the one that errors in it are blamed on
    yields: bool = False  # gives way to an outer name, as a setting does that is left at its default
    is_fallback: bool = False  # is meant only where nothing else has its name, even in a template
    shadows: bool = False  # hides an outer name without complaint
    definition: Any = None  # the expression that a parameter or setting is given
    value: Any = None
    has_failed: bool = False
    is_used: bool = False
    lists_members: bool = False  # a table that `for` names


@attrs.define(eq=False)
class Scope:
    """The file, a site or a component. Each table is a name space of its own."""

    parent: Scope | None
    path: str = ""  # the qualified name
    site: str = ""
    owner: str = ""  # the component, inside one
    uses: tuple[Label, ...] = ()  # the places where the templates around it were used
    is_template: bool = False  # its own names hide the model's, which its author cannot know
    values: dict[str, Binding] = attrs.field(factory=dict)  # used bare: parameters, effects, variables
    members: dict[str, Binding] = attrs.field(factory=dict)  # used before a dot: components, tables, sites
    carriers: dict[str, Binding] = attrs.field(factory=dict)
    templates: dict[str, Binding] = attrs.field(factory=dict)
    labels: dict[str, Binding] = attrs.field(factory=dict)  # constraints, scenarios and periods
    rows: dict[Binding, Any] = attrs.field(factory=dict)  # by table: the row whose cells its columns mean
    summed: dict[Binding, str] = attrs.field(factory=dict)  # by family: the member that a `sum` has come to
    term: tuple[str, ...] = ()  # the rows that the sums around it have come to

    def qualify(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def outwards(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def declare(self, table: str, name: str, binding: Binding) -> Binding:
        names = getattr(self, table)
        if earlier := names.get(name):
            what = f"as {_article(earlier.kind)}" if earlier.kind != binding.kind else "here"
            also = [Label(earlier.span, f"first declared {what}")] if earlier.span else []
            fail(f"`{name}` is declared twice", binding.span, "rename or remove one of them", *also)
        names[name] = binding
        return binding

    def visible(self, table: str) -> dict[str, Binding]:
        scopes = reversed(list(self.outwards()))
        return {name: binding for scope in scopes for name, binding in getattr(scope, table).items()}

    def find(self, table: str, name: str, span: Span, skip: Binding | None = None) -> Binding | None:
        """`skip` is the setting being defined: in `load = load`, the second is the parameter."""
        found = [(s, b) for s in self.outwards() if (b := getattr(s, table).get(name))]
        found = [(s, b) for s, b in found if not b.is_fallback] or found
        found = [(s, b) for s, b in found if b is not skip] or found
        if not found:
            return None
        (scope, inner), outer = found[0], [b for _, b in found[1:] if b.span and b.kind != "effect"]
        if not outer or scope.is_template or inner.shadows:
            return inner
        if inner.yields:
            return outer[0]
        meanings = f"{_article(inner.kind)} of `{scope.path}` and {_article(outer[0].kind)}"
        places = [Label(b.span, f"the {b.kind}") for b in (inner, outer[0]) if b.span]
        fail(f"`{name}` is ambiguous here: it is {meanings}", span, "rename one of them", *places)


def _article(kind: str) -> str:
    return f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"

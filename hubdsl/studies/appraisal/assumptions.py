"""The numbers that a model states in its components, and in parameters that are series."""

from __future__ import annotations

import functools
import re
import textwrap
from collections.abc import Iterator

from hubdsl.checker.check import analyse
from hubdsl.checker.declarations.business_case import one_number
from hubdsl.checker.declarations.library import is_from_library
from hubdsl.checker.values import Value
from hubdsl.diagnostics import Span
from hubdsl.model.hub import Hub
from hubdsl.model.members import plural_name
from hubdsl.syntax import tree

_RELATIONS = "relations"
_NUMBER = re.compile(r"(?<![\w^])\d")  # not the 2 of `co2`
_TEXT_OR_COMMENT = re.compile(r'("[^"\n]*")|#.*')
_LONGEST = 160  # a list may have a number for each step


def stated_numbers(hub: Hub) -> dict[str, dict[str, str]]:
    """By component, or "" outside them, and then by setting or charge. A table's members count as one."""
    texts: dict[str, dict[str, dict[str, None]]] = {name: {} for name in ("", *hub.components)}
    for owner, what, text in (*_settings(hub), *_charges(hub), *_relations(hub)):
        texts.setdefault(plural_name(owner, hub.members), {}).setdefault(what, {})[text] = None
    return {
        owner: {what: "; ".join(parts) for what, parts in own.items()} for owner, own in texts.items() if own
    }


def _settings(hub: Hub) -> Iterator[tuple[str, str, str]]:
    for binding in analyse(hub.inputs).context.bindings:
        if binding.kind not in ("parameter", "setting") or not isinstance(binding.value, Value):
            continue
        (owner, _, name), number = binding.name.rpartition("."), one_number(binding)
        plural = plural_name(binding.name, hub.members)
        if number and not owner:  # those are the comparison's `parameters`
            continue
        if binding.name in hub.inputs.params or plural in hub.inputs.params:
            yield owner, name, number or "a series, given with the run"
        elif binding.definition and (text := _quoted(binding.definition.span)):
            nodes, unit = tree.walk(binding.definition), binding.value.shown_unit.text
            is_bare = not any(isinstance(node, tree.Number | tree.List) and node.unit for node in nodes)
            yield owner, name, f"{text}, in {unit}" if is_bare and unit else text


def _charges(hub: Hub) -> Iterator[tuple[str, str, str]]:
    """A charge is one term of a statement, and has lost its sign."""
    files = (hub.inputs.file, *(imported.file for imported in hub.inputs.imports.values()))
    statements = [n for file in files for n in tree.walk(file.body) if isinstance(n, tree.ChargeStatement)]

    @functools.cache
    def written(term: Span) -> str:
        for statement in statements:
            span = statement.span
            if span.source.name == term.source.name and span.start <= term.start < span.end:
                text = _quoted(statement.value.span)
                return f"credit of {text}" if text and statement.operator == "-=" else text
        return ""

    return ((c.owner, c.name or c.effect, text) for c in hub.charges if (text := written(c.span)))


def _relations(hub: Hub) -> Iterator[tuple[str, str, str]]:
    owners = {name: component.relations for name, component in hub.components.items()} | {"": hub.constraints}
    for owner, relations in owners.items():
        yield from ((owner, _RELATIONS, text) for relation in relations if (text := _quoted(relation.span)))


def _quoted(span: Span) -> str:
    """Without comments. Nothing if it holds no number, or is the library's."""
    text = "" if is_from_library(span) else _TEXT_OR_COMMENT.sub(lambda found: found[1] or "", span.text)
    return textwrap.shorten(text, _LONGEST, placeholder=" …") if _NUMBER.search(text) else ""

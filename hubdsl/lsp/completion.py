"""What could be typed at a place."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lsprotocol.types import CompletionItem
from lsprotocol.types import CompletionItemKind as Kind

from hubdsl.checker.families import Family
from hubdsl.checker.functions import FUNCTIONS, optional_arguments, signature
from hubdsl.checker.functions.over_time import ARGUMENTS
from hubdsl.checker.scope import Binding, Scope
from hubdsl.checker.site_data.standard_profiles import HEAT_KINDS, POWER_KINDS
from hubdsl.data.options import OPTIONS
from hubdsl.lsp.describe import function_doc, settings_at, summary
from hubdsl.lsp.document import Document
from hubdsl.model.settings import BLOCKS, KINDS
from hubdsl.model.units import COMMON
from hubdsl.syntax import tree

_TOP_LEVEL = (
    *("time", "carrier", "effect", "data", "param", "var", "constraint", "exclusive", "objective"),
    *("minimize", "maximize", "scenario", "sample", "period", "plan", "site", "template", "import"),
    *("location", "figure", "variant", "appraisal", "title", "labels"),
)
_IN_COMPONENTS = ("size", "var", "ramp", "param", "exclusive")
_NAME = r"[^\W\d]\w*"
_KEY = r"\[[^][]*\]"  # it picks a member, whose parts are those of any other


def completions(document: Document, offset: int) -> list[CompletionItem]:
    text = document.source.text
    line = text[text.rfind("\n", 0, offset) + 1 : offset]
    if "#" in line:
        return []
    if profile := re.search(r'\b(power|heat)_profile\( *(?:kind *= *)?"\w*$', line):
        return _words(POWER_KINDS if profile[1] == "power" else HEAT_KINDS, Kind.EnumMember)
    scope, kind = _body_at(document, offset)
    statement = re.split(r"[;{}]", line)[-1]
    if match := re.search(rf'({_NAME}(?:\.\w+|{_KEY})*)(\.\w*|\["[^"]*)$', statement):
        return list(_parts_of(scope, re.sub(_KEY, "", match[1]).split("."), match[2].startswith("[")))
    if re.fullmatch(rf"\s*{_NAME} +{_NAME} +for +\w*", statement):
        return list(
            _bindings(named for named in scope.visible("members").items() if named[1].kind == "table")
        )
    if (head := re.fullmatch(rf"\s*({_NAME}) +{_NAME} +f?o?r?", statement)) and (
        head[1] in (*KINDS, "site") or head[1] in scope.visible("templates")
    ):
        return _words(["for"], Kind.Keyword)
    if re.search(r"(?:(?<![\w.])[\d.]+ *|\] +|\bin +)(?:[^\W\d][\w/]*)?$", statement):
        return _words(COMMON, Kind.Unit)
    if re.match(rf"\s*(?!constraint\b){_NAME} +{_NAME}(?: +for +\w+)? *:", statement):
        members = scope.visible("members").items()
        sites = [(name, b) for name, b in members if b.kind in ("site", "family") or b.lists_members]
        return list(_bindings([*scope.visible("carriers").items(), *sites]))
    if (settings := settings_at(document, offset).items()) and "=" not in statement:
        return [CompletionItem(name, kind=Kind.Property, documentation=doc) for name, doc in settings]
    if _is_in_data_body(document, offset):
        return [CompletionItem(name, kind=Kind.Property, documentation=doc) for name, doc in OPTIONS.items()]
    names = list(_bindings([*scope.visible("values").items(), *scope.visible("members").items()]))
    if not re.fullmatch(r"\s*\w*", statement):
        names += _arguments(statement)
        names += _words(["as"] * bool(re.search(r"[-+]=.*\S +\w*$", statement)), Kind.Keyword)
        return names + [
            CompletionItem(name, kind=Kind.Function, detail=signature(name), documentation=function_doc(name))
            for name in FUNCTIONS
        ]
    return list({item.label: item for item in (*names, *_openers(scope, kind))}.values())


def _arguments(statement: str) -> Iterator[CompletionItem]:
    """After a comma in a call, the arguments that can be named."""
    closed = 1
    while closed:
        statement, closed = re.subn(r"\([^()]*\)|\[[^][]*\]", "", statement)
    call = re.search(rf"({_NAME})\([^([]*, *\w*$", statement)
    for name in optional_arguments(call[1]) if call and call[1] in FUNCTIONS else ():
        doc = ARGUMENTS.get(name)
        yield CompletionItem(name, kind=Kind.Property, insert_text=f"{name} = ", documentation=doc)


def _body_at(document: Document, offset: int) -> tuple[Scope, str]:
    context = document.analysis.context
    inside = [
        (span.start, scope, kind)
        for span, scope, kind in context.bodies
        if span.source is document.source and span.start + span.text.find("{") < offset < span.end
    ]
    return max(inside, key=lambda body: body[0])[1:] if inside else (context.root, "")


def _is_in_data_body(document: Document, offset: int) -> bool:
    tables = (node for node in tree.walk(document.file.body) if isinstance(node, tree.Data))
    return any(node.file.span.end < offset < node.span.end for node in tables)


def _openers(scope: Scope, kind: str) -> Iterator[CompletionItem]:
    if kind not in KINDS:
        yield from _words(_TOP_LEVEL, Kind.Keyword)
        yield from (
            CompletionItem(name, kind=Kind.Class, documentation=spec.doc) for name, spec in KINDS.items()
        )
        yield from _bindings(scope.visible("templates").items())
        return
    yield from _words(_IN_COMPONENTS, Kind.Keyword)
    blocks = {name: spec for name, spec in BLOCKS.items() if kind in spec.kinds}
    yield from (
        CompletionItem(name, kind=Kind.Keyword, documentation=spec.doc) for name, spec in blocks.items()
    )
    for spec in (KINDS[kind], *(spec for spec in blocks.values() if spec.variables[0] in scope.values)):
        for name, setting in spec.settings.items():
            yield CompletionItem(name, kind=Kind.Property, documentation=setting.doc)


def _parts_of(scope: Scope, path: list[str], is_quoted: bool) -> Iterator[CompletionItem]:
    members, holder = scope.visible("members"), None
    for name in path:
        if (holder := members.get(name)) is None:
            return
        inner = holder.value if holder.kind == "table" else holder.compute()
        members = inner.members if isinstance(inner, Scope) else {}
        if isinstance(inner, Family):
            members = inner.each.members | members
    if isinstance(inner, Family):
        yield from _bindings(inner.members.items())
        inner = None if is_quoted else inner.each
    if isinstance(inner, Scope):
        yield from _bindings([*inner.values.items(), *inner.members.items(), *inner.carriers.items()])
    elif inner is not None:
        yield from _words(
            (header for header in inner.headers if is_quoted or header.isidentifier()), Kind.Field
        )


def _bindings(named: Iterable[tuple[str, Binding]]) -> Iterator[CompletionItem]:
    for name, binding in named:
        yield CompletionItem(name, kind=Kind.Variable, detail=f"{binding.kind} {summary(binding)}".strip())


def _words(words: Iterable[str], kind: Kind) -> list[CompletionItem]:
    return [CompletionItem(word, kind=kind) for word in words]

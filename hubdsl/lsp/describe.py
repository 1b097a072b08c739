"""What the editor shows about a name."""

from __future__ import annotations

import inspect
import re
from collections.abc import Mapping

import numpy as np

from hubdsl.checker.declarations import appraisal_block
from hubdsl.checker.declarations.timeline import BUILT_IN
from hubdsl.checker.families import Family
from hubdsl.checker.functions import FUNCTIONS, signature
from hubdsl.checker.functions.over_time import ARGUMENTS
from hubdsl.checker.scope import Binding
from hubdsl.checker.site_data import location
from hubdsl.checker.values import Value
from hubdsl.lsp.document import Document
from hubdsl.model.parts import Carrier
from hubdsl.model.settings import BLOCKS, KINDS
from hubdsl.syntax import tree

_SPECS = KINDS | BLOCKS
_KEYWORD_DOCS = {
    "figure": "Any arithmetic on the result, worked out after the solve.",
    "variant": "Other values for parameters and settings, and held sizes. See `hubdsl compare`.",
    "appraisal": "The terms of the cash flow from which `compare` works out NPV and IRR.",
    "title": "What readers are told that the model or variant is called.",
    "labels": "What the report calls the model's names.",
    "as": "Names a charge, for the bill.",
}


def hover_text(document: Document, offset: int) -> str | None:
    if reference := document.reference_at(offset):
        binding = reference[1]
        if binding.name.endswith(location.LABEL):
            return location.DOC
        name = binding.name.rpartition(".")[2]
        docs = {"setting": _setting_docs(document, binding), "built-in name": BUILT_IN}.get(binding.kind, {})
        doc = _SPECS[binding.kind].doc if binding.kind in _SPECS else docs.get(name, "")
        return f"{binding.kind} {binding.name}: {summary(binding)}".rstrip(": ") + f"\n\n{doc}".rstrip()
    text = document.source.text
    start = text.rfind("\n", 0, offset) + 1
    found = next((match for match in re.compile(r"\w+").finditer(text, start) if match.end() >= offset), None)
    if found is None or found.start() > offset or "#" in text[start:offset]:
        return None
    word = found[0]
    if word in FUNCTIONS and text.startswith("(", found.end()):
        return f"{signature(word)}\n\n{function_doc(word)}"
    if word in ARGUMENTS and text[start : found.start()].rstrip().endswith(","):
        return ARGUMENTS[word]
    own = {**_KEYWORD_DOCS, **settings_at(document, offset)}
    return own.get(word) or (_SPECS[word].doc if word in _SPECS else None)


def _setting_docs(document: Document, binding: Binding) -> dict[str, str]:
    """A name such as `delay` means one thing in a link and another in a demand."""
    kind = next((kind for _, scope, kind in document.analysis.context.bodies if scope is binding.scope), "")
    specs = (*_SPECS.values(), *(spec for name, spec in _SPECS.items() if kind in (name, *spec.kinds)))
    return {name: setting.doc for spec in specs for name, setting in spec.settings.items()}


def settings_at(document: Document, offset: int) -> Mapping[str, str]:
    """Those of the `location` or `appraisal` block around a place, with their docs."""
    blocks = (node for node in tree.walk(document.file.body) if isinstance(node, tree.BlockStatement))
    name = next((b.name.text for b in blocks if b.name.span.end < offset < b.span.end), "")
    return {"location": location.SETTINGS, "appraisal": appraisal_block.SETTINGS}.get(name, {})


def function_doc(name: str) -> str:
    return inspect.getdoc(FUNCTIONS[name].implementation) or ""


def summary(binding: Binding) -> str:
    """A name's unit and value, as far as the checker got."""
    value = binding.value
    if isinstance(value, Carrier):
        return f"in {value.unit.text}"
    if binding.kind == "table" and value is not None:
        return ", ".join(value.headers[:12]) + ", …" * (len(value.headers) > 12)
    if binding.kind == "family" and isinstance(family := binding.compute(), Family):
        names = list(family.members)
        return (
            f"one for each row of {family.table.name}: " + ", ".join(names[:12]) + ", …" * (len(names) > 12)
        )
    if binding.kind == "template" and value is not None:
        return value.span.text.partition("{")[0].strip()
    if not isinstance(value, Value):
        return ""
    unit = value.shown_unit
    if binding.kind == "figure":
        return f"in {unit.text}" if unit.text else "a plain number"
    each = f", one for each `{value.per.name}`" if value.per else ", for each step" if value.length else ""
    if not value.is_data:
        return (
            f"in {unit.text}"
            if unit.text
            else "a plain number"
            if value.per or binding.kind == "var"
            else "0 or 1"
        ) + each
    numbers = np.asarray(value.linear.constant)
    if numbers.min() == numbers.max():
        return unit.show(numbers.min())
    count = value.per.count if value.per else value.length
    extent = f"{count} values{each if value.per else ''}" if count else "by scenario or period"
    return f"{unit.show(numbers.min())} to {unit.show(numbers.max())}, {extent}"

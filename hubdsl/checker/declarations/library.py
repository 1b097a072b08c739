"""The templates behind `import "library"`. A file of them is parsed when one of its templates is used."""

from __future__ import annotations

import functools
import re
from pathlib import Path

import attrs

from hubdsl.checker.context import Context
from hubdsl.checker.scope import Binding, Scope
from hubdsl.diagnostics import Source, Span
from hubdsl.model.inputs import LIBRARY_PREFIX, ImportedFile, is_from_library
from hubdsl.syntax import tree
from hubdsl.syntax.parser import parse

FOLDER = Path(__file__).resolve().parents[2] / "library"
_TEMPLATE_NAME = re.compile(r"^template \w+ (\w+)", re.MULTILINE)
# Parameters that a template has gained since its release. A model may be using their names.
_ADDED_PARAMETERS = frozenset({"days_at_home"})


def declare_library(context: Context) -> None:
    """A model's own template wins over the library's, but does not change what the library's are built on.

    Nor does a model's own `day` or `step_length` change what these mean in the library.
    """
    built_in = context.root.parent
    assert built_in
    home = Scope(context.root, is_template=True, values=built_in.values)
    for path, source in _sources().items():
        for found in _TEMPLATE_NAME.finditer(source.text):
            name, span = found[1], Span(source, *found.span(1))
            binding = Binding(name, "template", span, functools.partial(_pattern, context, path, name), home)
            home.templates[name] = binding
            built_in.templates[name] = attrs.evolve(binding, is_fallback=True)


def gives_way(parameter: tree.Param) -> bool:
    """Whether it keeps its default where a component declares something of the same name."""
    return parameter.name.text in _ADDED_PARAMETERS and is_from_library(parameter.span)


@functools.cache
def _sources() -> dict[Path, Source]:
    paths = sorted(FOLDER.glob("*.hub"))
    return {path: Source(LIBRARY_PREFIX + path.name, path.read_text(encoding="utf-8")) for path in paths}


@functools.cache
def _parsed(path: Path) -> ImportedFile:
    file, diagnostics = parse(_sources()[path])
    return ImportedFile(file, tuple(diagnostics), path)


def _pattern(context: Context, path: Path, name: str) -> tree.ComponentDeclaration | tree.Group:
    imported = context.inputs.imports.setdefault((Path(), LIBRARY_PREFIX + path.name), _parsed(path))
    context.diagnostics += imported.diagnostics
    patterns = (node.pattern for node in imported.file.body if isinstance(node, tree.Template))
    return next(pattern for pattern in patterns if pattern.name.text == name)

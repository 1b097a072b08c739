"""What a hub is made from: its text, the caller's overrides, and the files that it names."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from hubdsl.data.options import parse_options
from hubdsl.data.reading import Table, read_table, table_from_object
from hubdsl.diagnostics import Diagnostic, ModelError, Source, Span, did_you_mean, error
from hubdsl.limits import Limits
from hubdsl.syntax import tree
from hubdsl.syntax.parser import parse
from hubdsl.syntax.source import read_source

LIBRARY = Path(__file__).parent.parent / "library"


@attrs.frozen(eq=False)
class Import:
    file: tree.File
    diagnostics: tuple[Diagnostic, ...]
    path: Path  # without links, so that a file is known again under another name


@attrs.frozen(eq=False)
class Inputs:
    """Keeps every file that it has read, so that a hub can be checked again on a machine without them."""

    file: tree.File
    syntax_errors: tuple[Diagnostic, ...]
    folder: Path
    files: bool | Path = True  # anywhere, nowhere, or only inside this folder
    limits: Limits = attrs.field(factory=Limits)
    params: Mapping[str, Any] = attrs.field(factory=dict)
    data: Mapping[str, Any] = attrs.field(factory=dict)
    path: Path | None = None
    imports: dict[tuple[Path, str], Import] = attrs.field(factory=dict)
    tables: dict[tuple[Path, str, str], Table] = attrs.field(factory=dict)

    @classmethod
    def parsing(cls, source: Source, folder: Path, limits: Limits, **more: Any) -> Inputs:
        file, diagnostics = parse(source, limits)
        return cls(file, tuple(diagnostics), folder, limits=limits, **more)

    def updated(self, params: Mapping[str, Any], data: Mapping[str, Any]) -> Inputs:
        return attrs.evolve(self, params={**self.params, **params}, data={**self.data, **data})

    def imported(self, name: tree.Word, folder: Path) -> Import:
        if (folder, name.text) not in self.imports:
            is_library = name.text.isidentifier()
            path = _library_file(name) if is_library else self._permitted(name, folder)
            source = read_source(path, self.limits, name.span)
            if is_library:
                source = Source(f"<{name.text}>", source.text)
            file, diagnostics = parse(source, self.limits)
            self.imports[folder, name.text] = Import(file, tuple(diagnostics), Path(os.path.realpath(path)))
        return self.imports[folder, name.text]

    def table(self, name: str, file: tree.Word, folder: Path, settings: dict[str, Any]) -> Table:
        options = parse_options(settings)
        if name in self.data:
            return table_from_object(self.data[name], name, options, file.span)
        key = folder, file.text, repr(sorted((option, value) for option, (value, _) in settings.items()))
        if key not in self.tables:
            self.tables[key] = read_table(self._permitted(file, folder), options, self.limits, file.span)
        return self.tables[key]

    def _permitted(self, name: tree.Word, folder: Path) -> Path:
        if self.files is False:
            raise _refusal("this model may not read files", name.span)
        if not name.text.strip() or "\0" in name.text:
            raise _refusal("this is not the name of a file", name.span)
        path = folder / name.text.replace("\\", "/")
        if isinstance(self.files, Path) and not Path(os.path.realpath(path)).is_relative_to(self.files):
            raise _refusal(f"`{name.text}` lies outside the folder that this model may read", name.span)
        return path


def _refusal(message: str, span: Span) -> ModelError:
    return ModelError(error(message, span))


def _library_file(name: tree.Word) -> Path:
    shipped = {path.stem: path for path in LIBRARY.glob("*.hub")}
    if name.text not in shipped:
        hint = did_you_mean(name.text, shipped) or f'a file of your own needs its suffix: "{name.text}.hub"'
        raise ModelError(error(f"hubdsl ships no library called `{name.text}`", name.span, hint))
    return shipped[name.text]

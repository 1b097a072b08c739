"""Parses a model's text, and reads the models and tables that it names."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import attrs

from hubdsl.data.cells.table import Table
from hubdsl.data.options import parse_options
from hubdsl.data.reading import read_table, table_from_object
from hubdsl.diagnostics import ModelError, Source, Span, did_you_mean, error
from hubdsl.limits import Limits
from hubdsl.model.inputs import ImportedFile, Inputs
from hubdsl.syntax import tree
from hubdsl.syntax.parser import parse
from hubdsl.syntax.source import read_source


def parsed_inputs(source: Source, folder: Path, limits: Limits, **more: Any) -> Inputs:
    file, diagnostics = parse(source, limits)
    return Inputs(file, tuple(diagnostics), folder, limits=limits, **more)


def imported_file(inputs: Inputs, name: tree.Word, folder: Path) -> ImportedFile:
    if (folder, name.text) not in inputs.imports:
        if name.text.isidentifier():
            hint = did_you_mean(name.text, ["library"])
            hint = hint or f'a file of your own needs its suffix: "{name.text}.hub"'
            raise ModelError(error(f"hubdsl ships no library called `{name.text}`", name.span, hint))
        path = _permitted(inputs, name, folder)
        file, diagnostics = parse(read_source(path, inputs.limits, name.span), inputs.limits)
        inputs.imports[folder, name.text] = ImportedFile(
            file, tuple(diagnostics), Path(os.path.realpath(path))
        )
    return inputs.imports[folder, name.text]


def named_table(
    inputs: Inputs,
    name: str,
    file: tree.Word,
    folder: Path,
    settings: dict[str, Any],
    of_members: bool = False,
) -> Table:
    options, given = attrs.evolve(parse_options(settings), of_members=of_members), inputs.data.get(name)
    if name in inputs.data and not isinstance(given, os.PathLike):
        return table_from_object(given, name, options, file.span)
    if given:  # the caller's own choice of a file, which `files` does not restrict
        folder, file = Path(), tree.Word(file.span, os.fspath(given))
    written = repr(sorted((option, value) for option, (value, _) in settings.items()))
    if (key := (folder, file.text, written + " of members" * of_members)) not in inputs.tables:
        path = Path(given) if given else _permitted(inputs, file, folder)
        inputs.tables[key] = read_table(path, options, inputs.limits, file.span)
    return inputs.tables[key]


def _permitted(inputs: Inputs, name: tree.Word, folder: Path) -> Path:
    if inputs.files is False:
        raise _refusal("this model may not read files", name.span)
    if not name.text.strip() or "\0" in name.text:
        raise _refusal("this is not the name of a file", name.span)
    path = folder / name.text.replace("\\", "/")
    if isinstance(inputs.files, Path) and not Path(os.path.realpath(path)).is_relative_to(inputs.files):
        raise _refusal(f"`{name.text}` lies outside the folder that this model may read", name.span)
    return path


def _refusal(message: str, span: Span) -> ModelError:
    return ModelError(error(message, span))

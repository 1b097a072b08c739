"""What a hub is made from: its text, the caller's overrides, and the files that it names."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from hubdsl.data.cells.table import Table
from hubdsl.diagnostics import Diagnostic
from hubdsl.limits import Limits
from hubdsl.model.business_case import Annuity
from hubdsl.syntax import tree


@attrs.frozen(eq=False)
class ImportedFile:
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
    imports: dict[tuple[Path, str], ImportedFile] = attrs.field(factory=dict)
    tables: dict[tuple[Path, str, str], Table] = attrs.field(factory=dict)
    variant: str | None = None
    annuity_factors: Mapping[Annuity, float] = attrs.field(factory=dict)  # to see what depends on each

    def updated(self, params: Mapping[str, Any], data: Mapping[str, Any]) -> Inputs:
        return attrs.evolve(self, params={**self.params, **params}, data={**self.data, **data})

"""What a hub is made from: its text, the caller's overrides, and the files that it names."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from hubdsl.data.cells.table import Table
from hubdsl.diagnostics import Diagnostic, Span, UsageError, error
from hubdsl.limits import Limits
from hubdsl.model.business_case import Annuity
from hubdsl.model.state import TIME
from hubdsl.syntax import tree

LIBRARY_PREFIX = "<library>/"  # of the names of the library's files


def is_from_library(span: Span) -> bool:
    return span.source.name.startswith(LIBRARY_PREFIX)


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
    variant_goes_first: bool = False  # as in a comparison: what it sets, `params` do not
    annuity_factors: Mapping[Annuity, float] = attrs.field(factory=dict)  # to see what depends on each
    start: Any = None  # where a controller has moved the horizon to
    state: Mapping[str, Any] | None = None
    given_with_state: frozenset[str] = frozenset()  # the parameters that were set with the state, or after it

    def continued(self, start: Any, state: Mapping[str, Any] | None, params: Iterable[str]) -> Inputs:
        """A new state replaces the old one whole, and brings its time with it."""
        if state is None:
            names = self.given_with_state | frozenset(params)
            return attrs.evolve(self, start=self.start if start is None else start, given_with_state=names)
        if not isinstance(state, Mapping):
            raise UsageError(error("`state` maps names to values", None, "take it from `result.state()`"))
        start = state.get(TIME, self.start) if start is None else start
        return attrs.evolve(
            self, start=start, state=copy.deepcopy(dict(state)), given_with_state=frozenset(params)
        )

    def updated(self, params: Mapping[str, Any], data: Mapping[str, Any]) -> Inputs:
        return attrs.evolve(self, params={**self.params, **params}, data={**self.data, **data})

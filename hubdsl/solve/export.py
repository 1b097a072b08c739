"""LP and MPS files, written by HiGHS: CBC's own lose the objective's constant and sense."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

import attrs
import highspy
import numpy as np

from hubdsl.compiler.problem import Problem
from hubdsl.diagnostics import UsageError, error
from hubdsl.files import replacing
from hubdsl.solve.edit import only_rows, with_offset_as_column
from hubdsl.solve.highs import load
from hubdsl.solve.names import numbered, safe_names

_HEADINGS = {b"bin": b"binaries", b"gen": b"generals"}
_LAST_WORD = {".lp": b"end", ".mps": b"ENDATA"}


def write_program(
    problem: Problem,
    path: str | os.PathLike[str],
    col_names: Sequence[str],
    row_names: Sequence[str],
    maximize: bool = False,
) -> None:
    """Write an `explicit` problem. With `maximize`, its cost and offset are the negated objective."""
    suffix = Path(path).suffix.lower()
    if suffix not in _LAST_WORD:
        raise UsageError(error(f"cannot tell the format of {path}", hint="end the name in `.lp` or `.mps`"))
    if maximize:
        problem = attrs.evolve(problem, cost=0.0 - problem.cost, offset=0.0 - problem.offset)
    col_names = numbered(col_names, problem.columns, "auxiliary")
    if problem.offset:  # readers disagree on constants, and python-mip drops them
        problem, col_names = with_offset_as_column(problem), [*col_names, "constant"]
    binding = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
    highs = load(only_rows(problem, binding))
    if maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for column, name in enumerate(safe_names(col_names)):
        highs.passColName(column, name)
    rows = numbered(row_names, problem.rows, "auxiliary_row")
    for row, name in enumerate(safe_names([rows[row] for row in np.flatnonzero(binding)])):
        highs.passRowName(row, name)
    # HiGHS takes the format from the suffix, which the target (or what it links to) may spell otherwise.
    with replacing(path) as scratch, tempfile.TemporaryDirectory(dir=scratch.parent, prefix=".") as folder:
        written = Path(folder, f"program{suffix}")
        failed = highs.writeModel(str(written)) == highspy.HighsStatus.kError
        if failed or not _ends_with(written, _LAST_WORD[suffix]):
            raise OSError("it could not be written to its end")
        if suffix == ".lp":
            written.write_bytes(_with_full_headings(written.read_bytes()))
        written.replace(scratch)


def _with_full_headings(text: bytes) -> bytes:
    """CBC takes HiGHS's `bin` and `gen` for columns, and then solves the relaxation without a word."""
    text = re.sub(rb"(?m)^(?:bin|gen|semi)\r?\n(?! )", b"", text)
    return re.sub(rb"(?m)^(bin|gen)\b", lambda found: _HEADINGS[found[1]], text)


def _ends_with(path: Path, word: bytes) -> bool:
    """HiGHS does not notice a full disk."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 16))
        return file.read().rstrip().endswith(word)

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

from hubdsl.diagnostics import Diagnostic, UsageError, error, note, warning
from hubdsl.files import replacing
from hubdsl.solvers.backends.c_locale import decimal_point
from hubdsl.solvers.backends.highs import load
from hubdsl.solvers.backends.names import safe_names
from hubdsl.solvers.edit import only_rows, with_offset_as_column
from hubdsl.solvers.problem import Problem
from hubdsl.solving.portable import SCALED, Portable, portable

_HEADINGS = {b"bin": b"binaries", b"gen": b"generals"}
_LAST_WORD = {".lp": b"end", ".mps": b"ENDATA"}
_COMMENT = {".lp": "\\", ".mps": "*"}


def write_program(
    problem: Problem,
    path: str | os.PathLike[str],
    col_names: Sequence[str],
    row_names: Sequence[str],
    maximize: bool = False,
) -> list[Diagnostic]:
    """Write an `explicit` problem. With `maximize`, its cost and offset are the negated objective.

    Returns what a reader of the file must know, which also stands at its top.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _LAST_WORD:
        raise UsageError(error(f"cannot tell the format of {path}", hint="end the name in `.lp` or `.mps`"))
    plain = portable(problem, col_names, row_names, sets_tolerances=False)
    # GLPK refuses an MPS file that states its sense, and CBC minimises it all the same.
    is_negated, maximize = maximize and suffix == ".mps", maximize and suffix == ".lp"
    remarks, problem, col_names = _remarks(plain, is_negated), plain.problem, plain.col_names
    if maximize:
        problem = attrs.evolve(problem, cost=0.0 - problem.cost, offset=0.0 - problem.offset)
    # Readers disagree on constants, python-mip drops them, and GLPK needs a column.
    if problem.offset or not problem.columns:
        problem, col_names = with_offset_as_column(problem), [*col_names, "constant"]
    binding = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
    highs = load(only_rows(problem, binding))
    if maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    columns = safe_names(col_names)
    for column, name in enumerate(columns):
        highs.passColName(column, name)
    for row, name in enumerate(safe_names([plain.row_names[row] for row in np.flatnonzero(binding)])):
        highs.passRowName(row, name)
    # HiGHS takes the format from the suffix, which the target (or what it links to) may spell otherwise.
    with replacing(path) as scratch, tempfile.TemporaryDirectory(dir=scratch.parent, prefix=".") as folder:
        written = Path(folder, f"program{suffix}")
        with decimal_point():
            failed = highs.writeModel(str(written)) == highspy.HighsStatus.kError
        if failed or not _ends_with(written, _LAST_WORD[suffix]):
            raise OSError("it could not be written to its end")
        text = written.read_bytes()
        if suffix == ".lp":
            text = _with_nothing_empty(_with_full_headings(text), columns[0].encode())
        heading = "".join(f"{_COMMENT[suffix]} {remark.message}\n" for remark in remarks)
        scratch.write_bytes(heading.encode() + text)
    return remarks


def _remarks(plain: Portable, is_negated: bool) -> list[Diagnostic]:
    remarks = []
    if is_negated:
        hint = "MPS has no way to maximise that all solvers read; an `.lp` file keeps the sign"
        remarks.append(note("the file minimises the negated objective: flip its optimum's sign", None, hint))
    if plain.has_ties:
        remarks.append(note(f"a variable `NAME{SCALED}` is rescaled; `NAME` has it in the declared unit"))
    elif (plain.col_unit != 1).any():
        remarks.append(note("a variable such as `NAME.over_8` or `NAME.times_8` is rescaled by that factor"))
    if (plain.row_unit != 1).any():
        hint = "take prices from `hubdsl solve`"
        remarks.append(note("some rows are rescaled, and so are their slacks and duals", None, hint))
    if plain.has_faint_costs:
        message = "the objective's terms are so small in its unit that a solver may stop short of the optimum"
        hint = "declare the objective in a smaller unit, such as EUR for MEUR or kg for Mt"
        remarks.append(warning(message, None, hint))
    return remarks


def _with_nothing_empty(text: bytes, column: bytes) -> bytes:
    """GLPK refuses an objective or a row without a term, and a program without a row."""
    text = re.sub(rb"(?m)^st(?=\r?\n(?! ))", b"st\n nothing: >= 0", text)
    return re.sub(rb"(?m)^( \S+:) *(?=[<>=]|\r?\n(?:st\r?\n))", rb"\1 0 " + column + b" ", text)


def _with_full_headings(text: bytes) -> bytes:
    """CBC takes HiGHS's `bin` and `gen` for columns, and then solves the relaxation without a word."""
    text = re.sub(rb"(?m)^(?:bin|gen|semi)\r?\n(?! )", b"", text)
    return re.sub(rb"(?m)^(bin|gen)\b", lambda found: _HEADINGS[found[1]], text)


def _ends_with(path: Path, word: bytes) -> bool:
    """Whether the file was written to its end: HiGHS does not notice a full disk."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 16))
        return file.read().rstrip().endswith(word)

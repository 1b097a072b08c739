"""The coupling matrix as text, LaTeX and JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from hubdsl.coupling_matrix.input_output import Coupling
from hubdsl.output.matrix.notation import latex_text
from hubdsl.output.matrix.sheets import Entry, Sheet
from hubdsl.text import width

_PAGE_WIDTH = 120


def as_text(sheet: Sheet) -> str:
    equation = "L = C·P − S·Ė" if sheet.storages else "L = C·P"
    vectors = {"L": sheet.outputs, "P": sheet.inputs, "Ė": sheet.storages}
    blocks = [
        [f"{equation}, {sheet.title}"],
        [line for letter, entries in vectors.items() if entries for line in _vector(letter, entries)],
        _table("C", sheet.outputs, sheet.inputs, sheet.C),
        _table("S", sheet.outputs, sheet.storages, sheet.S),
        _aligned(sheet.legend),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _vector(letter: str, entries: list[Entry]) -> Iterator[str]:
    line = f"{letter}:"
    for entry in entries:
        unit = f" in {entry.unit}" if entry.unit else ""
        item = f"{entry.name} = {entry.value} {entry.unit}" if entry.value else entry.name + unit
        if width(line + item) > _PAGE_WIDTH - 2:
            yield line
            line = "  "
        line += f" {item},"
    yield line.removesuffix(",")


def _table(letter: str, rows: list[Entry], columns: list[Entry], cells: list[list[str]]) -> list[str]:
    """A grid if it fits the page, and else the entries that are not zero, one a line."""
    if not (rows and columns):
        return []
    labelled = [[row.name, *entries] for row, entries in zip(rows, cells, strict=True)]
    grid = _aligned([[letter, *(column.name for column in columns)], *labelled])
    if max(map(width, grid)) <= _PAGE_WIDTH:
        return grid
    listed = [
        f"{letter}[{name}, {column.name}] = {cell}"
        for name, *entries in labelled
        for column, cell in zip(columns, entries, strict=True)
        if cell != "0"
    ]
    return listed + [f"every other entry of {letter} is 0"] * (len(listed) < len(rows) * len(columns))


def as_latex(sheet: Sheet) -> str:
    """For a document that uses amsmath. An `array`, because `bmatrix` stops at ten columns."""

    def matrix(rows: list[list[str]]) -> str:
        body = " \\\\\n".join("  " + " & ".join(row) for row in rows)
        columns = "c" * max([1, *map(len, rows)])
        return f"\\left[\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}\\right]"

    def vector(letter: str, entries: list[Entry]) -> str:
        return matrix([[_latex_entry(letter, entry)] for entry in entries])

    lines = [
        f"% {sheet.title}",
        r"\[",
        vector("L", sheet.outputs),
        "=",
        matrix(sheet.C),
        vector("P", sheet.inputs),
    ]
    if sheet.storages:
        lines += ["-", matrix(sheet.S), vector(r"\dot{E}", sheet.storages)]
    lines.append(r"\]")
    if sheet.legend:
        rows = (rf"  ${symbol}$ & {latex_text(meaning)} \\" for symbol, meaning in sheet.legend)
        lines += [r"\begin{tabular}{lp{0.7\linewidth}}", *rows, r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _latex_entry(letter: str, entry: Entry) -> str:
    symbol = rf"{letter}_{{\text{{{latex_text(entry.name)}}}}}"
    return rf"{symbol} = {entry.value}\,\text{{{latex_text(entry.unit)}}}" if entry.value else symbol


def sheet_document(sheet: Sheet) -> dict[str, Any]:
    groups = {"inputs": sheet.inputs, "outputs": sheet.outputs, "storages": sheet.storages}
    return {
        **{key: [entry.name for entry in entries] for key, entries in groups.items()},
        "C": sheet.C,
        "S": sheet.S,
        "legend": [list(pair) for pair in sheet.legend],
        "units": {key: [entry.unit for entry in entries] for key, entries in groups.items()},
    }


def solved_document(found: Coupling) -> dict[str, Any]:
    """The solved matrices as a document of arrays, which `to_json` turns into lists."""
    keys = ("inputs", "outputs", "storages", "C", "S", "P", "L", "dE", "dispatch_factors", "units")
    return {key: getattr(found, key) for key in keys}


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join(cell + " " * (room - width(cell)) for cell, room in zip(row, widths, strict=True)).rstrip()
        for row in rows
    ]

"""The coupling matrix as text, LaTeX and JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from hubdsl.compiler.dispatch import Coupling, case_weights
from hubdsl.compiler.dispatch_flows import flows_of
from hubdsl.compiler.dispatch_network import network_of
from hubdsl.compiler.dispatch_numbers import matrices
from hubdsl.diagnostics import HubError
from hubdsl.model.schedule import Schedule
from hubdsl.output.matrix_notation import aligned, latex_text, width
from hubdsl.output.matrix_sheets import Entry, Sheet
from hubdsl.solve.outline import Matrix

_PAGE_WIDTH = 120
_MOST_LINES_SHOWN, _MOST_SITES_SHOWN = 20, 6


def as_text(sheet: Sheet) -> str:
    equation = "L = C·P − S·Ė" if sheet.storages else "L = C·P"
    vectors = {"L": sheet.outputs, "P": sheet.inputs, "Ė": sheet.storages}
    blocks = [
        [f"{equation}, {sheet.title}"],
        [line for letter, entries in vectors.items() if entries for line in _vector(letter, entries)],
        _table("C", sheet.outputs, sheet.inputs, sheet.C),
        _table("S", sheet.outputs, sheet.storages, sheet.S),
        aligned(sheet.legend),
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
    grid = aligned([[letter, *(column.name for column in columns)], *labelled])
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
    """It holds arrays, which `to_json` turns into lists."""
    keys = ("inputs", "outputs", "storages", "C", "S", "P", "L", "dE", "dispatch_factors", "units")
    return {key: getattr(found, key) for key in keys}


def matrices_to_show(schedule: Schedule) -> list[Matrix]:
    """For a report: C and S of the horizon's mean flows, of the whole hub or else of its first sites."""
    sites = list(dict.fromkeys(carrier.site for carrier in schedule.hub.carriers.values() if carrier.site))
    return _mean_matrices(schedule, None) or [
        matrix for site in sites[:_MOST_SITES_SHOWN] for matrix in _mean_matrices(schedule, site)
    ]


def _mean_matrices(schedule: Schedule, site: str | None) -> list[Matrix]:
    hub, network = schedule.hub, network_of(schedule.hub, site)
    if max(len(network.outputs), len(network.inputs), len(network.stores)) > _MOST_LINES_SHOWN:
        return []
    flows = flows_of(schedule, network, case_weights(hub), as_one_step=True)
    try:
        found = matrices(hub, network, flows, np.array([0]))
    except HubError:
        return []  # `hubdsl matrix --solved` says why
    rows, inputs, stores = (
        [f"{tap.name} ({tap.unit.text})" for tap in taps]
        for taps in (network.outputs, network.inputs, network.stores)
    )
    place, means = f" of {site}" if site else "", "L = C·P − S·Ė for the mean flows of the horizon"
    parts = (
        (f"C{place}", f"{means}: what one unit of each input gives each output.", inputs, found.C[0]),
        (f"S{place}", "What each output loses for one unit that a store gains.", stores, found.S[0]),
    )
    return [
        Matrix(title, note, rows, columns, [[f"{value + 0.0:.3g}" for value in row] for row in cells])
        for title, note, columns, cells in parts
        if rows and columns
    ]

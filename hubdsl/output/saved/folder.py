"""A result as a folder: tables for other tools, and `result.json` for hubdsl to reopen."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hubdsl.diagnostics import OutOfMemoryError
from hubdsl.model.hub import Hub
from hubdsl.model.linear import Extent
from hubdsl.output.documents import to_json
from hubdsl.output.numbers import with_unit
from hubdsl.output.saved.manifest import check_folder, write_folder
from hubdsl.output.saved.result import read_document, result_from, saved_document
from hubdsl.output.tables import Column, Table, Times, Writer, check_sheet, table_files
from hubdsl.paths import as_path
from hubdsl.solving.result import QUANTILES, Result

RESULT_FILE = "result.json"
TABLES = (
    *("objectives", "effects", "sizes", "series", "prices", "periods"),
    *("cases", "series_by_case", "prices_by_case", "quantiles", "series_quantiles"),
)


def check_result_folder(folder: str | os.PathLike[str], format: str = "csv") -> None:
    """For before the solve: raise if `write_result` would refuse the folder."""
    check_folder(folder, [RESULT_FILE, *table_files(dict.fromkeys(TABLES, {}), format)])  # noqa: RUF024


def check_sheets(hub: Hub) -> None:
    """For before the solve: raise if a table of the hub's result would not fit on a sheet."""
    steps, cases = hub.horizon.steps, hub.cases
    series = sum(symbol.extent == Extent.STEP for symbol in hub.variables)
    series += sum(component.load is not None for component in hub.components.values())
    columns = series + 2 + hub.horizon.dated  # with the step's number, length and start
    check_sheet("series", steps, columns)
    if labels := bool(cases.periods) + (cases.scenarios != ("",)):
        check_sheet("series_by_case", steps * cases.count, columns + labels)
    if len(cases.scenarios) > 1:
        check_sheet("series_quantiles", steps * len(QUANTILES), columns + 1)


@OutOfMemoryError.guard()
def write_result(result: Result, folder: str | os.PathLike[str], format: str = "csv") -> None:
    # Every table's name counts, so that nobody takes their own `sizes.csv` for a part of this result.
    check_result_folder(folder, format)
    write_folder(folder, result_files(result, format))


@OutOfMemoryError.guard()
def read_result(path: str | os.PathLike[str]) -> Result:
    """Reopen a saved result from its folder or its `result.json`, without the model or a solver."""
    given = as_path(path)
    file = given / RESULT_FILE if os.path.isdir(given) else given
    return result_from(read_document(file), file)


def result_files(result: Result, format: str | None = "csv") -> dict[str, Writer]:
    """What writes each file of a result's folder. Without a format there are no tables."""

    def write_document(path: Path) -> None:
        path.write_text(to_json(saved_document(result)), encoding="ascii")

    tables = table_files(result_tables(result), format) if format else {}
    return {**tables, RESULT_FILE: write_document}


def result_tables(result: Result) -> dict[str, Table]:
    """The result's tables that have rows."""
    units, cases, levels = result.units, result.cases, result.quantiles
    labels: dict[str, list[Any]] = {
        kind: [getattr(case, kind) for case in cases]
        for kind in ("period", "scenario")
        if cases and getattr(cases[0], kind)
    }
    effects = [
        (effect, owner, amount, units["effects"][effect])
        for effect, total in result.effects.items()
        for owner, amount in (result.effects_by_component[effect] or {"": total}).items()
    ]
    tables = {
        "objectives": _objectives(result),
        "effects": _from_rows(("effect", "component", "value", "unit"), effects),
        "sizes": _sizes(result),
        "figures": _figures(result),
        "charges": _charges(result),
        "series": _by_step(result, "series", [result.series], {}),
        "prices": _by_step(result, "prices", [result.prices], {}),
        "periods": _periods(result),
        "cases": {
            **labels,
            "probability": [case.probability for case in cases],
            **_scalars(result, "objectives", [case.objectives for case in cases]),
            **_scalars(result, "effects", [case.effects for case in cases]),
        },
        "series_by_case": _by_step(result, "series", [case.series for case in cases], labels),
        "prices_by_case": _by_step(result, "prices", [case.prices for case in cases], labels),
        "quantiles": {
            "quantile": list(levels),
            **_scalars(result, "objectives", [level["objectives"] for level in levels.values()]),
            **_scalars(result, "effects", [level["effects"] for level in levels.values()]),
        },
        "series_quantiles": _by_step(
            result, "series", [level["series"] for level in levels.values()], {"quantile": list(levels)}
        ),
    }
    return {name: table for name, table in tables.items() if any(map(len, table.values()))}


def _from_rows(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    return {heading: [row[number] for row in rows] for number, heading in enumerate(headings)}


def _scalars(result: Result, kind: str, rows: Sequence[Mapping[str, float]]) -> Table:
    units = result.units[kind]
    return {with_unit(name, units[name]): [row[name] for row in rows] for name in getattr(result, kind)}


def _objectives(result: Result) -> Table:
    rows = [
        (name, value, result.units["objectives"][name])
        + ((None, None, None) if number else (result.status, result.bound, result.gap))
        for number, (name, value) in enumerate(result.objectives.items())
    ]
    return _from_rows(("objective", "value", "unit", "status", "bound", "gap"), rows)


def _sizes(result: Result) -> Table:
    units = result.units["sizes"]
    if not result.periods:
        return _from_rows(("size", "value", "unit"), [(n, v, units[n]) for n, v in result.sizes.items()])
    rows = [
        (label, name, period["sizes"][name], period["new"][name], units[name])
        for label, period in result.periods.items()
        for name in result.sizes
    ]
    return _from_rows(("period", "size", "value", "new", "unit"), rows)


def _figures(result: Result) -> Table:
    rows = [
        (name, value, result.units["figures"][name], result.figure_reasons.get(name))
        for name, value in result.figures.items()
    ]
    return _from_rows(("figure", "value", "unit", "reason"), rows)


def _charges(result: Result) -> Table:
    """By month on a dated horizon. It is left out where no charge has a name."""
    if result.effects_by_charge in ({}, result.effects_by_component):
        return {}
    rows = [
        (effect, name, month, amount, result.units["effects"][effect])
        for effect, parts in result.effects_by_charge.items()
        for name, whole in parts.items()
        for month, amount in result.effects_by_month.get(effect, {}).get(name, {None: whole}).items()
    ]
    return _from_rows(("effect", "charge", "month", "value", "unit"), rows)


def _periods(result: Result) -> Table:
    periods = result.periods.values()
    return {
        "period": list(result.periods),
        **{end: [period[end] for period in periods] for end in ("from", "to")},
        **_scalars(result, "effects", [period["effects"] for period in periods]),
    }


def _by_step(
    result: Result, kind: str, blocks: Sequence[Mapping[str, Any]], labels: Mapping[str, list[Any]]
) -> Table:
    """The blocks one below the other, each with one row a step and its labels in front."""
    horizon, units = result._horizon, result.units[kind]
    if not (blocks and blocks[0]):
        return {}
    table: dict[str, Column] = {name: np.repeat(v, horizon.steps).tolist() for name, v in labels.items()}
    table["step"] = np.tile(np.arange(1, horizon.steps + 1), len(blocks))
    if horizon.dated:
        table["time"] = Times(horizon, len(blocks))
    table["step_length [h]"] = np.tile(horizon.hours, len(blocks))
    for name in blocks[0]:
        table[with_unit(name, units[name])] = np.concatenate([block[name] for block in blocks])
    return table

"""The saved form of a result: plain JSON with a format version, checked in full when it is read."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.billing_months import is_month
from hubdsl.data.calendar.horizon import Horizon
from hubdsl.diagnostics import ModelError, error
from hubdsl.output.documents import result_document
from hubdsl.output.pictures import pictured_outline
from hubdsl.output.saved.schema import (
    LARGEST,
    Damage,
    Reader,
    among,
    any_array,
    any_json,
    any_magnitude,
    any_number,
    any_share,
    any_text,
    fields,
    list_of,
    number_in,
    of_type,
    optional,
    require,
    table_of,
)
from hubdsl.solving.outline import Bus, Connection, Matrix, Outline, Plant
from hubdsl.solving.result import Case, Result

FORMAT, VERSION = "hubdsl result", 1
_SHORTEST_HOURS, _LONGEST_HOURS = 1e-15, 1e12  # of a step; far beyond any model
_YEARS_1_TO_9999 = range(-62_135_400_000, 253_402_200_000)


def saved_document(result: Result) -> dict[str, Any]:
    """The keys of `solve --json`, and what a report needs besides."""
    document, horizon = result_document(result), result._horizon
    document["time"] |= {"edges": horizon.edges, "zone": horizon.zone}
    return {"format": FORMAT, "version": VERSION, **document, "hub": attrs.asdict(pictured_outline(result))}


def read_document(file: Path) -> dict[str, Any]:
    """Any saved file of this version or an earlier one; its `format` says what it holds."""
    try:
        if file.exists() and not file.is_file():
            raise ModelError(error(f"cannot read {file}: it is not a regular file"))
        document = json.loads(file.read_bytes())
    except OSError as failure:
        raise ModelError(error(f"cannot read {file}: {failure.strerror or failure}")) from None
    except (ValueError, RecursionError):
        hint = "a saved result is the folder that `--out` writes, or the .json file in it"
        raise ModelError(error(f"{file} is damaged, or is not a saved result", None, hint)) from None
    if not (isinstance(document, dict) and str(document.get("format")).startswith("hubdsl ")):
        raise ModelError(error(f"{file} is not a saved result", None, "save one with `--out DIR`"))
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ModelError(error(f"{file} is damaged: it has no format version"))
    if version > VERSION:
        message = f"{file} has format version {version}, and this hubdsl reads up to version {VERSION}"
        raise ModelError(error(message, None, "upgrade hubdsl"))
    return document


def result_from(document: Any, file: str | os.PathLike[str]) -> Result:
    """The result that a saved document holds. `file` names it in messages."""
    if isinstance(document, dict) and document.get("format", FORMAT) != FORMAT:
        raise ModelError(error(f"{file} holds a {document['format']}, not a single result"))
    try:
        return _result(document)
    except Damage as damage:
        where = (
            f"`{'/'.join(map(str, damage.args))}` is missing or wrong" if damage.args else "it is no result"
        )
        raise ModelError(error(f"{file} is damaged: {where}", None, "solve the model again")) from None


def _horizon(hours: np.ndarray, edges: np.ndarray | None, zone: str | None) -> Horizon:
    require(hours.ndim == 1 and np.all((hours >= _SHORTEST_HOURS) & (hours <= _LONGEST_HOURS)), "hours")
    if edges is None:
        return Horizon(hours)
    require(edges.shape == (len(hours) + 1,) and np.allclose(np.diff(edges) / zones.HOUR, hours), "edges")
    require(int(edges[0]) in _YEARS_1_TO_9999 and int(edges[-1]) in _YEARS_1_TO_9999, "edges")
    if zone is not None:
        zones.check_zone(zone, None)
    return Horizon(hours, edges.astype(np.int64), zone)


def _result(document: Any) -> Result:
    time = fields({"hours": any_array, "edges": optional(any_array), "zone": optional(any_text)}, _horizon)
    kinds = ("objectives", "effects", "sizes", "series", "prices")
    units = fields(
        {"objective": any_text, **dict.fromkeys(kinds, table_of(any_text))},
        added={"figures": table_of(any_text)},
    )
    frame = fields({"time": time, "units": units})(document)
    horizon, names = frame["time"], frame["units"]
    require(names["objectives"], "units", "objectives")

    def by_step(value: Any) -> np.ndarray:
        array = any_array(value)
        require(array.shape == (horizon.steps,))
        return array

    def tables(*wanted: str) -> dict[str, Reader]:
        """Each holds exactly the names that have a unit."""
        cells = {"series": by_step, "prices": by_step}
        return {kind: fields(dict.fromkeys(names[kind], cells.get(kind, any_number))) for kind in wanted}

    labels = {"scenario": optional(any_text), "period": optional(any_text), "probability": any_share}
    period = {
        "from": any_number,
        "to": any_number,
        **tables("sizes"),
        "new": tables("sizes")["sizes"],
        **tables("effects"),
    }
    figures = {"figures": fields(dict.fromkeys(names.get("figures", ()), optional(any_magnitude)))}
    require("figures" in document or not names.get("figures"), "figures")
    added = {
        **figures,
        "figure_reasons": table_of(any_text),
        "effects_by_charge": table_of(table_of(any_number)),
        "effects_by_month": table_of(table_of(table_of(any_number))),
    }
    parts = fields(
        {
            "status": among(("optimal", "feasible")),
            "objective": any_number,
            "bound": optional(any_magnitude),
            "gap": optional(any_magnitude),
            **tables(*kinds),
            "effects_by_component": fields(dict.fromkeys(names["effects"], table_of(any_number))),
            "prices_basis": optional(any_text),
            "cases": list_of(
                fields(labels | tables("effects", "objectives", "series", "prices"), Case, figures)
            ),
            "quantiles": table_of(fields(tables("effects", "objectives", "series"))),
            "periods": table_of(fields(period)),
            "solver": any_text,
            "method": any_text,
            "details": table_of(any_json),
        },
        added=added,
    )(document)
    parts["cases"] = tuple(parts["cases"])
    for kind in ("effects_by_charge", "effects_by_month"):
        require(parts.get(kind, {}).keys() in (set(), names["effects"].keys()), kind)
    months = {tuple(by) for bill in parts.get("effects_by_month", {}).values() for by in bill.values()}
    require(len(months) < 2 and all(map(is_month, next(iter(months), ()))), "effects_by_month")
    require(all(span["from"] < span["to"] for span in parts["periods"].values()), "periods")
    shape = max(1, len(parts["cases"])), horizon.steps
    outline = fields({"hub": lambda hub: _outline(hub, names["series"], shape)})(document)["hub"]
    require(not outline.carriers or outline.carriers.keys() >= parts["prices"].keys(), "hub", "carriers")
    return Result(**parts, units=names, horizon=horizon, outline=outline)


def _outline(value: Any, series: Iterable[str], shape: tuple[int, int]) -> Outline:
    texts, flag = list_of(any_text), of_type(bool)
    bus = {
        "site": any_text,
        "unit": any_text,
        "amount_unit": any_text,
        "kilowatts": optional(number_in(1 / LARGEST, LARGEST)),
    }
    plant = {
        "kind": among(("source", "sink", "converter", "link", "storage", "demand")),
        "site": any_text,
        "is_committed": flag,
        "capacity": optional(any_magnitude),
        "level_changes": list_of(any_number),
    }
    component = fields(plant, Plant, added={"standby": optional(list_of(any_number))})
    nodes = fields({"carriers": table_of(fields(bus, Bus)), "components": table_of(component)})(value)

    def gain(given: Any) -> np.ndarray:
        array = any_array(given)
        require(array.ndim == 2 and all(n in (1, full) for n, full in zip(array.shape, shape, strict=True)))
        return array

    connection = {
        "component": among(nodes["components"]),
        "carrier": among(nodes["carriers"]),
        "is_input": flag,
        "series": among(series),
        "gain": gain,
    }
    matrix = {"title": any_text, "note": any_text, "rows": texts, "columns": texts, "cells": list_of(texts)}
    rest = fields(
        {
            "name": any_text,
            "connections": list_of(fields(connection, Connection)),
            "shares": list_of(any_share),
            "goals": texts,
            "remarks": texts,
            "diagram": any_text,
            "matrices": list_of(fields(matrix, Matrix)),
        },
        added={
            "vars": list_of(among(series)),
            "title": any_text,
            "labels": table_of(any_text),
            "latitude": optional(number_in(-90, 90)),
            "charge_owners": table_of(list_of(among(nodes["components"]))),
        },
    )(value)
    require(len(rest["shares"]) == shape[0] or not rest["connections"], "shares")
    require(not rest["shares"] or math.isclose(sum(rest["shares"]), 1, abs_tol=0.01), "shares")
    for name, part in nodes["components"].items():
        require(part.kind != "storage" or len(part.level_changes) == shape[0], "components", name)
        require(part.standby is None or len(part.standby) == shape[0], "components", name, "standby")
    for found in rest["matrices"]:
        require([len(row) for row in found.cells] == [len(found.columns)] * len(found.rows), "matrices")
    return Outline(**nodes, **rest)

"""The saved form of a result: plain JSON with a format version, checked in full when it is read."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from hubdsl.data import zones
from hubdsl.data.horizon import Horizon
from hubdsl.diagnostics import ModelError, error
from hubdsl.output.documents import result_document
from hubdsl.output.pictures import pictured_outline
from hubdsl.solve.outline import Bus, Connection, Matrix, Outline, Plant
from hubdsl.solve.result import Case, Result

FORMAT, VERSION = "hubdsl result", 1
Reader = Callable[[Any], Any]  # returns what it has checked, or raises Damage
_YEARS_1_TO_9999 = range(-62_135_400_000, 253_402_200_000)


class Damage(Exception):
    """Its arguments are the keys that lead to the fault."""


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
    """`file` is for the messages."""
    if isinstance(document, dict) and document.get("format", FORMAT) != FORMAT:
        raise ModelError(error(f"{file} holds a {document['format']}, not a single result"))
    try:
        return _result(document)
    except Damage as damage:
        where = (
            f"`{'/'.join(map(str, damage.args))}` is missing or wrong" if damage.args else "it is no result"
        )
        raise ModelError(error(f"{file} is damaged: {where}", None, "solve the model again")) from None


def _require(holds: object, *where: str) -> None:
    if not holds:
        raise Damage(*where)


def _at(key: object, read: Reader, value: Any) -> Any:
    try:
        return read(value)
    except Damage as damage:
        raise Damage(key, *damage.args) from None


def _of_type(kind: type) -> Reader:
    def read(value: Any) -> Any:
        _require(type(value) is kind)
        return value

    return read


def _text(value: Any) -> str:
    _require(isinstance(value, str))
    return str(value.encode("utf-8", "replace").decode())  # JSON can hold half a surrogate pair


def _number(value: Any) -> float:
    _require(type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value))
    return float(value)


def _array(value: Any) -> np.ndarray:
    try:
        array = np.array(value)
    except ValueError:
        raise Damage from None
    _require(array.size and array.dtype.kind in "fi" and np.isfinite(array).all())
    return array.astype(float)


def _optional(read: Reader) -> Reader:
    return lambda value: None if value is None else read(value)


def _among(known: Iterable[str]) -> Reader:
    names = set(known)

    def read(value: Any) -> Any:
        _require(isinstance(value, str) and value in names)
        return value

    return read


def _list(read: Reader) -> Reader:
    return lambda value: [_at(number, read, item) for number, item in enumerate(_of_type(list)(value))]


def _table(read: Reader) -> Reader:
    return lambda value: {_text(key): _at(key, read, item) for key, item in _of_type(dict)(value).items()}


def _fields(readers: Mapping[str, Reader], build: Callable[..., Any] = dict) -> Reader:
    """Other keys are left aside, so that a release may add some without a new version."""

    def read(value: Any) -> Any:
        for key in readers:
            _require(key in _of_type(dict)(value), key)
        return build(**{key: _at(key, reader, value[key]) for key, reader in readers.items()})

    return read


def _horizon(hours: np.ndarray, edges: np.ndarray | None, zone: str | None) -> Horizon:
    _require(hours.ndim == 1 and np.all(hours > 0), "hours")
    if edges is None:
        return Horizon(hours)
    _require(edges.shape == (len(hours) + 1,) and np.allclose(np.diff(edges) / zones.HOUR, hours), "edges")
    _require(int(edges[0]) in _YEARS_1_TO_9999 and int(edges[-1]) in _YEARS_1_TO_9999, "edges")
    if zone is not None:
        zones.check_zone(zone, None)
    return Horizon(hours, edges.astype(np.int64), zone)


def _result(document: Any) -> Result:
    time = _fields({"hours": _array, "edges": _optional(_array), "zone": _optional(_text)}, _horizon)
    kinds = ("objectives", "effects", "sizes", "series", "prices")
    units = _fields({"objective": _text, **dict.fromkeys(kinds, _table(_text))})
    frame = _fields({"time": time, "units": units})(document)
    horizon, names = frame["time"], frame["units"]
    _require(names["objectives"], "units", "objectives")

    def by_step(value: Any) -> np.ndarray:
        array = _array(value)
        _require(array.shape == (horizon.steps,))
        return array

    def tables(*wanted: str) -> dict[str, Reader]:
        """Each holds exactly the names that have a unit."""
        cells = {"series": by_step, "prices": by_step}
        return {kind: _fields(dict.fromkeys(names[kind], cells.get(kind, _number))) for kind in wanted}

    labels = {"scenario": _optional(_text), "period": _optional(_text), "probability": _number}
    period = {
        "from": _number,
        "to": _number,
        **tables("sizes"),
        "new": tables("sizes")["sizes"],
        **tables("effects"),
    }
    parts = _fields(
        {
            "status": _among(("optimal", "feasible")),
            "objective": _number,
            "bound": _optional(_number),
            "gap": _optional(_number),
            **tables(*kinds),
            "effects_by_component": _fields(dict.fromkeys(names["effects"], _table(_number))),
            "prices_basis": _optional(_text),
            "cases": _list(_fields(labels | tables("effects", "objectives", "series", "prices"), Case)),
            "quantiles": _table(_fields(tables("effects", "objectives", "series"))),
            "periods": _table(_fields(period)),
            "solver": _text,
            "method": _text,
            "details": _of_type(dict),
        }
    )(document)
    parts["cases"] = tuple(parts["cases"])
    shape = max(1, len(parts["cases"])), horizon.steps
    outline = _fields({"hub": lambda hub: _outline(hub, names["series"], shape)})(document)["hub"]
    _require(not outline.carriers or outline.carriers.keys() >= parts["prices"].keys(), "hub", "carriers")
    return Result(**parts, units=names, horizon=horizon, outline=outline)


def _outline(value: Any, series: Iterable[str], shape: tuple[int, int]) -> Outline:
    texts, flag = _list(_text), _of_type(bool)
    bus = {"site": _text, "unit": _text, "amount_unit": _text, "kilowatts": _optional(_number)}
    plant = {
        "kind": _among(("source", "sink", "converter", "link", "storage", "demand")),
        "site": _text,
        "is_committed": flag,
        "capacity": _optional(_number),
        "level_changes": _list(_number),
    }
    nodes = _fields({"carriers": _table(_fields(bus, Bus)), "components": _table(_fields(plant, Plant))})(
        value
    )

    def gain(given: Any) -> np.ndarray:
        array = _array(given)
        _require(array.ndim == 2 and all(n in (1, full) for n, full in zip(array.shape, shape, strict=True)))
        return array

    connection = {
        "component": _among(nodes["components"]),
        "carrier": _among(nodes["carriers"]),
        "is_input": flag,
        "series": _among(series),
        "gain": gain,
    }
    matrix = {"title": _text, "note": _text, "rows": texts, "columns": texts, "cells": _list(texts)}
    rest = _fields(
        {
            "name": _text,
            "connections": _list(_fields(connection, Connection)),
            "shares": _list(_number),
            "goals": texts,
            "remarks": texts,
            "diagram": _text,
            "matrices": _list(_fields(matrix, Matrix)),
        }
    )(value)
    _require(len(rest["shares"]) == shape[0] or not rest["connections"], "shares")
    for name, store in nodes["components"].items():
        _require(store.kind != "storage" or len(store.level_changes) == shape[0], "components", name)
    for found in rest["matrices"]:
        _require([len(row) for row in found.cells] == [len(found.columns)] * len(found.rows), "matrices")
    return Outline(**nodes, **rest)

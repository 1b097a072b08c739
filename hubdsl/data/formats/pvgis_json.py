"""The hourly series and typical years of PVGIS as JSON."""

from __future__ import annotations

import json
from typing import Any

from hubdsl.data.cells.headers import unit_of_cell
from hubdsl.data.cells.table import JOINT, Table
from hubdsl.data.formats.layout import Malformed
from hubdsl.data.formats.unpacking import check_cells
from hubdsl.data.formats.workbook import cell_text
from hubdsl.limits import Limits

_SERIES = ("hourly", "tmy_hourly")
_VALUE_BYTES = 80  # of a parsed number, text or bracket


def is_pvgis_json(text: str) -> bool:
    return text.lstrip().startswith("{") and '"outputs"' in text


def read_pvgis_json(text: str, limits: Limits, **known: Any) -> Table:
    name = known["name"]
    limits.check("unpacked_size", sum(map(text.count, ",[{")) * _VALUE_BYTES, f"bytes needed to parse {name}")
    try:
        document = json.loads(text, parse_int=float)
    except (json.JSONDecodeError, RecursionError) as failure:
        raise Malformed(getattr(failure, "lineno", None), "the JSON is damaged", "is it complete?") from None
    series = next((key for key in _SERIES if _inside(document, "outputs", key)), "")
    records = _inside(document, "outputs", series)
    if not isinstance(records, list) or not all(isinstance(record, dict) and record for record in records):
        raise Malformed(None, "the JSON holds no hourly series of PVGIS", "download hourly data, or a TMY")
    headers = sorted(records[0], key=lambda header: not header.startswith("time"))
    check_cells(name, len(records), len(headers), len(records) * len(headers), limits)
    units = [_inside(document, "meta", "outputs", series, "variables", header, "units") for header in headers]
    return Table(
        headers=tuple(headers),
        units=tuple(unit_of_cell(unit) if isinstance(unit, str) else None for unit in units),
        columns=tuple(JOINT.join(_cell(record.get(header)) for record in records) for header in headers),
        rows=len(records),
        **known,
    )


def _cell(value: object) -> str:
    return "[…]" if isinstance(value, list | dict) else cell_text(value)


def _inside(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value

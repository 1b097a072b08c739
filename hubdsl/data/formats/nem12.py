"""NEM12, Australia's file of interval meter data.

A 200 record opens a channel, a 300 record holds one of its days, and 400 records give the quality of
parts of that day.
"""

from __future__ import annotations

import datetime as dt
import re
from typing import Any

import attrs
import numpy as np

from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.calendar.zones import DAY
from hubdsl.data.cells.numbers import GAP_TEXTS
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.formats.channels import Channel, channel_table
from hubdsl.data.formats.delimited import split_rows
from hubdsl.data.formats.layout import Malformed, is_comment
from hubdsl.data.formats.unpacking import check_cells
from hubdsl.diagnostics import note
from hubdsl.limits import Limits

_START = re.compile(
    r'^"?(?:100"?([,;\t]) ?"?NEM12|200"?([,;\t])[^\n]*\n"?300"?\2 ?"?[0-9]{8}"?\2)', re.I | re.M
)
_UNITS = {
    unit.lower(): unit
    for stem in ("Wh", "W", "varh", "var", "VAh", "VA")
    for unit in (stem, "k" + stem, "M" + stem)
}
_NO_DATA = "N"


@attrs.frozen(eq=False)
class _MeterDay:
    line: int
    values: Floats
    updated: str


def separator_of(text: str) -> str | None:
    """That of a NEM12 file, which a spreadsheet may have changed. None for any other text."""
    found = _START.search(text[:2000])
    return found and (found[1] or found[2])


def read_nem12(text: str, separator: str, limits: Limits, **known: Any) -> Table:
    streams: dict[tuple[str, str, str], dict[int, _MeterDay]] = {}  # by meter, channel and unit; by midnight
    days: dict[int, _MeterDay] | None = None
    day: _MeterDay | None = None
    count, revised, total = 0, 0, 0
    for line, cells in split_rows(text, separator):
        record = cells[0].strip() if cells else ""
        if record == "200":
            key, count = _stream(line, cells)
            days, day = streams.setdefault(key, {}), None
        elif record == "300" and days is not None:
            midnight, day = _day(line, cells, count, separator)
            check_cells(known["name"], total := total + count, len(streams), total, limits)
            earlier = days.setdefault(midnight, day)
            revised += not np.array_equal(earlier.values, day.values, equal_nan=True)
            days[midnight] = day if day.updated >= earlier.updated else earlier
        elif record == "400" and day is not None:
            _mark_quality(line, cells, day)
        elif record not in ("100", "500", "900", "") and (days is not None or record.isdigit()):
            if is_comment(cells):
                continue
            raise Malformed(line, f"a record `{shown(record)}` has no place here in a NEM12 file", None)
    several = len({meter for meter, _, _ in streams}) > 1
    channels = [
        _channel(f"{meter} {suffix}" if several else suffix, unit, days)
        for (meter, suffix, unit), days in streams.items()
        if days
    ]
    remarks = [note(f"{known['name']} has several versions of some days, and the latest is read")] * bool(
        revised
    )
    return channel_table(channels, "", limits, titles=((1, ("100", "NEM12")),), diagnostics=remarks, **known)


def _stream(line: int, cells: list[str]) -> tuple[tuple[str, str, str], int]:
    """The meter, channel and unit of a 200 record, and how many values a day has."""
    _, meter, _, register, suffix, _, _, unit, minutes = (cell.strip() for cell in [*cells, *[""] * 9][:9])
    if not re.fullmatch("0?[1-9][0-9]{0,3}", minutes) or 1440 % int(minutes):
        raise Malformed(line, f"`{shown(minutes)}` is no length of an interval in minutes", None)
    return (meter, suffix or register, _UNITS.get(unit.lower(), shown(unit))), 1440 // int(minutes)


def _day(line: int, cells: list[str], count: int, separator: str) -> tuple[int, _MeterDay]:
    quality, _, _, updated = (cell.strip() for cell in [*cells[2 + count :], *[""] * 4][:4])
    try:
        date = dt.datetime.strptime(cells[1].strip(), "%Y%m%d").replace(tzinfo=dt.UTC)
        values = np.array([_number(cell, separator) for cell in cells[2 : 2 + count]])
        if len(values) < count or quality[:1].isdigit() or quality[:1] == ".":
            raise ValueError
    except (ValueError, IndexError):
        raise Malformed(line, f"a 300 record needs a date and then {count} numbers", None) from None
    if quality == _NO_DATA:
        values[:] = np.nan
    return int(date.timestamp()), _MeterDay(line, values, updated)


def _number(cell: str, separator: str) -> float:
    if cell.strip().casefold() in GAP_TEXTS:
        return np.nan
    return float(cell if separator == "," else cell.replace(",", "."))


def _mark_quality(line: int, cells: list[str], day: _MeterDay) -> None:
    try:
        if cells[3].strip() == _NO_DATA:
            day.values[max(int(cells[1]), 1) - 1 : int(cells[2])] = np.nan
    except (ValueError, IndexError):
        raise Malformed(line, "a 400 record needs a first and a last interval, and a quality", None) from None


def _channel(name: str, unit: str, days: dict[int, _MeterDay]) -> Channel:
    bounds = [midnight + np.arange(0, DAY + 1, DAY // len(day.values)) for midnight, day in days.items()]
    return Channel(
        name,
        unit or None,
        np.concatenate([each[:-1] for each in bounds]),
        np.concatenate([each[1:] for each in bounds]),
        np.concatenate([day.values for day in days.values()]),
        np.concatenate([np.full(len(day.values), day.line) for day in days.values()]),
    )

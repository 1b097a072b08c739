"""What a weather file states: its place, and which of its columns hold which quantity."""

from __future__ import annotations

import re

from hubdsl.checker.site_data.location import Coordinates
from hubdsl.data.calendar.zones import HOUR
from hubdsl.data.cells.table import Table

# Headers in lower case, without their unit and with no signs but brackets; the first that is there counts.
_HEADERS = {
    "global": "ghi g(h) globalhorizontalirradiance globalhorizontal global globalstrahlung "
    "shortwaveradiation allskysfcswdwn fglberg gs10 fgstrahl g(i)",
    "direct": "dni gb(n) directnormalirradiance directnormal allskysfcswdni",
    "diffuse": "dhi gd(h) diffusehorizontalirradiance diffusehorizontal diffuse diffuseradiation "
    "allskysfcswdiff fdlberg ds10 fdstrahl gd(i)",
    "beam": "bhi gb(h) directradiation gb(i)",  # the direct light on the horizontal
}
# DWD's files state no unit: they hold J/cm² in a row of so many hours.
_DWD_HOURS = {"fglberg": 1, "fdlberg": 1, "gs10": 1 / 6, "ds10": 1 / 6, "fgstrahl": 24, "fdstrahl": 24}
_NUMBER = r"([-+]?[0-9]+(?:\.[0-9]*)?)"
_PLACES_IN_FIRST_LINE = {"EPW": (6, 7), "TMY3": (4, 5)}
_TITLE_LINES = 60


def _plain(header: str) -> str:
    without_unit = re.sub(r"\s*(\[.*\]|\([^()]*/[^()]*\))\s*$", "", header)
    return re.sub(r"[^a-z0-9()]", "", without_unit.lower())


def irradiance_columns(table: Table) -> dict[str, str]:
    """The headers of those among `global`, `direct`, `diffuse` and `beam` that the table has."""
    headers = {_plain(header): header for header in reversed(table.headers)}
    return {
        quantity: headers[name]
        for quantity, names in _HEADERS.items()
        for name in reversed(names.split())
        if name in headers
    }


def dwd_row_hours(header: str) -> float | None:
    return _DWD_HOURS.get(_plain(header))


def stated_slope(table: Table, header: str) -> float | None:
    """Of the plane that a column is on, in degrees. None if it is a plane of unknown slope."""
    if not header.endswith("(i)"):
        return 0.0
    found = re.search(rf"^Slope: *{_NUMBER}", _title(table), re.M)
    return float(found[1]) if found else None


def seconds_from_mid_row(table: Table) -> int:
    """PVGIS gives the light of one instant in each hour, such as ten past. How far is that from half past?"""
    if found := re.search(rf"Irradiance Time Offset \(h\): *{_NUMBER}", _title(table)):
        return round((float(found[1]) % 1 - 0.5) * HOUR)
    if table.conventions.publisher == "PVGIS" and (
        found := re.fullmatch(r"\d{8}:\d\d(\d\d)", table.cell(0, 0))
    ):
        return (int(found[1]) - 30) * 60 if int(found[1]) else 0
    return 0


def _title(table: Table) -> str:
    return "\n".join(" ".join(cells)[:2000] for _, cells in table.titles[:_TITLE_LINES])


def stated_coordinates(table: Table) -> Coordinates | None:
    lines = [cells for _, cells in table.titles[:_TITLE_LINES]]
    places = _PLACES_IN_FIRST_LINE.get("EPW" if table.format == "EPW" else table.conventions.publisher or "")
    if places and lines and len(lines[0]) > max(places):
        latitude, longitude = (_degrees(lines[0][place]) for place in places)
    else:
        latitude, longitude = _named(lines, "lat(?:itude)?"), _named(lines, "lon(?:gitude)?")
    if latitude is None or longitude is None or abs(latitude) > 90 or abs(longitude) > 180:
        return None
    return Coordinates(latitude, longitude)


def _degrees(text: str) -> float | None:
    return float(text) if re.fullmatch(_NUMBER, text.strip()) else None


def _named(lines: list[tuple[str, ...]], name: str) -> float | None:
    """The number after the name, as PVGIS has it, or under it, as NSRDB and Open-Meteo do."""
    after = rf'\b{name}\b(?: *\([^()]*\))?["\s:=]*{_NUMBER}(?![0-9.]|,[0-9])\s*°?\s*([NSEW]\b)?'
    for cells, below in zip(lines, [*lines[1:], ()], strict=False):
        if found := re.search(after, " ".join(cells)[:2000], re.I):
            return -abs(float(found[1])) if found[2] in ("S", "W") else float(found[1])
        for cell, under in zip(cells, below, strict=False):
            if re.fullmatch(name, cell.strip(), re.I):
                return _degrees(under)
    return None

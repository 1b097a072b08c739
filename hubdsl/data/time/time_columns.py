"""Which columns of a table tell the time, by their headers and first cells."""

from __future__ import annotations

import re

import numpy as np

from hubdsl.data.calendar.zones import is_zone
from hubdsl.data.cells import dates
from hubdsl.data.cells.headers import find_column
from hubdsl.data.cells.numbers import read_number
from hubdsl.data.cells.table import Table
from hubdsl.data.formats.layout import Kind, kind
from hubdsl.diagnostics import Diagnostic, ModelError

_SAMPLE = 30
_TIME_NAME = re.compile(
    r"time(?! ?_?step)|date|datum|zeit|stamp|epoch|yymmdd|unix|utc|^(ts|dt|t|index|start|end)$", re.I
)
_END_NAME = re.compile(
    r"(?<![a-z])(end|ends|ending|ende|bis|to(?! (?!date|time)[a-z])|until|fin|stop|tot|he)(?![a-z])"
    r"|endzeit|enddat|endtime"
)
_PARTS = {
    "year": "year|yr|yyyy|jahr|jjjj",
    "month": "month|mo|mon|mm|monat",
    "day": "day|dy|dd|tag",
    "hour": "time|(?:uhr)?zeit|h|hh|hr|he|hour(?:s|[ _]?(?:ending|beginning))?|stunde|h?ora|heure|uur",
    "minute": "minutes?|min|mi",
}
_HEADER_ZONES = {"cet": "CET", "cest": "CET", "mez": "CET", "mesz": "CET", "eet": "EET", "wet": "WET"}
_HEADER_ZONES |= {
    "bst": "Europe/London",
    "aest": "UTC+10",
    "est": "America/New_York",
    "pst": "America/Los_Angeles",
}
_HEADER_ZONE = re.compile(
    rf"(?<![a-z])(?:(?:utc|gmt) ?([-+](?:0?[0-9]|1[0-4])(?::[0-5][0-9])?)?"
    rf"|({'|'.join(_HEADER_ZONES)}))(?![a-z0-9+-])"
)


def first_cells(table: Table, column: int) -> list[str]:
    return [cell.strip() for cell in table.cells(column, _SAMPLE) if kind(cell) not in (Kind.BLANK, Kind.GAP)]


def _role(table: Table, column: int, named: bool) -> str | None:
    """`date`, `stamp` (a date and a time), `clock`, or a count of `unix` time or of `serial` days."""
    cells = first_cells(table, column)
    if not cells:
        return None
    if all(kind(cell) is Kind.NUMBER for cell in cells):
        return _role_of_numbers(cells) if named or _TIME_NAME.search(table.headers[column]) else None
    points = [dates.points_of(cell.translate(dates.ZEROED))[0] for cell in cells if kind(cell) is Kind.STAMP]
    if 2 * len(points) < len(cells):
        return None
    if not any(point.dated for point in points):
        return "clock"
    return "stamp" if any(point.timed for point in points) else "date"


def _role_of_numbers(cells: list[str]) -> str | None:
    compact = r"(1[89]|2[01])[0-9]{2}(0[1-9]|1[0-2])[0-3][0-9]"
    if all(re.fullmatch(compact, cell) for cell in cells):
        return "date"
    if all(re.fullmatch(compact + r"[0-2][0-9]([0-5][0-9]){0,2}", cell) for cell in cells):
        return "stamp"
    values = [read_number(cell.replace(",", "."), ".")[0] or 0.0 for cell in cells]
    if any(all(1e8 * scale < value < 5e9 * scale for value in values) for scale in (1, 1e3, 1e6, 1e9)):
        return "unix"
    if all(re.fullmatch(r"[0-2]?[0-9]\.[0-5][05]|[0-2][0-9][0-5][05]", cell) for cell in cells):
        return "clock"
    return "serial" if min(values) > 30_000 and max(values) < 80_000 and np.ptp(values) < 1000 else None


def says_end(header: str) -> bool:
    return bool(_END_NAME.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()))


def header_zone(header: str) -> str | None:
    if (place := re.search(r"\b[A-Z][a-z]+/[A-Z][\w/]+", header)) and is_zone(place[0]):
        return place[0]
    found = _HEADER_ZONE.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    return found and (_HEADER_ZONES[found[2]] if found[2] else "UTC" + (found[1] or ""))


def date_order(table: Table, column: int) -> str | None:
    header = table.headers[column].lower()
    stated = "day_first" if re.search(r"(dd|tt)\W?mm", header) and "yymm" not in header else None
    stated = "month_first" if re.search(r"(?<![yj]\W)mm\Wdd\Wyy", header) else stated
    return table.options.dates or stated or table.conventions.dates


def has_stamps(table: Table) -> bool:
    roles, parts = candidates(table)
    return bool(set(roles.values()) - {"clock"}) or {"month", "day"} <= parts.keys()


def candidates(table: Table) -> tuple[dict[int, str], dict[str, int]]:
    """The role of each column of stamps, and the column of each part such as `year` or `hour`."""

    def find() -> tuple[dict[int, str], dict[str, int]]:
        named = table.options.time
        columns = range(len(table.headers)) if named is None else [find_column(table, name) for name in named]
        roles = {column: role for column in columns if (role := _role(table, column, named is not None))}
        parts: dict[str, int] = {}
        for column in columns:
            for part, names in _PARTS.items():
                if column not in roles and re.fullmatch(
                    rf"(?:{names})(?: ?[(\[].*)?", table.headers[column], re.I
                ):
                    parts.setdefault(part, column)
        if named is None:
            _drop_measurements(table, roles, parts)
        unknown = [column for column in columns if column not in roles and column not in parts.values()]
        if (
            named
            and len(named) == 2
            and unknown == [columns[1]]
            and kind(table.cell(0, unknown[0])) is Kind.NUMBER
        ):
            parts["hour"] = unknown.pop()
        if named and unknown:
            raise ModelError(unreadable_stamp(table, 0, (unknown[0],)))
        return roles, parts

    return table.remembered("time columns", find)


def _drop_measurements(table: Table, roles: dict[int, str], parts: dict[str, int]) -> None:
    """With one row a day, `sunrise` and `hours` are values; beside `max`, so is `min`."""
    folded = [header.casefold() for header in table.headers]
    if "max" in folded and "minute" in parts and folded[parts["minute"]] == "min":
        del parts["minute"]
    days = [first_cells(table, column) for column, role in roles.items() if role == "date"]
    if days and len(set(days[0])) == len(days[0]) > 2:
        parts.pop("hour", None)
        for column in [column for column, role in roles.items() if role == "clock"]:
            if not _TIME_NAME.search(table.headers[column]):
                del roles[column]


def column_zone(table: Table) -> str | None:
    for column, header in enumerate(table.headers):
        if re.fullmatch(r"tz|(time[ _]?zone|zeitzone)( von)?", header, re.I):
            names = {cell.strip() for cell in table.cells(column)}
            return names.pop() if len(names) == 1 and all(map(is_zone, names)) else None
    return None


def unreadable_stamp(table: Table, row: int, columns: tuple[int, ...]) -> Diagnostic:
    text = " ".join(table.cell(row, column) for column in columns).strip()
    hint = "stamps are written like 2025-06-13 14:00, 13.06.2025 14:00 or Jun 13, 2025 2:00 PM"
    if table.options.dates:
        hint = f"dates are read as `{table.options.dates}`"
    message = f"`{text}` is not a date and time" if text else "a row has no stamp"
    return table.remark("error", message, row, columns[0], hint)

"""Which columns of a table tell the time, by their headers and first cells."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.data.cells import dates
from hubdsl.data.cells.headers import find_column
from hubdsl.data.cells.kinds import Kind, kind
from hubdsl.data.cells.numbers import read_number
from hubdsl.data.cells.table import Table, shown
from hubdsl.diagnostics import Diagnostic, ModelError, error

_SAMPLE = 30
_TIME_NAME = re.compile(
    r"time(?! ?_?step)|date|datum|zeit|stamp|epoch|yymmdd|unix|utc|^(ts|dt|t|index|start|end)$", re.I
)
_DAY_NAME = re.compile(r"date|datum|data|day|tag|fecha|giorno|jour", re.I)
_OF_A_MARKET = r"(?:(?:settlement|sett\.?|trading|trade|delivery|market|opr|operating)[ _]?)?"
_PARTS = {
    "year": "year|yr|yyyy|jahr|jjjj|ann[eé]e|a[nñ]n?o|jaar",
    "month": "month|mo|mon|mm|monat|mois|m[eê]se?|maand",
    "day": "day|dy|dd|tag|jour|d[ií]a|giorno|dag",
    "hour": rf"time|(?:uhr)?zeit|h|hh|he|{_OF_A_MARKET}(?:hour|hr)(?:s|[ _]?(?:end|ending|beginning))?"
    r"|stunde|h?ora|heure|uur|godzina|hodina|timme|tunti",
    "minute": "minutes?|min|mi",
    "period": rf"{_OF_A_MARKET}(?:per[ií]od[eo]?|interval)(?:[ _]?(?:id|no|number))?|sp|tp|ptu|isp"
    r"|(?:quarter|half)[ _-]?hour|hh[ _]period|viertelstunde|時刻コード",
}
_DATE_PARTS = ("year", "month", "day")


@attrs.frozen
class TimeColumns:
    # By column: `date`, `stamp` (a date and a time), `clock`, or a count of `unix` time or `serial` days.
    roles: dict[int, str]
    parts: dict[str, int]  # the columns that hold a number such as the `year` or the `hour`

    @property
    def dated(self) -> list[int]:
        return [column for column, role in self.roles.items() if role != "clock"]

    @property
    def clocks(self) -> list[int]:
        return [column for column, role in self.roles.items() if role == "clock"]


def has_stamps(table: Table) -> bool:
    found = time_columns(table)
    return bool(found.dated) or {"month", "day"} <= found.parts.keys()


def time_columns(table: Table) -> TimeColumns:
    return table.remembered("time columns", lambda: _with_intervals_across(table, _find(table)))


def first_cells(table: Table, column: int) -> list[str]:
    return [cell.strip() for cell in table.cells(column, _SAMPLE) if kind(cell) not in (Kind.BLANK, Kind.GAP)]


def _find(table: Table) -> TimeColumns:
    named = [find_column(table, name) for name in table.options.time or ()]
    count = len(table.across.kept if table.across else table.headers)
    columns = list(range(count)) if table.options.time is None else named
    roles = {column: role for column in columns if (role := _role(table, column, bool(named)))}
    if len(named) > 2:  # a year such as 2025 is no time of day
        roles = {column: role for column, role in roles.items() if not _holds_years(table, column)}
    found = TimeColumns(roles, {})
    for column in (column for column in columns if column not in roles):
        for part, names in _PARTS.items():
            pattern = re.compile(rf"(?:{names})(?: ?[(\[].*| (?:utc|gmt|me[sz]+|[a-z][sdpe]t))?", re.I)
            if any(map(pattern.fullmatch, table.names(column))) and _holds_counts(table, column, part):
                found.parts.setdefault(part, column)
    if named:
        _give_parts_by_place(table, found, named)
    elif not table.across:
        _drop_measurements(table, found)
    return found


def _with_intervals_across(table: Table, found: TimeColumns) -> TimeColumns:
    if table.across is None:
        return found
    column = len(table.across.kept)
    roles = {dated: found.roles[dated] for dated in found.dated}
    parts = {part: place for part, place in found.parts.items() if part in _DATE_PARTS}
    if table.across.numbered:
        return TimeColumns(roles, parts | {table.headers[column]: column})
    return TimeColumns(roles | {column: "clock"}, parts)


def _role(table: Table, column: int, named: bool) -> str | None:
    cells, header = first_cells(table, column), table.headers[column]
    if not cells:
        return None
    if _DAY_NAME.search(header) and all(map(dates.is_day_without_year, cells)):
        return "date"
    if all(kind(cell) is Kind.NUMBER for cell in cells):
        if named or _TIME_NAME.search(header) or (table.across and _DAY_NAME.fullmatch(header)):
            return _role_of_numbers(cells)
        return "date" if _DAY_NAME.fullmatch(header) and _role_of_numbers(cells) == "date" else None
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


def _holds_years(table: Table, column: int) -> bool:
    cells = first_cells(table, column)
    return bool(cells) and all(re.fullmatch(r"(1[89]|2[01])[0-9]{2}", cell) for cell in cells)


def _holds_counts(table: Table, column: int, part: str) -> bool:
    """A `period` may also be a tariff's name or a length such as `15min`, and `H` the tag of a header."""
    cells = first_cells(table, column)
    if part == "period":
        return all(re.fullmatch(r"[0-9]{1,3}", cell) for cell in cells)
    return part != "hour" or not cells or any(re.search("[0-9]", cell) for cell in cells)


def _give_parts_by_place(table: Table, found: TimeColumns, named: list[int]) -> None:
    """The columns of the option `time` whose names say nothing run from the year down to the minute."""
    unknown = [column for column in named if column not in found.roles and column not in found.parts.values()]
    for column in unknown:
        if len(named) == 1 or kind(table.cell(0, column)) is not Kind.NUMBER:
            raise ModelError(unreadable_stamp(table, 0, (column,)))
    if not found.dated:
        years = [column for column in unknown if _holds_years(table, column)]
        if "year" not in found.parts and (years or len(named) > 3) and unknown:
            found.parts["year"] = (years or unknown)[0]
            unknown.remove(found.parts["year"])
        if not {"month", "day"} & found.parts.keys() and len(unknown) > 1:
            unknown[:2] = _month_and_day(
                table, unknown[0], unknown[1], year_leads=found.parts.get("year") == named[0]
            )
    wanted = [] if found.dated else ["month", "day"]
    wanted += (
        []
        if found.clocks or ("period" in found.parts and len(unknown) <= len(wanted))
        else ["count", "minute"]
    )
    free = [
        part for part in wanted if part not in found.parts and (part != "count" or "hour" not in found.parts)
    ]
    if len(unknown) > len(free):
        raise ModelError(unreadable_stamp(table, 0, (unknown[len(free)],)))
    found.parts.update(zip(free, unknown, strict=False))


def _month_and_day(table: Table, first: int, second: int, year_leads: bool) -> tuple[int, int]:
    def is_day(column: int, other: int) -> bool:
        past_twelve = any(cell.strip().isdigit() and float(cell) > 12 for cell in set(table.cells(column)))
        initials = [table.headers[each][:1].lower() for each in (column, other)]
        return past_twelve or initials[0] != initials[1] == "m"

    if table.options.dates == "day_first" or (not table.options.dates and is_day(first, second)):
        return second, first
    if table.options.dates or year_leads or is_day(second, first):
        return first, second
    names = f"`{shown(table.headers[first])}` and `{shown(table.headers[second])}` of {table.name}"
    hint = "say `dates = day_first` or `dates = month_first`"
    raise ModelError(error(f"either of {names} could be the month", hint=hint))


def _drop_measurements(table: Table, found: TimeColumns) -> None:
    """With one row a day, `sunrise` and `hours` are values; beside `max`, so is `min`."""
    roles, parts = found.roles, found.parts
    folded = [header.casefold() for header in table.headers]
    if "max" in folded and "minute" in parts and folded[parts["minute"]] == "min":
        del parts["minute"]
    if "period" in parts and len(set(table.cells(parts["period"]))) == 1 and not table.conventions.publisher:
        del parts["period"]
    days = [first_cells(table, column) for column, role in roles.items() if role == "date"]
    if days and len(set(days[0])) == len(days[0]) > 2:
        parts.pop("hour", None)
        parts.pop("period", None)
        for column in found.clocks:
            if not _TIME_NAME.search(table.headers[column]):
                del roles[column]


def unreadable_stamp(table: Table, row: int, columns: tuple[int, ...]) -> Diagnostic:
    text = " ".join(table.cell(row, column) for column in columns).strip()
    hint = "stamps are written like 2025-06-13 14:00, 13.06.2025 14:00 or Jun 13, 2025 2:00 PM"
    if table.options.dates:
        hint = f"dates are read as `{table.options.dates}`"
    message = f"`{text}` is not a date and time" if text else "a row has no stamp"
    return table.remark("error", message, row, columns[0], hint)

"""The headers of a table that has a row for each day and a column for each interval."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import attrs

from hubdsl.data.cells.dates import ZEROED, points_of
from hubdsl.data.cells.table import Table

_SAMPLE = 5  # rows
_CLOCK = r"[0-9]{1,2}[ab]?[:.h][0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?|[0-9]{1,2} ?[ap]m"
_SPAN = rf"(?:{_CLOCK})(?: ?(?:[-–]|to|bis) ?(?:{_CLOCK}))?(?: dst|\*)?|[0-9]{{1,2}} ?[-–] ?[0-9]{{1,2}}"
# What stands before the label, the label, and what follows it.
_BY_CLOCK = re.compile(rf"(\D*)({_SPAN})(\D*)", re.I)
_BY_NUMBER = re.compile(r"(\D*)([0-9]{1,3}(?: ?(?:[abx*]|dst)(?![a-z]))?)(\D*)", re.I)
_TIME_OF_DAY = re.compile(r"(?<![-+:0-9])(?!00?:00)[0-9]{1,2}:[0-9]{2}")  # other than midnight
_FOUR_DIGITS = re.compile(r"(?<![0-9])([0-2][0-9])([0-5][05])(?![0-9])")


@attrs.frozen
class DayColumns:
    columns: tuple[int, ...]
    labels: tuple[str, ...]  # a time of day, a span of two, or a number
    numbered: bool
    wording: str  # what the headers say besides, such as `HE` or `kWh`


def day_columns(headers: Sequence[str]) -> list[DayColumns]:
    """The largest sets of headers that differ only in a time of day, or in a number."""
    families: dict[tuple[bool, str, str], dict[int, str]] = {}
    for column, header in enumerate(headers):
        text = _FOUR_DIGITS.sub(r"\1:\2", header[:100])
        found = _BY_CLOCK.fullmatch(text)
        timed = bool(found and points_of(found[2].translate(ZEROED)))
        if found := found if timed else _BY_NUMBER.fullmatch(text):
            key = not timed, found[1].strip().casefold(), found[3].strip().casefold()
            families.setdefault(key, {})[column] = found[2]
    families.pop((True, "column", ""), None)  # those without a header
    most = max([2, *map(len, families.values())])
    return [
        DayColumns(tuple(labels), tuple(labels.values()), numbered, _wording(headers[min(labels)]))
        for (numbered, _, _), labels in families.items()
        if len(labels) == most
    ]


def _wording(header: str) -> str:
    return " ".join(re.sub(r"[0-9](?:.*[0-9])?(?: ?[ap]m\b)?|[_\"]", " ", header[:100], flags=re.I).split())


def columns_for_a_25th_hour(headers: Sequence[str]) -> range:
    """Where a long day's last values lie, if the last headers are the intervals of 24 hours."""
    found = next(iter(day_columns(headers)), None)
    if found is None or len(found.columns) not in (24, 48, 96, 288):
        return range(0)
    after = found.columns[-1] + 1
    is_last = all(re.fullmatch("(column [0-9]+)?", header) for header in headers[after:])
    is_unbroken = after - found.columns[0] == len(found.columns)
    return range(after, after + len(found.columns) // 24 * (is_last and is_unbroken))


def has_row_a_day(table: Table) -> bool:
    """For a table that `across` has not yet made one series."""
    return not table.across and is_row_a_day(table.headers, zip(table.cells(0, _SAMPLE)))


def is_row_a_day(headers: Sequence[str], rows: Iterable[Sequence[str]] = ()) -> bool:
    """Whether the headers are plainly the intervals of a day, and none of the `rows` is a part of a day."""
    if any(_TIME_OF_DAY.search(row[0]) for row in rows if row):  # 24 houses, say
        return False
    found = next(iter(day_columns(headers)), None)
    if found is None or not found.numbered:
        return found is not None and len(found.columns) >= 12
    return len(found.columns) in (24, 25, 48, 50, 96, 100, 288)

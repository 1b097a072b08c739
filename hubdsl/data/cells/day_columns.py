"""The headers of a table that has a row for each day and a column for each interval."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs

from hubdsl.data.cells.dates import ZEROED, points_of

_CLOCK = r"[0-9]{1,2}[ab]?[:.h][0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?|[0-9]{1,2} ?[ap]m"
_SPAN = rf"(?:{_CLOCK})(?: ?(?:[-–]|to|bis) ?(?:{_CLOCK}))?(?: dst|\*)?|[0-9]{{1,2}} ?[-–] ?[0-9]{{1,2}}"
# What stands before the label, the label, and what follows it.
_BY_CLOCK = re.compile(rf"(\D*)({_SPAN})(\D*)", re.I)
_BY_NUMBER = re.compile(r"(\D*)([0-9]{1,3}(?: ?(?:[abx*]|dst)(?![a-z]))?)(\D*)", re.I)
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


def is_row_a_day(headers: Sequence[str]) -> bool:
    """Whether the headers are plainly the intervals of a day."""
    found = next(iter(day_columns(headers)), None)
    if found is None or not found.numbered:
        return found is not None and len(found.columns) >= 12
    return len(found.columns) in (24, 25, 48, 50, 96, 100, 288)

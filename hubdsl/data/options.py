"""The settings in the body of a `data` declaration."""

from __future__ import annotations

import codecs
import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

import attrs

from hubdsl.data.calendar.zones import check_zone
from hubdsl.diagnostics import Diagnostic, ModelError, Span, did_you_mean, error, listing

Value = str | float | list[Any]
Condition = tuple[str, tuple[str | float, ...]]  # a column, and the values to keep
Holds = Literal["rates", "amounts", "readings"]  # what `energy` and `cumulative` make of a column
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|", "none": ""}


@attrs.frozen(kw_only=True)
class Options:
    """None leaves the matter to the file."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    header: int | None = None  # 0: there is none
    decimal: str | None = None
    missing: tuple[str | float, ...] | None = None  # (): no number marks a gap
    gaps: str | float = "error"
    time: tuple[str, ...] | None = None  # (): rows are taken in order
    dates: str | None = None
    zone: str | None = None
    stamps: str | None = None
    typical: bool | None = None
    energy: bool | tuple[str, ...] = False
    cumulative: bool | tuple[str, ...] | None = None
    only: tuple[Condition, ...] = ()
    across: str | None = None
    of_members: bool = False  # no option: `for` names the table, so its rows are members and not times


class _Unfit(Exception):
    """A value that an option does not take: what it does take, and perhaps a hint."""


def _word(value: Value, *words: str, also: str = "") -> str:
    if isinstance(value, str) and value in words:
        return value
    raise _Unfit(also + listing(words, "or"), did_you_mean(value, words) if isinstance(value, str) else None)


def _truth(value: Value) -> bool:
    return value if isinstance(value, bool) else _word(value, "true", "false") == "true"


def _text(value: Value) -> str:
    if not isinstance(value, str) or not value:
        raise _Unfit("a text in quotes", None)
    return value


def _texts(value: Value) -> tuple[str, ...]:
    return tuple(map(_text, value if isinstance(value, list) else [value]))


def _count(value: Value, what: str) -> int:
    if isinstance(value, str | list) or not 1 <= value < 1e9 or value % 1:
        raise _Unfit(what, None)
    return int(value)


def _encoding(value: Value) -> str:
    try:
        "".encode(codecs.lookup(_text(value)).name)
    except (LookupError, ValueError):
        raise _Unfit('an encoding such as "utf-8", "utf-16" or "cp1252"', None) from None
    return _text(value)


def _separator(value: Value) -> str:
    if isinstance(value, str) and len(value) == 1 and not value.isalnum() and value not in '"\r\n\0':
        return value
    return "\t" if value == "\\t" else SEPARATORS[_word(value, *SEPARATORS, also="one character, ")]


def _decimal(value: Value) -> str:
    word = _word(value, ".", ",", "point", "comma")
    return {"point": ".", "comma": ","}.get(word, word)


def _missing(value: Value) -> tuple[str | float, ...]:
    markers = value if isinstance(value, list) else [value]
    if any(isinstance(marker, list) for marker in markers):
        raise _Unfit("a text, a number, or a list of those", None)
    return () if value == "none" else tuple(markers)


def _gaps(value: Value) -> str | float:
    if isinstance(value, float | int) and math.isfinite(value):
        return float(value)
    return 0.0 if value == "zero" else _word(value, "error", "interpolate", "hold", also="a number, ")


def _zone(value: Value) -> str:
    check_zone(_text(value), None)
    return _text(value)


def _all_or_some(value: Value) -> bool | tuple[str, ...]:
    return _truth(value) if value in ("true", "false") or isinstance(value, bool) else _texts(value)


def _conditions(value: Value) -> tuple[Condition, ...]:
    several = isinstance(value, list) and value and isinstance(value[0], list)
    lists: Any = value if several else [value]
    for each in lists:
        is_flat = isinstance(each, list) and not any(isinstance(item, list) for item in each)
        if not is_flat or len(each) < 2 or not isinstance(each[0], str):
            hint = 'as in `only = ["Zone", "WEST"]`, or `only = [["Zone", "WEST"], ["Type", "LMP"]]`'
            raise _Unfit("a list of a column and then the values to keep", hint)
    return tuple((column, tuple(values)) for column, *values in lists)


_TABLE: dict[str, tuple[Callable[[Any], object], str]] = {
    "sheet": (
        lambda value: value if isinstance(value, str) else _count(value, "a name, or a number from 1"),
        "the sheet of a workbook or the file in a zip archive, by name or by number from 1",
    ),
    "encoding": (_encoding, 'the encoding of a text file, such as "cp1250"'),
    "separator": (_separator, "what stands between cells: one character, `tab`, `space` or `none`"),
    "header": (
        lambda value: 0 if value == "none" else _count(value, "a line number from 1, or `none`"),
        "the line that names the columns, or `none`",
    ),
    "decimal": (_decimal, 'the decimal mark, "." or ","'),
    "missing": (_missing, "more texts or numbers that mark a gap; `none` makes -999 a plain number"),
    "gaps": (_gaps, "what fills a gap: `interpolate`, `hold` or a number; by default it is an `error`"),
    "time": (
        lambda value: () if value == "none" else _texts(value),
        "the column or columns with the stamps; `none` takes the rows in order",
    ),
    "dates": (
        lambda value: _word(value, "day_first", "month_first", "year_first"),
        "the order in a date such as 01/02/03: `day_first`, `month_first` or `year_first`",
    ),
    "zone": (_zone, 'the time zone of stamps without an offset, such as "UTC" or "UTC+01:00"'),
    "stamps": (
        lambda value: _word(value, "start", "middle", "end"),
        "what a stamp marks: the `start`, `middle` or `end` of its interval",
    ),
    "typical": (_truth, "`true` lays one year of data over every year of the horizon"),
    "energy": (_all_or_some, "`true`, or a list of columns: amounts per interval, which become mean rates"),
    "cumulative": (
        _all_or_some,
        "`true`, or a list of columns: meter readings, whose rise becomes mean rates",
    ),
    "only": (_conditions, 'the rows to keep: a column and then its values, such as ["Zone", "WEST"]'),
    "across": (_text, "a name for the series in a table with a row a day and a column for each interval"),
}
OPTIONS = {name: description for name, (_, description) in _TABLE.items()}
_ELSEWHERE = {  # what other tools call them
    "sep": "separator",
    "delimiter": "separator",
    "tz": "zone",
    "timezone": "zone",
    "time_zone": "zone",
    "skiprows": "header",
    "skip": "header",
    "na_values": "missing",
    "fill": "gaps",
    "dayfirst": "dates",
    "thousands": "decimal",
    "filter": "only",
    "where": "only",
    "melt": "across",
    "diff": "cumulative",
    "counter": "cumulative",
}
_BARE_WORDS = {
    "true",
    "false",
    "none",
    "tab",
    "space",
    "start",
    "middle",
    "end",
    "error",
    "interpolate",
    "hold",
}
_BARE_WORDS |= {"day_first", "month_first", "year_first"}


def written(value: Value, bare: bool = True) -> str:
    """An option's value as a model has it."""
    if isinstance(value, list):
        return f"[{', '.join(written(item, bare=False) for item in value)}]"
    if isinstance(value, str):
        return value if bare and value in _BARE_WORDS else f'"{value}"'
    return repr(value).removesuffix(".0")


def parse_options(settings: Mapping[str, tuple[Value, Span | None]]) -> Options:
    values: dict[str, Any] = {}
    faults: list[Diagnostic] = []
    for name, (value, span) in settings.items():
        if name not in _TABLE:
            hint = (
                f"did you mean `{_ELSEWHERE[name]}`?" if name in _ELSEWHERE else did_you_mean(name, OPTIONS)
            )
            faults.append(error(f"data has no option `{name}`", span, hint or f"it has {listing(OPTIONS)}"))
            continue
        try:
            values[name] = _TABLE[name][0](value)
        except _Unfit as unfit:
            faults.append(error(f"`{name}` takes {unfit.args[0]}", span, unfit.args[1]))
        except ModelError as failure:
            faults += [fault.also(span) if span else fault for fault in failure.diagnostics]
    if faults:
        raise ModelError(*faults)
    return Options(**values)

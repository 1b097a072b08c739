"""The `data` and `param` lines with which a model reads a table."""

from __future__ import annotations

import contextlib
import re
import unicodedata
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any

import attrs
import numpy as np

from hubdsl.data.cells.day_columns import has_row_a_day
from hubdsl.data.cells.headers import is_amount, name_for
from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.cells.table import Table
from hubdsl.data.day_rows import series_across
from hubdsl.data.options import Value, parse_options, written
from hubdsl.data.reshaping import reshaped
from hubdsl.data.time.align import what_it_holds
from hubdsl.data.time.counters import looks_like_readings, registers_beside
from hubdsl.data.time.long_tables import first_series, period_column, series_keys, with_periods
from hubdsl.data.time.marks import doubt_of_starts
from hubdsl.data.time.stamps import read_stamps
from hubdsl.data.time.time_columns import has_stamps, time_columns
from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits

_MOST_PARAMS, _LONGEST_NAME = 40, 40
_NO_SERIES = re.compile(
    r"(?:.*[ _])?(?:id|flags?|number|ean(?:[- ]code)?|nmi|prm|mprn|ptid|"
    r"runno|source|uncert.*)|qn(?:_\d+)?|index",
    re.I,
)
_REASONS = {
    "across": "a row is a day",
    "time": "the last seems to number the hours or periods of each day",
    "only": "one of several series",
    "stamps": "the rows run up to midnight, so they seem to mark ends",
    "cumulative": "these seem to be a meter's readings",
}


@attrs.frozen
class Vocabulary:
    """What the language, which comes later than the data, accepts."""

    is_unit: Callable[[str], bool]
    taken: frozenset[str]  # the names that a parameter cannot have


def declarations(
    table: Table, file: PurePath, given: Mapping[str, Value], language: Vocabulary, limits: Limits
) -> list[str]:
    """With the options that were `given`, and those that the rows call for."""
    table, added, labels = _as_one_series(table, limits)
    order = np.arange(table.rows)
    with contextlib.suppress(ModelError):  # `describe` tells of stamps that cannot be read
        if table.options.time != () and has_stamps(table):
            labels |= {*time_columns(table).roles, *time_columns(table).parts.values()}
            stamps = read_stamps(table)
            order = np.argsort(stamps.parsed.start.wall - stamps.parsed.start.offset, kind="stable")
            if (
                stamps.marks == "start"
                and stamps.about_marks
                and doubt_of_starts(table, stamps.parsed.start.wall)
            ):
                added["stamps"] = "end"
    first = len(table.headers) - 1 if table.across else 0
    units = _series(table, [column for column in range(first, len(table.headers)) if column not in labels])
    holds = {column: _holds(table, column, unit, order) for column, unit in units.items()}
    for column in [column for column in holds if holds[column] == "readings" and "cumulative" not in given]:
        holds |= {other: "readings" for other in registers_beside(table, column) if other in holds}
    for option, kind in (("cumulative", "readings"), ("energy", "amounts")):
        names: list[Any] = [name_for(table, column) for column in holds if holds[column] == kind]
        if names and option not in given:
            added[option] = "true" if len(names) == len(holds) < _MOST_PARAMS else names

    taken = set(language.taken)
    name = _identifier(file.name.partition(".")[0], "table", taken)
    lines = _data_lines(name, file, {**given, **added}, added)
    for column, unit in units.items():
        param, spelt = (
            _identifier(table.headers[column], "column", taken),
            _spelt(unit, holds[column] != "rates"),
        )
        source = f'{name}["{name_for(table, column)}"]'
        line = f"param {param} = {source}  # add `in UNIT`"
        if spelt and language.is_unit(spelt):
            line = f"param {param} in {spelt} = {source}"
        lines.append(
            f"# {line}  # mostly gaps" if len(units) > 1 and _is_mostly_gaps(table, column) else line
        )
    return lines


def _as_one_series(table: Table, limits: Limits) -> tuple[Table, dict[str, Value], set[int]]:
    """The table with one row a time, the options that make it so, and the columns that named its series."""
    added: dict[str, Value] = {}
    keys: list[int] = []
    with contextlib.suppress(ModelError):
        if has_row_a_day(table) and table.options.time != ():
            choices = series_across(table)
            name = choices[0].wording if len(choices) > 1 and choices[0].wording else "value"
            table, added["across"] = _with_option(table, "across", name, limits), name
        is_stamped = table.options.time != () and has_stamps(table)
        if is_stamped and (counter := period_column(table)) is not None:
            time = with_periods(table, counter)
            table, added["time"] = _with_option(table, "time", time, limits), time
        if is_stamped and (keys := series_keys(table)):
            only = first_series(table, keys)
            table, added["only"] = _with_option(table, "only", only, limits), only
    return table, added, set(keys)


def _with_option(table: Table, option: str, value: Value, limits: Limits) -> Table:
    """The table, which is reshaped by the options so far, reshaped by one more."""
    alone = parse_options({option: (value, None)})
    again = reshaped(attrs.evolve(table, options=alone), limits)
    return attrs.evolve(again, options=attrs.evolve(table.options, **{option: getattr(alone, option)}))


def _series(table: Table, columns: list[int]) -> dict[int, str | None]:
    """The unit of each column that holds numbers to compute with."""
    units: dict[int, str | None] = {}
    for column in columns:
        if len(units) < _MOST_PARAMS and not _NO_SERIES.fullmatch(table.headers[column]):
            try:
                numbers = column_numbers(table, column)
            except ModelError:  # it only needs `decimal`
                units[column] = table.units[column]
                continue
            if (~np.isnan(numbers.values)).sum() > numbers.unreadable.sum():
                units[column] = numbers.unit or table.units[column]
    return units


def _is_mostly_gaps(table: Table, column: int) -> bool:
    with contextlib.suppress(ModelError):
        return bool(np.isnan(column_numbers(table, column).values).mean() > 0.5)
    return False


def _holds(table: Table, column: int, unit: str | None, order: np.ndarray) -> str:
    holds: str = what_it_holds(table, column)
    if table.options.cumulative is None:
        with contextlib.suppress(ModelError):
            values = column_numbers(table, column).values[order]
            if looks_like_readings(table, column, values, unit, holds == "amounts"):
                return "readings"
    is_open = table.options.energy is False and holds == "rates"
    return "amounts" if is_open and is_amount(unit) else holds


def _data_lines(
    name: str, file: PurePath, settings: Mapping[str, Value], added: Mapping[str, Value]
) -> list[str]:
    head = f'data {name} = "{file.as_posix()}"'
    texts = {
        option: f"{option} = {written(value, bare=option not in ('across', 'sheet'))}"
        for option, value in settings.items()
    }
    if not _REASONS.keys() & added.keys():
        return [f"{head} {{ {'; '.join(texts.values())} }}" if texts else head]
    reasons = {option: f"  # {_REASONS[option]}" for option in _REASONS.keys() & added.keys()}
    return [head + " {", *(f"  {text}{reasons.get(option, '')}" for option, text in texts.items()), "}"]


def _spelt(unit: str | None, per_hour: bool) -> str | None:
    """A file's unit as a model writes it."""
    if unit is None:
        return None
    unit = unit.replace(" ", "").replace("²", "^2").replace("³", "^3").replace("€", "EUR").replace("£", "GBP")
    unit = re.sub(r"(?i:k)(?i:w)(?i:(h?))", lambda found: "kW" + found[1].lower(), unit)
    unit = re.sub(r"W[hH][rR]?", "Wh", unit)
    unit = re.sub(r"(?<=/m)([23])$", r"^\1", unit)
    if not per_hour:
        return unit
    return unit.replace("Wh", "W", 1) if re.match(r"\w?Wh(/|$)", unit) else f"{unit}/h"


def _identifier(text: str, otherwise: str, taken: set[str]) -> str:
    """A name made of the text that is not `taken`, and then is."""
    plain = (
        unicodedata.normalize("NFKD", re.sub(r" [(\[].*|\[.*", "", text)).encode("ascii", "ignore").decode()
    )
    stem = re.sub(r"[\W_]+", "_", plain.lower())[:_LONGEST_NAME].strip("_")
    stem = stem if stem[:1].isalpha() else f"{otherwise}_{stem}".strip("_")
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name

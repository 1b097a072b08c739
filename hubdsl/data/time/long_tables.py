"""Tables that hold several series, with a row for each time and series: what tells them apart."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from hubdsl.data.calendar.zones import HOUR, distinct
from hubdsl.data.cells.headers import find_column, name_for
from hubdsl.data.cells.kinds import Kind, kind
from hubdsl.data.cells.table import EXACT, Table, shown
from hubdsl.data.options import written
from hubdsl.data.time.stamp_numbers import numbers_whole_days
from hubdsl.data.time.stamps import read_stamps
from hubdsl.diagnostics import listing

_MOST_COLUMNS, _MOST_KEYS, _MOST_LISTED = 60, 4, 8
_MOST_VALUES = 50  # that are tried for a series which changes its name, as from day to night
_SENSOR = re.compile(
    r"(entity|statistic|sensor|device|meter|channel|register)[ _]?(id|name)|entity|sensor|topic", re.I
)
_OF_SERIES = re.compile(r"meter|sensor|zone|node|site|station|customer|building|house", re.I)
_LEAST_SHARED = 4  # letters with which such names begin alike
_LEAST_GAIN = 1.2  # a column must tell this many times as many rows apart; less is a few revised rows


def period_column(table: Table, wanted: int | None = None) -> int | None:
    """Where the stamps are only days: a column that seems to number each day's hours or periods."""
    stamps = read_stamps(table)
    if stamps.parsed.length != "day" or _times(table).max() + 1 == table.rows:
        return None
    for column in range(min(len(table.headers), _MOST_COLUMNS)):
        if column != wanted and column not in stamps.columns and not _OF_SERIES.search(table.headers[column]):
            names, codes = _coded(table, column)
            numbers = [re.fullmatch("([0-9]{1,3})[a-zA-Z*]?", name) for name in names]
            each_day = len(distinct(_times(table) * len(names) + codes)) / (_times(table).max() + 1)
            counted = np.array([int(found[1]) for found in numbers if found])
            if all(numbers) and 2 * each_day > len(names) and numbers_whole_days(counted):
                return column
    return None


def with_periods(table: Table, column: int) -> list[str]:
    """The value of `time` that takes in this column."""
    return [name_for(table, each) for each in (*read_stamps(table).columns, column)]


def period_hint(table: Table, column: int) -> str:
    option = f"`time = {written(with_periods(table, column))}`"
    return f"if `{shown(table.headers[column])}` numbers the hours or periods of each day, say {option}"


def series_keys(table: Table, wanted: int | None = None) -> list[int]:
    """The columns that tell rows of the same time apart. Texts are preferred to numbers."""
    if period_column(table, wanted) is not None:
        return []
    groups, stamps = _times(table), read_stamps(table).columns
    shared = np.bincount(groups)[groups] > 1
    if (groups.max() + 1) * _LEAST_GAIN > table.rows:
        return interleaved_keys(table)
    if not shared.all() and np.ptp(read_stamps(table).parsed.start.wall[shared]) < HOUR:
        return interleaved_keys(table)  # the hour that the clocks repeat
    most = 2 * np.bincount(groups).max()  # names, if each series has one by day and one by night
    count = len(table.across.kept if table.across else table.headers)
    candidates = {}
    for column in range(min(count, _MOST_COLUMNS)):
        names, codes = _coded(table, column)
        is_text = any(kind(name) in (Kind.TEXT, Kind.STAMP) for name in names[:100])
        is_id = all(name.isdigit() for name in names) and 2 * len(names) <= table.rows
        if column != wanted and column not in stamps and 1 < len(names) <= most and (is_text or is_id):
            candidates[column] = is_text, codes
    keys: list[int] = []
    while len(keys) < _MOST_KEYS:
        split = {column: _numbered(groups * table.rows + codes) for column, (_, codes) in candidates.items()}
        useful = [column for column in split if split[column].max() + 1 >= (groups.max() + 1) * _LEAST_GAIN]
        if not useful:
            break
        keys.append(max(useful, key=lambda column: (candidates[column][0], split[column].max())))
        groups = split[keys[-1]]
    return keys


def interleaved_keys(table: Table) -> list[int]:
    """The column of sensors in a log where each has times of its own, so that no two rows clash."""
    kept = [find_column(table, name) for name, _ in table.options.only if not table.across]
    for column, header in enumerate(table.headers[:_MOST_COLUMNS]):
        if _SENSOR.fullmatch(header) and column not in kept:
            names, codes = _coded(table, column)
            changes = np.count_nonzero(np.diff(codes[np.argsort(_times(table), kind="stable")]))
            is_name = not any(map(re.compile(r"[-0-9]*[.,][0-9]+").fullmatch, names))
            if is_name and changes >= len(names) > 1:  # one that replaces another never comes back
                return [column]
    return []


def first_series(table: Table, keys: list[int]) -> list[Any]:
    """The value of `only` that keeps the series of the first row, under all its names."""
    conditions: list[Any] = [[column, *values] for column, values in table.options.only]
    times, kept = _times(table), np.ones(table.rows, dtype=bool)
    for column in keys:
        names, codes = _coded(table, column)
        present = list(dict.fromkeys(codes[kept].tolist()))[:_MOST_VALUES]
        chosen: list[int] = []
        covered = np.zeros(times.max() + 1, dtype=bool)
        shared = {code: _shared_start(names[code], names[present[0]]) for code in present}
        for code in sorted(present, key=lambda code: -shared[code]):
            own = times[kept & (codes == code)]
            is_renamed = shared[code] >= _LEAST_SHARED and not _SENSOR.fullmatch(table.headers[column])
            if not chosen or (is_renamed and not covered[own].any()):
                chosen.append(code)
                covered[own] = True
        kept &= np.isin(codes, chosen)
        name = name_for(table, column)
        conditions = [each for each in conditions if each[0] != name]
        conditions.append([name, *(shown(names[code], 200) for code in chosen)])
    return conditions[0] if len(conditions) == 1 else conditions


def series_hint(table: Table, keys: list[int]) -> str:
    def values(column: int) -> str:
        names = _coded(table, column)[0]
        more = f" and {len(names) - _MOST_LISTED:,} more" if names[_MOST_LISTED:] else ""
        return f"`{shown(table.headers[column])}` has {listing(map(shown, names[:_MOST_LISTED]))}{more}"

    option = f"`only = {written(first_series(table, keys))}`"
    return f"{'; '.join(map(values, keys))}; keep one series, as with {option}"


def _shared_start(one: str, other: str) -> int:
    return next(
        (n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other))
    )


def _times(table: Table) -> np.ndarray:
    start = read_stamps(table).parsed.start
    return _numbered(start.wall - start.offset)


def _numbered(values: np.ndarray) -> np.ndarray:
    return np.searchsorted(distinct(values), values)


def _coded(table: Table, column: int) -> tuple[list[str], np.ndarray]:
    """The different cells of a column, and by row which of them it has."""
    cells = [cell.removeprefix(EXACT).strip() for cell in table.cells(column)]
    codes = {name: code for code, name in enumerate(dict.fromkeys(cells))}
    return list(codes), np.fromiter(map(codes.__getitem__, cells), np.int64, table.rows)

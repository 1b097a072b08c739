"""Stamps from columns of numbers: the year, month and day, and the hours or periods of a day."""

from __future__ import annotations

import re

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.months import calendar_days, stand_in_year
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds, distinct
from hubdsl.data.cells import dates
from hubdsl.data.cells.dates import NO_OFFSET, Moments, Parsed
from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.cells.table import EXACT, Table, shown
from hubdsl.data.time.time_columns import TimeColumns, unreadable_stamp
from hubdsl.diagnostics import ModelError

_PERIODS = (HOUR, 1800, 900, 600, 300)  # the lengths in use, in seconds
_NAMED_PERIODS = {r"^sett|settlement|half|^sp$": 1800, r"quarter|viertel|^ptu$|^isp$": 900}
_MOST_PERIODS = (DAY + HOUR) // min(_PERIODS)
_MARKED_HOUR = re.compile(r"(?:he?)? ?([0-9]{1,3}) ?(?:(a)|(b|x|\*|dst))?", re.I)


@attrs.frozen(eq=False)
class Numbering:
    """Rows that are numbered within their days."""

    days: Seconds  # by row: the wall time of its midnight
    ends: Seconds  # by row: the seconds from then to its end, on a day without a clock change
    lengths: Seconds | None  # None for hours, which may be every third
    runs_on: bool  # through a clock change, as settlement periods do; hours may follow the clock instead


def from_parts(table: Table, found: TimeColumns) -> tuple[tuple[int, ...], Parsed]:
    """The dates, with the time of day if a column has it as text."""
    parts = found.parts
    columns = tuple(parts[part] for part in ("year", "month", "day") if part in parts)
    month, day = numbers_up_to(table, parts["month"], 12), numbers_up_to(table, parts["day"], 31)
    year = np.full(table.rows, stand_in_year(month, day))
    if "year" in parts:
        year = numbers_up_to(table, parts["year"], 9999)
        year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    midnight, real = calendar_days(year, month, day)
    if not real.all():
        raise ModelError(unreadable_stamp(table, int(np.argmin(real)), columns))
    parsed = Parsed(Moments(midnight, np.full(table.rows, NO_OFFSET)), length="day")
    if found.clocks:
        columns += (found.clocks[0],)
        parsed = _at_clocks(table, midnight, found.clocks[0])
    return columns, attrs.evolve(parsed, yearless="year" not in parts)


def _at_clocks(table: Table, midnights: Seconds, column: int) -> Parsed:
    days = np.datetime_as_string(midnights.astype("datetime64[s]"), unit="D").tolist()
    clocks = (re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", clock.strip()) for clock in table.cells(column))
    try:
        return dates.parse_dates(
            [f"{day} {clock or EXACT}" for day, clock in zip(days, clocks, strict=True)], None
        )
    except dates.Unreadable as failure:
        raise ModelError(unreadable_stamp(table, failure.args[0], (column,))) from None


def within_days(
    table: Table, days: Parsed, parts: dict[str, int], said_to_end: bool
) -> tuple[tuple[int, ...], Parsed, Numbering | None]:
    """Dates with their hours or periods. With a `Numbering`, each stamp is the end of its row."""
    part = next(part for part in ("hour", "count", "period") if part in parts)
    if "period" in parts and "minute" not in parts and _numbers_short_periods(table, parts["period"]):
        part = "period"
    columns: tuple[int, ...] = (parts[part],)
    if part == "hour" and "minute" not in parts and _numbers_short_periods(table, columns[0]):
        part, parts = "count", {"count": columns[0]}  # a market that went over to quarter hours kept the name
    midnight = days.start.wall
    numbers, repeated = _marked_numbers(table, parts[part], 25 if part == "hour" else _MOST_PERIODS)
    lengths = (
        np.full(table.rows, HOUR)
        if part == "hour"
        else _period_lengths(table, parts[part], midnight, numbers)
    )
    numbering, seconds = None, numbers * lengths
    if (lengths < HOUR).any():
        seconds = seconds + lengths * (numbers.min() == 0)
        numbering = Numbering(midnight, seconds, lengths, runs_on=True)
    elif "minute" in parts:
        columns += (parts["minute"],)
        seconds = seconds + _minutes(table, parts["minute"]) * 60
    elif (
        part != "period"
        and "period" in parts
        and (share := _shares_of_hours(table, parts["period"], midnight + seconds))
    ):
        columns += (parts["period"],)
        from_one = numbers.min() > 0 and (
            numbers.max() > 23 or said_to_end or bool(table.conventions.publisher)
        )
        seconds = seconds - HOUR * from_one + share[0]
        numbering = Numbering(midnight, seconds, np.full(table.rows, share[1]), runs_on=False)
    on_the_hour = numbering is None and not (seconds % HOUR).any()
    if (
        on_the_hour
        and table.options.stamps in (None, "end")
        and _counts_from_one(midnight, numbers, said_to_end)
    ):
        numbering = Numbering(midnight, seconds, None, runs_on=False)
    elif numbering is None and numbers.max() > 24:
        raise _senseless(table, int(np.argmax(numbers)), parts[part])
    # A date's `Z` is only its format if the publisher has a zone.
    offset = np.full(table.rows, NO_OFFSET) if table.conventions.zone else days.start.offset
    start = Moments(midnight + seconds, offset)
    parsed = attrs.evolve(
        days, start=start, length=None, has_24=bool(seconds.max() >= DAY), repeated=repeated
    )
    return columns, parsed, numbering


def numbers_whole_days(values: np.ndarray) -> bool:
    """Whether these are the numbers of a whole day's hours or periods, from 0 or 1."""
    counts = distinct(values)
    is_unbroken = counts[0] in (0, 1) and (np.diff(counts) == 1).all()
    return bool(is_unbroken and _length_of_whole_day(len(counts)))


def _numbers_short_periods(table: Table, column: int) -> bool:
    """Whether the column numbers the periods of a day, and these are shorter than hours."""
    most = np.nan_to_num(column_numbers(table, column).values).max()
    return _length_of_whole_day(int(min(most, _MOST_PERIODS + 1))) not in (None, HOUR)


def _counts_from_one(midnight: Seconds, hours: Seconds, said_to_end: bool) -> bool:
    short_sundays = hours.max() == 23 and hours.min() == 1 and ((midnight // DAY + 3) % 7 == 6).all()
    return bool(hours.min() >= 1 and (said_to_end or hours.max() >= 24 or short_sundays))


def _minutes(table: Table, column: int) -> Seconds:
    minutes = numbers_up_to(table, column, 60)
    if table.conventions.minutes_within_hour:
        return np.where(minutes == 0, 0, minutes - 60) if np.ptp(minutes) else minutes * 0
    return minutes


def _shares_of_hours(table: Table, column: int, hours: Seconds) -> tuple[Seconds, int] | None:
    """For intervals numbered within each hour: the seconds to their ends, and their length."""
    values = column_numbers(table, column).values[: table.rows]
    count = 4 if table.conventions.publisher and values.max() <= 4 else values.max()
    if not values.min() >= 1 or count not in (2, 4, 6, 12):
        return None
    if not table.conventions.publisher and len(distinct(hours + values.astype(np.int64))) == len(
        distinct(hours)
    ):
        return None  # one number for each hour, as for a tariff's periods
    return values.astype(np.int64) * (HOUR // int(count)), HOUR // int(count)


def _period_lengths(table: Table, column: int, midnight: Seconds, numbers: Seconds) -> Seconds:
    """By the header, or else by how many periods the days have."""
    header = table.headers[column]
    counts = numbers + (numbers.min() == 0)
    named = next((length for name, length in _NAMED_PERIODS.items() if re.search(name, header, re.I)), None)
    length = (
        named if named and counts.max() * named <= DAY + HOUR else _length_of_whole_day(int(counts.max()))
    )
    is_unnamed = not re.search("period|interval", header, re.I) or table.conventions.stamps or table.across
    if length is None and counts.max() < 24 and is_unnamed:
        length = HOUR
    if length is None:
        message = (
            f"`{shown(header)}` goes up to {numbers.max()} only, which does not tell how long a period is"
        )
        raise ModelError(
            table.remark("error", message, int(np.argmax(numbers)), column, "download whole days")
        )
    # A market may have changed to shorter periods on some day.
    days = distinct(midnight)
    day, reach = np.searchsorted(days, midnight), np.zeros(len(days), dtype=np.int64)
    np.maximum.at(reach, day, counts)
    lengths = np.full(len(days), length)
    for index in range(0 if named else len(days)):
        lengths[index] = _length_of_whole_day(int(reach[index])) or length
        if lengths[index] == length:
            break
    return lengths[day]


def _length_of_whole_day(periods: int) -> int | None:
    return next((length for length in _PERIODS if abs(periods * length - DAY) <= HOUR), None)


def _marked_numbers(table: Table, column: int, highest: int) -> tuple[Seconds, NDArray[np.bool_] | None]:
    """The numbers, and the rows that are marked as the repeated hour: `02X`, `3B`, or a 25 after the 2."""
    repeated = np.zeros(table.rows, dtype=bool)
    stored = table.columns[column]
    if isinstance(stored, str) and re.search("[A-DF-Za-df-z*]", stored):
        cells = table.cells(column)
        read = {cell: _MARKED_HOUR.fullmatch(cell.strip()) for cell in set(cells)}
        numbers = np.array([int(found[1]) if found else highest + 1 for found in map(read.get, cells)])
        # `2A` comes before a `2B`, and otherwise after a `2`.
        mark = 3 if any(found and found[3] for found in read.values()) else 2
        repeated = np.array([bool(found and found[mark]) for found in map(read.get, cells)])
        if numbers.max() > highest:
            raise _senseless(table, int(np.argmax(numbers)), column)
    else:
        numbers = numbers_up_to(table, column, highest)
    before, after = numbers[:-2], numbers[2:]
    inserted = np.flatnonzero((numbers[1:-1] == 25) & (before <= 3) & (after == before + 1)) + 1
    if numbers.max() == 25:
        numbers[inserted], repeated[inserted] = numbers[inserted - 1], True
    return numbers, repeated if repeated.any() else None


def numbers_up_to(table: Table, column: int, highest: float, whole: bool = True) -> np.ndarray:
    values = column_numbers(table, column).values[: table.rows]
    fits = (values >= 0) & (values <= highest) & ((values == np.round(values)) | (not whole))
    if not fits.all():
        raise _senseless(table, int(np.argmin(fits)), column)
    return values.astype(np.int64) if whole else values


def _senseless(table: Table, row: int, column: int) -> ModelError:
    message = f"`{table.cell(row, column)}` makes no sense as `{shown(table.headers[column])}`"
    return ModelError(
        table.remark("error", message, row, column, "`time = [...]` names the columns of the stamps")
    )

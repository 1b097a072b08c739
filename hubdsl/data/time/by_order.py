"""Rows taken in order, one a step."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Floats, Horizon
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells.dates import NO_OFFSET
from hubdsl.data.cells.numbers import Numbers
from hubdsl.data.cells.table import JOINT, Table, shown
from hubdsl.data.options import Holds
from hubdsl.data.time import gaps
from hubdsl.data.time.counters import doubt_of_readings, rates_between
from hubdsl.data.time.long_tables import series_hint, series_keys
from hubdsl.data.time.marks import doubt_of_starts
from hubdsl.data.time.stamps import read_stamps, times_of_day
from hubdsl.data.time.time_columns import has_stamps
from hubdsl.diagnostics import Diagnostic, ModelError, note
from hubdsl.text import counted


def in_order(
    table: Table, column: int, numbers: Numbers, horizon: Horizon, holds: Holds
) -> tuple[Floats, list[Diagnostic]]:
    needed = horizon.steps + (holds == "readings")
    rows, remarks = _rows(table, needed)
    if len(rows) < needed:
        message = f"{table.name} has {counted(len(rows), 'row')}"
        message += f", but the horizon has {counted(horizon.steps, 'step')}"
        labels = table.line_labels(table.footer_line, "this is not a row of numbers")
        hint = "a reading is needed before the first step and after each" if holds == "readings" else None
        raise ModelError(Diagnostic("error", message, labels, hint), *table.diagnostics)
    if len(rows) > needed:
        remarks.append(
            note(f"{table.name} has {len(rows):,} rows, and the horizon takes the first {needed:,}")
        )
    if holds == "readings":
        if (rows[:needed] < 0).any():
            labels, hint = table.line_labels(table.empty_lines[0][1]), "remove it, or write `NA` for a gap"
            raise ModelError(
                Diagnostic("error", f"{table.name} has an empty line among its readings", labels, hint)
            )
        values, more = rates_between(table, column, numbers, rows[:needed], horizon.hours, horizon.hours > 0)
    else:
        values, more = _filled(table, column, numbers, rows, horizon, holds == "amounts")
        more += doubt_of_readings(
            table, column, numbers.values, numbers.unit or table.units[column], holds == "amounts"
        )
    if table.options.time != ():
        more += table.remembered(("order", horizon.hours.tobytes()), lambda: _lints(table, horizon))
        more += _doubt_of_marks(table) if holds != "readings" else []
    return values, remarks + more


def _filled(
    table: Table, column: int, numbers: Numbers, rows: np.ndarray, horizon: Horizon, energy: bool
) -> tuple[Floats, list[Diagnostic]]:
    steps, remarks = horizon.steps, []
    used = rows[:steps][rows[:steps] >= 0]
    if numbers.unreadable[used].any():
        raise ModelError(
            gaps.unreadable_error(table, column, numbers, int(used[np.argmax(numbers.unreadable[used])]))
        )

    series = np.where(rows >= 0, numbers.values[rows], np.nan)
    values, method = series[:steps].copy(), table.options.gaps
    empty = np.flatnonzero(np.isnan(values))
    if len(empty) and method != "error":
        hours = np.concatenate([horizon.hours, np.full(len(rows) - steps, horizon.hours[-1])])
        middles, per_hour = np.cumsum(hours) - hours / 2, hours if energy else np.ones(len(rows))
        if isinstance(method, str):
            values[empty] = gaps.filled(method, middles, series / per_hour, middles[empty]) * per_hour[empty]
        else:
            values[empty] = method
        remarks.append(gaps.fill_note(table, column, len(empty)))
    left = np.flatnonzero(np.isnan(values))
    if len(left):
        fault = _gap(table, column, rows, int(left[0]), horizon, len(left))
        raise ModelError(
            fault if method == "error" else attrs.evolve(fault, hint=gaps.unfillable_hint(method))
        )
    return values / horizon.hours if energy else values, remarks


def _rows(table: Table, steps: int) -> tuple[np.ndarray, list[Diagnostic]]:
    """The row of each step, or -1 for an empty line that stands for an empty cell.

    That is how a spreadsheet saves a gap in a single column. Only if the rows fit the horizon
    without them are such lines taken as spacing.
    """
    rows = np.arange(table.rows)
    if not table.empty_lines:
        return rows, []
    single = sum(bool(str(stored).strip(JOINT + " ")) for stored in table.columns) == 1
    inner = [(row, line) for row, line in table.empty_lines if row < steps]
    spaced = len({row for row, _ in inner if row}) == min(table.rows, steps) - 1 > 1
    if single and table.rows != steps and not spaced:
        return np.insert(rows, [row for row, _ in table.empty_lines], -1), []
    if not inner or spaced or (table.options.time != () and has_stamps(table)):
        return rows, []
    message = f"{table.name} has {counted(len(inner), 'empty row')} among its data, which no step takes"
    hint = f"the first is {table.line_name(inner[0][1])}; if it is a gap, write `NA` in its cells"
    return rows, [Diagnostic("note" if table.rows == steps else "warning", message, (), hint)]


def _gap(table: Table, column: int, rows: np.ndarray, step: int, horizon: Horizon, count: int) -> Diagnostic:
    if rows[step] >= 0:
        return gaps.gap_error(table, column, int(rows[step]), horizon.label(step), count)
    line = table.empty_lines[int((rows[:step] < 0).sum())][1]
    place = f"{table.name}, {table.line_name(line)}"
    message = (
        f"column `{shown(table.headers[column])}` has a gap in {horizon.label(step)}: an empty line ({place})"
    )
    return Diagnostic("error", message, table.line_labels(line), f"remove the line; or, {gaps.FILL_HINT}")


def _lints(table: Table, horizon: Horizon) -> list[Diagnostic]:
    """A warning if the rows have stamps, and these do not advance as the steps do."""
    head = attrs.evolve(table, rows=min(table.rows, max(horizon.steps, 2)))
    misses = [_first_miss(horizon, *reading) for reading in _readings(head)] if head.rows > 1 else []
    if not misses or None in misses:
        return []
    row, column, apart, step = max(miss for miss in misses if miss)
    distance = (
        f"{zones.length_text(abs(apart))} {'before' if apart < 0 else 'after'}" if apart else "the same as"
    )
    message = f"rows are taken in order, but this stamp is {distance} the one above"
    message += f", and the step is {zones.length_text(step)}"
    hint = "a dated horizon matches rows by stamp; the option `time = none` ignores the stamps"
    with contextlib.suppress(ModelError):
        if has_stamps(table) and (keys := series_keys(table)):
            hint = series_hint(table, keys)
    return [table.remark("warning", message, row, column, hint)]


def _doubt_of_marks(table: Table) -> list[Diagnostic]:
    with contextlib.suppress(ModelError):  # rows in order need no readable stamps
        if has_stamps(table) and doubt_of_starts(table, read_stamps(table).parsed.start.wall):
            return [remark for remark in read_stamps(table).about_marks if remark.severity == "warning"]
    return []


def _readings(table: Table) -> Iterator[tuple[int, Seconds, bool, bool]]:
    """Each way to read the stamps: their column, their times, whether they end steps or may skip days."""
    if not has_stamps(table):
        if found := times_of_day(table):
            yield *found, False, True
        return
    for order in [table.options.dates] if table.options.dates else ["day_first", "month_first"]:
        try:
            stamps = read_stamps(attrs.evolve(table, options=attrs.evolve(table.options, dates=order)))
        except ModelError:
            continue
        if stamps.parsed.length and not np.diff(stamps.parsed.start.wall).all():
            continue  # the dates of rows whose time of day is not understood
        wall, offset = stamps.parsed.start.wall, stamps.parsed.start.offset
        yield (
            stamps.columns[0],
            wall - np.where(offset == NO_OFFSET, 0, offset),
            stamps.marks == "end",
            stamps.typical,
        )


def _first_miss(
    horizon: Horizon, column: int, times: Seconds, at_ends: bool, skips_days: bool
) -> tuple[int, int, int, float] | None:
    apart = np.diff(times)
    steps = horizon.hours[np.minimum(np.arange(len(apart)) + at_ends, horizon.steps - 1)] * HOUR
    off = apart - np.round(steps)
    fits = np.abs(off) <= np.where(apart >= 28 * DAY, 3 * DAY, np.minimum(60, steps / 10))
    fits |= skips_days & (off % DAY == 0)
    fits |= (np.abs(off) == HOUR) & _could_be_clock_change(times[1:]) & (fits.mean() >= 0.5)
    index = int(np.argmin(fits))
    return None if fits[index] else (index + 1, column, int(apart[index]), float(steps[index]))


def _could_be_clock_change(walls: np.ndarray) -> np.ndarray:
    """Early on a Sunday."""
    return ((walls // DAY + 3) % 7 == 6) & (walls % DAY <= 4 * HOUR)

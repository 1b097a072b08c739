"""Meter readings: the mean rates between them, and the warning for a column that looks like them."""

from __future__ import annotations

import contextlib
import re

import attrs
import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar.horizon import Floats
from hubdsl.data.cells.headers import is_amount, name_for
from hubdsl.data.cells.numbers import Numbers, column_numbers
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.options import written
from hubdsl.data.time import gaps
from hubdsl.diagnostics import Diagnostic, ModelError, note, warning
from hubdsl.text import counted

_READING_NAME = re.compile(r"z(ä|ae)hlerstand|meterstand|reading|cumul|kumul|counter|register|lifetime", re.I)
_PLAUSIBLE = 3  # times the fastest ordinary rise; more after a fall is no count from zero
_LEAP = 100  # times the fastest of the other rises; no use is so unlike all the rest
_FAR_FROM_ZERO, _FAR_FOR_A_RAMP = 20, 1000  # times the usual rise, for a first reading
_RISES_PER_RESET = 50
# Rises that make a column suspect: amounts far from zero, other amounts, and numbers of no known kind.
_FEW, _SEVERAL, _MANY = 2, 6, 20


@np.errstate(over="ignore", invalid="ignore")
def looks_like_readings(table: Table, column: int, values: Floats, unit: str | None, energy: bool) -> bool:
    """Whether the values, in the order of time, rise and hardly ever fall."""
    values = values[~np.isnan(values)]
    changes = np.diff(values)
    rises = changes[changes > 0]
    if len(rises) < _FEW or values.min() < 0:
        return False
    falls, usual = np.flatnonzero(changes < 0), np.sort(rises)[len(rises) // 2]
    is_counted = bool(energy or is_amount(unit) or _READING_NAME.search(table.headers[column]))
    is_straight = np.ptp(rises) <= 0.01 * rises.max()
    if len(falls) * _RISES_PER_RESET > len(rises):  # an inverter's yield begins again each day
        begins_again = not values[falls + 1].any() and len(rises) >= _SEVERAL * len(falls)
        return bool(is_counted and begins_again and not is_straight)
    far = values[0] > _FAR_FROM_ZERO * usual
    if is_counted:
        return bool(far) or len(rises) >= _SEVERAL
    # Without a unit, a straight line is more likely an index or a ramp.
    is_ramp = is_straight and (usual == 1 or values[0] < _FAR_FOR_A_RAMP * usual)
    return unit is None and not is_ramp and len(rises) >= (_SEVERAL if far else _MANY)


@np.errstate(over="ignore")
def registers_beside(table: Table, column: int) -> list[int]:
    """The column and those of its unit that never turn: a register that stands still shows no rise."""
    found = [column]
    for other, unit in enumerate(table.units):
        if unit and unit == table.units[column] and other != column:
            with contextlib.suppress(ModelError):
                values = column_numbers(table, other).values
                changes = np.diff(values[~np.isnan(values)])
                found += [other] * bool(len(changes) and ((changes >= 0).all() or (changes <= 0).all()))
    return sorted(found)


@np.errstate(over="ignore")
def doubt_of_readings(
    table: Table, column: int, values: Floats, unit: str | None, energy: bool
) -> list[Diagnostic]:
    if table.options.cumulative is False or not looks_like_readings(table, column, values, unit, energy):
        return []
    known = values[~np.isnan(values)]
    fallen = known[1:][np.diff(known) < 0]
    how = "hardly ever falls" if fallen.any() else "never falls" + " but to zero" * bool(len(fallen))
    message = f"column `{shown(table.headers[column])}` of {table.name} {how}, like a meter's readings"
    named = table.options.cumulative if isinstance(table.options.cumulative, tuple) else ()
    names = [*named, *(name_for(table, each) for each in registers_beside(table, column))]
    hint = f"to read its rise, say `cumulative = {written([*dict.fromkeys(names)])}`, or `cumulative = true`"
    hint += " if all columns are readings; `cumulative = false` keeps the numbers"
    return [warning(message, hint=hint)]


def rates_between(
    table: Table,
    column: int,
    numbers: Numbers,
    rows: NDArray[np.intp],
    hours: Floats,
    used: NDArray[np.bool_],
) -> tuple[Floats, list[Diagnostic]]:
    """The mean rate from each of `rows` to the next, `hours` later. Only those `used` must be sound."""
    needed = np.append(used, False) | np.append(False, used)
    if (faulty := rows[needed & numbers.unreadable[rows]]).size:
        raise ModelError(gaps.unreadable_error(table, column, numbers, int(faulty[0])))
    times, readings = np.append(0, np.cumsum(hours)), numbers.values[rows]
    known = np.flatnonzero(~np.isnan(readings))
    fastest = _fastest_rise(times[known], readings[known])
    known = known[~_dropouts(times[known], readings[known], fastest)]
    remarks = _bridged(
        table, column, rows, np.setdiff1d(np.flatnonzero(needed), known, assume_unique=True), known
    )
    if len(known) < 2:
        return np.full(len(hours), np.nan), remarks

    spans, rises, after = np.diff(times[known]), np.diff(readings[known]), readings[known[1:]]
    from_zero = (after >= 0) & (after <= fastest * spans)
    rates = np.where(rises >= 0, rises, np.where(from_zero, after, np.nan)) / spans
    span = (np.searchsorted(known, np.arange(len(hours)), side="right") - 1).clip(0, len(spans) - 1)
    is_used = np.bincount(span[used], minlength=len(spans)) > 0
    for leap in np.flatnonzero(_leaps(rises) & _leaps(rises / spans) & is_used)[:1]:
        remarks.append(_leap(table, column, int(rows[known[leap]]), int(rows[known[leap + 1]])))
    resets = np.flatnonzero((rises < 0) & is_used)
    if len(resets):
        unknown, method = resets[~from_zero[resets]], table.options.gaps
        if method != "error":
            middles = times[known[:-1]] + spans / 2
            is_word = isinstance(method, str)
            rates[unknown] = (
                gaps.filled(str(method), middles, rates, middles[unknown])
                if is_word
                else float(method) / spans[unknown]
            )
        first = (unknown if len(unknown) else resets)[0]
        fault = _reset(table, column, int(rows[known[first]]), int(rows[known[first + 1]]), len(resets))
        if np.isnan(rates[unknown]).any():
            hint = "the use between is not known; `gaps = interpolate` estimates it, and `gaps = 0` drops it"
            raise ModelError(attrs.evolve(fault, severity="error", hint=hint))
        how = (
            "filled as a gap"
            if len(unknown)
            else "counted from zero, so what came before the reset is left out"
        )
        remarks.append(attrs.evolve(fault, hint=f"the use between these two readings is {how}"))
    return rates[span], remarks


def _fastest_rise(times: Floats, readings: Floats) -> float:
    """The most that a rate can plausibly be. The first rise after a fall may be a return from a dropout."""
    rates = np.diff(readings) / np.diff(times)
    moving = rates[rates != 0]
    return _PLAUSIBLE * float(moving[np.append(True, moving[:-1] > 0)[: len(moving)]].max(initial=0))


def _leaps(rises: Floats) -> NDArray[np.bool_]:
    """Those far above all others. Among many rises, one in a thousand may be such."""
    ranked = np.sort(rises[rises > 0])
    return rises > (_LEAP * ranked[-2 - len(ranked) // 1000] if len(ranked) > _FEW else np.inf)


def _dropouts(times: Floats, readings: Floats, fastest: float) -> NDArray[np.bool_]:
    """Readings that fall and then come back in one jump, as where a logger wrote 0."""
    dropped = np.zeros(len(readings), dtype=bool)
    moves = np.flatnonzero(np.diff(readings))
    for index in np.flatnonzero(readings[moves[:-1] + 1] < readings[moves[:-1]]):
        fall, back = moves[index], moves[index + 1] + 1
        too_much = readings[back] > fastest * (times[back] - times[fall])
        dropped[fall + 1 : back] |= readings[back] >= readings[fall] and too_much
    return dropped


def _bridged(
    table: Table, column: int, rows: np.ndarray, absent: np.ndarray, known: np.ndarray
) -> list[Diagnostic]:
    """The readings around a gap still give its total, so every way to fill it spreads that evenly."""
    if not len(absent):
        return []
    name = shown(table.headers[column])
    outside = absent[(absent < known[0]) | (absent > known[-1])] if len(known) else absent
    if table.options.gaps != "error" and not len(outside):
        return [
            note(f"filled {counted(len(absent), 'gap')} in column `{name}` of {table.name} by interpolation")
        ]
    row = int(rows[(outside if len(outside) else absent)[0]])
    cell = table.cell(row, column)
    what = f"`{cell}` is no reading, or falls as in a reset and comes back" if cell else "an empty cell"
    hint = "`gaps = interpolate` spreads the rise between the readings on both sides"
    hint = "shorten the horizon, as there is no reading on one side" if len(outside) else hint
    raise ModelError(table.remark("error", f"column `{name}` has a gap: {what}", row, column, hint))


def _leap(table: Table, column: int, before: int, row: int) -> Diagnostic:
    rise = f"leaps from {table.cell(before, column)} to {table.cell(row, column)}"
    message = f"`{shown(table.headers[column])}` {rise}, which is counted as use"
    hint = "if a reading is false, remove its row; if the meter was replaced, end the horizon before this"
    return table.remark("warning", message, row, column, hint)


def _reset(table: Table, column: int, before: int, row: int, count: int) -> Diagnostic:
    fall = f"falls from {table.cell(before, column)} to {table.cell(row, column)}"
    message = f"`{shown(table.headers[column])}` {fall}, as when a meter is reset or replaced"
    return table.remark(
        "warning", message + (f", and falls {count:,} times in all" * (count > 1)), row, column
    )

"""Rows matched to a dated horizon: each step takes the time-weighted mean of the rows that it meets."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Floats, Horizon
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells.numbers import Numbers
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.time import gaps
from hubdsl.data.time.intervals import Intervals, row_intervals, skipped_hour
from hubdsl.data.time.stamps import read_stamps
from hubdsl.data.time.typical_year import over_years
from hubdsl.diagnostics import Diagnostic, ModelError, Severity, note

_NEEDS_ZONE = 'if the clocks change here, give the horizon its zone, such as `zone "Europe/Berlin"`'


@attrs.frozen(eq=False)
class _Match:
    """The horizon cut at every bound of a step or row, so that each piece lies in one of each."""

    intervals: Intervals
    inside: np.ndarray  # the intervals that meet the horizon
    repeats: np.ndarray  # those among them that begin before the one before them has ended
    cuts: Seconds
    owner: np.ndarray  # by piece: the last interval to begin by then
    holes: np.ndarray  # by piece: whether that interval has ended
    first_pieces: np.ndarray  # by step
    diagnostics: tuple[Diagnostic, ...]


def by_stamp(
    table: Table, column: int, numbers: Numbers, horizon: Horizon, energy: bool
) -> tuple[Floats, list[Diagnostic]]:
    assert horizon.edges is not None
    edges = horizon.edges
    match = table.remembered(("match", horizon.zone, edges.tobytes()), lambda: _match(table, horizon, edges))
    intervals = match.intervals
    remarks = [*match.diagnostics, *_check_skipped(table, numbers, intervals, edges)]
    used = intervals.rows[match.inside]
    if numbers.unreadable[used].any():
        raise ModelError(
            gaps.unreadable_error(table, column, numbers, int(used[numbers.unreadable[used]].min()))
        )
    _check_repeats(table, numbers, match, horizon)
    if len(match.repeats):
        remarks.append(
            note(f"{table.name} repeats {gaps.counted(len(match.repeats), 'row')}, taken only once")
        )

    hours = (intervals.ends - intervals.starts) / HOUR if energy else np.ones(len(intervals.rows))
    series = numbers.values[intervals.rows] / hours
    pieces = np.where(match.holes, np.nan, series[match.owner])
    empty = np.flatnonzero(np.isnan(pieces))
    method = table.options.gaps
    if len(empty) and method != "error":
        owner, middles = match.owner[empty], (intervals.starts + intervals.ends) / 2
        at = np.where(match.holes[empty], (match.cuts[empty] + match.cuts[empty + 1]) / 2, middles[owner])
        pieces[empty] = (
            gaps.filled(method, middles, series, at) if isinstance(method, str) else method / hours[owner]
        )
        remarks.append(gaps.fill_note(table, column, _count(match, empty)))
    left = np.flatnonzero(np.isnan(pieces))
    if len(left):
        fault = _gap(table, column, match, horizon, left)
        raise ModelError(
            fault if method == "error" else attrs.evolve(fault, hint=gaps.unfillable_hint(method))
        )
    means = np.add.reduceat(pieces * np.diff(match.cuts), match.first_pieces) / np.diff(edges)
    whole = np.diff(match.first_pieces, append=len(pieces)) == 1  # these keep every digit
    return np.where(whole, pieces[match.first_pieces], means), remarks


def _match(table: Table, horizon: Horizon, edges: Seconds) -> _Match:
    first, last = int(edges[0]), int(edges[-1])
    own = intervals = row_intervals(table, horizon.zone, int(edges[1] - edges[0]))
    if read_stamps(table).typical:
        intervals = over_years(table, own, first, last)
    elif _may_lack_rows(table, own, edges):
        intervals = attrs.evolve(own, ends=own.starts + (last - edges[-2]))
    starts, ends = intervals.starts, intervals.ends
    if not len(starts) or starts[0] > first or ends.max() < last:
        raise ModelError(
            _not_covered(table, own, horizon, first, last), *table.diagnostics, *intervals.diagnostics
        )
    inside = np.flatnonzero((ends > first) & (starts < last))
    repeats = np.flatnonzero(starts[inside][1:] < np.maximum.accumulate(ends[inside])[:-1]) + 1
    cuts = zones.distinct(np.concatenate([edges, starts[inside], ends[inside]]).clip(first, last))
    owner = np.searchsorted(starts, cuts[:-1], side="right") - 1
    holes = cuts[:-1] >= ends[owner]
    remarks = (*intervals.diagnostics, *_resampling(table, starts[inside], ends[inside], edges))
    return _Match(intervals, inside, repeats, cuts, owner, holes, np.searchsorted(cuts, edges[:-1]), remarks)


def _may_lack_rows(table: Table, intervals: Intervals, edges: Seconds) -> bool:
    """Two stamps do not show a step: at a horizon's first and last steps, they have a gap between them."""
    parsed = read_stamps(table).parsed
    return not (parsed.end or parsed.length) and intervals.starts.tolist() == [edges[0], edges[-2]]


def _resampling(table: Table, starts: Seconds, ends: Seconds, edges: Seconds) -> list[Diagnostic]:
    if not len(starts):
        return []
    step = np.maximum(np.searchsorted(edges, starts, side="right") - 1, 0)
    within = (starts >= edges[step]) & (ends <= edges[step + 1])
    around = (starts <= edges[step]) & (ends >= edges[step + 1])
    amounts = not table.options.energy and any(re.fullmatch(r"\w?Wh", unit or "") for unit in table.units)
    hint = "for amounts per interval, such as kWh, say `energy = true`" if amounts else None
    cases: list[tuple[np.ndarray, Severity, str]] = [
        (within & ~around, "note", "are averaged over each step"),
        (around & ~within, "note", "are held over several steps"),
        (~within & ~around, "warning", "do not line up with the steps, and are shared among them by time"),
    ]
    return [
        Diagnostic(
            severity,
            f"rows of {zones.length_text((ends - starts)[chosen][0])} in {table.name} {what}",
            (),
            hint,
        )
        for chosen, severity, what in cases
        if chosen.any()
    ]


def _not_covered(table: Table, intervals: Intervals, horizon: Horizon, first: int, last: int) -> Diagnostic:
    def text(instant: int) -> str:
        return zones.instant_text(instant, horizon.zone)

    start, end = int(intervals.starts[0]), int(intervals.ends.max())
    covered = f"{text(start)} to {text(end)} (its last row begins at {text(intervals.starts[-1])})"
    message = f"{table.name} covers {covered}, but the horizon runs from {text(first)} to {text(last)}"
    hint = "shorten or move the horizon"
    if read_stamps(table).typical:
        hint = "the rows are matched by month and day, and leave out part of the year"
    elif start - first == intervals.ends[0] - start and read_stamps(table).marks == "start" and end >= last:
        hint = "if a stamp marks the end of its interval, say `stamps = end`"
    elif max(start - first, last - end) <= 14 * HOUR and horizon.zone and end - start >= last - first:
        hint = f'the stamps are read in {intervals.zone}; the option `zone = "..."` gives another zone'
    elif end - start >= 365 * DAY:
        hint += "; `typical = true` lays one year of data over any year"
    return Diagnostic(
        "error", message, table.line_labels(table.footer_line, "the table ends here") * (end < last), hint
    )


def _check_skipped(table: Table, numbers: Numbers, intervals: Intervals, edges: Seconds) -> list[Diagnostic]:
    """An empty row for the hour that clocks skip is harmless. One with a value tells of another zone."""
    valued = ~np.isnan(numbers.values[intervals.skipped])
    inside = valued & (intervals.skipped_at >= edges[0]) & (intervals.skipped_at < edges[-1])
    if inside.any():
        raise ModelError(
            skipped_hour(table, int(intervals.skipped[np.argmax(inside)]), intervals.zone, "error")
        )
    return [skipped_hour(table, int(row), intervals.zone, "warning") for row in intervals.skipped[valued][:1]]


def _check_repeats(table: Table, numbers: Numbers, match: _Match, horizon: Horizon) -> None:
    """Rows may repeat each other, as where two downloads were joined, but not contradict each other."""
    intervals = match.intervals
    later, earlier = match.inside[match.repeats], match.inside[match.repeats - 1]
    one, other = numbers.values[intervals.rows[earlier]], numbers.values[intervals.rows[later]]
    same_time = (intervals.starts[later] == intervals.starts[earlier]) & (
        intervals.ends[later] == intervals.ends[earlier]
    )
    clashes = np.flatnonzero(~same_time | ((one != other) & ~(np.isnan(one) & np.isnan(other))))
    if not len(clashes):
        return
    first, second = sorted(int(intervals.rows[index[clashes[0]]]) for index in (earlier, later))
    start = intervals.starts[later[clashes[0]]]
    hint = "keep one row for each time"
    if horizon.zone is None and start % DAY <= 4 * HOUR and len(clashes) < len(match.inside) / 2:
        hint += f"; {_NEEDS_ZONE}"
    elif read_stamps(table).parsed.length:
        hint += '; if another column has the time of day, name both: `time = ["date", "hour"]`'
    places = f"{table.name}, {table.row_name(first)} and {table.row_name(second)}"
    message = f"two different rows cover {zones.instant_text(start, horizon.zone)} ({places})"
    raise ModelError(Diagnostic("error", message, table.labels(second) + table.labels(first), hint))


def _count(match: _Match, pieces: np.ndarray) -> int:
    """The empty cells among these pieces, and the rows that would fill their holes."""
    holes, intervals = pieces[match.holes[pieces]], match.intervals
    seconds = np.bincount(match.owner[holes], np.diff(match.cuts)[holes], len(intervals.rows))
    missing = np.ceil(seconds / (intervals.ends - intervals.starts) - 0.1).clip(min=seconds > 0)
    return len(zones.distinct(match.owner[pieces[~match.holes[pieces]]])) + int(missing.sum())


def _gap(table: Table, column: int, match: _Match, horizon: Horizon, pieces: np.ndarray) -> Diagnostic:
    intervals, owner, count = match.intervals, int(match.owner[pieces[0]]), _count(match, pieces)
    step = horizon.label(int(np.searchsorted(match.first_pieces, pieces[0], side="right")) - 1)
    if not match.holes[pieces[0]]:
        fault = gaps.gap_error(table, column, int(intervals.rows[owner]), step, count)
        start, end = intervals.starts[owner], intervals.ends[owner]
    else:
        following, name = min(owner + 1, len(intervals.rows) - 1), shown(table.headers[column])
        start, end = intervals.ends[owner], intervals.starts[following]
        stretch = " to ".join(zones.instant_text(instant, horizon.zone) for instant in (start, end))
        message = f"column `{name}` has a gap in {step}: the rows from {stretch} are missing"
        message += f", and {count:,} values in all" if count > 1 else ""
        place = int(intervals.rows[following]), read_stamps(table).columns[0]
        fault = table.remark("error", message, *place, gaps.FILL_HINT)
        if end - start > 300 * DAY:
            return attrs.evolve(fault, hint="if this is a typical year made of several, say `typical = true`")
    if (
        horizon.zone is None
        and end - start <= HOUR
        and start % DAY <= 3 * HOUR
        and (start // DAY + 3) % 7 == 6
    ):
        return attrs.evolve(fault, hint=f"{_NEEDS_ZONE}; {fault.hint}")
    return fault

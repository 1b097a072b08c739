"""Rows matched to a dated horizon: each step takes the time-weighted mean of the rows that it meets."""

from __future__ import annotations

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.horizon import Floats, Horizon
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells.headers import is_amount, name_for
from hubdsl.data.cells.numbers import Numbers
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.options import Holds, written
from hubdsl.data.time import gaps, mismatches
from hubdsl.data.time.counters import doubt_of_readings, rates_between
from hubdsl.data.time.intervals import Intervals, row_intervals
from hubdsl.data.time.long_tables import interleaved_keys
from hubdsl.data.time.stamps import read_stamps
from hubdsl.data.time.summer_time import keeps_summer_time, no_such_time, without_summer_time
from hubdsl.data.time.typical_year import over_years
from hubdsl.diagnostics import Diagnostic, ModelError, Severity, note, warning
from hubdsl.text import counted


@attrs.frozen(eq=False)
class _Match:
    """The horizon cut at every bound of a step or row, so that each piece lies in one of each."""

    own: Intervals  # before a typical year is laid over the horizon's
    intervals: Intervals
    inside: np.ndarray  # the intervals that meet the horizon
    repeats: np.ndarray  # those among them that begin before the one before them has ended
    cuts: Seconds
    owner: np.ndarray  # by piece: the last interval to begin by then
    holes: np.ndarray  # by piece: whether that interval has ended
    first_pieces: np.ndarray  # by step
    resampling: tuple[Diagnostic, ...]


def by_stamp(
    table: Table, column: int, numbers: Numbers, horizon: Horizon, holds: Holds
) -> tuple[Floats, list[Diagnostic]]:
    assert horizon.edges is not None
    edges, unit = horizon.edges, numbers.unit or table.units[column]
    key = horizon.zone, edges.tobytes(), holds
    match = table.lately_remembered("match", key, lambda: _match(table, horizon, edges, holds))
    intervals = match.intervals
    remarks = [*intervals.diagnostics, *_check_skipped(table, numbers, match.own, edges)]
    resampling = match.resampling
    if holds == "rates" and is_amount(unit):
        about, hint = f", though `{shown(table.headers[column])}` is in {unit}", _energy_hint(table, column)
        resampling = tuple(attrs.evolve(each, message=each.message + about, hint=hint) for each in resampling)
    remarks += resampling
    used = intervals.rows[match.inside]
    if (faulty := used[numbers.unreadable[used]]).size:
        raise ModelError(gaps.unreadable_error(table, column, numbers, int(faulty.min())))
    _check_repeats(table, column, numbers, match, horizon)
    keys = interleaved_keys(table) if intervals.is_uneven or table.options.gaps == "hold" else []
    if keys and column not in keys:
        raise ModelError(mismatches.mixed_series(table, keys))
    if len(match.repeats):
        remarks.append(note(f"{table.name} repeats {counted(len(match.repeats), 'row')}, taken only once"))

    hours = (intervals.ends - intervals.starts) / HOUR if holds == "amounts" else np.ones(len(intervals.rows))
    if holds == "readings":
        values, more = _rates_by_row(table, column, numbers, match, horizon)
    else:
        values = numbers.values
        more = doubt_of_readings(table, column, values[match.own.rows], unit, holds == "amounts")
    pieces = _pieces(table, column, match, horizon, values[intervals.rows] / hours, hours, more)
    means = np.add.reduceat(pieces * np.diff(match.cuts), match.first_pieces) / np.diff(edges)
    whole = np.diff(match.first_pieces, append=len(pieces)) == 1  # these keep every digit
    return np.where(whole, pieces[match.first_pieces], means), remarks + more


def _match(table: Table, horizon: Horizon, edges: Seconds, holds: Holds) -> _Match:
    first, last = int(edges[0]), int(edges[-1])
    own = intervals = row_intervals(table, horizon.zone, edges, holds)
    if read_stamps(table).typical:
        intervals = over_years(table, own, first, last)
    elif holds != "readings" and _may_lack_rows(table, own, edges):
        intervals = attrs.evolve(own, ends=own.starts + (last - edges[-2]))
    starts, ends = intervals.starts, intervals.ends
    if not len(starts) or starts[0] > first or ends.max() < last:
        fault = mismatches.not_covered(table, own, horizon, first, last)
        raise ModelError(fault, *table.diagnostics, *intervals.diagnostics)
    inside = np.flatnonzero((ends > first) & (starts < last))
    repeats = np.flatnonzero(starts[inside][1:] < np.maximum.accumulate(ends[inside])[:-1]) + 1
    cuts = zones.distinct(np.concatenate([edges, starts[inside], ends[inside]]).clip(first, last))
    owner = np.searchsorted(starts, cuts[:-1], side="right") - 1
    holes = cuts[:-1] >= ends[owner]
    resampling = _resampling(table, starts[inside], ends[inside], edges, own.is_uneven)
    return _Match(
        own, intervals, inside, repeats, cuts, owner, holes, np.searchsorted(cuts, edges[:-1]), resampling
    )


def _may_lack_rows(table: Table, intervals: Intervals, edges: Seconds) -> bool:
    """Two stamps do not show a step: at a horizon's first and last steps, they have a gap between them."""
    parsed = read_stamps(table).parsed
    stated = parsed.end or parsed.length or intervals.is_uneven
    return not stated and len(intervals.starts) == 2 and intervals.starts.tolist() == [edges[0], edges[-2]]


def _pieces(
    table: Table,
    column: int,
    match: _Match,
    horizon: Horizon,
    rates: Floats,
    hours: Floats,
    remarks: list[Diagnostic],
) -> Floats:
    """The rate in each piece, with its gaps filled. A number in `gaps` is divided by `hours`."""
    pieces, method = np.where(match.holes, np.nan, rates[match.owner]), table.options.gaps
    empty = np.flatnonzero(np.isnan(pieces))
    if len(empty) and method != "error":
        owner, middles = match.owner[empty], (match.intervals.starts + match.intervals.ends) / 2
        at = np.where(match.holes[empty], (match.cuts[empty] + match.cuts[empty + 1]) / 2, middles[owner])
        pieces[empty] = (
            gaps.filled(method, middles, rates, at) if isinstance(method, str) else method / hours[owner]
        )
        remarks.append(gaps.fill_note(table, column, _count(match, empty)))
    left = np.flatnonzero(np.isnan(pieces))
    if not len(left):
        return pieces
    step = horizon.label(int(np.searchsorted(match.first_pieces, left[0], side="right")) - 1)
    owner, is_hole = match.owner[left[0]], bool(match.holes[left[0]])
    fault = mismatches.gap(
        table, column, match.intervals, horizon, int(owner), is_hole, step, _count(match, left)
    )
    fault = fault if method == "error" else attrs.evolve(fault, hint=gaps.unfillable_hint(method))
    raise ModelError(fault, *(table.diagnostics if is_hole else ()))


def _rates_by_row(
    table: Table, column: int, numbers: Numbers, match: _Match, horizon: Horizon
) -> tuple[Floats, list[Diagnostic]]:
    """For readings: the mean rate from each row to the next."""
    own, used = match.own, np.zeros(table.rows, dtype=bool)
    assert own.closing is not None
    used[match.intervals.rows[match.inside]] = True
    new = np.append(True, np.diff(own.starts) > 0)
    last = numbers.values[own.closing]
    if used[own.rows[-1]] and (others := own.closing[1:][_differ(last[:1], last[1:])]).size:
        raise ModelError(mismatches.clash(table, column, horizon, own.closing[0], others[0], own.ends[-1], 1))
    chain, hours = np.append(own.rows[new], own.closing[0]), (own.ends - own.starts)[new] / HOUR
    rates, remarks = rates_between(table, column, numbers, chain, hours, used[chain[:-1]])
    values = np.full(table.rows, np.nan)
    values[own.rows] = rates[np.cumsum(new) - 1]
    return values, remarks


def _resampling(
    table: Table, starts: Seconds, ends: Seconds, edges: Seconds, is_uneven: bool
) -> tuple[Diagnostic, ...]:
    if not len(starts):
        return ()
    step = np.maximum(np.searchsorted(edges, starts, side="right") - 1, 0)
    within = (starts >= edges[step]) & (ends <= edges[step + 1])
    around = (starts <= edges[step]) & (ends >= edges[step + 1])
    if is_uneven and np.ptp(ends - starts):
        longest = zones.length_text(round((ends - starts).max()))
        return (
            note(
                f"the rows of {table.name} are up to {longest} apart, and are shared among the steps by time"
            ),
        )
    cases: list[tuple[np.ndarray, Severity, str]] = [
        (within & ~around, "note", "are averaged over each step"),
        (around & ~within, "note", "are held over several steps"),
        (~within & ~around, "warning", "do not line up with the steps, and are shared among them by time"),
    ]
    return tuple(
        Diagnostic(
            severity, f"rows of {zones.length_text((ends - starts)[chosen][0])} in {table.name} {what}"
        )
        for chosen, severity, what in cases
        if chosen.any()
    )


def _energy_hint(table: Table, column: int) -> str:
    """`energy = true` would turn a price beside the amounts into a rate too."""
    others = set(range(len(table.headers))) - set(read_stamps(table).columns)
    alone = table.across or all(is_amount(table.units[other]) for other in others - {column})
    named = table.options.energy if isinstance(table.options.energy, tuple) else ()
    value = "true" if alone else written([*named, name_for(table, column)])
    return f"for amounts per interval, such as kWh, say `energy = {value}`"


def _check_skipped(table: Table, numbers: Numbers, intervals: Intervals, edges: Seconds) -> list[Diagnostic]:
    """An empty row for the hour that clocks skip is harmless, and so are zeros among other values."""
    skipped, values = intervals.skipped, numbers.values
    valued, stamps = ~np.isnan(values[skipped]), read_stamps(table)
    if stamps.numbering:  # a 25th hour may be 0 on the other days
        valued &= (values[skipped] != 0) | (stamps.numbering.ends[skipped] <= DAY)
    if valued.any() and not np.nan_to_num(values[skipped]).any():
        after = np.searchsorted(intervals.starts, intervals.skipped_at).clip(1, len(intervals.rows) - 1)
        valued &= (values[intervals.rows[after - 1]] == 0) | (values[intervals.rows[after]] == 0)
        if not valued.any() and intervals.zone:
            message = f"the zeros that {table.name} has for the hour that the clocks skip are passed over"
            if keeps_summer_time(stamps.parsed.start.wall, intervals.zone):
                return [note(message)]
            return [warning(message, hint=without_summer_time(intervals.zone, int(intervals.skipped_at[0])))]
    inside = valued & (intervals.skipped_at >= edges[0]) & (intervals.skipped_at <= edges[-1])
    inside &= (intervals.skipped_at < edges[-1]) | (stamps.marks == "end")
    if inside.any():
        raise ModelError(no_such_time(table, int(skipped[np.argmax(inside)]), intervals.zone, "error"))
    return [no_such_time(table, int(row), intervals.zone, "warning") for row in skipped[valued][:1]]


def _check_repeats(table: Table, column: int, numbers: Numbers, match: _Match, horizon: Horizon) -> None:
    """Rows may repeat each other, as where two downloads were joined, but not contradict each other."""
    rows, starts, ends = match.intervals.rows, match.intervals.starts, match.intervals.ends
    later, earlier = match.inside[match.repeats], match.inside[match.repeats - 1]
    same_time = (starts[later] == starts[earlier]) & (ends[later] == ends[earlier])
    clashes = np.flatnonzero(~same_time | _differ(numbers.values[rows[earlier]], numbers.values[rows[later]]))
    if len(clashes):
        one, other, share = earlier[clashes[0]], later[clashes[0]], len(clashes) / len(match.inside)
        fault = mismatches.clash(table, column, horizon, rows[one], rows[other], starts[other], share)
        raise ModelError(fault, *table.diagnostics)


def _differ(one: Floats, other: Floats) -> np.ndarray:
    return (one != other) & ~(np.isnan(one) & np.isnan(other))


def _count(match: _Match, pieces: np.ndarray) -> int:
    """The empty cells among these pieces, and the rows that would fill their holes."""
    holes, intervals = pieces[match.holes[pieces]], match.intervals
    seconds = np.bincount(match.owner[holes], np.diff(match.cuts)[holes], len(intervals.rows))
    missing = np.ceil(seconds / (intervals.ends - intervals.starts) - 0.1).clip(min=seconds > 0)
    return len(zones.distinct(match.owner[pieces[~match.holes[pieces]]])) + int(missing.sum())

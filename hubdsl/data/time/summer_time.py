"""What the rows around a clock change show: whether the file keeps summer time."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.zones import DAY, HOUR, Seconds
from hubdsl.data.cells.numbers import is_number
from hubdsl.data.cells.table import Table
from hubdsl.data.time.stamps import read_stamps
from hubdsl.diagnostics import Diagnostic, Severity

_MOST_COLUMNS = 20  # that are looked at to tell whether a row is empty


def keeps_summer_time(wall: Seconds, zone: str) -> bool | None:
    """True if the stamps skip or repeat an hour with the clocks, False if they run on evenly, else None."""
    points, counts = _with_counts(wall)
    if len(points) < 2 or (step := zones.commonest(np.diff(points))) > HOUR:
        return None
    first, last, exists = zones.to_instants(points, zone)
    earlier, later, _ = zones.to_instants(points - 1, zone)  # for stamps that mark ends
    twice = (first != last) | (earlier != later)
    skips = (np.diff(points) == step + HOUR) & (np.diff(first) == step)
    if skips.any() or (counts[twice] > counts.min()).any():
        return True
    return False if (twice | ~exists)[1:-1].any() else None


def near_uneven_stamps(wall: Seconds) -> Seconds:
    """The stamps around those that come twice or after a missing hour, early in a day."""
    points, counts = _with_counts(wall)
    apart = np.diff(points, prepend=points[0])
    uneven = ((counts > counts.min()) | (apart == zones.commonest(apart) + HOUR)) & (points % DAY <= 5 * HOUR)
    days = zones.distinct(points[uneven] // DAY)
    return wall[np.isin(wall // DAY, np.concatenate([days - 1, days]))]


def _with_counts(wall: Seconds) -> tuple[Seconds, NDArray[np.intp]]:
    points = zones.distinct(wall)
    return points, np.bincount(np.searchsorted(points, wall))


def numbers_in_row(table: Table, row: int) -> list[str]:
    stamps = read_stamps(table).columns
    columns = [column for column in range(len(table.headers)) if column not in stamps][-_MOST_COLUMNS:]
    cells = (table.cell(row, column) for column in (columns[-1:] if table.across else columns))
    return list(filter(is_number, cells))


def without_summer_time(zone: str, instant: int) -> str:
    """The hint for rows that run on evenly through a clock change."""
    standard = zones.standard_time(zone, instant).removesuffix("+00:00")
    hint = f'if the file is in standard time all year, say `zone = "{standard}"`'
    return hint if standard == "UTC" else f'{hint}, and if it is in UTC, `zone = "UTC"`'


def no_such_time(table: Table, row: int, zone: str | None, severity: Severity) -> Diagnostic:
    """For a row in the hour that the clocks skip, or with a number past the end of its day."""
    stamps = read_stamps(table)
    wall = stamps.parsed.start.wall
    if stamps.numbering and (zone is None or stamps.numbering.ends[row] > DAY - HOUR):
        day = zones.wall_text(stamps.numbering.days[row])[:10]
        message = f"{day} has no hour or period {table.cell(row, stamps.columns[-1])}"
        hint = "give the horizon the zone whose clocks change on that day"
        if zone is not None:
            message, hint = (
                f"{message} in {zone}",
                'the option `zone = "..."` names the zone of the file\'s days',
            )
        return table.remark(severity, message, row, stamps.columns[-1], hint)
    assert zone is not None
    message = f"{zones.wall_text(wall[row])} does not exist in {zone}, as the clocks skip it"
    hint = "the file keeps summer time elsewhere, so remove this hour's rows or empty their cells"
    if not keeps_summer_time(wall, zone):
        hint = without_summer_time(zone, int(wall[row]))
        hint += "; if it keeps summer time and only fills this hour, empty the hour's cells"
    return table.remark(severity, message, row, stamps.columns[0], hint)

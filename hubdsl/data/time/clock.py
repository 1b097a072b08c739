"""The zone in which a table's stamps are read."""

from __future__ import annotations

import re

import attrs
import numpy as np

from hubdsl.data.calendar import zones
from hubdsl.data.calendar.months import month_of, month_start
from hubdsl.data.calendar.zone_words import StatedZone, abbreviation_in
from hubdsl.data.calendar.zones import HOUR, Seconds
from hubdsl.data.cells.dates import NO_OFFSET, Parsed
from hubdsl.data.cells.table import Table, shown
from hubdsl.data.time.stamps import Stamps
from hubdsl.data.time.summer_time import keeps_summer_time, near_uneven_stamps, numbers_in_row
from hubdsl.diagnostics import Diagnostic, ModelError, note, warning

_FAR_APART = 2 * HOUR
_YEARS = range(2036, 1995, -1)  # enough for each day of the week under today's rules and the ones before
_COMMON_ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "America/Chicago",
    "America/Denver", "America/Los_Angeles", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland",
)  # fmt: skip


@attrs.frozen(eq=False)
class FileClock:
    zone: str | None  # for stamps without an offset
    parsed: Parsed  # with the offsets that the file implies, and in a year that fits its clock changes
    follows: str | None = None  # the zone on whose wall clock a table without a year is laid


def read_clock(
    table: Table, stamps: Stamps, horizon_zone: str | None, at: int, remarks: list[Diagnostic]
) -> FileClock:
    """For a horizon that begins at the instant `at`."""
    if horizon_zone is None:
        _check_without_zone(table, stamps, remarks)
        return FileClock(None, stamps.parsed)
    parsed = stamps.parsed if table.options.zone else _with_implied_offsets(table, stamps, remarks)
    stated = None if table.options.zone or (parsed.start.offset != NO_OFFSET).all() else stamps.zone
    zone = table.options.zone or (stated and stated.name) or horizon_zone
    if parsed.yearless and stamps.typical and zones.has_summer_time(zone, at):
        return _without_year(table, parsed, zone, at, remarks)
    if stated:
        zone = _with_or_without_summer_time(table, parsed, stated, zone, remarks)
        remarks += _about_stated_zone(table, parsed.start.wall, zone, horizon_zone)
    elif not table.options.zone and (parsed.start.offset == NO_OFFSET).any():
        remarks += _about_unknown_zone(table, stamps, zone, at)
    return FileClock(zone, parsed)


def _about_unknown_zone(table: Table, stamps: Stamps, zone: str, at: int) -> list[Diagnostic]:
    word = next(filter(None, (abbreviation_in(table.headers[column]) for column in stamps.columns)), None)
    named = None
    if word is None and table.zone_mention and not _says_local(table, stamps):
        word, named = table.zone_mention
    own = {*zones.abbreviations(zone, at), zone.rpartition("/")[2]}
    if word is None or (not named and own & set(re.findall(r"\w+", word))):
        return []
    wall = stamps.parsed.start.wall
    if named and (zones.offsets(wall, named.name) == zones.offsets(wall, zone)).all():
        return []
    message = f"the stamps in {table.name} are read in {zone}, as `{shown(word)}` does not settle their zone"
    hint = (
        f'say `zone = "{named.name}"` or `zone = "{zone}"`' if named else 'the option `zone = "..."` names it'
    )
    return [warning(message, hint=hint)]


def _says_local(table: Table, stamps: Stamps) -> bool:
    return "local" in table.headers[stamps.columns[0]].lower()


def _check_without_zone(table: Table, stamps: Stamps, remarks: list[Diagnostic]) -> None:
    wall, offset = stamps.parsed.start.wall, stamps.parsed.start.offset
    carried, stated = offset != NO_OFFSET, stamps.zone and stamps.zone.name
    ahead = np.where(carried, offset, zones.offsets(wall, table.options.zone))
    if ahead.any():
        message = f"the stamps in {table.name} are in a time zone, but the horizon has none"
        hint = f'add one to `time`, such as `zone "{table.options.zone or stated or zone_with(wall, ahead)}"`'
        labels = table.labels(int(np.argmax(ahead != 0)), stamps.columns[0])
        raise ModelError(Diagnostic("error", message, labels, hint))
    if carried.any() or (stated and not table.options.zone):
        zone = "UTC" if carried.any() else stated
        remarks.append(
            note(f"the horizon has no zone, so it follows the clock of {table.name}, which is {zone}")
        )


def zone_with(wall: Seconds, ahead: Seconds) -> str:
    """A zone whose clocks are so far ahead at these times."""
    if not np.ptp(ahead):
        return "UTC" + zones.offset_text(int(ahead[0]))
    return next((zone for zone in _COMMON_ZONES if (zones.offsets(wall - ahead, zone) == ahead).all()), "UTC")


def _with_implied_offsets(table: Table, stamps: Stamps, remarks: list[Diagnostic]) -> Parsed:
    start, implied = stamps.parsed.start, stamps.offsets
    if table.conventions.offset_before:
        year, ahead = table.conventions.offset_before
        early = month_of(start.wall) // 12 + 1970 < year
        if early.any():
            implied = np.where(early, ahead, NO_OFFSET)
            message = f"the stamps before {year} in {table.name} are read in UTC{zones.offset_text(ahead)}"
            remarks.append(note(f"{message}, as {table.conventions.publisher} files have them"))
    if implied is None:
        return stamps.parsed
    offset = np.where(start.offset == NO_OFFSET, implied, start.offset)
    return attrs.evolve(stamps.parsed, start=attrs.evolve(start, offset=offset))


def _without_year(table: Table, parsed: Parsed, zone: str, at: int, remarks: list[Diagnostic]) -> FileClock:
    """Standard time, unless the rows show clock changes or are whole days, or the option `zone` is given."""
    if parsed.length:
        return FileClock(None, parsed, zone)
    if shift := _shift_to_year_of_changes(parsed.start.wall, zone):
        remarks.append(note(f"{table.name} has no year, and its rows show the clock changes of {zone}"))
        return FileClock(zone, parsed.moved(shift))
    if table.options.zone:
        return FileClock(None, parsed, zone)
    standard = zones.standard_time(zone, at)
    message = (
        f"{table.name} has no year and shows no clock change, so it is read in standard time, {standard}"
    )
    remarks.append(note(message, hint=f'if its hours follow the clock in summer too, say `zone = "{zone}"`'))
    return FileClock(standard, parsed)


def _shift_to_year_of_changes(wall: Seconds, zone: str) -> int | None:
    uneven = near_uneven_stamps(wall)
    own = int(month_of(wall.min(keepdims=True))[0]) // 12 + 1970
    for year in _YEARS if len(uneven) else ():
        shift = int(np.diff(month_start((np.array([own, year]) - 1970) * 12))[0])
        if (year % 4 == 0) == (own % 4 == 0) and keeps_summer_time(uneven + shift, zone):
            return shift
    return None


def _with_or_without_summer_time(
    table: Table, parsed: Parsed, stated: StatedZone, zone: str, remarks: list[Diagnostic]
) -> str:
    if not stated.standard and not stated.loose:
        return zone
    wall = parsed.start.wall
    standard, shown = zones.standard_time(zone, int(wall.min())), keeps_summer_time(wall, zone)
    skipped = np.flatnonzero(~zones.to_instants(wall, zone)[2])
    if shown or (len(skipped) and not numbers_in_row(table, int(skipped[0]))):
        return zone
    if shown is False:
        return standard
    chosen, other = (standard, zone) if stated.standard else (zone, standard)
    if stated.loose and (zones.offsets(wall, zone) != zones.offsets(wall, standard)).any():
        message = (
            f"the zone that {table.name} states may or may not have summer time, and is read as {chosen}"
        )
        remarks.append(
            warning(message, hint=f'say `zone = "{chosen}"`, or `zone = "{other}"` if that is wrong')
        )
    return chosen


def _about_stated_zone(table: Table, wall: Seconds, zone: str, horizon_zone: str) -> list[Diagnostic]:
    local = zones.offsets(wall, horizon_zone)
    apart = np.abs(zones.offsets(wall, zone) - local)
    if table.conventions.station and local.any() and apart.min() >= _FAR_APART:
        message = f"{table.name} is from a station in {zone}, so its day is "
        message += f"{zones.length_text(apart.min())} or more off the horizon's in {horizon_zone}"
        hint = f'`zone = "UTC{zones.offset_text(int(local.min()))}"` moves its noon to the horizon\'s'
        return [warning(message, hint=hint)]
    publisher = table.conventions.publisher if zone == table.conventions.zone else None
    reason = f"as {publisher} files have them" if publisher else "as the file says"
    message = f"the stamps in {table.name} are read in {zone}, {reason}"
    return [note(message, hint='the option `zone = "..."` overrides this')] if apart.any() else []

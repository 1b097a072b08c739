"""What the usual sources of energy data mean by their files, where the cells do not say."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import attrs

from hubdsl.data.calendar.zones import HOUR, is_zone, offset_text
from hubdsl.data.cells.headers import unit_of_cell
from hubdsl.data.cells.table import Conventions, Table
from hubdsl.data.formats.layout import Row

# An EPW file has no header. Its columns, each with the value from which it counts as missing.
_EPW = {
    **dict.fromkeys(["year", "month", "day", "hour", "minute", "flags"], math.inf),
    "temperature [°C]": 99.9,
    "dew_point [°C]": 99.9,
    "relative_humidity [%]": 999,
    "pressure [Pa]": 999999,
    "extraterrestrial_horizontal [W/m^2]": 9999,
    "extraterrestrial_normal [W/m^2]": 9999,
    "infrared [W/m^2]": 9999,
    "ghi [W/m^2]": 9999,
    "dni [W/m^2]": 9999,
    "dhi [W/m^2]": 9999,
    "global_illuminance [lx]": 999900,
    "direct_illuminance [lx]": 999900,
    "diffuse_illuminance [lx]": 999900,
    "zenith_luminance [cd/m^2]": 9999,
    "wind_direction [deg]": 999,
    "wind_speed [m/s]": 999,
    "total_sky_cover": 99,
    "opaque_sky_cover": 99,
    "visibility [km]": 9999,
    "ceiling_height [m]": 99999,
    "weather_observation": math.inf,
    "weather_codes": math.inf,
    "precipitable_water [mm]": 999,
    "aerosol_optical_depth": 0.999,
    "snow_depth [cm]": 999,
    "days_since_snowfall": 99,
    "albedo": 999,
    "precipitation [mm]": 999,
    "precipitation_hours [h]": 99,
}
EPW_COLUMNS = list(_EPW)
_STATED_ZONE = re.compile(
    r"(?i:\btime ?zone|\bzeitzone)\W{1,4}((?:UTC|GMT)(?:[-+][0-9:]+)?|[A-Z]\w+/[\w/]+)"
    r"|(?i:\btimes? (?:are )?in )(UTC)\b(?![-+])"
)


def epw_header_line(text: str) -> int | None:
    found = text.startswith("LOCATION,") and re.search(r"^DATA PERIODS,", text[:100_000], re.M)
    return text.count("\n", 0, found.start()) + 1 if found else None


def _fixed_zone(text: str, seconds_each: int) -> str | None:
    try:
        seconds = float(text) * seconds_each
    except ValueError:
        return None
    return "UTC" + offset_text(round(seconds / 60) * 60) if abs(seconds) <= 14 * HOUR else None


def _title_cell(table: Table, line: int, column: int) -> str:
    cells = table.titles[line][1] if line < len(table.titles) else ()
    return cells[column] if column < len(cells) else ""


def _under(table: Table, name: str) -> str:
    """The title cell under the one that reads `name`."""
    lines = [n for n, (_, cells) in enumerate(table.titles) if name in cells]
    return _title_cell(table, lines[0] + 1, table.titles[lines[0]][1].index(name)) if lines else ""


def _epw(table: Table) -> Conventions | None:
    if table.format != "EPW":
        return None
    zone = _fixed_zone(_title_cell(table, 0, 8), HOUR)
    return Conventions(
        publisher="EPW", zone=zone, stamps="end", typical=True, gap_thresholds=tuple(_EPW.values())
    )


def _tmy3(table: Table) -> Conventions | None:
    if table.headers[:3] != ("Date (MM/DD/YYYY)", "Time (HH:MM)", "ETR (W/m^2)"):
        return None
    return Conventions(
        publisher="TMY3", zone=_fixed_zone(_title_cell(table, 0, 3), HOUR), stamps="end", typical=True
    )


def _pvgis(table: Table) -> Conventions | None:
    if not re.fullmatch(r"[0-9]{8}:[0-9]{4}", table.cell(0, 0)) or not (
        {"G(i)", "G(h)", "Gb(i)", "H_sun", "T2m"} & set(table.headers)
    ):
        return None
    return Conventions(
        publisher="PVGIS", zone="UTC", whole_hours=True, typical=table.headers[0] == "time(UTC)"
    )


def _dwd(table: Table) -> Conventions | None:
    return (
        Conventions(publisher="DWD", zone="UTC")
        if table.headers[:2] == ("STATIONS_ID", "MESS_DATUM")
        else None
    )


def _entsoe(table: Table) -> Conventions | None:
    known = any(
        re.match(r"MTU\b|Time \((CET/CEST|EET/EEST|WET/WEST)\)", header) for header in table.headers[:3]
    )
    return Conventions(publisher="ENTSO-E", dates="day_first") if known else None


def _open_meteo(table: Table) -> Conventions | None:
    zone = _fixed_zone(_under(table, "utc_offset_seconds"), 1)
    return Conventions(publisher="Open-Meteo", zone=zone) if zone else None


def _nsrdb(table: Table) -> Conventions | None:
    zone = _fixed_zone(_under(table, "Time Zone"), HOUR)
    return Conventions(publisher="NSRDB", zone=zone, whole_hours=True) if zone else None


def _ninja(table: Table) -> Conventions | None:
    known = table.headers[:2] == ("time", "local_time") and "electricity" in table.headers
    return Conventions(publisher="Renewables.ninja", zone="UTC") if known else None


def _stated_zone(table: Table) -> Conventions | None:
    for _, cells in table.titles:
        found = _STATED_ZONE.search(",".join(cells)[:2000])
        if found and is_zone(found[1] or found[2]):
            return Conventions(zone=found[1] or found[2])
    return None


_PUBLISHERS: tuple[Callable[[Table], Conventions | None], ...] = (
    _epw, _tmy3, _pvgis, _dwd, _entsoe, _open_meteo, _nsrdb, _ninja, _stated_zone,
)  # fmt: skip


def with_conventions(table: Table, footer: list[Row]) -> Table:
    conventions = next(filter(None, (publisher(table) for publisher in _PUBLISHERS)), Conventions())
    # Legends: `P: PV system power (W)` under the table, or `# Units: electricity in kW, ...` above it.
    legend: dict[str, str | None] = {}
    for _, cells in footer:
        if found := re.fullmatch(r"([^:]+): .*(\([^()]*\))\W*", ",".join(cells)[:300]):
            legend[found[1]] = unit_of_cell(found[2])
    for _, title in table.titles:
        if title[0].startswith("# Units:"):
            legend |= {n: unit_of_cell(u) for n, u in re.findall(r"(\w+) in ([^,]+)", ",".join(title)[:2000])}
    units = tuple(unit or legend.get(header) for header, unit in zip(table.headers, table.units, strict=True))
    return attrs.evolve(table, conventions=conventions, units=units)

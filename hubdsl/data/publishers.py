"""The usual sources of energy data: how each is recognised, and what its cells do not say."""

from __future__ import annotations

import re
from typing import Any

import attrs

from hubdsl.data.calendar.zones import HOUR, offset_text
from hubdsl.data.cells.headers import unit_of_header
from hubdsl.data.cells.table import Conventions, Table
from hubdsl.data.formats import epw
from hubdsl.data.statements import title_lines


@attrs.frozen
class Publisher(Conventions):
    """Recognised if all its patterns are found, in any letter case. Cells are joined by `;`."""

    header: str = ""
    title: str = ""  # in the `title_lines`; a group named in `_OFFSET_UNITS` gives the zone's offset
    row: str = ""  # in the first row
    anywhere: str = ""  # in the title or the header
    names: tuple[str, ...] = ()  # for a file without a header
    units: dict[str, str] = attrs.field(factory=dict)  # by header, where that states none or a false one


_EPW: dict[str, Any] = {
    "header": "^year;month;day;hour;minute;flags", "stamps": "end", "typical": True,
    "minutes_within_hour": True, "gap_thresholds": epw.GAP_THRESHOLDS,
}  # fmt: skip
_DWD: dict[str, Any] = {"header": "^STATIONS_ID;MESS_DATUM", "zone": "UTC"}
_POWER: dict[str, Any] = {"header": "^YEAR;MO;DY;HR;"}
_NYISO: dict[str, Any] = {"zone": "America/New_York", "dates": "month_first"}
_PVGIS: dict[str, Any] = {"row": r"^\d{8}:\d{4};", "zone": "UTC", "whole_hours": True}

# The first that fits counts.
PUBLISHERS = (
    # Weather
    Publisher("PVGIS", title="Irradiance Time Offset|^LOCATION;unknown;-;unknown;(ECMWF|PVGIS)",
              zone="UTC", **_EPW),
    Publisher("EPW", title="^LOCATION(;[^;]*){7};(?P<hours>[^;]*)|", station=True, **_EPW),
    Publisher("TMY3", header=r"^Date \(MM/DD/YYYY\);Time \(HH:MM\);ETR ",
              title=r"\A([^;]*;){3}(?P<hours>[^;]*)|", stamps="end", typical=True, station=True),
    Publisher("PVGIS", header=r"^time\(UTC\);(.*;)?(G\(h\)|T2m)(;|$)", typical=True, **_PVGIS),
    Publisher("PVGIS", header=r";(Gb?\([ih]\)|H_sun|T2m)(;|$)", **_PVGIS),
    Publisher("DWD", anywhere=";GS_10", stamps="end", offset_before=(2000, HOUR), **_DWD),
    Publisher("DWD", anywhere=";FG_LBERG", stamps="end", **_DWD),
    Publisher("DWD", row=r"^\d+;\d{12};", offset_before=(2000, HOUR), **_DWD),
    Publisher("DWD", **_DWD),
    Publisher("KNMI", header="^STN;YYYYMMDD;HH?;", zone="UTC", stamps="end"),
    Publisher("MeteoSwiss", header=r"^station_abbr;reference_timestamp;\w{6}[hsz]\w\b",
              zone="UTC", stamps="end"),
    Publisher("NASA POWER", title=r"^Dates .* in UTC\b", zone="UTC", **_POWER),
    Publisher("NASA POWER", title=r"^Dates .* in LST\b.*\n.*Longitude +(?P<longitude>[-0-9.]+)", **_POWER),
    Publisher("Open-Meteo", title="^utc_offset_seconds=(?P<seconds>.*)"),
    Publisher("NSRDB", title=r"^(?-i:Time Zone)=(?P<hours>[-+]?[0-9.]+)$", whole_hours=True),
    Publisher("Renewables.ninja", header="^time;local_time;(.*;)?electricity(;|$)", zone="UTC"),
    Publisher("EnergyPlus", header=r"^Date/Time;.*\] ?\((Hourly|TimeStep|Each Call)\)",
              stamps="end", dates="month_first"),
    # Markets
    Publisher("ENTSO-E", header=r"^([^;]*;){0,2}(MTU\b|Time \((CET/CEST|EET/EEST|WET/WEST)\))",
              dates="day_first"),
    Publisher("Elexon", header="settlement[ _]?da(te|y);(.*;)?settlement[ _]?period",
              zone="Europe/London", dates="day_first"),
    Publisher("OMIE", title="^MARGINALPDBC", zone="Europe/Madrid", stamps="end",
              names=("year", "month", "day", "period", "portugal [EUR/MWh]", "spain [EUR/MWh]")),
    Publisher("AEMO", header="(?-i:SETTLEMENTDATE|INTERVAL_DATETIME)", anywhere="AEMO|NEMP|REGION|DUID|RRP",
              zone="UTC+10:00", stamps="end", dates="day_first"),
    Publisher("PJM", header="datetime_(beginning|ending)_(utc|ept)", dates="month_first"),
    # Prices by the hour have starts, and those by five minutes ends.
    Publisher("NYISO", header="^Time Stamp;Name;PTID;LBMP", row=r"^[\d/]+ \d+:(?!00)",
              stamps="end", **_NYISO),
    Publisher("NYISO", header="^Time Stamp;(Time Zone;)?Name;PTID", **_NYISO),
    Publisher("ISO-NE", header="^H;Date;Hour Ending", zone="America/New_York", dates="month_first"),
    Publisher("ERCOT", header="^(Delivery ?Date|Oper ?Day);.*(DST|Repeated ?Hour) ?Flag|^Hour.?Ending;COAST",
              zone="America/Chicago", dates="month_first"),
    Publisher("CAISO", header="INTERVALSTARTTIME_GMT.*;LMP_TYPE;", units={"MW": "$/MWh"}),
    Publisher("CAISO", header="INTERVALSTARTTIME_GMT"),
    Publisher("SPP", header="^Interval;GMTIntervalEnd;", zone="America/Chicago", stamps="end",
              dates="month_first"),
    Publisher("IESO", title=r"^\\+Created at ", header="^Date;Hour;", zone="UTC-05:00", stamps="end"),
    Publisher("AESO", header=r"^Date \(HE\);", zone="America/Edmonton", dates="month_first"),
    # Meters
    Publisher("NEM12", title="^100;NEM12", zone="UTC+10:00"),
    Publisher("Enedis", header="^Horodate;Valeur$", zone="Europe/Paris", stamps="end", dates="day_first"),
    Publisher("Enedis", header="Horodate|Heure de la mesure", anywhere=r"\bPRM\b",
              zone="Europe/Paris", stamps="end", dates="day_first"),
    Publisher("E-REDES", header="(^|;)Data;Hora;",
              anywhere=r"E-REDES|\bCPE\b|(Consumo|Inje\w+) (registad|medid|simulad|fornecid)",
              zone="Europe/Lisbon", stamps="end", dates="day_first"),
    Publisher("Fluvius", header=r"Van \(?datum\)?;Van \(?tijdstip|^From \(date\);From \(time\);.*;EAN",
              zone="Europe/Brussels", dates="day_first"),
    Publisher("e-distribuzione", header="^Giorno;00:00-00:15", zone="Europe/Rome", dates="day_first"),
    Publisher("Datadis", header="^CUPS;Fecha;Hora;", stamps="end", stamps_vary=True, dates="day_first"),
    Publisher("ESB Networks", header="^MPRN;.*;Read Date and End Time",
              zone="Europe/Dublin", dates="day_first"),
    Publisher("Netz NÖ", header=r"^Messzeitpunkt;[^;]*\(kWh\)", stamps="end", stamps_vary=True),
    Publisher("SDG&E", header="^Meter Number;Date;Start Time;Duration;Consumption", title="^UOM;kWh",
              dates="month_first", units=dict.fromkeys(["Consumption", "Generation", "Net"], "kWh")),
    Publisher("German load profile",
              anywhere=r"Lastgang|Lastprofil|Z(ä|ae)hlpunkt|M(ess|arkt)lokation|\b(MaLo|MeLo|OBIS|MSCONS)\b"
                       r"|\b1-\d+:\d\.(29|5)\.\d",
              stamps="end", stamps_vary=True),
    Publisher("Home Assistant", header="^entity_id;state;last_(changed|updated)",
              on_change=True, markers=("unavailable", "unknown")),
)  # fmt: skip
_LONGEST_TEXT = 20_000
# Seconds for each, and to how many the offset is rounded. Solar time goes by bands of 15 degrees.
_OFFSET_UNITS = {"seconds": (1, 60), "hours": (HOUR, 60), "longitude": (HOUR / 15, HOUR)}


def with_conventions(table: Table) -> Table:
    title, header = "\n".join(title_lines(table)), ";".join(table.headers)[:_LONGEST_TEXT]
    row = ";".join(table.cell(0, column) for column in range(min(len(table.headers), 3))) + ";"
    for publisher in PUBLISHERS:
        if (
            _find(publisher.header, header)
            and _find(publisher.row, row)
            and _find(publisher.anywhere, f"{title}\n{header}")
            and (found := _find(publisher.title, title))
        ):
            conventions = attrs.evolve(publisher, zone=publisher.zone or _offset_in(found))
            return _labelled(attrs.evolve(table, conventions=conventions), publisher)
    return table


def _find(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text, re.I | re.M)


def _offset_in(found: re.Match[str]) -> str | None:
    if found.lastgroup is None:
        return None
    scale, grain = _OFFSET_UNITS[found.lastgroup]
    try:
        seconds = float(found[found.lastgroup]) * scale
    except ValueError:
        return None
    return "UTC" + offset_text(round(seconds / grain) * grain) if abs(seconds) <= 14 * HOUR else None


def _labelled(table: Table, publisher: Publisher) -> Table:
    headers, units = table.headers, table.units
    if publisher.names and table.header_line is None:
        headers = (*publisher.names, *headers[len(publisher.names) :])[: len(headers)]
        units = tuple(map(unit_of_header, headers))
    return attrs.evolve(table, headers=headers, units=tuple(map(publisher.units.get, headers, units)))

"""Synthetic rows in the layouts of the usual sources."""

import datetime as dt

import pytest

from hubdsl.data.publishers import PUBLISHERS
from tests.data.reading import BERLIN, dated, read, refusal, said, undated, values
from tests.support import ROOT

NIGHT = dated("2025-06-01 02:00", "2025-06-01 04:00", zone=BERLIN)  # 00:00 to 02:00 UTC

DOWNLOADS = {
    "ENTSO-E, old": (
        '"MTU (UTC)","Day-ahead Price [EUR/MWh]","BZN|XX"\n'
        '"01.06.2025 00:00 - 01.06.2025 01:00","1.00"\n"01.06.2025 01:00 - 01.06.2025 02:00","2.00"\n',
        "day_ahead_price",
        "EUR/MWh",
    ),
    "ENTSO-E, new": (
        '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)"\n'
        '"01/06/2025 02:00:00 - 01/06/2025 03:00:00","BZN|XX","Without Sequence","1",""\n'
        '"01/06/2025 03:00:00 - 01/06/2025 03:30:00","BZN|XX","Without Sequence","1.5",""\n'
        '"01/06/2025 03:30:00 - 01/06/2025 04:00:00","BZN|XX","Without Sequence","2.5",""\n',
        "Day-ahead Price",
        "EUR/MWh",
    ),
    **{
        f"ENTSO-E, generation in {label}": (
            '"Area","MTU","Solar  - Actual Aggregated [MW]"\n'
            + "".join(
                f'"BZN|XX","01.06.2025 0{hour + n}:00 - 01.06.2025 0{hour + n + 1}:00 ({label})","{n + 1}"\n'
                for n in (0, 1)
            ),
            "Solar - Actual Aggregated",
            "MW",
        )
        for label, hour in [("CET/CEST", 2), ("CET", 2), ("EET/EEST", 3), ("UTC", 0)]
    },
    "Energy-Charts": (
        'Datum (UTC),Last,Auktion\n,Leistung (MW),"Preis (EUR/MWh, EUR/tCO2)"\n'
        "2025-06-01T00:00+00:00,1,0\n2025-06-01T01:00+00:00,2,0\n",
        "Last",
        "MW",
    ),
    "a day and the end of each hour": (
        "Data Date,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW)\n"
        "2025-05-31,2025-05-31 21:00,2025-06-01 01:00,1\n2025-05-31,2025-05-31 22:00,2025-06-01 02:00,2\n",
        "demand",
        "MW",
    ),
    "SMARD": (
        "\ufeffStart date;End date;grid load [MWh] Original resolutions\n"
        "Jun 1, 2025 2:00 AM;Jun 1, 2025 3:00 AM;1.00\nJun 1, 2025 3:00 AM;Jun 1, 2025 4:00 AM;2.00\n",
        "grid_load",
        "MWh",
    ),
    "DWD": (
        "STATIONS_ID;MESS_DATUM;  QN;TT_10;eor\n"
        "    1;202506010000;   3;  1.0;eor\n    1;202506010100;   3;  2.0;eor\n",
        "TT_10",
        None,
    ),
    "PVGIS": (
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t5.000\nElevation (m):\t100\n\n"
        "Nominal power (kWp):\t1.0\ntime,P,G(i)\n20250601:0010,1.0,0.0\n20250601:0110,2.0,0.0\n\n"
        "P: PV system power (W)\n\nPVGIS (c) European Union, 2001-2025",
        "P",
        "W",
    ),
    "PVGIS, typical year": (
        "Latitude (decimal degrees): 45.000\nmonth,year\n"
        + "".join(f"{month},2011\n" for month in range(1, 13))
        + "time(UTC),T2m,G(h)\n"
        + "".join(f"20110601:{hour:02}00,{hour + 1}.0,0.0\n" for hour in range(24))
        + "\nT2m: 2-m air temperature (degree Celsius)\n",
        "T2m",
        "°C",
    ),
    "TMY3": (
        '1,"SOMEWHERE",XX,-5.0,36.0,-80.0,200\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2)\n'
        "05/31/1988,20:00,1\n05/31/1988,21:00,2\n",
        "ETR",
        "W/m^2",
    ),
    "Renewables.ninja": (
        "# Renewables.ninja Solar PV (Point API)\n"
        "# Units: time in UTC, local_time in Europe/Berlin, electricity in kW\n"
        '# {"units": {"time": "UTC"},"params": {"lat": "5,"}}\ntime,local_time,electricity\n'
        "2025-06-01 00:00,2025-06-01 02:00,1\n2025-06-01 01:00,2025-06-01 03:00,2\n",
        "electricity",
        "kW",
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "52.5,13.4,38.0,3600,Europe/Berlin,GMT+1\n\ntime,temperature_2m (°C)\n"
        "2025-06-01T01:00,1.0\n2025-06-01T02:00,2.0\n\ntime,sunshine (h),rain (mm)\n2025-06-01,5,0\n",
        "temperature_2m",
        "°C",
    ),
    "NSRDB": (
        "Source,Location ID,City,Latitude,Time Zone,Elevation\nNSRDB,1,-,33.4,-7,300\n"
        "Year,Month,Day,Hour,Minute,GHI\n2025,5,31,17,30,1\n2025,5,31,18,30,2\n",
        "GHI",
        None,
    ),
    "E-REDES": (
        "Contador,Data,Hora,Consumo registado (kW),Estado\n"
        "1,2025/06/01,02:00,1,Real\n1,2025/06/01,03:00,2,Real\n1,2025/06/01,04:00,3,Real\n",
        "Consumo registado",
        "kW",
    ),
    "Enedis": (
        "Identifiant PRM;Date de début;Date de fin;Unité;Horodate;Valeur\n"
        + "".join(f"1;2025-06-01 00:00;2025-06-02 00:00;W;2025-06-01 0{n + 2}:00;{n}\n" for n in range(3)),
        "Valeur",
        "W",
    ),
    "DWD, solar": (
        "STATIONS_ID;MESS_DATUM;QN;GS_10;eor\n"
        + "".join(f"1;202506010{n}00;3;{n}.0;eor\n" for n in range(3)),
        "GS_10",
        None,
    ),
    "PJM": (
        "datetime_beginning_ept,zone,mw\n5/31/2025 8:00:00 PM,A,1\n5/31/2025 9:00:00 PM,A,2\n",
        "mw",
        "mw",
    ),
    "Elexon": (
        "PublishTime,StartTime,SettlementDate,SettlementPeriod,Quantity\n"
        "2025-06-01T01:00:00Z,2025-06-01T00:00:00Z,2025-06-01,3,1\n"
        "2025-06-01T02:00:00Z,2025-06-01T01:00:00Z,2025-06-01,5,2\n",
        "quantity",
        None,
    ),
    "KNMI": (
        "# STN,YYYYMMDD,   HH,    T\n  999,20250601,    1,    1\n  999,20250601,    2,    2\n",
        "T",
        None,
    ),
    "MeteoSwiss": (
        "station_abbr;reference_timestamp;tre200h0\nXXX;01.06.2025 01:00;1\nXXX;01.06.2025 02:00;2\n",
        "tre200h0",
        None,
    ),
    **{
        f"NASA POWER in {standard}": (
            f"-BEGIN HEADER-\nDates (month/day/year): 06/01/2025 through 06/01/2025 in {standard}\n"
            "Location: Latitude  10.0   Longitude 50.0 \n-END HEADER-\n"
            f"YEAR,MO,DY,HR,T2M\n2025,6,1,{hour},1\n2025,6,1,{hour + 1},2\n",
            "T2M",
            None,
        )
        for standard, hour in [("UTC", 0), ("LST", 3)]
    },
    "NYISO by five minutes": (
        "Time Stamp,Name,PTID,LBMP ($/MWHr)\n"
        + "".join(f"05/31/2025 {20 + n // 12}:{n % 12 * 5:02}:00,X,1,{1 + (n > 12)}\n" for n in range(1, 25)),
        "LBMP",
        "$/MWHr",
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT,OPR_DT,LMP_TYPE,MW\n"
        "2025-06-01T01:00:00-00:00,2025-05-31,LMP,2\n2025-06-01T00:00:00-00:00,2025-05-31,LMP,1\n",
        "MW",
        "$/MWh",
    ),
    "SPP": (
        "Interval,GMTIntervalEnd,LMP\n"
        "05/31/2025 20:00:00,06/01/2025 01:00:00,1\n05/31/2025 21:00:00,06/01/2025 02:00:00,2\n",
        "LMP",
        None,
    ),
    "IESO": (
        "\\\\Report,,\n\\\\Created at 2025-07-01 07:00:00,,\n"
        "Date,Hour,Demand\n2025-05-31,20,1\n2025-05-31,21,2\n",
        "Demand",
        None,
    ),
    "AESO": ('Pool Price\n\nDate (HE),Price\n"05/31/2025 20","2"\n"05/31/2025 19","1"\n', "Price", None),
    "Datadis": (
        "cups;fecha;hora;consumo_kWh\n"
        + "".join(f"ES00;01/06/2025;{hour:02}:00;{hour - 2}\n" for hour in range(1, 25)),
        "consumo_kWh",
        "kWh",
    ),
    "ESB Networks": (
        "MPRN,Read Value,Read Date and End Time\n1,2,01-06-2025 03:00\n1,1,01-06-2025 02:00\n",
        "Read Value",
        None,
    ),
    "Netz NÖ": (
        "Messzeitpunkt;Verbrauch (kWh)\n" + "".join(f"01.06.2025 0{h}:00;{h - 2}\n" for h in range(1, 6)),
        "Verbrauch",
        "kWh",
    ),
    "SDG&E": (
        "UOM,kWh\nMeter Number,Date,Start Time,Duration,Consumption\n"
        '"1","6/1/2025","2:00 AM","60","1"\n"1","6/1/2025","3:00 AM","60","2"\n',
        "Consumption",
        "kWh",
    ),
    "a unit in words": (
        "time,Usage(Real energy in kilowatt-hours)\n2025-06-01 02:00,1\n2025-06-01 03:00,2\n",
        "Usage",
        "kWh",
    ),
    "meter portal": (
        "Name,A CUSTOMER\nAccount Number,123\nTime zone,UTC\n\nConsumption (kWh), Start, End\n"
        "1, 2025-06-01T00:00:00, 2025-06-01T01:00:00\n2, 2025-06-01T01:00:00, 2025-06-01T02:00:00\n",
        "consumption",
        "kWh",
    ),
}


@pytest.mark.parametrize("source", DOWNLOADS)
def test_download(tmp_path, source):
    content, column, unit = DOWNLOADS[source]
    aligned = read(tmp_path, content, NIGHT, column)
    assert (aligned.values.tolist(), aligned.unit) == ([1, 2], unit)


def test_a_publishers_zone_is_said_and_can_be_overridden(tmp_path):
    content = DOWNLOADS["DWD"][0]
    assert "read in UTC, as DWD files have them" in said(read(tmp_path, content, NIGHT, "TT_10"))
    assert values(
        tmp_path, content, dated("2025-06-01", "2025-06-01 02:00", zone=BERLIN), "TT_10", zone=BERLIN
    ) == [1, 2]


def test_the_manual_lists_each_source():
    manual = (ROOT / "docs" / "data.md").read_text(encoding="utf-8").partition("### Sources")[2]
    assert [each.publisher for each in PUBLISHERS if each.publisher not in manual] == []


def epw(rows):
    head = "LOCATION,Nowhere,-,XXX,synthetic,0,50.0,10.0,1.0,100\n"
    head += 'COMMENTS 1,"unclosed\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n'
    return head + "".join(f"{when},?9?9,{temperature},0,50,99000{',0' * 25}\n" for when, temperature in rows)


@pytest.fixture(scope="module")
def typical_year():
    """The temperature is the day of the year and the hour, as in 0.5923; February is from a leap year."""
    days = [dt.date(2001, 1, 1) + dt.timedelta(days=n) for n in range(365)]
    return epw(
        (f"{1994 + day.month},{day.month},{day.day},{hour + 1},60", (n * 100 + 100 + hour) / 10000)
        for n, day in enumerate(days)
        for hour in range(24)
    )


def test_epw_on_any_year(tmp_path, typical_year):
    def codes(horizon):
        return [round(value * 10000) for value in values(tmp_path, typical_year, horizon, "temperature")]

    assert codes(undated(2)) == [100, 101]
    assert codes(dated("2030-12-31 23:00", "2031-01-01 01:00")) == [36523, 100]
    assert codes(dated("2030-07-01 12:00", "2030-07-01 13:00", zone=BERLIN)) == [18211]  # summer time
    assert codes(dated("2028-02-28", "2028-03-02"))[::24] == [5900, 5900, 6000]
    leap_year = read(tmp_path, typical_year, dated("2028-01-01", "2029-01-01", zone="UTC"), "temperature")
    assert "29 February repeats the 28th" in said(leap_year)
    assert "covers 1995" in refusal(tmp_path, typical_year, NIGHT, "temperature", typical="false")


def test_a_station_far_from_the_horizon_is_warned_of(tmp_path, typical_year):
    def noon(local, **settings):
        hour = dated("2030-01-01 12:00", "2030-01-01 13:00", zone=local)
        found = read(tmp_path, typical_year, hour, "temperature", **settings)
        return round(found.values[0] * 10000), said(found)

    code, remarks = noon("America/New_York")
    assert code == 118
    assert "5 h or more off" in remarks
    assert '`zone = "UTC-05:00"`' in remarks
    for code, remarks in (noon("America/New_York", zone="UTC-05:00"), noon(BERLIN)):
        assert (code, "warning" in remarks) == (112, False)


def test_epw_markers_and_minutes(tmp_path):
    hour = dated("2025-01-01", "2025-01-01 01:00")
    assert "gap" in refusal(tmp_path, epw([("2001,1,1,1,0", 99.9), ("2001,1,1,2,0", 1)]), hour, "temperature")
    assert values(tmp_path, epw([("2001,1,1,1,30", 1), ("2001,1,1,1,60", 2)]), hour, "temperature") == [1.5]


def test_any_year_of_data_can_be_made_typical(tmp_path):
    content = "month,price\n" + "".join(f"2023-{month:02},{month}\n" for month in range(1, 13))
    turn = dated("2028-02-28", "2028-03-02", 24)
    assert "`typical = true`" in refusal(tmp_path, content, turn)
    assert values(tmp_path, content, turn, typical="true") == [2, 2, 3]

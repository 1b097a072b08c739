"""Real downloads, against pandas with every option spelt out."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hubdsl.data.cells.numbers import column_numbers
from hubdsl.data.reading import read_table
from hubdsl.data.time.align import column_values
from hubdsl.diagnostics import ModelError
from hubdsl.limits import Limits
from tests.data.reading import BERLIN, dated, options, said, undated

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the real downloads are not here")
same = functools.partial(np.testing.assert_allclose, rtol=1e-12)
GERMAN = {"sep": ";", "decimal": ",", "na_values": ["-"]}
PANDAS = {
    "exports/smard_de_prices_2024.csv": GERMAN,
    "exports/smard_de_load_2025.csv": GERMAN | {"thousands": "."},
    "exports/smard_en_prices_2020.csv": {"sep": ";", "na_values": ["-"], "thousands": ","},
    "exports/entsoe_dayahead_IE_2021.csv": {},
    "exports/dwd_produkt_tu_stunde_01443.txt": {"sep": ";", "na_values": [-999], "skipinitialspace": True},
    "exports/pvgis_hourly_lyon_2018_2020.csv": {"skiprows": 10, "nrows": 26304},
    "exports/tmy3_723170TYA.CSV.gz": {"skiprows": 1, "na_values": [-9900]},
    "series/oemof_district_heating_2019.csv": {"sep": ";"},
}
PANDAS |= {name: {} for path in DATA.glob("series/*.csv") if (name := f"series/{path.name}") not in PANDAS}


@functools.cache
def ours(name, **settings):
    return read_table(DATA / name, options(**settings), Limits(), None)


@functools.cache
def theirs(name):
    return pd.read_csv(DATA / name, low_memory=False, **PANDAS[name])


def on(horizon, name, column, **settings):
    return column_values(ours(name, **settings), column, horizon, None).values


@pytest.mark.parametrize("name", PANDAS)
def test_every_number(name):
    frame, table = theirs(name), ours(name)
    assert table.headers == tuple(frame.columns)
    for header in frame.select_dtypes("number"):
        same(column_numbers(table, table.headers.index(header)).values, frame[header], err_msg=header)


@pytest.mark.parametrize(
    ("name", "column", "start", "end", "zone"),
    [
        ("exports/smard_de_prices_2024.csv", 2, "2024-01-01", "2025-01-01", BERLIN),
        ("exports/smard_de_load_2025.csv", 2, "2025-01-01", "2026-03-01", BERLIN),
        ("exports/smard_en_prices_2020.csv", 2, "2020-01-01", "2020-07-01", BERLIN),
        (
            "exports/pvgis_hourly_lyon_2018_2020.csv",
            1,
            "2018-01-01 01:00",
            "2021-01-01 01:00",
            "Europe/Paris",
        ),
        ("exports/tmy3_723170TYA.CSV.gz", 4, "2031-01-01", "2032-01-01", "America/New_York"),
        ("series/oemof_district_heating_2019.csv", 3, "2019-01-01", "2020-01-01", None),
        ("series/oemof_home_pv_2020.csv", 1, "2020-01-01", "2021-01-01", None),
        ("series/hub_year_8760.csv", 1, "2021-01-01", "2022-01-01", BERLIN),
    ],
)
def test_whole_files_by_stamp(name, column, start, end, zone):
    expected = theirs(name).iloc[:, column]
    same(on(dated(start, end, 1, zone), name, expected.name), expected)
    assert "warning" not in said(column_values(ours(name), expected.name, undated(len(expected)), None))


def test_the_workbook_agrees_with_the_text():
    year, expected = (
        dated("2024-01-01", "2025-01-01", 0.25, BERLIN),
        theirs("exports/smard_de_prices_2024.csv"),
    )
    found = on(year, "exports/smard_de_prices_2024.xlsx", "Deutschland/Luxemburg")
    same(found, np.repeat(expected.iloc[:, 2], 4))


def test_entsoe_has_an_empty_spring_hour_and_true_gaps():
    name, price = "exports/entsoe_dayahead_IE_2021.csv", "Day-ahead Price [EUR/MWh]"
    found = on(dated("2020-12-31 23:00", "2021-09-30 23:00", 1, "Europe/Dublin"), name, price)
    same(found, theirs(name)[price][:6552].dropna())
    with pytest.raises(ModelError, match=r"`N/A`.*line 6554"):
        on(dated("2021-01-01", "2022-01-01", 1, BERLIN), name, price)


def test_dwd_filled_and_averaged_by_local_day():
    name = "exports/dwd_produkt_tu_stunde_01443.txt"
    stamps = pd.to_datetime(theirs(name).MESS_DATUM.astype(str), format="%Y%m%d%H", utc=True)
    daily = theirs(name).TT_TU.set_axis(stamps).interpolate().tz_convert(BERLIN).resample("D").mean()
    found = on(dated("2021-08-01", "2023-01-01", 24, BERLIN), name, "TT_TU", gaps="interpolate")
    np.testing.assert_allclose(found, daily["2021-08-01":"2022-12-31"], atol=1e-9)
